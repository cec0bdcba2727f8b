"""Keep text as text in a CSV file, where a spreadsheet would run it as a formula."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text_cell(text: str) -> str:
    """
    >>> as_text_cell("=1+1"), as_text_cell("tank")
    ("'=1+1", 'tank')
    """
    return f"'{text}" if text.lstrip("' ").startswith(_FORMULA_STARTS) else text


def from_text_cell(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and as_text_cell(cell[1:]) == cell else cell
