"""Pyomo's IPOPT interfaces, solving in this process instead of through an executable."""

import io
import logging
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.tee import TeeStream, capture_output
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus
from pyomo.contrib.solver.common.util import NoOptimalSolutionError
from pyomo.contrib.solver.solvers.asl_sol_reader import (
    ASLSolFileData,
    asl_solve_code_to_solution_status,
)
from pyomo.contrib.solver.solvers.ipopt import Ipopt, IpoptSolutionLoader
from pyomo.core.staleflag import StaleFlagManager
from pyomo.repn.plugins.nl_writer import NLWriterInfo

from tearstream.solvers.assumptions import Supervisor
from tearstream.solvers.internals import set_value
from tearstream.solvers.ipopt import Outcome, solve_program
from tearstream.solvers.pyomo_program import PyomoProgram
from tearstream.solvers.tape import UnsupportedExpression

_log = logging.getLogger(__name__)
#: The AMPL result codes that IPOPT's executable gives. Any other failure is 500.
_SOLVE_CODES = {
    "Infeasible_Problem_Detected": 200,
    "Diverging_Iterates": 300,
    "Maximum_Iterations_Exceeded": 400,
    "Maximum_CpuTime_Exceeded": 401,
    "Maximum_WallTime_Exceeded": 402,
}
#: IDAES asks for HSL's linear solvers, which are not free to ship.
_HSL = ("ma27", "ma57", "ma77", "ma86", "ma97")
_EXECUTABLE_ONLY = ("halt_on_ampl_error", "wantsol", "solver")
_SYNONYMS = {"maxit": "max_iter", "outlev": "print_level"}


