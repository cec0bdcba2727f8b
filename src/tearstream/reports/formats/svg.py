"""What the SVG drawings share. The XML writer escapes the user's text."""

from typing import Any
from xml.etree import ElementTree

_LONGEST_LABEL = 40


def add_element(
    parent: ElementTree.Element, tag: str, text: str | None = None, **values: Any
) -> ElementTree.Element:
    attributes = {
        key.replace("_", "-"): f"{value:.1f}" if isinstance(value, float) else str(value)
        for key, value in values.items()
    }
    element = ElementTree.SubElement(parent, tag, attributes)
    # XML has no way to write most control characters.
    element.text = text and "".join(letter if letter.isprintable() else " " for letter in text)
    return element


def finish(root: ElementTree.Element, width: float, height: float, font_size: int) -> str:
    """The drawing as text, on white paper. Its first element is its title."""
    size = {"width": f"{width:g}", "height": f"{height:g}"}
    root.insert(1, ElementTree.Element("rect", {"fill": "white"} | size))
    root.attrib |= size | {"viewBox": f"0 0 {width:g} {height:g}"}
    root.attrib |= {"font-family": "sans-serif", "font-size": str(font_size)}
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode") + "\n"


def short(name: str) -> str:
    half = _LONGEST_LABEL // 2
    return name if len(name) <= _LONGEST_LABEL else f"{name[: half - 3]}...{name[-half:]}"
