"""First values for a column: its products and reflux by the shortcut method, then its flows."""

from itertools import pairwise

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp

from tearstream.solvers.system import Array
from tearstream.unit_models.column import shortcut
from tearstream.unit_models.column.problem import Performance, Problem
from tearstream.unit_models.column.stage_properties import LocalModel, StageProperties

#: The least flow, per mole of feed, that a first profile has anywhere.
_LEAST = 0.02


def side_flows(problem: Problem) -> tuple[Array, Array]:
    """By stage: about how much liquid and vapour is drawn."""
    flows, mean_mass = (
        np.zeros((2, problem.shape.stages)),
        problem.feed.sum(0) @ problem.molar_masses,
    )
    for name, stage, is_vapor in problem.shape.draws:
        spec = next(spec for spec in problem.specs if spec.place == name)
        scale = {"flow_mol": 1.0, "flow_mass": 1 / mean_mass, "fraction": 0.6}[spec.kind]
        flows[int(is_vapor), stage] = spec.value * scale
    flows *= min(1.0, 0.98 / (flows.sum() or 1.0))
    return flows[0], flows[1]


def molar_overflow(problem: Problem, distillate: float, reflux: float) -> tuple[Array, Array]:
    """L and V at constant molar overflow. An end with no exchanger ignores its argument."""
    shape, (liquid_drawn, vapor_drawn) = problem.shape, side_flows(problem)
    fed = problem.feed.sum(1)
    gained = fed - problem.feed_vapor - liquid_drawn
    net_down = np.cumsum(fed - liquid_drawn - vapor_drawn)
    L = np.cumsum(gained)
    if shape.condenser:
        L += reflux * (distillate + liquid_drawn[0]) - L[0]
    if not shape.reboiler:
        distillate = net_down[-1] - L[-1] if not shape.condenser else distillate
    V = np.append(distillate, (L + distillate - net_down)[:-1])
    L[-1] = net_down[-1] - distillate
    least = np.full((2, shape.stages), _LEAST)
    least[0, -1] = least[1, 0] = 1e-6
    least[0, 0] = 1e-6 if shape.condenser else _LEAST
    return np.maximum(L, least[0]), np.maximum(V, least[1])


