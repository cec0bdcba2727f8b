"""Estimates for the constants that neither the user nor the databank gives."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from tearstream.core.quantities import ATMOSPHERE, GAS_CONSTANT
from tearstream.properties.components.elements import LUMP, mass_of
from tearstream.properties.components.heat_capacity import WilhoitCp, fit_heat_capacity

#: Each element's term in the critical pressure, and its valence.
_PRESSURE_TERMS = {
    "H": (0.1266, 1),
    "B": (0.91, 3),
    "C": (0.72983, 4),
    "N": (0.44805, 3),
    "O": (0.4336, 2),
    "F": (0.32868, 1),
    "Si": (1.34, 4),
    "P": (1.22, 3),
    "S": (1.04713, 2),
    "Cl": (0.97711, 1),
    "Br": (0.97151, 1),
    "I": (1.31593, 1),
}


def estimate_missing(known: Mapping[str, Any], elements: Mapping[str, float]) -> dict[str, Any]:
    """Whichever of Tc, Pc, omega, Tb and cp are missing and have a sound estimate."""
    values = dict(known)
    grams = 1000 * mass_of(elements)
    # A lump is taken for a petroleum fraction, CH2 repeated.
    atoms = 3 * grams / 14.027 if LUMP in elements else sum(elements.values())
    if LUMP in elements or {"C", "H"} <= set(elements):
        if "Tb" in values:
            # Klincewicz and Reid's correlation without group terms: within about 5 %.
            values.setdefault("Tc", 50.2 - 0.16 * grams + 1.41 * values["Tb"])
        formula = {"C": atoms / 3, "H": 2 * atoms / 3} if LUMP in elements else elements
        if "Tc" in values and set(formula) <= set(_PRESSURE_TERMS):
            values.setdefault("Pc", _critical_pressure(formula, values["Tc"]))
        if "cp" not in values:
            values["cp"] = _organic_heat_capacity(grams, atoms)
    if "Tc" in values and "Pc" in values:
        if "omega" not in values and 0 < values.get("Tb", 0.0) < values["Tc"]:
            values["omega"] = acentric_factor(values["Tb"], values["Tc"], values["Pc"])
        if "Tb" not in values and "omega" in values:
            values["Tb"] = boiling_point(values["Tc"], values["Pc"], values["omega"])
    return {
        name: value if name == "cp" else float(value)
        for name, value in values.items()
        if name not in known
    }


def acentric_factor(Tb: float, Tc: float, Pc: float) -> float:
    """That which puts the boiling point on Lee and Kesler's vapour pressure curve."""
    simple, correction = _lee_kesler(Tb / Tc)
    return float((math.log(ATMOSPHERE / Pc) - simple) / correction)


def boiling_point(Tc: float, Pc: float, omega: float) -> float:
    """The inverse of `acentric_factor`."""
    reduced = np.linspace(0.2, 1.0, 401)
    simple, correction = _lee_kesler(reduced)
    return Tc * float(np.interp(math.log(ATMOSPHERE / Pc), simple + omega * correction, reduced))


def translational_entropy(molar_mass: float) -> float:
    """Sackur and Tetrode's, in J/(mol K) at 298.15 K and 1 atm."""
    return 108.75 + 1.5 * GAS_CONSTANT * math.log(1000 * molar_mass)


def _critical_pressure(formula: Mapping[str, float], Tc: float) -> float:
    """Wilson and Jasperson's first-order method (1996), with a ring for each four unsaturations.

    On 497 compounds of the IUPAC tables, half its errors are under 6 %, and 9 in 10 under 20 %.
    """
    bonds = sum((_PRESSURE_TERMS[name][1] - 2) * count for name, count in formula.items())
    rings = max((1 + bonds / 2) // 4, 0)
    terms = sum(_PRESSURE_TERMS[name][0] * count for name, count in formula.items())
    exponent = -0.00922295 - 0.0290403 * rings + 0.041 * terms
    return 1e5 * 0.0186233 * Tc / (math.exp(exponent) - 0.96601)


def _lee_kesler(Tr: Any) -> tuple[Any, Any]:
    """The two terms of ln(Psat / Pc) = f0 + omega f1."""
    return (
        5.92714 - 6.09648 / Tr - 1.28862 * np.log(Tr) + 0.169347 * Tr**6,
        15.2518 - 15.6875 / Tr - 13.4721 * np.log(Tr) + 0.43577 * Tr**6,
    )


def _organic_heat_capacity(grams: float, atoms: float) -> WilhoitCp:
    """Lastovka and Shaw's correlation, which needs only the number of atoms per gram."""
    from chemicals.heat_capacity import Lastovka_Shaw

    T = np.geomspace(200.0, 1500.0, 30)
    cp = np.array([Lastovka_Shaw(point, atoms / grams, MW=grams) for point in T.tolist()])
    return fit_heat_capacity(T, cp, atoms)
