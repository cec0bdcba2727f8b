"""Whether a package suits the states that it was used for. Each finding names its fix."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np

from tearstream.properties.components.component import Component
from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.properties.models.henry import WATER, is_light_gas, stored_henry
from tearstream.properties.models.nrtl import predicted_ln_gamma, prediction_table
from tearstream.properties.models.pure_liquid import has_estimated_vapor_pressure
from tearstream.properties.models.unifac import groups_of
from tearstream.properties.models.vapor import IDEAL_GAS, Vapor, is_carboxylic_acid
from tearstream.properties.parameters.fits import Fit

#: A state, with the fluids that its mole fractions are of.
Use = tuple[Sequence[Component], Equilibrium]
Pair = tuple[Component, Component]

#: Up to this pressure, in Pa, a vapour over a liquid is near enough to an ideal gas.
LOW_PRESSURE = 1e6
#: Above this pressure, in Pa, a liquid's activity coefficients do not serve under any vapour.
_HIGH_PRESSURE = 5e6
#: A smaller mole fraction is a trace.
_PRESENT = 1e-3
_HYDROXYL_GROUPS = {"OH", "CH3OH", "ACOH", "DOH", "H2O", "COOH", "HCOOH"}


def liquid_pairs(uses: Sequence[Use]) -> dict[Pair, float]:
    """The pairs that meet where there is liquid, most plentiful first, with the lowest such T."""
    coldest: dict[Pair, float] = {}
    amounts: dict[Pair, float] = {}
    for fluids, state in filter(_has_liquid, uses):
        fractions = np.maximum(state.x, state.y)
        for i, j in combinations(np.flatnonzero(fractions > _PRESENT).tolist(), 2):
            pair = fluids[i], fluids[j]
            coldest[pair] = min(coldest.get(pair, math.inf), state.T)
            amounts[pair] = max(amounts.get(pair, 0.0), state.x[i] * state.x[j])
    return {pair: coldest[pair] for pair in sorted(amounts, key=lambda pair: -amounts[pair])}


def range_findings(
    uses: Sequence[Use], fit_of: Callable[[Component, Component], Fit | None], option: str
) -> Iterator[str]:
    """Of pairs whose phases part far from the temperatures of their fit. `option` is the fix."""
    beyond: dict[Pair, tuple[float, Fit]] = {}
    for use in uses:
        if len(use[1].phases) > 1:
            for pair, T in liquid_pairs([use]).items():
                if (fit := fit_of(*pair)) and not fit.covers(T):
                    beyond.setdefault(pair, (T, fit))
    if beyond:
        cases = [
            f"{listed([pair])} (measured {fit.T_range}, used at {T:.0f} K)"
            for pair, (T, fit) in beyond.items()
        ]
        more = f" and {len(cases) - 3} more" if len(cases) > 3 else ""
        yield (
            f"The stored parameters of {', '.join(cases[:3])}{more} are extrapolated: give "
            f"{option} if you have data there."
        )


def is_polar_pair(pair: Pair) -> bool:
    """Whether hydrogen bonds shape their mixing. Water and a hydrocarbon hardly mix at all."""
    if any(map(is_light_gas, pair)):
        return False
    if any(fluid.cas == WATER for fluid in pair):
        return all({"O", "N"} & fluid.elements.keys() for fluid in pair)
    return sum(_has_group(fluid, _HYDROXYL_GROUPS) for fluid in pair) == 1


@lru_cache(maxsize=4096)
def is_far_from_ideal(pair: Pair) -> bool:
    """Whether UNIFAC puts an activity coefficient beyond 2 or below a half."""
    if any(map(is_light_gas, pair)):
        return False
    if not prediction_table(*pair):
        return is_polar_pair(pair) or any(fluid.cas == WATER for fluid in pair)
    ln_gamma = predicted_ln_gamma(*pair, [0, 1], [330, 330])
    return bool(np.abs(ln_gamma).max() > math.log(2))


def ideal_gas_findings(
    uses: Sequence[Use], sources: Mapping[tuple[str, str], str], vapor: Vapor = IDEAL_GAS
) -> Iterator[str]:
    """What limits every package that has a separate model of the vapour over its liquid."""
    if vapor.kind == "ideal":
        if pressures := [use[1].P for use in uses if _is_dense_vapor(*use)]:
            yield (
                f"Its ideal vapour is poor at {max(pressures) / 1e5:.3g} bar: use ts.PengRobinson "
                "there, or ts.NRTL with vapor='SRK'. ts.choose_package picks one, given P_max."
            )
    elif pressures := [s.P for _, s in uses if s.vapor_fraction > 0 and s.P > _HIGH_PRESSURE]:
        yield (
            f"It is poor at {max(pressures) / 1e5:.3g} bar, even with a real vapour: use "
            "ts.PengRobinson there. ts.choose_package picks a package, given P_max."
        )
    boiling = [use for use in uses if use[1].two_phase]
    gases = [
        (gas, solvent)
        for fluids, state in boiling
        for gas in _present(fluids, state.y, _PRESENT)
        for solvent in _present(fluids, state.x, 0.05)
        if gas.condensable and gas is not solvent
        if state.T > gas.Tc or stored_henry(gas, solvent)
        if sources.get((gas.name, solvent.name)) not in ("given", "stored")
    ]
    if gases:
        yield (
            f"The solubility of {listed(gases, ' in ')} is rough without Henry's constant: use "
            "ts.NRTL with henry=, or ts.PengRobinson, or ask ts.choose_package."
        )
    liquids = [fluid for fluids, state in boiling for fluid in _present(fluids, state.x, 0.01)]
    if guessed := [(fluid,) for fluid in set(liquids) if has_estimated_vapor_pressure(fluid)]:
        yield (
            f"The vapour pressure of {listed(sorted(guessed, key=str))} is an estimate: give "
            "Component(vapor_pressure=...)."
        )
    vapors = {fluid for fluids, state in boiling for fluid in _present(fluids, state.y, 0.05)}
    if acids := [(fluid,) for fluid in vapors if not vapor.dimers and is_carboxylic_acid(fluid)]:
        yield (
            f"It ignores that {listed(sorted(acids, key=str))} forms dimers in the vapour: use "
            "ts.NRTL with dimers=True, as ts.choose_package does."
        )


def cubic_findings(uses: Sequence[Use]) -> Iterator[str]:
    """What limits every cubic, whatever its parameters."""
    critical, acids = [], []
    for fluids, state in uses:
        critical += [
            (fluid,)
            for fluid in _present(fluids, state.z, 0.95)
            if 0.95 < state.T / fluid.Tc < 1.1 and 0.8 < state.P / fluid.Pc < 2
        ]
        if state.phases[0].is_vapor:
            present = _present(fluids, state.y, 0.05)
            acids += [(c,) for c in present if c.Tb + 80 > state.T and is_carboxylic_acid(c)]
    if critical:
        yield (
            f"Near the critical point of {listed(critical)}, densities and a machine's power can "
            "be 15 % off: for the pure fluid use ts.ReferenceFluid, as ts.choose_package would."
        )
    if acids:
        yield (
            f"It ignores that {listed(acids)} forms dimers in the vapour, so its density and "
            "latent heat are far off: use ts.NRTL, as ts.choose_package would."
        )


def listed(groups: Iterable[Sequence[Component]], joint: str = " + ") -> str:
    names = list(dict.fromkeys(joint.join(fluid.name for fluid in group) for group in groups))
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def _has_liquid(use: Use) -> bool:
    return use[1].two_phase or use[1].vapor_fraction < 1


def _present(fluids: Sequence[Component], fractions: np.ndarray, least: float) -> list[Component]:
    return [fluids[k] for k in np.flatnonzero(fractions > least).tolist()]


def _has_group(fluid: Component, names: set[str]) -> bool:
    return any(name in names for name, _ in groups_of(fluid))


def _is_dense_vapor(fluids: Sequence[Component], state: Equilibrium) -> bool:
    if state.P <= 1.02 * LOW_PRESSURE or state.two_phase or state.vapor_fraction == 0:
        return state.two_phase and state.P > 1.02 * LOW_PRESSURE
    # Abbott's second virial coefficient, at the mean critical point.
    Tc, Pc, omega = state.z @ np.array([(c.Tc, c.Pc, c.omega) for c in fluids])
    Tr = state.T / Tc
    B = 0.083 - 0.422 / Tr**1.6 + omega * (0.139 - 0.172 / Tr**4.2)
    return bool(abs(B * state.P / Pc / Tr) > 0.05)
