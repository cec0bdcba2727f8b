"""How a diagram plots itself, although the code that plots stands above this package."""

from collections.abc import Callable
from typing import Any

_plotters: list[Callable[[Any], Any]] = []


def set_plotter(plotter: Callable[[Any], Any]) -> None:
    """`tearstream/__init__.py` calls this."""
    _plotters[:] = [plotter]


class Plottable:
    def plot(self) -> Any:
        """A plotly figure. A notebook shows it, and `write_html` saves it."""
        return _plotters[0](self)
