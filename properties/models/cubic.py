"""Cubic equations of state, P = RT / (v - b) - a / ((v + delta1 b) (v + delta2 b))."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import casadi as ca
import numpy as np

from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.components.component import Component
from tearstream.properties.models.residual import ResidualModel
from tearstream.properties.models.templates import Part
from tearstream.properties.models.tracing import Expression, Symbol, Vector, node_of


@dataclass(frozen=True)
class CubicForm:
    """The constants of one cubic, with the coefficients of Soave's kappa in the acentric factor."""

    name: str
    omega_a: float
    omega_b: float
    delta1: float
    delta2: float
    kappa_coefficients: tuple[float, ...]

    def kappa(self, omega: Any) -> Any:
        return sum(c * omega**power for power, c in enumerate(self.kappa_coefficients))

    @property
    def critical_packing(self) -> float:
        """b / v at the critical point of a pure fluid."""
        return 3 * self.omega_b / (1 + self.omega_b * (1 - self.delta1 - self.delta2))


PENG_ROBINSON = CubicForm(
    "Peng-Robinson",
    omega_a=0.4572355289213822,
    omega_b=0.07779607390388846,
    delta1=1 + math.sqrt(2),
    delta2=1 - math.sqrt(2),
    kappa_coefficients=(0.37464, 1.54226, -0.26992),
)
SOAVE = CubicForm(
    "Soave-Redlich-Kwong",
    omega_a=1 / (9 * (2 ** (1 / 3) - 1)),
    omega_b=(2 ** (1 / 3) - 1) / 3,
    delta1=1.0,
    delta2=0.0,
    kappa_coefficients=(0.480, 1.574, -0.176),
)


@dataclass(eq=False)
class SoaveAttraction(Part):
    """Each component's sqrt(a), which falls in a straight line with sqrt(T)."""

    intercept: Vector
    slope: Vector

    @classmethod
    def of(cls, form: CubicForm, components: Sequence[Component]) -> "SoaveAttraction":
        Tc, Pc, omega = np.array([(c.Tc, c.Pc, c.omega) for c in components]).T
        critical, kappa = R * Tc * np.sqrt(form.omega_a / Pc), form.kappa(omega)
        return cls(critical * (1 + kappa), critical * kappa / np.sqrt(Tc))

    def __call__(self, T: Expression) -> Vector:
        return abs(self.intercept - self.slope * np.sqrt(T))


@dataclass(eq=False)
class QuadraticMixing(Part):
    """Van der Waals's one-fluid rule. `kij` is None where every entry is zero."""

    root_a: SoaveAttraction
    b: Vector
    kij: Vector | None

    def __call__(self, T: Expression, n: Vector) -> tuple[Expression, Expression]:
        """The mixture's a n^2 and b n."""
        *_, attraction, covolume = self.sums(T, n)
        return attraction, covolume

    def sums(self, T: Expression, n: Vector) -> list[Expression]:
        weighted = n * self.root_a(T)
        mean = weighted.sum()
        attraction = mean * mean
        if self.kij is not None:
            # Over half of the matrix, so that the derivative costs no more than the other half.
            rows = (w * (self.kij[i, :i] @ weighted[:i]) for i, w in enumerate(weighted) if i)
            attraction = attraction - 2 * sum(rows)
        return [mean, attraction, n @ self.b]


@dataclass(eq=False)
class Cubic(ResidualModel, Part):
    """A cubic of the given form, with `mixing` for a and b."""

    form: CubicForm
    mixing: QuadraticMixing

    @classmethod
    def of(cls, form: CubicForm, components: Sequence[Component], kij: np.ndarray) -> "Cubic":
        b = np.array([form.omega_b * R * c.Tc / c.Pc for c in components])
        root_a = SoaveAttraction.of(form, components)
        return cls(form, QuadraticMixing(root_a, b, kij if kij.any() else None))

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
        return ideal * Symbol(_compressibility(self.form)(*map(node_of, reduced)))


@cache
def _compressibility(form: CubicForm) -> ca.Function:
    """(A, B, root) -> Z, by Cardano's formula. A root below 0 is the liquid's."""
    A, B, root = (ca.SX.sym(name) for name in ("A", "B", "root"))
    u, w = form.delta1 + form.delta2, form.delta1 * form.delta2
    c2, c1, c0 = (u - 1) * B - 1, A + B * ((w - u) * B - u), -B * (A + w * B * (1 + B))

    shift = c2 / 3
    p, q = shift**2 - c1 / 3, shift * (c1 / 2 - shift**2) - c0 / 2  # t^3 - 3 p t - 2 q = 0
    discriminant = q**2 - p**2 * p
    cube_root = ca.copysign((ca.fabs(q) + ca.sqrt(discriminant)) ** (1 / 3), q)
    radius = ca.sqrt(p)
    cosine = ca.fmin(ca.fmax(q / (p * radius), -1), 1)
    three_real = 2 * radius * ca.cos(ca.acos(cosine) / 3)
    largest = ca.if_else(discriminant > 0, cube_root + p / cube_root, three_real) - shift
    gradient = (3 * largest + 2 * c2) * largest + c1
    largest -= (((largest + c2) * largest + c1) * largest + c0) * gradient / (gradient**2 + 1e-18)

    # Vieta's relations keep a liquid root accurate at low pressure, where Z is tiny.
    product = -c0 / largest
    total = (c1 - product) / largest
    smallest = 2 * product / (total + ca.sqrt(total**2 - 4 * product))
    Z = ca.if_else((root < 0) * (smallest > B) * (smallest < largest), smallest, largest)
    return ca.Function("compressibility", [A, B, root], [Z], {"cse": True})
