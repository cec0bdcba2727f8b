"""Relative volatilities measured in ternary liquids, as further evidence on each of their pairs.

Many parameters give the same binary, but differ in how a solvent parts the other two components.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from tearstream.properties.components.component import Component
from tearstream.properties.models.nrtl import NrtlPair
from tearstream.properties.models.pure_liquid import has_estimated_vapor_pressure, pure_liquid
from tearstream.properties.models.vapor import is_carboxylic_acid
from tearstream.properties.regression.binary_liquid import taus
from tearstream.properties.regression.objective import Term

FILE = "ternary_vle_english.xlsx"
#: The file gives no SMILES for water, methanol and glycerol.
_UNNAMED = {"H2O": "O", "CH4O": "CO", "C3H8O3": "C(C(CO)O)O"}
#: The expected scatter of ln of a relative volatility, and of a measured mole fraction.
_SCATTER, _ANALYSIS = 0.02, 0.001
#: A system counts as no more than this many points.
_ONE_SYSTEM = 40.0
#: Points that the pairs alone miss by more than this median, in that logarithm, are faulty.
_FAULTY = 0.25
Pairs = Mapping[tuple[str, str], NrtlPair]


def read_ternaries(folder: Path) -> dict[tuple[str, ...], pd.DataFrame]:
    """By CAS numbers in order: paper, T, and x and y with the component's place, from 0."""
    from chemicals.identifiers import get_pubchem_db

    if not (folder / FILE).is_file():
        return {}
    table, systems = pd.read_excel(folder / FILE), defaultdict(list)
    for k in (1, 2, 3):
        by_formula = table[f"component_{k}_formula"].map(_UNNAMED)
        table[f"smiles{k}"] = table[f"smiles{k}"].fillna(by_formula)
    for smiles, rows in table.groupby(["smiles1", "smiles2", "smiles3"]):
        found = [get_pubchem_db().search_smiles(text) for text in smiles]
        if all(found) and len(numbers := {compound.CASs for compound in found}) == 3:
            columns = {"paper": rows.doi, "T": rows.temperature_c + 273.15}
            for phase in "xy":
                first, second = rows[f"{phase}1"], rows[f"{phase}2"]
                for compound, values in zip(
                    found, (first, second, 1 - first - second), strict=True
                ):
                    columns[f"{phase}{sorted(numbers).index(compound.CASs)}"] = values
            systems[tuple(sorted(numbers))].append(pd.DataFrame(columns).dropna())
    return {numbers: pd.concat(parts) for numbers, parts in systems.items()}


@dataclass(frozen=True)
class Ternary:
    numbers: tuple[str, ...]
    papers: tuple[str, ...]
    T: np.ndarray
    #: With a row for each component. Only the differences of `ln_gamma` are known.
    x: np.ndarray
    ln_gamma: np.ndarray
    variance: np.ndarray

    @classmethod
    def of(cls, fluids: list[Component], table: pd.DataFrame, pairs: Pairs) -> "Ternary | None":
        """None unless every pair is fitted, and the vapour tells the activity coefficients."""
        numbers = tuple(str(fluid.cas) for fluid in fluids)
        unsure = any(is_carboxylic_acid(c) or has_estimated_vapor_pressure(c) for c in fluids)
        table = table[(table[["x0", "x1", "x2"]] > 0.01).all(axis=1)]
        if unsure or len(table) < 5 or not set(combinations(numbers, 2)) <= pairs.keys():
            return None
        T = table["T"].to_numpy()
        x, y = (table[[f"{phase}{k}" for k in range(3)]].to_numpy().T.clip(1e-6) for phase in "xy")
        ln_Psat = np.array([pure_liquid(fluid)(T[None]).full()[0] for fluid in fluids])
        variance = _SCATTER**2 / 2 + (_ANALYSIS / x) ** 2 + (_ANALYSIS / y) ** 2
        found = cls(numbers, tuple(table.paper.unique()), T, x, np.log(y / x) - ln_Psat, variance)
        misses, scatter = found.misses(*found.matrices(pairs))
        precise = np.abs(misses[scatter < 0.1])
        return found if len(precise) >= 5 and np.median(precise) < _FAULTY else None

    def matrices(self, pairs: Pairs) -> tuple[np.ndarray, np.ndarray]:
        """tau and alpha, by point, i and j."""
        tau, alpha = np.zeros((2, len(self.T), 3, 3))
        for i, j in combinations(range(3), 2):
            tau[:, i, j], tau[:, j, i], both = pairs[self.numbers[i], self.numbers[j]].at(self.T)
            alpha[:, i, j] = alpha[:, j, i] = both
        return tau, alpha

    def misses(self, tau: np.ndarray, alpha: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of ln of each relative volatility at each point, with its scatter."""
        x, G = self.x.T, np.exp(-alpha * tau)
        near = (x[..., None] * G).sum(axis=-2)
        mean = (x[..., None] * G * tau).sum(axis=-2) / near
        others = ((x / near)[..., None, :] * G * (tau - mean[..., None, :])).sum(axis=-1)
        off, variance = mean + others - self.ln_gamma.T, self.variance.T
        return off - np.roll(off, 1, axis=-1), np.sqrt(variance + np.roll(variance, 1, axis=-1))

    def term(self, pair: tuple[str, str], pairs: Pairs) -> Term:
        """For the fit of one pair, with the other two held."""
        (i, j), held = map(self.numbers.index, pair), self.matrices(pairs)

        def misses(_: np.ndarray, theta: np.ndarray) -> np.ndarray:
            tau, alpha = (np.repeat(matrix[None], len(theta), axis=0) for matrix in held)
            tau[..., i, j], tau[..., j, i] = taus(theta, self.T)
            alpha[..., i, j] = alpha[..., j, i] = theta[:, 6:7]
            return np.divide(*self.misses(tau, alpha)).reshape(len(theta), -1)

        weights = np.full(self.x.size, min(1, _ONE_SYSTEM / len(self.T)) * 2 / 3)
        return Term(np.empty(0), np.empty(0), misses, weights)


def by_pair(systems: list[Ternary]) -> Iterator[tuple[tuple[str, str], list[Ternary]]]:
    for pair in sorted({pair for system in systems for pair in combinations(system.numbers, 2)}):
        yield pair, [system for system in systems if set(pair) <= set(system.numbers)]
