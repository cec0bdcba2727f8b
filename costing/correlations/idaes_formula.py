"""Take a formula out of IDAES's SSLW library, whose constants are local to its methods.

A method is built once on a stand-in unit. Its equations are all explicit, so substituting them
gives a plain function, of numbers or of expressions.
"""

from collections.abc import Callable, Mapping
from functools import cache
from types import SimpleNamespace
from typing import Any

from pyomo import environ as pyo
from pyomo.core.expr import UnaryFunctionExpression
from pyomo.environ import units

from tearstream.solvers.internals import PyomoUnit, apply_operation

_INPUTS = {
    "area": units.ft**2,
    "heat_duty": units.BTU / units.hr,
    "work": units.hp,
    "pressure": units.Pa,
    "diameter": units.ft,
    "length": units.ft,
    "trays": units.dimensionless,
    "rise": units.Pa,
    "flow": units.m**3 / units.s,
}


def formula(method: str, output: str, size: str, **options: Any) -> Callable[..., Any]:
    """The variable `output` of a method, as a function of `size` and of any other inputs by name.

    An input is one of `_INPUTS`, or a variable of the method. IDAES is imported at the first call.
    """

    def evaluate(value: Any, **others: Any) -> Any:
        block, definitions = _built(method, tuple(options.items()))
        return _substitute(block.component(output), {size: value, **others}, definitions)

    return evaluate


@cache
def _built(method: str, options: tuple[tuple[str, Any], ...]) -> tuple[Any, dict[str, Any]]:
    from idaes.models.costing import SSLW

    block = pyo.ConcreteModel()
    for name, unit in _INPUTS.items():
        block.add_component(name, pyo.Var(initialize=1.0, units=unit))
    arguments = {key: _member(SSLW, value) for key, value in options}
    if "number_of_trays" in arguments:
        arguments["number_of_trays"] = block.trays
    block.unit_model = _stand_in(block, compresses=method != "cost_turbine")
    getattr(SSLW.SSLWCostingData, method)(block, **arguments)
    if method == "cost_heat_exchanger":
        block.hx_oversize.set_value(1.0)  # IDAES's own margin, which the source does not have
    sides = (equation.expr.args for equation in block.component_data_objects(pyo.Constraint))
    return block, {variable.local_name: definition for variable, definition in sides}


def _member(library: Any, option: Any) -> Any:
    """ "HXType.Utube" is a member of one of the library's enumerations."""
    if not isinstance(option, str):
        return option
    enumeration, member = option.split(".")
    return getattr(library, enumeration)[member]


def _stand_in(block: Any, *, compresses: bool) -> Any:
    density = 1000 * units.kg / units.m**3
    state = SimpleNamespace(pressure=block.pressure, flow_vol=block.flow, dens_mass=density)
    side = SimpleNamespace(properties_in={0: state})
    return SimpleNamespace(
        flowsheet=lambda: SimpleNamespace(time=SimpleNamespace(first=lambda: 0)),
        config=SimpleNamespace(compressor=compresses, thermodynamic_assumption=None),
        area=block.area,
        diameter=block.diameter,
        length=block.length,
        heat_duty={0: block.heat_duty},
        work_mechanical={0: block.work if compresses else -block.work},
        deltaP={0: block.rise},
        hot_side=side,
        control_volume=side,
    )


def _substitute(node: Any, given: Mapping[str, Any], definitions: Mapping[str, Any]) -> Any:
    if isinstance(node, int | float):
        return node
    if isinstance(node, PyomoUnit):
        return 1.0
    if node.is_variable_type() and not node.fixed:
        name = node.local_name
        return given[name] if name in given else _substitute(definitions[name], given, definitions)
    if not node.is_expression_type():
        return pyo.value(node)
    arguments = [_substitute(argument, given, definitions) for argument in node.args]
    if isinstance(node, UnaryFunctionExpression):
        name = node.getname()
        return (abs if name == "abs" else getattr(pyo, name))(*arguments)
    return apply_operation(node, arguments)
