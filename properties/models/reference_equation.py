"""A pure fluid's reference equation through CoolProp, per mole and on the other packages' datum."""

import math
from functools import cache, cached_property, lru_cache
from importlib import import_module
from typing import Any, NamedTuple

from scipy.optimize import brentq

from tearstream.core.quantities import ATMOSPHERE, REFERENCE_TEMPERATURE

#: As shares of the fitted range. Newton's method may stray below it, and a result above it.
_STRAY_BELOW, _EXTRAPOLATED_TO = 0.925, 1.5
#: Within this share of the critical point, CoolProp's own search for the density is not trusted.
_NEAR_CRITICAL = 0.02
#: The least dP/drho over RT, which keeps the slopes finite at the critical point itself.
_LEAST_STIFFNESS = 1e-12


class Point(NamedTuple):
    """Molar h, s and v, and the derivatives of each by T and by P."""

    values: tuple[float, float, float]
    slopes: tuple[tuple[float, float], ...]


class Limits(NamedTuple):
    critical_T: float
    critical_P: float
    triple_T: float
    triple_P: float
    lowest_T: float
    #: Where the measurements behind the equation end.
    fitted_T: float
    highest_T: float
    highest_P: float


_NOWHERE = Point((math.nan,) * 3, ((math.nan, math.nan),) * 3)
#: IAPWS-95 holds at 0 degC, just below the triple point, and extrapolates well to 2,000 K.
WATER = Limits(647.096, 22.064e6, 273.16, 611.655, 273.15, 2000.0, 2000.0, 1e9)


@cache
def coolprop() -> Any:
    return import_module("CoolProp.CoolProp")  # takes seconds, so only when needed


