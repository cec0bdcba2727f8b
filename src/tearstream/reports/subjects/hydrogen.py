"""A hydrogen network's report."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tearstream.flowsheets.hydrogen_network.checks import NetworkSimulation
from tearstream.reports.document import Amount, Column, Report, Table, Text
from tearstream.reports.formats.terminal import fixed
from tearstream.reports.subjects.problem_inputs import hydrogen_inputs
from tearstream.synthesis.hydrogen.design import HydrogenDesign
from tearstream.synthesis.hydrogen.pinch import HydrogenPinch, hydrogen_pinch

_FLOW = "Nm3/h"
_COSTS = {
    "sales": "Sales",
    "fuel_cost": "Less fuel no longer burnt",
    "fresh_cost": "Less fresh gas",
    "pipe_cost": "Less pipes",
    "psa_cost": "Less PSAs",
    "compressor_cost": "Less compressors",
    "objective": "Profit",
}
_STOPPED = {
    "time_limit": "The time limit ended the search",
    "interrupted": "The search was stopped",
}


@dataclass(frozen=True)
class ReuseComparison:
    """A design beside the best that leaves the existing lines' spare room unused."""

    design: HydrogenDesign
    without: HydrogenDesign | None
    #: Why there is no such design, if there is none.
    reason: str = ""
    #: The status of that search.
    status: str = "optimal"

    def to_dict(self) -> dict[str, Any]:
        if self.without is None:
            nothing = dict.fromkeys(("saving", "pipe_saving_percent"))
            return nothing | {"without_reuse": {"status": self.status, "error": self.reason}}
        before = self.without.pipe_cost
        percent = 100 * (before - self.design.pipe_cost) / before if before else None
        return {
            "saving": self.design.objective - self.without.objective,
            "pipe_saving_percent": percent,
            "without_reuse": self.without.to_dict(),
        }


def network_report(
    design: HydrogenDesign,
    simulation: NetworkSimulation | None = None,
    comparison: ReuseComparison | None = None,
    warnings: Sequence[str] = (),
) -> Report:
    pinch = hydrogen_pinch(design.problem)
    summary: list[Text] = [_status(design), _pinch(pinch, design)]
    tables = [_money(design, comparison), *_equipment(design, simulation)]
    if comparison:
        summary.append(_saving(comparison))
    if simulation:
        met = sum(sink.confirmed for sink in simulation.sinks)
        summary.append(
            f"The flowsheet confirms the flow and purity of {met} of {len(simulation.sinks)} sinks."
        )
        tables += _checks(simulation)
    found = [
        *design.problem.warnings,
        *design.warnings,
        *(simulation.warnings if simulation else ()),
    ]
    unique = list(dict.fromkeys([*found, *warnings]))
    data = {"kind": "hydrogen", **design.to_dict(), "pinch": pinch.to_dict()}
    data |= {"flowsheet": simulation and simulation.to_dict(), "warnings": unique}
    if comparison:
        data["comparison"] = comparison.to_dict()
    return Report(
        "Hydrogen network",
        answer=summary,
        headline=[
            ("Profit", Amount(design.objective, f"{design.problem.currency}/yr", 0)),
            ("Fresh gas", _fresh(design)),
            ("New pipe", Amount(sum(pipe.length_km for pipe in design.pipes), "km", 1)),
        ],
        warnings=unique,
        blocks=tables,
        inputs=hydrogen_inputs(design.problem),
        data=data,
    )


def _fresh(design: HydrogenDesign) -> Amount:
    return Amount(sum(design.fresh.values()), _FLOW, 0)


def _status(design: HydrogenDesign) -> str:
    profit = f"{fixed(design.objective, 0)} {design.problem.currency} a year"
    if design.status == "optimal":
        return f"The best design earns {profit}."
    return (
        f"{_STOPPED[design.status]}. The best design so far earns {profit}, and none can earn "
        f"{100 * design.gap:.3g} % more."
    )


def _pinch(pinch: HydrogenPinch, design: HydrogenDesign) -> Text:
    bought = ("The design buys ", _fresh(design), " of fresh gas.")
    if pinch.target is None:
        return (*bought, " There is no pinch target: without a PSA, no amount would be enough.")
    at = "" if pinch.purity is None else f", pinched at {100 * pinch.purity:.6g} %"
    target = Amount(pinch.target, _FLOW, 2)
    return (*bought, " The pinch target, with no PSA, is ", target, f"{at}.")


