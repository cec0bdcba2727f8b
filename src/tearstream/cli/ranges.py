"""Read the values of `--vary NAME=...` and `--set NAME=VALUE` as typed at a command line."""

import re

from tearstream.core.errors import InputError, suggest
from tearstream.core.quantities.numerals import NUMERAL, parse_number, plain

_NUMBER_AND_UNIT = re.compile(rf"({NUMERAL})\s*(.*)")
_RANGE = re.compile(r"(.+?)\s*(?:\.\.|\sto\s)\s*(.+)")
_CALL = re.compile(r"(\w+)\s*\((.*)\)")
#: The numbers of arguments of each distribution.
_ARGUMENTS = {"uniform": (2,), "triangular": (3,), "normal": (2, 4)}


def read_settings(settings: list[str] | None, option: str, example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for setting in settings or ():
        name, _, value = (part.strip() for part in setting.partition("="))
        if not name or not value:
            raise InputError(f"{option} is {setting!r}. Write it like {option} {example!r}.")
        if name in found:
            raise InputError(f"{name} is given twice, as {found[name]} and {value}. Remove one.")
        found[name] = value
    return found


def read_values(name: str, text: str, points: int) -> list[str]:
    """
    >>> read_values("T", "0..40 degC", 3), read_values("P", "1, 2.5 bar", 9)
    (['0 degC', '20 degC', '40 degC'], ['1 bar', '2.5 bar'])
    """
    ends = _RANGE.fullmatch(plain(text))
    if ends is None:
        return [_joined(*item) for item in _read_list(name, text)]
    (low, unit), (high, other) = _read_list(name, f"{ends[1]}; {ends[2]}", count=2)
    if unit != other:
        raise InputError(f"{name} is {text!r}. Give both ends in one unit, as in '0..40 degC'.")
    return [_joined(low + (high - low) * k / (points - 1), unit) for k in range(points)]


def read_distribution(name: str, text: str) -> tuple[str, list[str]]:
    """
    >>> read_distribution("T", "Uniform(10, 20 degC)")
    ('uniform', ['10 degC', '20 degC'])
    """
    call = _CALL.fullmatch(plain(text))
    if call is None:
        raise InputError(f"{name} is {text!r}. Write it like '{name}=uniform(10, 20 degC)'.")
    shape = call[1].lower()
    if shape not in _ARGUMENTS:
        raise InputError(
            f"{name}: there is no distribution {shape!r}. {suggest(shape, _ARGUMENTS)}"
        )
    arguments = [_joined(*item) for item in _read_list(name, call[2])]
    if len(arguments) not in _ARGUMENTS[shape]:
        counts = " or ".join(map(str, _ARGUMENTS[shape]))
        raise InputError(f"{name} is {text!r}. Give {shape} {counts} values.")
    return shape, arguments


def has_unit(text: str) -> bool:
    match = _NUMBER_AND_UNIT.fullmatch(plain(text))
    return match is None or bool(match[2])


def _read_list(name: str, text: str, count: int | None = None) -> list[tuple[float, str]]:
    """Numbers with their units. One with none takes that of the next that has one."""
    if ";" not in text and re.search(r",\d", text):
        raise InputError(
            f"{name} is {text!r}, where a comma could be a decimal mark. Put a space after each "
            "comma between values, and write decimals with a point."
        )
    items, unit = [], ""
    for part in reversed(re.split(";" if ";" in text else ",", text)):
        match = _NUMBER_AND_UNIT.fullmatch(plain(part))
        try:
            number = parse_number(match[1] if match else "")
        except ValueError:
            number = None
        if match is None or number is None:
            raise InputError(f"{name}: {part.strip()!r} is not a number. Write one like '2.5 bar'.")
        unit = match[2] or unit
        items.append((number, unit))
    if count and len(items) != count:
        raise InputError(f"{name}: a range has two ends. Write it like '0..40 degC'.")
    return items[::-1]


def _joined(number: float, unit: str) -> str:
    return f"{number:.12g} {unit}".strip()
