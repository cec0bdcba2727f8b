"""A CSV or Excel file as grids of cells, before it is known which row is the header."""

import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

from tearstream.core.errors import InputError
from tearstream.core.inputs.text import MOST_BYTES, decode, read_bytes
from tearstream.core.quantities.numerals import plain

#: Text as typed, or a number that a workbook holds as one.
Cell: TypeAlias = str | float

MOST_ROWS = 100_000
_MOST_COLUMNS = 200
_MOST_UNPACKED_BYTES = 10 * MOST_BYTES
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Grid(NamedTuple):
    #: One of these is None: a text file has a separator, and a workbook's sheet a name.
    separator: str | None
    sheet: str | None
    #: Each row that is not empty, with its number in the file.
    rows: Iterable[tuple[int, list[Cell]]]


def read_grids(path: str | os.PathLike[str]) -> tuple[list[Grid], tuple[str, ...]]:
    """Each sheet of a workbook, or a text file split at each likely separator; and warnings."""
    data = read_bytes(path)
    if data.startswith(_OLD_OFFICE):
        raise InputError(f"{path} is an old or locked Excel file. Save it as .xlsx, or as CSV.")
    if data.startswith(_ZIP):
        return _sheets(data, str(path)), ()
    text, notes = decode(data, str(path))
    if text.count("\n") > MOST_ROWS:
        raise _too_long(str(path))
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    separators = declared[1] if declared else ";\t,|"
    return [Grid(mark, None, _split(text, mark, str(path))) for mark in separators], notes


def _split(text: str, separator: str, name: str) -> Iterator[tuple[int, list[Cell]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            row: list[Cell] = [_tidy(cell) for cell in cells]
            if any(row):
                yield reader.line_num, row
    except csv.Error:
        raise InputError(
            f"{name}, line {reader.line_num}: a cell does not end. Close its quotation marks."
        ) from None


def _sheets(data: bytes, name: str) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise _too_long(name)
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            return [
                Grid(None, sheet.title, list(_rows(sheet, formulas[sheet.title], name)))
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            ]
    except InputError:
        raise
    except Exception:  # a damaged workbook raises many unrelated types
        raise InputError(f"{name} cannot be read as a workbook. Save it as .xlsx or CSV.") from None


def _rows(values: Any, formulas: Any, name: str) -> Iterator[tuple[int, list[Cell]]]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs write a wrong size
    both = (s.iter_rows(max_col=_MOST_COLUMNS, values_only=True) for s in (values, formulas))
    for number, (computed, typed) in enumerate(zip(*both, strict=True), 1):
        # A formula that was never worked out stays as its text, and so is no number.
        row = [_cell(b if a is None else a) for a, b in zip(computed, typed, strict=True)]
        if any(cell != "" for cell in row):
            if number > MOST_ROWS:
                raise _too_long(name)
            yield number, row


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else _tidy(str(value))


def _tidy(text: str) -> str:
    return re.sub(r"[\u200b\ufeff]", "", text).strip() if plain(text) else ""


def _too_long(name: str) -> InputError:
    return InputError(
        f"{name} is beyond the limit for a table, of {MOST_ROWS:,} rows and "
        f"{_MOST_UNPACKED_BYTES // 10**6} MB unpacked. Check that it is the right file."
    )
