"""Peneloux's shift of volume, which mends a liquid's density and leaves phase equilibrium alone."""

from dataclasses import dataclass

import numpy as np

from tearstream.properties.models.residual import ResidualModel
from tearstream.properties.models.templates import Part
from tearstream.properties.models.tracing import Expression, Vector


@dataclass(eq=False)
class Shifted(ResidualModel, Part):
    """Another model, with each component's molar volume less by its entry in `shifts`.

    They are constants, since a shift that varies with T makes isotherms cross at high pressure.
    """

    unshifted: ResidualModel
    shifts: Vector

    def helmholtz(self, T: Expression, V: Expression, n: Vector) -> Expression:
        before = V + n @ self.shifts
        return self.unshifted.helmholtz(T, before, n) - n.sum() * np.log(before / V)

    def covolume(self, T: Expression, n: Vector) -> Expression:
        return self.unshifted.covolume(T, n) - n @ self.shifts

    def critical_volume(self, T: Expression, n: Vector) -> Expression:
        return self.unshifted.critical_volume(T, n) - n @ self.shifts

    def volume(self, T: Expression, P: Expression, n: Vector, root: Expression) -> Expression:
        return self.unshifted.volume(T, P, n, root) - n @ self.shifts
