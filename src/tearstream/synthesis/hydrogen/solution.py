"""Read a design from a solved model, and price it from its flows alone."""

from collections import defaultdict
from typing import Any

from tearstream.core.errors import ConvergenceError
from tearstream.costing.equipment.pipeline import FITTED_SIZES_IN
from tearstream.synthesis.hydrogen.design import CompressorDuty, HydrogenDesign, PsaDuty, Route
from tearstream.synthesis.hydrogen.equipment import CompressorOption
from tearstream.synthesis.hydrogen.model import NetworkModel, Sum, value
from tearstream.synthesis.hydrogen.problem import HydrogenProblem
from tearstream.synthesis.hydrogen.sections import nm3_h
from tearstream.synthesis.hydrogen.superstructure import Link

#: A share of a flow's upper bound below this is the solver's round-off.
_NOISE = 1e-10
_TOLERANCE = 1e-7


def read_design(model: NetworkModel, **search: Any) -> HydrogenDesign:
    """`search` holds the fields of the design that the flows do not settle."""
    problem, hours = model.problem, model.problem.hours / 3600
    routes, pipe_cost, sales, hydrogen_sold = [], 0.0, 0.0, 0.0
    for link, flows in model.flows.items():
        if not (_flow(flows.raw) or _flow(flows.purified)):
            continue
        route, cost = _route(model, link)
        routes.append(route)
        pipe_cost += cost
        if link.raw_purity and link.destination in problem.sinks:
            sales += problem.sources[link.origin].price * route.raw
            hydrogen_sold += link.raw_purity * route.raw
        if link.product_purity and problem.psa:
            sales += problem.psa.price * route.purified
            hydrogen_sold += link.product_purity * route.purified
    order = {name: n for n, name in enumerate(dict.fromkeys((*problem.sources, *model.psa_feed)))}
    routes.sort(key=lambda route: order[route.origin])
    fresh = {name: _flow(flow) for name, flow in model.fresh.items()}
    psa, psa_cost = _purifiers(model, routes)
    compressors, compressor_cost = _compressors(model)
    design = HydrogenDesign(
        problem=problem,
        sales=hours * sales,
        fuel_cost=hours * problem.fuel_value * hydrogen_sold,
        fresh_cost=hours * problem.fresh.price * sum(fresh.values()),
        pipe_cost=pipe_cost,
        psa_cost=psa_cost,
        compressor_cost=compressor_cost,
        routes=tuple(routes),
        fresh=_FrozenDict(fresh),
        psa=psa,
        compressors=compressors,
        reuse=model.choices.reuse,
        warnings=(*problem.warnings, *_cautions(model, routes)),
        **search,
    )
    _check_balances(problem, design)
    return design


