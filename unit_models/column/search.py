"""Find a column's profile with no guesses, or the nearest that it can come."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tearstream.unit_models.column import inside_out
from tearstream.unit_models.column.continuation import Arc
from tearstream.unit_models.column.estimate import estimate_ends, molar_overflow
from tearstream.unit_models.column.problem import Problem, Profile, Spec
from tearstream.unit_models.column.simultaneous import Simultaneous
from tearstream.unit_models.column.stage_properties import StageProperties


@dataclass(frozen=True)
class Outcome:
    """A profile always balances. If the specifications are not `met`, it is the nearest found."""

    profile: Profile | None
    met: bool
    #: Where a method that found no balanced profile gave up.
    last_try: Profile | None = None


def find_profile(problem: Problem, properties: StageProperties, last: Outcome | None) -> Outcome:
    with np.errstate(all="ignore"):
        exact = Simultaneous(problem, properties)
        if last is not None and last.profile is not None:
            if profile := exact.solve(last.profile, 10):
                return Outcome(profile, True)
            # In a recycle the same limit may be met on every pass. Do not search afresh.
            if not last.met and (profile := _same_miss(problem, properties, last.profile)):
                return Outcome(*Arc(exact, profile).follow())
        return _from_nothing(problem, properties, exact)


def find_layered_profile(problem: Problem, properties: StageProperties, rough: Profile) -> Outcome:
    """With two liquids allowed, from a profile that had one."""
    with np.errstate(all="ignore"):
        exact = Simultaneous(problem, properties)
        profile = exact.solve(rough, 15) or exact.solve(rough, 60, holdup=0.03)
        return Outcome(profile, True) if profile else _from_nothing(problem, properties, exact)


def _same_miss(problem: Problem, properties: StageProperties, near: Profile) -> Profile | None:
    relaxed = Simultaneous(problem, properties)
    relaxed.offset = relaxed.misses(near)
    return relaxed.solve(near, 10, 1e-6)


def _from_nothing(problem: Problem, properties: StageProperties, exact: Simultaneous) -> Outcome:
    ends = estimate_ends(problem, properties)
    nearest, last_try = None, None
    for attempt, (easier, *start) in enumerate(_easier_problems(problem, *ends)):
        rough, model = inside_out.first_profile(easier, properties, *start)
        is_same = set(easier.specs) == set(problem.specs)
        rough, model = inside_out.converge(easier, properties, rough, model, 12 if is_same else 4)
        if attempt == 0:
            direct = rough
            if not is_same:
                direct = inside_out.converge(problem, properties, rough, model, 12)[0]
            if profile := exact.solve(direct, 15):
                return Outcome(profile, True)
            last_try = direct
        base = Simultaneous(easier, properties).solve(rough, 80, 1e-7, holdup=0.03)
        if base is None:
            continue
        reached, is_met = Arc(exact, base).follow()
        if is_met:
            return Outcome(reached, True)
        if nearest is not None:
            break
        nearest = Outcome(reached, False)
        if profile := _one_at_a_time(problem, properties, base):
            return Outcome(profile, True)
    return nearest or Outcome(None, False, last_try)


def _one_at_a_time(problem: Problem, properties: StageProperties, base: Profile) -> Profile | None:
    """The straight way to two specifications may cross ones that no column meets."""
    exact = Simultaneous(problem, properties)
    misses = exact.misses(base)
    unmet = np.flatnonzero(np.abs(misses) > 1e-4)
    for held in unmet if len(unmet) > 1 else ():
        exact.offset[held] = misses[held]
        halfway = Arc(exact, base).follow()[0]
        exact.offset[held] = 0.0
        profile, is_met = Arc(exact, halfway).follow()
        if is_met:
            return profile
    return None


def _easier_problems(
    problem: Problem, distillate: float, reflux: float
) -> Iterator[tuple[Problem, float, float]]:
    """The column with specifications that can surely be met, and its distillate and reflux."""
    shape = problem.shape
    if not (shape.condenser or shape.reboiler):
        yield problem, distillate, reflux
        return
    for attempt in range(3):
        if shape.condenser and shape.reboiler:
            vapor = problem.feed_vapor[1:].sum()
            if (reflux + 1) * distillate < 1.05 * vapor or attempt:
                reflux = max(reflux * (1 + attempt), (1.2 + attempt) * vapor / distillate - 1)
        L, V = molar_overflow(problem, distillate, reflux)
        specs = [Spec("reflux", "ratio", reflux)] if shape.condenser else []
        if shape.reboiler and (attempt == 0 or (attempt == 1 and shape.condenser)):
            specs.append(Spec("distillate", "flow_mol", distillate))
        elif shape.reboiler:
            specs.append(Spec("boilup", "ratio", float(V[-1] / L[-1]) * attempt))
        yield problem.with_ends(*specs), distillate, reflux
        if not shape.reboiler:
            reflux /= 4
