"""The fitted package's own flashes beside the measurements, and what is wrong with the fit."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from tearstream.core.errors import SolveError
from tearstream.properties.fitting.table import Points

#: Mean errors beyond which a fit is poor, and how each is worded.
POOR = {"P": 5.0, "T": 1.5, "y": 0.03, "x": 30.0}
WORDS = {
    "P": "{:.2g} % in pressure",
    "T": "{:.2g} K in temperature",
    "y": "{:.2g} in the vapour's mole fraction",
    "x": "{:.2g} % in solubility",
}
_FITTED = ["T_fit", "P_fit", "x_fit", "y_fit", "x_other_fit"]


def compare(model: Any, points: Points) -> pd.DataFrame:
    """Boiling is computed at the measured P along an isobar, and else at the measured T."""
    table = pd.DataFrame(points._asdict())
    boiling = table[~table.split]
    isobars = boiling.P.round(-2).nunique() < boiling["T"].round(1).nunique()
    light = int(model.components[1].Tb < model.components[0].Tb)
    rows = []
    for point in map(Points._make, zip(*points, strict=True)):
        row: dict[str, float] = {}
        gas = (point.x, 1 - point.x)[light]
        with suppress(SolveError):
            if point.split:
                row = _liquids(model, point)
            elif model.components[light].Tb < 273.0 and 0 < gas < 0.05:
                row = _dissolved(model, point, light) or _boiling(model, point, isobars)
            else:
                row = _boiling(model, point, isobars)
        rows.append(row)
    return table.join(pd.DataFrame(rows, columns=_FITTED, dtype=float))


def mean_errors(table: pd.DataFrame) -> dict[str, float]:
    """A solubility is that of the lesser fluid in its liquid."""
    solubilities = [
        (table[f"{key}_fit"] - table[key]) / np.minimum(table[key], 1 - table[key])
        for key in ("x", "x_other")
    ]
    misses = {
        "P": 100 * (table.P_fit / table.P - 1),
        "T": table.T_fit - table["T"],
        "y": table.y_fit - table.y,
        "x": 100 * pd.concat(solubilities),
    }
    kept = {key: miss[np.isfinite(miss)] for key, miss in misses.items()}
    return {key: float(miss.abs().mean()) for key, miss in kept.items() if len(miss)}


def faults(model: Any, table: pd.DataFrame, *, is_activity: bool) -> Iterator[str]:
    errors, first = mean_errors(table), model.components[0].name
    if poor := [WORDS[key].format(size) for key, size in errors.items() if size > POOR[key]]:
        yield (
            f"The fit is poor, with a mean error of {' and '.join(poor)}. Check the units, the "
            f"basis, and that a plain x or x1 is of {first}; or try another model."
        )
    if lost := int(table[_FITTED].isna().all(axis=1).sum()):
        yield (
            f"The fitted model does not form the measured phases at {lost} of {len(table)} points, "
            "which its errors leave out. Check those rows of `table`, or try another model."
        )
    if not table.split.any() and (T := _parts_at(model, table, everywhere=is_activity)):
        yield (
            f"The fitted model makes a second liquid at {T:.0f} K, which these data do not show. "
            "If the two mix in all proportions, use ts.Wilson, a larger alpha, or "
            "second_liquid=False. If they do not, add their solubilities to the data."
        )


def _boiling(model: Any, point: Any, at_P: bool) -> dict[str, float]:
    is_dew = math.isnan(point.x)
    z, condition = point.y if is_dew else point.x, {"P": point.P} if at_P else {"T": point.T}
    state = model.flash([z, 1 - z], vapor_fraction=float(is_dew), **condition)
    row = {"T_fit": state.T} if at_P else {"P_fit": state.P}
    return row | ({"x_fit": state.x[0]} if is_dew else {"y_fit": state.y[0]})


def _dissolved(model: Any, point: Any, light: int) -> dict[str, float]:
    state = model.flash([0.7, 0.3] if light else [0.3, 0.7], T=point.T, P=point.P)
    if len(state.phases) < 2:
        return {}
    liquid, *_, gas = sorted(state.phases, key=lambda phase: phase.x[light])
    return {"x_fit": liquid.x[0], "y_fit": gas.x[0]}


def _liquids(model: Any, point: Any) -> dict[str, float]:
    for z in ((point.x + point.x_other) / 2, 0.5, 0.25, 0.75, 0.1, 0.9):
        liquids = [] if math.isnan(z) else model.liquids(point.T, point.P, [z, 1 - z]).phases
        if len(liquids) > 1:
            ends = sorted((liquid.x[0] for liquid in liquids), key=lambda x: abs(x - point.x))
            if not math.isnan(point.x_other):
                ends.sort(reverse=bool(point.x > point.x_other))
            return {"x_fit": ends[0], "x_other_fit": ends[-1]}
    return {}


def _parts_at(model: Any, table: pd.DataFrame, *, everywhere: bool) -> float | None:
    """A T within the data's range at which there are two liquids. Under pressure, only the
    measured liquids are tried, for the others may not exist."""
    trials = table[["T", "P", "x"]].dropna().to_numpy().tolist()
    if everywhere:
        ends = table["T"].min(), table["T"].max()
        trials += [[T, table.P.max(), x] for T in ends for x in np.linspace(0.02, 0.98, 25)]
    for T, P, x in trials:
        with suppress(SolveError):
            if len(model.flash([x, 1 - x], T=T, P=P).liquids) > 1:
                return float(T)
            if everywhere and len(model.liquids(T, P, [x, 1 - x]).phases) > 1:
                return float(T)
    return None
