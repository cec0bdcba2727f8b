"""Find a solution from nothing: ever more passes, then continuation, full loops and IPOPT."""

from tearstream.core.errors import SolveError, TearstreamError
from tearstream.core.solve.continuation import approach_targets
from tearstream.core.solve.convergence import Convergence
from tearstream.core.solve.failure import describe_failure
from tearstream.solvers.ipopt import find_root

#: Sequential passes and their tolerance, before each attempt at Newton's method.
_STARTS = ((4, 3e-2), (30, 1e-3), (150, 1e-7))
_IPOPT_ITERATIONS = 200


def start_cold(convergence: Convergence, attempt: int = 0) -> None:
    """Run the units from empty loops, for longer with each attempt."""
    convergence.rewind_design_specs()
    convergence.run_passes(*_STARTS[attempt], afresh=True)


def converge_cold(convergence: Convergence) -> None:
    """Go on from the first `start_cold` to a solution, or raise the best reason for none."""
    sequence, specs = convergence.sequence, convergence.network.design_specs
    convergence.reason = None
    limits: list[str] = []
    for attempt in range(len(_STARTS)):
        if attempt:
            start_cold(convergence, attempt)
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
        if convergence.converge():
            return
        reached = None
        if specs:
            start_cold(convergence, attempt)
            reached = approach_targets(convergence)
        if reached == 1:
            return
        # More passes would lead the approach to the same start.
        if is_last or reached is not None:
            break
    if limits and sequence.has_loops and _converge_charged(convergence):
        return
    if not is_settled:
        convergence.run_passes(*_STARTS[attempt], afresh=True)
        iterations = _IPOPT_ITERATIONS if reached is None else _IPOPT_ITERATIONS // 5
        if find_root(convergence.newton, iterations=iterations) and convergence.converge():
            return
    reason = convergence.reason
    raise (reason or stuck if specs else stuck or reason) or describe_failure(convergence)


def _converge_charged(convergence: Convergence) -> bool:
    """Start from full loops. If that fails too, the start from empty ones explains why."""
    verification = convergence.verification
    reason, last_try, phases = convergence.reason, convergence.last_try, verification.phases
    # Few passes come first, since more can drain a loop past its steady state.
    for passes, tolerance in _STARTS[:2]:
        convergence.rewind_design_specs()
        try:
            convergence.run_charged(passes, tolerance)
            if not convergence.sequence.limits and convergence.converge():
                return True
        except SolveError:
            if convergence.is_rewriting:
                raise
    convergence.reason = reason
    if convergence.verification is verification:
        convergence.last_try, verification.phases = last_try, phases
    return False
