"""Any smooth Pyomo model as a `Program`, with exact first and second derivatives."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import casadi as ca
import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.suffix import SuffixFinder
from pyomo.network import Port
from pyomo.repn.util import categorize_valid_components
from scipy import sparse

from tearstream.solvers.assumptions import Assumption
from tearstream.solvers.ipopt import Outcome, Program
from tearstream.solvers.presolve import FEASIBILITY, Substitution
from tearstream.solvers.system import Array, EquationSystem, _Buffered

_PASSIVE = {pyo.Var, pyo.Param, pyo.Expression, pyo.ExternalFunction, pyo.Set, pyo.RangeSet, Port}


class PyomoProgram:
    """The active part of a model. IPOPT's unknowns are its free variables, scaled.

    `scale` applies the `scaling_factor` suffixes. `presolve` acts only where there is no
    objective, since it would lose the duals of the equations that it removes.
    """

    def __init__(self, model: Any, *, scale: bool, presolve: bool) -> None:
        self._model = model
        self.constraints, self.objective = _active_parts(model)
        goal = 0.0 if self.objective is None else self.objective.expr
        last_row = SimpleNamespace(equality=False, body=goal, name="The objective")
        system = self._system = EquationSystem([*self.constraints, last_row], merge=False)
        self._map = _read_variables(system)
        limits = [(0, 0) if c.equality else (c.lb, c.ub) for c in self.constraints]
        self._lower, self._upper = _bounds(limits)
        #: The variables that are not fixed, and their columns.
        self._free = np.flatnonzero([not variable.fixed for variable in system.leaders])
        self.variables = [system.leaders[column] for column in self._free]
        finder = SuffixFinder("scaling_factor", 1.0, model)
        factor = (lambda part: abs(finder.find(part)) or 1.0) if scale else (lambda _: 1.0)
        self._column_factors = np.array([1.0 if v.fixed else factor(v) for v in system.leaders])
        self._row_factors = np.array([factor(constraint) for constraint in self.constraints])
        self._weight = 1.0 if self.objective is None else factor(self.objective)
        self._weight *= 1 if self.objective is None else int(self.objective.sense)
        self._rows = np.arange(len(self.constraints))
        self._substitute()
        if presolve and self.objective is None and len(self._rows) and len(self._columns):
            self._rows = np.setdiff1d(self._rows, self._map.absorb(self._linear_equations()))
            self._substitute()
        #: Constraints that no unknown enters and that do not hold.
        self.violated = self._drop_constant_rows()

    @property
    def lacks_curvature(self) -> bool:
        """A Python callback enters by its tangent, and an optimum may depend on its curvature."""
        return self.objective is not None and bool(self._system.tangents.size)

    def program(self) -> Program:
        z, rows = self._z, self._rows.tolist()
        factors = self._row_factors[rows]
        f, g = self._weight * self._bodies[-1], self._pick(rows) * ca.DM(factors)
        weight, multipliers = ca.SX.sym("weight"), ca.SX.sym("multipliers", len(rows))
        jacobian = ca.jacobian(g, z)
        hessian = ca.triu(ca.hessian(weight * f + ca.dot(multipliers, g), z)[0])
        objective, scales = self._bind(f, 0), self._column_factors[self._columns]

        bounds = self._map.lower[self._columns] * scales, self._map.upper[self._columns] * scales
        return Program(
            start=self.start(),
            bounds=bounds,
            constraint_bounds=(self._lower[rows] * factors, self._upper[rows] * factors),
            objective=lambda point: float(objective(point)[0]),
            gradient=self._bind(ca.densify(ca.gradient(f, z)), 1),
            constraints=self._bind(ca.densify(g), 0),
            jacobian=self._bind(jacobian, 1),
            jacobian_pattern=_pattern(jacobian),
            hessian=self._bind(hessian, 1, weight, multipliers),
            hessian_pattern=_pattern(hessian),
            start_multipliers=self._given_multipliers(),
        )

    def start(self) -> Array:
        return np.nan_to_num(self._map.start[self._columns]) * self._column_factors[self._columns]

    def values(self, point: Array) -> Array:
        """The values of `variables` at a point of the program."""
        return self._all_values(point)[self._free]

    def objective_value(self, point: Array) -> float:
        return float(self._bind(self._bodies[-1], 0)(point)[0])

    def sensitivities(self, outcome: Outcome) -> tuple[Array, Array]:
        """The objective's slope with each constraint's limit, and with each variable's bound."""
        duals, reduced = np.zeros(len(self.constraints)), np.zeros(len(self._column_factors))
        if self.objective is not None:
            duals[self._rows] = outcome.multipliers
            reduced[self._columns] = outcome.bound_multipliers
        return duals * self._dual_factors(), (reduced * self._reduced_factors())[self._free]

    def _dual_factors(self) -> Array:
        # The row of `5 == x` is 5 - x, but Pyomo's dual is that of x.
        signs = [1.0 if c.equality and _has_constant_left(c) else -1.0 for c in self.constraints]
        return np.array(signs) * self._row_factors / self._weight

    def _reduced_factors(self) -> Array:
        return -self._column_factors / self._weight

    def _given_multipliers(self) -> tuple[Array, Array]:
        def given(name: str, parts: list[Any]) -> Array:
            suffix = self._model.component(name)
            is_sent = isinstance(suffix, pyo.Suffix) and suffix.export_enabled()
            return np.array([suffix.get(part, 0.0) if is_sent else 0.0 for part in parts])

        variables = self._system.leaders
        duals = given("dual", self.constraints) / self._dual_factors()
        reduced = given("ipopt_zL_in", variables) + given("ipopt_zU_in", variables)
        return duals[self._rows], (reduced / self._reduced_factors())[self._columns]

    def _substitute(self) -> None:
        """Write every row in the present unknowns, with everything else as numbers."""
        system, mapping = self._system, self._map
        columns = self._columns = mapping.unknowns()
        self._z = ca.SX.sym("z", len(columns))
        moving = np.flatnonzero(mapping.slope)
        sources = mapping.source[moving]
        entries = mapping.slope[moving] / self._column_factors[sources]
        shape = len(mapping.slope), len(columns)
        self._spread = sparse.csc_matrix((entries, (moving, columns.searchsorted(sources))), shape)
        x = ca.SX(ca.DM(mapping.offset))
        if len(columns):
            x += ca.mtimes(ca.DM(self._spread), self._z)
        rows = ca.Function("rows", system.symbols, [system.rows])
        self._bodies = ca.densify(rows(x, ca.DM(system.p), system.symbols[2]))

    def _linear_equations(self) -> dict[int, tuple[dict[int, float], float]]:
        symbols = ca.vertcat(self._z, self._system.symbols[2])
        jacobian = ca.jacobian(self._bodies, symbols)
        slopes = _pattern(jacobian)
        evaluate = ca.Function("linear", [symbols], [jacobian, self._bodies])
        # At NaN, only the slopes that are constants are numbers.
        slopes.data = np.array(evaluate(np.nan)[0].nonzeros())
        constants, slopes = evaluate(0.0)[1].full().ravel(), slopes.tocsr()
        curved, equations = ca.which_depends(self._bodies, symbols, 2, True), {}
        for row in np.flatnonzero(self._lower == self._upper).tolist():
            span = slice(slopes.indptr[row], slopes.indptr[row + 1])
            used, entries = slopes.indices[span], slopes.data[span]
            constant = constants[row] - self._lower[row]
            is_plain = (used < len(self._columns)).all() and np.isfinite([*entries, constant]).all()
            if is_plain and not curved[row]:
                columns = self._columns[used]
                coefficients = (entries * self._column_factors[columns]).tolist()
                equations[row] = dict(zip(columns.tolist(), coefficients, strict=True)), constant
        return equations

    def _drop_constant_rows(self) -> list[Any]:
        rows = self._rows
        is_constant = np.ones(len(self.constraints) + 1, bool)
        is_constant[ca.jacobian_sparsity(self._bodies, self._z).row()] = False
        constant, self._rows = rows[is_constant[rows]], rows[~is_constant[rows]]
        values = self._bind(self._pick(constant.tolist()), 0)(self.start())
        miss = np.maximum(self._lower[constant] - values, values - self._upper[constant])
        holds = miss * np.minimum(self._row_factors[constant], 1.0) <= FEASIBILITY
        return [self.constraints[row] for row in constant[~holds]]

    def _pick(self, rows: list[int]) -> Any:
        return self._bodies[rows, 0] if rows else ca.SX(0, 1)

    def _all_values(self, point: Array) -> Array:
        return self._map.offset + self._spread @ point

    def _bind(self, output: Any, order: int, *more: Any) -> Callable[..., Array]:
        """A function of the unknowns and of `more`. `order` 1 needs the callbacks' gradients."""
        system, symbols = self._system, [self._z, *more]
        arrays = [np.zeros(symbol.numel()) for symbol in symbols]
        function = _Buffered([*symbols, system.symbols[2]], output, [*arrays, system.tangents])

        def evaluate(*arguments: Any) -> Array:
            for array, argument in zip(arrays, arguments, strict=True):
                array[:] = argument
            if system.tangents.size:
                system.x[:] = self._all_values(arrays[0])
                system.update_tangents(order)
            return function().copy()

        return evaluate


