"""Solve a study's points in turn. A point that fails is a row with its reason."""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from tearstream.core.errors import InputError, TearstreamError
from tearstream.studies.subject import Input, Subject

#: By label, a name or a function of a result.
Outputs: TypeAlias = Mapping[str, str | Callable[[Any], Any]]
Point: TypeAlias = tuple[int, Sequence[float]]


class Row(NamedTuple):
    point: int
    outputs: list[float]
    #: Empty if the point was solved.
    error: str
    #: Of each output that has a known one.
    units: Mapping[str, str] = {}
    #: None unless the point was solved and checked for them.
    warnings: Sequence[str] | None = None


def subject_of(model: Any) -> Subject:
    """A flowsheet or a plant, or the one that a function builds, as a study sees it."""
    from tearstream.core.model.flowsheet import Flowsheet
    from tearstream.studies.flowsheet_subject import FlowsheetSubject

    built = model() if is_builder(model) else model
    if isinstance(built, Flowsheet):
        return FlowsheetSubject(built)
    if not hasattr(built, "_as_subject"):
        raise InputError(
            f"A study cannot be made of {built!r:.60}. Give a flowsheet, a Plant, or a function "
            "that returns one."
        )
    subject: Subject = built._as_subject()
    return subject


def is_builder(model: Any) -> bool:
    return isinstance(model, type) or (callable(model) and not hasattr(model, "solve"))


def solve_points(
    subject: Subject,
    inputs: Sequence[Input],
    outputs: Outputs,
    points: Iterable[Point],
    checked: Container[int] = (),
) -> Iterator[Row]:
    units = None
    for number, values in points:
        try:
            subject.move(inputs, values)
            outcome = subject.solve()
        except TearstreamError as error:
            yield Row(number, [math.nan] * len(outputs), " ".join(str(error).split()))
        else:
            found = [subject.read(outcome, output, label) for label, output in outputs.items()]
            if units is None:
                named = {label: name for label, name in outputs.items() if isinstance(name, str)}
                units = {label: subject.find(outcome, name)[1] for label, name in named.items()}
            warnings = tuple(subject.warnings(outcome)) if number in checked else None
            yield Row(number, found, "", units, warnings)
