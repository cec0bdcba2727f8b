"""The share of the fixed capital that is written off in each year."""

from functools import lru_cache

METHODS = ("straight line", "MACRS")
#: The recovery periods of the IRS's general system, in years.
MACRS_PERIODS = (3, 5, 7, 10, 15, 20)
USUAL_MACRS_PERIOD = 7


def macrs(period: int) -> list[float]:
    """IRS Publication 946, Table A-1, unrounded: declining balance, then a straight line.

    The first and the last year count as halves, so there is one more share than `period`.

    >>> [round(share, 4) for share in macrs(5)]
    [0.2, 0.32, 0.192, 0.1152, 0.1152, 0.0576]
    """
    rate = (2.0 if period <= 10 else 1.5) / period
    shares = [rate / 2]
    for year in range(period):
        years_left = max(period - 0.5 - year, 1.0)
        shares.append((1 - sum(shares)) * max(rate, 1 / years_left))
    return shares


@lru_cache(maxsize=64)
def depreciation_shares(method: str, years: int | None, life: int) -> tuple[float, ...]:
    """One for each year of the life. The last takes whatever would fall after it."""
    if method == "MACRS":
        shares = macrs(years or USUAL_MACRS_PERIOD)
    else:
        shares = [1 / (years or life)] * (years or life)
    shares += [0.0] * (life - len(shares))
    return (*shares[: life - 1], sum(shares[life - 1 :]))
