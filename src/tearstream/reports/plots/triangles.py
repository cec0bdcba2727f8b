"""Plots on a triangle of three mole fractions: tie lines, and residue curves."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from tearstream.reports.plots.chart import BLUE, GREY, INK, ORANGE, label

#: The first fluid is at the top, the second at the left and the third at the right.
_CORNERS = np.array([[0.5, np.sqrt(0.75)], [0.0, 0.0], [1.0, 0.0]])
_SYMBOLS = {"stable node": "circle", "unstable node": "circle-open", "saddle": "diamond"}


def ternary_figure(diagram: Any) -> Any:
    names = diagram.names
    closed = [triangle[[0, 1, 2, 0]] for triangle in diagram.three_liquids]
    shaded = {"fill": "toself", "fillcolor": "rgba(230, 159, 0, 0.25)"}
    traces = [
        _lines("Three liquids", closed, names, ORANGE, 1.5) | shaded,
        _lines("Tie lines", diagram.tie_lines, names, ORANGE, 1.5) | {"mode": "lines+markers"},
        _lines("Binodal", diagram.binodals, names, BLUE, 2.5),
        _marks("Plait point", diagram.plait_points, names, "diamond"),
    ]
    title = f"Liquids at {diagram.T - 273.15:.4g} °C and {diagram.P / 1e5:.4g} bar"
    return _figure(title, names, traces, [])


def residue_figure(diagram: Any) -> Any:
    names, points = diagram.names, (*diagram.pure, *diagram.azeotropes)
    traces = [
        _lines("Residue curves", diagram.curves, names, BLUE, 1.3),
        _lines("Boundaries", diagram.boundaries, names, ORANGE, 3),
        *(
            _marks(kind.capitalize(), [p.x for p in points if p.kind == kind], names, symbol)
            for kind, symbol in _SYMBOLS.items()
        ),
    ]
    notes = [_arrow(curve) for curve in diagram.curves if len(curve) > 2]
    for point in diagram.azeotropes:
        text = f"{point.T - 273.15:.1f} °C" + ("<br>two liquids" if point.two_liquids else "")
        side = {"xanchor": "left", "xshift": 9} if point.x[1] == 0 else {"xanchor": "right"}
        place = {"yshift": 20, "xanchor": "center"} if point.x[0] == 0 else {"xshift": -9} | side
        notes.append(_note(text, point.x, bgcolor="rgba(255,255,255,0.85)", **place))
    boiling = [f"<br>{point.T - 273.15:.1f} °C" for point in diagram.pure]
    return _figure(f"Residue curves at {diagram.P / 1e5:.4g} bar", names, traces, notes, boiling)


def _lines(
    name: str, curves: Iterable[Any], names: Sequence[str], colour: str, width: float
) -> dict[str, Any]:
    rows = np.vstack([np.empty((0, 3)), *(np.vstack([c, np.full(3, np.nan)]) for c in curves)])
    x, y = (rows @ _CORNERS).T
    hover = "<br>".join(f"{label(n)}: %{{customdata[{k}]:.4f}}" for k, n in enumerate(names))
    return {
        "type": "scatter",
        "name": name,
        "mode": "lines",
        "x": x,
        "y": y,
        "customdata": rows,
        "hovertemplate": hover + "<extra></extra>",
        "line": {"color": colour, "width": width},
        "marker": {"size": 5},
    }


def _marks(name: str, points: Any, names: Sequence[str], symbol: str) -> dict[str, Any]:
    marker = {"symbol": symbol, "size": 11, "color": INK, "line": {"width": 2, "color": INK}}
    return _lines(name, points, names, INK, 0) | {"mode": "markers", "marker": marker}


def _note(text: str, at: Any, **more: Any) -> dict[str, Any]:
    x, y = np.array(at) @ _CORNERS
    return {"text": text, "x": x, "y": y, "showarrow": False, **more}


def _arrow(curve: Any) -> dict[str, Any]:
    """Halfway along, and towards the hotter end."""
    along = np.linalg.norm(np.diff(curve, axis=0), axis=1).cumsum()
    k = int(np.searchsorted(along, along[-1] / 2))
    dx, dy = (step := (curve[k + 1] - curve[k]) @ _CORNERS) / np.linalg.norm(step)
    shape = {"ax": -10 * dx, "ay": 10 * dy, "arrowhead": 2, "arrowcolor": BLUE, "arrowwidth": 1.6}
    return _note("", curve[k + 1]) | shape | {"showarrow": True}


def _figure(
    title: str, names: Sequence[str], traces: list[Any], notes: list[Any], below: Any = ("",) * 3
) -> Any:
    import plotly.graph_objects as go

    shares, ticks = np.linspace(0.1, 0.9, 9), []
    grid = [np.roll([[s, 1 - s, 0], [s, 0, 1 - s]], k, axis=1) for s in shares for k in range(3)]
    shifts = ({"xshift": -16}, {"yshift": -11}, {"xshift": 16})
    for k, shift in enumerate(shifts):
        for s in shares[1::2]:
            at = np.roll([s, 1 - s, 0], k)
            ticks.append(_note(f"{s:.1f}", at, font={"size": 10, "color": GREY}, **shift))
        corner = f"<b>{label(names[k])}</b>{below[k]}"
        ticks.append(_note(corner, np.eye(3)[k], yshift=-28 if k else 26))
    silent = {"showlegend": False, "hoverinfo": "skip", "hovertemplate": None}
    frame = [
        _lines("", grid, names, "#e8ebef", 1) | silent,
        _lines("", [np.eye(3)[[0, 1, 2, 0]]], names, INK, 1.2) | silent,
    ]
    layout = {
        "template": {"layout": {"paper_bgcolor": "white", "plot_bgcolor": "white"}},
        "title": {"text": f"{title}, in mole fractions", "x": 0.01},
        "font": {"family": "Segoe UI, Helvetica, Arial, sans-serif", "size": 12, "color": INK},
        "xaxis": {"visible": False, "range": [-0.15, 1.15]},
        "yaxis": {"visible": False, "range": [-0.1, 0.97], "scaleanchor": "x"},
        "annotations": ticks + notes,
        "legend": {"x": 0, "y": 1},
        "margin": {"l": 10, "r": 10, "t": 45, "b": 10},
        "width": 720,
        "height": 630,
    }
    return go.Figure(frame + [trace for trace in traces if len(trace["x"])], layout)
