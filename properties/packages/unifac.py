"""The UNIFAC property package."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

from tearstream.core.errors import InputError
from tearstream.properties.components.component import Component, Solid
from tearstream.properties.models.unifac import UnifacSolution, groups_of, unifac_gap
from tearstream.properties.packages.activity_package import ActivityPackage


class UNIFAC(ActivityPackage):
    """Original UNIFAC under an ideal gas: a prediction for polar mixtures that have no data.

    A compound whose groups are not stored needs `Component(groups=...)`. `henry` and
    `second_liquid` are as for `NRTL`.

    >>> unifac = UNIFAC(["acetone", "pentane"])
    >>> round(unifac.activity_coefficients(T=307, x=[0.047, 0.953])["acetone"], 2)
    4.99
    """

    def __init__(
        self,
        components: Sequence[str | Component | Solid],
        henry: Mapping[tuple[str, str], Any] | None = None,
        *,
        second_liquid: bool = True,
    ) -> None:
        super().__init__(components, second_liquid=second_liquid)
        self._sort_fluids(henry)
        if len(self._solvents) > 1 and (gap := unifac_gap(self._solvents)):
            raise InputError(
                f"UNIFAC: {gap}. Give Component(name, groups={{'CH3': 1, ...}}), or use ts.NRTL "
                "with parameters of your own."
            )
        self.sources |= {(a.name, b.name): "UNIFAC" for a, b in combinations(self._solvents, 2)}

    def _solvent(self, solvents: Sequence[Component]) -> UnifacSolution:
        return UnifacSolution(tuple(map(groups_of, solvents)))
