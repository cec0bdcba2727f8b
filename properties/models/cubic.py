"""Cubic equations of state, P = RT / (v - b) - a / ((v + delta1 b) (v + delta2 b))."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import casadi as ca
import numpy as np

from tearstream.core.errors import InputError
from tearstream.core.quantities import GAS_CONSTANT
from tearstream.properties.components.component import Component
from tearstream.properties.flash.kernels import PhaseEquations
from tearstream.properties.flash.model import PhaseModel


@dataclass(frozen=True)
class CubicForm:
    """The constants of one cubic, with alpha = (1 + kappa (1 - sqrt(T / Tc)))^2."""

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


class CubicModel(PhaseModel):
    """A cubic with van der Waals mixing. `kij` is a symmetric matrix, or one number for all."""

    def __init__(self, form: CubicForm, components: Sequence[Component], kij: Any = 0.0) -> None:
        super().__init__(components)
        self.form = form
        self.kij = _interaction_matrix(kij, len(self.components), form.name)

    def _equations(self, size: int) -> tuple[PhaseEquations, np.ndarray]:
        padding = (0, size - len(self.components))
        Tc, Pc, omega = (
            np.pad([getattr(c, name) for c in self.components], padding, mode="edge")
            for name in ("Tc", "Pc", "omega")
        )
        root_a = Tc * np.sqrt(self.form.omega_a / Pc)
        kappa = self.form.kappa(omega)
        wilson = 5.373 * (1 + omega)
        constants = [
            root_a * (1 + kappa),  # sqrt(a) / R = |this - the next times sqrt(T)|
            root_a * kappa / np.sqrt(Tc),
            self.form.omega_b * Tc / Pc,  # b / R
            Tc,
            np.log(Pc) + wilson,  # Wilson's ln(K P) = this - the next over T
            wilson * Tc,
        ]
        if self.kij.any():
            constants.append(1 - np.pad(self.kij, padding).ravel())
        return _cubic_equations(self.form, size, bool(self.kij.any())), np.concatenate(constants)


def _interaction_matrix(kij: Any, count: int, where: str) -> np.ndarray:
    try:
        matrix = np.array(0.0 if kij is None else kij, dtype=float)
    except (TypeError, ValueError):
        matrix = np.array(math.nan)
    if matrix.ndim == 0:
        matrix = matrix * (1 - np.eye(count))
    usable = matrix.shape == (count, count) and np.all(np.abs(matrix) <= 1)
    if not usable or (matrix != matrix.T).any() or matrix.diagonal().any():
        raise InputError(
            f"{where}: kij must be a symmetric {count} by {count} matrix of numbers from -1 to 1, "
            "with zeros on its diagonal."
        )
    matrix.flags.writeable = False
    return matrix


@cache
def _cubic_equations(form: CubicForm, size: int, with_kij: bool) -> PhaseEquations:
    constants = ca.SX.sym("constants", 6 * size + with_kij * size**2)
    intercept, slope, b, Tc, wilson_a, wilson_b, *rest = ca.vertsplit(constants, size)
    T, P, Z, root = (ca.SX.sym(name) for name in ("T", "P", "Z", "root"))
    x = ca.SX.sym("x", size)

    def attraction(root_A: ca.SX) -> ca.SX:
        """Sum over j of x_j A_ij."""
        if with_kij:
            return root_A * (ca.horzcat(*rest) @ (x * root_A))
        return root_A * ca.dot(x, root_A)

    root_T = ca.sqrt(T)
    signed_root_a = intercept - slope * root_T
    root_A_at, B_at = ca.fabs(signed_root_a) * (ca.sqrt(P) / T), b * (P / T)
    conditions = ca.Function(
        "conditions",
        [T, P, constants],
        [ca.vertcat(root_A_at, B_at, T), wilson_a - wilson_b / T - ca.log(P), root_A_at / B_at],
    )

    prepared = ca.SX.sym("prepared", 2 * size + 1)
    root_A_i, B_i, prepared_T = ca.vertsplit(prepared, size)
    A_i, B = attraction(root_A_i), ca.dot(x, B_i)
    A = ca.dot(x, A_i) if with_kij else ca.dot(x, root_A_i) ** 2
    solved_Z, constant, per_B, per_A = _fugacity_terms(form)(A, B, root)
    packing = B / solved_Z
    dense = packing > form.critical_packing
    true_liquid = dense * (form.omega_b * A > form.omega_a * B)
    # Li's volume-weighted Tc is near the true one, so a fluid with a bubble point is called liquid.
    below_Tc = ca.dot(x * B_i, Tc) > B * prepared_T
    traits = ca.vertcat(solved_Z, packing, true_liquid, ca.fmax(true_liquid, dense * below_Tc))
    attractive = per_A * A_i if with_kij else (per_A * ca.dot(x, root_A_i)) * root_A_i
    ln_phi = constant + per_B * B_i + attractive
    phase = ca.Function("phase", [x, prepared, constants, root], [ln_phi, traits], {"cse": True})

    A_i, B = attraction(root_A_at), ca.dot(x, B_at)
    # T a'(T) / a for each component, kept finite where alpha passes through zero.
    ln_slope = -root_T * slope * signed_root_a / (signed_root_a**2 + 1e-300)
    A, A_slope = ca.dot(x, A_i), ca.dot(x * A_i, ln_slope)
    integral = _attraction_integral(form, Z, B)
    h = GAS_CONSTANT * T * (Z - 1 + (A_slope - A) * integral)
    s = GAS_CONSTANT * (ca.log(Z - B) + A_slope * integral)
    departure = ca.Function("departure", [x, T, P, constants, Z], [h, s])
    return PhaseEquations(conditions, phase, departure)


def _attraction_integral(form: CubicForm, Z: ca.SX, B: ca.SX) -> ca.SX:
    spread = (form.delta1 - form.delta2) * B
    return ca.log1p(spread / (Z + form.delta2 * B)) / spread


@cache
def _fugacity_terms(form: CubicForm) -> ca.Function:
    """Z, and c0, c1, c2 in ln phi_i = c0 + c1 B_i + c2 sum_j x_j A_ij. A root below 0 is liquid."""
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

    integral = _attraction_integral(form, Z, B)
    terms = [Z, -ca.log(Z - B), (Z - 1 + A * integral) / B, -2 * integral]
    return ca.Function("fugacity_terms", [A, B, root], terms, {"cse": True})
