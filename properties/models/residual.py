"""An equation of state as one function: its residual Helmholtz energy."""

from collections.abc import Sequence
from functools import cached_property

import casadi as ca
import numpy as np

from tearstream.core.errors import InputError
from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.components.component import Component
from tearstream.properties.models.tracing import (
    Expression,
    Symbol,
    Vector,
    derivative,
    hoisted,
    node_of,
    symbols,
)

#: Enough for round-off everywhere but at a critical point itself.
_VOLUME_STEPS = 28
#: No fluid is sought above this pressure, in Pa.
_SOLID_PRESSURE = 1e11


class ResidualModel:
    """An equation of state. Subclass it, write `helmholtz`, and pass it to `CustomPackage`.

    Pressure, fugacities, enthalpy and entropy are all differentiated from that one function. The
    other methods find what they need by search; a model overrides them only to be faster.
    """

    def __init__(self, components: Sequence[Component]) -> None:
        self.components = tuple(components)

    def helmholtz(self, T: Expression, V: Expression, n: Vector) -> Expression:
        """The residual Helmholtz energy over RT, in mol, at T (K), V (m3) and amounts n (mol).

        Write it with arithmetic and numpy, and with no `if` on T, V or n.
        """
        raise NotImplementedError(f"{type(self).__name__} has no helmholtz(T, V, n)")

    def covolume(self, T: Expression, n: Vector) -> Expression:
        """The volume at which the pressure grows without bound."""
        return n @ self._volumes[0]

    def critical_volume(self, T: Expression, n: Vector) -> Expression:
        """The volume that parts liquids from vapours, as a pure fluid's critical volume does."""
        return n @ self._volumes[1]

    def mixing_sums(self, T: Expression, n: Vector) -> list[Expression]:
        """Positive sums within `helmholtz`. Each becomes a variable, to keep Jacobians sparse."""
        return []

    def volume(self, T: Expression, P: Expression, n: Vector, root: Expression) -> Expression:
        """Of one mole: the smallest stable volume if `root` is negative, and else the largest.

        Newton's method on the packing, from the chosen end and within a bracket.
        """
        b, packing = self.covolume(T, n), ca.SX.sym("packing")
        V = ca.SX.sym("V")
        Z = 1 - V * derivative(node_of(self.helmholtz(T, Symbol(V), n)), V)
        ideal = node_of(P * b / (R * T))
        error = packing * ca.substitute(Z, V, node_of(b) / packing) - ideal
        both = ca.vertcat(error, derivative(error, packing))
        both, names, values = hoisted(both, _other_symbols(both, packing))
        free = _other_symbols(both, ca.vertcat(packing, names))
        evaluate = ca.Function("pressure_error", [packing, names, free], ca.vertsplit(both))
        low, high = ca.SX(0), ca.SX(1)
        at = ca.if_else(root.node < 0, 0.97, ca.fmin(ideal, 0.05))
        for _ in range(_VOLUME_STEPS):
            error, slope = evaluate(at, values, free)
            low, high = ca.if_else(error < 0, at, low), ca.if_else(error < 0, high, at)
            step = at - error / slope
            halved = ca.if_else(low > 0, (low + high) / 2, ca.fmin(ideal, high / 2))
            usable = (slope > 0) * (step > 0) * (step >= low) * (step <= high)
            at = ca.if_else(usable, step, halved)
        return b / Symbol(at)

    @cached_property
    def _volumes(self) -> np.ndarray:
        """Each pure fluid's covolume and critical volume, from its isotherm at Tc."""
        count = len(self.components)
        T, V, n = ca.SX.sym("T"), ca.SX.sym("V"), ca.SX.sym("n", count)
        energy = node_of(self.helmholtz(Symbol(T), Symbol(V), symbols(n)))
        P = R * T * (1 / V - derivative(energy, V))
        isotherm = ca.Function("isotherm", [T, V, n], [energy, P, -(V**2) * derivative(P, V)])
        pairs = zip(self.components, np.eye(count), strict=True)
        return np.array([self._pure_volumes(isotherm, *pair) for pair in pairs]).T

    def _pure_volumes(
        self, isotherm: ca.Function, fluid: Component, n: np.ndarray
    ) -> tuple[float, float]:
        def scan(start: float, stop: float) -> tuple[np.ndarray, np.ndarray, int]:
            grid = np.geomspace(start, stop, 1000)
            energy, P, stiffness = (row.full()[0] for row in isotherm(fluid.Tc, grid[None], n))
            # A step of the grid may land beyond a pole, where the pressure falls again.
            has_turned = np.append(False, (np.diff(P) < 0) & (P[:-1] > 100 * fluid.Pc))
            is_fluid = np.isfinite(energy) & (P < _SOLID_PRESSURE) & ~has_turned
            return grid, stiffness, int(np.argmin(is_fluid))

        ideal = R * fluid.Tc / fluid.Pc
        grid, stiffness, wall = scan(3 * ideal, 0.01 * ideal)
        if not wall:
            raise InputError(
                f"{type(self).__name__}: the pressure of {fluid.name} does not rise without bound "
                "as its volume shrinks, so it has no liquid. Give helmholtz a repulsive term, "
                "such as -n.sum() * np.log(1 - n @ b / V), with V and b in m3."
            )
        fine, _, closer = scan(grid[wall - 1], grid[wall])
        covolume = fine[closer or -1]
        return covolume, max(grid[np.argmin(stiffness[:wall])], 2 * covolume)


def _other_symbols(expression: ca.SX, but: ca.SX) -> ca.SX:
    others = [name for name in ca.symvar(expression) if not ca.depends_on(but, name)]
    return ca.vertcat(ca.SX(0, 1), *others)
