"""A Gantt chart as data, and a batch design's chart. Time is in h."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from tearstream.synthesis.batch.design import BatchDesign, ScheduledProduct
from tearstream.synthesis.batch.problem import HOUR

_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Bar:
    """A batch in one vessel. It works until `done`, and waits from then until `end`."""

    lane: int
    product: int
    start: float
    done: float
    end: float
    #: 0 for the cycle that the schedule lists.
    cycle: int = 0


@dataclass(frozen=True)
class Link:
    """A match, numbered from 1, at the moment when it begins."""

    number: int
    time: float
    hot_lane: int
    cold_lane: int
    cycle: int


@dataclass(frozen=True)
class Gantt:
    """Everything from 0 to `span`. A bar counts its lane and its product from 0."""

    caption: str
    span: float
    lanes: tuple[str, ...]
    products: tuple[str, ...]
    bars: tuple[Bar, ...]
    links: tuple[Link, ...] = ()

    def ticks(self, most: int) -> list[float]:
        """Round times for an axis, with at most this many steps."""
        power = 10.0 ** math.floor(math.log10(self.span / most))
        step = next(k * power for k in (1, 2, 5, 10, 20) if k * power * most >= self.span)
        return [k * step for k in range(int(self.span / step + _ROUND_OFF) + 1)]


def batch_gantt(design: BatchDesign) -> Gantt:
    """One cycle from its first entry to its last exit, among its neighbours; or the campaigns."""
    lanes = tuple(
        unit.name if design.copies[unit.name] == 1 else f"{unit.name} #{copy + 1}"
        for unit in design.problem.units
        for copy in range(design.copies[unit.name])
    )
    products, period = tuple(item.product for item in design.schedule), design.cycle_time
    if period is None:
        bars = tuple(
            Bar(lane, k, item.start, end, end)
            for k, item in enumerate(design.schedule)
            for end in [item.start + item.batches * item.cycle_time]
            for lane in range(len(lanes))
        )
        caption = "The campaigns of one year."
        return Gantt(caption, max(bar.end for bar in bars), lanes, products, bars)
    span = max(period, *(item.finish for item in design.schedule))
    reach = math.ceil(span / period)
    cycles = range(-reach, reach + 1)
    bars = tuple(
        bar
        for cycle in cycles
        for item in design.schedule
        for bar in _bars(design, item, cycle, span)
    )
    links = tuple(
        Link(
            number,
            min(max(time, 0.0), span),
            _lane(design, match.hot_product, match.hot_into, cycle),
            _lane(design, match.cold_product, match.cold_into, cycle + match.cycle_shift),
            cycle,
        )
        for cycle in cycles
        for number, match in enumerate(design.matches, 1)
        if -_ROUND_OFF <= (time := match.time + cycle * period) < span - _ROUND_OFF or cycle == 0
    )
    return Gantt(f"The cycle repeats every {period:.6g} h.", span, lanes, products, bars, links)


def _bars(design: BatchDesign, item: ScheduledProduct, cycle: int, span: float) -> Iterator[Bar]:
    problem, shift = design.problem, cycle * item.cycle_time
    times = problem.product(item.product).times
    for unit, entry, leave, time in zip(
        problem.units, item.entries, item.exits, times, strict=True
    ):
        start, done, end = (
            min(max(moment + shift, 0.0), span) for moment in (entry, entry + time / HOUR, leave)
        )
        if end - start > _ROUND_OFF * span:
            lane = _lane(design, item.product, unit.name, cycle)
            done = end if end - done < _ROUND_OFF * span else done
            yield Bar(lane, design.schedule.index(item), start, done, end, cycle)


def _lane(design: BatchDesign, product: str, unit: str, cycle: int) -> int:
    """Batches take a unit's copies in rotation."""
    order, earlier = [item.product for item in design.schedule], design.problem.stage(unit)
    first = sum(design.copies[other.name] for other in design.problem.units[:earlier])
    return first + (cycle * len(order) + order.index(product)) % design.copies[unit]
