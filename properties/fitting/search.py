"""The least-squares search for the parameters, and their covariance."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit

from tearstream.core.errors import InputError
from tearstream.properties.fitting.table import Points
from tearstream.properties.fitting.unknowns import Fugacities, Unknowns
from tearstream.solvers.system import Array

#: A miss of 0.005 in y counts as one of 1 % in pressure.
_VAPOR_WEIGHT = 2.0
#: Holds a parameter that the data leave free near zero, and moves no other.
_RESTRAINT = 1e-4
#: No measurement is better than this, in ln P, however well it is fitted.
_LEAST_SCATTER = 1e-3
_SUBSTITUTIONS, _SEARCHES = 8, 3
_UNUSABLE = 30.0


class Solution(NamedTuple):
    scaled: Array
    covariance: Array
    #: The measured values less the parameters.
    freedom: int


def search(unknowns: Unknowns) -> Solution:
    points = unknowns.points
    count = int(_counted(points).sum())

    def residuals(scaled: Array) -> Array:
        try:
            with np.errstate(all="ignore"):
                misses = _misses(points, unknowns.fugacities(scaled))
        except InputError:  # beyond what the package accepts
            misses = np.full(count, _UNUSABLE)
        misses = np.nan_to_num(misses, nan=_UNUSABLE).clip(-_UNUSABLE, _UNUSABLE)
        return np.r_[misses, _RESTRAINT * scaled]

    starts = sorted(unknowns.starts(), key=lambda start: np.linalg.norm(residuals(start)))
    searches = [
        least_squares(
            lambda step, start=start: residuals(start + step), 0 * start, ftol=1e-6, max_nfev=40
        )
        for start in starts[: _SEARCHES if len(starts) > 10 else 1]
    ]
    start, best = min(zip(starts, searches, strict=False), key=lambda each: each[1].cost)
    freedom, slopes = count - len(start), best.jac[:count]
    variance = max(np.sum(best.fun[:count] ** 2) / max(freedom, 1), _LEAST_SCATTER**2)
    covariance = variance * np.linalg.inv(slopes.T @ slopes + 1e-12 * np.eye(len(start)))
    return Solution(start + best.x, covariance, freedom)


def _counted(points: Points) -> np.ndarray:
    """A point gives two misses if both of its phases were measured. A pure fluid gives none."""
    first = np.where(np.isnan(points.x), points.y, points.x)
    has_both = ~np.isnan(points.x + np.fmax(points.y, points.x_other))
    return np.array([np.ones_like(has_both), has_both]) & (first > 0) & (first < 1)


def _misses(points: Points, ln_phi: Fugacities) -> Array:
    """A measured phase is on the verge of forming another, so that other lies on its tangent
    plane. The distance is the miss in ln P, or in ln x of a solute."""
    is_dew, is_tie = np.isnan(points.x), ~np.isnan(points.x_other)
    x, into_vapor = _inside(np.where(is_dew, points.y, points.x)), ~is_dew & ~points.split
    ln_f = np.log([x, 1 - x]) + ln_phi(x, is_dew)
    w = np.where(points.split, x < 0.5, np.where(is_dew, 0.5, expit(ln_f[0] - ln_f[1])))
    w = np.where(into_vapor & ~np.isnan(points.y), points.y, w)
    for _ in range(_SUBSTITUTIONS):
        # A second liquid is held apart from the first, or a model with no gap would fit.
        apart = np.where(x < 0.5, np.maximum(w, x + 0.15), np.minimum(w, x - 0.15))
        at = _inside(np.where(is_tie, points.x_other, np.where(points.split, apart, w)))
        ln_w = ln_f - ln_phi(at, into_vapor)
        before, w = w, expit(ln_w[0] - ln_w[1])
        if np.abs(w - before).max() < 1e-12:
            break
    gaps = np.log([at, 1 - at]) - ln_w
    distance = at * gaps[0] + (1 - at) * gaps[1]
    misses = np.where(is_tie, gaps, [distance, _VAPOR_WEIGHT * (w - points.y)])
    return misses[_counted(points)]


def _inside(x: Array) -> Array:
    return x.clip(1e-14, 1 - 1e-14)
