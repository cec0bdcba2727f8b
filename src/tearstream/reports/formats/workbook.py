"""A report as an Excel workbook."""

import io
import re
from typing import Any

import xlsxwriter

from tearstream.core.quantities.display import Display
from tearstream.core.results.alignment import printable, width
from tearstream.reports.document import Note, Report, Table
from tearstream.reports.formats.cash_flow_sheet import write_cash_flow
from tearstream.reports.formats.csv_tables import unused
from tearstream.reports.formats.grids import Cell, Grid, Wording
from tearstream.reports.formats.styles import HEADER, TITLE, Styles

_CASH_FLOW = "Cash flow"
#: Excel's limits. Beyond them, a sheet says where the whole table is.
_MOST_ROWS, _MOST_COLUMNS = 1_048_576 - 10, 16_384
_LONGEST_NAME, _WIDEST = 28, 70
_HEADER_ROW = 2


def report_workbook(report: Report, display: Display) -> bytes:
    """Text is only ever written as a string, so no name can become a formula or a link."""
    content, wording = io.BytesIO(), Wording(display, "sheets")
    economics = report.data.get("economics")
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        styles, taken = Styles(book), {"summary", "history"}  # Excel keeps the second for itself
        _summary(book.add_worksheet("Summary"), styles, report, wording)
        for table in report.tables("sheets"):
            name = unused(_sheet_name(table), taken)
            taken.add(name.lower())
            sheet = book.add_worksheet(name)
            if economics and name == _CASH_FLOW:
                write_cash_flow(sheet, styles, economics)
            else:
                _table(sheet, styles, wording.grid(table))
    return content.getvalue()


def _sheet_name(table: Table) -> str:
    name = re.sub(r"[\[\]:*?/\\]", " ", printable(table.name))
    if len(name) > _LONGEST_NAME:
        name = name[: _LONGEST_NAME + 1].rsplit(" ", 1)[0][:_LONGEST_NAME]
    return name.strip(" ',") or "Table"


def _summary(sheet: Any, styles: Styles, report: Report, wording: Wording) -> None:
    sheet.hide_gridlines(2)
    for column, cells in enumerate((32, 16, 60)):
        sheet.set_column(column, column, cells)
    sheet.fit_to_pages(1, 0)
    sheet.write_string(0, 0, wording.text(report.title), styles(**TITLE))
    row = 2
    for label, amount in report.headline:
        sheet.write_string(row, 0, printable(label))
        _cell(sheet, styles, row, 1, wording.figure(amount.value, amount.unit, amount.places))
        sheet.write_string(row, 2, wording.symbol(amount.unit))
        row += 1
    notes = [Note(report.answer, "Answer"), Note(report.warnings, "Warnings")]
    notes += [b for b in report.blocks if isinstance(b, Note) and "sheets" in b.forms]
    notes.append(Note([", ".join(map(" ".join, report.versions.items()))], "Versions"))
    for note in (note for note in notes if note.lines):
        row += 1
        if note.title:
            sheet.write_string(row, 0, note.title, styles(bold=True))
            row += 1
        for text in map(wording.text, note.lines):
            wrapped = styles(text_wrap=True, valign="top")
            sheet.merge_range(row, 0, row, 2, "", wrapped)
            sheet.write_string(row, 0, text, wrapped)
            sheet.set_row(row, 15 * (1 + width(text) // 105))  # Excel fits no merged cell
            row += 1


def _table(sheet: Any, styles: Styles, grid: Grid) -> None:
    sheet.write_string(0, 0, grid.title, styles(**TITLE))
    if len(grid.rows) > _MOST_ROWS or len(grid.header) > _MOST_COLUMNS:
        sheet.write_string(1, 0, "This table is too large for Excel. Its CSV file has all of it.")
        return
    for column, cell in enumerate(grid.header):
        side = "right" if cell.right else "left"
        sheet.write_string(_HEADER_ROW, column, cell.text, styles(**HEADER, align=side))
        texts = [cell.text, *(row.cells[column].text for row in grid.rows)]
        sheet.set_column(column, column, min(max(*map(width, texts), 9) + 3, _WIDEST))
    at = _HEADER_ROW
    for group, row in grid.headed_rows():
        if group:
            at += 1
            sheet.write_string(at, 0, group, styles(bold=True))
        at += 1
        for column, cell in enumerate(row.cells):
            indent = int(bool(row.group) and not column)
            _cell(sheet, styles, at, column, cell, bold=row.is_total, indent=indent)
    sheet.freeze_panes(_HEADER_ROW + 1, 1)
    sheet.set_landscape()
    sheet.repeat_rows(_HEADER_ROW)
    sheet.repeat_columns(0)


def _cell(sheet: Any, styles: Styles, row: int, column: int, cell: Cell, **look: Any) -> None:
    if cell.value is not None:
        # The cell holds every digit, and shows as many as the other forms do.
        decimals = len(cell.text.partition(".")[2])
        shape = "0.000E+00" if "e" in cell.text else f"#,##0.{'0' * decimals}".rstrip(".")
        sheet.write_number(row, column, cell.value, styles(num_format=shape, **look))
    elif cell.text:
        side = "right" if cell.right else "left"
        sheet.write_string(row, column, cell.text, styles(align=side, **look))
