"""Each output as one input at a time is changed: as lines, and as a tornado chart."""

import math

from tearstream.core.quantities.display import Conversion
from tearstream.reports.plots.bars import Bar, Bars, bar_chart
from tearstream.reports.plots.chart import (
    BLUE,
    MOST_LINES,
    ORANGE,
    Axis,
    Panel,
    Plot,
    chart,
    varies,
)
from tearstream.reports.plots.study_rows import StudyRows

#: For each input, the output at each change.
Responses = dict[str, dict[float, float | None]]

_CHANGE = Axis("Change in the input", Conversion("%", 100.0))
_MOST_BARS = 20


def sensitivity_plots(study: StudyRows) -> list[Plot]:
    plots = []
    for output in study.outputs:
        found: Responses = {}
        for name, change, value in zip(study["input"], study["change"], study[output], strict=True):
            found.setdefault(name, {})[change] = value
        axis, ranked = study.axis(output), sorted(found, key=lambda name: -_spread(found[name]))
        panel = Panel(_CHANGE, axis)
        for style, name in enumerate(name for name in found if name in ranked[:MOST_LINES]):
            panel.line(name, list(found[name]), list(found[name].values()), style)
        plots += chart(f"Sensitivity of {axis.name}{_selection(found, MOST_LINES)}", panel)
        title = f"Tornado chart of {axis.name}{_selection(found, _MOST_BARS)}"
        plots += _tornado(title, axis, {name: found[name] for name in ranked[:_MOST_BARS]})
    return plots


def _spread(response: dict[float, float | None]) -> float:
    known = [value for value in response.values() if value is not None]
    return max(known, default=0.0) - min(known, default=0.0)


def _selection(found: Responses, most: int) -> str:
    return f", for the {most} inputs that move it most" if len(found) > most else ""


def _tornado(title: str, axis: Axis, found: Responses) -> list[Plot]:
    """Each bar ends at the largest change that has a result, and says which that is."""
    base = next(iter(found.values())).get(0.0)
    if base is None:
        return []
    groups, spread = [], max(map(_spread, found.values())) or math.inf
    for side, sign, colour in (("Input lowered", -1, ORANGE), ("Input raised", 1, BLUE)):
        bars = []
        for row, (name, response) in enumerate(found.items()):
            solved = [(c, v) for c, v in response.items() if c * sign > 0 and v is not None]
            change, value = max(solved, key=lambda pair: abs(pair[0]), default=(0.0, base))
            if varies([base, value]):
                at = f"at {100 * change:+.4g} %"
                hover = f"{name} {at}: {axis.amount(value, spread)}"
                bars.append(Bar(row, value, f"{axis.number(value, spread)} {at}", hover))
        groups.append(Bars(side, colour, bars))
    places = [(bar.row, bar.end > base) for group in groups for bar in group.bars]
    title += f", from a base of {axis.amount(base, spread)}"
    would_hide = len(set(places)) < len(places)
    return bar_chart(title, axis, list(found), groups, base=base, abreast=would_hide)
