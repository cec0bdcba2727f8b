"""How every value of a solution moves with its specifications, from the Jacobian."""

from collections.abc import Sequence

import numpy as np

from tearstream.core.errors import ConvergenceError
from tearstream.solvers.newton import Newton
from tearstream.solvers.system import Array, EquationSystem


def find_tangents(
    newtons: Sequence[Newton], changes: Array, steps: Sequence[float], *, is_idle: bool
) -> Array:
    """Fill in the unknowns of `changes`: a row for each of a result's values, by each direction.

    `newtons` have solved the process and then any costs, which follow from it. Where mutable
    parameters move, `steps` says how far along each direction their effect may be differenced.
    """
    process, tangents, start = newtons[0].system, changes.copy(), 0
    for newton in newtons:
        system = newton.system
        middle, end = start + len(system.x), start + len(system.x) + len(system.p)
        moves = tangents[start:middle]
        if system is not process:
            shared = [key for key in system.columns if key in process.columns]
            sources = [process.columns[key] for key in shared]
            moves[[system.columns[key] for key in shared]] = tangents[sources]
        directions = zip(changes[middle:end].T, steps, strict=True)
        pushes = [_effect_of_parameters(system, *direction) for direction in directions]
        if not newton.follow(moves, pushes, degenerate=is_idle):
            raise ConvergenceError(
                "The solution has no derivative here, as its equations are singular. Move the "
                "inputs off any phase boundary, and any size off zero."
            )
        start = end
    return tangents


def _effect_of_parameters(system: EquationSystem, direction: Array, step: float) -> Array:
    if not direction.any():
        return np.zeros(len(system.constraints))
    present, ends = system.p.copy(), []
    for sign in (0.5, -0.5):
        system.p[:] = present + sign * step * direction
        ends.append(system.residual().copy())
    system.p[:] = present
    return (ends[0] - ends[1]) / step
