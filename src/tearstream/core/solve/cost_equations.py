"""The cost equations, which follow from the solved process."""

import numpy as np

from tearstream.core.errors import ConvergenceError
from tearstream.core.solve.compiled_model import Unknowns
from tearstream.solvers.newton import Newton


class CostEquations:
    newton: Newton

    def __init__(self, unknowns: Unknowns) -> None:
        self.unknowns = unknowns

    def solve(self) -> None:
        unknowns, system = self.unknowns, self.unknowns.system
        if unknowns.refresh():
            floors = np.ones(len(system.x))
            rows = np.arange(len(system.constraints))
            self.newton = Newton(system, rows, unknowns.columns, lambda: floors)
            unknowns.read_all()
        if not self.newton.solve():
            with np.errstate(all="ignore"):
                worst = int(np.nan_to_num(np.abs(system.residual()), nan=np.inf).argmax())
            system.x[unknowns.columns] = 1.0
            raise ConvergenceError(
                f"{system.constraints[worst].name}: this cost equation has no solution at the "
                "solved flows. Check that the size in it is positive."
            )
        system.write()
