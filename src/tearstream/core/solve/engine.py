"""The five steps of a solve: check, start, compile, converge and verify."""

from collections.abc import Sequence as Many
from contextlib import suppress
from typing import Any

import numpy as np

from tearstream.core.errors import ConvergenceError, InfeasibleError, SolveError, TearstreamError
from tearstream.core.model.network import Network
from tearstream.core.results.result import Layout, Result
from tearstream.core.solve.balances import Balances
from tearstream.core.solve.compiled_model import CompiledModel
from tearstream.core.solve.sequential import Sequence
from tearstream.core.solve.tangents import find_tangents
from tearstream.solvers.ipopt import find_root
from tearstream.solvers.newton import Newton
from tearstream.solvers.system import Array

#: Sequential passes and their tolerance, before each attempt at Newton's method.
_STARTS = ((4, 3e-2), (30, 1e-3), (150, 1e-7))
#: How often one attempt may change phases and other switches.
_SWITCH_ROUNDS = 8
_IPOPT_ITERATIONS = 200


class Engine:
    """Solves one flowsheet structure, again and again."""

    def __init__(self, sheets: Many[Any], previous: "Engine | None") -> None:
        network = self._network = Network(sheets)
        network.check_specifications()
        network.formulate(previous._network.carried if previous else {})
        self._model = CompiledModel(network)
        self._sequence = Sequence(network)
        self._balances = Balances(self._model)
        self._layout = Layout(self._model)
        self._flashed = [stream for stream in network.streams if stream.source is None]
        self._is_flashed = np.array([stream.source is None for stream in network.streams])
        self._is_warm = False
        self._phases: dict[Any, Any] = {}
        #: Where Newton's method last gave up.
        self._last_try = self._model.system.x
        #: The best explanation so far of why there is no solution.
        self._reason: TearstreamError | None = None

    def is_current(self) -> bool:
        for spec in self._network.design_specs:
            spec.release()
        return not self._model.edits.any() and self._network.components_hold()

    def solve(self) -> Result:
        was_warm, self._is_warm, self._reason = self._is_warm, False, None
        if not was_warm:
            self._network.check_specifications()
        try:
            if self._model.unknowns.refresh():
                self._network.check_specifications()
                self._newton = self._model.newton()
        except TearstreamError:
            self._network.check_specifications()  # a unit's own account is the clearer one
            raise
        if not (was_warm and self._solve_warm()):
            self._solve_cold()
        units = self._network.units
        notes = [doubt for unit in units for doubt in unit._specifications.doubts.values()]
        notes += [f"{unit.tag}: {note}" for unit in units for note in unit.verify()]
        self._solve_costs()
        self._is_warm = not self._model.zero_flows.empty.all()
        return Result(self._layout, self._closure, self._phases, notes)

    def tangents(self, inputs: Many[Any]) -> Array:
        """The derivatives of the last result's values by these specifications."""
        changes = np.zeros((len(self._layout.snapshot()), len(inputs)))
        for k, variable in enumerate(inputs):
            if id(variable) in self._layout.position:
                changes[self._layout.position[id(variable)], k] = 1.0
        return self.tangents_along(changes, [0.0] * len(inputs))

    def tangents_along(self, changes: Array, steps: Many[float]) -> Array:
        """The same, along directions that are differences of `specified_values` over `steps`."""
        newtons = [self._newton, *([self._cost_newton] if self._model.costs else [])]
        return find_tangents(newtons, changes, steps, is_idle=self._is_idle())

    def specified_values(self) -> Array:
        """The last result's values, with the present specifications in place of its own."""
        self._model.unknowns.read_given()
        self._model.system.write()
        if self._model.costs:
            self._model.costs.read_given()
        return self._layout.snapshot()

    def _is_idle(self) -> bool:
        return bool((self._model.zero_flows.empty & self._is_flashed).any())

    def _solve_warm(self) -> bool:
        if self._converge(self._newton, iterations=12):
            return True
        self._sequence.reset_units()
        self._run_sequence(2, 3e-2)
        return self._converge(self._newton, iterations=18)

    def _solve_cold(self) -> None:
        sequence, specs = self._sequence, self._network.design_specs
        self._reason = None
        limits: list[str] = []
        for attempt, (passes, tolerance) in enumerate(_STARTS):
            self._rewind_design_specs()
            self._run_sequence(passes, tolerance, afresh=True)
            if sequence.limits and not sequence.has_loops and not specs:
                raise sequence.limits[0]
            # A limit that more passes leave word for word the same is no passing one.
            limits, earlier = [str(limit) for limit in sequence.limits], limits
            is_settled = bool(limits) and limits[0] in earlier
            is_last = attempt == len(_STARTS) - 1 or not sequence.has_loops or is_settled
            stuck: TearstreamError | None = next(iter(sequence.limits), None)
            if is_last:
                find = sequence.find_pressure_loss if is_settled else sequence.find_accumulation
                stuck = find() or stuck
            if self._converge(self._newton):
                return
            reached = self._approach(passes, tolerance) if specs else None
            if reached == 1:
                return
            # More passes would lead the approach to the same start.
            if is_last or reached is not None:
                break
        if limits and sequence.has_loops and self._solve_charged():
            return
        if not is_settled:
            self._run_sequence(passes, tolerance, afresh=True)
            iterations = _IPOPT_ITERATIONS if reached is None else _IPOPT_ITERATIONS // 5
            if find_root(self._newton, iterations=iterations) and self._converge(self._newton):
                return
        raise (self._reason or stuck if specs else stuck or self._reason) or self._failure()

    def _solve_charged(self) -> bool:
        """Start from full loops. If that fails too, the start from empty ones explains why."""
        reason, last_try, phases = self._reason, self._last_try, self._phases
        # Few passes come first, since more can drain a loop past its steady state.
        for passes, tolerance in _STARTS[:2]:
            self._rewind_design_specs()
            with suppress(SolveError):
                self._sequence.run_charged(passes, tolerance)
                self._take_start()
                if not self._sequence.limits and self._converge(self._newton):
                    return True
        self._reason, self._last_try, self._phases = reason, last_try, phases
        return False

    def _approach(self, passes: int, tolerance: float) -> float | None:
        """Solve with the design specifications off, then move to their targets in steps.

        Returns the share of the way that was gone, or None if even the start has no solution.
        """
        model, newton = self._model, self._newton
        self._rewind_design_specs()
        self._run_sequence(passes, tolerance, afresh=True)
        if not self._converge(model.newton(design_specs=False), final=False):
            return None
        rows = model.design_rows()
        miss, reached, stride = newton.residual()[rows], 0.0, 0.25
        try:
            while reached < 1 and stride > 0.004:
                goal = min(reached + stride, 1.0)
                newton.offset[rows] = (1 - goal) * miss
                saved = model.system.x.copy(), model.system.p.copy()
                if self._converge(newton, iterations=15, final=goal == 1):
                    reached, stride = goal, 2 * stride
                else:
                    model.system.restore(*saved)
                    model.zero_flows.note_pass()
                    stride /= 4
        finally:
            newton.offset[:] = 0.0
        if reached < 1 and not isinstance(self._reason, InfeasibleError):
            specs = {id(spec.met): spec for spec in self._network.design_specs}
            worst = np.abs(miss / newton.scales()[0][rows]).argmax()
            self._reason = specs[id(model.system.constraints[rows[worst]])].out_of_reach()
        return reached

    def _converge(self, newton: Newton, *, iterations: int = 40, final: bool = True) -> bool:
        """Newton's method, repeated until the phases and switches it assumed are the right ones.

        A `final` solution is the one asked for, so a physical limit that it meets is raised.
        """
        model, system = self._model, self._model.system
        for _ in range(_SWITCH_ROUNDS):
            start = system.x.copy()
            if not newton.solve(degenerate=self._is_idle(), iterations=iterations):
                self._last_try, system.x[:] = system.x.copy(), start
                return False
            holds = model.zero_flows.holds()
            negative = self._balances.clear_round_off()
            system.write()
            holds = self._switches_hold() and holds
            beyond = [error for spec in self._network.design_specs if (error := spec.clip())]
            if holds and not negative and not beyond:
                return self._closes()
            switches = system.p.copy()
            self._run_sequence(1, 0.0)
            fault = next(iter([*beyond, *self._sequence.limits]), None)
            if holds or np.array_equal(switches, system.p):
                if fault and final and holds:
                    raise fault
                if fault or negative:
                    # With the wrong phases, a negative flow says nothing about the plant.
                    self._reason = fault or (negative if holds else self._reason)
                    return False
            self._reason = fault or self._reason
        return False

    def _switches_hold(self) -> bool:
        self._phases = {stream: stream.check_phases() for stream in self._flashed}
        return all(self._phases.values()) and all(u.switches_hold() for u in self._network.units)

    def _closes(self) -> bool:
        try:
            self._closure = self._balances.check()
        except ConvergenceError as error:
            self._reason = error
            return False
        return True

    def _rewind_design_specs(self) -> None:
        for spec in self._network.design_specs:
            spec.vary._value = spec._start

    def _run_sequence(self, passes: int, tolerance: float, *, afresh: bool = False) -> None:
        self._sequence.run(passes, tolerance, afresh=afresh)
        self._take_start()

    def _take_start(self) -> None:
        self._model.unknowns.read_all()
        self._model.zero_flows.note_pass()
        self._newton.forget()

    def _failure(self) -> ConvergenceError:
        system, newton = self._model.system, self._newton
        system.x[:] = self._last_try
        with np.errstate(all="ignore"):
            errors = np.nan_to_num(np.abs(newton.residual()) / newton.scales()[0], nan=np.inf)
        unsettled = [stream for stream, phases in self._phases.items() if not phases]
        worst = system.constraints[int(errors.argmax())]
        if errors.max() < 1e-9 and unsettled:
            return ConvergenceError(
                f"{self._network.owner(unsettled[0])}: its phases keep changing, so there is no "
                "verified result. Move its temperature or pressure off the phase boundary."
            )
        return ConvergenceError(
            f"{self._network.owner(worst)}: the flowsheet did not converge, and is furthest off "
            f"in the equation {worst.local_name} (by {errors.max():.2g} of its terms). Check that "
            "the specifications there can be met together, or solve first with milder ones."
        )

    def _solve_costs(self) -> None:
        costs = self._model.costs
        if costs is None:
            return
        system = costs.system
        if costs.refresh():
            floors = np.ones(len(system.x))
            rows = np.arange(len(system.constraints))
            self._cost_newton = Newton(system, rows, costs.columns, lambda: floors)
            costs.read_all()
        if not self._cost_newton.solve():
            with np.errstate(all="ignore"):
                worst = int(np.nan_to_num(np.abs(system.residual()), nan=np.inf).argmax())
            system.x[costs.columns] = 1.0
            raise ConvergenceError(
                f"{system.constraints[worst].name}: this cost equation has no solution at the "
                "solved flows. Check that the size in it is positive."
            )
        system.write()
