"""A Gantt chart as SVG."""

import colorsys
from typing import Any
from xml.etree import ElementTree

from rich.cells import cell_len

from tearstream.reports.formats.gantt import Bar, Gantt, Link
from tearstream.reports.formats.svg import add_element, finish, short

#: In pixels. `_LETTER` is a generous width of one letter.
_PLOT, _LANE, _BAR, _TOP, _MARGIN, _LETTER = 900, 40, 24, 44, 20, 8
_INK, _GRID, _HOT, _COLD = "#222222", "#dddddd", "#c62828", "#1451a8"


def gantt_svg(chart: Gantt) -> str:
    return _Drawing(chart).text()


class _Drawing:
    def __init__(self, chart: Gantt) -> None:
        self._chart = chart
        self._left = _MARGIN + 12 + _LETTER * max(cell_len(short(name)) for name in chart.lanes)
        self._bottom = _TOP + _LANE * len(chart.lanes)
        self._root = ElementTree.Element("svg", xmlns="http://www.w3.org/2000/svg")

    def text(self) -> str:
        chart = self._chart
        self._add("title", f"Gantt chart. {chart.caption}")
        self._add("text", self._caption(), x=_MARGIN, y=24, fill=_INK)
        self._axes()
        for bar in chart.bars:
            self._bar(bar)
        for link in chart.links:
            self._link(link)
        width, height = self._left + _PLOT + 2 * _MARGIN, self._legend()
        return finish(self._root, width, height, font_size=13)

    def _caption(self) -> str:
        chart, notes = self._chart, [self._chart.caption]
        if any(bar.cycle for bar in chart.bars):
            notes.append("Pale bars belong to other cycles.")
        if any(bar.done < bar.end for bar in chart.bars):
            notes.append("A thin bar is a wait.")
        if chart.links:
            notes.append("A match joins hot (filled) to cold (open).")
        return " ".join(notes)

    def _axes(self) -> None:
        for time in self._chart.ticks(15):
            x = self._x(time)
            self._add("line", x1=x, x2=x, y1=_TOP, y2=self._bottom, stroke=_GRID)
            self._label(f"{time:g}", x, self._bottom + 12)
        self._label("Time, h", self._left + _PLOT / 2, self._bottom + 32)
        for lane, name in enumerate(self._chart.lanes):
            self._label(short(name), self._left - 12, self._y(lane), anchor="end")

    def _bar(self, bar: Bar) -> None:
        name, y = self._chart.products[bar.product], self._y(bar.lane)
        colour = _colour(bar.product, pale=bar.cycle != 0)
        for start, end, height in ((bar.start, bar.done, _BAR), (bar.done, bar.end, _BAR / 3)):
            if end > start:
                x, width = self._x(start), self._x(end) - self._x(start)
                box = {"x": x, "y": y - height / 2, "width": width, "height": height}
                shape = self._add("rect", None, **box, fill=colour, stroke="#777777")
                tip = f"{name} in {self._chart.lanes[bar.lane]}, {start:.6g} to {end:.6g} h"
                add_element(shape, "title", tip)
        if self._x(bar.done) - self._x(bar.start) > _LETTER * (cell_len(name) + 1):
            self._label(name, self._x((bar.start + bar.done) / 2), y)

    def _link(self, link: Link) -> None:
        x, hot, cold = self._x(link.time), self._y(link.hot_lane), self._y(link.cold_lane)
        edge = _BAR / 2 if cold >= hot else -_BAR / 2
        self._add("line", x1=x, x2=x, y1=hot + edge, y2=cold - edge, stroke=_INK, stroke_width=2)
        for y, fill, ink in ((hot + edge, _HOT, "white"), (cold - edge, "white", _COLD)):
            self._add("circle", cx=x, cy=y, r=8, fill=fill, stroke=ink, stroke_width=1.5)
            self._label(str(link.number), x, y, fill=ink, font_size=11)

    def _legend(self) -> int:
        """Draw the products' colours, and return the height of the whole drawing."""
        x, y = self._left, self._bottom + 56
        for product, name in enumerate(map(short, self._chart.products)):
            width = 36 + _LETTER * cell_len(name)
            if x + width > self._left + _PLOT:
                x, y = self._left, y + 22
            self._add("rect", x=x, y=y - 7, width=14, height=14, fill=_colour(product, pale=False))
            self._label(name, x + 20, y, anchor="start")
            x += width
        return y + _MARGIN

    def _x(self, time: float) -> float:
        return self._left + _PLOT * time / self._chart.span

    def _y(self, lane: int) -> float:
        return _TOP + _LANE * (lane + 0.5)

    def _label(self, text: str, x: float, y: float, anchor: str = "middle", **style: Any) -> None:
        self._add("text", text, x=x, y=y + 4, text_anchor=anchor, **{"fill": _INK} | style)

    def _add(self, tag: str, text: str | None = None, **values: Any) -> ElementTree.Element:
        return add_element(self._root, tag, text, **values)


def _colour(product: int, *, pale: bool) -> str:
    """Steps of the golden ratio round the hues keep neighbours apart, however many there are."""
    rgb = colorsys.hls_to_rgb((0.58 + 0.618 * product) % 1, 0.93 if pale else 0.72, 0.6)
    return "#" + "".join(f"{round(255 * part):02x}" for part in rgb)
