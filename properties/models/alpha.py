"""Alpha functions: how each component's attraction in a cubic falls with temperature.

Each is called with T and gives the square root of `a` for every component.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.components.component import Component
from tearstream.properties.models.cubic_form import CubicForm
from tearstream.properties.models.templates import Part
from tearstream.properties.models.tracing import Expression, Vector


class Attraction(Part):
    def __call__(self, T: Expression) -> Vector:
        raise NotImplementedError


@dataclass(eq=False)
class SoaveAttraction(Attraction):
    """Falls in a straight line with sqrt(T)."""

    intercept: Vector
    slope: Vector

    @classmethod
    def of(cls, form: CubicForm, components: Sequence[Component]) -> "SoaveAttraction":
        Tc, Pc, omega = np.array([(c.Tc, c.Pc, c.omega) for c in components]).T
        critical, kappa = R * Tc * np.sqrt(form.omega_a / Pc), form.kappa(omega)
        return cls(critical * (1 + kappa), critical * kappa / np.sqrt(Tc))

    def __call__(self, T: Expression) -> Vector:
        return abs(self.intercept - self.slope * np.sqrt(T))


@dataclass(eq=False)
class BostonMathiasAttraction(Attraction):
    """Soave's up to Tc. Above it, an exponential decay of the same slope, which never turns up."""

    below: SoaveAttraction
    Tc: Vector
    power: Vector

    @classmethod
    def of(cls, form: CubicForm, components: Sequence[Component]) -> "BostonMathiasAttraction":
        Tc, omega = np.array([(c.Tc, c.omega) for c in components]).T
        return cls(SoaveAttraction.of(form, components), Tc, 1 + form.kappa(omega) / 2)

    def __call__(self, T: Expression) -> Vector:
        gap = np.sqrt((T - self.Tc) ** 2 + 1e-8)  # a modulus that has a slope at Tc too
        colder, hotter = (T + self.Tc - gap) / 2, (T + self.Tc + gap) / 2
        decay = (1 - 1 / self.power) * (1 - (hotter / self.Tc) ** self.power)
        return self.below(colder) * np.exp(decay)


class Twu(NamedTuple):
    """alpha = Tr^(N (M - 1)) exp(L (1 - Tr^(N M))), by Twu, Bluck, Cunningham and Coon (1991)."""

    L: float
    M: float
    N: float


@dataclass(eq=False)
class TwuAttraction(Attraction):
    """Twu's for some components, and Soave's for the others."""

    soave: SoaveAttraction
    ln_Tc: Vector
    L: Vector
    power: Vector
    inner_power: Vector

    @classmethod
    def of(
        cls, form: CubicForm, components: Sequence[Component], constants: Sequence[Twu | None]
    ) -> Attraction:
        soave = SoaveAttraction.of(form, components)
        if not any(constants):
            return soave
        Tc = np.array([c.Tc for c in components])
        is_twu = np.array([each is not None for each in constants])
        L, M, N = np.array([each or Twu(0.0, 1.0, 0.0) for each in constants]).T
        level = np.where(is_twu, soave(Tc), soave.intercept), np.where(is_twu, 0.0, soave.slope)
        return cls(SoaveAttraction(*level), np.log(Tc), L, N * (M - 1), N * M)

    def __call__(self, T: Expression) -> Vector:
        ln_Tr = np.log(T) - self.ln_Tc
        ln_alpha = self.power * ln_Tr + self.L * (1 - np.exp(self.inner_power * ln_Tr))
        return self.soave(T) * np.exp(ln_alpha / 2)
