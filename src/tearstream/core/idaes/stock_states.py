"""The states of a plain Pyomo or IDAES model: which phases are wrong, and how to renew them."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from pyomo.environ import Constraint, Param, Var

from tearstream.core.errors import TearstreamError
from tearstream.core.idaes.blocks import ancestors
from tearstream.core.idaes.stock_start import LocalSolver
from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Unit
from tearstream.solvers.assumptions import AssumedOne, Assumption
from tearstream.solvers.tape import UnsupportedExpression

#: Below this share of the largest stream, a flow is the solver's round-off.
_NO_FLOW = 1e-11
#: What a flash or a check of phases can raise at the values where a solver gave up.
_UNUSABLE = (TearstreamError, ArithmeticError, ValueError)


class PhaseCheck(Assumption):
    """Keeps a state outside a `Flowsheet` from solvers that would not check its phases."""

    ADVICE = (
        "These states of a tearstream property package assume their phases, and this solver "
        "would not check them, so its answer could be wrong. Call tearstream.register_solvers() "
        'and then make the solver "ipopt" or "ipopt_v2"'
    )


class _PhasesAssumed(AssumedOne):
    ADVICE = PhaseCheck.ADVICE


def mark_as_assuming(state: StreamData) -> None:
    """Make other solvers refuse a state's new equations."""
    if state.component("phase_check") is None:
        state.phase_check = PhaseCheck()
    block = state.equations
    block.phases_assumed = _PhasesAssumed()
    total, parts = block.total_flow.expr.args
    block.total_flow.set_value(total == block.phases_assumed * parts)


def grow(state: StreamData) -> None:
    """Write a state's equations again, and those of a tearstream unit that uses its phases."""
    state.formulate()
    if (unit := _unit_of(state)) is not None:
        for stream in unit._streams():
            if stream.source is not None:
                stream.formulate()
        unit._formulate()


class ModelStates:
    """The states whose equations are all part of a model's problem, and their tearstream units.

    A problem with only some of a state's equations, such as one block of a triangularisation,
    does not decide its phases.
    """

    def __init__(self, model: Any) -> None:
        self._model = model
        constraints = self._equations()
        active = {id(constraint) for constraint in constraints}
        blocks = dict.fromkeys(constraint.parent_block() for constraint in constraints)
        whole = [
            block.parent_block()
            for block in blocks
            if isinstance(block.parent_block(), StreamData | Unit)
            and block.local_name == "equations"
            and all(id(c) in active for c in block.component_data_objects(Constraint, active=True))
        ]
        self.states = [s for s in whole if isinstance(s, StreamData) and s.source is None]
        self._units = [unit for unit in whole if isinstance(unit, Unit)]

    def wrong(self) -> list[Any]:
        """The states and units whose assumptions do not hold at the present values."""
        active = {id(constraint.parent_block()) for constraint in self._equations()}
        least = self._least_flow()
        return [
            *(s for s in self.states if id(s.equations) not in active or not _holds(s, least)),
            *(unit for unit in self._units if not unit.switches_hold()),
        ]

    def switches(self) -> tuple[float, ...]:
        """All that is assumed, as numbers to compare."""
        parts: list[Any] = [*self.states, *self._units]
        return tuple(p.value for part in parts for p in part.component_data_objects(Param))

    def renew(self, parts: Iterable[Any], **outlets_at: float | None) -> None:
        """Flash states at their pressure and enthalpy, and run units.

        A condition such as `vapor_fraction=0.5` replaces the enthalpy of the states that are not
        inlets. `T=None` stands for each one's own temperature.
        """
        least = self._least_flow()
        for part in parts:
            with suppress(*_UNUSABLE), np.errstate(all="ignore"):
                if isinstance(part, Unit):
                    part.initialize()
                else:
                    is_given = part.config.defined_state or part.enth_mol.fixed
                    _flash(part, least, {} if is_given else outlets_at)
        self._grow()

    def predict(self) -> None:
        """Approach the solution by Newton's method with flashes, whose steps can change phases.

        If that fails, or passes a bound, the values stay as they were.
        """
        saved = self.values()
        for _ in range(len(self.states) + 1):
            try:
                solver = LocalSolver(None, self._equations(), self.states, [], by_phase=True)
                with np.errstate(all="ignore"):
                    solved = solver.solve() and solver.is_within_bounds()
            except (*_UNUSABLE, UnsupportedExpression):
                break
            if not self._grow():
                if solved:
                    return
                break
        self.restore(saved)

    def values(self) -> list[tuple[Any, float | None]]:
        parts: list[Any] = [self._model, *self.states]
        return [(v, v.value) for part in parts for v in part.component_data_objects(Var)]

    def restore(self, values: list[tuple[Any, float | None]]) -> None:
        for variable, value in values:
            variable.set_value(value, skip_validation=True)
        self.renew(self.states)

    def _grow(self) -> bool:
        outgrown = [state for state in self.states if state.is_outgrown]
        for state in outgrown:
            grow(state)
            with suppress(*_UNUSABLE):
                _flash(state, 0.0, {})
        return bool(outgrown)

    def _equations(self) -> list[Any]:
        return [c for c in self._model.component_data_objects(Constraint, True) if c.equality]

    def _least_flow(self) -> float:
        flows = (np.nan_to_num(np.abs(state.read().flows)).sum() for state in self.states)
        return _NO_FLOW * max(flows, default=0.0)


def _holds(state: StreamData, least_flow: float) -> bool:
    if np.abs(state.read().flows).sum() <= least_flow:
        return True
    try:
        with np.errstate(all="ignore"):
            return not state.is_outgrown and bool(state.check_phases())
    except (*_UNUSABLE, TypeError):  # TypeError: a variable has no value yet
        return False


def _flash(state: StreamData, least_flow: float, given: dict[str, float | None]) -> None:
    now = state.read()
    if None in (now.T, now.P, now.h):
        return
    flows = np.where(now.flows > least_flow, now.flows, 0.0)
    conditions = {name: now.T if value is None else value for name, value in given.items()}
    by_default = {"H": float(flows.sum()) * now.h} if flows.any() else {"T": now.T}
    state.start(flows, near=now, P=now.P, **(conditions or by_default))


def _unit_of(state: StreamData) -> Unit | None:
    return next((block for block in ancestors(state) if isinstance(block, Unit)), None)
