"""Read the ports and variables of one of IDAES's own unit models."""

from collections.abc import Callable, Iterator
from typing import Any

from idaes.core import StateBlockData, UnitModelBlockData
from idaes.core import UnitModelCostingBlock as Costing
from pyomo.environ import Block, Var, units
from pyomo.network import Port

from tearstream.core.errors import SpecificationError
from tearstream.core.idaes.blocks import ancestors
from tearstream.core.model.state import StreamData
from tearstream.solvers.internals import pint_unit

PHASE_PORTS = {"vap_outlet": "Vap", "liq_outlet": "Liq"}
#: IDAES spells these in base units.
_SYMBOLS = {
    "kg*m2/s3": "W",
    "kg/m/s2": "Pa",
    "kg/K/s3": "W/m2/K",
    "kg*m2/K/s3": "W/K",
}


def port_streams(unit: Any) -> dict[str, StreamData]:
    """The stream at each port. Refuses a unit that cannot work here."""

    def refusal(reason: str) -> SpecificationError:
        return SpecificationError(f"{unit.local_name} cannot be used in a ts.Flowsheet: {reason}")

    if unit.parent_component() is not unit:
        raise refusal("it is one of an indexed set of units. Add each under a name of its own.")
    blocks = list(unit.component_data_objects(Block))
    states = [block for block in blocks if isinstance(block, StateBlockData)]
    if not all(isinstance(state, StreamData) for state in states):
        raise refusal(
            "its property package is not tearstream's. Give it one such as ts.PengRobinson, or "
            "solve it in IDAES's FlowsheetBlock after ts.register_solvers()."
        )
    if any(len(state.parent_component()) > 1 for state in states):
        raise refusal("it is distributed in space. Use a lumped unit, or several in series.")
    if any(isinstance(block, UnitModelBlockData) for block in blocks) and not is_flash(unit):
        raise refusal("it is made of other units. Add those to the flowsheet one by one.")
    if is_flash(unit) and not unit.config.ideal_separation:
        raise refusal("its phases must part exactly. Leave ideal_separation at True.")
    ports = {
        port.local_name: port.__dict__.get("stream")
        for port in unit.component_objects(Port, descend_into=False)
        if not (is_flash(unit) and port.local_name in PHASE_PORTS)
    }
    for name in (name for name, stream in ports.items() if stream is None):
        raise refusal(
            f"its port {name} has no state of its own. Use a Flash, or ideal_separation=False."
        )
    sides = {bool(stream.config.defined_state) for stream in ports.values()}
    if len(sides) < 2 and not is_flash(unit):
        raise refusal(
            "it needs an inlet and an outlet with states of their own. Start a stream with "
            "ts.Feed, leave a product unconnected, and join two property packages directly."
        )
    return ports


def is_flash(unit: Any) -> bool:
    return all(unit.component(name) is not None for name in (*PHASE_PORTS, "split"))


def entries_of(block: Any, name: str) -> list[Any]:
    component = block.component(name)
    return [] if component is None else list(component.values())


def lies_in(constraint: Any, streams: list[StreamData]) -> bool:
    """Whether it belongs to one of these streams, or to the costing."""
    return any(
        block in streams or isinstance(block.parent_component(), Costing)
        for block in ancestors(constraint)
    )


def public_variables(unit: Any) -> Iterator[tuple[str, str | None, Any]]:
    """The unit's public variables: name, index without the time, and the variable."""
    time = unit.flowsheet().time
    for variable in unit.component_objects(Var, descend_into=False):
        if not variable.local_name.startswith("_"):
            is_timed = next(iter(variable.index_set().subsets()), None) is time
            for index, entry in variable.items():
                parts = index if isinstance(index, tuple) else () if index is None else (index,)
                parts = parts[1:] if is_timed or parts[:1] == (time.first(),) else parts
                yield variable.local_name, ", ".join(map(str, parts)) or None, entry


def variable_menu(unit: Any) -> str:
    names = dict.fromkeys(name for name, _, _ in public_variables(unit))
    return ", ".join(names) or "its variables"


def reported_values(
    unit: Any, value_of: Callable[[Any], float | None]
) -> tuple[dict[str, Any], dict[str, str]]:
    """The values and their units, without the time index. `value_of` is None if unsolved."""
    values: dict[str, Any] = {}
    symbols = {}
    for name, key, variable in public_variables(unit):
        if (value := value_of(variable)) is not None:
            values[name] = value if key is None else {**values.get(name, {}), key: value}
            symbol = f"{pint_unit(units.get_units(variable)):~C}".replace("**", "")
            symbols[name] = _SYMBOLS.get(symbol, symbol)
    return values, symbols