def _active_parts(model: Any) -> tuple[list[Any], Any]:
    valid = {pyo.Block, pyo.Objective, pyo.Constraint, pyo.Suffix, *_PASSIVE}
    _, unknown = categorize_valid_components(model, active=True, valid=valid)
    for kind, parts in unknown.items():
        if issubclass(kind, Assumption):
            continue
        raise ValueError(
            f"{parts[0].name} has an active {kind.__name__}, which IPOPT cannot solve. Apply the "
            "transformation that expands it, or deactivate it."
        )
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1:
        names = " and ".join(objective.name for objective in objectives)
        raise ValueError(f"The objectives {names} are all active. Deactivate all but one.")
    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    return constraints, objectives[0] if objectives else None


def _read_variables(system: EquationSystem) -> Substitution:
    variables = system.leaders
    for part in (*system.parameters, *(variable for variable in variables if variable.fixed)):
        if pyo.value(part, exception=False) is None:
            raise ValueError(f"{part.name} is fixed but has no value. Give it one.")
    system.read(variables, np.arange(len(variables)))
    lower, upper = _bounds([(v.value, v.value) if v.fixed else v.bounds for v in variables])
    for column in np.flatnonzero(lower > upper):
        raise ValueError(f"The lower bound of {variables[column].name} is above its upper bound.")
    is_free = np.array([not variable.fixed for variable in variables], bool)
    start = np.array([variable.value for variable in variables], float)
    offset = np.where(is_free, 0.0, start)
    return Substitution(np.arange(len(start)), 1.0 * is_free, offset, lower, upper, start)


def _bounds(pairs: list[Any]) -> tuple[Array, Array]:
    lower, upper = np.array(pairs, float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _has_constant_left(constraint: Any) -> bool:
    return constraint.to_bounded_expression()[1] is constraint.expr.args[1]


def _pattern(matrix: Any) -> Any:
    sparsity = matrix.sparsity()
    entries = np.ones(sparsity.nnz())
    return sparse.csc_array((entries, sparsity.row(), sparsity.colind()), sparsity.shape)
