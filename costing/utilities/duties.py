"""The heat and the shaft work that units exchange with the outside, as Pyomo expressions."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from pyomo.core.expr.visitor import identify_variables
from pyomo.environ import Block, Constraint
from pyomo.repn import generate_standard_repn

from tearstream.core.idaes.stock_parts import entries_of
from tearstream.core.idaes.stock_unit import StockUnit, adopt, is_stock
from tearstream.core.model.design_spec import DesignSpec
from tearstream.core.model.heat_duty import HeatDuty
from tearstream.core.model.unit import Unit


def heat_duties(unit: Any) -> list[HeatDuty]:
    """A unit's duties, of either sign or zero. Heat that stays inside an exchanger is not one.

    A unit may list its own in a method `heat_duties()`. If it does not, the heat of its
    `energy_inputs()` is one duty.
    """
    if is_stock(unit) and not isinstance(unit, Unit):
        adopt(unit)
    if hasattr(unit, "heat_duties"):
        return list(unit.heat_duties())
    if isinstance(unit, StockUnit) and unit.component("hot_side") is not None:
        return []
    heat = unit.energy_inputs()[0]
    return [] if _is_absent(heat) else [_only_duty(unit, heat)]


def shaft_work(unit: Any) -> Any:
    """The W that a unit draws, negative if it makes power, or None if it has no shaft."""
    if is_stock(unit) and not isinstance(unit, Unit):
        adopt(unit)
    # Asked of the class, since a unit may have a variable of any name.
    work = unit.power_drawn() if hasattr(type(unit), "power_drawn") else unit.energy_inputs()[1]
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
    for use in (unit._waste_heat_use() for unit in units if hasattr(unit, "_waste_heat_use")):
        left[id(use.duty)] = use.purchased
        terms = _linear_terms(use.link)[0] if use.link is not None else {}
        donors = {key: share for key, share in terms.items() if key in left and share > 0}
        for duty in (duty for duty in duties if id(duty.heat) in donors):
            # What the boiler cannot use must still be taken from the donors.
            unused = use.unused / len(donors)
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


def _whole(stream: Any) -> Any:
    return stream if stream.source is None else stream.source
