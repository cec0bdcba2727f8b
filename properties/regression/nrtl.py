"""Fits the stored NRTL parameters: python -m tearstream.properties.regression.nrtl FOLDER"""

import argparse
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd

from tearstream.core.errors import InputError
from tearstream.properties import parameters
from tearstream.properties.components.component import Component
from tearstream.properties.models.henry import is_light_gas
from tearstream.properties.models.nrtl import NrtlPair
from tearstream.properties.parameters.fits import Fit, write_fits
from tearstream.properties.regression.evidence import Evidence
from tearstream.properties.regression.measurements import COLUMNS, read_measurements
from tearstream.properties.regression.nrtl_pair import Rejected, fit_pair
from tearstream.properties.regression.published import regressed_pairs
from tearstream.properties.regression.ternaries import Ternary, by_pair, read_ternaries

_COMMENT = """NRTL parameters fitted to the NIST ThermoML Archive by regression/nrtl.py.
The values are a12, a21, b12, b21, alpha, e12 and e21, where tau = a + b / T + e ln T."""
_SWEEPS = 3
#: A ternary may cost its binary this much more error in pressure, in %, beside a fifth of its own.
_TOLERATED = 0.3


@cache
def known_component(cas: str) -> Component | None:
    try:
        return Component(cas)
    except InputError:
        return None


def measured_pairs(folder: Path) -> Iterator[tuple[tuple[Component, Component], pd.DataFrame]]:
    """Those whose compounds the product knows, with more than heats of mixing."""
    regressed, nothing = regressed_pairs(), pd.DataFrame(columns=COLUMNS)
    for numbers, table in sorted(
        (dict.fromkeys(regressed, nothing) | read_measurements(folder)).items()
    ):
        if numbers in regressed or (table.kind != "heat").any():
            first, second = map(known_component, numbers)
            if first and second:
                yield (first, second), table


def liquid_pairs(folder: Path) -> Iterator[tuple[tuple[Component, Component], pd.DataFrame]]:
    return (entry for entry in measured_pairs(folder) if not any(map(is_light_gas, entry[0])))


def arguments(description: str | None, table: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="holds the measurements: see docs/accuracy.md")
    parser.add_argument("--out", type=Path, default=Path(parameters.__file__).with_name(table))
    return parser.parse_args()


def refine_on_ternaries(folder: Path, fits: dict[tuple[str, str], Fit]) -> None:
    """Fits each pair of a measured ternary again, in turn, with the other pairs held."""
    pairs, systems = {pair: NrtlPair(*fit.values) for pair, fit in fits.items()}, []
    for numbers, table in read_ternaries(folder).items():
        fluids = [fluid for fluid in map(known_component, numbers) if fluid]
        if len(fluids) == 3 and (system := Ternary.of(fluids, table, pairs)):
            systems.append(system)
    tables, nothing = read_measurements(folder), pd.DataFrame(columns=COLUMNS)
    alone = dict(fits)
    for pair, among in list(by_pair(systems)) * _SWEEPS:
        evidence = Evidence((Component(pair[0]), Component(pair[1])), tables.get(pair, nothing))
        with suppress(Rejected):
            fit = fit_pair(evidence, [system.term(pair, pairs) for system in among])[0]
            before, after = (each.errors.get("P", 0.0) for each in (alone[pair], fit))
            if after > 1.2 * before + _TOLERATED:
                continue
            papers = [*fit.papers, *(paper for system in among for paper in system.papers)]
            fits[pair] = replace(fit, papers=tuple(dict.fromkeys(papers)))
            pairs[pair] = NrtlPair(*fit.values)


def main() -> None:
    options, fits, outcomes = arguments(__doc__, "nrtl.csv"), {}, Counter[str]()
    for (first, second), table in liquid_pairs(options.folder):
        try:
            fits[str(first.cas), str(second.cas)] = fit_pair(Evidence((first, second), table))[0]
            outcomes["fitted"] += 1
        except Rejected as reason:
            outcomes[f"rejected: {reason}"] += 1
    refine_on_ternaries(options.folder, fits)
    write_fits(options.out, _COMMENT, fits)
    for outcome, count in outcomes.most_common():
        print(f"{count:6} {outcome}")


if __name__ == "__main__":
    main()
