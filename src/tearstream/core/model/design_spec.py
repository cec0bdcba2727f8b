"""Fix a result and free an input."""

from typing import Any

from idaes.core import ProcessBlockData
from pyomo.environ import Constraint, Var, units, value

from tearstream.core.errors import ConvergenceError, InfeasibleError, InputError
from tearstream.core.idaes.blocks import SingleBlock
from tearstream.core.model.variables import (
    is_expression,
    keyword_of,
    kind_of,
    owner_of,
    require_specification,
)
from tearstream.core.quantities import Quantity, to_si
from tearstream.solvers.internals import set_value

_ADVICE = "Change the target, or vary another input."


class DesignSpec(ProcessBlockData, SingleBlock):
    """Make `target` equal to `equals`, by changing the specification `vary`.

    `target` is a variable or an expression, and `equals` a quantity or another expression. The
    value that `vary` was given is where the search starts. If no allowed value of it meets the
    target, the error ends with `advice`.

        fs.hot = ts.DesignSpec(fs.mix.outlet.stream.temperature, "550 degC", vary=fs.air.flow_mol)
    """

    def __init__(self, target: Any, equals: Quantity, *, vary: Any, advice: str = "") -> None:
        self._set_up(ProcessBlockData, {}, now=False)
        self.__dict__.update(target=target, vary=vary, advice=advice or _ADVICE, _equals=equals)

    @property
    def tag(self) -> str:
        return self.local_name

    def build(self) -> None:
        super().build()
        target, vary, equals = self.target, self.vary, self._equals
        if not is_expression(target):
            raise InputError(
                f"{self.tag}: the target is {target!r}. Give a variable or an expression of the "
                "flowsheet, such as fs.heater.outlet.stream.temperature."
            )
        require_specification(vary, f"{self.tag}: vary")
        if not is_expression(equals):
            self.set_point = Var(units=units.get_units(target))
            self.specify(equals=equals)
            equals = self.set_point
        # Not `target == equals`: two merged variables could not be solved for with this one off.
        self.met = Constraint(expr=target - equals == 0)
        self.release()

    def specify(self, *, equals: Quantity) -> None:
        """Change the value to be met."""
        if self.component("set_point") is None:
            raise InputError(f"{self.tag} equals an expression. Change that, or make a new one.")
        self.set_point.fix(to_si(equals, kind_of(self.set_point), f"{self.tag}: equals"))

    def release(self) -> None:
        """Free the varied input. If the user has given it a new value, that is the new start."""
        if self.vary.fixed:
            self._start = self.vary.value
        self.vary.fixed = False
        self._varied_ids().add(id(self.vary))

    def withdraw(self) -> None:
        """Give the varied input back its own value."""
        self.vary.fix(self._start)
        self._varied_ids().discard(id(self.vary))

    def clip(self) -> InfeasibleError | None:
        """Bring the varied input within its range, and say so if it was outside."""
        owner, needed = owner_of(self.vary), self.vary.value
        kind = owner._specifications.kinds.get(id(self.vary)) if owner is not None else None
        if kind is None or kind.low - 1e-12 <= needed <= kind.high + 1e-12:
            return None
        low = kind.low if kind.low_allowed else kind.low + 1e-3 * (self._start - kind.low)
        set_value(self.vary, min(max(needed, low), kind.high))
        bound = f"below {kind.low:g}" if needed < kind.low else f"above {kind.high:g}"
        return InfeasibleError(
            f"{self.tag} cannot be met: {self.describe_varied()} would have to be "
            f"{f'{needed:.4g} {kind.unit}'.strip()}, and cannot be {bound}. " + self.advice
        )

    def out_of_reach(self) -> ConvergenceError:
        """The error for a search that has stopped at the present values."""
        return ConvergenceError(
            f"{self.tag} was not met: the search stopped with {self.describe_varied()} at "
            f"{self.vary.value:.6g} and the target at {value(self.target):.6g} (both in SI). "
            + self.advice
        )

    def describe_varied(self) -> str:
        owner = owner_of(self.vary)
        return str(self.vary.name) if owner is None else f"{owner.tag}'s {keyword_of(self.vary)}"

    def _varied_ids(self) -> set[int]:
        owner = owner_of(self.vary)
        return set() if owner is None else owner._specifications.varied
