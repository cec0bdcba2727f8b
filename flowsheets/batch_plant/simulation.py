"""Solves a design's flowsheet, and refuses a design that it does not confirm."""

import math
from collections.abc import Iterator

from tearstream.core.errors import ConvergenceError
from tearstream.core.results.result import Result
from tearstream.flowsheets.batch_plant.checks import PlantSimulation, StreamDuty
from tearstream.flowsheets.batch_plant.layout import Layout
from tearstream.synthesis.batch.design import BatchDesign
from tearstream.synthesis.batch.problem import HOUR

_TOLERANCE = 1e-7
_MOST_NAMED = 4


def simulate_plant(design: BatchDesign) -> PlantSimulation:
    """Solve the flowsheet from the design's numbers of batches, copies and choice of matches.

    It raises a `SolveError` unless the volumes, costs, heats and temperatures are the design's.
    """
    layout = Layout(design)
    result, vessels = layout.flowsheet.solve(), layout.vessels
    costs = {name: result.value(vessel.costing.capital_cost) for name, vessel in vessels.items()}
    recovered = sum(result.value(unit.heat) for unit in dict.fromkeys(layout.exchangers.values()))
    simulation = PlantSimulation(
        volumes={name: result.value(vessel.volume) for name, vessel in vessels.items()},
        costs=costs,
        utilisation={name: result.value(vessel.utilisation) for name, vessel in vessels.items()},
        streams=tuple(_duty(design, layout, result, *key) for key in layout.utilities),
        equipment_cost=sum(costs.values()),
        annual_saving=design.problem.heat_price * recovered * design.problem.hours / 1e3,
        flowsheet=layout.flowsheet,
        result=result,
    )
    faults = [
        f"{what} is {found:,.9g} on the flowsheet and {stated:,.9g} in the design"
        for what, found, stated in _comparisons(design, simulation, layout)
        if not math.isclose(found, stated, rel_tol=_TOLERANCE)
    ]
    needed = sum(item.batches * item.cycle_time for item in design.schedule)
    needed /= len(design.schedule) if design.problem.campaigns == "mixed" else 1
    if needed * HOUR > design.problem.hours * (1 + _TOLERANCE):
        faults.append(f"its batches take {needed:,.9g} h, which is more than `hours`")
    if faults:
        raise ConvergenceError(
            f"The flowsheet does not confirm the design: {'; '.join(faults[:_MOST_NAMED])}. Do not "
            "rely on it. If the design was not edited, report this fault with the problem file."
        )
    return simulation


def _duty(
    design: BatchDesign, layout: Layout, result: Result, product: str, into: str
) -> StreamDuty:
    batches = next(item.batches for item in design.schedule if item.product == product)
    kj_per_watt = design.problem.hours / batches / 1e3
    utility, exchanger = layout.utilities[product, into], layout.exchangers.get((product, into))
    return StreamDuty(
        product,
        into,
        exchanged=0.0 if exchanger is None else result.value(exchanger.heat) * kj_per_watt,
        utility=result.value(utility.duty) * kj_per_watt,
        after_exchanger=None if exchanger is None else result[utility.inlet].T,
    )


def _comparisons(
    design: BatchDesign, simulation: PlantSimulation, layout: Layout
) -> Iterator[tuple[str, float, float]]:
    """What is compared, the flowsheet's value and the design's."""
    problem = design.problem
    sizes = {item.product: item.batch_size for item in design.schedule}
    held = simulation.result[next(iter(layout.vessels.values()))].batch_sizes
    for number, product in enumerate(problem.products, 1):
        yield f"the batch of {product.name} (kg)", held[number], sizes[product.name]
    for name, volume in simulation.volumes.items():
        yield f"the volume of {name} (m3)", volume, design.volumes[name]
    duties = {(duty.product, duty.into): duty for duty in simulation.streams}
    for match in design.matches:
        ends = (match.hot_product, match.hot_into, -1), (match.cold_product, match.cold_into, 1)
        for name, into, sign in ends:
            duty, stream = duties[name, into], problem.product(name).stream(into)
            yield f"the heat of {name} into {into} (kJ)", duty.exchanged, match.heat
            T = stream.supply + sign * 1e3 * match.heat / (sizes[name] * stream.cp)
            yield f"{name} into {into} after its exchanger (K)", duty.after_exchanger or 0.0, T
    yield "the equipment cost", simulation.equipment_cost, design.equipment_cost
    yield "the annual saving", simulation.annual_saving, design.annual_saving
