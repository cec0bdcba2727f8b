"""A solved flowsheet, as values that later solves do not change."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from functools import cached_property, reduce
from typing import Any

import numpy as np
from pyomo.core.expr.visitor import (
    identify_mutable_parameters,
    identify_variables,
    replace_expressions,
)
from pyomo.environ import Var, value
from pyomo.network import Port

from tearstream.core.errors import InputError, suggest
from tearstream.core.idaes.stock_unit import StockUnit
from tearstream.core.model.drawing import draw
from tearstream.core.model.network import stream_of
from tearstream.core.model.outline import area_titles
from tearstream.core.model.state import INTENSIVE, StreamData
from tearstream.core.model.unit import Unit
from tearstream.core.results.records import Closure, StreamResult, UnitResult
from tearstream.core.results.tables import as_html, as_text
from tearstream.core.solve.compiled_model import CompiledModel, unit_text
from tearstream.solvers.system import Array

#: Smaller changes of state between two property packages pass without a warning.
_NOTABLE_KELVIN, _NOTABLE_FRACTION = 2.0, 0.02


class Layout:
    """Where each variable stands in a result's values. All results of one compile share it."""

    def __init__(self, model: CompiledModel) -> None:
        self.network, self.zeros = model.network, model.zeros
        self.systems = [model.system, *([model.costs.system] if model.costs else [])]
        self.carried = {stream: stream.carried for stream in self.network.streams}
        self.position: dict[int, int] = {}
        offset = 0
        for system in self.systems:
            for key, column in system.columns.items():
                self.position.setdefault(key, offset + column)
            offset += len(system.x)
            for number, parameter in enumerate(system.parameters):
                self.position.setdefault(id(parameter), offset + number)
            offset += len(system.p)

    def snapshot(self) -> Array:
        return np.concatenate([part for system in self.systems for part in (system.x, system.p)])


