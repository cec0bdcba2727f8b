"""Start a unit that has equations but no `run` of its own, by Newton's method with flashes."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from tearstream.core.idaes.blocks import ancestors
from tearstream.core.model.material import Material
from tearstream.core.model.state import StreamData
from tearstream.solvers.system import Array, EquationSystem, Indices

_ITERATIONS = 40
#: Of each residual, relative to the largest term of its equation.
_TOLERANCE = 1e-10
#: Good enough for a start, if the flashes' round-off allows no better.
_LOOSE_TOLERANCE = 1e-6


class LocalSolver:
    """One unit's equations, with its inlets held.

    Each linear step predicts the flows, pressure and enthalpy of the `states`, and a flash then
    gives their phases. So a step may cross a phase boundary, which the equations alone cannot.
    """

    def __init__(
        self,
        unit: Any,
        constraints: Sequence[Any],
        states: Sequence[StreamData],
        inlets: Sequence[StreamData],
        *,
        by_phase: bool,
    ) -> None:
        self._states, streams = states, [*inlets, *states]
        zeros = {id(variable) for stream in streams for variable in stream.absent_flows()}
        self._flowing = [[s.flow_mol_comp[name] for name in s.carried] for s in streams]
        used = [v for s in streams for v in (s.flow_mol, *s._intensive)]
        with _lumped_phases([] if by_phase else streams):
            system = EquationSystem(constraints, variables=used, zeros=zeros, merge=False)
        self._system = system
        entries = np.diff(system.pattern.tocsr().indptr)
        #: The balances of components that never reach the unit, which say 0 == 0.
        self.vacuous = [c for c, count in zip(constraints, entries, strict=True) if not count]
        self._rows = np.flatnonzero(entries)
        self._own = [
            column
            for column in np.flatnonzero(np.diff(system.pattern.indptr)).tolist()
            if _is_inside(system.leaders[column], unit, inlets)
        ]

    def degrees_of_freedom(self, varied: Collection[int]) -> int:
        free = [self._system.leaders[column] for column in self._unknowns()]
        return sum(id(variable) not in varied for variable in free) - len(self._rows)

    def solve(self, one_signed: Sequence[Any]) -> bool:
        """Whether it converged. The variables in `one_signed` do not pass through zero."""
        system, columns = self._system, self._unknowns()
        variables = [system.leaders[column] for column in columns]
        signed = {id(variable) for variable in one_signed}
        guarded = np.array([id(v) in signed or v.domain.name == "PositiveReals" for v in variables])
        temperatures = np.array([v.local_name == "temperature" for v in variables])
        error = np.inf
        for _ in range(_ITERATIONS):
            system.read(system.leaders, np.arange(len(system.x)))
            with np.errstate(all="ignore"):
                last_error, (error, step) = error, self._newton_step(columns)
            if error < _TOLERANCE or last_error / 2 < error < _LOOSE_TOLERANCE:
                return True
            if step is None:
                return False
            now = system.x[columns]
            change = step / np.where(now, now, 1.0)
            excess = np.abs(change[temperatures]).max(initial=0.0) / 0.4
            excess = max(excess, -change[guarded].min(initial=0.0) / 0.8, 1.0)
            before = [state.read() for state in self._states]
            for variable, value in zip(variables, (now + step / excess).tolist(), strict=True):
                variable._value = value
            for state, old in zip(self._states, before, strict=True):
                _flash_prediction(state, old)
        return False

    def _unknowns(self) -> Indices:
        return np.array([k for k in self._own if not self._system.leaders[k].fixed], np.intp)

    def _newton_step(self, columns: Indices) -> tuple[float, Array | None]:
        """The error, and a least-squares step: a stream with no flow leaves some values open."""
        system = self._system
        residual, jacobian = system.residual()[self._rows], system.pattern.astype(float)
        jacobian.data = system.jacobian()
        matrix = jacobian.toarray()[self._rows]
        if not (np.isfinite(residual).all() and np.isfinite(matrix[:, columns]).all()):
            return np.inf, None
        throughput = max(sum(v._value for v in flows) for flows in self._flowing) or 1.0
        floors = [throughput if "flow_mol" in v.local_name else 1.0 for v in system.leaders]
        terms = np.nan_to_num(matrix * np.maximum(np.abs(system.x), floors), posinf=0, neginf=0)
        row_scale = _or_one(np.abs(terms).max(axis=1))
        matrix = matrix[:, columns] / row_scale[:, None]
        column_scale = _or_one(np.abs(matrix).max(axis=0))
        step = np.linalg.lstsq(matrix / column_scale, -residual / row_scale, rcond=1e-13)[0]
        return float(np.abs(residual / row_scale).max()), step / column_scale


def load_phase(outlet: StreamData, drum: StreamData) -> None:
    """Fill a flash's outlet with its phase of the drum."""
    whole = drum.read()
    fluid = whole.flows[drum.mixture.fluid_positions]
    is_two_phase = bool(drum._block.two_phase._value)
    state = drum._read_fluid(fluid / (fluid.sum() or 1.0), is_two_phase)
    share, z = state.vapor_fraction, state.y
    if outlet.source_phase == "Liq":
        share, z = 1 - share, state.x
    flows = np.zeros_like(whole.flows)
    flows[drum.mixture.fluid_positions] = fluid.sum() * share * z
    whole = replace(whole, equilibrium=state if fluid.any() else None)
    part = drum.phase_part(whole, outlet.source_phase, flows) if flows.any() else None
    beta = float(outlet.source_phase == "Vap")
    outlet.load(part or replace(whole, flows=flows, vapor_fraction=beta))


def _flash_prediction(state: StreamData, old: Material) -> None:
    new = state.read()
    flows = np.where(new.flows > 1e-13 * max(old.flow, new.flow), new.flows, 0.0)
    # The change of the product, to first order, is what the energy balance asked for.
    H = new.flow * old.h + old.flow * (new.h - old.h)
    if flows.any():
        h = H / new.flow if new.flow > 0.5 * old.flow else new.h
        state.start(flows, near=old, P=new.P, H=h * float(flows.sum()))
    else:
        state.start(flows, near=old, P=new.P, T=new.T)


@contextmanager
def _lumped_phases(streams: Sequence[Any]) -> Iterator[None]:
    """Meanwhile, a stream's balance terms are all in one phase, and linear in its own variables.

    Sums over the phases are the same, and hold for a torn inlet, whose phases are its source's.
    """
    saved = []
    for stream in streams:
        totals = {"flow_mol_phase_comp": stream.flow_mol_comp, "_enthalpy_flow": stream.flow_enth}
        for name, total in totals.items():
            counted = set()
            for index, term in (stream.component(name) or {}).items():
                key = index[1] if total.is_indexed() else None
                saved.append((term, term.expr))
                term.set_value(0.0 if key in counted else total[key])
                counted.add(key)
    try:
        yield
    finally:
        for term, expression in saved:
            term.set_value(expression)


def _is_inside(variable: Any, unit: Any, inlets: Sequence[StreamData]) -> bool:
    blocks = {id(block) for block in ancestors(variable)}
    return id(unit) in blocks and not any(id(inlet) in blocks for inlet in inlets)


def _or_one(scale: Array) -> Array:
    return np.where(scale > 0, scale, 1.0)
