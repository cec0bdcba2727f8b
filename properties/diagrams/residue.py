"""Residue curves: how a liquid of three fluids changes as it boils away."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import root
from scipy.special import softmax

from tearstream.core.errors import InfeasibleError, SolveError
from tearstream.properties.diagrams.binary import BinaryDiagram
from tearstream.properties.diagrams.plotting import Plottable
from tearstream.properties.diagrams.ternary import triangle_grid
from tearstream.properties.flash.equilibrium import Equilibrium, Phase
from tearstream.solvers.system import Array

#: In mole fractions: the longest step, and how near a node a curve has arrived.
_STRIDE, _ARRIVED = 0.03, 0.01
_MOST_STEPS = 300
_KINDS = ("stable node", "saddle", "unstable node")


class SingularPoint(NamedTuple):
    """A liquid that boils unchanged. Curves run from an "unstable node" to a "stable node", and
    pass by a "saddle". If it is `two_liquids`, `x` is both together."""

    x: tuple[float, ...]
    T: float
    kind: str
    two_liquids: bool


@dataclass(frozen=True, eq=False)
class ResidueCurveMap(Plottable):
    """A curve has a row of three mole fractions for each point, and runs from cold to hot."""

    names: tuple[str, ...]
    P: float
    curves: tuple[Array, ...]
    #: The curves through the saddles, which part the regions of distillation.
    boundaries: tuple[Array, ...]
    pure: tuple[SingularPoint, ...]
    #: Binary and ternary, from cold to hot.
    azeotropes: tuple[SingularPoint, ...]
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Plain lists, for JSON."""
        data: dict[str, Any] = {"names": list(self.names), "P": self.P}
        for key in ("curves", "boundaries"):
            data[key] = [curve.tolist() for curve in getattr(self, key)]
        for key in ("pure", "azeotropes"):
            data[key] = [point._asdict() | {"x": list(point.x)} for point in getattr(self, key)]
        return data


def trace_residue_curves(
    model: Any, P: float, count: int, edges: list[BinaryDiagram]
) -> tuple[ResidueCurveMap, list[Equilibrium]]:
    """`edges` are the Txy diagrams of the three pairs, in the order of `combinations`."""
    still, names = _Still(model, P), tuple(fluid.name for fluid in model.components)
    for name, x in zip(names, np.eye(3), strict=True):
        try:
            still.boil(x)
        except InfeasibleError:
            raise InfeasibleError(
                f"residue_curves: {name} does not boil at {P / 1e5:.4g} bar. Lower P."
            ) from None
    binary = [
        azeotrope.x * a + (1 - azeotrope.x) * b
        for (a, b), edge in zip(combinations(np.eye(3), 2), edges, strict=True)
        for azeotrope in edge.azeotropes
    ]
    pure = tuple(map(still.classify, np.eye(3)))
    found = map(still.classify, [*binary, *still.ternary_azeotropes(binary)])
    azeotropes = tuple(sorted(found, key=lambda point: point.T))
    still.points = (*pure, *azeotropes)
    boundaries = [curve for p in azeotropes if p.kind == "saddle" for curve in still.leaving(p)]
    curves: list[Array] = []
    starts = triangle_grid(max(16, count), inside=True)
    drawn = np.vstack([np.eye(3), triangle_grid(24)[triangle_grid(24).min(1) == 0], *boundaries])
    for _ in range(count):  # each starts as far as it can from all that is drawn
        x = starts[np.linalg.norm(starts[:, None] - drawn, axis=2).min(axis=1).argmax()]
        curves.append(np.array([*still.follow(x, -1)[:0:-1], *still.follow(x, 1)]))
        drawn = np.vstack([drawn, curves[-1]])
    notes = []
    if not _obeys_topology(still.points):
        notes.append("These nodes and saddles cannot be all, so an azeotrope has been missed.")
    if still.failures:
        notes.append(f"{still.failures} curves end early, where no bubble point was found.")
    lines = tuple(curves), tuple(boundaries)
    states = [still.boil(np.array(point.x)) for point in azeotropes] + [still.boil(np.ones(3) / 3)]
    return ResidueCurveMap(names, P, *lines, pure, azeotropes, tuple(notes)), states


