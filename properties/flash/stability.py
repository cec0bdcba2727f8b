"""Michelsen's tangent-plane test: would a trace of another phase lower the Gibbs energy?"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from tearstream.properties.flash.kernels import AT_HOME, DILUTE, LIQUID, VAPOR
from tearstream.properties.flash.labels import Candidate, hardly_mix, packing_of
from tearstream.properties.flash.workspace import Traits, Workspace

#: A tangent-plane distance above minus this is saturation, not instability.
SATURATED = 2e-9
#: The same, for phases that were converged elsewhere.
NEARLY_SATURATED = 1e-7
#: No liquid is sought for components whose activities sum to less than this.
_LEAST_ACTIVITY = 0.1
#: Beside other phases, one of lower packing is on the vapour's side of any critical point.
_SURELY_VAPOR = 0.15
#: An ln K that leaves nothing of the other components in a trial phase.
_ALONE = 250.0


class Trial(NamedTuple):
    """A phase that lowers the Gibbs energy. `ln_K` is ln phi of the base less its own."""

    ln_K: np.ndarray
    root: float
    packing: float
    true_liquid: float


def feed_trials(work: Workspace, feed: Traits, *, liquids: bool = True) -> Iterator[Trial | None]:
    """Each trial's outcome. Without `liquids`, no liquid is sought beside a liquid.

    The feed must be the base phase, at first and whenever the next result is asked for.
    """
    if feed.packing > DILUTE:
        yield descend(work, work.estimate, VAPOR, SATURATED)
        yield descend(work, work.base_ln_phi, VAPOR, SATURATED)  # an ideal gas
    if not feed.true_liquid:
        yield descend(work, -work.estimate, LIQUID, SATURATED)
        work.home_ln_phi[:] = _liquid_ln_phi(work)
        yield from _liquid_trials(work, SATURATED)
    elif liquids:
        work.home_ln_phi[:] = work.base_ln_phi
        yield from _liquid_trials(work, SATURATED)


def is_plainly_stable(work: Workspace, vapor: Candidate, liquid: Candidate) -> bool:
    """The commonest case of `new_phases`, which needs no trial: a thin gas, and no strangers."""
    if not vapor.traits.packing <= DILUTE < liquid.traits.packing:
        return False
    work.base[:] = liquid.x
    work.base_ln_phi[:] = work.home_ln_phi[:] = liquid.ln_phi
    work.run_strangers()
    return bool(work.total_activity.item() < _LEAST_ACTIVITY)


def new_phases(
    work: Workspace, found: Sequence[Candidate], tolerance: float = SATURATED
) -> Iterator[Candidate]:
    """Phases of which a trace would lower the Gibbs energy of these, which are in equilibrium."""
    lightest = min(found, key=packing_of)
    liquids = [each for each in found if each is not lightest or each.traits.true_liquid]
    base = liquids[0] if len(liquids) == 1 else max(found, key=lambda each: _scarcest(work, each))
    work.restore_base(base.x, base.ln_phi, base.traits.Z)
    for trial in _trials_beside(work, base, lightest, liquids, tolerance):
        if trial:
            new = as_candidate(work, base.x, trial)
            if not any(map(new.is_like, found)):
                yield new
            work.restore_base(base.x, base.ln_phi, base.traits.Z)


def _trials_beside(
    work: Workspace,
    base: Candidate,
    lightest: Candidate,
    liquids: list[Candidate],
    tolerance: float,
) -> Iterator[Trial | None]:
    packing = lightest.traits.packing
    if packing > _SURELY_VAPOR:
        yield descend(work, base.ln_phi - lightest.ln_phi + work.estimate, VAPOR, tolerance)
        yield descend(work, base.ln_phi, VAPOR, tolerance)
    work.home_ln_phi[:] = liquids[0].ln_phi if liquids else math.inf
    for liquid in liquids[1:]:
        np.minimum(work.home_ln_phi, liquid.ln_phi, out=work.home_ln_phi)
    yield from _liquid_trials(work, tolerance)
    if packing > DILUTE and not lightest.traits.true_liquid and hardly_mix(lightest, liquids):
        yield descend(work, base.ln_phi - lightest.ln_phi - work.estimate, LIQUID, tolerance)
    for one, other in combinations(liquids, 2):
        halfway = np.logaddexp(base.ln_phi - one.ln_phi, base.ln_phi - other.ln_phi)
        yield descend(work, halfway, LIQUID, tolerance)


def as_candidate(work: Workspace, base: np.ndarray, trial: Trial) -> Candidate:
    moles = base * np.exp(trial.ln_K.clip(-_ALONE, _ALONE))
    return Candidate.at(work, 0.0, moles / moles.sum(), trial.root)


def second_liquids(
    work: Workspace, x: np.ndarray, tolerance: float = NEARLY_SATURATED
) -> Iterator[Trial]:
    """The liquids that would separate from the liquid x. The caller leaves the workspace alone."""
    liquid = work.set_base(x, LIQUID)
    work.home_ln_phi[:] = work.base_ln_phi
    for trial in _liquid_trials(work, tolerance):
        if trial and (trial.true_liquid or trial.packing > liquid.packing):
            yield trial


def _scarcest(work: Workspace, phase: Candidate) -> float:
    """A fugacity is best taken from a phase in which no component has all but vanished."""
    present = work.z > 0
    return float((phase.x[present] / work.z[present]).min())


def _liquid_trials(work: Workspace, tolerance: float) -> Iterator[Trial | None]:
    """Start from each pure component that has no liquid to be at home in, the most active first."""
    work.run_strangers()
    return (
        iter(()) if work.total_activity[0] < _LEAST_ACTIVITY else _from_strangers(work, tolerance)
    )


def _from_strangers(work: Workspace, tolerance: float) -> Iterator[Trial | None]:
    activities, pure = work.activities.copy(), work.pure_ln_phi.copy()
    while activities.sum() >= _LEAST_ACTIVITY:
        stranger, start = activities.argmax(), np.full(len(activities), -_ALONE)
        start[stranger], activities[stranger] = _ALONE, 0.0
        trial = descend(work, start, LIQUID, tolerance)
        if trial is None and not work.trial_report[4]:
            # A gas just above its critical point makes a liquid only with some of the others in it.
            start[:], start[stranger] = 0.0, math.log1p(1.5 / work.base[stranger])
            trial = descend(work, start, LIQUID, tolerance)
        if work.trial_report[2] > 1e-2:  # it did not fall back on the base
            activities[_liquid_ln_phi(work) - pure < AT_HOME] = 0.0
        yield trial


def _liquid_ln_phi(work: Workspace) -> np.ndarray | float:
    """Of the last trial phase, if that was a liquid."""
    return work.base_ln_phi - work.next_ln_K if work.trial_report[4] else math.inf


def descend(work: Workspace, start: np.ndarray, root: float, tolerance: float) -> Trial | None:
    """Follow one trial phase downhill from the base phase's tangent plane."""
    work.ln_K[:] = start
    work.root[0] = root
    lowest, retreat = math.inf, None
    for _ in range(150):
        work.run_trial()
        distance, step, apart, packing, true_liquid = work.trial_report.tolist()
        if retreat is not None and not distance <= lowest + 1e-14:
            work.ln_K[:], retreat = retreat, None
            continue
        if distance < -tolerance:
            if step < -0.1 * distance:
                break
        elif apart < 1e-6 or step < 1e-5 * distance or step < 1e-13:
            return None
        lowest, retreat = distance, work.next_ln_K.copy()
        work.ln_K[:] = work.leap
    if not distance < -tolerance:
        return None
    return Trial(work.next_ln_K.copy(), root, packing, true_liquid)
