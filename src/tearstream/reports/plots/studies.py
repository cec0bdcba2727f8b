"""The plots of a study, from its plain data or from its pandas table."""

from typing import Any

from tearstream.core.errors import InputError
from tearstream.core.quantities.display import Display
from tearstream.reports.plots.capacity import capacity_plots
from tearstream.reports.plots.chart import Data, Plot, label
from tearstream.reports.plots.sensitivity import sensitivity_plots
from tearstream.reports.plots.study_rows import StudyRows
from tearstream.reports.plots.sweeps import sweep_plots
from tearstream.reports.plots.uncertainty import monte_carlo_plots, sobol_plots

_BY_STUDY = {
    "sweep": sweep_plots,
    "sensitivity": sensitivity_plots,
    "monte-carlo": monte_carlo_plots,
    "sobol": sobol_plots,
}
_BY_INDEX = {("point",): "sweep", ("input", "change"): "sensitivity", ("output", "input"): "sobol"}


class Figures(dict[str, Any]):
    """Plotly figures by title. A notebook draws them all."""

    def _ipython_display_(self) -> None:
        for figure in self.values():
            figure.show()


def plot_study(table: Any, *, units: str = "metric") -> Figures:
    """Plotly figures, by title, of what `sweep`, `sensitivity`, `monte_carlo` or `sobol` returned.

    `units` is "si", "metric" or "us". An output that does not change has no figure.
    """
    import pandas as pd

    from tearstream.studies.uncertainty import MonteCarlo

    frame = table.table if isinstance(table, MonteCarlo) else table
    kind = _BY_INDEX.get(tuple(frame.index.names)) if isinstance(frame, pd.DataFrame) else None
    if kind is None or (kind == "sweep" and "inputs" not in frame.attrs):
        raise InputError(
            "plot_study takes what a Study's sweep, sensitivity, monte_carlo or sobol returns. "
            "Draw any other table with plotly or pandas."
        )
    data = {
        "study": kind if frame is table else "monte-carlo",
        "rows": frame.reset_index().to_dict("records"),
        "inputs": [name for name in frame.attrs.get("inputs", ()) if name in frame],
        "si_units": frame.attrs.get("units", {}),
    }
    return Figures(
        (title, titled(figure, title)) for title, figure in study_plots(data, Display(units))
    )


def study_plots(data: Data, display: Display) -> list[Plot]:
    """Derivatives have no plot, since each has its own unit."""
    study = StudyRows(data, display)
    if data["study"] == "capacity":
        return capacity_plots(study, data["parameters"])
    return _BY_STUDY[data["study"]](study) if data["study"] in _BY_STUDY else []


def titled(figure: Any, title: str) -> Any:
    """A page has the title as a caption. A figure on its own must carry it."""
    heading = {"text": label(title, 90), "x": 0.01, "y": 1, "yanchor": "top", "pad_t": 12}
    height = figure.layout.height + 35
    legend = {"yref": "container", "y": 1 - 35 / height, "yanchor": "top"}
    top = 10 if figure.layout.showlegend else 45
    return figure.update_layout(title=heading, legend=legend, height=height, margin_t=top)
