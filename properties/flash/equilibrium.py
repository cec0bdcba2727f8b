"""The results of a phase calculation and of a flash, in SI and per mol of fluid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tearstream.core.quantities import GAS_CONSTANT
from tearstream.core.results.records import PhaseResult


@dataclass(slots=True, eq=False)
class PhaseProperties:
    """Of one composition. `h` includes heats of formation; `s` includes mixing and pressure."""

    Z: float
    h: float
    s: float
    v: float
    ln_phi: np.ndarray
    #: Dense, and cold enough to boil at its own composition.
    is_liquid: bool


class Phase(NamedTuple):
    """One phase of a fluid, with its `share` of the moles."""

    is_vapor: bool
    share: float
    x: np.ndarray
    Z: float
    #: Between two phases, the difference is ln of the ratio of their mole fractions. It is there
    #: for absent components too.
    ln_K: np.ndarray

    @classmethod
    def alone(cls, is_vapor: bool, x: np.ndarray, Z: float) -> "Phase":
        return cls(bool(is_vapor), 1.0, x, Z, np.zeros(len(x)))

    @property
    def kind(self) -> str:
        """Its name for users, which is also the root that a model's `phase` finds it on."""
        return "vapor" if self.is_vapor else "liquid"


#: Any vapour, and then the liquids.
Phases = tuple[Phase, ...]


@dataclass(slots=True, eq=False)
class Equilibrium:
    """A fluid at equilibrium, with overall `h`, `s` and `v`.

    A phase that is about to form, as at a specified bubble or dew point, has a share of zero.
    """

    T: float
    P: float
    z: np.ndarray
    phases: Phases
    h: float
    s: float
    v: float

    @property
    def liquids(self) -> Phases:
        return self.phases[1:] if self.phases[0].is_vapor else self.phases

    @property
    def vapor_fraction(self) -> float:
        return vapor_fraction(self.phases)

    @property
    def two_phase(self) -> bool:
        """Whether a vapour stands over one liquid or more."""
        return boils(self.phases)

    @property
    def x(self) -> np.ndarray:
        """All the liquid together, or the vapour if there is nothing else."""
        liquids = self.liquids
        if len(liquids) < 2:
            return self.phases[-1].x
        return shares_among(liquids) @ np.array([liquid.x for liquid in liquids])

    @property
    def y(self) -> np.ndarray:
        """The vapour, or all the liquid if there is none."""
        return self.phases[0].x if self.phases[0].is_vapor else self.z

    @property
    def ln_K(self) -> np.ndarray:
        """ln (y / x), or zeros unless there are both."""
        if not self.two_phase:
            return np.zeros(len(self.z))
        return self.phases[0].ln_K - pooled_ln_K(self.liquids)

    def part(self, name: str | None) -> Phases:
        """The phases in "Vap", "Liq", "Heavy" (the first of two liquids), "Light" or "NotLight".

        A part that is not there gives the phase that it is a copy of, and no name gives them all.
        """
        liquids = self.liquids or self.phases
        if name is None or name == "NotLight":
            return self.phases[:-1] if name and len(liquids) > 1 else self.phases
        parts = {"Vap": self.phases[:1], "Liq": liquids, "Heavy": liquids[:1]}
        return parts.get(name, liquids[-1:])

    def report(self, masses: Mapping[str, float], part: str | None = None) -> list[PhaseResult]:
        """A part's phases for users, given each fluid's molar mass by name."""
        phases, found = self.part(part), []
        shares = shares_among(phases).clip(0, 1).tolist()
        for phase, share in zip(phases, shares, strict=True):
            x = phase.x.clip(0)
            density = x @ list(masses.values()) * self.P / (phase.Z * GAS_CONSTANT * self.T)
            fractions = dict(zip(masses, x.tolist(), strict=True))
            found.append(PhaseResult(phase.kind, share, fractions, float(density)))
        return sorted(found, key=lambda phase: (phase.kind != "vapor", phase.density))


def vapor_fraction(phases: Phases) -> float:
    return phases[0].share if phases[0].is_vapor else 0.0


def boils(phases: Phases) -> bool:
    return phases[0].is_vapor and len(phases) > 1


def shares_among(phases: Sequence[Phase]) -> np.ndarray:
    """Each one's share of these phases. If all are only about to form, the first has it all."""
    shares = np.array([phase.share for phase in phases])
    return shares / shares.sum() if shares.sum() > 0 else np.eye(len(phases))[0]


def pooled_ln_K(phases: Sequence[Phase]) -> np.ndarray:
    """The `ln_K` of these phases taken as one."""
    if len(phases) == 1:
        return phases[0].ln_K
    with np.errstate(divide="ignore"):
        ln_shares = np.log(shares_among(phases).clip(0))
    return np.logaddexp.reduce(ln_shares[:, None] + [phase.ln_K for phase in phases])
