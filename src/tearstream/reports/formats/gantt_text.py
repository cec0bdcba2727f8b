"""A Gantt chart in ASCII, which any console can show."""

import string

from tearstream.reports.formats.gantt import Gantt
from tearstream.reports.formats.terminal import paragraph

_COLUMNS = 78


def gantt_text(chart: Gantt) -> str:
    """Names stand on the right, where their width on a console cannot shift the bars."""
    # A whole number of columns to a tick, or to an hour, draws equal times equally long.
    scale = _COLUMNS / chart.span
    scale = float(int(scale)) if scale >= 3 else scale
    width = round(chart.span * scale) + 1
    symbols = _symbols(chart.products)
    rows = [[" "] * width for _ in chart.lanes]
    for bar in chart.bars:
        start, done, end = (round(time * scale) for time in (bar.start, bar.done, bar.end))
        cells = [symbols[bar.product]] * (done - start) + ["."] * (end - done)
        if done - start > 1 and bar.start > 0:
            cells[0] = "|"
        cells = cells or [symbols[bar.product]]
        rows[bar.lane][start : start + len(cells)] = cells

    marks: list[list[tuple[int, str]]] = [[] for _ in chart.lanes]
    for link in chart.links:
        marks[link.hot_lane].append((round(link.time * scale), f"^h{link.number}"))
        marks[link.cold_lane].append((round(link.time * scale), f"^c{link.number}"))
    lines = []
    for name, row, below in zip(chart.lanes, rows, marks, strict=True):
        lines += [f"{''.join(row)} {name}", *_stack(below)]

    ticks = [(round(time * scale), f"{time:g}") for time in chart.ticks(10)]
    axis = "".join("+" if k in dict(ticks) else "-" for k in range(width))
    lines += [f"{axis} h", *_stack(ticks)]
    return "\n".join([*lines, "", paragraph(_legend(chart, symbols))])


def _symbols(names: tuple[str, ...]) -> str:
    """A character for each product: its first or its last, if those tell them apart."""
    for position in (0, -1):
        own = "".join(name[position] for name in names)
        if own.isascii() and own.isalnum() and len(set(own)) == len(names):
            return own
    return string.ascii_lowercase + string.ascii_uppercase


def _stack(labels: list[tuple[int, str]]) -> list[str]:
    """Each label at its column, on as many lines as keep them apart."""
    lines: list[str] = []
    for column, label in sorted(labels):
        free = next((k for k, line in enumerate(lines) if len(line) < column), len(lines))
        if free == len(lines):
            lines.append("")
        lines[free] = lines[free].ljust(column) + label
    return lines


def _legend(chart: Gantt, symbols: str) -> str:
    keys = ", ".join(f"{symbols[k]} = {name}" for k, name in enumerate(chart.products))
    text = f"{keys}. {chart.caption}"
    if any(bar.done < bar.end for bar in chart.bars):
        text += " Dots are a wait."
    if chart.links:
        text += " ^h1 and ^c1 point at the hot and the cold batch of match 1."
    return text
