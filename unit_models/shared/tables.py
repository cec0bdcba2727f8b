"""Specifications that hold one number for each component or reaction."""

from collections.abc import Iterable, Sequence
from typing import Any

from pyomo.environ import units

from tearstream.core.model.unit import Unit
from tearstream.core.quantities import Kind


def add_fixed_table(unit: Unit, name: str, index: Iterable[Any], kind: Kind) -> Any:
    """Pure numbers, fixed at zero, that a design specification may vary within their range."""
    table = unit.add_variable(name, units.dimensionless, list(index))
    table.fix(0.0)
    unit._specifications.kinds.update({id(entry): kind for entry in table.values()})
    return table


def is_list(value: Any) -> bool:
    listed = isinstance(value, Sequence) and not isinstance(value, str | bytes)
    return listed or getattr(value, "ndim", 0) == 1


def is_fixed_at(variable: Any, number: float) -> bool:
    return bool(variable.fixed and variable.value == number)
