"""Start a unit that has equations but no `run` of its own, by Newton's method with flashes."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.environ import value
from scipy import sparse
from scipy.sparse.linalg import splu

from tearstream.core.idaes.blocks import ancestors
from tearstream.core.model.material import Material
from tearstream.core.model.state import StreamData
from tearstream.solvers.internals import set_values, values_of
from tearstream.solvers.system import Array, EquationSystem, Indices

_ITERATIONS = 40
#: Of each residual, relative to the largest term of its equation.
_TOLERANCE = 1e-10
#: Good enough for a start, if the flashes' round-off allows no better.
_LOOSE_TOLERANCE = 1e-6
#: With more equations than this, a dense least-squares step is too slow.
_MOST_DENSE_ROWS = 400
#: What IDAES's exchangers call the temperature differences at their ends.
APPROACHES = ("delta_temperature_in", "delta_temperature_out")


class LocalSolver:
    """One unit's equations with its inlets held, or a whole model's if `unit` is None.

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
            if unit is None or _is_inside(system.leaders[column], unit, inlets)
        ]

    def degrees_of_freedom(self, varied: Collection[int]) -> int:
        free = [self._system.leaders[column] for column in self._unknowns()]
        return sum(id(variable) not in varied for variable in free) - len(self._rows)

    def is_within_bounds(self) -> bool:
        return all(passed_bound(self._system.leaders[k]) is None for k in self._unknowns())

    def solve(self) -> bool:
        """Whether it converged. No exchanger's approach passes through zero on the way."""
        system, columns = self._system, self._unknowns()
        variables = [system.leaders[column] for column in columns]
        guarded = np.array([_keeps_its_sign(variable) for variable in variables], bool)
        temperatures = np.array([v.local_name == "temperature" for v in variables], bool)
        error = np.inf
        for _ in range(_ITERATIONS):
            if any(state.is_outgrown for state in self._states):
                return False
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
            set_values(variables, (now + step / excess).tolist())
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
        matrix = jacobian.tocsr()[self._rows]
        if not (np.isfinite(residual).all() and np.isfinite(matrix[:, columns].data).all()):
            return np.inf, None
        throughput = max(sum(values_of(flows)) for flows in self._flowing) or 1.0
        floors = [throughput if "flow_mol" in v.local_name else 1.0 for v in system.leaders]
        terms = abs(matrix @ sparse.diags_array(np.maximum(np.abs(system.x), floors)))
        terms.data = np.nan_to_num(terms.data, posinf=0)
        row_scale = _or_one(terms.max(axis=1).toarray().ravel())
        matrix = sparse.diags_array(1 / row_scale) @ matrix[:, columns]
        column_scale = _or_one(abs(matrix).max(axis=0).toarray().ravel())
        step = _least_squares(matrix @ sparse.diags_array(1 / column_scale), -residual / row_scale)
        return float(np.abs(residual / row_scale).max()), step / column_scale


def passed_bound(variable: Any) -> float | None:
    """The bound that the variable's value is beyond, if any."""
    for bound, sign in ((variable.lb, 1), (variable.ub, -1)):
        now = variable.value
        if None not in (bound, now) and sign * (bound - now) > 1e-8 * (1 + abs(bound)):
            return bound
    return None


def _keeps_its_sign(variable: Any) -> bool:
    name = variable.parent_component().local_name
    return name in APPROACHES or variable.domain.name == "PositiveReals"


def _least_squares(matrix: Any, right: Array) -> Array:
    """The shortest step among those that fit best."""
    rows, columns = matrix.shape
    if rows <= _MOST_DENSE_ROWS:
        return np.linalg.lstsq(matrix.toarray(), right, rcond=1e-13)[0]
    damping = 1e-11
    blocks = [[damping * sparse.eye(rows), matrix], [matrix.T, -damping * sparse.eye(columns)]]
    return splu(sparse.bmat(blocks, "csc")).solve(np.append(right, np.zeros(columns)))[rows:]


def load_phase(outlet: StreamData, drum: StreamData) -> None:
    """Fill a flash's outlet with its phase of the drum."""
    whole, phase = _flash_prediction(drum, drum.read()), outlet.source_phase
    flows = np.array([value(drum.flow_mol_phase_comp[phase, j]) for j in drum.params.names], float)
    part = drum.phase_part(whole, phase, flows) if flows.any() else None
    beta = float(phase == "Vap")
    outlet.load(part or replace(whole, flows=flows, vapor_fraction=beta))


def _flash_prediction(state: StreamData, old: Material) -> Material:
    new = state.read()
    flows = np.where(new.flows > 1e-13 * max(old.flow, new.flow), new.flows, 0.0)
    # The change of the product, to first order, is what the energy balance asked for.
    H = new.flow * old.h + old.flow * (new.h - old.h)
    if flows.any():
        h = H / new.flow if new.flow > 0.5 * old.flow else new.h
        return state.start(flows, near=old, P=new.P, H=h * float(flows.sum()))
    return state.start(flows, near=old, P=new.P, T=new.T)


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
