"""What the packages of the cubic equations of state share."""

import numbers
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tearstream.core import quantities as q
from tearstream.properties.components.component import Component, Solid
from tearstream.properties.models.cubic import CubicForm, CubicModel
from tearstream.properties.packages.advice import Use, is_polar_pair, liquid_pairs, listed
from tearstream.properties.packages.package import PropertyPackage
from tearstream.properties.parameters.kij import stored_kij
from tearstream.properties.parameters.pairs import read_pairs
from tearstream.properties.state.cubic_state import CubicState

_KIJ = replace(q.NUMBER, example="0.05", low=-1.0, high=1.0)


class CubicPackage(PropertyPackage):
    """A subclass names its `FORM`."""

    STATE_BLOCK = CubicState
    FORM: CubicForm

    def __init__(self, components: Sequence[str | Component | Solid], kij: Any = None) -> None:
        super().__init__(components)
        if kij is None or isinstance(kij, Mapping):
            kij = self._override(self._stored_kij(), kij or {})
        elif isinstance(kij, numbers.Real | str):
            kij = q.to_si(kij, _KIJ, f"{type(self).__name__}: kij")
        #: The interaction parameters in use, over the fluids in order.
        self.kij = CubicModel(self.FORM, self.fluids, kij).kij

    def fluid_model(self, fluids: Sequence[Component]) -> CubicModel:
        chosen = [self.fluids.index(fluid) for fluid in fluids]
        return CubicModel(self.FORM, fluids, self.kij[np.ix_(chosen, chosen)])

    def _findings(self, uses: Sequence[Use]) -> Iterator[str]:
        place = self.fluids.index
        polar = filter(is_polar_pair, liquid_pairs(uses))
        if unfitted := [(a, b) for a, b in polar if not self.kij[place(a), place(b)]]:
            yield (
                f"It has no kij for the polar liquids {listed(unfitted)}, so their split is rough: "
                "use ts.NRTL up to 10 bar, or give kij fitted to data."
            )

    def _stored_kij(self) -> np.ndarray:
        return stored_kij(self.fluids)

    def _override(self, matrix: np.ndarray, values: Mapping[Any, Any]) -> np.ndarray:
        where = f"{type(self).__name__}: kij"
        for first, second, value in read_pairs(values, self.fluids, where):
            i, j = map(self.fluids.index, (first, second))
            where_pair = f"{where} of {first.name, second.name}"
            matrix[i, j] = matrix[j, i] = q.to_si(value, _KIJ, where_pair)
        return matrix
