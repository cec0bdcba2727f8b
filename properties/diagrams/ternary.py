"""Where three fluids part into two or three liquids, at one temperature and pressure."""

from dataclasses import dataclass
from itertools import combinations, permutations
from typing import Any

import numpy as np

from tearstream.core.errors import SolveError
from tearstream.properties.diagrams.plotting import Plottable
from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.solvers.system import Array

#: In mole fractions: how far an end of a tie line may move in one step, and the shortest step.
_STRIDE, _LEAST_STEP = 0.03, 1e-4
#: Tie lines that end shorter than this have run into a plait point.
_NEAR_PLAIT = 0.2
#: Flashes are slow beside a plait point, so the last stretch is extrapolated.
_SHORTEST = 0.08
_MOST_STEPS = 600


@dataclass(frozen=True, eq=False)
class TernaryDiagram(Plottable):
    """Every composition is an array of three mole fractions, in the order of `names`."""

    names: tuple[str, ...]
    T: float
    P: float
    #: The curves that bound the regions of two liquids, each with a row for each point.
    binodals: tuple[Array, ...]
    #: Pairs of liquids in equilibrium, with shape (count, 2, 3).
    tie_lines: Array
    plait_points: Array
    #: The corners of each region of three liquids, with shape (count, 3, 3).
    three_liquids: Array
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Plain lists, for JSON."""
        arrays = ("tie_lines", "plait_points", "three_liquids")
        data = {"names": list(self.names), "T": self.T, "P": self.P}
        data |= {"binodals": [curve.tolist() for curve in self.binodals]}
        return data | {key: getattr(self, key).tolist() for key in arrays}


def triangle_grid(divisions: int, *, inside: bool = False) -> Array:
    counts = [(i, j, divisions - i - j) for i in range(divisions + 1) for j in range(divisions + 1)]
    return np.array([each for each in counts if min(each) >= int(inside)]) / divisions


def trace_ternary(
    model: Any, T: float, P: float, count: int
) -> tuple[TernaryDiagram, list[Equilibrium]]:
    """`count` tie lines are kept of each region. The states are flashes of them."""
    search = _Search(model, T, P)
    edges = [
        share * a + (1 - share) * b
        for a, b in combinations(np.eye(3), 2)
        for share in np.linspace(0.02, 0.98, 17)
    ]
    for z in (*edges, *triangle_grid(10, inside=True)):
        search.start_from(z)
    binodals, plaits, kept = [], [], []
    for lines in search.regions:
        first, last = (_plait_point(end) for end in (lines[::-1], lines))
        plaits += [*first, *last]
        one, other = [*first, *lines[:, 0], *last], [*first, *lines[:, 1]]
        if last:
            binodals.append(np.array([*one, *other[::-1]]))
        elif first:
            binodals.append(np.array([*one[:0:-1], *other]))
        else:
            binodals += [np.array(one), np.array(other)]
        along = np.r_[0, np.linalg.norm(np.diff(lines, axis=0), axis=2).sum(axis=1).cumsum()]
        wanted = np.linspace(0, along[-1], count + len(first) + len(last))[len(first) :][:count]
        kept += list(lines[np.unique(np.abs(along - wanted[:, None]).argmin(axis=1))])
    mixtures = [line.mean(axis=0) for line in kept] or [np.full(3, 1 / 3)]
    states, notes = [model.flash(z, T=T, P=P) for z in mixtures], []
    if not kept:
        notes.append("The model gives one liquid at every composition, so there are no tie lines.")
    if any(state.vapor_fraction > 0 for state in states):
        notes.append("Some of these liquids would boil, which is not shown. Raise P or lower T.")
    if search.failures:
        notes.append(f"{search.failures} mixtures could not be flashed, so a curve may end early.")
    names = tuple(fluid.name for fluid in model.components)
    shaped = np.reshape(kept, (-1, 2, 3)), np.reshape(plaits, (-1, 3))
    triangles = np.reshape(search.triangles, (-1, 3, 3))
    return TernaryDiagram(names, T, P, tuple(binodals), *shaped, triangles, tuple(notes)), states


class _Search:
    """Follows each region of two liquids both ways, from any tie line that is found in it."""

    def __init__(self, model: Any, T: float, P: float) -> None:
        self.model, self.T, self.P, self.failures = model, T, P, 0
        self.regions: list[Array] = []
        self.triangles: list[Array] = []

    def start_from(self, z: Array) -> None:
        liquids = self._liquids(z)
        if len(liquids) == 3:
            self._add_triangle(liquids)
        elif len(liquids) == 2:
            self._add_region(liquids)
        for triangle in self.triangles if len(liquids) > 1 else []:
            for side in combinations(triangle, 2):
                self._add_region(np.array(side))

    def _add_triangle(self, corners: Array) -> None:
        if not any(np.abs(known.sum(0) - corners.sum(0)).max() < 1e-3 for known in self.triangles):
            self.triangles.append(corners)

    def _add_region(self, line: Array) -> None:
        for lines in self.regions:
            gaps = (np.abs(lines - ends).max(axis=(1, 2)).min() for ends in (line, line[::-1]))
            is_at_plait = np.abs(lines.mean(axis=1) - line.mean(axis=0)).max(axis=1).min() < 0.02
            if min(gaps) < _STRIDE or (is_at_plait and _length(line) < _NEAR_PLAIT):
                return
        self.regions.append(np.array([*self._follow(line, -1)[::-1], line, *self._follow(line, 1)]))

    def _follow(self, line: Array, sense: int) -> list[Array]:
        lines: list[Array] = []
        step = _STRIDE / 2
        for _ in range(_MOST_STEPS):
            middle, across = line.mean(axis=0), np.cross(line[1] - line[0], np.ones(3))
            across *= sense / np.linalg.norm(across)
            if (
                (across[middle < 1e-12] < 0).any()
                or step < _LEAST_STEP
                or _length(line) < _SHORTEST
            ):
                break
            room = np.min(-middle[across < 0] / across[across < 0])
            z = middle + min(step, room) * across
            liquids = self._liquids(np.where(z < 1e-12, 0.0, z))
            if len(liquids) == 3:
                self._add_triangle(liquids)
                sides = [np.array(side) for side in permutations(liquids, 2)]
                liquids = min(sides, key=lambda side: np.abs(side - line).max())
                if np.abs(liquids - line).max() < _STRIDE:
                    return [*lines, liquids]
            elif len(liquids) == 2:
                liquids = min(liquids, liquids[::-1], key=lambda ends: np.abs(ends - line).max())
                if (moved := np.abs(liquids - line).max()) < _STRIDE:
                    lines.append(line := liquids)
                    step *= min(0.7 * _STRIDE / max(moved, 1e-9), 2.0)
                    continue
            step /= 2
        return lines

    def _liquids(self, z: Array) -> Array:
        try:
            phases = self.model.flash(z, T=self.T, P=self.P).phases
            if phases[0].is_vapor:  # this search allows no vapour, but finds only two liquids
                phases = self.model.liquids(self.T, self.P, z).phases
            return np.array([phase.x for phase in phases])
        except SolveError:
            self.failures += 1
            return z[None]


def _length(line: Array) -> float:
    return float(np.linalg.norm(line[1] - line[0]))


def _plait_point(lines: Array) -> list[Array]:
    """Where the last tie lines vanish, if they do. Their middle is linear in length squared."""
    last = _length(lines[-1])
    longer = [line for line in lines if _length(line) > 1.3 * last]
    if last > _NEAR_PLAIT or lines[-1].min(axis=0).min() <= 0 or not longer:
        return []
    near, far = lines[-1].mean(axis=0), longer[-1].mean(axis=0)
    return [near + (near - far) * last**2 / (_length(longer[-1]) ** 2 - last**2)]
