"""The phase envelope of one mixture: its dew and bubble points in the plane of T and P."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from tearstream.core.errors import InfeasibleError, InputError
from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.solvers.system import Array

_HIGHEST_PRESSURE = 1e8
#: The longest step in ln T and in ln P, and the closest that ln K comes to a critical point.
_STEP_T, _STEP_P, _CLOSEST = 0.01, 0.15, 0.03
#: Phases whose volumes differ by less, in the logarithm, may be near a critical point.
_ALIKE = 0.7


class Conditions(NamedTuple):
    T: float
    P: float


@dataclass(frozen=True, eq=False)
class PhaseEnvelope:
    """One line: up the dew points (`vapor_fraction` 1), then down the bubble points (0)."""

    T: Array
    P: Array
    vapor_fraction: Array
    #: These three are None where the line does not reach them.
    critical_point: Conditions | None = None
    cricondenbar: Conditions | None = None
    cricondentherm: Conditions | None = None
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, list[float]]:
        """Columns, for `pandas.DataFrame` or JSON."""
        return {key: getattr(self, key).tolist() for key in ("T", "P", "vapor_fraction")}


def find_envelope(
    model: Any, z: Array, lowest: float, top: float | None
) -> tuple[PhaseEnvelope, list[Equilibrium]]:
    """With the states along it. A model that has no critical point gives the `top` pressure."""
    fluids, model = model.components, model.with_one_liquid
    highest = top or 0.999 * max(fluid.Pc for fluid in fluids)
    if lowest >= highest:
        raise InputError(f"phase_envelope: give a P_min below {highest / 1e5:.4g} bar.")
    if top:
        envelope, states = _sweep(model, z, lowest, highest)
    elif len(fluids) > 1:
        envelope, states = _trace(model, z, lowest)
    else:
        envelope, states = _sweep(model, z, lowest, highest)
        end = Conditions(fluids[0].Tc, fluids[0].Pc)
        return replace(envelope, critical_point=end, cricondenbar=end, cricondentherm=end), states
    if split := [state.T for state in states if model.lacks_a_liquid(state)]:
        note = (
            f"Between {min(split):.4g} and {max(split):.4g} K a second liquid would form, which "
            "the envelope ignores."
        )
        envelope = replace(envelope, warnings=(*envelope.warnings, note))
    return envelope, states


def _sweep(
    model: Any, z: Array, lowest: float, highest: float
) -> tuple[PhaseEnvelope, list[Equilibrium]]:
    """By flashes between two pressures: for a pure fluid, or a model with no critical point."""
    pressures, states = np.geomspace(lowest, highest, 40).tolist(), []
    for fraction, line in ((1.0, pressures), (0.0, pressures[::-1])):
        for P in line:
            with suppress(InfeasibleError):
                states.append(model.flash(z, P=P, vapor_fraction=fraction))
    if not states:
        raise InfeasibleError("phase_envelope: this mixture neither boils nor condenses.")
    T, P, fraction = np.array([(s.T, s.P, s.vapor_fraction) for s in states]).T
    return PhaseEnvelope(T, P, fraction), states


def _trace(model: Any, z: Array, lowest: float) -> tuple[PhaseEnvelope, list[Equilibrium]]:
    """By Michelsen's continuation method, which passes through the critical point."""
    start = model.flash(z, P=lowest, vapor_fraction=1.0)
    line = _Line(model, z)
    found = list(line.follow(np.r_[-start.ln_K, math.log(start.T), math.log(lowest)]))
    path, fraction = np.array([X for X, _ in found]), np.array([float(dew) for _, dew in found])
    T, P = np.exp(path[:, -2:]).T
    envelope = PhaseEnvelope(T, P, fraction)
    if len(path) > 3:
        distance = np.r_[0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum()]
        fine = CubicSpline(distance, path)(np.linspace(0, distance[-1], 50_000))
        critical = None
        for k in np.flatnonzero(np.diff(fraction))[:1]:
            largest = np.abs(path[k, :-2]).argmax()
            near = path[max(k - 1, 0) : k + 3]
            near = near[near[:, largest].argsort()]
            critical = _conditions(CubicSpline(near[:, largest], near)(0.0))
        top, hottest = _summit(fine, -1), _summit(fine, -2)
        if critical and top and hottest:  # of a narrow envelope, the tip is the critical point
            top = max(top, critical, key=lambda point: point.P)
            hottest = max(hottest, critical)
        envelope = PhaseEnvelope(T, P, fraction, critical, top, hottest)
    states = [line.state(X, dew, start) for X, dew in found]
    notes = []
    if P[-1] > lowest * (1 + 1e-6) or fraction[-1]:
        notes.append(f"The envelope is open: it ends at {T[-1]:.4g} K and {P[-1] / 1e5:.4g} bar.")
    return replace(envelope, warnings=tuple(notes)), states


def _conditions(X: Array) -> Conditions:
    return Conditions(math.exp(X[-2]), math.exp(X[-1]))


def _summit(path: Array, column: int) -> Conditions | None:
    top = int(path[:, column].argmax())
    return _conditions(path[top]) if 0 < top < len(path) - 1 else None


def _extrapolated(path: Array, guess: Array, held: int) -> Array:
    """A better guess than the tangent's, which Newton's method needs near a critical point."""
    along = np.r_[path[:, held], guess[held]] - guess[held]
    if len(path) < 4 or abs(np.sign(np.diff(along)).sum()) < 4:
        return guess
    return np.linalg.solve(np.vander(along[:-1] / along[0], increasing=True), path)[0]


