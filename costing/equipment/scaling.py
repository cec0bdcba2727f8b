"""Cost against size, and head count against size. The laws take floats or Pyomo expressions."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from tearstream.core.errors import InputError
from tearstream.core.quantities import NUMBER, to_si
from tearstream.costing.economics.assumptions import EXPONENT, NON_NEGATIVE, POSITIVE

#: `max` for floats, `algebraic_max` for Pyomo expressions.
Maximum: TypeAlias = Callable[[Any, Any], Any]

#: A size below this share of its reference is a solver's round-off.
NEGLIGIBLE_RATIO = 1e-8


def positive_part(value: Any) -> Any:
    """max(value, 0) of a number or a Pyomo expression: the heating in a duty of either sign."""
    return (value + abs(value)) / 2


def algebraic_max(first: Any, second: Any) -> Any:
    return second + positive_part(first - second)


def power_law(ratio: Any, exponent: Any, maximum: Maximum = max) -> Any:
    """ratio ** exponent, but a straight line at negligible sizes, so that its slope is finite."""
    return maximum(ratio, 0.0) * maximum(ratio, NEGLIGIBLE_RATIO) ** (exponent - 1)


def size_ratio(size: float, reference_size: float, where: str) -> float:
    ratio = to_si(size, NUMBER, f"{where}: size") / reference_size
    if ratio < -NEGLIGIBLE_RATIO:
        raise InputError(
            f"{where}: the size is {size:g}, and a negative size has no cost. Check its sign: "
            "a cooler's duty, for one, is negative, so scale on -duty."
        )
    return ratio


def scale_cost(
    cost: float,
    size: float = 1.0,
    reference_size: float = 1.0,
    exponent: float = 0.6,
    *,
    from_index: float | None = None,
    to_index: float | None = None,
    name: str = "scale_cost",
) -> float:
    """cost x (size / reference_size) ** exponent x to_index / from_index.

    The two sizes are numbers in one unit. `name` opens any error message.

    >>> round(scale_cost(100_000, size=200, reference_size=100))
    151572
    """
    ratio = size_ratio(size, to_si(reference_size, POSITIVE, f"{name}: reference_size"), name)
    scaled = to_si(cost, NON_NEGATIVE, f"{name}: cost")
    scaled *= power_law(ratio, to_si(exponent, EXPONENT, f"{name}: exponent"))
    if from_index is None and to_index is None:
        return scaled
    if from_index is None or to_index is None:
        raise InputError(f"{name}: one cost index is given. Give both from_index and to_index.")
    new = to_si(to_index, POSITIVE, f"{name}: to_index")
    return scaled * new / to_si(from_index, POSITIVE, f"{name}: from_index")


def head_count(
    size: Any, sizes: Sequence[float], counts: Sequence[float], maximum: Maximum = max
) -> Any:
    """Linear between the rows; the first crew below them; the last slope continued above."""
    count, previous_slope = counts[0], 0.0
    for row in range(len(sizes) - 1):
        slope = (counts[row + 1] - counts[row]) / (sizes[row + 1] - sizes[row])
        count = count + (slope - previous_slope) * maximum(size - sizes[row], 0.0)
        previous_slope = slope
    return count
