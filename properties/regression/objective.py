"""What the fit of one pair minimises: its misses of the measurements and of the prediction.

A miss is in units of its expected scatter. Measurements have a robust loss, so that a misprint or
a faulty paper pulls little. The prediction settles whatever the measurements leave open.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import expit, logit

from tearstream.properties.models.henry import WATER
from tearstream.properties.models.nrtl import NrtlPair
from tearstream.properties.models.pure_liquid import has_estimated_vapor_pressure
from tearstream.properties.regression.binary_liquid import LnGamma, grid, ln_gamma, model_of
from tearstream.properties.regression.evidence import (
    NEAR_CRITICAL,
    Evidence,
    Points,
    heat_of_mixing,
    one_liquid,
)

#: The expected scatter of ln P, of y, of ln x in a saturated liquid, and of a dilute ln gamma.
_SCATTER_P, _SCATTER_Y, _SCATTER_X, _SCATTER_GAMMA = 0.008, 0.012, 0.06, 0.08
#: And of ln of the relative volatility at an azeotrope.
_SCATTER_AZEOTROPE = 0.008
#: One paper's points share their faults, so they count as no more than about this many, and one
#: kind of measurement as no more than the second number.
_ONE_PAPER, _ONE_KIND = 15.0, 80.0
_MOST_POINTS = 240
#: Misses beyond this many scatters lose their pull.
_ROBUST = 2.0
_PRIOR_X = np.array([0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0])
_PRIOR_T = np.array([340.0, 230.0, 285.0, 395.0, 470.0])
#: theta's last two numbers correct ln Psat, so that its faults are not taken for the liquid's.
SIZE = 9


@dataclass(frozen=True)
class Term:
    """`misses` takes ln gamma at (`x`, `T`) and the sets of parameters that gave it."""

    x: np.ndarray
    T: np.ndarray
    misses: Callable[[np.ndarray, np.ndarray], np.ndarray]
    #: Of measurements only. The other terms are plain squares.
    weights: np.ndarray | None = None


def measured_terms(evidence: Evidence, theta: np.ndarray | None) -> list[Term]:
    """What changes slowly with the parameters is taken at `theta`, or guessed without one."""
    model = None if theta is None else partial(ln_gamma, theta)
    makers = _bubble_term, _solubility_term, _dilute_term, _heat_term, _azeotrope_term
    return [
        make(evidence, points[:: 1 + len(points) // _MOST_POINTS], model)
        for make, points in zip(
            makers, (*evidence.points.values(), evidence.azeotropes), strict=True
        )
        if len(points)
    ]


def _weights(at: Points) -> np.ndarray:
    _, paper, counts = np.unique(at.paper, return_inverse=True, return_counts=True)
    weights = np.minimum(1, (_ONE_PAPER / counts[paper]) ** 0.7)
    return weights * min(1, _ONE_KIND / weights.sum())


def _bubble_term(evidence: Evidence, at: Points, model: LnGamma | None) -> Term:
    x = one_liquid(model, at) if model else at.x1
    fractions, known = np.array([x, 1 - x]), np.isfinite(at.y1) & (x * (1 - x) > 0)
    y = x
    if evidence.has_dimers:
        y = evidence.boil(x, model, at, find_P=False)[1]
    ideal = (fractions * np.exp(evidence.ln_K_ideal(at.T, at.P, y)))[:, None]
    scatter = np.hypot(_SCATTER_P, 20 / at.P)

    def misses(found: np.ndarray, theta: np.ndarray) -> np.ndarray:
        parts = ideal * np.exp(found + theta.T[7:, :, None])
        total = parts[0] + parts[1]
        vapor = (parts[0] / total - at.y1)[:, known]
        return np.hstack([np.log(total) / scatter, vapor / _SCATTER_Y])

    weights = _weights(at)
    return Term(x, at.T, misses, np.r_[weights, weights[known] / 2])


def _solubility_term(evidence: Evidence, at: Points, model: LnGamma | None) -> Term:
    """A saturated liquid's tangent plane touches the Gibbs energy again on the far side.

    That needs neither the other liquid's composition nor parameters that already give two liquids.
    """
    own = logit(at.x1)
    toward = np.sign(evidence.critical_logit - own)[:, None]
    steps = np.r_[np.linspace(0, 4, 14), 4.6, 5.3, 6.2, 7.5, 10.0]
    far = expit(evidence.critical_logit + toward * (NEAR_CRITICAL + steps))
    count, ln_own = len(at), np.log([at.x1, 1 - at.x1])[:, None, :, None]
    fractions = np.array([far, 1 - far])[:, None]
    ln_ratio = np.log(fractions) - ln_own
    # How steeply ln (a1 / a2) rises at the measured liquid turns the distance into a miss in ln x.
    steepness = (np.abs(own - evidence.critical_logit) ** 2 / 8).clip(0.05, 1)
    if model:
        change = model(expit(own + 0.01), at.T) - model(at.x1, at.T)
        steepness = (1 + (change[0] - change[1]) / 0.01).clip(0.05, 1.5)
    solvent = np.where(toward[:, 0] < 0, at.x1, 1 - at.x1)
    scale = solvent / (steepness * _SCATTER_X)

    def misses(found: np.ndarray, theta: np.ndarray) -> np.ndarray:
        here, beside = found[..., :count], found[..., count : 2 * count]
        there = found[..., 2 * count :].reshape(2, len(theta), count, -1)
        distance = (fractions * (ln_ratio + there - here[..., None])).sum(axis=0)
        # A liquid deep inside a wider gap can have such a plane too, but is not stable.
        unstable = (1 + np.subtract(*(beside - here)) / 0.01).clip(max=0) / _SCATTER_X
        return np.hstack([(distance / np.abs(far - at.x1[:, None])).min(axis=-1) * scale, unstable])

    x, T = np.r_[at.x1, expit(own + 0.01), far.ravel()], np.r_[at.T, at.T, at.T.repeat(len(steps))]
    return Term(x, T, misses, np.tile(_weights(at), 2))


def _dilute_term(evidence: Evidence, at: Points, model: LnGamma | None) -> Term:
    def misses(found: np.ndarray, theta: np.ndarray) -> np.ndarray:
        return (np.where(at.x1 == 0, *found) - np.log(at.value)) / _SCATTER_GAMMA

    return Term(at.x1, at.T, misses, _weights(at))


def _heat_term(evidence: Evidence, at: Points, model: LnGamma | None) -> Term:
    scatter = 40 + 0.1 * np.quantile(np.abs(at.value), 0.8)

    def misses(found: np.ndarray, theta: np.ndarray) -> np.ndarray:
        slopes = found[..., : len(at)] - found[..., len(at) :]
        return (heat_of_mixing(slopes, at) - at.value) / scatter

    return Term(np.tile(at.x1, 2), np.r_[at.T + 0.5, at.T - 0.5], misses, _weights(at) / 3)


def _azeotrope_term(evidence: Evidence, at: Points, model: LnGamma | None) -> Term:
    """An azeotrope limits a column, so it counts for more than the points around it."""
    ideal = np.subtract(*evidence.ln_K_ideal(at.T, at.P, at.x1))

    def misses(found: np.ndarray, theta: np.ndarray) -> np.ndarray:
        return (ideal + np.subtract(*(found + theta.T[7:, :, None]))) / _SCATTER_AZEOTROPE

    return Term(at.x1, at.T, misses, np.full(len(at), 0.0 if len(evidence.points["lle"]) else 2.0))


def predicted_term(prediction: LnGamma) -> Term:
    """Loose on the level of ln gamma, which measurements correct, and firmer on its trend in T."""
    x, T = grid(_PRIOR_X, _PRIOR_T)
    wanted = prediction(x, T).reshape(2, 1, len(_PRIOR_T), -1)
    level = 0.15 + 0.08 * np.abs(wanted[:, :, :1])
    trend = (_PRIOR_T[1:, None] / _PRIOR_T[0] - 1) ** 2 * 20 + 0.25
    scatter = np.concatenate(
        [level, trend * level + 0.7 * np.abs(wanted - wanted[:, :, :1])[:, :, 1:]], 2
    )

    def misses(found: np.ndarray, theta: np.ndarray) -> np.ndarray:
        off = found.reshape(2, len(theta), len(_PRIOR_T), -1) - wanted
        off[:, :, 1:] -= off[:, :, :1]
        return (off / scatter).swapaxes(0, 1).reshape(len(theta), -1) / 2

    return Term(x, T, misses)


def regressed_term(pair: NrtlPair, T: np.ndarray, weight: float) -> Term:
    """A published regression counts as one more paper, on liquids that boil at `T`."""
    x = np.linspace(0.02, 0.98, len(T))
    wanted = model_of(pair)(x, T)[:, None]
    scatter = 0.012 / np.array([x, 1 - x])[:, None] ** 0.6 + 0.03 * np.abs(wanted)

    def misses(found: np.ndarray, theta: np.ndarray) -> np.ndarray:
        return np.hstack(list((found - wanted) / scatter))

    return Term(x, T, misses, np.full(2 * len(T), weight))


def plain_term(evidence: Evidence, alpha: float, alpha_scatter: float) -> Term:
    """Prefers small taus that fall as T rises, a usual alpha, and the product's own Psat."""
    centre, curves = alpha * np.eye(SIZE)[6], [2.0, 2.0]
    # tau12 mostly sets how the second component dissolves in the first, and tau21 the reverse.
    dilute = evidence.dilute_guess()[::-1].clip(0, 20)
    levels = 1.5 + dilute
    for k, fluid in enumerate(evidence.pair):
        if fluid.cas == WATER:
            # An oily solute's solubility in water passes through a minimum: a strong curvature.
            centre[3 * k + 2] = -2 * dilute[k]
            curves[k], curves[1 - k] = 3 + dilute[k] * 2 / 3, 3.0
    pressures = [
        0.2 if has_estimated_vapor_pressure(fluid) or abs(miss) > 0.04 else 1e-4
        for fluid, miss in zip(evidence.pair, evidence.pure_misses, strict=True)
    ]
    rows = np.diag(
        1 / np.array([*np.c_[levels, levels + 0.5, curves].ravel(), alpha_scatter, *pressures])
    )
    rows[[0, 3], [1, 4]] = -0.7 / (levels + 0.5)
    return Term(np.empty(0), np.empty(0), lambda _, theta: (theta - centre) @ rows)


