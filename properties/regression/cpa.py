"""Fit the CPA equation's kij to measurements, and write parameters/cpa.csv.

python -m tearstream.properties.regression.cpa FOLDER [--check | --solvation]
"""

import argparse
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import casadi as ca
import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from tearstream.core.errors import InputError
from tearstream.properties import parameters
from tearstream.properties.components.component import Component
from tearstream.properties.models.mixing import Interactions, warmth
from tearstream.properties.models.pure_liquid import pure_liquid
from tearstream.properties.models.tracing import symbols
from tearstream.properties.parameters.cpa import (
    TEG,
    WATER,
    cpa_model,
    is_hydrocarbon,
    phase_function,
    pure_constants,
    site_pairs,
)
from tearstream.properties.parameters.fits import Fit, write_fits
from tearstream.properties.parameters.stored import stored_table
from tearstream.properties.regression.measurements import read_measurements

#: CO2, H2S, N2, H2, O2, CO, Ar and COS
_GASES = "124-38-9 7783-06-4 7727-37-9 1333-74-0 7782-44-7 630-08-0 7440-37-1 463-58-1".split()  # noqa: SIM905
#: The papers on TEG with water differ by a factor of two, and none is at a drier's temperature.
_CONTRADICTORY = {(TEG, WATER)}
_FEWEST, _MOST = 6, 48
#: A miss in ln x or ln P beyond which a point counts less and less, and the worst mean to keep.
_OUTLIER, _WORST = 0.1, 0.5


