"""A report as one HTML file, which needs no network."""

import base64
import itertools
import math
from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files
from typing import Any

from tearstream.core.quantities.display import Display
from tearstream.reports.document import Block, Drawing, Note, Report, Table
from tearstream.reports.formats.grids import Cell, Grid, Wording

#: The browser itself then refuses any request.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; "
    "img-src data: blob:"
)
#: How many columns fit beside the labels on upright paper: of streams, and of anything else.
_TURNED_COLUMNS, _COLUMNS = 6, 11
#: A longer table starts folded on a screen. A printout has all of it.
_FOLDED_ROWS = 70
_SYSTEMS = {"si": "SI units", "metric": "Metric units", "us": "US customary units"}

Section = tuple[str, str]


def report_page(
    report: Report, display: Display, diagrams: Sequence[tuple[str, str]], plots: Sequence[Any]
) -> str:
    wording = Wording(display, "page")
    pictures = [_plot(plot) for plot in plots]
    pictures += [_drawing(b, display) for b in report.blocks if isinstance(b, Drawing)]
    tables = [block for block in report.blocks if isinstance(block, Table | Note)]
    sections: list[Section] = [
        ("Process flow diagram", "".join(_figure("diagram", *each) for each in diagrams)),
        ("Charts", "".join(pictures)),
        ("Results", "".join(_block(block, wording) for block in tables)),
        ("Inputs and assumptions", "".join(_block(table, wording) for table in report.inputs)),
        ("Versions", _paragraphs([", ".join(map(" ".join, report.versions.items()))])),
    ]
    sections = [section for section in sections if section[1]]
    title = escape(wording.text(report.title))
    links = "".join(f'<a href="#part-{k}">{name}</a>' for k, (name, _) in enumerate(sections))
    body = [
        f"<header><h1>{title}</h1><p>{_SYSTEMS[display.system]}</p><nav>{links}</nav></header>",
        _answer(report, wording),
        _warnings([wording.text(warning) for warning in report.warnings]),
        *(
            f'<section id="part-{k}"><h2>{name}</h2>{content}</section>'
            for k, (name, content) in enumerate(sections)
        ),
    ]
    scripts = [_resource("page.js")]
    if any(not isinstance(plot.figure, str) for plot in plots):
        from plotly.offline import get_plotlyjs

        scripts.insert(0, get_plotlyjs())
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<title>{title}</title><link rel="icon" href="data:,">',
            f"<style>{_resource('page.css')}</style></head><body><main>",
            *body,
            "</main>",
            *(f"<script>{script}</script>" for script in scripts),
            "</body></html>\n",
        ]
    )


def _resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _answer(report: Report, wording: Wording) -> str:
    figures = "".join(
        f"<div><dt>{escape(label)}</dt><dd>{wording.figure(a.value, a.unit, a.places).text} "
        f"<small>{escape(wording.symbol(a.unit))}</small></dd></div>"
        for label, a in report.headline
    )
    answer = _paragraphs([wording.text(line) for line in report.answer])
    return f'<section id="answer">{answer}{figures and f"<dl>{figures}</dl>"}</section>'


def _warnings(warnings: Sequence[str]) -> str:
    if not warnings:
        return '<section id="warnings" class="none"><p>There are no warnings.</p></section>'
    return f'<section id="warnings"><h2>Warnings</h2>{_list(warnings)}</section>'


def _paragraphs(lines: Sequence[str]) -> str:
    return "".join(f"<p>{escape(line)}</p>" for line in lines if line)


def _list(lines: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"


def _figure(kind: str, title: str, content: str) -> str:
    return f'<figure class="{kind}"><figcaption>{escape(title)}</figcaption>{content}</figure>'


def _plot(plot: Any) -> str:
    if isinstance(plot.figure, str):
        return _figure("plot", plot.title, plot.figure)
    # With no "<" in it, no name can end the element.
    data = plot.figure.to_json().replace("<", "\\u003c")
    content = f'<div></div><script type="application/json">{data}</script>'
    return _figure("plot", plot.title, content)


def _drawing(drawing: Drawing, display: Display) -> str:
    # As an image, a drawing from a saved file can run nothing.
    encoded = base64.b64encode(drawing.in_units(display.system).encode()).decode()
    image = f'<img alt="{escape(drawing.title)}" src="data:image/svg+xml;base64,{encoded}">'
    return _figure("drawing", drawing.title, image)


def _block(block: Block, wording: Wording) -> str:
    if isinstance(block, Note) and "page" in block.forms and block.lines:
        lines = [wording.text(line) for line in block.lines]
        if block.title:
            return f"<h3>{escape(block.title)}</h3>{_list(lines)}"
        return f'<div class="note">{_paragraphs(lines)}</div>'
    if not (isinstance(block, Table) and "page" in block.forms and block.rows):
        return ""
    grid = wording.grid(block)
    parts = list(_pages(grid, _TURNED_COLUMNS if block.turned else _COLUMNS))
    kind = "turned" if block.turned and len(parts) > 1 else ""
    content, title = "".join(_table(part, kind) for part in parts), escape(grid.title)
    if sum(len(part.rows) for part in parts) > _FOLDED_ROWS:
        return f"<details><summary><h3>{title}</h3></summary>{content}</details>"
    return f"{title and f'<h3>{title}</h3>'}{content}"


def _pages(grid: Grid, most: int) -> Iterator[Grid]:
    count = len(grid.header) - 1
    pages = max(math.ceil(count / most), 1)
    ends = [1 + math.ceil(k * count / pages) for k in range(pages + 1)]
    for start, end in itertools.pairwise(ends):
        yield grid.part(range(start, end))


def _table(grid: Grid, kind: str) -> str:
    rows = []
    for group, row in grid.headed_rows():
        if group:
            rows.append(f'<tr class="group"><th colspan="{len(row.cells)}">{escape(group)}</th>')
        cells = "".join(
            _cell("td", cell, k == 0 and bool(row.group)) for k, cell in enumerate(row.cells)
        )
        rows.append(f'<tr class="total">{cells}' if row.is_total else f"<tr>{cells}")
    header = "".join(_cell("th", cell, False) for cell in grid.header)
    body = "</tr>\n".join(rows)
    return (
        f'<div class="table {kind}"><table><thead><tr>{header}</tr></thead>'
        f"<tbody>{body}</tr></tbody></table></div>"
    )


def _cell(tag: str, cell: Cell, is_inner: bool) -> str:
    is_inner = is_inner or cell.text.startswith("  ")
    kind = "number" if cell.value is not None else "right" if cell.right else "inner" * is_inner
    opening = f'<{tag} class="{kind}">' if kind else f"<{tag}>"
    return f"{opening}{escape(cell.text.strip())}</{tag}>"
