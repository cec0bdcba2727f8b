"""Plain-text numbers and paragraphs. Text is never read as markup."""

import math
import textwrap
from collections.abc import Iterable

from tearstream.core.results.alignment import width

WIDTH = 100


def heading(text: str) -> str:
    return text and f"{text}\n{'=' * width(text)}"


def number(value: float | None, digits: int = 4) -> str:
    """At least `digits` significant figures, with no exponent; "none" for what does not exist."""
    if value is None:
        return "none"
    if abs(value) < 1e-6:
        return "0"
    decimals = max(digits - 1 - math.floor(math.log10(abs(value)) + 1e-9), 0)
    return f"{value:,.{decimals}f}"


def fixed(value: float | None, decimals: int) -> str:
    return "none" if value is None else f"{value:z,.{decimals}f}"


def paragraph(text: str, opening: str = "") -> str:
    indent = " " * len(opening)
    return textwrap.fill(
        text, WIDTH, initial_indent=opening, subsequent_indent=indent, break_on_hyphens=False
    )


def bullets(title: str, texts: Iterable[str]) -> str:
    """A titled list, or nothing if it is empty."""
    lines = [paragraph(text, "- ") for text in texts]
    return "\n".join([heading(title), *lines]) if lines else ""


def join(*sections: str) -> str:
    return "\n\n".join(section for section in sections if section)
