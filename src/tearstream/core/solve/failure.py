"""What to tell the user when a solve fails and no unit or loop has given a reason."""

import numpy as np

from tearstream.core.errors import ConvergenceError
from tearstream.core.solve.convergence import Convergence


def describe_failure(convergence: Convergence) -> ConvergenceError:
    network, system, newton = convergence.network, convergence.model.system, convergence.newton
    if convergence.last_try:
        system.x[:] = convergence.last_try.x
    with np.errstate(all="ignore"):
        errors = np.nan_to_num(np.abs(newton.residual()) / newton.scales()[0], nan=np.inf)
    unsettled = [k for k, phases in convergence.verification.phases.items() if not phases]
    if errors.max() < 1e-9 and unsettled:
        return ConvergenceError(
            f"{network.owner(network.streams[unsettled[0]])}: its phases keep changing, so there "
            "is no verified result. Move its temperature or pressure off the phase boundary."
        )
    worst = system.constraints[int(errors.argmax())]
    return ConvergenceError(
        f"{network.owner(worst)}: the flowsheet did not converge, and is furthest off "
        f"in the equation {worst.local_name} (by {errors.max():.2g} of its terms). Check that "
        "the specifications there can be met together, or solve first with milder ones."
    )
