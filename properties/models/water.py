"""IAPWS-95 water through CoolProp, per mole and on the reference state of the other packages."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from tearstream.core.errors import InfeasibleError
from tearstream.core.quantities import ATMOSPHERE, GAS_CONSTANT, REFERENCE_TEMPERATURE
from tearstream.properties.components.component import Component
from tearstream.properties.flash.equilibrium import Equilibrium, Phase, PhaseProperties

CRITICAL_T, CRITICAL_P = 647.096, 22.064e6
TRIPLE_T, TRIPLE_P = 273.16, 611.655
#: IAPWS-95 is fitted up to 1,273 K and 1,000 MPa, and extrapolates well to this temperature.
HIGHEST_T, HIGHEST_P = 2000.0, 1e9
#: Of the ideal gas at 298.15 K and 1 atm, as in the databank.
FORMATION_ENTHALPY, STANDARD_ENTROPY = -241_822.0, 188.8
_LOWEST_T = 273.15
_LOWEST_P = 1.0


class Point(NamedTuple):
    """Molar h, s and v, and the derivatives of each by T and by P."""

    values: tuple[float, float, float]
    slopes: tuple[tuple[float, float], ...]


_NOWHERE = Point((math.nan,) * 3, ((math.nan, math.nan),) * 3)


@cache
def _coolprop() -> tuple[Any, Any]:
    library = import_module("CoolProp.CoolProp")  # takes seconds, so only when needed
    return library, library.AbstractState("HEOS", "Water")


@cache
def datum() -> tuple[float, float]:
    """What to add to the steam tables' molar h and s, which are zero at the triple point."""
    library, water = _coolprop()
    water.specify_phase(library.iphase_gas)
    water.update(library.DmolarT_INPUTS, 1e-9, REFERENCE_TEMPERATURE)
    entropy = water.smolar() - water.gas_constant() * math.log(ATMOSPHERE / water.p())
    return FORMATION_ENTHALPY - water.hmolar(), STANDARD_ENTROPY - entropy


@lru_cache(maxsize=4096)
def point(T: float, P: float, is_vapor: bool) -> Point:
    """One phase, metastable if need be, or NaN where there is none."""
    if not (_LOWEST_T - 20 <= T <= HIGHEST_T and 0 < P <= HIGHEST_P):
        return _NOWHERE
    (lib, water), (h0, s0) = _coolprop(), datum()
    try:
        if T >= CRITICAL_T or P >= CRITICAL_P:
            water.unspecify_phase()
        else:
            water.specify_phase(lib.iphase_gas if is_vapor else lib.iphase_liquid)
        water.update(lib.PT_INPUTS, P, T)
        # One more step on the density removes noise that would stall Newton's method.
        stiffness = water.first_partial_deriv(lib.iP, lib.iDmolar, lib.iT)
        density = water.rhomolar()
        water.specify_phase(lib.iphase_gas)
        water.update(lib.DmolarT_INPUTS, density, T)
        density += (P - water.p()) / stiffness
        water.update(lib.DmolarT_INPUTS, density, T)
        v, cp = 1 / density, water.cpmolar()
        expansion = v * water.isobaric_expansion_coefficient()
        values = (water.hmolar() + h0, water.smolar() + s0, v)
    except ValueError:
        return _NOWHERE
    slopes = ((cp, v - T * expansion), (cp / T, -expansion), (expansion, -(v**2) / stiffness))
    return Point(values, slopes)


@lru_cache(maxsize=1024)
def boiling_point(P: float) -> tuple[float, float]:
    """The saturation temperature and its slope, held at the ends of the saturation line."""
    if not TRIPLE_P < P < CRITICAL_P * (1 - 1e-9):
        return (TRIPLE_T if P <= TRIPLE_P else CRITICAL_T), 0.0
    library, water = _coolprop()
    water.unspecify_phase()
    water.update(library.PQ_INPUTS, P, 0.0)
    return water.T(), water.first_saturation_deriv(library.iT, library.iP)


def _vapor_pressure(T: float) -> float:
    library, water = _coolprop()
    water.unspecify_phase()
    water.update(library.QT_INPUTS, 0.0, T)
    return float(water.p())


def _is_vapor(T: float, P: float) -> bool:
    return P < TRIPLE_P or T > boiling_point(P)[0]


