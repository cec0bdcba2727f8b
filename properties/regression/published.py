"""What is known of a pair beside the archive's measurements."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from tearstream.properties.components.component import Component
from tearstream.properties.models.henry import WATER
from tearstream.properties.models.nrtl import NrtlPair

DECHEMA = "DECHEMA, as ChemSep lists it"


@cache
def _table(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath(f"{name}.toml").read_text(encoding="utf-8"))


def regressed_pairs() -> set[tuple[str, str]]:
    pairs = ((cas, other) for cas, row in _table("dechema").items() for other in row)
    return {(min(pair), max(pair)) for pair in pairs}


def regression_of(first: Component, second: Component) -> NrtlPair | None:
    """DECHEMA's, to boiling at 1 atm. It stands for classic measurements that the archive lacks."""
    if row := _table("dechema").get(first.cas or "", {}).get(second.cas):
        return NrtlPair(0.0, 0.0, *row)
    if row := _table("dechema").get(second.cas or "", {}).get(first.cas):
        return NrtlPair(0.0, 0.0, *row).reversed()
    return None


def is_known_to_mix(first: Component, second: Component) -> bool:
    """At room temperature."""
    numbers = {first.cas, second.cas}
    return WATER in numbers and not numbers.isdisjoint(_table("miscible")["with_water"].values())
