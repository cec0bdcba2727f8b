"""The flash at fixed T and P, which defines the phases that every other flash must agree with.

It adds a phase that the tangent-plane test finds, converges all phases together, and repeats until
the test finds none. Two phases have a faster method of their own.
"""

from tearstream.properties.flash.equilibrium import Phases
from tearstream.properties.flash.kernels import LIQUID, VAPOR
from tearstream.properties.flash.labels import Candidate, boiling, labelled
from tearstream.properties.flash.multiphase import converge_phases, no_equilibrium
from tearstream.properties.flash.one_liquid import with_one_liquid
from tearstream.properties.flash.split import converge_split
from tearstream.properties.flash.stability import (
    SATURATED,
    Trial,
    as_candidate,
    feed_trials,
    is_plainly_stable,
    new_phases,
    second_liquids,
)
from tearstream.properties.flash.workspace import Traits, Workspace

_MOST_CHANGES = 12


def find_phases(work: Workspace, T: float, P: float) -> Phases:
    """The phases of the workspace's feed."""
    work.set_conditions(T, P)
    feed = work.set_stable_base(work.z)
    if work.is_pure:
        return work.alone(feed)
    if not work.second_liquid:
        return with_one_liquid(work, feed)
    root = work.root[0]
    trial = next(filter(None, feed_trials(work, feed)), None)
    if trial is None:
        return work.alone(feed)
    found = _first_split(work, feed, root, trial)
    if len(found) == 2 and is_plainly_stable(work, *found):
        return boiling(*found)
    for _ in range(_MOST_CHANGES):
        for new in new_phases(work, found):
            before, found = found, converge_phases(work, [*found, new])
            # A new phase may prove too slight to hold anything.
            if len(before) != len(found) or not all(any(map(b.is_like, found)) for b in before):
                break
        else:
            return labelled(found)
    raise no_equilibrium(work, "keeps changing its phases")


def find_liquids(work: Workspace, T: float, P: float) -> Phases:
    """The one or two liquids of the workspace's feed, with no vapour allowed."""
    work.set_conditions(T, P)
    found = [Candidate.at(work, 1.0, work.z.copy(), LIQUID)]
    trial = next(second_liquids(work, work.z, SATURATED), None)
    if trial is not None:
        found = _first_split(work, found[0].traits._replace(true_liquid=1.0), LIQUID, trial)
    return tuple(liquid.as_phase(False) for liquid in found)


def _first_split(work: Workspace, feed: Traits, root: float, trial: Trial) -> list[Candidate]:
    ln_K = trial.ln_K if trial.packing < feed.packing else -trial.ln_K
    split = converge_split(work, ln_K, LIQUID if trial.true_liquid and feed.true_liquid else VAPOR)
    if split is not None:
        return [split.light, split.dense]
    whole = Candidate.at(work, 1.0, work.z.copy(), root)
    return converge_phases(work, [whole, as_candidate(work, work.z, trial)])