def _saving(comparison: ReuseComparison) -> str:
    design, without, figures = comparison.design, comparison.without, comparison.to_dict()
    if without is None:
        return f"No design was found without reuse of the existing lines. {comparison.reason}"
    text = f"Reuse of the existing lines saves {fixed(figures['saving'], 0)} "
    text += f"{design.problem.currency} a year"
    if (percent := figures["pipe_saving_percent"]) is not None:
        text += (
            f", and {'cuts' if percent >= 0 else 'raises'} the pipe cost by {abs(percent):.2f} %"
        )
    if design.status == without.status == "optimal":
        return f"{text}."
    least, most = max(design.objective - without.bound, 0.0), design.bound - without.objective
    return f"{text}. A search was cut short: the true saving is from {least:,.0f} to {most:,.0f}."


def _money(design: HydrogenDesign, comparison: ReuseComparison | None) -> Table:
    designs = {design.problem.currency: design}
    if comparison and comparison.without:
        designs = {"With reuse": design, "Without": comparison.without}
    rows = [[label, *(getattr(d, key) for d in designs.values())] for key, label in _COSTS.items()]
    columns = [Column(""), *(Column(name, 0) for name in designs)]
    title = ("Money", f", {design.problem.currency} a year")
    return Table(title, columns, rows, totals=["Profit"])


def _equipment(design: HydrogenDesign, simulation: NetworkSimulation | None) -> list[Table]:
    ends = [Column("From"), Column("To")]
    powers = simulation.compressor_power_kW if simulation else [None] * len(design.compressors)
    flows: list[list[Any]] = [
        [r.origin, r.destination, r.raw or None, r.purified or None, r.via_existing or None]
        for r in design.routes
    ]
    flows += [["(fresh)", sink, flow, None, None] for sink, flow in design.fresh.items() if flow]
    pipes: list[list[Any]] = [
        [p.origin, p.destination, f"{p.size_in:g} in", p.length_km, p.via_pipe]
        for p in design.pipes
    ]
    purifiers: list[list[Any]] = [
        [p.site, "existing" if p.existing else "new", p.feed, p.product, p.tail] for p in design.psa
    ]
    machines: list[list[Any]] = [
        [
            *(m.site, ", ".join(dict(m.deliveries)), "existing" if m.existing else "new", m.flow),
            *(m.suction / 1e5, m.discharge / 1e5, m.stages, m.power_kW, power),
        ]
        for m, power in zip(design.compressors, powers, strict=True)
    ]
    sizes = [Column("Size"), Column("", 1, "km"), *_flows("")]
    lift = [Column("From", 1, "bar"), Column("To", 1, "bar"), Column("Stages", 0)]
    lift += [Column("", 0, "power kW"), Column("Real gas", 0, "power kW")]
    through = [Column("At"), Column(""), *_flows("Feed", "Product", "Tail gas")]
    return [
        Table("Flows", [*ends, *_flows("Raw", "Purified", "By existing lines")], flows, unit=_FLOW),
        Table("Pipes to build", [*ends, *sizes], pipes),
        Table("PSAs", through, purifiers, unit=_FLOW),
        Table("Compressors", [*ends, Column(""), *_flows(""), *lift], machines),
    ]


def _flows(*titles: str) -> list[Column]:
    return [Column(title, 0, _FLOW) for title in titles]


def _checks(simulation: NetworkSimulation) -> list[Table]:
    sinks: list[list[Any]] = [
        [
            *(s.name, s.flow, s.demand, 100 * s.purity, 100 * s.least_purity, s.pressure / 1e5),
            "" if s.confirmed else "NOT MET",
        ]
        for s in simulation.sinks
    ]
    pipes: list[list[Any]] = [
        [
            *(p.tag, p.size_in, p.flow, p.velocity, p.inlet_pressure / 1e5),
            None if p.pressure_drop is None else p.pressure_drop / 1e5,
            *(p.needed_pressure / 1e5, ", ".join(p.faults)),
        ]
        for p in simulation.pipes
    ]
    delivered = [*_flows("", "Demand"), Column("Purity %", 4), Column("Least %", 4)]
    delivered.append(Column("", 2, "bar"))
    carried = [Column("in", 1), *_flows(""), Column("", 1, "m/s"), Column("Inlet", 2, "bar")]
    carried += [Column("Drop", 2, "delta bar"), Column("Needed", 2, "bar")]
    return [
        Table("Sinks in the flowsheet", [Column("Sink"), *delivered, Column("")], sinks),
        Table("Pipes in the flowsheet", [Column(""), *carried, Column("")], pipes),
    ]
