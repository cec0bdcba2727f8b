"""Gases dissolved by Henry's law in a liquid that has activity coefficients of its own."""

from dataclasses import dataclass
from typing import Any, Protocol

import casadi as ca

from tearstream.properties.components.component import Component
from tearstream.properties.components.correlations import Correlation
from tearstream.properties.models.pure_liquid import held_within, traced_logarithm
from tearstream.properties.parameters.stored import stored_table

WATER = "7732-18-5"
#: A fluid that boils below this, in K, is taken for a gas.
_GAS_BOILS_BELOW = 200.0
#: The stored constants are held below this, in K, for they rest on liquid water.
_COLDEST = 250.0
#: Gives the solvent a composition where there is none of it.
_TRACE = 1e-12


class Solvent(Protocol):
    """A hashable model of a liquid without gases."""

    def terms(self, x: ca.SX, T: ca.SX) -> tuple[ca.SX, ca.SX]:
        """ln gamma, and the excess Gibbs energy over RT."""


@dataclass(frozen=True)
class HenryConstant:
    """In Pa: a number, the user's function of T, or the constants of a stored correlation."""

    solvent: Component
    value: float | Correlation | tuple[float, ...]

    def logarithm(self, T: ca.SX) -> Any:
        if callable(self.value):
            return traced_logarithm(self.solvent, "a Henry's constant in it", self.value, T)
        if not isinstance(self.value, tuple):
            return ca.log(self.value)
        A, B, C, D, hottest = self.value
        held = held_within(T, _COLDEST, hottest)
        return A + B / held + C * ca.log(held) + D * held


def is_light_gas(fluid: Component) -> bool:
    stored = fluid.cas in stored_table("henry")
    return stored or not fluid.condensable or fluid.Tb < _GAS_BOILS_BELOW


def stored_henry(gas: Component, solvent: Component) -> HenryConstant | None:
    row = stored_table("henry").get(gas.cas or "")
    usable = row and solvent.cas == WATER and gas.condensable
    return HenryConstant(solvent, tuple(row or ())) if usable else None


@dataclass(frozen=True)
class GasSolution:
    """One excess Gibbs energy for solvents and gases, so that the model is consistent.

    With S the solvents' mole fraction, G / RT = S^2 g(solvents) + B / (1 - S (1 - S)), where B sums
    x_gas x_solvent ln(H / Psat). That is Henry's law to second order in the gas's mole fraction,
    and Raoult's for a gas that has liquefied. A pair with no constant follows Raoult's throughout.
    """

    solvent: Solvent | None
    solvents: tuple[int, ...]
    #: The positions of a gas and of a solvent, and the constant.
    constants: tuple[tuple[int, int, HenryConstant], ...]

    def terms(self, x: ca.SX, T: ca.SX, ln_Psat: ca.SX) -> tuple[ca.SX, ca.SX]:
        size, chosen = x.numel(), list(self.solvents)
        if self.solvent and len(chosen) == size:
            return self.solvent.terms(x, T)
        ln_gamma, excess = ca.SX.zeros(size), ca.SX(0)
        S = sum(x[k] for k in chosen)
        if self.solvent:
            amounts = ca.sqrt(x[chosen] ** 2 + _TRACE**2)
            own, g = self.solvent.terms(amounts / ca.sum1(amounts), T)
            excess = S**2 * g
            ln_gamma -= excess
            ln_gamma[chosen] += S * (own + g)
        if self.constants:
            A = ca.SX(size, size)
            for gas, solvent, constant in self.constants:
                A[gas, solvent] = A[solvent, gas] = constant.logarithm(T) - ln_Psat[gas]
            others = ca.vertcat(*(1 - S if k in chosen else S for k in range(size)))
            partial, mixed = A @ x, S * (1 - S)
            g = ca.dot(x, partial) / 2 / (1 - mixed)
            ln_gamma += (partial + g * (others - 1 - mixed)) / (1 - mixed)
            excess += g
        return ln_gamma, excess
