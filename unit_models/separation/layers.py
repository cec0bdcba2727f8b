"""Which of a fluid's liquids is the heavy one, and which the light."""

from typing import Any, NamedTuple

import numpy as np

from tearstream.properties.flash.equilibrium import Equilibrium, Phase
from tearstream.properties.models.henry import WATER

#: m3/mol. A cubic with no volume shift gives a fifth more, which would float water on benzene.
_WATER_VOLUME = 18.07e-6
#: The ln of an activity coefficient above which a component could make a liquid of its own.
_INSOLUBLE = 2.0


class Layers(NamedTuple):
    heavy: Phase | None
    light: Phase | None


class Sorter:
    """Sorts by density or, given a `key` component, by its share of each liquid's mass."""

    def __init__(self, model: Any, state: Equilibrium, key: str | None) -> None:
        self._model, self._state, fluids = model, state, model.components
        self._masses = np.array([fluid.molar_mass for fluid in fluids])
        self._is_water = np.array([fluid.cas == WATER for fluid in fluids])
        self._is_key = None if key is None else np.array([fluid.name == key for fluid in fluids])
        self._pure = np.eye(len(fluids))
        self._swollen_water = [
            j
            for j in np.flatnonzero(self._is_water)
            if model.phase(298.15, 1e5, self._pure[j], "liquid").v > 1.1 * _WATER_VOLUME
        ]

    def sort(self) -> Layers:
        """Of a state with no more than two liquids."""
        liquids = self._state.liquids
        if len(liquids) == 2:
            return Layers(*sorted(liquids, key=lambda liquid: self._weight(liquid.x), reverse=True))
        if liquids and self._is_heavy(liquids[0].x):
            return Layers(liquids[0], None)
        return Layers(None, next(iter(liquids), None))

    def _weight(self, x: np.ndarray) -> tuple[float, float]:
        return 0.0 if self._is_key is None else self._mass_share(x, self._is_key), self._density(x)

    def _is_heavy(self, x: np.ndarray) -> bool:
        """A lone liquid keeps the outlet that it would have beside the next to form."""
        if self._is_key is not None:
            return self._mass_share(x, self._is_key) > 0.5
        ln_phi = self._liquid(x).ln_phi
        rivals = [
            (x[j] * np.exp(ln_gamma), self._density(self._pure[j]))
            for j in np.flatnonzero(x > 0)
            if (pure := self._liquid(self._pure[j])).is_liquid
            and (ln_gamma := ln_phi[j] - pure.ln_phi[j]) > _INSOLUBLE
        ]
        if rivals:
            return self._density(x) > max(rivals)[1]
        return self._mass_share(x, self._is_water) > 0.5

    def _mass_share(self, x: np.ndarray, chosen: Any) -> float:
        masses = x * self._masses
        return float(masses @ chosen / masses.sum())

    def _density(self, x: np.ndarray) -> float:
        volume = self._liquid(x).v
        for j in self._swollen_water:
            water = self._liquid(self._pure[j])
            if water.is_liquid and water.v > _WATER_VOLUME:
                volume -= x[j] * (water.v - _WATER_VOLUME)
        return float(x @ self._masses / volume)

    def _liquid(self, x: np.ndarray) -> Any:
        return self._model.phase(self._state.T, self._state.P, x.clip(0), "liquid")
