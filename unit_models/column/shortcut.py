"""The correlations of Fenske, Underwood, Gilliland and Kirkbride.

Each takes numbers, arrays or Pyomo expressions, with `m` as the module of their functions.
"""

from typing import Any

import numpy as np
from scipy.optimize import brentq

from tearstream.solvers.system import Array


def ln_separation(light_up: Any, heavy_down: Any, m: Any = np) -> Any:
    """From the keys' recoveries. Over the log of their volatility, it is the minimum stages."""
    return m.log(light_up / (1 - light_up) * heavy_down / (1 - heavy_down))


def fenske_share(ln_volatility: Any, minimum_stages: Any, ln_split: Any, m: Any = np) -> Any:
    """A component's share overhead, where one of volatility 1 has ln(d / b) = `ln_split`.

    The negatives of the first and last arguments give the share in the bottoms.
    """
    half = (ln_split + minimum_stages * ln_volatility) / 2
    # exp(-|t|) never overflows, and keeps the precision of a trace.
    return m.exp(half - abs(half)) / (1 + m.exp(-2 * abs(half)))


def underwood_sum(volatilities: Any, flows: Any, root: Any) -> Any:
    """The vapour of a feed or, with the distillate's flows, the least vapour above the feed."""
    return sum(a * flow / (a - root) for a, flow in zip(volatilities, flows, strict=True))


def underwood_root(volatilities: Array, z: Array, vapor: float, low: float, high: float) -> float:
    """The root between two neighbouring volatilities. `vapor` is 1 - q."""

    def excess(root: float) -> float:
        return float((volatilities * z / (volatilities - root)).sum() - vapor)

    low, high = low * (1 + 1e-14), high * (1 - 1e-14)
    if excess(low) >= 0 or excess(high) <= 0:  # a mere trace puts the root on its pole
        return low if excess(low) >= 0 else high
    return float(brentq(excess, low, high, xtol=1e-300, rtol=1e-15, maxiter=500))


def gilliland(excess_reflux: Any, m: Any = np) -> Any:
    """(N - Nmin) / (N + 1) from (R - Rmin) / (R + 1), in Molokanov's form."""
    X = excess_reflux
    return 1 - m.exp((1 + 54.4 * X) / (11 + 117.2 * X) * (X - 1) / m.sqrt(X))


def gilliland_reflux(minimum_reflux: Any, minimum_stages: Any, stages: Any) -> Any:
    """The reflux ratio that goes with a number of stages."""
    X = np.linspace(1, 0.01, 200) ** 2
    excess = np.interp((stages - minimum_stages) / (stages + 1), gilliland(X), X)
    return (minimum_reflux + excess) / np.maximum(1 - excess, 1e-6)


def kirkbride(light: Any, heavy: Any, light_up: Any, heavy_down: Any, distillate: Any) -> Any:
    """The share of the stages above the feed, from the keys' mole fractions in the feed, their
    recoveries, and the distillate over the feed.
    """
    strays = light * (1 - light_up) / (heavy * (1 - heavy_down))
    ratio = (heavy / light * strays**2 * distillate / (1 - distillate)) ** 0.206
    return ratio / (1 + ratio)