def estimate_ends(problem: Problem, properties: StageProperties) -> tuple[float, float]:
    """The distillate and the reflux ratio with which a shortcut column meets the specifications."""
    shape, z = problem.shape, problem.feed.sum(0)
    liquid_drawn, vapor_drawn = side_flows(problem)
    kept = 1 - liquid_drawn.sum() - vapor_drawn.sum()
    vapor = problem.feed_vapor[1:].sum() - vapor_drawn.sum()
    model = properties.estimate(problem.P)
    ln_K = model.ln_K_at(np.full(shape.stages, boiling_point(model, z, 0.5)))[0]
    latent = -model.h[0, 0] * 0.9
    volatility = np.exp(ln_K)
    poles = np.unique(volatility[z > 1e-4])
    roots = [shortcut.underwood_root(volatility, z, vapor, *pair) for pair in pairwise(poles)]
    ends = [spec for spec in problem.specs if spec.place not in {d.name for d in shape.draws}]

    def survey(cut: Array, stages: Array) -> tuple[Array, Array, Array]:
        """Over a grid of the ln K that splits evenly and of the minimum stages."""
        apart, count = ln_K - cut[..., None], stages[..., None]
        top, bottom = (
            kept * z * shortcut.fenske_share(sign * apart, count, 0.0) + 1e-200 for sign in (1, -1)
        )
        D, B, flows = top.sum(-1), bottom.sum(-1), np.moveaxis(top, -1, 0)
        least = np.max([D, *(shortcut.underwood_sum(volatility, flows, r) for r in roots)], axis=0)
        R = shortcut.gilliland_reflux(least / D - 1, stages, shape.stages)
        overhead, needed = D + liquid_drawn[0], R
        if not shape.condenser:
            R = 0 * R
        elif not shape.reboiler:
            R = np.maximum(vapor / overhead - 1, 1e-3)
        elif ("reflux", "ratio") in given:
            R = np.full_like(R, given["reflux", "ratio"])
        boilup = np.maximum((R + 1) * overhead - vapor, 1e-3 * D)
        condensed = R * overhead + (D if shape.condenser == "total" else liquid_drawn[0])
        values = {
            ("reflux", "ratio"): R,
            ("boilup", "ratio"): boilup / B,
            ("condenser", "duty"): -condensed * (top @ latent) / D,
            ("reboiler", "duty"): boilup * (bottom @ latent) / B,
        }
        if any(spec.kind == "T" for spec in ends):
            sign = 1 if shape.condenser == "total" else -1
            values["condenser", "T"] = _saturation(model, 0, top / D[..., None], sign)
            values["reboiler", "T"] = _saturation(model, -1, bottom / B[..., None], 1)
        performance = Performance({"distillate": top, "bottoms": bottom}, values)
        error = sum(problem.miss(spec, performance) ** 2 for spec in ends)
        # Where the specifications leave the sharpness open, take a usual one.
        error = error + 1e-3 * np.log(stages / (0.45 * shape.stages)) ** 2
        if shape.condenser:
            error = error + 1e-2 * np.log((needed + 1) / (R + 1)) ** 2
        return np.nan_to_num(error, nan=np.inf), D, R

    given = {(spec.place, spec.kind): spec.value for spec in ends}
    cuts = np.linspace(ln_K.min() - 3, ln_K.max() + 3, 60)
    cuts = np.unique([*cuts, *(ln_K[:, None] + np.linspace(-0.3, 0.3, 7)).ravel()])
    counts = np.geomspace(0.05, 0.85, 16) * shape.stages
    for _ in range(2):
        # Each sharpness gets its own best cut, or the grid's coarseness would choose among them.
        grid, rows = np.tile(cuts, (len(counts), 1)), np.arange(len(counts))
        for _ in range(4):
            error, D, R = survey(grid, counts[:, None] + 0 * grid)
            at = error.argmin(1)
            low, high = (grid[rows, np.clip(at + k, 0, grid.shape[1] - 1)] for k in (-1, 1))
            grid = np.linspace(low, high, 9, axis=1)
        best = np.unravel_index(error.argmin(), error.shape)
        counts = np.linspace(counts[max(int(best[0]) - 1, 0)], counts[: best[0] + 2][-1], 9)
    distillate = given.get(("distillate", "flow_mol"), float(D[best]))
    distillate = kept - given.get(("bottoms", "flow_mol"), kept - distillate)
    distillate = float(np.clip(distillate, 1e-4 * kept, (1 - 1e-4) * kept))
    reflux = given.get(("reflux", "ratio"), float(np.clip(R[best], 0.2, 100)))
    if shape.condenser and not shape.reboiler:
        distillate = max(vapor / (1 + reflux) - liquid_drawn[0], 1e-3)
    return distillate, reflux


def boiling_point(model: LocalModel, z: Array, vapor: float) -> float:
    """The temperature at which this share of z is vapour, at the top stage's pressure."""

    def excess(T: float) -> float:
        K = np.exp(model.ln_K[0] + model.slope[0] * (1 - model.T[0] / T))
        return float(z @ ((K - 1) / (1 + vapor * (K - 1))))

    low, high = 0.5 * model.T[0], 2 * model.T[0]
    if excess(low) * excess(high) > 0:
        return float(model.T[0])
    return float(brentq(excess, low, high, xtol=0.01))


def _saturation(model: LocalModel, stage: int, fractions: Array, sign: int) -> Array:
    """Bubble points, or dew points if the sign is negative."""
    ln_K, slope = sign * model.ln_K[stage], sign * model.slope[stage]
    warmth = np.zeros(fractions.shape[:-1])
    for _ in range(6):
        terms = np.log(fractions) + ln_K + slope * warmth[..., None]
        total = logsumexp(terms, -1)
        warmth = np.clip(warmth - total / (np.exp(terms - total[..., None]) @ slope), -5, 0.7)
    return model.T[stage] / (1 - warmth)
