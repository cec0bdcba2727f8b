"""Every property of an equation of state, differentiated from its residual Helmholtz energy."""

from collections.abc import Hashable, Sequence
from functools import cached_property, lru_cache, partial

import casadi as ca
import numpy as np

from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.components.component import Component
from tearstream.properties.flash.kernels import PhaseEquations
from tearstream.properties.flash.model import PhaseModel
from tearstream.properties.models.phase_formula import PhaseFormula
from tearstream.properties.models.residual import ResidualModel
from tearstream.properties.models.templates import Part, padded_size, split_numbers, with_symbols
from tearstream.properties.models.tracing import (
    Symbol,
    derivative,
    hoisted,
    node_of,
    per_mole,
    symbols,
)
from tearstream.properties.models.volume_shift import Shifted

#: The flashes' packing at the critical volume, which is near the b / v of any cubic there.
_CRITICAL_PACKING = 0.25


class ResidualFluid(PhaseModel):
    """The vapour and the liquids all follow one `model`."""

    def __init__(
        self, components: Sequence[Component], model: ResidualModel, *, second_liquid: bool = True
    ) -> None:
        super().__init__(components, second_liquid=second_liquid)
        self.model = model

    def _equations(self) -> tuple[PhaseEquations, np.ndarray]:
        derived, numbers = self._derived
        return derived.equations, numbers

    def _formulas(self) -> tuple[PhaseFormula, PhaseFormula]:
        (derived, numbers), count = self._derived, len(self.components)
        T, P, x = ca.SX.sym("T"), ca.SX.sym("P"), ca.SX.sym("x", count)
        packing, padded = ca.SX.sym("packing"), ca.vertcat(x, ca.SX.zeros(derived.size - count))
        ln_phi, molar, state, sums, covolume = derived.at_packing(padded, T, P, packing, numbers)
        density = packing, state, covolume
        formula = _ShiftedFormula(x, T, P, ln_phi[:count], molar, density, sums)
        formula.shifts = self.model.shifts if isinstance(self.model, Shifted) else np.zeros(count)
        return formula, formula

    @cached_property
    def _derived(self) -> tuple["_Derived", np.ndarray]:
        count = len(self.components)
        size = padded_size(count) if isinstance(self.model, Part) else count
        form, numbers = split_numbers(self.model, size)
        Tc, Pc, omega = np.array([(c.Tc, c.Pc, c.omega) for c in self.components]).T
        steepness = 5.373 * (1 + omega)
        own = (Tc, np.log(Pc) + steepness, steepness * Tc)
        padded = [np.pad(array, (0, size - count), mode="edge") for array in own]
        derive = _shared if isinstance(self.model, Part) else _Derived
        return derive(form, size), np.concatenate([*padded, *numbers])


class _ShiftedFormula(PhaseFormula):
    """Its packing is that of the volume before the shift."""

    shifts: np.ndarray

    def Z_at(self, x: np.ndarray, T: float, P: float, packing: float) -> float:
        return super().Z_at(x, T, P, packing) - x.dot(self.shifts) * P / (R * T)

    def unknowns_at(self, x: np.ndarray, T: float, P: float, Z: float) -> list[float]:
        return super().unknowns_at(x, T, P, Z + x.dot(self.shifts) * P / (R * T))


class _Derived:
    """The functions of all models of one form and size, which take the numbers as an input.

    A shift of the volume by -c adds -P c to the Gibbs energy and does nothing else. So `model` and
    `V` are those before the shift, and the phases and their labels cannot depend on it.
    """

    def __init__(self, form: Hashable, size: int) -> None:
        self.model, own = with_symbols(form)
        self.size, shifts = size, ca.SX.zeros(size)
        if isinstance(self.model, Shifted):
            self.model, shifts = self.model.unshifted, node_of(self.model.shifts)
        self.Tc, *self.wilson = (ca.SX.sym(name, size) for name in ("Tc", "first", "second"))
        self.numbers = ca.vertcat(self.Tc, *self.wilson, *own)
        self.T, self.P, self.V = T, _, V = tuple(ca.SX.sym(name) for name in "TPV")
        self.x = ca.SX.sym("x", size)
        self.n = symbols(self.x)
        ln_Z = ca.log(V * (self.P / (R * T)))
        helmholtz = partial(self.model.helmholtz, Symbol(T), Symbol(V))
        energy, self.ln_phi = per_mole(helmholtz, self.x, less=ln_Z)
        by_T, self.Z = derivative(energy, T), 1 - V * derivative(energy, V)
        self.shift = ca.dot(self.x, shifts)
        self.ln_phi -= shifts * (self.P / (R * T))
        self.h = R * T * (self.Z - 1 - T * by_T) - self.P * self.shift
        self.s = R * (ln_Z - energy - T * by_T)

    @cached_property
    def at_packing(self) -> ca.Function:
        """For Pyomo, where the share of the volume that is covolume stands for the volume."""
        T, P, V, packing = self.T, self.P, self.V, ca.SX.sym("packing")
        covolume = node_of(self.model.covolume(Symbol(T), self.n))
        sums = node_of(self.model.mixing_sums(Symbol(T), self.n))
        # Nearly linear in the packing for a gas, and free of the pole for a liquid.
        state = (1 - packing) * (packing * self.Z - P * covolume / (R * T))
        outputs = [self.ln_phi, ca.vertcat(self.h, self.s, V - self.shift), state]
        outputs = [*ca.substitute(outputs, [V], [covolume / packing]), sums, covolume]
        return _function("at_packing", [self.x, T, P, packing, self.numbers], outputs)

    @cached_property
    def equations(self) -> PhaseEquations:
        T, P, x, numbers = self.T, self.P, self.x, self.numbers
        root, Z, is_liquid = (ca.SX.sym(name) for name in ("root", "Z", "is_liquid"))
        V = node_of(self.model.volume(Symbol(T), Symbol(P), self.n, Symbol(root)))
        both = ca.vertcat(ca.substitute(self.ln_phi, self.V, V), self._traits(V))
        both, names, values = hoisted(both, ca.vertcat(T, P, numbers))
        estimate = self.wilson[0] - self.wilson[1] / T - ca.log(P)
        prepared, phase = ca.vertcat(names, T, P), [both[: self.size], both[self.size :]]
        departure = ca.substitute([self.h, self.s], [self.V], [Z * R * T / P + self.shift])
        return PhaseEquations(
            _function("conditions", [T, P, numbers], [ca.vertcat(values, T, P), estimate]),
            _function("phase", [x, prepared, numbers, root], phase),
            _function("departure", [x, T, P, numbers, Z, is_liquid], departure),
        )

    def _traits(self, V: ca.SX) -> ca.SX:
        critical = node_of(self.model.critical_volume(Symbol(self.T), self.n))
        dense = V < critical
        has_loop = ca.substitute(derivative(self.Z / self.V, self.V), self.V, critical) > 0
        # Li's volume-weighted Tc is near the true one, so a fluid with a bubble point is a liquid.
        pure = [self.model.critical_volume(Symbol(self.T), n) for n in np.eye(self.size)]
        below_Tc = ca.dot(self.x, node_of(pure) * (self.Tc - self.T)) > 0
        Z, packing = (V - self.shift) * (self.P / (R * self.T)), _CRITICAL_PACKING * critical / V
        return ca.vertcat(Z, packing, dense * has_loop, dense * ca.fmax(has_loop, below_Tc))


_shared = lru_cache(maxsize=64)(_Derived)


def _function(name: str, inputs: list[ca.SX], outputs: list[ca.SX]) -> ca.Function:
    return ca.Function(name, inputs, outputs, {"cse": True})
