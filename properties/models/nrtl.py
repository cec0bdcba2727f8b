"""The NRTL equation, and its parameters for a pair: the user's, stored, or fitted to UNIFAC."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import casadi as ca
import numpy as np
from scipy.optimize import least_squares

from tearstream.core import quantities as q
from tearstream.core.errors import InputError, suggest
from tearstream.properties.components.component import Component
from tearstream.properties.models.excess import ExcessModel, ln_gamma_function
from tearstream.properties.models.pure_liquid import LIQUID_RANGE, held_within
from tearstream.properties.models.tracing import Expression, Vector, node_of, symbols
from tearstream.properties.models.unifac import Groups, UnifacSolution, groups_of
from tearstream.properties.parameters.stored import stored_table

_A = replace(q.NUMBER, example="-0.8", low=-100.0, high=100.0)
_B = replace(q.NUMBER, example="625", low=-3e4, high=3e4)
_ALPHA = replace(q.NUMBER, example="0.3", low=-1.0, high=1.0)
_KINDS = {"a12": _A, "a21": _A, "b12": _B, "b21": _B, "alpha": _ALPHA}
#: ln gamma of about 30 is far beyond any measured, and a sign of parameters in other units.
_LARGEST_TAU = 30.0
_INSIDE = np.linspace(0.01, 0.99, 50)


@dataclass(frozen=True)
class NrtlPair:
    """tau12 = a12 + b12 / T, with T in K, and G12 = exp(-alpha tau12)."""

    a12: float = 0.0
    a21: float = 0.0
    b12: float = 0.0
    b21: float = 0.0
    alpha: float = 0.3

    def reversed(self) -> "NrtlPair":
        return NrtlPair(self.a21, self.a12, self.b21, self.b12, self.alpha)

    def splits_at(self, T: float) -> bool:
        """Whether some mixture of the two forms two liquids."""
        tau12, tau21 = self.a12 + self.b12 / T, self.a21 + self.b21 / T
        return _splits(_ln_gamma(_INSIDE, tau12, tau21, self.alpha))


@dataclass(frozen=True)
class NrtlSolution(ExcessModel):
    #: The positions of two components, and their parameters. Other pairs are ideal.
    pairs: tuple[tuple[int, int, NrtlPair], ...]

    def excess_gibbs(self, T: Expression, n: Vector) -> Expression:
        size, per_T = len(n), 1 / held_within(T, *LIQUID_RANGE)
        tau, G = np.zeros((size, size), dtype=object), np.ones((size, size), dtype=object)
        for i, j, pair in self.pairs:
            tau[i, j], tau[j, i] = pair.a12 + pair.b12 * per_T, pair.a21 + pair.b21 * per_T
            G[i, j], G[j, i] = np.exp(-pair.alpha * tau[i, j]), np.exp(-pair.alpha * tau[j, i])
        return _excess_gibbs(n, tau, G)


def _excess_gibbs(n: Vector, tau: Vector, G: Vector) -> Expression:
    return n @ (n @ (tau * G) / (n @ G))


def read_pair(given: Any, where: str) -> NrtlPair:
    if not isinstance(given, Mapping):
        raise InputError(
            f"{where} are {given!r}. Write them like {{'b12': -29.2, 'b21': 624.9, 'alpha': 0.3}}."
        )
    for key in given.keys() - _KINDS.keys():
        raise InputError(f"{where} have no {key!r}. {suggest(key, _KINDS)}")
    pair = NrtlPair(**{k: q.to_si(v, _KINDS[k], f"{where}: {k}") for k, v in given.items()})
    tau = max(pair.a12 + pair.b12 / 330, pair.a21 + pair.b21 / 330, key=abs)
    if abs(tau) > _LARGEST_TAU:
        raise InputError(
            f"{where} give a tau of {tau:.3g} at 330 K, which no liquid has. Give b12 and b21 in "
            "K: divide J/mol by 8.314, or cal/mol by 1.987."
        )
    return pair


def stored_pair(first: Component, second: Component) -> NrtlPair | None:
    table = stored_table("nrtl")
    if row := table.get(first.cas or "", {}).get(second.cas):
        return NrtlPair(0.0, 0.0, *row)
    if row := table.get(second.cas or "", {}).get(first.cas):
        return NrtlPair(0.0, 0.0, *row).reversed()
    return None


def pair_from_unifac(first: Component, second: Component) -> NrtlPair:
    """Fitted at 25 degC and near the boiling points, with most weight on infinite dilution."""
    one, other = groups_of(first), groups_of(second)
    hot = min(max((first.Tb + second.Tb) / 2, 350.0), 425.0)
    return _fit(one, other, hot) if one <= other else _fit(other, one, hot).reversed()


def unifac_ln_gamma(one: Groups, other: Groups, x: Any, T: Any) -> np.ndarray:
    """Two rows, with a column for each mole fraction `x` of the first and its temperature."""
    fractions = np.array([x, 1 - np.asarray(x)]).reshape(2, -1)
    return np.array(_binary(one, other)(np.atleast_2d(T), fractions))


@lru_cache(maxsize=4096)
def _binary(one: Groups, other: Groups) -> ca.Function:
    return ln_gamma_function(UnifacSolution((one, other)), 2)


@lru_cache(maxsize=4096)
def _fit(one: Groups, other: Groups, hot: float) -> NrtlPair:
    cold = q.REFERENCE_TEMPERATURE
    x, T = (grid.ravel() for grid in np.meshgrid(np.linspace(0, 1, 11), [cold, hot]))
    wanted = unifac_ln_gamma(one, other, x, T)
    splits = _splits(unifac_ln_gamma(one, other, _INSIDE, 0 * _INSIDE + hot))
    # Liquids that do not mix exist only near the two ends.
    weights = np.where(x * (1 - x) == 0, 30.0 if splits else 3.0, 1.0)

    def misses(taus: np.ndarray, alpha: float) -> np.ndarray:
        tau12, tau21 = np.repeat(taus.reshape(2, 2), 11, axis=1)
        # Near an ideal solution only the sum of the taus matters: prefer small and steady ones.
        restraint = np.r_[0.005 * taus, 0.05 * (taus[::2] - taus[1::2])]
        return np.r_[(weights * (_ln_gamma(x, tau12, tau21, alpha) - wanted)).ravel(), restraint]

    start = np.r_[wanted[1, [10, 21]], wanted[0, [0, 11]]] / 2
    # Within Renon and Prausnitz's range, a larger alpha keeps miscible liquids from parting.
    for alpha in (0.2,) if splits else (0.3, 0.4, 0.47):
        taus = least_squares(misses, start, method="lm", args=(alpha,)).x.reshape(2, 2)
        b = (taus[:, 0] - taus[:, 1]) / (1 / cold - 1 / hot)
        pair = NrtlPair(*np.r_[taus[:, 0] - b / cold, b, alpha].tolist())
        if not pair.splits_at(hot):
            break
    return pair


def _ln_gamma(x: np.ndarray, tau12: Any, tau21: Any, alpha: float) -> np.ndarray:
    """Of one pair, with a column for each mole fraction of the first."""
    return np.array(_pair_function()(np.array(np.broadcast_arrays(x, 1 - x, tau12, tau21, alpha))))


@cache
def _pair_function() -> ca.Function:
    point = ca.SX.sym("point", 5)
    *n, tau12, tau21, alpha = symbols(point)
    tau = np.array([[0, tau12], [tau21, 0]])
    G = np.array([[1, np.exp(-alpha * tau12)], [np.exp(-alpha * tau21), 1]])
    energy = node_of(_excess_gibbs(np.array(n), tau, G))
    return ca.Function("pair", [point], [ca.gradient(energy, point)[:2]])


def _splits(ln_gamma: np.ndarray) -> bool:
    """Whether an activity, given over `_INSIDE`, anywhere falls as its mole fraction rises."""
    return bool((np.diff(ln_gamma[0] + np.log(_INSIDE)) < 0).any())
