"""Check phases that were assumed, by a Newton solver or by a flash at fixed vapour fraction."""

import math
from itertools import combinations

import numpy as np

from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.properties.flash.isothermal import find_phases
from tearstream.properties.flash.labels import candidates, is_vapor, packing_of
from tearstream.properties.flash.stability import (
    NEARLY_SATURATED,
    SATURATED,
    new_phases,
    second_liquids,
)
from tearstream.properties.flash.workspace import Workspace, root_of

_SAME_ROOT = 1e-6
#: Phases closer than this in packing may be the false solution that lies along a spinodal.
_NEAR_CRITICAL = 1.1
#: So may liquids that are closer than this in every mole fraction.
_NEAR_PLAIT = 0.1


def confirm(work: Workspace, state: Equilibrium, unique: bool) -> bool:
    """See `PhaseModel.confirm`. The workspace holds the state's feed."""
    if len(state.phases) == 1:
        return _confirm_one_phase(work, state)
    work.set_conditions(state.T, state.P)
    found = candidates(work, state.phases)
    for phase, each in zip(state.phases, found, strict=True):
        if not (-1e-9 <= phase.share <= 1 + 1e-9 and _is_root(each.traits.Z, phase.Z)):
            return False
    lightest, *others = sorted(found, key=packing_of)
    has_vapor = state.phases[0].is_vapor
    contrast = others[0].traits.packing / lightest.traits.packing
    if has_vapor and (lightest is not found[0] or not contrast > 1 + 1e-4):
        return False
    if not work.second_liquid:
        if lightest.traits.true_liquid or len(state.liquids) > 1:
            return False
        if contrast < _NEAR_CRITICAL or (unique and any(second_liquids(work, found[1].x))):
            return matches_isothermal_flash(work, state)
        return True
    gap = 1.0
    for one, other in combinations(found[has_vapor:], 2):
        gap = min(gap, np.abs(one.x - other.x).max())
    if has_vapor != is_vapor(lightest, others) or gap < 1e-4:
        return False
    if any(new_phases(work, found, NEARLY_SATURATED)):
        return False
    doubtful = (has_vapor and contrast < _NEAR_CRITICAL) or gap < _NEAR_PLAIT
    return not doubtful or matches_isothermal_flash(work, state)


def matches_isothermal_flash(work: Workspace, state: Equilibrium) -> bool:
    """Whether the flash at the T and P of a state of several phases finds no other phase.

    It finds fewer on a boundary, or where T and P do not fix the amounts.
    """
    found = find_phases(work, state.T, state.P)
    return all(any(math.isclose(a.Z, b.Z, rel_tol=1e-4) for b in state.phases) for a in found)


def lacks_a_liquid(work: Workspace, state: Equilibrium) -> bool:
    work.set_conditions(state.T, state.P)
    if work.is_pure or len(state.liquids) != 1:
        return False
    return any(second_liquids(work, state.x.clip(0)))


def _confirm_one_phase(work: Workspace, state: Equilibrium) -> bool:
    (assumed,), (found, *others) = state.phases, find_phases(work, state.T, state.P)
    if others:
        return False
    if _is_root(found.Z, assumed.Z):
        return assumed.is_vapor == found.is_vapor
    # On the saturation line of a pure fluid or an azeotrope, the other root is as good.
    stable = work.set_stable_base(work.z)
    other = work.set_base(work.z, root_of(assumed))
    tied = abs(other.gibbs - stable.gibbs) < SATURATED
    return tied and _is_root(other.Z, assumed.Z) and assumed.is_vapor != bool(other.called_liquid)


def _is_root(root: float, Z: float) -> bool:
    return abs(root - Z) <= _SAME_ROOT * root + 1e-10
