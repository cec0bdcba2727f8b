"""A batch plant's report."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tearstream.flowsheets.batch_plant.checks import PlantSimulation
from tearstream.reports.document import Amount, Column, Drawing, Report, Sketch, Table
from tearstream.reports.formats.gantt import batch_gantt
from tearstream.reports.formats.gantt_svg import gantt_svg
from tearstream.reports.formats.gantt_text import gantt_text
from tearstream.reports.formats.terminal import fixed, number
from tearstream.reports.subjects.problem_inputs import batch_inputs
from tearstream.synthesis.batch.design import BatchDesign
from tearstream.synthesis.batch.problem import YEAR

_STOPPED = {
    "time_limit": "The time limit ended the search",
    "interrupted": "The search was stopped",
}


@dataclass(frozen=True)
class IntegrationComparison:
    """A design beside the best one that exchanges no heat."""

    design: BatchDesign
    without: BatchDesign

    @property
    def extra_capital(self) -> float:
        return self.design.equipment_cost - self.without.equipment_cost

    @property
    def payback_years(self) -> float | None:
        """With no interest. None if nothing is saved."""
        saving = self.design.annual_saving
        return max(self.extra_capital, 0.0) / saving if saving else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "extra_capital": self.extra_capital,
            "annual_saving": self.design.annual_saving,
            "payback_years": self.payback_years,
            "without_integration": self.without.to_dict(),
        }


def batch_report(
    design: BatchDesign,
    simulation: PlantSimulation | None = None,
    comparison: IntegrationComparison | None = None,
    warnings: Sequence[str] = (),
) -> Report:
    summary = [_status(design)]
    designs = {"Design": design}
    if comparison:
        summary.append(_verdict(comparison))
        designs = {"With integration": design, "Without": comparison.without}
    if simulation:
        heats = ", heats, temperatures" if design.matches else ""
        summary.append(f"The flowsheet confirms the batch sizes, volumes{heats} and cost.")
    tables = [
        _overview(designs, comparison),
        _vessels(design, simulation, comparison),
        _schedule(design),
        _matches(design),
        *([_duties(design, simulation)] if simulation else []),
    ]
    chart, currency = batch_gantt(design), design.problem.currency
    unique = list(dict.fromkeys([*design.problem.warnings, *design.warnings, *warnings]))
    headline = [("Equipment", Amount(design.equipment_cost, currency, 0))]
    if design.annual_saving:
        headline.append(("Saving on heat", Amount(design.annual_saving, f"{currency}/yr", 0)))
    if design.cycle_time is not None:
        headline.append(("Cycle time", Amount(design.cycle_time, "h", 2)))
    return Report(
        "Batch plant",
        answer=summary,
        headline=headline,
        warnings=unique,
        blocks=[
            *tables,
            Sketch(gantt_text(chart), "Gantt chart"),
            Drawing("Gantt chart", "gantt", {"metric": gantt_svg(chart)}),
        ],
        inputs=batch_inputs(design.problem),
        data={
            "kind": "batch",
            **design.to_dict(),
            "comparison": comparison and comparison.to_dict(),
            "flowsheet": simulation and simulation.to_dict(),
            "warnings": unique,
        },
    )


def _money(amount: float, design: BatchDesign) -> str:
    return f"{fixed(amount, 0)} {design.problem.currency}"


def _status(design: BatchDesign) -> str:
    cost = f"has equipment for {_money(design.equipment_cost, design)}"
    if design.annual_saving:
        cost += f" and saves {_money(design.annual_saving, design)} a year"
    if design.status == "optimal":
        return f"The best design {cost}."
    return (
        f"{_STOPPED[design.status]}. The best design so far {cost}. None can have a net cost below "
        f"{_money(design.bound, design)}, a gap of {100 * design.gap:.3g} %."
    )


def _verdict(comparison: IntegrationComparison) -> str:
    design, payback = comparison.design, comparison.payback_years
    life = f"{design.problem.life / YEAR:.4g} years"
    if payback is None:
        found = "No heat match" if design.status == "optimal" else "No heat match found so far"
        text = f"{found} is both possible and worth its extra capital over {life}."
    elif comparison.extra_capital < 0.5:
        text = "Heat integration pays at once: it needs no larger vessels."
    else:
        verdict = "pays" if design.objective < comparison.without.objective else "does not yet pay"
        text = (
            f"Heat integration {verdict}: {_money(comparison.extra_capital, design)} of extra "
            f"capital is returned in {number(payback, 3)} years, in a life of {life}."
        )
    if design.matches:
        text += " The exchangers themselves are not costed."
    if comparison.without.status != "optimal":
        text += " The design without integration is not proved the best."
    return text


def _overview(designs: dict[str, BatchDesign], comparison: IntegrationComparison | None) -> Table:
    problem = next(iter(designs.values())).problem
    figures = [(f"Equipment, {problem.currency}", "equipment_cost", 0)]
    if problem.campaigns == "mixed":
        figures = [
            ("Cycle time, h", "cycle_time", 2),
            ("Cycles a year", "batches", 0),
            *figures,
            (f"Saving, {problem.currency} a year", "annual_saving", 0),
            (f"Net cost over {problem.life / YEAR:.4g} years", "objective", 0),
        ]
    rows: list[list[Any]] = [
        [name, *(getattr(design, key) for _, key, _ in figures)] for name, design in designs.items()
    ]
    columns = [Column(""), *(Column(label, places) for label, _, places in figures)]
    if comparison and comparison.payback_years is not None:
        columns += [Column(f"Extra capital, {problem.currency}", 0), Column("Payback, years", 2)]
        rows[0] += [comparison.extra_capital, comparison.payback_years]
        rows[1] += [None, None]
    return Table("Summary", columns, rows, turned=True)


def _vessels(
    design: BatchDesign,
    simulation: PlantSimulation | None,
    comparison: IntegrationComparison | None,
) -> Table:
    places = 3 if min(design.volumes.values()) < 100 else 1
    columns = [Column("Unit"), Column("Copies", 0), Column("Each", places, "m3")]
    rows: list[list[Any]] = [[name, design.copies[name], v] for name, v in design.volumes.items()]
    if simulation:
        columns += [Column(design.problem.currency, 0), Column("Working %", 0)]
        for row in rows:
            row += [simulation.costs[row[0]], 100 * simulation.utilisation[row[0]]]
    if comparison:
        columns += [Column("Without: copies", 0), Column("Each", places, "m3")]
        for row in rows:
            row += [comparison.without.copies[row[0]], comparison.without.volumes[row[0]]]
    return Table("Vessels", columns, rows)


def _schedule(design: BatchDesign) -> Table:
    columns = [Column("Product"), Column("Batch", 1, "kg"), Column("Start", 2, "h")]
    rows: list[list[Any]] = [[s.product, s.batch_size, s.start] for s in design.schedule]
    in_campaigns = design.cycle_time is None
    campaign = [Column("Cycle", 2, "h"), Column("Batches", 1)]
    columns += campaign if in_campaigns else [Column("Finish", 2, "h")]
    for row, item in zip(rows, design.schedule, strict=True):
        row += [item.cycle_time, item.batches] if in_campaigns else [item.finish]
    return Table("Campaigns" if in_campaigns else "Schedule", columns, rows)


def _matches(design: BatchDesign) -> Table:
    def side(product: str, unit: str, mode: str) -> str:
        return f"{product} {'in' if mode == 'tank' else 'into'} {unit}"

    rows: list[list[Any]] = [
        [
            *(k, side(m.hot_product, m.hot_into, m.hot_mode)),
            *(side(m.cold_product, m.cold_into, m.cold_mode), m.time, m.cycle_shift, m.heat),
            design.problem.heat_price * (design.batches or 0) * m.heat,
        ]
        for k, m in enumerate(design.matches, 1)
    ]
    columns = [Column("", 0), Column("Hot"), Column("Cold"), Column("At", 2, "h")]
    columns += [Column("Cold cycle", 0), Column("A batch", 0, "kJ")]
    return Table("Heat matches", [*columns, Column(f"{design.problem.currency} a year", 0)], rows)


def _duties(design: BatchDesign, simulation: PlantSimulation) -> Table:
    rows: list[list[Any]] = []
    for duty in simulation.streams:
        stream = design.problem.product(duty.product).stream(duty.into)
        kelvins = (stream.supply, duty.after_exchanger, stream.target)
        utilities = [None, -duty.utility] if stream.is_hot else [duty.utility, None]
        rows.append([duty.product, duty.into, *kelvins, duty.exchanged, *utilities])
    columns = [Column("Product"), Column("Into")]
    columns += [Column(title, 1, "K") for title in ("From", "After match", "To")]
    columns += [Column(title, 0, "kJ") for title in ("Exchanged", "Heating", "Cooling")]
    return Table("Heat streams of a batch", columns, rows, unit="kJ")
