"""A report's tables as CSV files."""

import csv
import io
import re
from collections.abc import Container

from tearstream.core.quantities.display import Display
from tearstream.core.results.spreadsheets import as_text_cell
from tearstream.reports.document import Report
from tearstream.reports.files import TABLES
from tearstream.reports.formats.grids import Grid, Wording

_LONGEST_NAME = 60


def csv_files(report: Report, display: Display) -> dict[str, str]:
    wording, found = Wording(display, "sheets"), dict[str, str]()
    for table in report.tables("sheets"):
        found[unused(file_stem(table.name), found)] = _csv(wording.grid(table))
    return {f"{TABLES}/{name}.csv": text for name, text in found.items()}


def file_stem(title: str) -> str:
    """
    >>> file_stem("Purchases and sales"), file_stem("../탱크")
    ('purchases-and-sales', 'table')
    """
    stem = "-".join(re.findall(r"[a-z0-9]+", title.lower()))[:_LONGEST_NAME] or "table"
    is_device = re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem)  # to Windows
    return f"{stem}-table" if is_device else stem


def unused(name: str, taken: Container[str]) -> str:
    """`taken` is in lower case."""
    candidate, count = name, 1
    while candidate.lower() in taken:
        count += 1
        candidate = f"{name}-{count}"
    return candidate


def _csv(grid: Grid) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(as_text_cell(cell.text) for cell in grid.header)
    for row in grid.rows:
        cells = [as_text_cell(c.text) if c.value is None else f"{c.value:.15g}" for c in row.cells]
        if row.group:
            cells[0] = as_text_cell(f"{row.group}: {row.cells[0].text}")
        writer.writerow(cells)
    return f"\ufeff{text.getvalue()}"  # without the mark, Excel takes it for a code page
