"""Every use of a private attribute of Pyomo or IDAES, so that a new version is mended here alone.

They are used where the public way does not exist, or is too slow for a re-solve.
"""

from collections.abc import Iterable
from typing import Any


def values_of(components: Iterable[Any]) -> list[Any]:
    """Of variables or mutable parameters."""
    return [component._value for component in components]


def set_values(components: Iterable[Any], values: Iterable[float]) -> None:
    """With none of the checks of Pyomo's setter, which is twenty times as slow."""
    for component, value in zip(components, values, strict=True):
        component._value = value
