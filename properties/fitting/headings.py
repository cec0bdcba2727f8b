"""What a column's heading says: which quantity, of which fluid, and on what basis."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tearstream.core.quantities.numerals import plain

_CONDITION = re.compile(
    r"(?:(?:total|bubble|boiling|dew|vapou?r)[ _-]?(?:point)?[ _]?)?"
    r"(?:(?P<T>temperature|temp\.?|t)|pressure|press\.?|p)(?:[ _]?(?:exp|total|tot))?"
    r"(?:(?:\s*[(\[/,_]|\s+in\s|\s)\s*(?P<unit>.*?))?",
    re.IGNORECASE,
)
_WORDS = {
    "liquid": "x w liquid liq l solubility aqueous organic aq org",
    "vapor": "y vapor vapour vap v gas",
    "mass": "w mass wt weight kg g ppmw",
    "mole": "mol mole moles molar kmol ppmv",
    "other": "fraction frac fractions of in the phase rich exp i ii a b alpha beta upper lower top "
    "bottom layer light heavy composition percent ppm",
}
_KNOWN = {word for words in _WORDS.values() for word in words.split()}
_SUBSCRIPTS = str.maketrans("₁₂_", "12 ")


class Composition(NamedTuple):
    is_vapor: bool
    #: 0 or 1.
    fluid: int
    #: "mole" or "mass", or None if the heading does not say.
    basis: str | None
    #: What a number is multiplied by to give a fraction.
    scale: float
    is_solubility: bool


def condition_of(heading: str) -> tuple[str, str] | None:
    """ "T" or "P", and the unit.

    >>> condition_of("Temperature (degC)"), condition_of("p/kPa"), condition_of("phase")
    (('T', 'degC'), ('P', 'kPa'), None)
    """
    match = _CONDITION.fullmatch(plain(heading)[:200])
    if match is None:
        return None
    unit = match["unit"] or ""
    unit = unit.removeprefix("in ").lstrip("([")
    if unit.count(")") + unit.count("]") > unit.count("("):
        unit = unit[:-1]
    return "T" if match["T"] else "P", unit.strip()


def composition_of(heading: str, names: Sequence[str]) -> Composition | None:
    """None unless every word is understood, so that "x1 calculated" or "g/100 g" is not misread.

    >>> composition_of("y water (wt %)", ["ethanol", "water"])
    Composition(is_vapor=True, fluid=1, basis='mass', scale=0.01, is_solubility=False)
    """
    text, scale = plain(heading)[:200].casefold().translate(_SUBSCRIPTS), 1.0
    if factor := re.match(r"(?:10\^(\d)|1(0+))\s*[*·]?\s*(?=[xyw])", text):
        text, scale = text[factor.end() :], 10.0 ** -int(factor[1] or len(factor[2]))
    for k in sorted(range(2), key=lambda k: -len(names[k])):
        name = re.escape(names[k].casefold().translate(_SUBSCRIPTS))
        text = re.sub(rf"(?<![a-z])([xyw]?){name}(?![a-z])", rf"\1 @{k + 1} ", text)
    # "in water", "water-rich" and "phase 2" name a phase, and not whose fraction this is.
    text = re.sub(
        r"\bin (?:the)?\s*@\d|@\d\W*(?:rich|phase|layer)|(?:phase|liquid) [12]", " liq ", text
    )
    words = re.findall(r"[^\W\d]+|\d+", text)
    numbers, said = [word for word in words if word.isdigit()], set(words)
    if said - _KNOWN - {"1", "2"} or len(set(numbers)) > 1:
        return None
    has = {kind: bool(said & set(listed.split())) for kind, listed in _WORDS.items()}
    is_fraction = said & {"fraction", "frac", "percent"} or "%" in text
    if not (has["liquid"] or has["vapor"] or (is_fraction and numbers)):
        return None
    if said & {"kg", "g"} and (has["mole"] or "solubility" in said):
        return None  # per amount of solvent, and so no fraction
    if "%" in text or "percent" in said:
        scale /= 100
    elif any(word.startswith("ppm") for word in words):
        scale /= 1e6
    basis = "mass" if has["mass"] else "mole" if has["mole"] else None
    is_solubility = bool(said & {"solubility", "aqueous", "organic", "rich", "layer"})
    is_vapor = has["vapor"] and "solubility" not in said
    return Composition(is_vapor, int(numbers[0]) - 1 if numbers else 0, basis, scale, is_solubility)
