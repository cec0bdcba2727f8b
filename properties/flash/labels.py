"""Which of a fluid's phases is the vapour, and which phases are one and the same."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from tearstream.properties.flash.equilibrium import Phase, Phases
from tearstream.properties.flash.workspace import Traits, Workspace, root_of

#: Phases closer than this in composition and packing are one.
_SAME = 1e-4
#: Phases that have less than this share of their composition in common hardly mix.
_ALIEN = 0.3


class Candidate(NamedTuple):
    """A phase that has no label yet, on the `root` where it was found."""

    share: float
    x: np.ndarray
    ln_phi: np.ndarray
    root: float
    traits: Traits

    @classmethod
    def at(cls, work: Workspace, share: float, x: np.ndarray, root: float) -> "Candidate":
        traits = work.set_base(x, root)
        return cls(share, x, work.base_ln_phi.copy(), root, traits)

    def as_phase(self, is_vapor: bool) -> Phase:
        return Phase(is_vapor, self.share, self.x, self.traits.Z, -self.ln_phi)

    def is_like(self, other: "Candidate") -> bool:
        gap = abs(self.traits.packing - other.traits.packing)
        return gap < _SAME * self.traits.packing and np.abs(self.x - other.x).max() < _SAME


packing_of = attrgetter("traits.packing")


def candidates(work: Workspace, phases: Phases) -> list[Candidate]:
    return [Candidate.at(work, p.share, np.maximum(p.x, 0.0), root_of(p)) for p in phases]


def labelled(found: Sequence[Candidate]) -> Phases:
    """From the least packed up. Only the first can be a vapour."""
    first, *others = sorted(found, key=packing_of)
    return first.as_phase(is_vapor(first, others)), *(other.as_phase(False) for other in others)


def boiling(vapor: Candidate, liquid: Candidate) -> Phases:
    return vapor.as_phase(True), liquid.as_phase(False)


def is_vapor(lightest: Candidate, others: Sequence[Candidate]) -> bool:
    """Beside a liquid that it hardly mixes with, a phase keeps the label that it has alone."""
    if lightest.traits.true_liquid or not lightest.traits.called_liquid:
        return not lightest.traits.true_liquid
    return not hardly_mix(lightest, others)


def hardly_mix(one: Candidate, others: Sequence[Candidate]) -> bool:
    return all(np.minimum(one.x, other.x).sum() < _ALIEN for other in others)


def merged(found: Sequence[Candidate]) -> list[Candidate]:
    """With phases that are alike taken as one, which keeps every component's balance."""
    kept: list[Candidate] = []
    for each in sorted(found, key=lambda each: -each.share):
        twin = next((k for k, other in enumerate(kept) if each.is_like(other)), None)
        if twin is None:
            kept.append(each)
        elif each.share > 0:
            share = kept[twin].share + each.share
            x = (kept[twin].share * kept[twin].x + each.share * each.x) / share
            kept[twin] = kept[twin]._replace(share=share, x=x)
    return kept


def between(work: Workspace, first: Phases, second: Phases, weight: float) -> Phases:
    """`weight` of the second and the rest of the first, for two states at the same conditions."""
    sides = ((1 - weight, first), (weight, second))
    found = [c._replace(share=w * c.share) for w, side in sides for c in candidates(work, side)]
    return labelled([Candidate.at(work, c.share, c.x, c.root) for c in merged(found)])
