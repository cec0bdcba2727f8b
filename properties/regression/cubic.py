"""Fits the stored pairs of Peng-Robinson and SRK to measurements, and prints their accuracy.

python -m tearstream.properties.regression.cubic FOLDER [--form srk] [--only CAS] [--out FILE]
"""

import argparse
import warnings
import zlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import casadi as ca
import numpy as np
import pandas as pd
from scipy.special import logit

from tearstream.core.errors import ConvergenceError, InputError
from tearstream.properties import parameters
from tearstream.properties.components.component import Component
from tearstream.properties.models.cubic import PENG_ROBINSON, SOAVE, Cubic, CubicForm
from tearstream.properties.models.cubic_constants import default_attraction, is_polar
from tearstream.properties.models.cubic_defaults import measured_fit, predicted_pair, table_of
from tearstream.properties.models.cubic_pair import BinaryGrid, CubicPair, pair_mixing
from tearstream.properties.models.henry import WATER, stored_henry
from tearstream.properties.models.pure_liquid import has_estimated_vapor_pressure, pure_liquid
from tearstream.properties.models.residual_fluid import ResidualFluid
from tearstream.properties.parameters.fits import Fit, stored_fit, stored_pairs, write_fits
from tearstream.properties.parameters.stored import stored_table
from tearstream.properties.regression.cubic_points import FAILED, MAIN, Points
from tearstream.properties.regression.measurements import read_measurements

Pair = tuple[Component, Component]

_COMMENT = """Fitted by tearstream.properties.regression.cubic to the papers on each line.
Values are the terms in warmth of kij, or of k12 and k21 and then Huron and Vidal's alpha."""
_FEWEST_POINTS, _MOST_POINTS = 4, 120
#: In Pa. Polar liquids with no data above this are left to the low-pressure parameters.
_HIGH_PRESSURE = 5e5
#: A fluid that boils below this, in K, counts as a gas.
_GAS = 280.0
#: Of the rows of `Points.errors`.
_WEIGHTS = np.array([1.0, 1.0, 0.5, 2.0])
#: Errors count by their square below the first, by their size above it, and less above the second.
_SCATTER, _OUTLIER = 0.015, 0.4
#: A fit whose median error is above this describes nothing.
_WORST_MEDIAN = 0.25
#: A larger mean error in bubble pressure tells of dew points or misprints that have led it astray.
_WORST_MEAN = 0.15


def usable_points(pair: Pair, measured: pd.DataFrame) -> pd.DataFrame:
    """The points to fit, or none if the pair is better left to its prediction."""
    table = measured[measured.kind.isin(["bubble", "gas", "lle"])]
    table = table[table.x1.between(0, 1, inclusive="neither")]
    table = table[table["T"] < 0.98 * max(fluid.Tc for fluid in pair)]
    if table.empty:
        return table
    light, heavy = sorted(pair, key=lambda fluid: fluid.Tb)
    T = table["T"].to_numpy()
    light_P, heavy_P = (np.exp(np.array(pure_liquid(c)(T[None]))[0]) for c in (light, heavy))
    of_light = table.x1 if light is pair[0] else 1 - table.x1
    polar, is_lle = sum(map(is_polar, pair)), table.kind == "lle"
    in_water = heavy.cas == WATER and light.Tb < _GAS and polar == 1
    P = table.P.where(~is_lle, np.fmax(table.P, 1.3 * (light_P + heavy_P)))
    table = table.assign(P=P, by_solubility=is_lle | in_water)
    table["other_is_liquid"] = is_lle | (in_water & (T < light.Tc) & (P > light_P))
    # Near the solvent's own pressure, the gas's share of P is lost in the solvent's error.
    wanted = (table.kind == "bubble") & (P > 1e3) | (table.kind == "gas") & (P > 20 * heavy_P)
    if in_water:
        wanted &= (of_light < 0.15) & (P > 1.5 * heavy_P) & (P < 4e7) & (T < 480)
    if polar == 1 and light.Tb > 200.0:
        wanted |= is_lle & ((table.x1 - 0.5).abs() > 0.3) & (T < 0.9 * light.Tc)
    table = table[wanted]
    is_ours = light.Tb < _GAS or (table.kind == "lle").any() or table.P.max() > _HIGH_PRESSURE
    if polar and not is_ours:
        return table[:0]
    # At low pressure, a fit would only make up for a poor vapour pressure.
    if has_estimated_vapor_pressure(light) and light.estimated and light.Tb > _GAS:
        return table[:0]
    return _thinned(table)


