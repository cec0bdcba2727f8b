"""Give a port or a Pyomo expression its own SI Var, after checking its dimension."""

from typing import Any

from pyomo.core.base.units_container import UnitsError
from pyomo.core.expr.numvalue import NumericValue
from pyomo.environ import Constraint, Var, units
from pyomo.network import Port

from tearstream.core.errors import InputError
from tearstream.core.idaes.blocks import pyomo_unit
from tearstream.core.quantities import NUMBER, Kind, to_si
from tearstream.costing.economics.prices import ENERGY, MASS, MOLES, VOLUME, Basis, read_rate

_SI_UNITS = {
    MASS.rate: units.kg / units.s,
    ENERGY.rate: units.W,
    VOLUME.rate: units.m**3 / units.s,
    MOLES.rate: units.mol / units.s,
    MASS.amount: units.kg,
    ENERGY.amount: units.J,
    VOLUME.amount: units.m**3,
    Kind("area", "m**2", "50 m2"): units.m**2,
    Kind("length", "m", "2 km"): units.m,
    Kind("conductance", "W/K", "20 kW/K"): units.W / units.K,
    NUMBER: units.dimensionless,
}
_STREAM_FLOWS = {MASS: "flow_mass", VOLUME: "flow_vol", MOLES: "flow_mol"}


def si_units(kind: Kind) -> Any:
    return _SI_UNITS[kind]


def flow_in_si(flow: Any, basis: Basis, where: str) -> Any:
    """A port, an expression or a constant quantity, as an expression in the basis's SI rate."""
    wanted = si_units(basis.rate)
    if _is_port(flow):
        flow = _port_flow(flow, basis, where)
    elif not hasattr(flow, "is_expression_type"):
        return read_rate(flow, basis, where) * wanted
    found = _units_of(flow, where)
    if not _convertible(found, wanted):
        raise InputError(
            f"{where}: a {basis.rate.name} is needed, but the flow is in {found}. Give a flow "
            f"in units like {basis.rate_unit}, or a price or heating value that fits the flow."
        )
    return units.convert(flow, wanted)


def size_in_si(size: Any, where: str) -> tuple[Any, Kind]:
    """An equipment size as an SI expression, and its kind. A port stands for its mass flow."""
    if _is_port(size):
        size = _port_flow(size, MASS, where)
    found = _units_of(size, where)
    for kind, wanted in _SI_UNITS.items():
        if _convertible(found, wanted):
            return units.convert(size, wanted), kind
    raise InputError(
        f"{where}: the size is in {found}, which is not a usual measure of equipment. Divide it "
        "by its unit, and give reference_size as a plain number."
    )


def number_in(quantity: Any, kind: Kind, where: str) -> Any:
    """An expression with units, or a constant quantity, as a plain value in the kind's SI unit."""
    if not hasattr(quantity, "ctype") and not hasattr(quantity, "is_expression_type"):
        return to_si(quantity, kind, where)
    found, wanted = _units_of(quantity, where), pyomo_unit(kind.unit)
    if not _convertible(found, wanted):
        raise InputError(f"{where} is in {found}. Give it in units like {kind.example!r}.")
    return units.convert(quantity, wanted) / wanted


def define(block: Any, name: str, expression: Any, kind: Kind, doc: str) -> Any:
    """Add `name == expression` to a block, so that a result holds its value, and return the Var."""
    variable = Var(initialize=0.0, units=si_units(kind), doc=doc)
    block.add_component(name, variable)
    block.add_component(f"{name}_constraint", Constraint(expr=variable == expression))
    return variable


def _is_port(candidate: Any) -> bool:
    return getattr(candidate, "ctype", None) is Port


def _port_flow(port: Any, basis: Basis, where: str) -> Any:
    flow = getattr(getattr(port, "stream", None), _STREAM_FLOWS.get(basis, ""), None)
    if flow is None:
        raise InputError(
            f"{where}: a {basis.rate.name} is needed, and the port {port.name} has none. Give a "
            "Pyomo expression for it, or a price or heating value per mass."
        )
    return flow


def _units_of(expression: Any, where: str) -> Any:
    if getattr(expression, "is_indexed", bool)():
        raise InputError(f"{where}: {expression.name} is indexed. Give one element, or a sum.")
    if not isinstance(expression, NumericValue):
        raise InputError(
            f"{where}: {getattr(expression, 'name', expression)!r} is not a quantity of the model. "
            "Give a port, such as fs.feed.outlet, or an expression, such as fs.heater.duty."
        )
    try:
        return units.get_units(expression)
    except UnitsError as error:
        raise InputError(f"{where}: the terms of {expression} differ in units. {error}") from None


def _convertible(found: Any, wanted: Any) -> bool:
    try:
        units.convert(found, wanted)
    except UnitsError:
        return False
    return True
