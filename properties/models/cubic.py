"""Cubic equations of state, made of a form, an alpha function and a mixing rule."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.components.component import Component
from tearstream.properties.models.alpha import SoaveAttraction
from tearstream.properties.models.cubic_form import PENG_ROBINSON, SOAVE, CubicForm, compressibility
from tearstream.properties.models.mixing import Interactions, Mixing, QuadraticMixing
from tearstream.properties.models.residual import ResidualModel
from tearstream.properties.models.templates import Part
from tearstream.properties.models.tracing import Expression, Symbol, Vector, node_of

__all__ = ["PENG_ROBINSON", "SOAVE", "Cubic", "CubicForm"]


@dataclass(eq=False)
class Cubic(ResidualModel, Part):
    """A cubic of the given form, with `mixing` for a and b."""

    form: CubicForm
    mixing: Mixing

    @classmethod
    def of(cls, form: CubicForm, components: Sequence[Component], kij: np.ndarray) -> "Cubic":
        """The textbook's: Soave's alpha function, and van der Waals's rule with constant kij."""
        root_a, b = SoaveAttraction.of(form, components), form.covolumes(components)
        return cls(form, QuadraticMixing(root_a, b, Interactions.of(kij)))

    def helmholtz(self, T: Expression, V: Expression, n: Vector) -> Expression:
        (attraction, covolume), d1, d2 = self.mixing(T, n), self.form.delta1, self.form.delta2
        repulsive = -n.sum() * np.log(1 - covolume / V)
        spread = np.log((V + d1 * covolume) / (V + d2 * covolume))
        return repulsive - attraction * spread / (R * (d1 - d2) * T * covolume)

    def covolume(self, T: Expression, n: Vector) -> Expression:
        return n @ self.mixing.b

    def critical_volume(self, T: Expression, n: Vector) -> Expression:
        return self.covolume(T, n) / self.form.critical_packing

    def mixing_sums(self, T: Expression, n: Vector) -> list[Expression]:
        return self.mixing.sums(T, n)

    def volume(self, T: Expression, P: Expression, n: Vector, root: Expression) -> Expression:
        (attraction, covolume), ideal = self.mixing(T, n), R * T / P
        reduced = attraction / (R * T * ideal), covolume / ideal, root
        return ideal * Symbol(compressibility(self.form)(*map(node_of, reduced)))
