"""Fits the stored Henry's constants: python -m tearstream.properties.regression.henry FOLDER"""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.components.component import Component
from tearstream.properties.models.henry import is_light_gas
from tearstream.properties.models.pure_liquid import pure_liquid
from tearstream.properties.packages.electrolytes import ionising
from tearstream.properties.packages.peng_robinson import PengRobinson
from tearstream.properties.parameters.fits import Fit, write_fits
from tearstream.properties.regression.nrtl import arguments, measured_pairs

_COMMENT = """Henry's constants of a gas (cas1) in a solvent, fitted to the NIST ThermoML Archive
by regression/henry.py. The values are A, B and C of ln(H / Pa) = A + B / T + C ln T."""
_RICHEST, _HIGHEST_P = 0.2, 1e7
#: Of ln H. A paper that misses by the second is faulty, and a fit that does is useless.
_SCATTER, _USELESS = 0.05, 0.25
#: How far from zero to expect the slope in T_mid / T, the curvature, and the slope in x.
_RESTRAINT = np.array([3.0, 3.0, 0.5])


def gas_pairs(folder: Path) -> Iterator[tuple[Component, Component, pd.DataFrame]]:
    """Each gas and solvent, with the ln H that each point gives."""
    for (first, second), table in measured_pairs(folder):
        if is_light_gas(first) != is_light_gas(second) and not ionising([first, second]):
            gas, solvent = (first, second) if is_light_gas(first) else (second, first)
            table = table.assign(x=table.x1 if gas is first else 1 - table.x1)
            if len(points := _apparent_constants(gas, solvent, table)):
                yield gas, solvent, points


@cache
def _real_gas(gas: Component) -> Any:
    return PengRobinson([gas]).mixture((gas.name,)).model


def _apparent_constants(gas: Component, solvent: Component, table: pd.DataFrame) -> pd.DataFrame:
    """The gas's fugacity over its mole fraction, without Poynting's factor."""
    dilute = table.kind.isin(["bubble", "gas"]) & table.x.between(1e-9, _RICHEST)
    table = table[dilute & (table.P < _HIGHEST_P) & (table["T"] < 0.85 * solvent.Tc)]
    if table.empty:
        return table
    T, P, x = table[["T", "P", "x"]].to_numpy(float).T
    own, solvents = (np.exp(pure_liquid(fluid)(T[None]).full()[0]) for fluid in (gas, solvent))
    # Where the pressure may be the gas's own or the total, the two must be nearly the same.
    rich_vapor = solvents < np.where(table.kind == "gas", 0.1, 0.4) * P
    usable = rich_vapor & ((gas.Tc < T) | (0.9 * own > P))
    T, P, x, solvents = (values[usable] for values in (T, P, x, solvents))
    states = zip(T.tolist(), P.tolist(), strict=True)
    ln_phi = [_real_gas(gas).phase(*state, np.ones(1), "vapor").ln_phi[0] for state in states]
    volume = max(0.11 * R * gas.Tc / gas.Pc, 28e-6)  # dissolved, about 0.4 of the critical
    ln_H = np.log((P - (1 - x) * solvents) / x) + ln_phi - volume * (P - solvents) / (R * T)
    return table[usable].assign(ln_H=ln_H)


def fit_gas(points: pd.DataFrame) -> Fit | None:
    T, x, ln_H = points[["T", "x", "ln_H"]].to_numpy(float).T
    middle = np.median(T)
    u = middle / T - 1
    terms = np.c_[np.ones_like(T), u, u + np.log(T / middle), x]
    weights = np.minimum(1, 10 / points.groupby("paper").x.transform("size").to_numpy()) ** 0.35

    def misses(values: np.ndarray) -> np.ndarray:
        return np.r_[weights * (terms @ values - ln_H) / _SCATTER, values[1:] / _RESTRAINT]

    values = np.r_[np.median(ln_H), 0, 0, 0]
    for loss in ("soft_l1", "cauchy"):
        values = least_squares(misses, values, loss=loss, f_scale=2.0).x
    level, slope, curve, _ = values
    sizes = pd.Series(np.abs(terms[:, :3] @ values[:3] - ln_H), points.index)
    sound = (sizes.groupby(points.paper).transform("median") < _USELESS) & (sizes < 1)
    if sound.sum() < 3 or sound.mean() < 0.5 or sizes[sound].mean() > _USELESS:
        return None
    constants = level - slope - curve * (1 + np.log(middle)), (slope + curve) * middle, curve
    used = points[sound]
    papers = tuple(paper for paper, _ in Counter(used.paper).most_common())
    span = used["T"].min(), used["T"].max(), used.P.max()
    return Fit(constants, *span, len(used), {"x": 100 * sizes[sound].mean()}, papers)


def main() -> None:
    options = arguments(__doc__, "henry.csv")
    tried = {(str(a.cas), str(b.cas)): fit_gas(at) for a, b, at in gas_pairs(options.folder)}
    fits = {pair: fit for pair, fit in tried.items() if fit}
    write_fits(options.out, _COMMENT, fits)
    print(f"{len(fits)} fitted, {len(tried) - len(fits)} rejected")


if __name__ == "__main__":
    main()
