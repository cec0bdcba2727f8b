"""The parameters of one pair in a cubic, and the pair's mixing rule for fitting them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import casadi as ca
import numpy as np
from scipy.optimize import leastsq

from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.components.component import Component
from tearstream.properties.models.alpha import Attraction
from tearstream.properties.models.cubic_constants import default_attraction
from tearstream.properties.models.cubic_form import CubicForm
from tearstream.properties.models.mixing import (
    HuronVidalMixing,
    Interactions,
    Mixing,
    QuadraticMixing,
)
from tearstream.properties.models.tracing import Expression, Symbol, Vector, node_of, symbols

#: How many terms `Interactions` has.
_TERMS = 5


@dataclass(frozen=True)
class CubicPair:
    """The first terms of `Interactions`, for the first fluid beside the second and the reverse."""

    source: str
    k12: tuple[float, ...] = ()
    k21: tuple[float, ...] = ()
    nonrandomness: float = 0.0

    @classmethod
    def of(cls, source: str, given: Iterable[float]) -> "CubicPair":
        """From the terms of one kij, or from seven numbers as `values` gives them."""
        values = tuple(map(float, given))
        if len(values) == 7:
            return cls(source, values[:3], values[3:6], values[6])
        return cls(source, values, values)

    @property
    def terms(self) -> list[tuple[float, ...]]:
        """All of them, of k12 and of k21."""
        return [k + (0.0,) * (_TERMS - len(k)) for k in (self.k12, self.k21)]

    @property
    def values(self) -> np.ndarray:
        """The three terms in warmth of k12 and of k21, and the nonrandomness."""
        return np.append(np.array(self.terms)[:, :3], self.nonrandomness)

    @property
    def is_quadratic(self) -> bool:
        return self.k12 == self.k21 and not self.nonrandomness

    def reversed(self) -> "CubicPair":
        return CubicPair(self.source, self.k21, self.k12, self.nonrandomness)


def pair_mixing(
    form: CubicForm, fluids: Sequence[Component], root_a: Attraction, pairs: Sequence[CubicPair]
) -> Mixing:
    """The simplest rule that takes these pairs, which are in the order of `combinations`."""
    count, b = len(fluids), form.covolumes(fluids)
    terms, nonrandomness = np.zeros((_TERMS, count, count)), np.zeros((count, count))
    for (i, j), pair in zip(combinations(range(count), 2), pairs, strict=True):
        terms[:, i, j], terms[:, j, i] = pair.terms
        nonrandomness[i, j] = nonrandomness[j, i] = pair.nonrandomness
    kij = Interactions.of(*terms)
    if kij is None or all(pair.is_quadratic for pair in pairs):
        return QuadraticMixing(root_a, b, kij)
    return HuronVidalMixing(root_a, b, kij, nonrandomness, form.close_packed)


@dataclass(eq=False)
class _Known(Attraction):
    values: Vector

    def __call__(self, T: Expression) -> Vector:
        return self.values


def binary_mixing(form: CubicForm, pure: ca.SX, values: ca.SX) -> HuronVidalMixing:
    """Of symbols: a column of `pure_constants`, and `CubicPair.values`."""
    (root_a, b), (*k, alpha) = symbols(pure).reshape(2, 2), symbols(values)
    terms = [np.array([[0.0, k12], [k21, 0.0]]) for k12, k21 in zip(k[:3], k[3:], strict=True)]
    nonrandomness = np.array([[0.0, alpha], [alpha, 0.0]])
    kij = Interactions(*terms)
    return HuronVidalMixing(_Known(root_a), b, kij, nonrandomness, form.close_packed)


def pure_constants(form: CubicForm, pair: Sequence[Component], T: np.ndarray) -> np.ndarray:
    """A column for each T, with both fluids' sqrt(a) and then their b."""
    b = np.tile(form.covolumes(pair), (len(T), 1))
    return np.hstack([default_attraction(form, pair)(T[:, None]), b]).T


class BinaryGrid:
    """The reduced attraction a / (b R T) of a pair, over some temperatures and mole fractions."""

    def __init__(
        self, form: CubicForm, pair: Sequence[Component], T: Sequence[float], x: Sequence[float]
    ) -> None:
        self.x, self.T = (grid.ravel() for grid in np.meshgrid(x, T))
        self.fractions = np.array([self.x, 1 - self.x])
        pure = pure_constants(form, pair, self.T)
        #: Of each pure fluid.
        self.reduced = pure[:2] ** 2 / (pure[2:] * R * self.T)
        #: The excess Gibbs energy over RT that sizes alone give, with its sign turned.
        self.sizes = (self.fractions * np.log((self.fractions * pure[2:]).sum(0) / pure[2:])).sum(0)
        self._points = np.vstack([self.T, self.x, pure]).T.copy()
        self._values, self._out = np.zeros(7), np.zeros((len(self.x), 8))
        self._function = _excess_function(form, len(self.x))
        self._buffer, self._run = self._function.buffer()
        self._buffer.set_arg(0, self._points.ravel().data)
        self._buffer.set_arg(1, self._values.data)
        self._buffer.set_res(0, self._out.ravel().data)

    def excess(self, values: np.ndarray) -> np.ndarray:
        """Rows of the excess in reduced attraction over x1 x2, and then its slopes by `values`."""
        self._values[:] = values
        self._run()
        return self._out.copy()

    def matched(self, wanted: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The `CubicPair.values` that come nearest to the wanted `excess`."""
        # Similar molecules leave most values free, so small and steady ones are preferred.
        restraint = np.diag([0.02, 0.1, 0.3, 0.02, 0.1, 0.3, 0.3])
        plain = np.array([0, 0, 0, 0, 0, 0, 0.2])

        def misses(values: np.ndarray) -> np.ndarray:
            own = weights * (self.excess(values)[:, 0] - wanted)
            return np.nan_to_num(np.append(own, restraint @ (values - plain)), nan=1e6)

        def slopes(values: np.ndarray) -> np.ndarray:
            return np.vstack([weights[:, None] * self.excess(values)[:, 1:], restraint])

        fits = []
        for k, alpha in ((0.0, 0.05), (0.0, 0.3), (0.6, 0.15)):
            start = np.array([k, 0, 0, k, 0, 0, alpha])
            with np.errstate(all="ignore"):
                found, *_ = leastsq(misses, start, Dfun=slopes, full_output=True, maxfev=80)
                fits.append((np.linalg.norm(misses(found)), found))
        return np.array(min(fits, key=lambda fit: fit[0] + (fit[1][6] < 0))[1])


@cache
def _excess_function(form: CubicForm, count: int) -> ca.Function:
    point, values = ca.SX.sym("point", 6), ca.SX.sym("values", 7)
    T, x = Symbol(point[0]), Symbol(point[1])
    mixing, n = binary_mixing(form, point[2:], values), np.array([x, 1 - x])
    attraction, covolume = mixing(T, n)
    excess = attraction / covolume - n @ (mixing.root_a(T) ** 2 / mixing.b)
    scaled = node_of(excess / (R * T * x * (1 - x)))
    both = ca.densify(ca.vertcat(scaled, ca.gradient(scaled, values)))
    one = ca.Function("excess", [point, values], [both], {"cse": True})
    return one.map(count, [False, True], [False])
