"""A report's tables and sentences in the chosen units, ready for any form to lay out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from tearstream.core.quantities.display import Display, typeset
from tearstream.core.results.alignment import printable
from tearstream.core.results.tables import short_number
from tearstream.reports.document import Amount, Column, Form, Places, Table, Text, Value
from tearstream.reports.formats.terminal import fixed, number

_MOST_DECIMALS = 12


class Cell(NamedTuple):
    text: str = ""
    value: float | None = None
    #: Whether it stands to the right, as numbers do.
    right: bool = False


class Row(NamedTuple):
    cells: Sequence[Cell]
    group: str = ""
    is_total: bool = False


@dataclass(frozen=True)
class Grid:
    title: str
    header: Sequence[Cell]
    rows: Sequence[Row]

    def part(self, columns: Sequence[int]) -> "Grid":
        """The labels and some columns, less the rows of a group that hold only zeros there."""
        rows = [
            row._replace(cells=[row.cells[k] for k in (0, *columns)])
            for row in self.rows
            if not row.group or any(row.cells[k].value for k in columns)
        ]
        return replace(self, header=[self.header[k] for k in (0, *columns)], rows=rows)

    def headed_rows(self) -> Iterator[tuple[str, Row]]:
        """Each row, with the heading of the group that it opens, if it opens one."""
        group = ""
        for row in self.rows:
            yield row.group if row.group != group else "", row
            group = row.group


@dataclass(frozen=True)
class Wording:
    """Puts a report's content into words and figures, for one form and one system of units."""

    display: Display
    form: Form

    def text(self, text: Text) -> str:
        parts = [text] if isinstance(text, str) else text
        return printable("".join(p if isinstance(p, str) else self._amount(p) for p in parts))

    def symbol(self, unit: str) -> str:
        symbol = printable(self.display.unit(unit).symbol)
        return typeset(symbol) if self.form == "page" else symbol

    def figure(self, value: float, unit: str, places: Places) -> Cell:
        if not math.isfinite(value):
            return Cell(right=True)
        conversion = self.display.unit(unit)
        shown = conversion(value)
        if places == "figures":
            return Cell(number(shown), shown, True)
        if places == "short":
            return Cell(short_number(shown), shown, True)
        # As fine in the unit shown as in the unit given.
        decimals = places - round(math.log10(conversion.factor))
        return Cell(fixed(shown, min(max(decimals, 0), _MOST_DECIMALS)), shown, True)

    def grid(self, table: Table) -> Grid:
        lines = [
            (column, line)
            for k, column in enumerate(table.columns)
            if self.form in column.forms
            for line in self._lines(column, [row[k] for row in table.rows], table.unit)
        ]
        if table.turned:
            (_, header), *rest = lines
            header = [header[0], *(cell._replace(right=True) for cell in header[1:])]
            rows = [
                Row([Cell(label.text), *(cell._replace(right=True) for cell in cells)], c.group)
                for c, (label, *cells) in rest
            ]
        else:
            header, *body = (list(cells) for cells in zip(*(c for _, c in lines), strict=True))
            rows = [Row(cells, is_total=cells[0].text in table.totals) for cells in body]
        return Grid(self._titled(self.text(table.title), table.unit), header, rows)

    def _lines(self, column: Column, values: list[Value], said: str) -> Iterator[list[Cell]]:
        """A column's title and cells, and then a column of units if its amounts have their own."""
        is_said = column.unit == said and self.form != "sheets"
        units = [
            self.symbol(v.unit) if isinstance(v, Amount) and not v.bare else "" for v in values
        ]
        right = column.places is not None or any(isinstance(v, Amount) for v in values)
        title = self._titled(printable(column.title), "" if is_said else column.unit)
        yield [Cell(title, right=right), *(self._cell(v, column, right) for v in values)]
        if any(units):
            yield [Cell("Unit of measure" if self.form == "sheets" else ""), *map(Cell, units)]

    def _cell(self, value: Value, column: Column, right: bool) -> Cell:
        if isinstance(value, Amount):
            return self.figure(value.value, value.unit, value.places)
        if value is None or isinstance(value, str | tuple):
            return Cell(self.text(value or ""), right=right)
        return self.figure(value, column.unit, "short" if column.places is None else column.places)

    def _amount(self, amount: Amount) -> str:
        figure = self.figure(amount.value, amount.unit, amount.places).text
        return figure if amount.bare else f"{figure} {self.symbol(amount.unit)}".rstrip()

    def _titled(self, title: str, unit: str) -> str:
        symbol = self.symbol(unit)
        if not (title and symbol):
            return title or symbol
        return f"{title} ({symbol})" if self.form == "sheets" else f"{title}, {symbol}"
