"""How a flowsheet draws itself, although the code that draws stands above this package."""

from collections.abc import Callable, Mapping
from typing import Any

_drawers: list[Callable[[Mapping[str, Any]], str]] = []


def set_drawer(drawer: Callable[[Mapping[str, Any]], str]) -> None:
    """`tearstream/__init__.py` calls this."""
    _drawers[:] = [drawer]


def draw(data: Mapping[str, Any]) -> str:
    """The process flow diagram, as SVG, of an outline or of a result's plain data."""
    return _drawers[0](data)
