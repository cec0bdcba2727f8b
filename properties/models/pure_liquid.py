"""A pure liquid beside an ideal gas: vapour pressure, enthalpy and volume at every temperature."""

import math
import warnings
from functools import lru_cache
from typing import Any

import casadi as ca

from tearstream.core.errors import InputError
from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.core.quantities import REFERENCE_TEMPERATURE
from tearstream.properties.components.component import Component
from tearstream.properties.components.databank import liquid_record
from tearstream.properties.models.symbolic import Formula
from tearstream.properties.models.tracing import derivative

#: The vapour pressure, in Pa, of a gas that does not condense: 1e-10 of it dissolves for each bar.
_INSOLUBLE = 1e15
#: Correlations are followed between these shares of Tc. Nearer Tc the slope of a vapour pressure
#: no longer gives the heat of vaporisation, so the upper one holds only if that heat is given.
_COLDEST, _HOTTEST, _HOTTEST_WITH_HEAT = 0.3, 0.85, 0.99
#: Beyond these temperatures, in K, activity coefficients stay as they are.
LIQUID_RANGE = (150.0, 750.0)
_SHARPNESS = 40.5  # not whole, or CasADi would multiply the power out


def held_within(T: Any, low: float, high: float) -> Any:
    """T between two limits, and smoothly constant beyond them."""
    ratio = (1 + (T / low) ** _SHARPNESS) / (1 + (T / high) ** _SHARPNESS)
    return low * ratio ** (1 / _SHARPNESS)


def extended(ln_P: ca.SX, symbol: ca.SX, T: ca.SX, held: ca.SX) -> ca.SX:
    """A logarithm of pressure in terms of `symbol`, continued straight in 1 / T beyond `held`."""
    tangent = ln_P + derivative(ln_P, symbol) * symbol * (1 - symbol / T)
    return ca.substitute(tangent, symbol, held)


@lru_cache(maxsize=1024)
def pure_liquid(component: Component) -> ca.Function:
    """T -> (ln of the vapour pressure in Pa, enthalpy less the ideal gas's, molar volume)."""
    T, u = ca.SX.sym("T"), ca.SX.sym("u")
    if not component.condensable:
        volume = _rackett(component, 0.7 * component.Tc)
        return ca.Function("gas", [T], [ca.SX(ca.DM([math.log(_INSOLUBLE), 0.0, volume]))])
    own, stored = component.liquid, _stored(component)
    Tc = min([component.Tc, *(entry["Tc"] for entry in stored.values())])
    has_heat = own.cp is not None or callable(own.heat_of_vaporization)
    held = held_within(T, _COLDEST * Tc, (_HOTTEST_WITH_HEAT if has_heat else _HOTTEST) * Tc)
    ln_P = extended(_ln_vapor_pressure(component, stored.get("vapor_pressure"), u), u, T, held)

    heat, given = R * T**2 * derivative(ln_P, T), own.heat_of_vaporization
    ambient = float(ca.evalf(ca.substitute(heat, T, ca.SX(REFERENCE_TEMPERATURE))))
    if callable(given):
        heat = ca.substitute(_trace(component, "heat_of_vaporization", given, u), u, held)
    elif own.cp is not None:
        liquid = component.Hf - (given or ambient) - own.cp.integral(REFERENCE_TEMPERATURE)
        heat = component.enthalpy(T, ca) - liquid - own.cp.integral(T, ca)
    elif given is not None:
        heat *= given / ambient
    volume = ca.substitute(ca.SX(_volume(component, stored.get("density"), u)), u, held)
    return ca.Function("liquid", [T], [ca.vertcat(ln_P, -heat, volume)], {"cse": True})


def traced_logarithm(component: Component, name: str, function: Any, T: ca.SX) -> ca.SX:
    """Of the user's function, held constant where the component is no ordinary liquid."""
    u, held = ca.SX.sym("u"), held_within(T, _COLDEST * component.Tc, _HOTTEST * component.Tc)
    return ca.substitute(ca.log(_trace(component, name, function, u)), u, held)


