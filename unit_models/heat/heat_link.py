"""A heat flow that the user gives as a quantity, or as an expression of other units."""

from collections.abc import Callable
from typing import Any

from pyomo.core.base.units_container import UnitsError
from pyomo.environ import Constraint, units

from tearstream.core import quantities as q
from tearstream.core.errors import InputError
from tearstream.core.idaes.blocks import guess
from tearstream.core.model.unit import Unit


class HeatLink:
    """Declares the specification `name`, whose value is `variable`: zero if it is not given.

    The sequential start does not know what an expression will come to, so there `variable` holds
    what the last Newton solve found.
    """

    def __init__(self, unit: Unit, name: str, variable: Any) -> None:
        self._unit, self._constraint = unit, f"_{name}_link"
        self.variable, self.is_given = variable, False
        variable.fix(0.0)
        unit.add_table(name, self._parse)

    def reset(self) -> None:
        guess(self.variable, 0.0)

    def _parse(self, given: Any, where: str) -> Callable[[], None]:
        is_expression = hasattr(given, "is_potentially_variable")
        if is_expression:
            given = _in_watts(given, where)
        elif given is not None:
            given = q.to_si(given, q.POWER, where)

        def apply() -> None:
            unit, self.is_given = self._unit, given is not None
            if unit.component(self._constraint) is not None:
                unit.del_component(self._constraint)
            if is_expression:
                self.variable.unfix()
                unit.add_component(self._constraint, Constraint(expr=self.variable - given == 0))
            else:
                self.variable.fix(given or 0.0)

        return apply


def _in_watts(expression: Any, where: str) -> Any:
    try:
        if not expression.is_indexed():
            return units.convert(expression, units.W)
    except UnitsError:
        pass
    raise InputError(
        f"{where} must be one heat flow, such as '250 kW' or -fs.cooler.duty. Give every term of "
        "an expression a unit of power."
    )
