"""An ideal gas over liquids with activity coefficients and dissolved gases: y P = x gamma Psat."""

from collections.abc import Sequence
from functools import cached_property, lru_cache, partial

import casadi as ca
import numpy as np

from tearstream.core.quantities import ATMOSPHERE
from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.components.component import Component
from tearstream.properties.flash.kernels import PhaseEquations
from tearstream.properties.flash.model import PhaseModel
from tearstream.properties.models.excess import ExcessModel
from tearstream.properties.models.phase_formula import PhaseFormula
from tearstream.properties.models.pure_liquid import pure_liquid
from tearstream.properties.models.tracing import Symbol, derivative, hoisted, per_mole


class ActivityModel(PhaseModel):
    """Every property of the liquids follows from `solution`. With none, the liquid is ideal."""

    def __init__(
        self,
        components: Sequence[Component],
        solution: ExcessModel | None = None,
        *,
        second_liquid: bool = True,
    ) -> None:
        super().__init__(components, second_liquid=second_liquid)
        self.solution = solution

    def _equations(self) -> tuple[PhaseEquations, np.ndarray]:
        return _liquid(self.components, self.solution).equations, np.zeros(1)

    def _formulas(self) -> tuple[PhaseFormula, PhaseFormula]:
        return _liquid(self.components, self.solution).formulas


class _Liquid:
    def __init__(self, components: tuple[Component, ...], solution: ExcessModel | None) -> None:
        x, T, P = ca.SX.sym("x", len(components)), ca.SX.sym("T"), ca.SX.sym("P")
        table = ca.horzcat(*(pure_liquid(component)(T) for component in components))
        ln_Psat, pure_h, volumes = ca.horzsplit(table.T)
        energy = partial(solution.excess_gibbs, Symbol(T)) if solution else lambda _: 0.0
        excess, self.ln_phi = per_mole(energy, x, less=ca.log(P) - ln_Psat)
        self.components, self.x, self.T, self.P, self.v = components, x, T, P, ca.dot(x, volumes)
        h = ca.dot(x, pure_h) - R * T**2 * derivative(excess, T)
        self.s = h / T - R * (excess + ca.dot(x, ln_Psat - ca.log(P)))
        # Compression counts in the enthalpy, so that a pump's work does not turn into heat.
        self.h = h + self.v * (P - ATMOSPHERE)

    @cached_property
    def formulas(self) -> tuple[PhaseFormula, PhaseFormula]:
        x, T, P = self.x, self.T, self.P
        vapor = PhaseFormula(x, T, P, ca.SX.zeros(x.numel()), ca.vertcat(0, 0, R * T / P))
        return vapor, PhaseFormula(x, T, P, self.ln_phi, ca.vertcat(self.h, self.s, self.v))

    @cached_property
    def equations(self) -> PhaseEquations:
        x, T, P, count = self.x, self.T, self.P, len(self.components)
        numbers, root, Z, is_liquid = map(ca.SX.sym, ("numbers", "root", "Z", "is_liquid"))

        def function(name: str, inputs: list[ca.SX], outputs: list[ca.SX]) -> ca.Function:
            return ca.Function(name, inputs, outputs, {"cse": True})

        # Packing has only to put the liquids in order, and to tell them from the vapour.
        masses = ca.DM([component.molar_mass for component in self.components])
        traits = ca.vertcat(P * self.v / (R * T), 0.3 + ca.dot(x, masses) / self.v / 2000, 1, 1)
        liquid, names, values = hoisted(ca.vertcat(self.ln_phi, traits), ca.vertcat(T, P))
        both = ca.if_else(root < 0, liquid, ca.DM([*[0] * count, 1, 0.01, 0, 0]))
        estimate = ca.substitute(self.ln_phi, x, ca.SX(self._typical_liquid()))
        prepared, departure = ca.vertcat(names, T, P), [is_liquid * self.h, is_liquid * self.s]
        return PhaseEquations(
            function("conditions", [T, P, numbers], [ca.vertcat(values, T, P), estimate]),
            function("phase", [x, prepared, numbers, root], [both[:count], both[count:]]),
            function("departure", [x, T, P, numbers, Z, is_liquid], departure),
        )

    def _typical_liquid(self) -> ca.DM:
        shares = ca.DM([1.0 if c.condensable and c.Tb > 230 else 1e-3 for c in self.components])
        return shares / ca.sum1(shares)


_liquid = lru_cache(maxsize=256)(_Liquid)