class _Still:
    """dx = (x - y) dt, in which t grows as the liquid boils away."""

    def __init__(self, model: Any, P: float) -> None:
        self.model, self.P, self.failures = model, P, 0
        self.points: tuple[SingularPoint, ...] = ()
        self._near_T: float | None = None

    def boil(self, x: Array) -> Equilibrium:
        state = self._boil_two_liquids(x) or self.model.flash(x, P=self.P, vapor_fraction=0.0)
        self._near_T = state.T
        return state

    def _boil_two_liquids(self, x: Array) -> Equilibrium | None:
        """By secants from the last T, which is many times faster than a flash from nothing."""
        if self._near_T is None or not self.model.second_liquid:
            return None
        T, y, slope, last = self._near_T, x, 0.04, None
        for _ in range(20):
            liquids = self.model.liquids(T, self.P, x).phases
            if len(liquids) < 2:
                return None
            vapor = self.model.phase(T, self.P, y, "vapor")
            moles = liquids[0].x * np.exp(-liquids[0].ln_K - vapor.ln_phi)
            excess, y = np.log(moles.sum()), moles / moles.sum()
            if abs(excess) < 1e-9:
                phases = (Phase(True, 0.0, y, vapor.Z, -vapor.ln_phi), *liquids)
                return Equilibrium(T, self.P, x, phases, np.nan, np.nan, np.nan)
            if last:
                slope = np.clip((excess - last[1]) / (T - last[0]), 0.01, 0.2)
            last, T = (T, excess), T - np.clip(excess / slope, -20, 20)
        return None

    def growth(self, x: Array) -> Array:
        """Of each ln x."""
        return 1 - np.exp(self.boil(x).ln_K)

    def follow(self, x: Array, sense: int) -> list[Array]:
        """By the midpoint rule on ln x, to the node that lies hotter (1) or colder (-1)."""
        ends = [np.array(p.x) for p in self.points if p.kind == _KINDS[1 - sense]]
        path = [x]
        try:
            for _ in range(_MOST_STEPS):
                if arrived := [end for end in ends if np.abs(end - x).max() < _ARRIVED]:
                    return [*path, arrived[0]]
                rate = sense * self.growth(x)
                # A trace that is dying out need not shorten the step.
                fastest = np.abs(np.where((x < 1e-4) & (rate < 0), 0, rate)).max()
                step = 1 / max(np.abs(x * rate).max() / _STRIDE, fastest / 0.7, 0.7)
                middle = softmax(np.log(x) + step / 2 * rate).clip(1e-100)
                x = softmax(np.log(x) + step * sense * self.growth(middle)).clip(1e-100)
                path.append(x)
        except SolveError:
            self.failures += 1
        return path

    def classify(self, x: Array) -> SingularPoint:
        state, rising = self.boil(x), sum(rate > 0 for rate, _ in self._directions(x))
        return SingularPoint(tuple(x.tolist()), state.T, _KINDS[rising], len(state.liquids) > 1)

    def leaving(self, saddle: SingularPoint) -> list[Array]:
        x, curves = np.array(saddle.x), []
        for rate, direction in self._directions(x):
            for start in (x + 1e-3 * direction, x - 1e-3 * direction):
                if start.min() > 0:
                    sense = 1 if rate > 0 else -1
                    curves.append(np.array([x, *self.follow(start, sense)])[::sense])
        return curves

    def ternary_azeotropes(self, binary: list[Array]) -> list[Array]:
        def volatilities(logits: Array) -> Array:
            ln_K = self.boil(softmax(np.r_[logits.clip(-25, 25), 0.0])).ln_K
            return ln_K[:2] - ln_K[2]

        starts, found = [], list[Array]()
        for x in triangle_grid(9, inside=True):
            with suppress(SolveError):
                starts.append((float(np.ptp(self.boil(x).ln_K)), np.log(x[:2] / x[2])))
        nearest = [logits for _, logits in sorted(starts, key=lambda start: start[0])[:4]]
        for logits in [*nearest, *(np.log((x[:2] + 0.03) / (x[2] + 0.03)) for x in binary)]:
            with suppress(SolveError):
                options = {"maxfev": 40, "eps": 1e-9, "factor": 1.0}
                solved = root(
                    lambda step, at=logits: volatilities(at + step), [0, 0], options=options
                )
                x = softmax(np.r_[logits + solved.x, 0.0])
                is_new = all(np.abs(x - other).max() > 1e-3 for other in found)
                if np.abs(solved.fun).max() < 1e-6 and x.min() > 1e-6 and is_new:
                    found.append(x)
        return found

    def _directions(self, x: Array) -> list[tuple[float, Array]]:
        """The two ways out of a singular point, each with the rate of leaving by it."""
        *others, main = np.argsort(x)
        growth, ways = self.growth(x), [np.eye(3)[k] - np.eye(3)[main] for k in others]
        absent = [(growth[k], way) for k, way in zip(others, ways, strict=True) if x[k] == 0]
        present = [k for k in others if x[k] > 0]
        if not present:
            return absent
        inward, step = np.array(ways[len(absent) :]), min(1e-4, x[present].min())
        slopes = [(x * (self.growth(x + step * way) - growth))[present] / step for way in inward]
        rates, vectors = np.linalg.eig(np.transpose(slopes))
        return absent + list(zip(rates.real, vectors.real.T @ inward, strict=True))


def _obeys_topology(points: tuple[SingularPoint, ...]) -> bool:
    """Zharov and Serafimov's rule for the counts of nodes and saddles."""
    weights = {1: (1, 0), 2: (1, -1), 3: (2, -2)}
    return sum(weights[int(np.count_nonzero(p.x))][p.kind == "saddle"] for p in points) == 2
