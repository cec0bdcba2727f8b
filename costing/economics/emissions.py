"""A plant's yearly CO2."""

from typing import NamedTuple

from tearstream.costing.economics.items import SECONDS_PER_HOUR, PlantAccounts


class Emissions(NamedTuple):
    """In kg/yr, with no credit for anything sold. A utility with no CO2 factor is None."""

    total: float
    process: float
    utilities: float
    #: The part of `process` whose carbon came from biomass.
    biogenic: float
    by_stream: dict[str, float]
    by_utility: dict[str, float | None]


def count_emissions(plant: PlantAccounts, hours_per_year: float) -> Emissions:
    seconds = hours_per_year * SECONDS_PER_HOUR
    by_stream = dict.fromkeys((emission.name for emission in plant.emissions), 0.0)
    for emission in plant.emissions:
        by_stream[emission.name] += emission.flow * seconds
    by_utility = {
        flow.name: None if flow.CO2_si is None else flow.CO2_si * flow.yearly_amount(hours_per_year)
        for flow in plant.utilities
    }
    process = sum(by_stream.values(), 0.0)
    utilities = sum((kg or 0.0 for kg in by_utility.values()), 0.0)
    biogenic = seconds * sum(emission.flow * emission.biogenic for emission in plant.emissions)
    return Emissions(process + utilities, process, utilities, biogenic, by_stream, by_utility)