def _thinned(table: pd.DataFrame) -> pd.DataFrame:
    """Evenly within each paper, and the longest papers most."""
    sizes = table.groupby("paper").paper.transform("size")
    place = (table.groupby("paper").cumcount() * 0.618034 + 0.3) % 1 * np.sqrt(sizes)
    most = _MOST_POINTS * (3 if table.by_solubility.any() else 1)
    return table.loc[place.sort_values(kind="stable").index[:most]]


def henry_points(gas: Component, water: Component) -> pd.DataFrame:
    """The stored Henry's constant, as the gas's solubility at a partial pressure of 1 bar."""
    constant, T = stored_henry(gas, water), np.linspace(278.0, 368.0, 7)
    assert constant is not None
    x = 1e5 / np.exp([float(constant.logarithm(ca.SX(each))) for each in T])
    P = 1e5 + np.exp(np.array(pure_liquid(water)(T[None]))[0])
    x1 = x if str(gas.cas) < WATER else 1 - x
    point = {"kind": "bubble", "paper": "Henry's constant", "T": T, "P": P, "x1": x1, "y1": np.nan}
    return pd.DataFrame(point)


def fit_values(
    form: CubicForm, pair: Pair, points: Points, prior: CubicPair, near: Fit | None = None
) -> np.ndarray:
    """Levenberg and Marquardt's method on a robust loss, held near `prior` where data are few."""
    start, count = prior.values, len(points.table)
    if any(map(is_polar, pair)):
        free, restraint = np.eye(7), np.diag([0.02, 0.04, 0.08, 0.02, 0.04, 0.08, 0.15])
        grid = BinaryGrid(form, pair, [280.0, 350.0, 440.0], [1e-5, 0.5, 1 - 1e-5])
        # What holds the end and the temperatures that were not measured.
        expected, pull = grid.excess(start)[:, 0], 0.002 if prior.source == "zero" else 0.012
    else:
        free, restraint = np.eye(7)[:, :2] + np.eye(7)[:, 3:5], np.diag([0.05, 0.3, 0, 0, 0, 0, 0])
        grid = None
    share = min(1.0, 50 / count)  # more points mostly repeat their papers' own errors

    def linearised(values: np.ndarray, retry: bool = True) -> tuple[float, np.ndarray]:
        """The loss, and rows of weighted errors with their slopes."""
        errors = (points.errors(values, retry=retry) * _WEIGHTS[:, None]).reshape(-1, 8)
        size = np.hypot(errors[:, 0], _SCATTER)
        loss = 2 * share * _SCATTER * _OUTLIER * np.log1p(size / _OUTLIER).sum()
        errors *= np.sqrt(share * _SCATTER / (size * (1 + size / _OUTLIER)))[:, None]
        held = np.c_[restraint @ (values - start), restraint]
        if grid is not None:
            excess = grid.excess(values)
            excess[:, 0] -= expected
            held = np.vstack([held, pull * excess])
        return loss + held[:, 0] @ held[:, 0], np.vstack([errors, held])

    def descend(values: np.ndarray) -> tuple[float, np.ndarray]:
        (loss, rows), damping = linearised(values), 1e-4
        for turn in range(25):
            slopes = rows[:, 1:] @ free
            normal = slopes.T @ slopes
            step = np.linalg.solve(
                normal + damping * np.diag(normal.diagonal()), slopes.T @ rows[:, 0]
            )
            trial = values - free @ step / max(1.0, np.abs(step).max() / 0.3)
            trial[6] = min(max(trial[6], 0.0), 1.0)
            new_loss, new_rows = linearised(trial, turn % 4 == 1)
            if new_loss < loss:
                gain, damping = loss - new_loss, damping / 10
                values, loss, rows = trial, new_loss, new_rows
                if gain < 2e-3 * loss and damping < 1e-2:
                    break
            elif (damping := 20 * damping + 1e-3) > 10:
                break
        return loss, values

    found = [descend(CubicPair.of("", near.values).values if near else start)]
    if np.abs(points.errors(found[0][1])[:, MAIN, 0]).mean() > (0.25 if near else 0.1):
        nonrandomness = 0.0 if grid is None else 0.1
        found += [descend(np.array([k, 0, 0, k, 0, 0, nonrandomness])) for k in (0.0, 0.1)]
    return min(found, key=lambda each: each[0])[1]


