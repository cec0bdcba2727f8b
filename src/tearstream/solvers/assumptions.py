"""Equations that are true only under an assumption, which must be checked after each solve."""

from collections.abc import Callable
from typing import Any

from pyomo.core.base.component import ActiveComponent
from pyomo.core.base.param import ScalarParam

from tearstream.solvers.internals import exempt_from_unit_check

#: Solves once, with these options unless the user chose others, and loads the values. It returns
#: whether it converged.
Attempt = Callable[[dict[str, Any]], bool]
#: Makes attempts on a model, and changes its assumptions between them. It returns why they do not
#: hold at the end, or None.
Supervisor = Callable[[Any, Attempt], str | None]


class _Explained(type):
    """Pyomo prints the class of a component that it refuses, so that is where the advice goes."""

    ADVICE: str

    def __repr__(cls) -> str:
        return cls.ADVICE


class Assumption(ActiveComponent, metaclass=_Explained):
    """Marks a block whose solution needs a `Supervisor`. A subclass gives its own `ADVICE`.

    Pyomo's writers refuse an active component of a kind that they do not know, so no solver
    behind them can return an unchecked answer.
    """

    ADVICE = "an assumption that this solver cannot check"

    def __init__(self) -> None:
        super().__init__(ctype=type(self))

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        exempt_from_unit_check(cls)

    def construct(self, data: Any = None) -> None:
        self._constructed = True

    def _pprint(self) -> tuple[Any, ...]:
        return [("Active", self.active)], (), (), None


class AssumedOne(ScalarParam, metaclass=_Explained):
    """A factor of one for an assuming equation. A subclass gives its own `ADVICE`.

    Pyomo's APPSI solvers pass over an `Assumption`, but refuse a term of an unknown class.
    """

    ADVICE = Assumption.ADVICE

    def __init__(self) -> None:
        super().__init__(initialize=1.0, mutable=True)
