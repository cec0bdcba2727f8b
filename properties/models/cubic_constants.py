"""A pure fluid's constants in a cubic, matched to its vapour pressure and its liquid density."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.components.component import Component
from tearstream.properties.components.databank import liquid_record
from tearstream.properties.models.alpha import Attraction, Twu, TwuAttraction
from tearstream.properties.models.cubic_form import CubicForm, compressibility
from tearstream.properties.models.pure_liquid import pure_liquid

#: A shift is exact at this temperature in K, or at this share of Tc if that is colder.
_AMBIENT, _MOST_REDUCED = 305.0, 0.7
#: The least and the greatest shift, over the covolume. No sound constants need more.
SHIFT_RANGE = (-1.0, 0.75)
#: cm3/mol of an organic liquid near ambient: the molecule's own, and each atom's. Fitted to the 243
#: liquids of Perry's table 2-32 (8th edition) that have these elements and boil above 320 K.
_MOLECULE_VOLUME = 14.31
_ATOM_VOLUMES = {"C": 8.03, "H": 4.61, "O": 4.0, "N": 5.45, "S": 15.04}
_ATOM_VOLUMES |= {"F": 10.03, "Cl": 17.76, "Br": 20.25}


def is_polar(fluid: Component) -> bool:
    """Whether it holds oxygen or nitrogen, or is hydrogen fluoride, and is no permanent gas."""
    elements = fluid.elements.keys()
    return bool({"O", "N"} & elements or elements == {"H", "F"}) and fluid.Tb > 230.0


def default_attraction(form: CubicForm, fluids: Sequence[Component]) -> Attraction:
    """What the stored pairs go with: Soave's, but a fitted Twu's for each polar fluid."""
    constants = [fitted_twu(form, fluid) if is_polar(fluid) else None for fluid in fluids]
    return TwuAttraction.of(form, fluids, constants)


@lru_cache(maxsize=1024)
def fitted_twu(form: CubicForm, fluid: Component) -> Twu | None:
    """Through the vapour pressure. None where no alpha that falls with T fits that."""
    if not fluid.condensable:
        return None
    Tr = np.linspace(0.42, 0.84, 12)
    ln_P = np.array(pure_liquid(fluid)(fluid.Tc * Tr[None]))[0]
    # Correlations are not measured at the lowest pressures.
    weights = np.where(ln_P > math.log(10.0), 1.0, 0.1) / Tr
    B = form.omega_b * np.exp(ln_P) / (fluid.Pc * Tr)
    with np.errstate(all="ignore"):
        ln_alpha = np.log(_saturated_attraction(form, B) * Tr * form.omega_b / form.omega_a)
    fits = []
    for inner_power in np.arange(0.6, 3.01, 0.1).tolist():
        basis = np.c_[np.log(Tr), 1 - Tr**inner_power] * weights[:, None]
        power, L = np.linalg.solve(basis.T @ basis, basis.T @ (ln_alpha * weights)).tolist()
        if power > 0:
            power, L = 0.0, float(basis[:, 1] @ (ln_alpha * weights) / (basis[:, 1] @ basis[:, 1]))
        if L > 0:
            miss = np.linalg.norm(basis @ [power, L] - ln_alpha * weights)
            N = inner_power - power
            fits.append((miss, Twu(L, inner_power / N, N)))
    return min(fits)[1] if fits else None


def _saturated_attraction(form: CubicForm, B: np.ndarray) -> np.ndarray:
    """The a / (b R T) at which the liquid and the vapour of each b P / (R T) coexist."""
    reduced, d1, d2 = 4.0 - 1.25 * np.log(B) * (0.623 / form.close_packed), form.delta1, form.delta2
    roots = np.repeat([[-1.0, 1.0]], len(B), axis=1)
    for _ in range(6):
        both = np.tile([reduced * B, B], 2)
        Z = np.array(compressibility(form)(both[:1], both[1:], roots)).reshape(2, -1)
        spread = np.log((Z + d1 * B) / (Z + d2 * B)) / (d1 - d2)
        ln_phi = Z - np.log(Z - B) - reduced * spread
        reduced = reduced + (ln_phi[0] - ln_phi[1]) / (spread[0] - spread[1])
    return reduced


def matched_shift(form: CubicForm, fluid: Component, root_a: Attraction) -> float:
    """In m3/mol: what gives the liquid its known volume. `root_a` is of this fluid alone."""
    if not fluid.condensable:
        return 0.0
    T, b = min(_AMBIENT, _MOST_REDUCED * fluid.Tc), form.covolumes([fluid]).item()
    P = fluid.Pc * math.exp(5.373 * (1 + fluid.omega) * (1 - fluid.Tc / T))
    per_volume = max(P, 1e3) / (R * T)
    Z = compressibility(form)(root_a(T).item() ** 2 * per_volume / (R * T), b * per_volume, -1)
    shift = float(Z) / per_volume - _liquid_volume(fluid, T)
    return min(max(shift, SHIFT_RANGE[0] * b), SHIFT_RANGE[1] * b)


@lru_cache(maxsize=1024)
def _liquid_volume(fluid: Component, T: float) -> float:
    known = fluid.liquid.density or (fluid.cas and "density" in liquid_record(fluid.cas))
    elements = fluid.elements
    is_organic = "C" in elements and elements.keys() <= _ATOM_VOLUMES.keys() and fluid.Tb > 320.0
    # Without data the volume is Rackett's, which is 10 % off for heavy or polar molecules.
    if not known and is_organic and (fluid.omega > 0.4 or "Pc" in fluid.estimated):
        return 1e-6 * (_MOLECULE_VOLUME + sum(_ATOM_VOLUMES[e] * n for e, n in elements.items()))
    return float(pure_liquid(fluid)(T)[-1])
