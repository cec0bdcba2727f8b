"""An ideal gas over a liquid with activity coefficients and dissolved gases: y P = x gamma Psat.

The vapour's Z is exactly 1, which is how a phase is known for the vapour.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Protocol

import casadi as ca
import numpy as np

from tearstream.core.quantities import ATMOSPHERE
from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.components.component import Component
from tearstream.properties.flash.kernels import PhaseEquations
from tearstream.properties.flash.model import PhaseModel
from tearstream.properties.models.pure_liquid import derivative, pure_liquid
from tearstream.properties.models.symbolic import Formula


class Solution(Protocol):
    """How a liquid departs from Raoult's law."""

    def __hash__(self) -> int: ...

    def terms(self, x: ca.SX, T: ca.SX, ln_Psat: ca.SX) -> tuple[ca.SX, ca.SX]:
        """ln gamma, and the excess Gibbs energy over RT. `ln_Psat` is an expression of T."""


class ActivityModel(PhaseModel):
    """With no `solution`, the liquid is ideal."""

    def __init__(self, components: Sequence[Component], solution: Solution | None = None) -> None:
        super().__init__(components)
        self.solution = solution

    @property
    def liquid(self) -> Formula:
        """(x, [T, P]) -> (ln phi, [h and s less the ideal gas's, v])."""
        return _liquid(self.components, self.solution).formula

    def _equations(self, size: int) -> tuple[PhaseEquations, np.ndarray]:
        return _liquid(self.components, self.solution).equations(size), np.zeros(1)


@lru_cache(maxsize=256)
def _liquid(components: tuple[Component, ...], solution: Solution | None) -> "_Liquid":
    return _Liquid(components, solution)


@dataclass
class _Liquid:
    components: tuple[Component, ...]
    solution: Solution | None

    def __post_init__(self) -> None:
        x, T, P = ca.SX.sym("x", len(self.components)), ca.SX.sym("T"), ca.SX.sym("P")
        table = ca.horzcat(*(pure_liquid(component)(T) for component in self.components))
        ln_Psat, pure_h, volumes = ca.horzsplit(table.T)
        ln_gamma, excess = self.solution.terms(x, T, ln_Psat) if self.solution else (0, 0)
        self.x, self.T, self.P, self.v = x, T, P, ca.dot(x, volumes)
        self.ln_phi = ln_gamma + ln_Psat - ca.log(P)
        h = ca.dot(x, pure_h) - R * T**2 * derivative(excess, T)
        self.s = h / T - R * (excess + ca.dot(x, ln_Psat - ca.log(P)))
        # Compression counts in the enthalpy, so that a pump's work does not turn into heat.
        self.h = h + self.v * (P - ATMOSPHERE)
        self._equations: dict[int, PhaseEquations] = {}

    @cached_property
    def formula(self) -> Formula:
        outputs = [self.ln_phi, ca.vertcat(self.h, self.s, self.v)]
        return Formula([self.x, ca.vertcat(self.T, self.P)], outputs)

    def equations(self, size: int) -> PhaseEquations:
        if size not in self._equations:
            self._equations[size] = self._padded(size)
        return self._equations[size]

    def _padded(self, size: int) -> PhaseEquations:
        T, P, count = self.T, self.P, len(self.components)
        x = ca.vertcat(self.x, ca.SX.sym("absent", size - count))
        constants, root, Z = (ca.SX.sym(name) for name in ("constants", "root", "Z"))

        def pad(column: Any) -> ca.SX:
            return ca.vertcat(column, ca.SX.zeros(size - count))

        def function(name: str, inputs: list[Any], outputs: list[Any]) -> ca.Function:
            return ca.Function(name, inputs, outputs, {"cse": True})

        # Packing has only to tell two liquids apart, and both from the vapour.
        masses = ca.DM([component.molar_mass for component in self.components])
        packing = 0.3 + ca.dot(self.x, masses) / self.v / 2000
        traits = ca.vertcat(P * self.v / (R * T), packing, 1, 1)
        # What does not depend on x is computed once for each T and P.
        both, symbols, fixed = ca.extract_parametric(
            ca.vertcat(self.ln_phi, traits), ca.vertcat(T, P)
        )
        is_liquid = root < 0
        outputs = [
            pad(ca.if_else(is_liquid, both[:count], ca.SX.zeros(count))),
            ca.if_else(is_liquid, both[count:], ca.DM([1, 0.01, 0, 0])),
        ]
        estimate = ca.substitute(self.ln_phi, self.x, ca.SX(self._typical_liquid()))
        cohesion = [c.Pc**0.5 * (1 + c.omega) * c.condensable for c in self.components]
        prepared = [ca.vertcat(*fixed, T, P), pad(estimate), pad(ca.DM(cohesion))]
        return PhaseEquations(
            function("conditions", [T, P, constants], prepared),
            function("phase", [x, ca.vertcat(*symbols, T, P), constants, root], outputs),
            function("departure", [x, T, P, constants, Z], [(Z != 1) * self.h, (Z != 1) * self.s]),
        )

    def _typical_liquid(self) -> ca.DM:
        shares = ca.DM([1.0 if c.condensable and c.Tb > 230 else 1e-3 for c in self.components])
        return shares / ca.sum1(shares)
