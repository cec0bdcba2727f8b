"""Numbers as people type them: with a decimal point or a decimal comma, and in groups of three."""

import re

#: A number's digits, marks and exponent, before it is known which mark is the decimal one.
NUMERAL = (
    r"[-+]?(?:\d{1,3}(?:[ '\u2019]\d{3}(?!\d))+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?"
)
_OTHER = {".": ",", ",": "."}
#: A word processor's minus signs, and the full-width ASCII of East Asian keyboards.
_ORDINARY = {0x2212: "-", 0x2013: "-"} | {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}


class AmbiguousNumber(ValueError):
    """A number such as 15,000, which is fifteen in some countries."""


def parse_number(text: str, decimal: str | None = None) -> float:
    """Raises ValueError for anything else. Unless `decimal` says otherwise, a point is decimal.

    >>> [parse_number(text) for text in ("99,9", "1,234.5", "1.234,5", "15 000", "1.234")]
    [99.9, 1234.5, 1234.5, 15000.0, 1.234]
    """
    readings = {mark: read_with(text, mark) for mark in (decimal or ".,")}
    values = [value for value in readings.values() if value is not None]
    if not values:
        raise ValueError(f"{text!r} is not a number")
    if len(set(values)) > 1 and "," in text:
        raise AmbiguousNumber(f"{text.strip()} could mean {values[0]:g} or {values[1]:g}")
    return values[0]


def read_with(text: str, decimal: str) -> float | None:
    """The value if `decimal` is the decimal mark, or None if it then is no number."""
    point, group = re.escape(decimal), rf"[{_OTHER[decimal]} '\u2019]"
    whole = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+|\d*"
    match = re.fullmatch(rf"([-+]?)({whole})(?:{point}(\d*))?([eE][-+]?\d+)?", plain(text))
    if match is None or not (match[2] or match[3]):
        return None
    return float(f"{match[1]}{re.sub(group, '', match[2])}.{match[3] or 0}{match[4] or ''}")


def is_numeral(text: str) -> bool:
    return re.fullmatch(NUMERAL, plain(text)) is not None


def plain(text: str) -> str:
    """Text with its signs and spaces made ordinary, and no space at its ends."""
    return " ".join(text.translate(_ORDINARY).split())
