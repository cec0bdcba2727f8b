"""Txy and Pxy data for two fluids."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from tearstream.core.errors import InfeasibleError
from tearstream.properties.diagrams.plotting import Plottable
from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.solvers.system import Array


class Azeotrope(NamedTuple):
    """`x` is the first fluid's mole fraction in the vapour, and in the liquids together."""

    x: float
    T: float
    P: float
    two_liquids: bool


@dataclass(frozen=True, eq=False)
class BinaryDiagram(Plottable):
    """Liquids `x` at their bubble points, and their vapours `y`: mole fractions of `names[0]`."""

    names: tuple[str, ...]
    x: Array
    y: Array
    T: Array
    P: Array
    #: Where `x` is the mean of two liquids, which boil together.
    two_liquids: np.ndarray
    azeotropes: tuple[Azeotrope, ...]
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, list[Any]]:
        """Columns, for `pandas.DataFrame` or JSON."""
        return {key: getattr(self, key).tolist() for key in ("x", "y", "T", "P", "two_liquids")}


class _Point(NamedTuple):
    x: float
    state: Equilibrium
    two_liquids: bool = False

    @property
    def enrichment(self) -> float:
        """Has the sign of y - x, and is not zero for a pure fluid."""
        if self.two_liquids:
            return float(self.state.y[0] - self.x)
        return float(self.state.ln_K[0] - self.state.ln_K[1])


def trace_binary(
    model: Any, fixed: Mapping[str, float], count: int
) -> tuple[BinaryDiagram, list[Equilibrium]]:
    """At the T or P that is `fixed`. Liquids beyond a critical point are left out."""
    gaps: list[tuple[_Point, _Point]] = []
    grid = np.linspace(0, 1, count).tolist()
    located = [_locate(model, fixed, x, gaps) for x in grid]
    points = list(filter(None, located))
    missing = [x for x, point in zip(grid, located, strict=True) if point is None]
    names = tuple(fluid.name for fluid in model.components)
    if not points:
        raise InfeasibleError(
            f"No mixture of {' and '.join(names)} boils at this {''.join(fixed)}. Lower it."
        )
    points = sorted([*points, *(end for gap in gaps for end in gap)], key=lambda point: point.x)
    rows = [(p.x, p.state.y[0], p.state.T, p.state.P) for p in points]
    x, y, T, P = np.array(rows).T
    neighbours = [(a, b) for a, b in pairwise(points) if not any(a.x < m < b.x for m in missing)]
    azeotropes = tuple(filter(None, (_azeotrope(model, fixed, *pair) for pair in neighbours)))
    notes: tuple[str, ...] = ()
    if missing:
        notes = (f"{len(missing)} of {count} liquids are left out: no bubble point was found.",)
    split = np.array([point.two_liquids for point in points])
    diagram = BinaryDiagram(names, x, y, T, P, split, azeotropes, notes)
    return diagram, [point.state for point in points]


def _bubble(model: Any, fixed: Mapping[str, float], x: float) -> Equilibrium:
    return model.flash([x, 1 - x], vapor_fraction=0.0, **fixed)


def _locate(
    model: Any, fixed: Mapping[str, float], x: float, gaps: list[tuple[_Point, _Point]]
) -> _Point | None:
    """Adds the two liquids to `gaps` if x lies between a pair that is not there yet."""
    if not any(low.x <= x <= high.x for low, high in gaps):
        try:
            state = _bubble(model, fixed, x)
        except InfeasibleError:
            return None
        if len(state.liquids) == 1:
            return _Point(x, state)
        ends = sorted(float(liquid.x[0]) for liquid in state.liquids)
        gaps.append((_Point(ends[0], state, True), _Point(ends[-1], state, True)))
    return next((low._replace(x=x) for low, high in gaps if low.x <= x <= high.x), None)


def _azeotrope(
    model: Any, fixed: Mapping[str, float], left: _Point, right: _Point
) -> Azeotrope | None:
    if (left.enrichment > 0) == (right.enrichment > 0):
        return None
    if left.two_liquids and right.two_liquids:
        return Azeotrope(float(left.state.y[0]), left.state.T, left.state.P, True)
    x = brentq(lambda x: _Point(x, _bubble(model, fixed, x)).enrichment, left.x, right.x, xtol=1e-9)
    state = _bubble(model, fixed, x)
    return Azeotrope(x, state.T, state.P, False)
