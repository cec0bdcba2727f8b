"""Pseudo-components: petroleum cuts known by their boiling point and specific gravity."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tearstream.core import quantities as q
from tearstream.core.errors import InputError
from tearstream.core.quantities import REFERENCE_TEMPERATURE, Quantity, to_si
from tearstream.properties.components.component import Component
from tearstream.properties.components.elements import ATOMIC_WEIGHT
from tearstream.properties.components.estimation import (
    acentric_factor,
    translational_entropy,
)
from tearstream.properties.components.heat_capacity import WilhoitCp, fit_heat_capacity
from tearstream.properties.components.solids import check_name

_GRAVITY = replace(q.NUMBER, example="0.82").positive()
_SIXTY_FAHRENHEIT, _WATER_DENSITY = 288.706, 999.016  # K, and kg/m3 there
#: For each quantity, the range outside which a cut is refused, and that outside which it warns.
#: The second is about C5 to C50.
_RANGES = {
    "Tb in K": ((250.0, 990.0), (300.0, 850.0)),
    "specific_gravity": ((0.55, 1.45), (0.62, 1.1)),
    "the Watson factor": ((8.5, 14.5), (9.5, 13.5)),
}


@dataclass(frozen=True, init=False, repr=False)
class PseudoComponent(Component):
    """A narrow petroleum cut, from its normal boiling point and specific gravity at 60 degF.

    The critical point and molar mass are by Twu (1984), the acentric factor by Lee and Kesler
    (1975), and the hydrogen content by Goossens (1997). They are trusted for cuts that
    boil from 300 to 850 K. The cut has a formula, so it burns and counts in element balances.

    >>> round(PseudoComponent("kerosene", Tb="200 degC", specific_gravity=0.8).Tc)
    662
    """

    specific_gravity: float = math.nan

    def __init__(
        self, name: str, *, Tb: Quantity, specific_gravity: Quantity, molar_mass: Quantity = None
    ) -> None:
        where = f"pseudo-component {check_name(name)!r}"
        Tb = to_si(Tb, q.TEMPERATURE, f"{where}: Tb")
        gravity = to_si(specific_gravity, _GRAVITY, f"{where}: specific_gravity")
        cautions = _check_ranges(where, Tb, gravity)
        Tc, Pc, mass = _twu(Tb, gravity)
        if not (Tb < Tc and Pc > 1.5 * q.ATMOSPHERE and acentric_factor(Tb, Tc, Pc) > 0):
            raise InputError(
                f"{where}: no hydrocarbon boils at {Tb:g} K with a specific gravity of "
                f"{gravity:g}. Check both, or give Component() the cut's own constants."
            )
        if molar_mass is not None:
            mass = _given_mass(where, molar_mass, mass)
        omega, (carbon, hydrogen) = acentric_factor(Tb, Tc, Pc), _atoms(Tb, gravity, mass)
        unsaturation = carbon + 1 - hydrogen / 2
        cp = _heat_capacity(_watson_factor(Tb, gravity), omega, mass, carbon + hydrogen)
        super().__init__(
            name,
            formula=f"C{carbon:.10f}H{hydrogen:.10f}",
            Tc=Tc,
            Pc=Pc,
            omega=omega,
            Tb=Tb,
            # The n-alkanes' line, and for each ring or double bond about a quarter of benzene's.
            Hf=-43e3 - 20.6e3 * carbon + 58e3 * unsaturation,
            S0=translational_entropy(mass) + 1.5 * cp(REFERENCE_TEMPERATURE),
            cp=cp,
            estimated=("Tc", "Pc", "omega", "Hf", "S0", "cp"),
            liquid_density=_RackettDensity(gravity * _WATER_DENSITY, Tc, omega),
            groups=_groups(carbon, unsaturation),
        )
        self.__dict__.update(specific_gravity=gravity, _cautions=cautions)

    def __repr__(self) -> str:
        return f"PseudoComponent({self.name!r})"


@dataclass(frozen=True)
class _RackettDensity:
    """In kg/m3, through the density at 60 degF."""

    standard: float
    Tc: float
    omega: float

    def __call__(self, T: Any) -> Any:
        Z = max(0.29056 - 0.08775 * self.omega, 0.24)
        here, there = ((1 - point / self.Tc) ** (2 / 7) for point in (T, _SIXTY_FAHRENHEIT))
        return self.standard * math.e ** (math.log(Z) * (there - here))


def _watson_factor(Tb: float, gravity: float) -> float:
    return (1.8 * Tb) ** (1 / 3) / gravity


def _heat_capacity(K: float, omega: float, molar_mass: float, atoms: float) -> WilhoitCp:
    """Kesler and Lee's (1976) for the ideal gas, in Btu/(lb R) against degrees Rankine."""
    T = 1.8 * np.geomspace(255.0, 920.0, 30)
    cp = -0.33886 + 0.02827 * K - (0.9291 - 1.1543 * K + 0.0368 * K**2) * 1e-4 * T
    cp -= 1.6658e-7 * T**2
    if 10 < K < 12.8:
        of_rings = 0.26105 - 0.59332 * omega - (4.56 - 9.48 * omega) * 1e-4 * T
        of_rings -= (0.536 - 0.6828 * omega) * 1e-7 * T**2
        cp -= ((12.8 - K) * (10 - K) / (10 * omega)) ** 2 * of_rings
    return fit_heat_capacity(T / 1.8, 4186.8 * molar_mass * cp, atoms)


