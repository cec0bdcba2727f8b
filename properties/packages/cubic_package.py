"""What the packages of the cubic equations of state share."""

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tearstream.core import quantities as q
from tearstream.core.errors import InputError
from tearstream.properties.components.component import Component, Solid
from tearstream.properties.models.mixing import Interactions, Mixing, QuadraticMixing
from tearstream.properties.packages.advice import Use, is_polar_pair, liquid_pairs, listed
from tearstream.properties.packages.cubic_base import CubicBase
from tearstream.properties.parameters.kij import stored_kij
from tearstream.properties.parameters.pairs import read_pairs

_KIJ = replace(q.NUMBER, example="0.05", low=-1.0, high=1.0)


class CubicPackage(CubicBase):
    """A subclass names its `FORM`."""

    def __init__(
        self,
        components: Sequence[str | Component | Solid],
        kij: Any = None,
        *,
        second_liquid: bool = True,
        alpha: str | Mapping[str, Sequence[float]] | None = None,
        volume_shift: bool | Mapping[str, Any] = True,
    ) -> None:
        super().__init__(components, second_liquid=second_liquid)
        self._choose_parts("Soave" if alpha is None else alpha, volume_shift)
        if kij is None or isinstance(kij, Mapping):
            kij = self._override(self._stored_kij(), kij or {})
        elif isinstance(kij, numbers.Real | str):
            kij = q.to_si(kij, _KIJ, f"{type(self).__name__}: kij")
        #: The interaction parameters in use, over the fluids in order.
        self.kij = _interaction_matrix(kij, len(self.fluids), self.FORM.name)

    def _mixing(self, fluids: Sequence[Component]) -> Mixing:
        chosen = [self.fluids.index(fluid) for fluid in fluids]
        kij = Interactions.of(self.kij[np.ix_(chosen, chosen)])
        return QuadraticMixing(self._attraction(fluids), self.FORM.covolumes(fluids), kij)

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


def _interaction_matrix(kij: Any, count: int, where: str) -> np.ndarray:
    try:
        matrix = np.array(0.0 if kij is None else kij, dtype=float)
    except (TypeError, ValueError):
        matrix = np.array(math.nan)
    if matrix.ndim == 0:
        matrix = matrix * (1 - np.eye(count))
    usable = matrix.shape == (count, count) and np.all(np.abs(matrix) <= 1)
    if not usable or (matrix != matrix.T).any() or matrix.diagonal().any():
        raise InputError(
            f"{where}: kij must be a symmetric {count} by {count} matrix of numbers from -1 to 1, "
            "with zeros on its diagonal."
        )
    matrix.flags.writeable = False
    return matrix
