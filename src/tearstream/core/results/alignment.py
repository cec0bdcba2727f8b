"""Columns of text on a console, where a Korean or Chinese letter is two cells wide."""

import unicodedata
from collections.abc import Sequence


def width(text: str) -> int:
    """
    >>> width("tank"), width("탱크")
    (4, 4)
    """
    if text.isascii():
        return len(text)
    letters = [c for c in unicodedata.normalize("NFC", text) if not unicodedata.combining(c)]
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in letters)


def printable(text: str) -> str:
    """With a space for each control character, which a console would obey and XML cannot hold."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def align(rows: Sequence[Sequence[str]], sides: str, *, rule: bool = False) -> str:
    """`sides` has "<" or ">" for each column. `rule` underlines the first row."""
    lines = [list(map(printable, row)) for row in rows]
    widths = [max(map(width, column)) for column in zip(*lines, strict=True)]
    if rule:
        lines.insert(1, ["-" * cells for cells in widths])
    return "\n".join(
        "  ".join(
            f"{text:{side}{cells - width(text) + len(text)}}"
            for text, side, cells in zip(line, sides, widths, strict=True)
        ).rstrip()
        for line in lines
    )