class WaterModel:
    """The flashes of pure water, with the interface of the other fluid models."""

    second_liquid = False

    def __init__(self, component: Component) -> None:
        self.components = (component,)

    @property
    def with_one_liquid(self) -> "WaterModel":
        return self

    def phase(self, T: float, P: float, x: Any, root: str = "stable") -> PhaseProperties:
        state = _lone(T, P, _is_vapor(T, P) if root == "stable" else root == "vapor")
        (phase,) = state.phases
        return PhaseProperties(phase.Z, state.h, state.s, state.v, np.zeros(1), not phase.is_vapor)

    def flash(
        self,
        z: Any,
        *,
        T: float | None = None,
        P: float | None = None,
        h: float | None = None,
        s: float | None = None,
        vapor_fraction: float | None = None,
        **_: Any,
    ) -> Equilibrium:
        if T is not None and P is not None:
            return _lone(T, P, _is_vapor(T, P))
        line = _saturation(T, P)
        if vapor_fraction is not None:
            if line is None:
                at = f"{P / 1e5:.5g} bar" if P is not None else f"{T:.5g} K"
                raise InfeasibleError(
                    f"water does not boil at {at}, only from 273.16 K and 0.0061 bar to 647.1 K "
                    "and 220.6 bar. Specify T and P in place of the vapour fraction."
                )
            return _boiling(*line, vapor_fraction)
        which, target = (0, h) if h is not None else (1, s)
        assert target is not None
        side = None
        if line is not None:
            liquid, vapor = (point(*line, is_vapor).values[which] for is_vapor in (False, True))
            if liquid <= target <= vapor:
                return _boiling(*line, (target - liquid) / (vapor - liquid))
            side = target > vapor
        if P is not None:
            low, high = _LOWEST_T, HIGHEST_T
            if line is not None:
                low, high = (line[0], high) if side else (low, line[0])
            return _search(lambda t: (t, P), low, high, side, which, target)
        assert T is not None
        low, high = _LOWEST_P, HIGHEST_P / 10
        if line is not None:
            low, high = (low, line[1]) if side else (line[1], high)
        return _search(lambda p: (T, p), low, high, side, which, target)

    def confirm(self, state: Equilibrium, *, unique: bool = False) -> bool:
        T, P, fraction = state.T, state.P, state.vapor_fraction
        if not _LOWEST_T <= T <= HIGHEST_T:
            return False
        if state.two_phase:
            return TRIPLE_P <= P < CRITICAL_P and -1e-9 <= fraction <= 1 + 1e-9
        return _is_vapor(T, P) == bool(fraction) or abs(T - boiling_point(P)[0]) < 1e-7

    def lacks_a_liquid(self, state: Equilibrium) -> bool:
        return False


def _saturation(T: float | None, P: float | None) -> tuple[float, float] | None:
    if P is not None:
        return (boiling_point(P)[0], P) if TRIPLE_P <= P < CRITICAL_P else None
    assert T is not None
    return (T, _vapor_pressure(T)) if TRIPLE_T <= T < CRITICAL_T else None


def _search(
    conditions: Callable[[float], tuple[float, float]],
    low: float,
    high: float,
    side: bool | None,
    which: int,
    target: float,
) -> Equilibrium:
    def locate(value: float) -> tuple[float, float, bool]:
        T, P = conditions(value)
        return T, P, _is_vapor(T, P) if side is None else side

    def excess(value: float) -> float:
        return point(*locate(value)).values[which] - target

    if not excess(low) * excess(high) <= 0:
        raise InfeasibleError(
            f"water with this {('enthalpy', 'entropy')[which]} would freeze or pass "
            f"{HIGHEST_T:.0f} K, which is beyond the steam tables. Check the duty and the flow."
        )
    return _lone(*locate(brentq(excess, low, high, xtol=1e-11, rtol=1e-14)))


def _lone(T: float, P: float, is_vapor: bool) -> Equilibrium:
    if T < _LOWEST_T or math.isnan(point(T, P, is_vapor).values[0]):
        raise InfeasibleError(
            f"{T:.5g} K and {P / 1e5:.5g} bar is beyond the steam tables, which run from 273.15 to "
            f"{HIGHEST_T:.0f} K and up to 10,000 bar. Check both values and their units."
        )
    return equilibrium(T, P, float(is_vapor), two_phase=False)


def _boiling(T: float, P: float, fraction: float) -> Equilibrium:
    return equilibrium(T, P, fraction, two_phase=True)


def equilibrium(T: float, P: float, fraction: float, *, two_phase: bool) -> Equilibrium:
    shares = {True: fraction, False: 1 - fraction} if two_phase else {bool(fraction): 1.0}
    values = {is_vapor: np.array(point(T, P, is_vapor).values) for is_vapor in shares}
    h, s, v = np.dot(list(shares.values()), list(values.values())).tolist()
    pure, ideal = np.ones(1), GAS_CONSTANT * T / P
    phases = (Phase(k, share, pure, values[k][2] / ideal, 0 * pure) for k, share in shares.items())
    return Equilibrium(T, P, pure, tuple(phases), h, s, v)
