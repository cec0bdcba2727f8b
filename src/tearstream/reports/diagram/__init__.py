"""Process flow diagrams, as SVG, from the plain data of a result or of an unsolved flowsheet.

`sheets` decides what each drawing shows, `boxes` shapes each unit with its labels, `placement`
arranges the boxes, `routing` joins them and `render` writes the SVG.
"""

from collections.abc import Mapping
from typing import Any

from tearstream.core.quantities.display import METRIC, Display
from tearstream.reports.diagram.render import as_svg
from tearstream.reports.diagram.sheets import sheets_of


def flow_diagrams(data: Mapping[str, Any], display: Display = METRIC) -> list[tuple[str, str]]:
    """Each drawing's title and SVG: an overview if there are several areas, then each area."""
    return [(sheet.title, as_svg([sheet], headed=False)) for sheet in sheets_of(data, display)]


def flow_diagram(data: Mapping[str, Any], display: Display = METRIC) -> str:
    """All the drawings in one SVG, each under its title."""
    return as_svg(sheets_of(data, display), headed=True)