class ReferenceEquation:
    """`fluid` is CoolProp's name. `Hf` and `S0` are of the ideal gas at 298.15 K and 1 atm."""

    def __init__(self, fluid: str, Hf: float, S0: float) -> None:
        self.fluid, self._standard = fluid, (Hf, S0)
        self.point = lru_cache(maxsize=4096)(self._point)
        self.boiling_point = lru_cache(maxsize=1024)(self._boiling_point)

    def __reduce__(self) -> tuple[Any, ...]:
        return reference_equation, (self.fluid, *self._standard)

    @cached_property
    def _state(self) -> Any:
        return coolprop().AbstractState("HEOS", self.fluid)

    @cached_property
    def glides(self) -> bool:
        """Whether it is a blend of fixed composition, whose dew point is above its bubble point."""
        return self.fluid != "Water" and self._state.fluid_param_string("pure") != "true"

    @cached_property
    def limits(self) -> Limits:
        if self.fluid == "Water":
            return WATER
        state = self._state
        low, high = max(state.Tmin(), state.Ttriple()), state.Tmax()
        critical = state.T_critical(), state.p_critical()
        triple = low, self._saturated(low, 0.0).p()
        return Limits(*critical, *triple, low, high, _EXTRAPOLATED_TO * high, state.pmax())

    @cached_property
    def datum(self) -> tuple[float, float]:
        """What to add to CoolProp's own molar h and s."""
        gas = self._at(REFERENCE_TEMPERATURE, 1e-9)
        entropy = gas.smolar() - gas.gas_constant() * math.log(ATMOSPHERE / gas.p())
        return self._standard[0] - gas.hmolar(), self._standard[1] - entropy

    def _point(self, T: float, P: float, is_vapor: bool) -> Point:
        """One phase, metastable if need be, or NaN where there is none."""
        limits, lib, (h0, s0) = self.limits, coolprop(), self.datum
        if not (_STRAY_BELOW * limits.lowest_T <= T <= limits.highest_T):
            return _NOWHERE
        if not 0 < P <= limits.highest_P:
            return _NOWHERE
        try:
            density = self._density(T, P, is_vapor)
            state = self._at(T, density)
            stiffness = state.first_partial_deriv(lib.iP, lib.iDmolar, lib.iT)
            stiffness = max(stiffness, _LEAST_STIFFNESS * state.gas_constant() * T)
            heating, v = state.first_partial_deriv(lib.iP, lib.iT, lib.iDmolar), 1 / density
            expansion = v**2 * heating / stiffness
            cp = state.cvmolar() + T * heating * expansion
            values = (state.hmolar() + h0, state.smolar() + s0, v)
        except ValueError:
            return _NOWHERE
        slopes = ((cp, v - T * expansion), (cp / T, -expansion), (expansion, -(v**2) / stiffness))
        return Point(values, slopes)

    def _boiling_point(self, P: float, fraction: float = 0.0) -> tuple[float, float]:
        """The bubble (0) or dew (1) temperature and its slope, held at the ends of the line."""
        limits, lib, state = self.limits, coolprop(), self._state
        if not limits.triple_P < P < limits.critical_P * (1 - 1e-9):
            return (limits.triple_T if P <= limits.triple_P else limits.critical_T), 0.0
        if not self.glides:
            try:
                state.unspecify_phase()
                state.update(lib.PQ_INPUTS, P, 0.0)
                return state.T(), state.first_saturation_deriv(lib.iT, lib.iP)
            except ValueError:
                pass
        low, high = limits.triple_T, limits.critical_T
        if self.vapor_pressure(high, fraction) <= P:
            return high, 0.0
        T = brentq(lambda T: self.vapor_pressure(T, fraction) - P, low, high, xtol=1e-13)
        below, above = max(T - 1e-4, low), min(T + 1e-4, high)
        rise = self.vapor_pressure(above, fraction) - self.vapor_pressure(below, fraction)
        return T, (above - below) / rise

    def vapor_pressure(self, T: float, fraction: float = 0.0) -> float:
        try:
            if self.glides:  # a blend's two lines are defined by these equations
                lib = coolprop()
                return float(self._state.saturation_ancillary(lib.iP, int(fraction), lib.iT, T))
            return float(self._saturated(T, fraction).p())
        except ValueError:  # within round-off of the critical point
            return self.limits.critical_P

    def _saturated(self, T: float, fraction: float) -> Any:
        self._state.unspecify_phase()
        self._state.update(coolprop().QT_INPUTS, fraction, T)
        return self._state

    def _at(self, T: float, density: float) -> Any:
        """The equation itself, with no test for two phases."""
        self._state.specify_phase(coolprop().iphase_gas)
        self._state.update(coolprop().DmolarT_INPUTS, density, T)
        return self._state

    def _density(self, T: float, P: float, is_vapor: bool) -> float:
        limits, lib, state = self.limits, coolprop(), self._state
        if abs(T / limits.critical_T - 1) > _NEAR_CRITICAL:
            try:
                if T >= limits.critical_T or P >= limits.critical_P:
                    state.unspecify_phase()
                else:
                    state.specify_phase(lib.iphase_gas if is_vapor else lib.iphase_liquid)
                state.update(lib.PT_INPUTS, P, T)
                # One more step on the density removes noise that would stall Newton's method.
                stiffness = state.first_partial_deriv(lib.iP, lib.iDmolar, lib.iT)
                density = state.rhomolar()
                return float(density + (P - self._at(T, density).p()) / stiffness)
            except ValueError:
                if P >= limits.critical_P and T < limits.critical_T:
                    raise  # it is solid
        return self._search_density(T, P, is_vapor and P < limits.critical_P)

    def _search_density(self, T: float, P: float, is_vapor: bool) -> float:
        """Walk along the isotherm from one end, since inside the dome it has false roots."""
        critical = self._state.rhomolar_critical()

        def excess(density: float) -> float:
            return float(self._at(T, density).p() - P)

        if is_vapor or T >= self.limits.critical_T:
            at, sign = min(0.5 * P / (self._state.gas_constant() * T), 0.1 * critical), 1
        else:
            at, sign = self._saturated(min(T, 0.9 * self.limits.critical_T), 0).rhomolar(), -1
            while excess(at) < 0:
                at *= 1.05
        for _ in range(2000):
            # A step is held short of the root by Newton's estimate, so a small loop is not leapt.
            error, lib = excess(at), coolprop()
            stiffness = self._state.first_partial_deriv(lib.iP, lib.iDmolar, lib.iT)
            reach = abs(error / stiffness) if stiffness > 0 else math.inf
            beyond = at + sign * min(1.1 * reach + 1e-9 * at, 0.1 * at)
            if sign * excess(beyond) >= 0:
                return float(brentq(excess, at, beyond, xtol=1e-300, rtol=1e-15, disp=False))
            at = beyond
        raise ValueError("no density gives this pressure")


@cache
def reference_equation(fluid: str, Hf: float, S0: float) -> ReferenceEquation:
    """One for each fluid, so that packages share what has been computed."""
    return ReferenceEquation(fluid, Hf, S0)
