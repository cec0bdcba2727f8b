"""The heat and the shaft work that units exchange with the outside, as Pyomo expressions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from pyomo.core.expr.visitor import identify_variables
from pyomo.environ import Block, Constraint
from pyomo.repn import generate_standard_repn

from tearstream import unit_models as models
from tearstream.core.idaes.stock_parts import entries_of
from tearstream.core.idaes.stock_unit import StockUnit, adopt, is_stock
from tearstream.core.model.design_spec import DesignSpec
from tearstream.core.model.unit import Unit


class SolvedDuty(NamedTuple):
    """A `HeatDuty` in one result, in W and K. A heated stream never cools, nor the reverse."""

    name: str
    heat: float
    inlet_T: float
    outlet_T: float


@dataclass(frozen=True, eq=False)
class HeatDuty:
    """`heat` enters the process, in W, while the process goes from `inlet_T` to `outlet_T`.

    `label` tells a unit's duties apart, and is empty for its only one. `inlet` and `outlet` are
    given if they are one material before and after the heat, so that it can be flashed between.
    """

    unit: Any
    label: str
    heat: Any
    inlet_T: Any
    outlet_T: Any
    inlet: Any = None
    outlet: Any = None
    #: Those of any further outlets. The one that is hardest to reach counts.
    other_outlet_Ts: tuple[Any, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.unit.tag} {self.label}".strip()

    def at(self, result: Any) -> SolvedDuty:
        heat, before = result.value(self.heat), result.value(self.inlet_T)
        ends = map(result.value, (self.outlet_T, *self.other_outlet_Ts))
        after = max(ends) if heat > 0 else min(ends)
        # A flash may get colder while it is heated, by its fall in pressure.
        return SolvedDuty(self.name, heat, before if heat * (after - before) > 0 else after, after)


def heat_duties(unit: Any) -> list[HeatDuty]:
    """A unit's duties, of either sign or zero. Heat that stays inside an exchanger is not one.

    A user's unit may list its own in a method `heat_duties()`. If it does not, the heat of its
    `energy_inputs()` is one duty.
    """
    if is_stock(unit) and not isinstance(unit, Unit):
        adopt(unit)
    if hasattr(unit, "heat_duties"):
        return list(unit.heat_duties())
    if isinstance(unit, models.CoolingTower | models.Pipe):
        return []  # their heat goes to the air or the ground
    if isinstance(unit, StockUnit) and unit.component("hot_side") is not None:
        return []
    if isinstance(unit, models.Column):
        return list(_stage_duties(unit))
    if isinstance(unit, models.ShortcutColumn | models.SplitColumn):
        top, bottom = unit.product.temperature, unit.bottom.temperature
        return [
            HeatDuty(unit, "condenser", unit.condenser_duty, unit.overhead.temperature, top),
            HeatDuty(unit, "reboiler", unit.reboiler_duty, bottom, bottom),
        ]
    if isinstance(unit, models.MultistageCompressor):
        return list(_intercoolers(unit))
    heat = unit.energy_inputs()[0]
    return [] if _is_absent(heat) else [_only_duty(unit, heat)]


def shaft_work(unit: Any) -> Any:
    """The W that a unit draws, negative if it makes power, or None if it has no shaft."""
    if is_stock(unit) and not isinstance(unit, Unit):
        adopt(unit)
    if isinstance(unit, models.SteamTurbine):
        return -unit.electric_power
    work = 0.0 if isinstance(unit, models.Pipe) else unit.energy_inputs()[1]
    return None if _is_absent(work) else work


def units_of(flowsheet: Any) -> list[Any]:
    """The active units of a flowsheet and of its areas."""
    return [part for part in _parts(flowsheet) if isinstance(part, Unit) or is_stock(part)]


def utility_duties(flowsheet: Any) -> list[HeatDuty]:
    """The duties that are left for utilities, once the flowsheet's own heat links are counted.

    A link is a boiler's `heat_available` written in other units' duties, or a constraint or a
    design specification which says that some duties add up to zero.
    """
    units = units_of(flowsheet)
    duties = [duty for unit in units for duty in heat_duties(unit)]
    left = {id(duty.heat): duty.heat for duty in duties}
    for boiler in (unit for unit in units if isinstance(unit, models.Boiler)):
        left[id(boiler.duty)] = boiler.purchased_fuel
        link = boiler.component("_heat_available_link")
        terms = _linear_terms(link)[0] if link is not None else {}
        donors = {key: share for key, share in terms.items() if key in left and share > 0}
        for duty in (duty for duty in duties if id(duty.heat) in donors):
            # What the boiler cannot use must still be taken from the donors.
            unused = boiler.unrecovered_heat / len(donors)
            left[id(duty.heat)] = left[id(duty.heat)] - donors[id(duty.heat)] * duty.heat - unused
    linked = {id(duty.heat) for group in linked_duties(flowsheet, duties) for duty in group}
    return [replace(d, heat=left[id(d.heat)]) for d in duties if id(d.heat) not in linked]


def linked_duties(flowsheet: Any, duties: list[HeatDuty]) -> list[list[HeatDuty]]:
    """The groups of duties that an equation of the flowsheet makes add up to zero."""
    by_heat = {id(duty.heat): duty for duty in duties}
    specs = [part for part in _parts(flowsheet) if isinstance(part, DesignSpec)]
    groups = []
    for block in (*flowsheet._sheets(), *specs):
        for equation in block.component_data_objects(Constraint, active=True, descend_into=False):
            terms, is_exact = _linear_terms(equation)
            is_sum = is_exact and len(terms) > 1 and len(set(terms.values())) == 1
            if is_sum and terms.keys() <= by_heat.keys():
                groups.append([by_heat[key] for key in terms])
    return groups


def _parts(flowsheet: Any) -> Iterator[Any]:
    for sheet in flowsheet._sheets():
        yield from sheet.component_data_objects(Block, active=True, descend_into=False)


def _linear_terms(equation: Any) -> tuple[dict[int, float], bool]:
    """The coefficient of each variable by its id, fixed or not, and whether that is all."""
    left, right = equation.expr.args[:2]
    fixed = [variable for variable in identify_variables(left - right) if variable.fixed]
    for variable in fixed:
        variable.fixed = False
    try:
        form = generate_standard_repn(left - right, quadratic=False)
    finally:
        for variable in fixed:
            variable.fixed = True
    terms = dict(zip(map(id, form.linear_vars), form.linear_coefs, strict=True))
    return terms, form.is_linear() and form.constant == 0


def _is_absent(term: Any) -> bool:
    return isinstance(term, int | float) and term == 0


def _only_duty(unit: Any, heat: Any) -> HeatDuty:
    inlets, outlets = list(unit._inlets.values()), list(unit._outlets.values())
    # The outlets of a drum are parts of one stream, which is the one that was heated.
    wholes = list({id(whole): whole for whole in map(_whole, outlets)}.values())
    if isinstance(unit, StockUnit) and len(unit._volumes) == 1:
        wholes = entries_of(unit._volumes[0], "properties_out") or wholes
    after, *others = (whole.temperature for whole in wholes or inlets)
    if len(inlets) == len(wholes) == 1 and not unit.REACTS:
        return HeatDuty(unit, "", heat, inlets[0].temperature, after, inlets[0], wholes[0])
    # A reactor's heat passes at its own temperature, not at its feed's.
    before = after if unit.REACTS or not inlets else inlets[0].temperature
    return HeatDuty(unit, "", heat, before, after, other_outlet_Ts=tuple(others))


def _stage_duties(column: Any) -> Iterator[HeatDuty]:
    T, shape = column.T, column.shape
    for n, heat in sorted(column.duties().items()):
        if n == 1 and shape.condenser:
            yield HeatDuty(column, "condenser", heat, T[min(2, shape.stages)], T[1])
        elif n == shape.stages and shape.reboiler:
            yield HeatDuty(column, "reboiler", heat, T[max(n - 1, 1)], T[n])
        else:
            yield HeatDuty(column, f"stage {n}", heat, T[n], T[n])


def _intercoolers(unit: Any) -> Iterator[HeatDuty]:
    for k, stage in enumerate(unit.train, 1):
        if stage.is_cooled:
            # With max_ratio, which streams are those of stage k depends on the solve.
            streams = (stage.discharge, stage.cooled) if unit.config.stages else ()
            heat, hot = unit.stage_duty[k], unit.stage_T[k]
            yield HeatDuty(unit, f"cooler {k}", heat, hot, unit.cooler_T, *streams)


def _whole(stream: Any) -> Any:
    return stream if stream.source is None else stream.source