class _FrozenDict(dict[str, float]):
    """Unlike a mapping proxy, it can be copied and pickled."""

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise TypeError("A design cannot be changed. Change the problem and solve it again.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> Any:
        return type(self), (dict(self),)


def _flow(terms: Sum) -> float:
    return float(f"{value([term for term in terms if term[1].value > _NOISE]):.13g}")


def _route(model: NetworkModel, link: Link) -> tuple[Route, float]:
    """With the smallest pipe that will do, which a search cut short may not have found."""
    problem, flows = model.problem, model.flows[link]
    raw, purified = _flow(flows.raw), _flow(flows.purified)
    lines = tuple((n, flow) for n, terms in flows.lines.items() if (flow := _flow(terms)))
    piped = raw + purified - sum(flow for _, flow in lines)
    slack, pipe = 1e-8 * link.most, None
    if piped > (slack if lines else 0.0):
        pipe = next((size for size in link.pipes if size.capacity >= piped - slack), None)
        if pipe is None:
            raise _broken(f"the flow from {link.origin} to {link.destination} fits no pipe")
    route = Route(
        origin=link.origin,
        destination=link.destination,
        raw=raw,
        purified=purified,
        lines=lines,
        size_in=pipe.size_in if pipe else None,
        length_km=link.length_km,
        origin_pressure=problem.pressure_at(problem.origin(link.origin)),
        start_pressure=link.start_pressure,
        delivery_pressure=problem.pressure_at(problem.destination(link.destination)),
    )
    return route, pipe.cost if pipe else 0.0


def _purifiers(model: NetworkModel, routes: list[Route]) -> tuple[tuple[PsaDuty, ...], float]:
    duties, cost = [], 0.0
    for site, psa in model.choices.psa.items():
        if product := sum(route.purified for route in routes if route.origin == site):
            feed = _flow(model.psa_feed[site])
            duties.append(
                PsaDuty(site, feed, product, psa.purity, psa.recovery, psa.shared, psa.existing)
            )
            cost += psa.fixed_cost + psa.feed_cost * feed
    return tuple(duties), cost


def _compressors(model: NetworkModel) -> tuple[tuple[CompressorDuty, ...], float]:
    served: dict[tuple[CompressorOption, Link | None], list[tuple[str, float]]] = defaultdict(list)
    for link, flows in model.flows.items():
        for machine, terms in flows.compressed.items():
            if flow := _flow(terms):
                owner = link if machine.shared is None else None
                served[machine, owner].append((link.destination, flow))
    duties, cost = [], 0.0
    for (machine, _), deliveries in served.items():
        load = sum(flow for _, flow in deliveries)
        cost += machine.fixed_cost + machine.flow_cost * load
        duty = CompressorDuty(
            site=machine.site,
            deliveries=tuple(deliveries),
            suction=machine.suction,
            discharge=machine.discharge,
            stages=machine.stages,
            power_kW=machine.kw * load,
            shared=machine.shared,
            existing=machine.existing,
        )
        duties.append(duty)
    return tuple(duties), cost


def _cautions(model: NetworkModel, routes: list[Route]) -> list[str]:
    cautions = []
    if closed := model.choices.lacking_pressure:
        cautions.append(
            f"{len(closed)} of the routes, such as {closed[0][0]} to {closed[0][1]}, lack the "
            "pressure and were left out. Add a [compressor] table to open them."
        )
    low, high = FITTED_SIZES_IN
    sizes = sorted({r.size_in for r in routes if r.size_in and not low <= r.size_in <= high})
    if sizes and model.problem.pipe.cost_per_km is None:
        cautions.append(
            f"The default pipe cost is fitted from {low:g} to {high:g} in, and is extrapolated to "
            f"{', '.join(f'{size:g}' for size in sizes)} in. Give pipe.cost_per_km if you know it."
        )
    return cautions


def _check_balances(problem: HydrogenProblem, design: HydrogenDesign) -> None:
    product = {psa.site: psa.purity for psa in design.psa}
    taken = defaultdict(float, {psa.site: psa.feed for psa in design.psa})
    blends = {name: [(flow, problem.fresh.purity)] for name, flow in design.fresh.items()}
    for line in problem.existing:
        taken[line.source] += nm3_h(line.flow)
        blends[line.sink].append((nm3_h(line.flow), problem.sources[line.source].purity))
    for route in design.routes:
        taken[route.origin] += route.raw
        blend = blends.get(route.destination, [])
        blend.append((route.purified, product.get(route.origin, 0.0)))
        if route.raw:
            blend.append((route.raw, problem.sources[route.origin].purity))
    for name, source in problem.sources.items():
        if taken[name] > nm3_h(source.flow) * (1 + _TOLERANCE):
            raise _broken(f"{name} gives more than it has")
    for name, sink in problem.sinks.items():
        demand = nm3_h(sink.flow)
        if abs(sum(flow for flow, _ in blends[name]) - demand) > _TOLERANCE * demand:
            raise _broken(f"{name} does not get its flow")
        if sum(flow * (purity - sink.purity) for flow, purity in blends[name]) < -1e-8 * demand:
            raise _broken(f"{name} does not get its purity")


def _broken(what: str) -> ConvergenceError:
    return ConvergenceError(
        f"The solver's design failed a check: {what}. Look for flows or costs that differ from "
        "the rest by many orders of magnitude."
    )