def minimise(terms: list[Term], theta: np.ndarray, *, gentle: bool) -> tuple[np.ndarray, float]:
    """Levenberg and Marquardt's method, reweighted. A `gentle` loss finds its way from afar."""
    x, T = np.concatenate([t.x for t in terms]), np.concatenate([t.T for t in terms])
    edges = np.cumsum([0, *(len(term.x) for term in terms)])
    spans = list(zip(terms, edges, edges[1:], strict=False))
    nudges, damping = np.vstack([np.zeros(SIZE), 1e-6 * np.eye(SIZE)]), 1e-2

    def parts(sets: np.ndarray) -> list[np.ndarray]:
        found = ln_gamma(sets, x, T)
        return [term.misses(found[..., i:j], sets) for term, i, j in spans]

    sizes = [part.shape[1] for part in parts(theta[None])]
    robust = np.repeat([term.weights is not None for term in terms], sizes)
    weights = np.ones(len(robust))
    weights[robust] = np.concatenate([[], *(t.weights for t in terms if t.weights is not None)])

    def loss(misses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cost, and the weight of each square."""
        grown = 1 + (misses / _ROBUST) ** 2
        eased, pull = (2 * grown**0.5 - 2, grown**-0.5) if gentle else (np.log(grown), 1 / grown)
        costs = np.where(robust, _ROBUST**2 * eased, misses**2)
        return costs @ weights, np.where(robust, pull, 1) * weights

    cost: Any = np.inf
    for _ in range(40):
        misses = np.hstack(parts(theta + nudges))
        (cost, pull), slopes = loss(misses[0]), (misses[1:] - misses[0]) / 1e-6
        normal, gradient = (slopes * pull) @ slopes.T, (slopes * pull) @ misses[0]
        dampings = damping * np.array([0.01, 0.1, 1.0, 30.0, 1e3])
        damped = normal + dampings[:, None, None] * np.diag(1e-9 + np.diag(normal))
        trials = theta - np.linalg.solve(damped, gradient[:, None])[..., 0]
        trials[:, 6] = trials[:, 6].clip(0.1, 0.7)
        costs = np.nan_to_num(loss(np.hstack(parts(trials)))[0], nan=np.inf)
        best = costs.argmin()
        gain = cost - costs[best]
        if gain > 0:
            theta, cost, damping = trials[best], costs[best], max(dampings[best], 1e-6)
        if not gain > 0.005 + 3e-4 * cost:
            break
    return theta, float(np.nan_to_num(cost, nan=np.inf))
