"""Check a file's data against pydantic models, with errors that name the key, cause and fix."""

import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainValidator,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from tearstream.core.errors import InputError, suggest
from tearstream.core.inputs.toml_file import read_toml
from tearstream.core.quantities import Kind, to_si
from tearstream.core.quantities.numerals import is_numeral

_MOST_FAULTS = 8
_EXPECTED = {
    "bool": "true or false",
    "int": "a whole number",
    "string": "text in quotation marks",
    "list": "a list, in square brackets",
    "tuple": "a list, in square brackets",
    "dict": "a table of keys",
    "model": "a table of keys",
}


class Section(BaseModel):
    """An immutable table of a file. Its keys may be typed in any case; unknown ones are refused.

    A validator reports a fault by raising `Fault`.
    """

    model_config = ConfigDict(frozen=True, validate_default=True, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        known = [field.alias or name for name, field in cls.model_fields.items()]
        by_folded, matched = {_fold(key): key for key in known}, {}
        for typed, value in data.items():
            key = by_folded.get(_fold(typed))
            if key is None:
                raise Fault(f"is not a known key. {suggest(typed, known, most=20)}", typed)
            if key in matched:
                raise Fault("is given twice. Remove one.", typed)
            matched[key] = value
        return matched


class Document(Section):
    """The top level of a file."""

    _warnings: tuple[str, ...] = PrivateAttr(())

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Self:
        """From a TOML file, in which every quantity carries its unit."""
        data, warnings = read_toml(path)
        document = cls._parse(data, f"{path}: ", needs_units=True)
        document._warnings = warnings
        return document

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """From the same keys as in a file. A quantity may also be a plain number in SI."""
        return cls._parse(data, "", needs_units=False)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What had to be assumed to read the file."""
        return self._warnings

    @classmethod
    def _parse(cls, data: Any, opening: str, *, needs_units: bool) -> Self:
        try:
            return cls.model_validate(data, context={"needs_units": needs_units})
        except ValidationError as error:
            faults = [opening + _describe(fault) for fault in error.errors()]
        if len(faults) > _MOST_FAULTS:
            faults[_MOST_FAULTS:] = [f"There are {len(faults) - _MOST_FAULTS} more faults."]
        raise InputError("\n".join(faults))


class Fault(ValueError):
    """`message` continues a sentence that the key opens. `keys` lead to it from this section."""

    def __init__(self, message: str, *keys: str | int) -> None:
        super().__init__(message)
        self.keys = keys


def quantity(kind: Kind) -> PlainValidator:
    """For `Annotated[float, quantity(kind)]`: the value in the kind's unit, and in its range."""

    def convert(value: Any, info: ValidationInfo) -> float:
        is_bare = isinstance(value, numbers.Real) or is_numeral(str(value))
        needs_unit = kind.unit and info.context and info.context["needs_units"]
        if is_bare and needs_unit:
            raise Fault(f"is {value!r}, with no unit. Write it like {kind.example!r}.")
        try:
            return to_si(value, kind, "")
        except InputError as error:
            message, bare, _ = str(error).strip().partition(", or as a plain number")
            raise Fault(f"{message}." if bare and needs_unit else str(error).strip()) from None

    return PlainValidator(convert)


def any_case() -> BeforeValidator:
    """For `Annotated[Literal["free", "listed"], any_case()]`."""
    return BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)


def find_name(typed: str, names: Iterable[str], what: str, *keys: str | int) -> str:
    """The name that a key refers to, whatever its case. `what` is, say, "a source"."""
    known = list(names)
    found = [name for name in known if name == typed.strip()]
    found = found or [name for name in known if _fold(name) == _fold(typed)]
    if len(found) != 1:
        raise Fault(f"names {typed!r}, which is not {what}. {suggest(typed, known)}", *keys)
    return found[0]


def _fold(key: Any) -> str:
    return str(key).strip().casefold().replace("-", "_").replace(" ", "_")


def _describe(fault: Any) -> str:
    cause = fault.get("ctx", {}).get("error")
    keys = [*fault["loc"], *getattr(cause, "keys", ())]
    # People count the entries of a list from 1.
    place = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys)
    place = place.removeprefix(".")
    if isinstance(cause, Exception):
        return f"{place} {cause}".strip()
    if fault["type"] == "missing":
        return f"{place} is missing. Add it."
    expected = _EXPECTED.get(fault["type"].partition("_")[0])
    fix = f"Give {expected}" if expected else fault["msg"].replace("Input should", "It must")
    return f"{place or 'The input'} is {fault['input']!r:.80}. {fix}."
