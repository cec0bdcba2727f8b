"""Checks of a hydrogen problem that span several of its tables."""

from collections import Counter
from typing import Any

from tearstream.core.inputs.schema import Fault, find_name
from tearstream.synthesis.hydrogen.problem_tables import ProblemTables
from tearstream.synthesis.hydrogen.sections import Purifier, Sink, Source, nm3_h

MOST_PAIRS = 10_000
_DOLLARS = {"usd", "$", "us$", "dollar", "dollars", "us dollar", "us dollars"}
_LEAP_YEAR = 366 * 86400


def check_sites(problem: ProblemTables) -> None:
    if not problem.sinks:
        raise Fault("is empty. Add at least one sink.", "sinks")
    taken = {name.casefold() for name in (*problem.sources, *problem.sinks)}
    for number, purifier in enumerate(problem.purifiers):
        if purifier.name.casefold() in taken:
            message = f"is {purifier.name!r}, the name of another site. Rename one."
            raise Fault(message, "purifiers", number, "name")
        taken.add(purifier.name.casefold())
    shared = len(problem.purifiers)
    pairs = (len(problem.sources) + shared) * (len(problem.sinks) + shared)
    if pairs > MOST_PAIRS:
        raise Fault(
            f"and sinks make {pairs:,} pairs, and the limit is {MOST_PAIRS:,}. Merge neighbouring "
            "sites, or design the complex in parts.",
            "sources",
        )
    for keys, site in _sites(problem):
        if keys[1] == "":
            raise Fault("has a site with no name. Name it.", keys[0])
        if site.position is None and problem.distances is None:
            fix = "Give every site a position, or add a [distances] table."
            raise Fault(f"is missing. {fix}", *keys, "position")
        if site.pressure is None and problem.pipe.pressure is None:
            fix = 'Add it, like "20 bar", or give every site a pressure of its own.'
            raise Fault(f"is missing. {fix}", "pipe", "pressure")


def resolve_names(problem: ProblemTables) -> dict[str, Any]:
    """The tables that refer to sites, with each name spelt as its site is."""
    purifiers = [purifier.name for purifier in problem.purifiers]
    origins = [*problem.sources, *purifiers]
    lines = []
    for number, line in enumerate(problem.existing):
        keys = ("existing", number)
        names: dict[str, Any] = {
            "source": find_name(line.source, problem.sources, "a source", *keys, "from"),
            "sink": find_name(line.sink, problem.sinks, "a sink", *keys, "to"),
        }
        if line.tie_in is not None:
            names["tie_in"] = tuple(
                find_name(name, problem.sources, "a source", *keys, "tie_in")
                for name in line.tie_in
            )
        lines.append(line.model_copy(update=names))
    machines = []
    for number, machine in enumerate(problem.compressors):
        site = find_name(machine.at, origins, "a source or purifier", "compressors", number, "at")
        machines.append(machine.model_copy(update={"at": site}))
    distances: dict[str, dict[str, float]] = {}
    for start, row in (problem.distances or {}).items():
        origin = find_name(start, origins, "a source or purifier", "distances", start)
        ends = [*problem.sinks, *(purifiers if origin in problem.sources else ())]
        for end, length in row.items():
            destination = find_name(end, ends, "a sink", "distances", start, end)
            if destination in distances.setdefault(origin, {}):
                raise Fault("is given twice. Remove one.", "distances", start, end)
            distances[origin][destination] = length
    return {
        "existing": tuple(lines),
        "compressors": tuple(machines),
        "distances": None if problem.distances is None else distances,
    }


def check_settings(problem: ProblemTables) -> None:
    if problem.hours > _LEAP_YEAR:
        raise Fault(f"is {problem.hours / 3600:g} h. A year has at most 8784 h.", "hours")
    if problem.purifiers and problem.psa is None:
        raise Fault("is missing, and purifiers take their price and costs from it. Add it.", "psa")
    if problem.compressors and problem.compressor is None:
        raise Fault("is missing, and compressors take their costs from it. Add it.", "compressor")
    for number, machine in enumerate(problem.compressors):
        suction = problem.pressure_at(problem.origin(machine.at))
        if machine.discharge <= suction:
            message = f"must be above the {suction / 1e5:g} bar at {machine.at}. Raise it."
            raise Fault(message, "compressors", number, "discharge")
    _check_exchange_rate(problem)
    _check_lines(problem)


def _check_exchange_rate(problem: ProblemTables) -> None:
    costs = {
        "pipe.fixed_cost": problem.pipe.fixed_cost,
        "pipe.cost_per_km": problem.pipe.cost_per_km,
    }
    if problem.psa:
        costs |= {"psa.fixed_cost": problem.psa.fixed_cost, "psa.feed_cost": problem.psa.feed_cost}
    defaulted = [key for key, cost in costs.items() if cost is None]
    if defaulted and problem.exchange_rate is None and problem.currency.casefold() not in _DOLLARS:
        raise Fault(
            f"is missing, and the default costs are in US dollars. Give the {problem.currency} "
            f"that one dollar buys, or give {', '.join(defaulted)}.",
            "exchange_rate",
        )


def _check_lines(problem: ProblemTables) -> None:
    sent: Counter[str] = Counter()
    received: Counter[str] = Counter()
    for number, line in enumerate(problem.existing):
        sent.update({line.source: line.flow})
        received.update({line.sink: line.flow})
        for committed, limit, what in (
            (line.flow, line.capacity, "the line's capacity"),
            (sent[line.source], problem.sources[line.source].flow, f"the flow of {line.source}"),
            (received[line.sink], problem.sinks[line.sink].flow, f"the demand of {line.sink}"),
        ):
            if committed > limit * (1 + 1e-12):
                raise Fault(
                    f"brings the committed flow to {nm3_h(committed):,.10g} Nm3/h, above {what}, "
                    f"{nm3_h(limit):,.10g} Nm3/h. Lower it.",
                    *("existing", number, "flow"),
                )
        if problem.pipe.drop_per_km and problem.distance(line.source, line.sink) is None:
            raise Fault(
                f"lacks {line.source} to {line.sink}, and pipe.drop_per_km needs the length of "
                "that existing line. Add it.",
                "distances",
            )


def _sites(
    problem: ProblemTables,
) -> list[tuple[tuple[str, str | int], Source | Sink | Purifier]]:
    return [
        *((("sources", name), site) for name, site in problem.sources.items()),
        *((("sinks", name), site) for name, site in problem.sinks.items()),
        *((("purifiers", number), site) for number, site in enumerate(problem.purifiers)),
    ]