def _check_ranges(where: str, Tb: float, gravity: float) -> tuple[str, ...]:
    cautions = []
    values = Tb, gravity, _watson_factor(Tb, gravity)
    for (label, (possible, fitted)), value in zip(_RANGES.items(), values, strict=True):
        if not possible[0] <= value <= possible[1]:
            raise InputError(
                f"{where}: {label} is {value:.4g}, but the correlations need {possible[0]:g} to "
                f"{possible[1]:g}. Write Tb like '200 degC', and the gravity relative to water: "
                "141.5 / (131.5 + degrees API). Name a light gas as a compound."
            )
        if not fitted[0] <= value <= fitted[1]:
            cautions.append(
                f"{where}: {label} is {value:.4g}, outside the correlations' {fitted[0]:g} to "
                f"{fitted[1]:g}, so its constants are extrapolated."
            )
    return tuple(cautions)


def _given_mass(where: str, given: Quantity, expected: float) -> float:
    mass = to_si(given, q.MOLAR_MASS, f"{where}: molar_mass")
    if not 0.5 < mass / expected < 2:
        raise InputError(
            f"{where}: molar_mass is {1000 * mass:g} g/mol, where such a cut has about "
            f"{1000 * expected:.0f}. A plain number is in kg/mol; write it like '160 g/mol'."
        )
    return mass


def _twu(Tb: float, gravity: float) -> tuple[float, float, float]:
    """Tc, Pc and molar mass in SI, as departures from the n-alkane of the same boiling point."""
    T = 1.8 * Tb  # the correlation is in degrees Rankine, psia and g/mol
    root = math.sqrt(T)
    reduced = 0.533272 + 1.91017e-4 * T + 7.79681e-8 * T**2 - 2.84376e-11 * T**3
    reduced += 9.59468e27 / T**13
    a = 1 - reduced
    alkane_Pc = (3.83354 + 1.19629 * a**0.5 + 34.8888 * a + 36.1952 * a**2 + 104.193 * a**4) ** 2
    alkane_gravity = 0.843593 - 0.128624 * a - 3.36159 * a**3 - 13749.5 * a**12

    def ratio(exponent: float, linear: float, square: float) -> float:
        departure = math.expm1(exponent)
        f = departure * (linear + square * departure)
        return ((1 + 2 * f) / (1 - 2 * f)) ** 2

    gap, square_gap = alkane_gravity - gravity, alkane_gravity**2 - gravity**2
    of_Tc = ratio(5 * gap, -0.362456 / root, 0.0398285 - 0.948125 / root)
    of_Vc = ratio(4 * square_gap, 0.466590 / root, -0.182421 + 3.01721 / root)
    of_Pc = ratio(
        0.5 * gap,
        2.53262 - 46.1955 / root - 0.00127885 * T,
        -11.4277 + 252.140 / root + 0.00230535 * T,
    )
    of_mass = ratio(5 * gap, abs(0.0123420 - 0.328086 / root), -0.0175691 + 0.193168 / root)
    return (
        Tb / reduced * of_Tc,
        6894.757 * alkane_Pc * of_Tc / of_Vc * of_Pc,
        math.exp(_ln_alkane_mass(T) * of_mass) / 1000,
    )


def _ln_alkane_mass(rankine: float) -> float:
    from scipy.optimize import brentq

    def excess(x: float) -> float:
        exponent = 5.71419 + 2.71579 * x - 0.286590 * x**2 - 39.8544 / x - 0.122488 / x**2
        return math.exp(exponent) - 24.7522 * x + 35.3155 * x**2 - rankine

    return float(brentq(excess, 3.0, 8.0))


def _atoms(Tb: float, gravity: float, molar_mass: float) -> tuple[float, float]:
    """Carbon and hydrogen in a molecule, with no more hydrogen than an alkane has."""
    C, H = ATOMIC_WEIGHT["C"], ATOMIC_WEIGHT["H"]
    refraction = 0.3773 * Tb**-0.02269 * gravity**0.9182  # Riazi and Daubert (1980)
    index = math.sqrt((1 + 2 * refraction) / (1 - refraction))
    density = gravity - 4.5e-3 * (2.34 - 1.9 * gravity)  # g/cm3 at 20 degC
    percent_hydrogen = 30.346 + (82.952 - 65.341 * index) / density - 0.306 / molar_mass
    carbon = molar_mass / C * (1 - percent_hydrogen / 100)
    carbon = max(carbon, (molar_mass - 2 * H) / (C + 2 * H))
    return carbon, (molar_mass - carbon * C) / H


def _groups(carbon: float, unsaturation: float) -> Mapping[str, float]:
    """UNIFAC's: the first unsaturation is taken for a naphthene ring, and the rest as aromatic."""
    aromatic = min(max(2 * (unsaturation - 1), 0.0), carbon)
    ends = min(carbon - aromatic, 2 - min(unsaturation, 1.0))
    counts = {"CH3": ends, "CH2": carbon - aromatic - ends, "ACH": aromatic}
    return {group: count for group, count in counts.items() if count > 1e-6}
