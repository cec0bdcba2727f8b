"""The Chemical Engineering Plant Cost Index: yearly averages, as IDAES lists them."""

import csv
from collections.abc import Mapping
from importlib.resources import files
from types import MappingProxyType

from tearstream.core.errors import InputError
from tearstream.core.quantities import to_si
from tearstream.costing.economics.assumptions import POSITIVE

_ROWS = csv.DictReader(files(__package__).joinpath("cepci.csv").read_text().splitlines())
CEPCI: Mapping[int, float] = MappingProxyType({int(r["year"]): float(r["CEPCI"]) for r in _ROWS})


def extended(more: object) -> Mapping[int, float]:
    """The table with a user's own years added or changed."""
    more = {} if more is None else more
    if not isinstance(more, Mapping) or not all(isinstance(year, int) for year in more):
        raise InputError(f"cepci is {more!r}. Give indices by year, like {{2025: 810.0}}.")
    own = {year: to_si(index, POSITIVE, f"cepci of {year}") for year, index in more.items()}
    return MappingProxyType({**CEPCI, **own})


def index_of(year: object, table: Mapping[int, float], where: str) -> float:
    if not str(year).isdigit() or int(str(year)) not in table:
        raise InputError(
            f"{where}: there is no cost index for the year {year!r}. Give that year's CEPCI as "
            "cost_index, or extend the table, as in PlantCosting(cepci={2025: 810.0})."
        )
    return table[int(str(year))]
