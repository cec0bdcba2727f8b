"""A flowsheet's variables as users name and type them."""

from typing import Any

from pyomo.environ import units

from tearstream.core.errors import InputError
from tearstream.core.idaes.blocks import ancestors
from tearstream.core.model.unit import Unit
from tearstream.core.quantities import NUMBER, Kind
from tearstream.solvers.internals import pint_unit


def is_expression(thing: Any) -> bool:
    """Whether this is one Pyomo variable or expression."""
    return hasattr(thing, "is_potentially_variable") and not thing.is_indexed()


def require_specification(variable: Any, where: str) -> Any:
    if not (is_expression(variable) and variable.is_variable_type() and variable.fixed):
        raise InputError(
            f"{where} must be a specification that has a value to start from, such as "
            "fs.heater.T, and that no design specification varies."
        )
    return variable


def owner_of(variable: Any) -> Unit | None:
    return next((block for block in ancestors(variable) if isinstance(block, Unit)), None)


def keyword_of(variable: Any) -> str:
    """What `specify` calls a unit's variable."""
    owner = owner_of(variable)
    named = owner._specifications.variables.items() if owner is not None else ()
    own_name = variable.local_name.replace("_amounts[", "flows[")
    return next((name for name, candidate in named if candidate is variable), own_name)


def describe_input(variable: Any) -> str:
    """A name such as "heater.T"."""
    owner = owner_of(variable)
    return str(variable.name) if owner is None else f"{owner.tag}.{keyword_of(variable)}"


def kind_of(thing: Any) -> Kind:
    """The kind of a specification, with its range; or else one that has only its unit."""
    if not is_expression(thing):
        return NUMBER
    owner = owner_of(thing) if thing.is_variable_type() else None
    if owner is not None and id(thing) in owner._specifications.kinds:
        return owner._specifications.kinds[id(thing)]
    unit = f"{pint_unit(units.get_units(thing)):~C}"
    return Kind(f"quantity in {unit or 'no unit'}", unit, f"10 {unit}".strip())