def _sizes(points: Points, values: np.ndarray) -> np.ndarray:
    """Of the errors: relative in a bubble pressure, and of ln x in a solubility.

    NaN for a point beyond the model's critical point.
    """
    errors = points.errors(values)[:, MAIN, 0]
    sizes = np.where(points.by_solubility, np.abs(errors), np.abs(np.expm1(errors)).clip(0, FAILED))
    return np.where(points.near_critical & ~points.solved, np.nan, sizes)


def _phases_hold(form: CubicForm, pair: Pair, points: Points, values: np.ndarray) -> bool:
    """Whether a flash finds the solubilities too. They were solved without a test of stability."""
    rows = np.flatnonzero(points.by_solubility & points.solved)
    if not len(rows):
        return True
    mixing = pair_mixing(form, pair, default_attraction(form, pair), [CubicPair.of("", values)])
    fluid, agreed = ResidualFluid(pair, Cubic(form, mixing)), []
    for row in rows[:: 1 + len(rows) // 8]:
        point, z = points.table.iloc[row], points.halfway()[row]
        try:
            phases = fluid.flash([z, 1 - z], T=point["T"], P=point.P).phases
        except ConvergenceError:
            return False
        agreed.append(min(abs(logit(phase.x[0]) - logit(point.x1)) for phase in phases) < 1.5)
    return bool(np.mean(agreed) > 0.6)


def _classes(pair: Pair, table: pd.DataFrame) -> Iterator[tuple[str, pd.Series]]:
    boiling = ~table.by_solubility & table.P.between(1e6, 2e7)
    yield "a polar fluid" if any(map(is_polar, pair)) else "non-polar", boiling
    yield "a gas in water", table.by_solubility & (table.kind != "lle")
    if WATER in (pair[0].cas, pair[1].cas):
        yield "water and oil", table.kind == "lle"


def fit_pair(
    form: CubicForm, pair: Pair, table: pd.DataFrame, scores: dict[tuple[str, str], list[float]]
) -> Fit | None:
    """Also adds the pair's mean errors to `scores`, by class and by what was left out."""
    prior, points = predicted_pair(form, *pair), Points(form, pair, table)
    near = None if form == PENG_ROBINSON else measured_fit(PENG_ROBINSON, *pair)
    values = fit_values(form, pair, points, prior, near)
    sizes = _sizes(points, values)
    holds = _phases_hold(form, pair, points, values)
    trials = {"fit": pd.Series(sizes, table.index)}
    if prior.source != "NRTL":  # which may have been fitted to the same papers
        trials[f"pair left out, {prior.source}"] = pd.Series(
            _sizes(points, prior.values), table.index
        )
    papers = sorted(set(table.paper), key=lambda paper: zlib.crc32(paper.encode()))
    is_out = table.paper.isin(papers[::3])
    is_scored = any(chosen[is_out].any() for _, chosen in _classes(pair, table))
    if is_scored and not near and (~is_out).sum() >= _FEWEST_POINTS and prior.source != "NRTL":
        others = fit_values(form, pair, Points(form, pair, table[~is_out]), prior)
        trials["papers left out"] = pd.Series(_sizes(points, others), table.index)[is_out]
    for name, chosen in _classes(pair, table):
        for trial, errors in trials.items():
            if len(found := errors[chosen[errors.index]].dropna()):
                scores.setdefault((name, trial), []).append(found.mean())

    known = np.isfinite(sizes)
    worst = _WORST_MEDIAN * (2 if points.by_solubility.any() else 1)
    if not holds or known.sum() < _FEWEST_POINTS or np.median(sizes[known]) > worst:
        return None
    kinds = {"P": sizes[known & ~points.by_solubility], "x": sizes[points.by_solubility]}
    means = {kind: 100 * float(each.mean()) for kind, each in kinds.items() if len(each)}
    if means.get("P", 0.0) > 100 * _WORST_MEAN:
        return None
    kept = values if any(map(is_polar, pair)) else values[:2]
    span = table["T"].min(), table["T"].max(), table.P.max()
    return Fit(tuple(kept.tolist()), *span, int(known.sum()), means, tuple(sorted(papers)))


@cache
def _fluid(cas: str) -> Component | None:
    try:
        return Component(cas)
    except InputError:
        return None


def pairs_to_fit(folder: Path, only: str | None = None) -> Iterator[tuple[Pair, pd.DataFrame]]:
    measured, water = read_measurements(folder), Component(WATER)
    for gas in filter(None, map(_fluid, stored_table("henry"))):
        key = min(str(gas.cas), WATER), max(str(gas.cas), WATER)
        parts = [*([measured[key]] if key in measured else []), henry_points(gas, water)]
        measured[key] = pd.concat(parts, ignore_index=True)
    for (cas1, cas2), table in measured.items():
        if only not in (None, cas1, cas2):
            continue
        if table.kind.isin(["bubble", "gas", "lle"]).sum() < _FEWEST_POINTS:
            continue
        first, second = _fluid(cas1), _fluid(cas2)
        if first and second and (first.cas, second.cas) == (cas1, cas2):
            table = usable_points((first, second), table)
            if len(table) >= _FEWEST_POINTS:
                yield (first, second), table


def main(arguments: list[str] | None = None) -> None:
    forms = {table_of(form): form for form in (PENG_ROBINSON, SOAVE)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where the measurements are")
    parser.add_argument("--form", choices=forms, default="peng_robinson")
    parser.add_argument("--only", metavar="CAS", help="fit one compound's pairs, keep the rest")
    parser.add_argument("--out", type=Path, help="the table to write, if not the stored one")
    options = parser.parse_args(arguments)
    kept = [key for key in stored_pairs(options.form) if options.only and options.only not in key]
    fits = {key: fit for key in kept if (fit := stored_fit(options.form, *key))}
    rejected = 0
    scores: dict[tuple[str, str], list[float]] = {}
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            for pair, table in pairs_to_fit(options.folder, options.only):
                if fit := fit_pair(forms[options.form], pair, table, scores):
                    fits[str(pair[0].cas), str(pair[1].cas)] = fit
                rejected += fit is None
    except InputError as error:
        parser.error(str(error))
    if len(fits) == len(kept):
        parser.error(f"{options.folder} has no usable points for {options.only or 'any pair'}.")
    stored = Path(parameters.__file__).with_name(f"{options.form}.csv")
    write_fits(options.out or stored, _COMMENT, fits)
    print(f"{len(fits)} pairs stored and {rejected} rejected. Medians of the pairs' mean errors:")
    for (name, trial), errors in sorted(scores.items()):
        print(f"{name:16}{trial:30}{100 * np.median(errors):6.1f} %{len(errors):6} pairs")


if __name__ == "__main__":
    main()
