"""Check phases that were assumed, by a Newton solver or by a flash at fixed vapour fraction."""

import math

from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.properties.flash.isothermal import find_phases
from tearstream.properties.flash.kernels import LIQUID, VAPOR
from tearstream.properties.flash.stability import SATURATED, second_liquids
from tearstream.properties.flash.workspace import Split, Traits, Workspace

_SAME_ROOT = 1e-6
#: Phases closer than this in packing may be the false solution that lies along a spinodal.
_NEAR_CRITICAL = 1.1


def confirm(work: Workspace, state: Equilibrium, unique: bool) -> bool:
    """See `PhaseModel.confirm`. The workspace holds the state's feed."""
    if not state.two_phase:
        return _confirm_one_phase(work, state)
    if not -1e-9 <= state.vapor_fraction <= 1 + 1e-9:
        return False
    work.set_conditions(state.T, state.P)
    liquid, vapor = work.set_base(state.x, LIQUID), work.set_base(state.y, VAPOR)
    if not (_is_root(liquid, state.Z_liquid) and _is_root(vapor, state.Z_vapor)):
        return False
    if vapor.true_liquid or not liquid.packing > (1 + 1e-4) * vapor.packing:
        return False
    doubtful = liquid.packing < _NEAR_CRITICAL * vapor.packing
    if doubtful or (unique and second_liquids(work, state.x, state.ln_K)):
        return matches_isothermal_flash(work, state)
    return True


def matches_isothermal_flash(work: Workspace, state: Equilibrium) -> bool:
    """Whether the flash at the T and P of a two-phase state gives the same phases."""
    found = find_phases(work, state.T, state.P)
    if isinstance(found, Split):
        pairs = ((found.Z_liquid, state.Z_liquid), (found.Z_vapor, state.Z_vapor))
        return all(math.isclose(*pair, rel_tol=1e-4) for pair in pairs)
    # On the boundary, or with phases so alike in composition that T and P do not fix the amounts.
    return any(math.isclose(found.Z, Z, rel_tol=1e-4) for Z in (state.Z_liquid, state.Z_vapor))


def has_second_liquid(work: Workspace, state: Equilibrium, *, thorough: bool = True) -> bool:
    work.set_conditions(state.T, state.P)
    if work.is_pure or not (state.two_phase or state.vapor_fraction == 0):
        return False
    ln_K = state.ln_K if state.two_phase else work.estimate
    return bool(second_liquids(work, state.x.clip(0), ln_K, thorough=thorough))


def _confirm_one_phase(work: Workspace, state: Equilibrium) -> bool:
    Z = state.Z_vapor if state.vapor_fraction else state.Z_liquid
    found = find_phases(work, state.T, state.P)
    if isinstance(found, Traits) and _is_root(found, Z):
        return state.vapor_fraction == 1 - found.called_liquid
    if isinstance(found, Split):
        return False
    # On the saturation line of a pure fluid or an azeotrope, the other root is as good.
    other = work.set_base(work.z, VAPOR if state.vapor_fraction else LIQUID)
    tied = abs(other.gibbs - found.gibbs) < SATURATED
    return tied and _is_root(other, Z) and state.vapor_fraction == 1 - other.called_liquid


def _is_root(phase: Traits, Z: float) -> bool:
    return abs(phase.Z - Z) <= _SAME_ROOT * phase.Z + 1e-10
