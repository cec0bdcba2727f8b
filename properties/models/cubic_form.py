"""The forms of cubic, P = RT / (v - b) - a / ((v + delta1 b) (v + delta2 b)), and their roots."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import casadi as ca
import numpy as np

from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.components.component import Component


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

    @property
    def close_packed(self) -> float:
        """The attraction's share of the Helmholtz energy at infinite pressure, over -a / b."""
        return math.log((1 + self.delta1) / (1 + self.delta2)) / (self.delta1 - self.delta2)

    def covolumes(self, components: Sequence[Component]) -> np.ndarray:
        return np.array([self.omega_b * R * c.Tc / c.Pc for c in components])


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


@cache
def compressibility(form: CubicForm) -> ca.Function:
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