def has_estimated_vapor_pressure(component: Component) -> bool:
    known = component.liquid.vapor_pressure is not None or "vapor_pressure" in _stored(component)
    return component.condensable and not known


def _stored(component: Component) -> dict[str, Any]:
    """The stored correlations that the user's own do not replace."""
    wanted = [key for key in ("vapor_pressure", "density") if not getattr(component.liquid, key)]
    record = liquid_record(component.cas) if component.cas and wanted else {}
    return {key: record[key] for key in wanted if key in record}


def _ln_vapor_pressure(component: Component, stored: Any, T: ca.SX) -> ca.SX:
    if own := component.liquid.vapor_pressure:
        return ca.log(_trace(component, "vapor_pressure", own, T))
    if stored and stored["form"] == "DIPPR 101":
        a, b, c, d, e = stored["constants"]
        return a + b / T + c * ca.log(T) + d * T**e
    if stored:
        Tc, (Pc, *constants) = stored["Tc"], stored["constants"]
    else:  # Ambrose and Walton's corresponding states, which has the same form
        Tc, Pc, w = component.Tc, component.Pc, component.omega
        constants = [
            -5.97616 - 5.03365 * w - 0.64771 * w**2,
            1.29874 + 1.11505 * w + 2.41539 * w**2,
            -0.60394 - 5.41217 * w - 4.26979 * w**2,
            -1.06841 - 7.46628 * w + 3.25259 * w**2,
        ]
    terms = zip(constants, (1, 1.5, 2.5, 5), strict=True)
    return math.log(Pc) + Tc / T * sum(c * (1 - T / Tc) ** power for c, power in terms)


def _volume(component: Component, stored: Any, T: ca.SX) -> Any:
    own = component.liquid.density
    if own is not None:
        density = _trace(component, "liquid_density", own, T) if callable(own) else own
        return component.molar_mass / density
    if not stored:
        return _rackett(component, T)
    distance = 1 - T / stored["Tc"]
    if stored["form"] == "DIPPR 105":
        a, b, d = stored["constants"]
        return b ** (1 + distance**d) / a
    terms = zip(stored["constants"], (0, 0.35, 2 / 3, 1, 4 / 3), strict=True)
    return component.molar_mass / sum(c * distance**power for c, power in terms)


def _rackett(component: Component, T: Any) -> Any:
    """With Yamada and Gunn's compressibility."""
    Z = 0.29056 - 0.08775 * component.omega
    return R * component.Tc / component.Pc * Z ** (1 + (1 - T / component.Tc) ** (2 / 7))


def _trace(component: Component, name: str, function: Any, T: ca.SX) -> ca.SX:
    """The user's function as an expression, which must give what the function itself gives."""
    where = f"component {component.name!r}: {name}"
    try:
        with warnings.catch_warnings(action="ignore", category=FutureWarning):  # about numpy
            expression = ca.SX(function(T))
        traced = Formula([T], [expression]).function
        points = [share * component.Tc for share in (_COLDEST, 0.5, 0.7, _HOTTEST)]
        pairs = [(float(traced(point)[0]), float(function(point))) for point in points]
        cause = "" if all(math.isclose(*p, rel_tol=1e-9) for p in pairs) else "it gives no formula"
    except Exception as error:  # the user's code can raise anything
        cause = type(error).__name__
    if cause:
        raise InputError(
            f"{where} cannot be turned into an equation ({cause}). Write it as a function of T in "
            "K with arithmetic and numpy's exp, log and sqrt: no `math` functions and no `if`."
        )
    for point, (number, _) in zip(points, pairs, strict=True):
        if not 0 < number < math.inf:
            raise InputError(f"{where} is {number:g} at {point:.0f} K. It must be above zero.")
    return expression
