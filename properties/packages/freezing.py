"""Whether a solid would form in a fluid: a frozen component, or a gas hydrate. None is modelled."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from tearstream.core.errors import SolveError
from tearstream.core.quantities import ATMOSPHERE
from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.properties.models.henry import WATER

#: Walden's rule, in J/(mol K), where the heat of fusion is not known.
_USUAL_FUSION_ENTROPY = 56.5
_ICE_POINT = 273.15
#: No hydrate of these gases is stable above this temperature, in K, below 1,000 bar.
_WARMEST_HYDRATE = 310.0
#: Ice or hydrate from less than this mole fraction of a stream is not worth a warning.
_TRACE = 1e-6


class _Lattice(NamedTuple):
    """An empty hydrate less liquid water at the ice point, in SI, and what its cages hold."""

    potential: float
    enthalpy: float
    volume: float
    #: Small and large cages for each molecule of water.
    cages: tuple[float, float]
    #: By CAS number, for each kind of cage, A and B in Langmuir's constant A / T exp(B / T), 1/atm.
    guests: dict[str, tuple[tuple[float, float], tuple[float, float]]]


# Munck, Skjold-Jorgensen and Rasmussen, Chem. Eng. Sci. 43, 2661 (1988).
_HEAT_CAPACITY, _TOO_BIG = 39.16, (0.0, 0.0)
_STRUCTURE_I = _Lattice(
    1264.0,
    -4858.0,
    4.6e-6,
    (1 / 23, 3 / 23),
    {
        "74-82-8": ((0.7228e-3, 3187), (23.35e-3, 2653)),  # methane
        "74-84-0": (_TOO_BIG, (3.039e-3, 3861)),  # ethane
        "7727-37-9": ((1.617e-3, 2905), (6.078e-3, 2431)),  # nitrogen
        "124-38-9": ((0.2474e-3, 3410), (42.46e-3, 2813)),  # carbon dioxide
        "7783-06-4": ((0.025e-3, 4568), (16.34e-3, 3737)),  # hydrogen sulphide
    },
)
_STRUCTURE_II = _Lattice(
    883.0,
    -5201.0,
    5.0e-6,
    (2 / 17, 1 / 17),
    {
        "74-82-8": ((0.2207e-3, 3453), (100e-3, 1916)),
        "74-84-0": (_TOO_BIG, (240e-3, 2967)),
        "74-98-6": (_TOO_BIG, (5.455e-3, 4638)),  # propane
        "75-28-5": (_TOO_BIG, (189.3e-3, 3800)),  # isobutane
        "106-97-8": (_TOO_BIG, (30.51e-3, 3699)),  # n-butane
        "7727-37-9": ((0.1742e-3, 3082), (18e-3, 1728)),
        "124-38-9": ((0.0845e-3, 3615), (851e-3, 2025)),
        "7783-06-4": ((0.0298e-3, 4878), (87.2e-3, 2633)),
    },
)


def solid_cautions(model: Any, state: Equilibrium) -> Iterator[str]:
    for k, fluid in enumerate(model.components):
        if state.z[k] < _TRACE:
            continue
        if fluid.Tm and fluid.Tm - 0.02 > state.T:
            heat = _heat_of_fusion(fluid.cas) or _USUAL_FUSION_ENTROPY * fluid.Tm
            if _ln_activity(model, state, k) > heat / R * (1 / fluid.Tm - 1 / state.T):
                yield (
                    f"{fluid.name} would freeze out, since it melts at {fluid.Tm:.4g} K. No solid "
                    "is modelled: keep it warmer, or take it out first."
                )
        if fluid.cas == WATER and state.T < _WARMEST_HYDRATE and _forms_hydrate(model, state, k):
            yield (
                "a gas hydrate would form, which is not modelled. Dry the gas, keep it warmer, or "
                "add methanol or a glycol."
            )


@cache
def _heat_of_fusion(cas: str | None) -> float | None:
    from chemicals.phase_change import Hfus  # slow to load, and needed only below a melting point

    return Hfus(cas) if cas else None


def _forms_hydrate(model: Any, state: Equilibrium, water: int) -> bool:
    """By van der Waals and Platteeuw's model, with the package's own fugacities."""
    names = [fluid.cas for fluid in model.components]
    if not _STRUCTURE_II.guests.keys() & set(names):
        return False
    T, atmospheres = state.T, _fugacities(model, state) / ATMOSPHERE
    ln_activity = _ln_activity(model, state, water)
    for lattice in (_STRUCTURE_I, _STRUCTURE_II):
        table = np.array([lattice.guests.get(name, (_TOO_BIG, _TOO_BIG)) for name in names])
        filling = atmospheres @ (table[..., 0] / T * np.exp(table[..., 1] / T))
        at_zero = lattice.enthalpy - _HEAT_CAPACITY * _ICE_POINT
        empty = (lattice.potential / _ICE_POINT + at_zero * (1 / T - 1 / _ICE_POINT)) / R
        empty += (lattice.volume * state.P / T - _HEAT_CAPACITY * math.log(T / _ICE_POINT)) / R
        if empty - np.log1p(filling) @ lattice.cages < ln_activity:
            return True
    return False


def _fugacities(model: Any, state: Equilibrium) -> np.ndarray:
    first = state.phases[0]
    x = first.x.clip(0)
    ln_phi = model.phase(state.T, state.P, x, first.kind).ln_phi
    return x * np.exp(ln_phi) * state.P


def _ln_activity(model: Any, state: Equilibrium, k: int) -> float:
    """Against the pure liquid, cooled below its melting point if need be."""
    try:
        pure = model.phase(state.T, state.P, np.eye(len(state.z))[k], "liquid")
        fugacity = _fugacities(model, state)[k]
    except SolveError:
        return -math.inf
    return math.log(fugacity / state.P + 1e-300) - float(pure.ln_phi[k])
