"""The UNIQUAC and Wilson equations, and their parameters for a pair."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import casadi as ca
import numpy as np
from scipy.optimize import least_squares
from scipy.spatial import ConvexHull

from tearstream.core import quantities as q
from tearstream.core.errors import InputError, suggest
from tearstream.properties.models.excess import ExcessModel, ln_gamma_function
from tearstream.properties.models.pure_liquid import LIQUID_RANGE, held_within
from tearstream.properties.models.tracing import Expression, Vector, node_of, symbols
from tearstream.properties.models.unifac import combinatorial

_KEYS = tuple(letter + order for letter in "abcde" for order in ("12", "21"))
_NUMBER = replace(q.NUMBER, example="-120")
#: A factor whose logarithm is beyond this is a sign of parameters in other units.
_LARGEST = 30.0
#: Mole fractions that reach far enough to find the solubility of an oil in water.
_GRID = 1 / (1 + np.exp(-np.sinh(np.linspace(-3.75, 3.75, 301))))
_MATCHED = np.linspace(0, 1, 11)
#: (n, factors) -> G / RT.
Energy = Callable[[Vector, Vector], Expression]


@dataclass(frozen=True)
class FactorPair:
    """Each way, the a to e of ln(factor) = a + b / T + c ln T + d T + e / T^2, with T in K."""

    forward: tuple[float, ...]
    backward: tuple[float, ...]

    def reversed(self) -> "FactorPair":
        return FactorPair(self.backward, self.forward)

    def logarithms(self, T: Expression) -> list[Expression]:
        terms = 1.0, 1 / T, np.log(T), T, 1 / (T * T)
        rows = self.forward, self.backward
        return [sum(c * term for c, term in zip(row, terms, strict=False) if c) for row in rows]

    def as_given(self) -> dict[str, float]:
        """Without those of the rarer terms that are zero."""
        values = [c for both in zip(self.forward, self.backward, strict=True) for c in both]
        return {key: c for key, c in zip(_KEYS, values, strict=False) if c or key[0] in "ab"}


def read_factor_pair(given: Mapping[str, Any], where: str) -> FactorPair:
    if not isinstance(given, Mapping):
        raise InputError(f"{where} are {given!r}. Write them like {{'b12': -87.5, 'b21': -55.3}}.")
    for key in given.keys() - set(_KEYS):
        raise InputError(f"{where} have no {key!r}. {suggest(key, _KEYS)}")
    values = [q.to_si(given.get(key, 0.0), _NUMBER, f"{where}: {key}") for key in _KEYS]
    pair = FactorPair(tuple(values[::2]), tuple(values[1::2]))
    if abs(largest := max(pair.logarithms(330.0), key=abs)) > _LARGEST:
        raise InputError(
            f"{where} give a factor of exp({largest:.3g}) at 330 K, which no liquid has. Give b12 "
            "and b21 in K: divide an energy in J/mol by -8.314, or in cal/mol by -1.987."
        )
    return pair


class Size(NamedTuple):
    """UNIQUAC's volume, area, and area in the residual part."""

    r: float
    q: float
    q_residual: float


@dataclass(frozen=True)
class Uniquac:
    sizes: tuple[Size, ...]

    def __call__(self, n: Vector, tau: Vector) -> Expression:
        r, area, residual_area = np.array(self.sizes).T
        surface = n * residual_area
        return combinatorial(n, r, area) - surface @ np.log(surface @ tau / (n @ residual_area))


def wilson(n: Vector, factors: Vector) -> Expression:
    return -(n @ np.log(factors @ n / n.sum()))


@dataclass(frozen=True)
class LocalComposition(ExcessModel):
    energy: Energy
    #: The positions of two components, and their parameters.
    pairs: tuple[tuple[int, int, FactorPair], ...]

    def excess_gibbs(self, T: Expression, n: Vector) -> Expression:
        factors, held = np.ones((len(n), len(n)), dtype=object), held_within(T, *LIQUID_RANGE)
        for i, j, pair in self.pairs:
            factors[i, j], factors[j, i] = map(np.exp, pair.logarithms(held))
        return self.energy(n, factors)


def matched_pair(energy: Energy, model: ExcessModel, cold: float, hot: float) -> FactorPair:
    """The a and b that best give another model's binary, from one temperature to the other.

    Where that forms two liquids, the match is of their compositions and of what lies outside.
    """
    point = ca.SX.sym("point", 4)
    *n, forward, backward = symbols(point)
    factors = np.array([[1, np.exp(forward)], [np.exp(backward), 1]])
    slopes = ca.gradient(node_of(energy(np.array(n), factors)), point)[:2]
    own, other = ca.Function("pair", [point], [slopes]), ln_gamma_function(model, 2)
    inside, cases = np.linspace(0.02, 0.98, 13), []
    for T in (cold, 2 / (1 / cold + 1 / hot), hot):
        ends = _two_liquids(other(T, np.array([_GRID, 1 - _GRID])).full())
        if ends:
            outside = np.linspace(0, 1, 3)
            x = np.r_[outside * ends[0], 1 - outside[::-1] * (1 - ends[1])]
        else:
            x = _MATCHED
        warmth = (1 / T - 1 / cold) / (1 / hot - 1 / cold)
        cases.append((warmth, bool(ends), x, other(T, np.array([x, 1 - x])).full()))

    def misses(values: np.ndarray) -> np.ndarray:
        # Near an ideal solution the two factors are hardly told apart: prefer small, steady ones.
        rows = [0.003 * values, 0.02 * (values[2:] - values[:2])]
        for warmth, splits, x, wanted in cases:
            at = np.r_[x, inside]
            now = ((1 - warmth) * values[:2] + warmth * values[2:]).clip(-_LARGEST, _LARGEST)
            ln_gamma = own(np.array(np.broadcast_arrays(at, 1 - at, *now))).full()
            miss = ln_gamma[:, : len(x)] - wanted
            # An error counts as it would in a pressure, but still counts at infinite dilution.
            rows.append((miss * (0.3 + np.array([x, 1 - x]))).ravel())
            if splits and energy is not wilson:
                rows.append(5 * (miss[:, 2] - miss[:, 3]))
            if not splits:
                rises = np.diff(ln_gamma[0, len(x) :] + np.log(inside))
                rows.append(30 * np.minimum(rises - 0.001, 0))
        return np.concatenate(rows)

    starts = ([0.0, 0.0], [-1.0, 0.3], [0.3, -1.0])
    fits = [least_squares(misses, start * 2, method="lm", max_nfev=200) for start in starts]
    at_cold, at_hot = min(fits, key=lambda fit: fit.cost).x.reshape(2, 2)
    b = (at_cold - at_hot) / (1 / cold - 1 / hot)
    return FactorPair(*map(tuple, np.c_[at_cold - b / cold, b].tolist()))


def _two_liquids(ln_gamma: np.ndarray) -> tuple[float, float] | None:
    """The ends of the widest gap in the hull of the Gibbs energy of mixing, given over `_GRID`."""
    x = np.array([_GRID, 1 - _GRID])
    ln_activity = np.log(x) + ln_gamma
    if (np.diff(ln_activity[0] - ln_activity[1]) > 0).all():
        return None
    points = np.r_[np.c_[_GRID, (x * ln_activity).sum(axis=0)], [[0, 50], [1, 50]]]
    stable = _GRID[sorted(k for k in ConvexHull(points).vertices if k < len(_GRID))]
    stable = np.r_[_GRID[0], stable, _GRID[-1]]
    widest = int(np.diff(stable).argmax())
    return float(stable[widest]), float(stable[widest + 1])