class InProcessIpopt(Ipopt):
    """The solver behind `pyomo.contrib.solver`'s "ipopt"."""

    BACKEND: str
    SUPERVISOR: Supervisor

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return _version(self.BACKEND)

    def has_linear_solver(self, linear_solver: str) -> bool:
        return linear_solver == "mumps"

    def solve(self, model: Any, **keywords: Any) -> Any:
        config, began = self.config(value=keywords, preserve_implicit=True), perf_counter()
        results = Results()
        results.timing_info.start_timestamp = datetime.now(UTC)
        StaleFlagManager.mark_all_as_stale()
        problem, outcome, results.solver_log, objection = self._solve_supervised(model, config)
        if not all(variable.is_continuous() for variable in problem.variables):
            _log.warning("IPOPT treats the integer variables of %s as continuous.", model.name)
        solution = _solution(problem, outcome)
        if objection is not None:
            solution.message = f"Ipopt: {objection}"
        asl_solve_code_to_solution_status(solution, results)
        if outcome.succeeded:
            results.incumbent_objective = (
                None if problem.objective is None else problem.objective_value(outcome.x)
            )
        layout = NLWriterInfo(problem.variables, problem.constraints)
        results.solution_loader = IpoptSolutionLoader(solution, layout, model)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.extra_info.iteration_count = config, outcome.iterations
        is_optimal = results.solution_status == SolutionStatus.optimal
        if config.raise_exception_on_nonoptimal_result and not is_optimal:
            raise NoOptimalSolutionError
        if config.load_solutions and problem.variables:
            results.solution_loader.load_solution()
        results.timing_info.wall_time = perf_counter() - began
        results.timing_info.timer = config.timer
        return results

    def _solve_supervised(
        self, model: Any, config: Any
    ) -> tuple[PyomoProgram, Outcome, str, str | None]:
        """The last attempt, the log of all, and any objection. The variables keep their values."""
        attempts: list[tuple[PyomoProgram, Outcome, str]] = []
        before = {id(v): (v, v.value) for v in model.component_data_objects(pyo.Var)}

        def attempt(defaults: dict[str, Any]) -> bool:
            attempts.append(self._solve_once(model, config, defaults))
            problem, outcome, _ = attempts[-1]
            values = problem.values(outcome.x).tolist()
            for variable, value in zip(problem.variables, values, strict=True):
                before.setdefault(id(variable), (variable, variable.value))
                set_value(variable, value)
            return outcome.succeeded

        try:
            objection = type(self).SUPERVISOR(model, attempt)
        finally:
            for variable, value in before.values():
                set_value(variable, value)
        problem, outcome, _ = attempts[-1]
        outcome = replace(outcome, iterations=sum(each.iterations for _, each, _ in attempts))
        if objection is not None:
            _log.warning("%s: %s.", model.name, objection)
            outcome = replace(outcome, succeeded=False, status="Infeasible_Problem_Detected")
        return problem, outcome, "".join(log for *_, log in attempts), objection

    def _solve_once(
        self, model: Any, config: Any, defaults: dict[str, Any]
    ) -> tuple[PyomoProgram, Outcome, str]:
        options, writer = defaults | _ipopt_options(config), config.writer_config
        by_suffix = options.get("nlp_scaling_method") == "user-scaling"
        if by_suffix:
            options["nlp_scaling_method"] = "none"
        try:
            problem = PyomoProgram(
                model, scale=by_suffix or writer.scale_model, presolve=writer.linear_presolve
            )
        except UnsupportedExpression as error:
            raise ApplicationError(
                f"{error}, which tearstream's IPOPT cannot differentiate. Use a tearstream "
                "property package, or Pyomo's elementary functions."
            ) from None
        return problem, *self._run(problem, options, config.tee)

    def _run(
        self, problem: PyomoProgram, options: dict[str, Any], tee: list[Any]
    ) -> tuple[Outcome, str]:
        log, start = io.StringIO(), problem.start()
        with capture_output(TeeStream(log, *tee), capture_fd=self.BACKEND == "cyipopt"):
            if start.size and not problem.violated:
                try:
                    outcome = self._iterate(problem, options)
                except (RuntimeError, TypeError) as error:
                    if "option" not in str(error).lower():
                        raise
                    reason = str(error).splitlines()[-1].split(": ", 1)[-1]
                    raise ApplicationError(f"IPOPT refused one of {options}: {reason}") from None
            else:
                for constraint in problem.violated:
                    print(f"{constraint.name} cannot hold at the fixed values.")
                status = "Infeasible_Problem_Detected" if problem.violated else "Solve_Succeeded"
                print(f"EXIT: {status}, with no need to iterate.")
                outcome = Outcome(start, np.zeros(1), 0 * start, not problem.violated, status, 0)
        return outcome, log.getvalue()

    def _iterate(self, problem: PyomoProgram, options: dict[str, Any]) -> Outcome:
        """Estimated curvature stalls on an unscaled model. What is known of it may then do."""
        program = problem.program()
        if problem.lacks_curvature:
            outcome = solve_program(replace(program, hessian=None), options, backend=self.BACKEND)
            if outcome.succeeded:
                return outcome
        return solve_program(program, options, backend=self.BACKEND)


class IpoptV2(LegacySolverWrapper, InProcessIpopt):
    """The solver behind `SolverFactory("ipopt_v2")`."""

    def solve(self, model: Any, *arguments: Any, **keywords: Any) -> Any:
        """Keywords, `options` among them, hold for this solve alone."""
        logfile, suffixes = keywords.pop("logfile", None), keywords.pop("suffixes", None)
        keywords.pop("keepfiles", None)  # there are no files
        for name in suffixes or ():
            if model.component(name) is None:
                model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
        lasting = self.config
        self.__dict__["config"] = lasting(preserve_implicit=True)
        for name in ("options", "solver_options"):
            for option, setting in (keywords.pop(name, None) or {}).items():
                self.config.solver_options[option] = setting
        try:
            results = super().solve(model, *arguments, **keywords)
        finally:
            self.__dict__["config"] = lasting
        if logfile is not None:
            Path(logfile).write_text(self._log, encoding="utf-8")
        return results

    def set_options(self, options: Any) -> None:
        if isinstance(options, str):
            self.options.update(dict(pair.split("=", 1) for pair in options.split()))
        else:
            super().set_options(options)

    def _map_results(self, model: Any, results: Any) -> Any:
        legacy, solution = super()._map_results(model, results)
        self._log = results.solver_log
        legacy.solver.message = results.extra_info.solver_message
        legacy.solver.time = results.timing_info.wall_time
        legacy.solver.iterations = results.extra_info.iteration_count
        # Pyomo hands over an unloaded solution only if it has an objective value.
        results.incumbent_objective = results.incumbent_objective or 0.0
        return legacy, solution


