"""The results of a phase calculation and of a flash, in SI and per mol of fluid."""

from dataclasses import dataclass

import numpy as np


@dataclass(slots=True, eq=False)
class Phase:
    """One phase. `h` includes heats of formation; `s` includes mixing and pressure."""

    Z: float
    h: float
    s: float
    v: float
    ln_phi: np.ndarray


@dataclass(slots=True, eq=False)
class Equilibrium:
    """A fluid at equilibrium, with overall `h`, `s` and `v`.

    One phase has x = y = z, ln_K = 0, equal Zs and a vapour fraction of exactly 0 or 1. Two phases,
    as at a specified bubble or dew point, have ln_K for every component, absent ones too.
    """

    T: float
    P: float
    z: np.ndarray
    vapor_fraction: float
    two_phase: bool
    x: np.ndarray
    y: np.ndarray
    ln_K: np.ndarray
    Z_liquid: float
    Z_vapor: float
    h: float
    s: float
    v: float
