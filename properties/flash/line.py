"""The isotherm or isobar along which a flash searches."""

import math
from dataclasses import dataclass

from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.properties.flash.workspace import Workspace

PRESSURE_RANGE = (1e-30, 5e8)


@dataclass(frozen=True)
class Line:
    """An isotherm or an isobar. A position on it is the logarithm of whichever is not fixed."""

    work: Workspace
    T: float | None
    P: float | None

    def at(self, position: float) -> tuple[float, float]:
        return self.T or math.exp(position), self.P or math.exp(position)

    def position(self, state: Equilibrium) -> float:
        return math.log(state.P if self.T else state.T)

    def limits(self) -> tuple[float, float]:
        low, high = PRESSURE_RANGE if self.T else self.work.temperature_range()
        return math.log(low), math.log(high)

    @property
    def longest_step(self) -> float:
        return 1.0 if self.T else 0.05

    def __str__(self) -> str:
        return f"{self.T:.6g} K" if self.T else f"{self.P:.6g} Pa"
