"""Flashes that allow more than one liquid, on any `PhaseModel`.

Michelsen's method (Computers chem. Engng 18, 1994, 545): add a phase that the tangent-plane test
finds, converge all phases together while any may vanish, and repeat until the test finds none.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from tearstream.core.errors import ConvergenceError, InfeasibleError
from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.properties.flash.isothermal import find_phases
from tearstream.properties.flash.kernels import LIQUID, VAPOR
from tearstream.properties.flash.stability import _descend
from tearstream.properties.flash.workspace import Split, Traits, Workspace
from tearstream.solvers.system import Array

#: A tangent-plane distance above minus this is saturation. The phases converge well within it.
_SATURATED, _TOLERANCE = 1e-9, 1e-11
#: Phases closer than this in composition and packing are one.
_SAME = 1e-4
#: How closely a temperature is found, K.
_T_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Part:
    """One phase, with its `share` of the fluid's moles."""

    share: float
    x: Array
    root: float
    traits: Traits
    ln_phi: Array

    def is_like(self, other: "Part") -> bool:
        packings = self.traits.packing, other.traits.packing
        return math.isclose(*packings, rel_tol=_SAME) and np.abs(self.x - other.x).max() < _SAME


class Multiphase:
    """The phases of one model at one pressure. Lists of parts run from the least packed up."""

    def __init__(self, model: Any, P: float) -> None:
        self._model, self._P = model, P

    def at_temperature(self, z: Array, T: float) -> list[Part]:
        """The phases of least Gibbs energy."""
        with self._model._lock:
            work = self._model._load(z)
            found = find_phases(work, T, self._P)
            parts = _parts_of(work, work.equilibrium(found))
            for _ in range(12):
                new = next(_new_phases(work, parts), None)
                if new is None:
                    return parts
                before, parts = parts, _converge(work, [*parts, new])
                if len(before) == len(parts) and all(map(Part.is_like, before, parts)):
                    return parts  # the new phase is too slight to hold anything
        raise ConvergenceError(
            f"the phases at {T:.6g} K and {self._P:.6g} Pa keep changing. Check the interaction "
            "parameters, or move the conditions slightly."
        )

    def at_enthalpy(
        self, z: Array, wanted: Callable[[float], float], T: float
    ) -> tuple[float, list[Part]]:
        """The temperature, sought from T, at which the molar enthalpy is `wanted` of it."""
        tried: dict[float, tuple[float, list[Part]]] = {}

        def excess(T: float) -> float:
            if T not in tried:
                parts = self.at_temperature(z, T)
                tried[T] = self.enthalpy(parts, T) - wanted(T), parts
            return tried[T][0]

        step = -math.copysign(2.0, excess(T))
        while excess(T) * excess(T + step) > 0:
            T, step = T + step, max(2 * step, -0.2 * T)
            if not 20 < T < 6000:
                raise InfeasibleError("no temperature gives this duty. Make it smaller.")
        T = brentq(excess, T, T + step, xtol=_T_TOLERANCE)
        miss, parts = excess(T), tried[T][1]
        across = [other for other in tried if tried[other][0] * miss < 0]
        if not across or abs(miss) < 1e-3:
            return T, parts
        # The enthalpy jumps here, as where a binary has three phases: take some of each side.
        other_miss, others = tried[min(across, key=lambda other: abs(other - T))]
        weight = other_miss / (other_miss - miss)
        sides = ((weight, parts), (1 - weight, others))
        return T, _merged([replace(p, share=w * p.share) for w, side in sides for p in side])

    def enthalpy(self, parts: Sequence[Part], T: float) -> float:
        return sum(part.share * self.state([part], T).h for part in parts)

    def parts(self, state: Equilibrium, share: float = 1.0) -> list[Part]:
        """The one or two phases of a vapour-liquid state that is this share of a fluid."""
        with self._model._lock:
            work = self._model._load(state.z.clip(0))
            work.set_conditions(state.T, self._P)
            return [replace(part, share=share * part.share) for part in _parts_of(work, state)]

    def pure_liquids(self, T: float, positions: Any) -> list[Part]:
        with self._model._lock:
            work = self._model._work
            work.set_conditions(T, self._P)
            return [_part(work, 0.0, x, LIQUID) for x in np.eye(len(work.z))[list(positions)]]

    def are_stable(self, parts: Sequence[Part], T: float) -> bool:
        """Whether no further phase would form beside these, which are in equilibrium."""
        with self._model._lock:
            work = self._model._load(sum(part.share * part.x for part in parts))
            work.set_conditions(T, self._P)
            return next(_new_phases(work, parts, 100 * _SATURATED), None) is None

    def state(self, parts: Sequence[Part], T: float) -> Equilibrium:
        """One phase, or a vapour and a liquid, as a state of their own."""
        light, dense = parts[0], parts[-1]
        fraction = light.share / (light.share + dense.share) if len(parts) > 1 else 0.0
        with self._model._lock:
            work = self._model._load(fraction * light.x + (1 - fraction) * dense.x)
            work.set_conditions(T, self._P)
            if len(parts) == 1:
                return work.equilibrium(light.traits)
            ln_K, Zs = dense.ln_phi - light.ln_phi, (dense.traits.Z, light.traits.Z)
            return work.equilibrium(Split(fraction, dense.x, light.x, ln_K, *Zs))


def _part(work: Workspace, share: float, x: Array, root: float) -> Part:
    x = x / x.sum()
    return Part(share, x, root, work.set_base(x, root), work.base_ln_phi.copy())