class IpoptV1(IpoptV2):
    """The solver behind `SolverFactory("ipopt")`, which scales only by "user-scaling"."""

    def __init__(self, **keywords: Any) -> None:
        keywords.pop("solver_io", None)
        super().__init__(**keywords)
        self.config.writer_config.scale_model = False
        self.config.writer_config.linear_presolve = False

    def _map_results(self, model: Any, results: Any) -> Any:
        legacy, solution = super()._map_results(model, results)
        ends = pyo.TerminationCondition
        stopped = (ends.infeasible, ends.unbounded, ends.maxIterations)
        if legacy.solver.termination_condition in stopped:
            legacy.solver.status = pyo.SolverStatus.warning
        return legacy, solution


def register(backend: str, supervisor: Supervisor) -> None:
    """Take over the names "ipopt" and "ipopt_v2" in Pyomo's solver factories."""
    native, first, second = (
        type(
            base.__name__, (base,), {"BACKEND": backend, "SUPERVISOR": supervisor, "name": "ipopt"}
        )
        for base in (InProcessIpopt, IpoptV1, IpoptV2)
    )
    about = f"IPOPT through {backend}, from tearstream"
    SolverFactory.register("ipopt", legacy_name="ipopt_v2", doc=about)(native, second)
    pyo.SolverFactory.register("ipopt", doc=about)(first)


def _ipopt_options(config: Any) -> dict[str, Any]:
    # IPOPT 3.13, which IDAES ships, ends within the bounds; later ones only if asked.
    options: dict[str, Any] = {"print_level": 5, "honor_original_bounds": "yes"}
    for given, setting in config.solver_options.value().items():
        name = _SYNONYMS.get(given, given.removeprefix("OF_"))
        if name not in _EXECUTABLE_ONLY and not name.startswith(_HSL) and setting is not None:
            options[name] = _typed(setting)
    if options.get("linear_solver") in _HSL:
        options["linear_solver"] = "mumps"
    if options.get("linear_system_scaling") == "mc19":
        del options["linear_system_scaling"]
    if config.time_limit is not None:
        options["max_cpu_time"] = float(config.time_limit)
    return options


def _typed(setting: Any) -> Any:
    """An executable reads its options as text, so callers give numbers as either."""
    if isinstance(setting, bool):
        return "yes" if setting else "no"
    for kind in (int, float):
        with suppress(ValueError):
            return kind(str(setting))
    return str(setting)


def _solution(problem: PyomoProgram, outcome: Outcome) -> Any:
    """What IPOPT's executable would have written to its .sol file."""
    solution = ASLSolFileData()
    solution.message = f"Ipopt: {outcome.status.replace('_', ' ')}"
    if problem.violated:
        solution.message += f" in {problem.violated[0].name}"
    solution.solve_code = 0 if outcome.succeeded else _SOLVE_CODES.get(outcome.status, 500)
    solution.primals = problem.values(outcome.x).tolist()
    duals, reduced = problem.sensitivities(outcome)
    sense = 1 if problem.objective is None else int(problem.objective.sense)
    at_lower = np.where(sense * reduced > 0, reduced, 0.0)
    solution.duals = duals.tolist()
    solution.var_suffixes = {
        "ipopt_zL_out": dict(enumerate(at_lower.tolist())),
        "ipopt_zU_out": dict(enumerate((reduced - at_lower).tolist())),
    }
    return solution


@cache
def _version(backend: str) -> tuple[int, ...]:
    if backend == "cyipopt":
        import cyipopt

        return tuple(cyipopt.IPOPT_VERSION)
    return (3, 14, 0)  # CasADi does not tell the patch level