@dataclass
class _Line:
    """A point X holds ln of the new phase's mole fractions over the feed's, ln T and ln P."""

    model: Any
    z: Array

    def follow(self, X: Array) -> Iterator[tuple[Array, bool]]:
        """Each point from the dew point X on, and whether it is a dew point."""
        floor, dew, share = X[-1], True, 0.5
        solved = self._correct(X, dew, len(X) - 1)
        yield X, dew
        if solved is None:
            return
        tangent, path = solved[1], [X]
        for _ in range(2000):
            contrast = self._contrast(X, dew)
            guess, held = self._predict(X, share * self._step(X, tangent), contrast, floor)
            if contrast < _ALIKE:
                guess = _extrapolated(np.array(path[-4:]), guess, held)
            # At an azeotrope ln K changes sign too, but the phases stay far apart.
            is_critical = guess[:-2] @ X[:-2] < 0 and contrast < _ALIKE
            solved = self._correct(guess, dew != is_critical, held)
            if solved is None or (contrast < _ALIKE and solved[0][:-2] @ guess[:-2] < 0):
                share /= 2
                if share < 1e-3:
                    return
                continue
            tangent = solved[1] * math.copysign(1, solved[1] @ (solved[0] - X))
            X, dew, share = solved[0], dew != is_critical, min(1.0, 1.5 * share)
            path.append(X)
            yield X, dew
            if not floor + 1e-9 < X[-1] < math.log(_HIGHEST_PRESSURE):
                return

    def state(self, X: Array, dew: bool, like: Equilibrium) -> Equilibrium:
        (T, P), new = _conditions(X), self.z * np.exp(X[:-2])
        x, y, ln_K = (new, self.z, -X[:-2]) if dew else (self.z, new, X[:-2])
        vapor, liquid = like.phases
        vapor = vapor._replace(share=float(dew), x=y, ln_K=ln_K)
        liquid = liquid._replace(share=1.0 - dew, x=x, ln_K=0 * ln_K)
        return replace(like, T=T, P=P, phases=(vapor, liquid))

    def _step(self, X: Array, tangent: Array) -> Array:
        limits = np.r_[np.full(len(self.z), 0.05 + 0.1 * np.abs(X[:-2]).max()), _STEP_T, _STEP_P]
        return tangent / np.abs(tangent / limits).max()

    def _predict(self, X: Array, step: Array, contrast: float, floor: float) -> tuple[Array, int]:
        """The next guess, and which of its entries is held while the others are solved."""
        if X[-1] + step[-1] < floor:
            return X + step * (floor - X[-1]) / step[-1], len(X) - 1
        k = int(np.abs(X[:-2]).argmax())
        if contrast > _ALIKE:
            return X + step, int(np.abs(step).argmax())
        closest = min(_CLOSEST, 0.1 * abs(X[k]) / (contrast + 1e-9))  # ln K can be small throughout
        if X[k] * step[k] < 0 and (X[k] + step[k]) * np.sign(X[k]) < closest:
            # Step over ln K = 0, where the equations are singular, from close beside it.
            target = -X[k] if abs(X[k]) < 1.5 * closest else math.copysign(closest, X[k])
            return X + step * (target - X[k]) / step[k], k
        holds_K = abs(step[k]) > abs(X[k]) * np.abs(step[-2:]).max()
        return X + step, k if holds_K else len(self.z) + int(np.abs(step[-2:]).argmax())

    def _contrast(self, X: Array, dew: bool) -> float:
        """ln of the ratio of the phases' volumes, in size."""
        feed, other = self._phases(X, dew)
        return abs(math.log(feed.Z / other.Z))

    def _phases(self, X: Array, dew: bool) -> tuple[Any, Any]:
        roots = ("vapor", "liquid") if dew else ("liquid", "vapor")
        T, P = _conditions(X)
        new = self.z * np.exp(X[:-2])
        return self.model.phase(T, P, self.z, roots[0]), self.model.phase(T, P, new, roots[1])

    def _errors(self, X: Array, dew: bool) -> Array:
        feed, other = self._phases(X, dew)
        return np.r_[X[:-2] + other.ln_phi - feed.ln_phi, self.z @ np.exp(X[:-2]) - 1]

    def _correct(self, guess: Array, dew: bool, held: int) -> tuple[Array, Array] | None:
        """The point near a guess, and the line's direction there."""
        X, axes = guess, np.eye(len(guess))
        for _ in range(12):
            slopes = [self._errors(X + e, dew) - self._errors(X - e, dew) for e in 1e-6 * axes]
            jacobian = np.vstack([np.array(slopes).T / 2e-6, axes[held]])
            errors = self._errors(X, dew)
            try:
                step, tangent = np.linalg.solve(jacobian, np.c_[np.r_[-errors, 0], axes[-1]]).T
            except np.linalg.LinAlgError:
                return None
            X = X + step
            strayed = not np.abs(X - guess).max() < 0.1 + 0.05 * np.abs(guess[:-2]).max()
            if strayed or np.abs(X[:-2]).max() + self._contrast(X, dew) < 2e-3:
                return None
            if np.abs(errors).max() < 1e-9:
                return X, tangent
        return None
