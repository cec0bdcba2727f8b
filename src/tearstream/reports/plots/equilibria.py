"""The plots of phase diagrams, and of fitted parameters beside their measurements."""

from contextlib import suppress
from typing import Any

import numpy as np

from tearstream.core.errors import SolveError
from tearstream.core.quantities.display import METRIC
from tearstream.reports.plots.chart import MOST_LINES, Axis, Panel, chart
from tearstream.reports.plots.studies import titled
from tearstream.reports.plots.triangles import residue_figure, ternary_figure

_CONDITIONS = {"T": Axis.of("Temperature", "K", METRIC), "P": Axis.of("Pressure", "Pa", METRIC)}
_DOTS: dict[str, Any] = {"mode": "markers"}
_CURVE: dict[str, Any] = {"mode": "lines"}


def equilibrium_figure(subject: Any) -> Any:
    figures = {
        "BinaryDiagram": _binary_figure,
        "ParameterFit": _fit_figure,
        "ResidueCurveMap": residue_figure,
        "TernaryDiagram": ternary_figure,
    }
    return figures[type(subject).__name__](subject)


def _binary_figure(diagram: Any) -> Any:
    varied, held = "TP" if np.ptp(diagram.T) > 1e-6 else "PT"
    panel = Panel(_fraction(diagram.names[0]), _CONDITIONS[varied])
    _add_curves(panel, diagram, varied)
    at = _CONDITIONS[held].amount(getattr(diagram, held)[0])
    return _figure(f"{' + '.join(diagram.names)} at {at}", [panel])


def _fit_figure(fit: Any) -> Any:
    table, package = fit.table, fit.package
    dissolved = ~table.split & table.x_fit.notna() & table.x.notna()
    panels = _boiling_panels(package, table[~table.split & ~dissolved])
    for rows in (table[table.split], table[dissolved]):
        panels += _solubility_panels(package.names, rows)
    title = f"{type(package).__name__} fitted to {' + '.join(package.names)}"
    return _figure(title, panels)


def _boiling_panels(package: Any, rows: Any) -> list[Panel]:
    varied, held = "TP" if rows.T_fit.notna().any() else "PT"
    panel = Panel(_fraction(package.names[0]), _CONDITIONS[varied])
    sets = rows.groupby(rows[held].round(-2 if held == "P" else 1))[held].mean()
    if len(sets) > min(MOST_LINES, len(rows) / 2):
        panel.line("Fitted", rows.x.tolist(), rows[f"{varied}_fit"].tolist(), 2, **_DOTS)
    else:
        for value in sets:
            with suppress(SolveError):
                trace = package.txy if held == "P" else package.pxy
                _add_curves(panel, trace(**{held: value}), varied)
    for style, (name, key) in enumerate((("Measured liquid", "x"), ("Measured vapour", "y"))):
        known = rows[rows[key].notna()]
        panel.line(name, known[key].tolist(), known[varied].tolist(), style, **_DOTS)
    return [panel]


def _solubility_panels(names: tuple[str, ...], rows: Any) -> list[Panel]:
    """One for each fluid that is the lesser in some liquid."""
    varied = "T" if rows.split.all() or np.ptp(rows.P) < 0.1 * rows.P.max() else "P"
    columns = [rows[[varied, key, f"{key}_fit"]].to_numpy(float) for key in ("x", "x_other")]
    liquids = np.vstack(columns)
    liquids, panels = liquids[liquids[:, 0].argsort()], []
    for k, name in enumerate(names):
        shares = np.abs(k - liquids[:, 1:])
        own = shares[:, 0] < 0.5
        at, (measured, fitted) = liquids[own, 0].tolist(), shares[own].T.tolist()
        panel = Panel(_CONDITIONS[varied], _fraction(f"{name} dissolved"))
        is_one_curve = varied == "T" or np.ptp(rows["T"]) < 1
        panel.line("Measured", at, measured, **_DOTS)
        panels.append(panel.line("Fitted", at, fitted, 1, **(_CURVE if is_one_curve else _DOTS)))
    return panels


def _add_curves(panel: Panel, diagram: Any, varied: str) -> None:
    values = getattr(diagram, varied).tolist()
    panel.line("Bubble points", diagram.x.tolist(), values, **_CURVE)
    panel.line("Dew points", diagram.y.tolist(), values, 1, **_CURVE)


def _fraction(name: str) -> Axis:
    return Axis(f"Mole fraction of {name}")


def _figure(title: str, panels: list[Panel]) -> Any:
    return titled(chart(title, *panels, height=380)[0].figure, title)
