"""Meet design specifications by moving to their targets in steps."""

import numpy as np

from tearstream.core.errors import InfeasibleError
from tearstream.core.solve.convergence import Convergence

#: Shares of the whole way.
_FIRST_STRIDE, _SHORTEST_STRIDE = 0.25, 0.004


def approach_targets(convergence: Convergence) -> float | None:
    """Solve with the design specifications off, then close the gap to their targets.

    Returns the share of the way that was gone, or None if even the start has no solution.
    """
    if not convergence.converge(design_specs=False):
        return None
    gap = convergence.newton.residual()[convergence.model.design_rows()]
    reached, stride = 0.0, _FIRST_STRIDE
    while reached < 1 and stride > _SHORTEST_STRIDE:
        goal, last_good = min(reached + stride, 1.0), convergence.point()
        if convergence.converge(iterations=15, misses=(1 - goal) * gap if goal < 1 else None):
            reached, stride = goal, 2 * stride
        else:
            convergence.return_to(last_good)
            stride /= 4
    if reached < 1 and not isinstance(convergence.reason, InfeasibleError):
        scales = convergence.newton.scales()[0][convergence.model.design_rows()]
        furthest = convergence.model.design_specs[np.abs(gap / scales).argmax()]
        convergence.reason = furthest.out_of_reach()
    return reached
