"""The looks of a workbook's cells."""

from typing import Any

TITLE = {"bold": True, "font_size": 14, "font_color": "#1F4E79"}
HEADER = {"bold": True, "bg_color": "#E7ECF2", "bottom": 1, "text_wrap": True}
#: Blue on cream, as financial models mark what may be changed.
INPUT = {"font_color": "#0000FF", "bg_color": "#FFF9E5"}


class Styles:
    """Call it with XlsxWriter's format properties. Each look is made once."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._made: dict[frozenset[tuple[str, Any]], Any] = {}

    def __call__(self, **look: Any) -> Any:
        key = frozenset(look.items())
        if key not in self._made:
            self._made[key] = self._book.add_format(look)
        return self._made[key]
