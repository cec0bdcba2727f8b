"""A cubic's errors on one pair's measurements, with their slopes by the pair's parameters."""

from collections.abc import Sequence
from functools import cache, partial

import casadi as ca
import numpy as np
import pandas as pd
from scipy.special import expit, logit

from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.components.component import Component
from tearstream.properties.models.cubic import Cubic, CubicForm
from tearstream.properties.models.cubic_pair import binary_mixing, pure_constants
from tearstream.properties.models.tracing import Symbol, node_of, per_mole, symbols

#: The error of a point that the model has no such equilibrium for, and of one near a critical
#: point. Many of those are dew points, and a fit that reached for them would spoil the others.
FAILED, _FAILED_NEAR_CRITICAL = 1.0, 0.15
#: The rows of `Points.errors`.
MAIN, OTHER_PHASE, BEYOND_CRITICAL, UNSTABLE = range(4)


class Points:
    """`table` has T, P, x1, y1, `by_solubility` and `other_is_liquid`.

    A point is solved for its bubble pressure, or `by_solubility` for x1 at its pressure. The
    unknowns are the change in ln P or in the logit of x1, and the logit of the other phase's y1.
    """

    def __init__(self, form: CubicForm, pair: Sequence[Component], table: pd.DataFrame) -> None:
        self.table, self._functions = table, _functions(form)
        T, P, x, y = (table[name].to_numpy(float) for name in ("T", "P", "x1", "y1"))
        self.by_solubility = table.by_solubility.to_numpy(bool)
        root = np.where(table.other_is_liquid, -1.0, 1.0)
        own = [T, np.log(P), logit(x), self.by_solubility, root]
        self._points = np.vstack([*own, pure_constants(form, pair, T)]).T.copy()
        self._y = np.where((y > 0) & (y < 1), logit(y.clip(1e-12, 1 - 1e-12)), np.nan)
        first, second = (np.log(c.Pc) + 5.373 * (1 + c.omega) * (1 - c.Tc / T) for c in pair)
        other = np.where(self.by_solubility, -4 * np.sign(logit(x)), logit(x) + first - second)
        self._cold = np.c_[np.where(self.by_solubility, 0.0, -0.4), other]
        self._warm = np.full(self._cold.shape, np.nan)
        light = min(pair, key=lambda fluid: fluid.Tc)
        is_rich = (x if light is pair[0] else 1 - x) > 0.7
        self.near_critical = is_rich & (T > 0.98 * light.Tc) & (P > 0.8 * light.Pc)
        self.near_critical &= ~self.by_solubility
        #: Which points the last call of `errors` found an equilibrium for.
        self.solved = np.ones(len(T), bool)

    def errors(self, values: np.ndarray, *, retry: bool = True) -> np.ndarray:
        """By point, by the rows above, and then the error and its slopes by `CubicPair.values`.

        Without `retry`, a point that has never been solved gets no new start.
        """
        found = np.full((len(self._warm), 35), np.nan)
        for cold, starts in enumerate((self._warm, self._cold)):
            wanted = np.isfinite((starts if retry else self._warm)[:, 0])
            rows = np.flatnonzero(wanted & ~(found[:, 2] > 0))
            if len(rows):
                found[rows] = _each(self._functions[cold], starts[rows], self._points[rows], values)
        solved = self.solved = (found[:, 2] > 0) & np.isfinite(found).all(axis=1)
        self._warm[solved] = found[solved, :2]
        errors = np.where(solved[:, None], found[:, 3:], 0.0).reshape(-1, 4, 8)
        errors[~solved, MAIN, 0] = np.where(self.near_critical, _FAILED_NEAR_CRITICAL, FAILED)[
            ~solved
        ]
        # A solubility is judged by its ratio, and a vapour by its mole fraction.
        errors[:, OTHER_PHASE, 0] -= self._y
        y = expit(self._y)
        errors[:, OTHER_PHASE] *= np.where(self.by_solubility, 0.4, y * (1 - y))[:, None]
        errors[~solved | np.isnan(y), OTHER_PHASE] = 0.0
        return errors

    def halfway(self) -> np.ndarray:
        """Each point's x1 midway between its two phases, as they were last solved."""
        own = self._points[:, 2] + self.by_solubility * self._warm[:, 0]
        return np.array(expit(own) + expit(self._warm[:, 1])) / 2


