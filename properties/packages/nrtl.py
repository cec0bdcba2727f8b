"""The NRTL property package."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import combinations
from typing import Any

from tearstream.core.errors import InputError
from tearstream.properties.components.component import Component, Solid
from tearstream.properties.models.nrtl import (
    NrtlPair,
    NrtlSolution,
    pair_from_unifac,
    read_pair,
    stored_pair,
)
from tearstream.properties.models.unifac import unifac_gap
from tearstream.properties.packages.activity_package import ActivityPackage
from tearstream.properties.packages.advice import Use, is_far_from_ideal, liquid_pairs, listed
from tearstream.properties.parameters.pairs import read_pairs

#: How far, in K, below both normal boiling points the stored parameters are trusted.
_BELOW_BOILING = 20.0


class NRTL(ActivityPackage):
    """Renon and Prausnitz's liquid under an ideal gas: for polar mixtures up to about 10 bar.

    `parameters` maps a pair of names to any of `a12`, `a21`, `b12`, `b21` (K) and `alpha`, where
    tau12 = a12 + b12 / T. Other pairs take stored values, or else values fitted to UNIFAC, or else
    are ideal: `sources` tells which. `henry` maps (gas, solvent) to Henry's constant, as a pressure
    or a function of T that gives Pa. Those of common gases in water are stored.
    `second_liquid=False` forbids a second liquid, where the model predicts a false one.

    >>> round(NRTL(["ethanol", "water"]).bubble_point(P="1 atm", z=[0.1, 0.9]).y["ethanol"], 3)
    0.441
    """

    def __init__(
        self,
        components: Sequence[str | Component | Solid],
        parameters: Mapping[tuple[str, str], Mapping[str, float]] | None = None,
        henry: Mapping[tuple[str, str], Any] | None = None,
        *,
        second_liquid: bool = True,
    ) -> None:
        super().__init__(components, second_liquid=second_liquid)
        self._given: dict[tuple[Component, Component], NrtlPair] = {}
        for first, second, given in read_pairs(parameters, self.fluids, "NRTL: parameters"):
            where = f"NRTL: the parameters of {(first.name, second.name)}"
            if (second, first) in self._given or not (first.condensable and second.condensable):
                raise InputError(f"{where} repeat a pair, or name a gas that is not condensable.")
            pair = self._given[first, second] = read_pair(given, where)
            self._given[second, first] = pair.reversed()
        self._sort_fluids(henry, liquids={first for first, _ in self._given})
        for first, second in combinations(self._solvents, 2):
            self.sources[first.name, second.name] = self._source(first, second)

    @property
    def parameters(self) -> dict[tuple[str, str], dict[str, float]]:
        """Those in use for each pair of liquids, in the form that the constructor takes."""
        pairs = combinations(self._solvents, 2)
        return {(a.name, b.name): asdict(self._pair(a, b)) for a, b in pairs}

    def _findings(self, uses: Sequence[Use]) -> Iterator[str]:
        met = {p: T for p, T in liquid_pairs(uses).items() if set(p) <= set(self._solvents)}
        by_source: dict[str, list[tuple[Component, Component]]] = {}
        for pair in met:
            by_source.setdefault(self._source(*pair), []).append(pair)
        if pairs := by_source.get("ideal"):
            yield (
                f"With no parameters and no UNIFAC estimate, {listed(pairs)} is taken as ideal: "
                "give parameters=."
            )
        if pairs := by_source.get("UNIFAC"):
            yield (
                f"The parameters of {listed(pairs)} are estimated by UNIFAC: give parameters= if "
                "you have data."
            )
        if pairs := [p for p in by_source.get("stored", []) if self._pair(*p).splits_at(met[p])]:
            yield (
                f"The stored parameters of {listed(pairs)} were fitted to boiling, and give two "
                "liquids only roughly: for a decanter, use ts.UNIFAC or give parameters=."
            )
        evaporating = liquid_pairs([use for use in uses if use[1].two_phase])
        if pairs := [
            pair
            for pair in by_source.get("stored", [])
            if pair in evaporating
            and evaporating[pair] < min(fluid.Tb for fluid in pair) - _BELOW_BOILING
            and is_far_from_ideal(pair)
        ]:
            yield (
                f"The stored parameters of {listed(pairs)} were fitted to boiling at 1 atm. At "
                f"{min(map(evaporating.__getitem__, pairs)):.0f} K a dilute component's volatility "
                "can be wrong by a factor of two or more: give parameters= for that temperature."
            )
        yield from super()._findings(uses)

    def _solvent(self, solvents: Sequence[Component]) -> NrtlSolution:
        pairs = combinations(enumerate(solvents), 2)
        return NrtlSolution(tuple((i, j, self._pair(a, b)) for (i, a), (j, b) in pairs))

    def _source(self, first: Component, second: Component) -> str:
        if (first, second) in self._given:
            return "given"
        if stored_pair(first, second):
            return "stored"
        return "ideal" if unifac_gap([first, second]) else "UNIFAC"

    def _pair(self, first: Component, second: Component) -> NrtlPair:
        if self._source(first, second) == "UNIFAC":
            return pair_from_unifac(first, second)
        return self._given.get((first, second)) or stored_pair(first, second) or NrtlPair()