class PairData:
    """Each point is a liquid on the verge of forming another phase, so its distance from the
    tangent plane should be zero. That distance is the miss in ln P, or in ln x of a solute."""

    def __init__(self, pair: tuple[Component, Component], rows: pd.DataFrame) -> None:
        self.pair, self.rows = pair, rows
        unknowns = ca.SX.sym("unknowns", 2)
        kij, strength = symbols(unknowns)
        pure = [pure_constants(fluid) for fluid in pair]
        self.solvation = max(each.solvation for each in pure)
        pure = [each._replace(solvation=strength) if each.solvation else each for each in pure]
        model = cpa_model(pure, Interactions(np.array([[0, kij], [kij, 0]])))
        self._phase = phase_function(model, 2, unknowns)

    def misses(self, rows: pd.DataFrame, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The distances, and the misses in ln y of the vapour's lesser component."""
        T, P = rows["T"].to_numpy()[None], rows.P.to_numpy()[None]
        x, is_liquid = np.array([rows.x1, 1 - rows.x1]), rows.is_liquid.to_numpy()
        unknowns = np.vstack([np.polyval(values[::-1], warmth(T)), 0 * T + self.solvation])
        root = np.where(is_liquid, -1.0, 1.0)[None]
        ln_f = np.log(x) + self._phase(T, P, x, -1, unknowns)[0].full()
        w = np.where(is_liquid, x < 0.5, np.exp(ln_f))
        for _ in range(3):
            w = w / w.sum(axis=0)
            # A second liquid is held apart from the first, or a mixture with no gap would fit.
            first = np.where(x[0] < 0.5, np.maximum(w[0], 0.4), np.minimum(w[0], 0.6))
            at = np.where(is_liquid, [first, 1 - first], w)
            ln_w = ln_f - self._phase(T, P, at, root, unknowns)[0].full()
            w = np.exp(ln_w)
        distance = (at * (np.log(at + 1e-300) - ln_w)).sum(axis=0)
        y = rows.y1.to_numpy()
        with np.errstate(divide="ignore", invalid="ignore"):
            in_y = np.log(np.where(y < 0.5, at[0] / y, at[1] / (1 - y)))
        return np.nan_to_num(distance, nan=3.0), in_y[(y > 0) & (y < 1)]

    def fit(self, rows: pd.DataFrame) -> np.ndarray:
        spread = np.ptp(rows["T"])
        terms = 1 + int(spread > 25) + int(spread > 90 and len(rows) > 25)
        restraint = 0.4 if all(map(site_pairs, self.pair)) else 0.06

        def residuals(values: np.ndarray) -> np.ndarray:
            distance, in_y = self.misses(rows, values)
            # In many small terms, so that the robust loss does not take them for outliers.
            return np.r_[distance, 0.5 * np.nan_to_num(in_y), np.tile(restraint * values[1:], 25)]

        start = np.zeros(terms)
        found = least_squares(residuals, start, loss="soft_l1", f_scale=_OUTLIER, ftol=1e-3)
        return np.pad(found.x, (0, 3 - terms))


def usable_rows(pair: tuple[Component, Component], rows: pd.DataFrame) -> pd.DataFrame:
    """An even sample of the points at the conditions of gas processing."""
    lesser = np.minimum(rows.x1, 1 - rows.x1)
    is_lle = rows.kind == "lle"
    rows = rows[(is_lle & (lesser < 0.25)) | (rows.kind.isin(["bubble", "gas"]) & (lesser > 0))]
    rows = rows[rows["T"].between(230, 480) & ~(rows.P > 350e5)].copy()
    if rows.empty:
        return rows
    T = rows["T"].to_numpy()[None]
    boiling = [np.exp(pure_liquid(fluid)(T).full()[0]) for fluid in pair]
    if any(fluid.Tb < 230 for fluid in pair):
        # Dense gases mix in far from a plain solute's way, and a low pressure may be a partial one.
        gas = rows.x1 if pair[0].Tb < pair[1].Tb else 1 - rows.x1
        keep = (gas < 0.5) & (rows.P > 3 * np.minimum(*boiling)) & (rows.kind != "lle")
    else:
        # The few boiling points of water with an oil are of both liquids together.
        is_oil = WATER in [c.cas for c in pair] and any(
            is_hydrocarbon(c) and c.Tb > 300 for c in pair
        )
        keep = is_lle[rows.index] | (not is_oil)
    is_lle = rows.kind == "lle"
    rows["P"] = np.where(is_lle, np.fmax(rows.P, 1.1 * sum(boiling)), rows.P)
    rows["is_liquid"] = is_lle
    for fluid, x in zip(pair, (rows.x1, 1 - rows.x1), strict=True):
        if not site_pairs(fluid):
            rows["is_liquid"] |= (T[0] < fluid.Tc) & (x < 0.1) & (rows.P > 1.05 * sum(boiling))
    rows = rows[keep]
    return rows.iloc[np.unique(np.linspace(0, len(rows) - 1, min(len(rows), _MOST)).astype(int))]


def pairs_with_data(folder: str) -> Iterator[PairData]:
    """Water, a stored alcohol or a glycol, with another such, a hydrocarbon or a gas."""
    stored = stored_table("cpa_constants")["pure"]
    for numbers, rows in read_measurements(folder).items():
        if not stored.keys() & numbers or len(rows) < _FEWEST or numbers in _CONTRADICTORY:
            continue
        with suppress(InputError):
            pair = Component(numbers[0]), Component(numbers[1])
            plain = [c for c in pair if c.cas not in stored and c.cas not in _GASES]
            if all(map(_is_gas_processing_fluid, plain)):
                usable = usable_rows(pair, rows)
                # With water, a hydrocarbon's kij is too steep in T to be known from one isotherm.
                span = 20 if WATER in numbers and any(map(is_hydrocarbon, pair)) else 0
                if len(usable) >= _FEWEST and np.ptp(usable["T"]) >= span:
                    yield PairData(pair, usable)


def _is_gas_processing_fluid(fluid: Component) -> bool:
    is_simple = fluid.elements.keys() == {"C", "H", "O"} and fluid.elements["C"] <= 6
    is_saturated = is_simple and fluid.elements["H"] == 2 * fluid.elements["C"] + 2
    return (is_hydrocarbon(fluid) and fluid.Tb < 560) or (is_saturated and site_pairs(fluid) > 0)


def _errors(data: PairData, rows: pd.DataFrame, values: np.ndarray) -> dict[str, float]:
    distance = np.abs(data.misses(rows, values)[0])
    is_solute = rows.is_liquid.to_numpy() | any(fluid.Tb < 230 for fluid in data.pair)
    parts = {"P": distance[~is_solute], "x": distance[is_solute]}
    return {kind: 100 * float(part.mean()) for kind, part in parts.items() if len(part)}


def _scan_solvation(data: PairData) -> None:
    for data.solvation in (0.01, 0.3, 0.6, 0.9, 1.2, 1.6, 2.2):
        distance, in_y = data.misses(data.rows, data.fit(data.rows))
        print(data.pair, data.solvation, np.abs(distance).mean(), np.abs(np.r_[in_y, 0]).mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument(
        "--check", action="store_true", help="also leave out each pair's last paper"
    )
    parser.add_argument(
        "--solvation", action="store_true", help="only scan the acceptors' strength"
    )
    options, fits, left_out = parser.parse_args(), {}, []
    for data in pairs_with_data(options.folder):
        rows, numbers = data.rows, (str(data.pair[0].cas), str(data.pair[1].cas))
        if options.solvation:
            if data.solvation and WATER in numbers and len(rows) > 40:
                _scan_solvation(data)
            continue
        values = data.fit(rows)
        errors, papers = _errors(data, rows, values), tuple(rows.paper.unique())
        print(*numbers, values.round(3), len(rows), errors, flush=True)
        if max(errors.values()) > 100 * _WORST or abs(values[0]) > 0.6:
            continue
        span = rows["T"].min(), rows["T"].max(), rows.P.max()
        fits[numbers] = Fit(tuple(values), *span, len(rows), errors, papers)
        is_last = rows.paper == papers[-1]
        if options.check and (~is_last).sum() >= _FEWEST:
            left_out.append(_errors(data, rows[is_last], data.fit(rows[~is_last])))
    if not options.solvation:
        comment = (
            "kij of CPA: the coefficients of 1, w and w^2, with w = tanh((T - 330 K) / 200 K)."
        )
        comment += "\nWritten by regression/cpa.py, from the papers named."
        write_fits(Path(parameters.__file__).with_name("cpa.csv"), comment, fits)
        print("Fit, %:", pd.DataFrame([f.errors for f in fits.values()]).agg(["median", "count"]))
    if left_out:
        print("Paper left out, %:", pd.DataFrame(left_out).agg(["median", "count"]))


if __name__ == "__main__":
    main()