def _parts_of(work: Workspace, state: Equilibrium) -> list[Part]:
    V = state.vapor_fraction
    if state.two_phase:
        return [_part(work, V, state.y.clip(0), VAPOR), _part(work, 1 - V, state.x.clip(0), LIQUID)]
    roots = (VAPOR, LIQUID) if V else (LIQUID, VAPOR)
    both = [_part(work, 1.0, work.z, root) for root in roots]
    return [min(both, key=lambda part: round(abs(part.traits.Z / state.Z_vapor - 1), 6))]


def _new_phases(
    work: Workspace, parts: Sequence[Part], tolerance: float = _SATURATED
) -> Iterator[Part]:
    """Phases of which a trace would lower the Gibbs energy."""
    if work.is_pure:
        return
    # Each fugacity is taken where the component is plentiful: a trace may have been rounded off.
    base, columns = parts[-1], np.arange(len(work.z))
    richest = np.argmax([part.x for part in parts], axis=0)
    x = np.array([part.x * np.exp(part.ln_phi - base.ln_phi) for part in parts])[richest, columns]
    x /= x.sum()
    pure = 250 * (np.eye(len(x))[x > 0] - 1)
    starts = [(base.ln_phi, VAPOR), (work.estimate, VAPOR), *((start, LIQUID) for start in pure)]
    if len(parts) > 1:
        between = np.log((parts[-2].x + x + 1e-100) / (x + 1e-100))
        starts.append((between, LIQUID))
    for start, root in starts:
        work.set_base(x, base.root)
        trial = _descend(work, start, root, tolerance, same=1e-5)
        if trial is not None:
            new = _part(work, 0.0, x * np.exp(trial.ln_K.clip(-250, 250)), root)
            if not any(map(new.is_like, parts)):
                yield new


def _converge(work: Workspace, parts: list[Part]) -> list[Part]:
    """Substitution, with a leap along its dominant eigenvector wherever that lowers G."""
    z, last = work.z.copy(), None

    def substitute(parts: list[Part], ln_phi: Array) -> list[Part]:
        shares, x = _distribute(z, ln_phi, np.array([part.share for part in parts]))
        return [
            _part(work, share, row, p.root) for p, share, row in zip(parts, shares, x, strict=True)
        ]

    for count in range(1, 3000):
        ln_phi = np.array([part.ln_phi for part in parts])
        parts = substitute(parts, ln_phi)
        step = (np.array([part.ln_phi for part in parts]) - ln_phi) * (z > 0)
        holding = np.array([part.share > 0 for part in parts])
        if np.abs(step[holding]).max() < _TOLERANCE and (holding.all() or count > 30):
            break
        if count % 5 == 0 and last is not None:
            if len(distinct := _merged(parts)) < len(parts):
                parts, last = distinct, None
                continue
            size = float(np.vdot(step, step))
            factor = size / (float(np.vdot(last, step)) - size + 1e-300)
            if factor > 0:
                factor = min(factor, 0.5 / math.sqrt(size))
                leapt = substitute(parts, ln_phi + (1 + factor) * step)
                parts = leapt if _gibbs(leapt) <= _gibbs(parts) + 1e-14 else parts
        last = step
    return [part for part in _merged(parts) if part.share > 0]


def _distribute(z: Array, ln_phi: Array, shares: Array) -> tuple[Array, Array]:
    """Shares and compositions at fixed ln phi: the minimum of a convex function, with bounds."""
    affinity = np.exp((ln_phi.min(axis=0) - ln_phi).clip(-200))

    def objective(shares: Array) -> float:
        return float(shares.sum() - z @ np.log(shares @ affinity + 1e-300))

    if not shares.all():  # so that every component has somewhere to go
        shares = np.maximum(shares, 1e-6)
    for _ in range(100):
        ratio = affinity / (shares @ affinity)
        slope = 1 - ratio @ z
        free = (shares > 0) | (slope < 0)
        if np.abs(slope[free]).max() < 1e-13:
            break
        while True:
            hessian = (ratio[free] * z) @ ratio[free].T
            step = np.zeros(len(shares))
            step[free] = -np.linalg.solve(
                hessian + np.diag(1e-11 * hessian.diagonal()), slope[free]
            )
            blocked = (shares == 0) & (step < 0)
            if not blocked.any():
                break
            free &= ~blocked
        room = np.divide(shares, -step, out=np.full(len(step), np.inf), where=step < 0)
        length, now = min(1.0, room.min()), objective(shares)
        for _ in range(60):
            moved = np.where(room <= length, 0.0, shares + length * step)
            if moved.any() and objective(moved) <= now + 1e-14 * (1 + abs(now)):
                shares = moved
                break
            length /= 2
    return shares, z * affinity / (shares @ affinity)


def _merged(parts: Sequence[Part]) -> list[Part]:
    kept: list[Part] = []
    for part in sorted(parts, key=lambda part: -part.share):
        twin = next((k for k, other in enumerate(kept) if part.is_like(other)), None)
        if twin is None:
            kept.append(part)
        else:
            kept[twin] = replace(kept[twin], share=kept[twin].share + part.share)
    return sorted(kept, key=lambda part: part.traits.packing)


def _gibbs(parts: Sequence[Part]) -> float:
    return float(sum(p.share * p.x @ (np.log(p.x + 1e-300) + p.ln_phi) for p in parts))
