"""A study's rows in a CSV file, written as they come, so that the study can resume."""

import csv
import io
import math
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tearstream.core.errors import InputError
from tearstream.core.results.spreadsheets import as_text_cell, from_text_cell
from tearstream.solvers.system import Array
from tearstream.studies.points import Row


class Journal:
    """`earlier` holds the rows that the file already had. It is only ever added to."""

    def __init__(self, path: str | os.PathLike[str], columns: Sequence[str], points: Array) -> None:
        self._path, self._points = Path(path), points
        self._header = [as_text_cell(name) for name in ("point", *columns, "error")]
        try:
            data = self._path.read_bytes() if self._path.exists() else b""
        except OSError as error:
            raise self._unwritable(error) from None
        # A last line with no end was cut off in the writing.
        self._whole = data.rfind(b"\n") + 1
        lines = list(csv.reader(io.StringIO(data[: self._whole].decode("utf-8-sig", "replace"))))
        if data and lines[:1] != [self._header]:
            raise self.mismatch("other columns")
        self.earlier = [self._parse(cells) for cells in lines[1:]]

    def __enter__(self) -> "Journal":
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            # The mark at the start tells Excel that the file is UTF-8.
            self._file = self._path.open("a", encoding="utf-8-sig", newline="")
            self._file.truncate(self._whole)
        except OSError as error:
            raise self._unwritable(error) from None
        self._writer = csv.writer(self._file)
        if not self._whole:
            self._write(self._header)
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def add(self, row: Row) -> None:
        numbers = [*self._points[row.point].tolist(), *row.outputs]
        cells = ["" if math.isnan(number) else repr(number) for number in numbers]
        self._write([str(row.point), *cells, as_text_cell(row.error)])

    def mismatch(self, difference: str) -> InputError:
        return InputError(
            f"{self._path} is not from this study: it has {difference}. Save to another file, or "
            "delete that one to start afresh."
        )

    def _write(self, cells: list[str]) -> None:
        try:
            self._writer.writerow(cells)
            self._file.flush()
        except OSError as error:
            raise self._unwritable(error) from None

    def _parse(self, cells: list[str]) -> Row:
        count = self._points.shape[1]
        try:
            point, numbers = int(cells[0]), [float(cell or "nan") for cell in cells[1:-1]]
        except (ValueError, IndexError):
            raise self.mismatch("a row that is not numbers") from None
        is_planned = len(cells) == len(self._header) and 0 <= point < len(self._points)
        if not (is_planned and np.allclose(numbers[:count], self._points[point], 1e-12, 0)):
            raise self.mismatch(f"other inputs at point {point}")
        return Row(point, numbers[count:], from_text_cell(cells[-1]))

    def _unwritable(self, error: OSError) -> InputError:
        return InputError(
            f"Cannot save the study to {self._path}: {error.strerror}. Choose another file, or "
            "close any program that has it open."
        )
