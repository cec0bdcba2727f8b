"""Stored binary interaction parameters for Peng-Robinson."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from tearstream.properties.components.component import Component
from tearstream.properties.components.solids import Solid
from tearstream.properties.parameters.stored import stored_table


def stored_kij(components: Sequence[Component | Solid]) -> np.ndarray:
    """The symmetric matrix of kij, matched by CAS number. A pair with no stored value has 0."""
    table = _table()
    numbers = [component.cas for component in components]
    return np.array([[table.get(frozenset((a, b)), 0.0) for b in numbers] for a in numbers])


@cache
def _table() -> dict[frozenset[str | None], float]:
    return {
        frozenset((first, second)): kij
        for first, partners in stored_table("kij").items()
        for second, kij in partners.items()
    }
