"""The options that every command takes, and how a command hands over its result."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tearstream.reports.files import check_folder

if TYPE_CHECKING:
    from tearstream.reports.document import Report


class Units(StrEnum):
    si = "si"
    metric = "metric"
    us = "us"


def _usable(folder: Path | None) -> Path | None:
    if folder is not None:
        check_folder(folder)  # now, and not after a long solve
    return folder


JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
OutOption = Annotated[
    Path | None,
    typer.Option(
        "--out",
        metavar="FOLDER",
        callback=_usable,
        help="Write report.html, results.xlsx, results.json and CSV tables here.",
    ),
]
UnitsOption = Annotated[
    Units, typer.Option("--units", case_sensitive=False, help="Of what is shown; not of JSON.")
]


def deliver(report: "Report", *, as_json: bool, out: Path | None, units: Units) -> None:
    """Print the result as text or as JSON, and write its files to `out`."""
    from tearstream.core.quantities.display import Display
    from tearstream.reports.formats.encoding import results_json
    from tearstream.reports.formats.text import report_text

    display, saved, notices = Display(units.value), None, list[str]()
    if out is not None:
        from tearstream.reports.folder import PAGE, write_folder

        saved, notices = write_folder(report, out, display)
        notices.append(f"The report is {out / PAGE}")
    print((saved or results_json(report)) if as_json else report_text(report, display), flush=True)
    for notice in notices:
        print(notice, file=sys.stderr)