class Result:
    """A verified solution. Index it with a port, a unit, or the name of a stream or a unit."""

    def __init__(
        self, layout: Layout, closure: Array, phases: Mapping[int, Any], notes: list[str]
    ) -> None:
        self._layout, self._closure, self._phases, self._notes = layout, closure, phases, notes
        self._values = layout.snapshot()

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, Port):
            return self._stream(stream_of(key))
        if isinstance(key, Unit) and key in self._layout.network.units:
            return self._unit(key)
        if not isinstance(key, str):
            raise InputError(
                f"{key!s} is not a port or a unit of this result. For a variable or an expression, "
                "use result.value(...)."
            )
        found = {**self.streams, **self.units}
        if key not in found:
            raise InputError(f"The result has no stream or unit {key!r}. {suggest(key, found)}")
        return found[key]

    def value(self, expression: Any) -> float:
        """The SI value, in this solution, of any Pyomo variable or expression of the flowsheet."""
        layout = self._layout
        position = layout.position.get(id(expression))
        if position is not None:
            return self._values.item(position)
        if id(expression) in layout.zeros:
            return 0.0
        if not hasattr(expression, "is_expression_type"):
            return float(expression)
        if expression.is_variable_type():
            raise InputError(f"{expression.name} was not part of this solve. Solve again.")
        if not expression.is_expression_type():
            return float(value(expression))
        leaves = [*identify_variables(expression), *identify_mutable_parameters(expression)]
        numbers = {id(leaf): self.value(leaf) for leaf in leaves}
        return float(value(replace_expressions(expression, numbers)))

    @cached_property
    def streams(self) -> dict[str, StreamResult]:
        """Every stream by name. An unnamed one is called after its outlet, as "drum.vap_outlet"."""
        return {link.name: self._stream(link.stream) for link in self._layout.network.links}

    @cached_property
    def units(self) -> dict[str, UnitResult]:
        return {unit.tag: self._unit(unit) for unit in self._layout.network.units}

    @property
    def closure(self) -> Closure:
        """The largest imbalances, over each unit and over the whole flowsheet."""
        return Closure(*self._closure.max(axis=0).tolist())

    @cached_property
    def estimated(self) -> dict[str, tuple[str, ...]]:
        """For each component that flows, those of its constants that are estimates."""
        return {
            name: tuple(component.estimated)
            for link in self._layout.network.links
            for name, flow in self.streams[link.name].mass_flows.items()
            if flow > 0 and (component := link.stream.params.component_named(name)).estimated
        }

    @cached_property
    def warnings(self) -> list[str]:
        """What to know before trusting the numbers."""
        notes = list(self._notes)
        if self.estimated:
            listed = "; ".join(f"{name} ({', '.join(c)})" for name, c in self.estimated.items())
            notes.append(f"These constants are estimates, not measurements: {listed}.")
        places: dict[str, dict[str, None]] = {}
        uses: dict[Any, list[Any]] = {}
        for number, phases in self._phases.items():
            stream = self._layout.network.streams[number]
            if phases is not True:
                uses.setdefault(stream.params, []).append((self._layout.carried[stream], phases))
                for caution in stream.params.cautions(self._layout.carried[stream], phases):
                    places.setdefault(caution, {})[self._layout.network.owner(stream)] = None
        notes += dict.fromkeys(n for package, used in uses.items() for n in package.advice(used))
        notes += self._package_changes()
        return notes + [f"{', '.join(tags)}: {caution}" for caution, tags in places.items()]

    def to_dict(self) -> dict[str, Any]:
        """The whole result as plain data for JSON, in SI."""
        ends = {
            link.name: {
                "from": link.source.tag,
                "from_port": link.port,
                "to": link.target.tag if link.target is not None else None,
                "to_port": link.target_port or None,
            }
            for link in self._layout.network.links
        }
        return {
            "closure": asdict(self.closure),
            "warnings": self.warnings,
            "estimated": {name: list(constants) for name, constants in self.estimated.items()},
            "streams": {name: ends[name] | s.to_dict() for name, s in self.streams.items()},
            "units": {name: unit.to_dict() for name, unit in self.units.items()},
            "plant_areas": area_titles(self._layout.network.root._sheets()),
            "si_units": {name: dict(unit.symbols) for name, unit in self.units.items()},
        }

    def __str__(self) -> str:
        return as_text(self.streams, self.units, self.closure, self.warnings)

    def __repr__(self) -> str:
        network = self._layout.network
        return f"<Result: {len(network.units)} units, {len(network.links)} streams>"

    def _repr_html_(self) -> str:
        tables = as_html(self.streams, self.units, self.closure, self.warnings)
        return f"<div>{draw(self.to_dict())}</div>{tables}"

    def _shifted(self, change: Array) -> "Result":
        """Not a solution, but a point beside one, for a difference."""
        shifted = Result(self._layout, self._closure, self._phases, self._notes)
        shifted._values = change + self._values
        return shifted

    def _package_changes(self) -> list[str]:
        """Two packages give one enthalpy different states. Says so where it is enough to matter."""
        changes = []
        for link in self._layout.network.links:
            if link.changes_package and (before := self._stream(link.stream)).flow_mol > 0:
                after = self._stream(link.inlet)
                warming, boiling = after.T - before.T, after.vapor_fraction - before.vapor_fraction
                if abs(warming) > _NOTABLE_KELVIN:
                    changes.append(f"{link.name} changes by {warming:+.1f} K")
                elif abs(boiling) > _NOTABLE_FRACTION:
                    changes.append(f"{link.name} changes by {boiling:+.2f} in vapour fraction")
        note = (
            f"Enthalpy is kept where the property package changes, so {', '.join(changes)}. To "
            "keep the temperature, follow it with a Heater at that T, or cross as a vapour."
        )
        return [note] if changes else []

    def _stream(self, stream: StreamData) -> StreamResult:
        if stream not in self._layout.carried:
            raise InputError(
                f"{stream.parent_block().name} was not part of this solve. Solve again."
            )
        flows = [self.value(variable) for variable in stream.flow_mol_comp.values()]
        intensive = [self.value(stream.component(name)) for name in INTENSIVE]
        return StreamResult.of(stream.params.components, flows, *intensive)

    def _unit(self, unit: Unit) -> UnitResult:
        values: dict[str, Any] = {}
        symbols: dict[str, str] = {}
        if isinstance(unit, StockUnit):
            solved = self._layout.position
            values, symbols = unit.reported(lambda v: self.value(v) if id(v) in solved else None)
        for name, variable in () if isinstance(unit, StockUnit) else _reported(unit):
            if variable.is_indexed():
                values[name] = _nested({key: self.value(v) for key, v in variable.items()})
            else:
                values[name] = self.value(variable)
            symbols[name] = unit_text(variable)
        for name, (derived, symbol) in unit.derived(self).items():
            values[name], symbols[name] = derived, symbol
        network = self._layout.network
        area = unit.parent_block()
        return UnitResult(
            kind=type(unit).__name__,
            plant_area=None if area is network.root else area._name,
            values=values,
            symbols=symbols,
            closure=Closure(*self._closure[network.units.index(unit)].tolist()),
        )


def _nested(table: Mapping[Any, float]) -> dict[Any, Any]:
    """A table by pairs of keys becomes a table of tables."""
    nested: dict[Any, Any] = {}
    for key, number in table.items():
        *outer, last = key if isinstance(key, tuple) else (key,)
        reduce(lambda inner, part: inner.setdefault(part, {}), outer, nested)[last] = number
    return nested


def _reported(unit: Unit) -> Iterator[tuple[str, Any]]:
    """A unit's specifications, whether given or solved for, and its other public variables."""
    specifications = unit._specifications.variables
    yield from ((name, v) for name, v in specifications.items() if not name.startswith("_"))
    for variable in unit.component_objects(Var, descend_into=False):
        name = variable.local_name
        if not name.startswith("_") and name not in specifications:
            yield name, variable
