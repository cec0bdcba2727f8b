"""An exchanger network's grid diagram as SVG."""

from typing import Any
from xml.etree import ElementTree

from rich.cells import cell_len

from tearstream.core.quantities.display import METRIC, Display
from tearstream.reports.formats.svg import add_element, finish, short
from tearstream.reports.formats.terminal import number
from tearstream.synthesis.heat.network import HeatNetwork, NetworkExchanger
from tearstream.synthesis.heat.streams import Profile

#: In pixels. `_LETTER` is a generous width of one letter.
_COLUMN, _GAP, _LANE, _RADIUS, _TOP, _MARGIN, _LETTER = 64, 56, 58, 15, 84, 20, 8
_INK, _HOT, _COLD = "#222222", "#c62828", "#1451a8"
_FILLS = {"recovery": "white", "heater": "#f9d4d0", "cooler": "#d2e2f8"}
_CAPTION = "Hot streams run to the right, and cold to the left. Temperatures are in {}."


def grid_diagram(network: HeatNetwork, display: Display = METRIC) -> str:
    return _Drawing(network, display).text()


class _Drawing:
    def __init__(self, network: HeatNetwork, display: Display) -> None:
        self._network = network
        self._T, self._duty, self._area = map(display.unit, ("K", "W", "m2"))
        self._streams = sorted(network.problem.profiles, key=lambda stream: not stream.hot)
        self._root = ElementTree.Element("svg", xmlns="http://www.w3.org/2000/svg")
        widest = max(cell_len(short(stream.name)) for stream in self._streams)
        self._left = _MARGIN + _LETTER * widest + 60
        self._y: dict[str, float] = {}
        self._bottom = float(_TOP)
        for stream in self._streams:
            self._y[stream.name] = self._bottom
            self._bottom += _LANE * max(map(len, self._stages(stream).values()))
        self._x: dict[str, float] = {}
        self._right = self._place_columns()

    def text(self) -> str:
        self._add("title", "Grid diagram of the exchanger network")
        self._label(_CAPTION.format(self._T.symbol), _MARGIN, 24, "start", font_size=13)
        circles = [circle for stream in self._streams for circle in self._stream(stream)]
        for exchanger in self._network.exchangers:
            self._exchanger(exchanger, [y for owner, y in circles if owner is exchanger])
        height = self._legend()
        width = max(self._right + 60 + _MARGIN, 620)
        return finish(self._root, width, height, font_size=11)

    def _stages(self, stream: Profile) -> dict[int, list[NetworkExchanger]]:
        stages: dict[int, list[NetworkExchanger]] = {}
        for exchanger in sorted(self._network.exchangers, key=lambda e: e.stage):
            if stream.name in (exchanger.hot, exchanger.cold):
                stages.setdefault(exchanger.stage, []).append(exchanger)
        return stages

    def _place_columns(self) -> float:
        """A stage has a column for each match between streams, and one for all its utilities."""
        x = self._left + _GAP / 2
        for stage in sorted({e.stage for e in self._network.exchangers}):
            inside = [e for e in self._network.exchangers if e.stage == stage]
            for group in (
                [e for e in inside if e.kind != "recovery"],
                *([e] for e in inside if e.kind == "recovery"),
            ):
                self._x |= {exchanger.name: x + _COLUMN / 2 for exchanger in group}
                x += _COLUMN * bool(group)
            x += _GAP
        return x - _GAP / 2

    def _stream(self, stream: Profile) -> list[tuple[NetworkExchanger, float]]:
        """Draw a stream with its branches, and return the height of each exchanger on it."""
        y, colour = self._y[stream.name], _HOT if stream.hot else _COLD
        left, right = self._left, self._right
        pen: dict[str, Any] = {"stroke": colour, "stroke_width": 2, "fill": "none"}
        head = (
            f"M{right - 9},{y - 5} l9,5 l-9,5" if stream.hot else f"M{left + 9},{y - 5} l-9,5 l9,5"
        )
        self._add("path", d=f"M{left},{y} H{right} {head}", **pen)
        self._label(short(stream.name), _MARGIN, y, "start", font_size=13, font_weight="bold")
        hottest, coldest = sorted((stream.supply, stream.target), reverse=True)
        self._label(self._degrees(hottest), left - 6, y, "end", fill=colour)
        self._label(self._degrees(coldest), right + 6, y, "start", fill=colour)
        circles, stages = [], list(self._stages(stream).values())
        for branches in stages:
            columns = [self._x[exchanger.name] for exchanger in branches]
            start, end = min(columns) - _COLUMN / 2, max(columns) + _COLUMN / 2
            for lane, exchanger in enumerate(branches):
                circles.append((exchanger, y + _LANE * lane))
                if lane:
                    self._add("path", d=f"M{start},{y} v{_LANE * lane} H{end} V{y}", **pen)
            if branches is not stages[-1]:
                after = branches[0].hot_outlet if stream.hot else branches[0].cold_inlet
                self._label(self._degrees(after), end, y - 10, fill=colour)
        return circles

    def _exchanger(self, exchanger: NetworkExchanger, heights: list[float]) -> None:
        x, duty = (
            self._x[exchanger.name],
            f"{number(self._duty(exchanger.duty))} {self._duty.symbol}",
        )
        self._add("line", x1=x, x2=x, y1=min(heights), y2=max(heights), stroke=_INK)
        area = f"{number(self._area(exchanger.area), 3)} {self._area.symbol}"
        tip = f"{exchanger.hot} to {exchanger.cold}: {duty}, {area}"
        for y in heights:
            fill = _FILLS[exchanger.kind]
            circle = self._add("circle", cx=x, cy=y, r=_RADIUS, fill=fill, stroke=_INK)
            add_element(circle, "title", tip)
            self._label(exchanger.name, x, y, font_size=10)
        self._label(duty, x, max(heights) + _RADIUS + 9, font_size=10)

    def _legend(self) -> float:
        """Name the utility of each heater and cooler, and return the height of the drawing."""
        y = self._bottom
        for utility in self._network.utility_loads:
            users = [e.name for e in self._network.exchangers if utility in (e.hot, e.cold)]
            for first in range(0, len(users), 8):
                self._label(
                    f"{', '.join(users[first : first + 8])}: {short(utility)}", _MARGIN, y, "start"
                )
                y += 18
        return y

    def _label(self, text: str, x: float, y: float, anchor: str = "middle", **style: Any) -> None:
        self._add("text", text, x=x, y=y + 4, text_anchor=anchor, **{"fill": _INK} | style)

    def _add(self, tag: str, text: str | None = None, **values: Any) -> ElementTree.Element:
        return add_element(self._root, tag, text, **values)

    def _degrees(self, kelvin: float) -> str:
        return f"{round(self._T(kelvin), 1):zg}"