def _each(
    one: ca.Function, starts: np.ndarray, points: np.ndarray, values: np.ndarray
) -> np.ndarray:
    results, values = np.zeros((len(points), one.nnz_out(0))), np.array(values, dtype=float)
    mapped = _mapped(one, len(points))
    buffer, run = mapped.buffer()
    for index, array in enumerate((starts, points, values)):
        buffer.set_arg(index, array.ravel().data)
    buffer.set_res(0, results.ravel().data)
    run()
    return results


@cache
def _mapped(one: ca.Function, count: int) -> ca.Function:
    return one.map(count, [False, False, True], [False])


@cache
def _functions(form: CubicForm) -> tuple[ca.Function, ca.Function]:
    """(start, point, values) -> unknowns, success and errors, from a warm start and a cold one."""
    u, point, values = ca.SX.sym("u", 2), ca.SX.sym("point", 9), ca.SX.sym("values", 7)
    T, ln_P, measured, by_solubility, root = ca.vertsplit(point[:5])
    model = Cubic(form, binary_mixing(form, point[5:], values))
    P, own = ca.exp(ln_P + (1 - by_solubility) * u[0]), measured + by_solubility * u[0]

    def phase(position: ca.SX, side: ca.SX) -> tuple[ca.SX, ca.SX, ca.SX]:
        """Mole fractions, ln (x phi) and ln of the packing."""
        x, V, n = (
            1 / (1 + ca.exp(ca.vertcat(-position, position))),
            ca.SX.sym("V"),
            ca.SX.sym("n", 2),
        )
        helmholtz = partial(model.helmholtz, Symbol(T), Symbol(V))
        _, ln_phi = per_mole(helmholtz, n, less=ca.log(P * V / (R * T)))
        volume = node_of(model.volume(Symbol(T), Symbol(P), symbols(x), Symbol(side)))
        ln_phi = ca.substitute(ln_phi, ca.vertcat(V, n), ca.vertcat(volume, x))
        return x, ca.log(x) + ln_phi, ca.log(node_of(model.covolume(T, symbols(x))) / volume)

    def slopes(expression: ca.SX, by: ca.SX) -> ca.SX:
        """In forward mode, which keeps the unused branches of Cardano's formula out."""
        return ca.jtimes(expression, by, ca.SX.eye(by.numel()))

    (_, liquid, dense), (y, other, light) = phase(own, ca.SX(-1)), phase(u[1], root)
    gaps = ca.cse(liquid - other)
    jacobian = slopes(gaps, u)
    step = -ca.solve(jacobian, gaps)
    step /= ca.fmax(1, ca.fmax(ca.fabs(step[0]) / (0.3 + 2 * by_solubility), ca.fabs(step[1]) / 2))
    level = (1 - by_solubility) * ca.log(ca.dot(y, ca.exp(gaps)))
    substitution = ca.vertcat(ca.fmin(level, 0.3), (root > 0) * (gaps[0] - gaps[1]))

    position = ca.SX.sym("position")
    ln_f = phase(position, ca.SX(-1))[1]
    stiffness = ca.substitute(slopes(ln_f[0] - ln_f[1], position), position, own)
    boils = 1 - by_solubility
    penalties = boils * ca.fmin(ca.vertcat(dense - light - 0.05, stiffness - 0.003), 0)
    errors = ca.vertcat(u, penalties)
    moves = -ca.solve(jacobian, slopes(gaps, values))
    total = slopes(errors, values) + slopes(errors, u) @ moves
    solved = (ca.norm_inf(gaps) < 1e-4) * (ca.fabs(u[1] - own) + ca.fabs(dense - light) > 0.03)
    solved *= ca.norm_inf(step) < 2e-3
    report = ca.vertcat(u, solved, ca.vec(ca.horzcat(errors, total).T))
    newton, substitute, finish = (
        ca.Function("step", [u, point, values], [ca.densify(output)], {"cse": True})
        for output in (u + step, u + substitution, report)
    )

    def chain(steps: list[ca.Function]) -> ca.Function:
        at = u
        for each in steps:
            at = each(at, point, values)
        return ca.Function("solve", [u, point, values], [at], {"cse": True})

    return chain([*[newton] * 3, finish]), chain([*[substitute] * 10, *[newton] * 7, finish])
