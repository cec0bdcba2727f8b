"""NRTL for one pair in plain numpy, for many sets of parameters and many points at once.

The last axis of `theta` holds three numbers for tau12, three for tau21, and alpha. Each tau is its
value at `T_MID`, plus a slope in 1 / T, plus a curvature, for those are nearly independent.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import expit

from tearstream.properties.models.nrtl import NrtlPair

T_MID = 330.0
#: (x1, T) -> ln gamma, with the two components on the first axis.
LnGamma = Callable[[np.ndarray, np.ndarray], np.ndarray]
#: Values of ln (x1 / x2) on which stability is judged.
LOGITS = np.linspace(-6.0, 6.0, 25)


def taus(theta: np.ndarray, T: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    u = T_MID / T - 1
    terms = np.array([np.ones_like(u), u, u + np.log(T / T_MID)])
    return theta[..., :3] @ terms, theta[..., 3:6] @ terms


def ln_gamma(theta: np.ndarray, x: np.ndarray, T: np.ndarray) -> np.ndarray:
    """The axes are the component, any sets of parameters, and the point."""
    (tau12, tau21), alpha = taus(theta, T), theta[..., 6:7]
    G12, G21, other = np.exp(-alpha * tau12), np.exp(-alpha * tau21), 1 - x
    near1, near2 = 1 / (x + other * G21), 1 / (other + x * G12)
    first, second = tau21 * G21 * near1**2, tau12 * G12 * near2**2
    return np.array([other**2 * (first * G21 + second), x**2 * (second * G12 + first)])


def as_pair(theta: np.ndarray) -> NrtlPair:
    level, slope, curve = theta[:6].reshape(2, 3).T
    a, b = level - slope - curve * (1 + np.log(T_MID)), (slope + curve) * T_MID
    return NrtlPair(*np.r_[a, b, theta[6], curve].tolist())


def model_of(pair: NrtlPair) -> LnGamma:
    """Of a pair with no f or d."""
    a, b, e = np.array([[pair.a12, pair.a21], [pair.b12, pair.b21], [pair.e12, pair.e21]])
    rows = np.array([a + b / T_MID + e * np.log(T_MID), b / T_MID - e, e])
    return partial(ln_gamma, np.r_[rows.T.ravel(), pair.alpha])


def grid(x: np.ndarray, T: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every x at the first T, then at the next."""
    return np.tile(x, len(T)), np.repeat(T, len(x))


def stability(on_logits: np.ndarray) -> np.ndarray:
    """d ln (a1 / a2) / d ln (x1 / x2): 1 if ideal, and below 0 where the liquid must part.

    `on_logits` is ln gamma on a `grid` of `LOGITS`. The last axes are T and composition.
    """
    ratio = on_logits[0] - on_logits[1]
    ratio = ratio.reshape(*ratio.shape[:-1], -1, len(LOGITS))
    return 1 + np.diff(ratio) / (LOGITS[1] - LOGITS[0])


def stability_at(model: LnGamma, T: np.ndarray) -> np.ndarray:
    return stability(model(*grid(expit(LOGITS), T)))


def two_liquids(model: LnGamma, T: np.ndarray) -> np.ndarray:
    """Rows of ln (x1 / x2) in the liquids poor and rich in the first. NaN where they mix."""
    temperatures, back = np.unique(T, return_inverse=True)
    logits = np.linspace(-8.0, 8.0, 81)
    x = expit(logits)
    found = model(*grid(x, temperatures)).reshape(2, len(temperatures), -1)
    ln_a = found + np.log([x, 1 - x])[:, None]
    energy, slope = x * ln_a[0] + (1 - x) * ln_a[1], ln_a[0] - ln_a[1]
    parted = (np.diff(slope) < 0).any(axis=1)
    ends = np.full((2, len(temperatures)), np.nan)
    if parted.any():
        energy, slope, rows = energy[parted], slope[parted], np.arange(parted.sum())
        middle = np.diff(slope).argmin(axis=1)
        left, tangent = np.arange(len(x)) <= middle[:, None], slope[rows, middle]
        for _ in range(6):  # the common tangent on the grid
            above = energy - tangent[:, None] * x
            i, j = (np.where(side, above, np.inf).argmin(axis=1) for side in (left, ~left))
            tangent = (energy[rows, j] - energy[rows, i]) / (x[j] - x[i])
        ends[:, parted] = _polished(model, logits[np.array([i, j])], temperatures[parted])
    return ends[:, back]


def _polished(model: LnGamma, ends: np.ndarray, T: np.ndarray) -> np.ndarray:
    """Newton's method on equal activities."""
    step = 1e-5
    for _ in range(12):
        s = np.array([ends, ends + step]).ravel()
        ln_a = model(expit(s), np.tile(T, 4)) - np.logaddexp(0, [-s, s])
        base, moved = ln_a.reshape(2, 2, 2, -1).swapaxes(0, 1)
        slopes = ((moved - base) / step * [[1], [-1]]).transpose(2, 0, 1) + 1e-12 * np.eye(2)
        change = np.linalg.solve(slopes, (base[:, 1] - base[:, 0]).T[..., None])[..., 0].T
        most = np.abs(ends[1] - ends[0]) / 4
        ends = ends + change.clip(-most, most)
        if np.abs(change).max() < 1e-5:
            break
    return ends
