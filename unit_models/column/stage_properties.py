"""K-values and enthalpies of many stages, from any package's fluid model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tearstream.core.quantities import GAS_CONSTANT
from tearstream.properties.flash.equilibrium import Equilibrium, Phase, PhaseProperties, pooled_ln_K
from tearstream.solvers.system import Array
from tearstream.unit_models.column.problem import Profile

#: The relative step of a finite difference.
_STEP = 1e-6
#: A mole fraction below this has no say in the phase's properties.
_TRACE = 1e-9


@dataclass
class LocalModel:
    """Properties near one profile, with K independent of composition. Arrays are by stage."""

    T: Array
    ln_K: Array
    #: d ln K / d ln T
    slope: Array
    #: The partial molar enthalpies of the liquid and of the vapour, and their heat capacities.
    h: Array
    cp: Array

    def ln_K_at(self, T: Array) -> Array:
        return self.ln_K + self.slope * (1 - self.T / T)[..., None]

    def enthalpies(self, p: Profile) -> tuple[Array, Array]:
        liquid, vapor = (
            (fractions * h).sum(-1) + cp * (p.T - self.T)
            for fractions, h, cp in zip((p.x, p.y), self.h, self.cp, strict=True)
        )
        return liquid, vapor


class StageProperties:
    """For the components that are `present`. Enthalpy counts from their ideal gases at `T`.

    If `layered`, a stage's liquid may be two, which count as one with the fugacities of each.
    """

    def __init__(self, model: Any, present: Any, T: float, *, layered: bool = False) -> None:
        self.model, self.present, self._T, self.layered = model, present, T, layered
        self.components = [model.components[k] for k in present]
        self.datum = self._ideal_gas(T)

    def widen(self, values: Array) -> Array:
        """Over all of the model's components."""
        wide = np.zeros((*values.shape[:-1], len(self.model.components)))
        wide[..., self.present] = values
        return wide

    def estimate(self, P: Array) -> LocalModel:
        """Wilson's K-values, with the heats of vaporisation that they imply."""
        Tc, Pc, omega = np.array([(c.Tc, c.Pc, c.omega) for c in self.components]).T
        T, ones, steepness = self._T, np.ones((len(P), 1)), 5.373 * (1 + omega)
        ln_K = np.log(Pc / P[:, None]) + steepness * (1 - Tc / T)
        latent = GAS_CONSTANT * steepness * Tc * ones
        cp = np.full((2, len(P)), (self._ideal_gas(T + 1) - self.datum).mean())
        h = np.array([-latent, 0 * latent])
        return LocalModel(T * ones[:, 0], ln_K, steepness * Tc / T * ones, h, cp)

    def values(self, T: Array, P: Array, fractions: Array, root: str) -> Array:
        """By stage: each ln phi, then the enthalpy, then Z."""
        rows = zip(T.tolist(), P.tolist(), self.widen(fractions), strict=True)
        if self.layered and root == "liquid":
            phases = [_pooled(self.model.liquids(*row)) for row in rows]
        else:
            phases = [self.model.phase(*row, root) for row in rows]
        ln_phi = np.array([phase.ln_phi for phase in phases])[:, self.present]
        h = np.array([phase.h for phase in phases]) - fractions @ self.datum
        return np.column_stack([ln_phi, h, [phase.Z for phase in phases]])

    def equilibrium(self, T: float, P: float, x: Array, y: Array, fraction: float) -> Equilibrium:
        """One stage's state, over all of the model's components."""
        vapor = self.model.phase(T, P, y, "vapor")
        if self.layered:
            liquid = self.model.liquids(T, P, x)
            liquids = liquid.phases
        else:
            liquid = self.model.phase(T, P, x, "liquid")
            liquids = (Phase(False, 1.0, x, liquid.Z, -liquid.ln_phi),)
        phases = [each._replace(share=(1 - fraction) * each.share) for each in liquids]
        phases.insert(0, Phase(True, fraction, y, vapor.Z, -vapor.ln_phi))
        h, s, v = (
            (1 - fraction) * getattr(liquid, k) + fraction * getattr(vapor, k) for k in "hsv"
        )
        return Equilibrium(T, P, (1 - fraction) * x + fraction * y, tuple(phases), h, s, v)

    def lacks_a_liquid(self, p: Profile, P: Array) -> bool:
        """Whether a second liquid would form on any stage, where the model allows one."""
        if not self.model.second_liquid:
            return False
        rows = zip(p.T.tolist(), P.tolist(), self.widen(p.x), strict=True)
        return any(len(self.model.liquids(*row).phases) > 1 for row in rows)

    def both(self, p: Profile, P: Array) -> Array:
        """The `values` of the liquid and of the vapour."""
        return np.array([self.values(p.T, P, p.x, "liquid"), self.values(p.T, P, p.y, "vapor")])

    def slopes(self, p: Profile, P: Array, base: Array) -> tuple[Array, Array]:
        """Of `both`: by ln T, and by the logarithm of each component's amount (the third axis)."""
        by_amount = np.zeros((2, *p.x.shape, base.shape[-1]))
        for side, (fractions, root) in enumerate(((p.x, "liquid"), (p.y, "vapor"))):
            stage, component = np.nonzero(fractions > _TRACE)
            moved = fractions[stage]
            moved[np.arange(len(stage)), component] += _STEP / 10
            moved /= 1 + _STEP / 10
            change = self.values(p.T[stage], P[stage], moved, root) - base[side, stage]
            scale = fractions[stage, component, None] / (_STEP / 10)
            by_amount[side, stage, component] = change * scale
        return self._by_temperature(p, P, base), by_amount

    def fit(self, p: Profile, P: Array, earlier: LocalModel) -> LocalModel:
        """The model at a profile. A stage whose phases are not distinct keeps the earlier one."""
        base = self.both(p, P)
        by_T = self._by_temperature(p, P, base)
        h = np.array([self._ideal_gas(T) for T in p.T.tolist()]) - self.datum
        h = h - GAS_CONSTANT * p.T[:, None] * by_T[..., :-2]
        h += (base[..., -2] - (h * np.array([p.x, p.y])).sum(-1))[..., None]
        ln_K, slope = (base[0] - base[1])[:, :-2], (by_T[0] - by_T[1])[:, :-2]
        model = LocalModel(p.T, ln_K, slope, h, by_T[..., -2] / p.T)
        poor = ~are_distinct(base) | ~(np.abs(slope).max(-1) < 500)
        model.ln_K[poor], model.slope[poor] = earlier.ln_K_at(p.T)[poor], earlier.slope[poor]
        model.h[:, poor] = (earlier.h + (earlier.cp * (p.T - earlier.T))[..., None])[:, poor]
        model.cp[:, poor] = earlier.cp[:, poor]
        return model

    def _by_temperature(self, p: Profile, P: Array, base: Array) -> Array:
        warmer = Profile(p.T * (1 + _STEP / 10), p.L, p.V, p.x, p.y, p.drawn)
        return (self.both(warmer, P) - base) / (_STEP / 10)

    def _ideal_gas(self, T: float) -> Array:
        return np.array([component.enthalpy(T) for component in self.components])


def _pooled(state: Equilibrium) -> PhaseProperties:
    Z = state.P * state.v / (GAS_CONSTANT * state.T)
    return PhaseProperties(Z, state.h, state.s, state.v, -pooled_ln_K(state.phases), True)


def are_distinct(both: Array) -> Any:
    """By stage: whether the liquid and the vapour are two phases, and not one root twice."""
    ln_K, ratio = (both[0] - both[1])[:, :-2], both[1, :, -1] / both[0, :, -1]
    return (ratio > 1.3) | ((np.abs(ln_K).max(-1) > 0.05) & (both[1, :, -1] > 0.3))
