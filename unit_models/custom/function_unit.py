"""A unit that is a plain Python function."""

import inspect
import math
import numbers
from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from pyomo.common.config import ConfigValue
from pyomo.environ import ExternalFunction, units

from tearstream.core.errors import InputError, SolveError, suggest
from tearstream.core.model.state import INTENSIVE, StreamData
from tearstream.core.model.unit import Carried, Unit
from tearstream.core.results.records import StreamResult
from tearstream.solvers.system import Array

#: What may set an outlet's enthalpy, with the keyword of a flash for each.
_HEAT = {"T": "T", "vapor_fraction": "vapor_fraction", "flow_enth": "H"}
_STEP = 1e-6


def _names(value: Any) -> tuple[str, ...]:
    names = () if isinstance(value, str) or not isinstance(value, Sequence) else tuple(value)
    if not all(isinstance(name, str) and name.isidentifier() for name in names or [None]):
        raise ValueError("give a list of names, such as ['permeate', 'retentate'].")
    return names


class FunctionUnit(Unit):
    """Calls `function` with a stream for each of `inlets`, and with its other arguments.

    Each stream has the attributes of a result's. The other arguments are the unit's
    specifications, as plain numbers. The function returns a dictionary with an entry for each of
    `outlets` and of `results`. An outlet is a dictionary too: `flows` in mol/s by component (kg/s
    for a solid); `P`; and one of `T`, `vapor_fraction` and `flow_enth`. T and P default to the
    first inlet's. `duty` closes the energy balance.

    Each component must balance or, with `reacts=True`, each element. The function must be smooth
    and repeatable to about ten figures, since its derivatives are taken by differences.
    """

    CONFIG = Unit.CONFIG()
    CONFIG.declare("function", ConfigValue(description="The unit's model."))
    CONFIG.declare("inlets", ConfigValue(("inlet",), _names, "The inlet ports."))
    CONFIG.declare("outlets", ConfigValue(("outlet",), _names, "The outlet ports."))
    CONFIG.declare("results", ConfigValue(None, _names, "Other numbers that it returns."))
    CONFIG.declare("reacts", ConfigValue(False, bool, "Whether components turn into others."))
    INLETS = ("<name>",)
    OUTLETS = ("<name>",)
    SPECIFICATIONS = {"<name>": ""}
    RESULTS = {"duty": "W", "<name>": ""}

    def __init__(self, function: Any = None, **options: Any) -> None:
        # Wrapped, or Pyomo would call it for the option's value.
        super().__init__(function=(function,), **options)

    def declare(self) -> None:
        config, (function,) = self.config, self.config.function
        arguments = inspect.signature(function).parameters if callable(function) else {}
        for name in (name for name in config.inlets if name not in arguments):
            raise InputError(
                f"{self.tag} needs a function with an argument for each inlet, as in "
                f"def model({name}, ...)."
            )
        self._extras = config.results or ()
        settings = {n: a.default for n, a in arguments.items() if n not in config.inlets}
        taken = ["duty", *config.inlets, *config.outlets, *settings, *self._extras]
        for name in (
            n for n in taken if taken.count(n) > 1 or n in self.CONFIG or hasattr(self, n)
        ):
            raise InputError(f"{self.tag} already uses the name {name!r}. Choose another.")
        self.REACTS = config.reacts
        self.keep(
            _function=function,
            _feeds=[self.add_inlet(name) for name in config.inlets],
            _products=[self.add_outlet(name) for name in config.outlets],
            _settings={
                name: self.add_specification(name, "", d if isinstance(d, numbers.Real) else None)
                for name, d in settings.items()
            },
            _values=lru_cache(maxsize=1)(self._call),
            _slopes=lru_cache(maxsize=1)(self._differentiate),
        )
        for name in self._extras:
            self.add_variable(name, units.dimensionless)
        self.add_variable("duty", units.W)
        self.add_switch("_set_by", [(port, key) for port in config.outlets for key in _HEAT])
        self._keys = ["T"] * len(config.outlets)

    def reachable_components(self, carried: Carried) -> dict[StreamData, frozenset[str]]:
        if self.REACTS:
            return dict.fromkeys(self._products, frozenset(self.package.names))
        return super().reachable_components(carried)

    def write_equations(self) -> None:
        names, block = self.package.names, self.equations
        arguments = [variable / units.get_units(variable) for variable in self._arguments()]

        def returned(row: int) -> Any:
            block.add_component(
                f"call_{row}", call := ExternalFunction(fgh=partial(self._row, row))
            )
            return call(*arguments)

        width = len(names) + 2
        for k, (port, product) in enumerate(zip(self.config.outlets, self._products, strict=True)):
            flows = {
                j: product.flow_mol_comp[j] == returned(k * width + row) * units.mol / units.s
                for row, j in enumerate(names)
                if j in product.carried
            }
            self.equation(f"{port}_flow", flows)
            self.equation(f"{port}_P", product.pressure / units.Pa == returned((k + 1) * width - 2))
            states = (
                product.temperature / units.K,
                product.vapor_frac,
                product.flow_enth / units.W,
            )
            state = sum(self._set_by[port, key] * s for key, s in zip(_HEAT, states, strict=True))
            self.equation(f"{port}_heat", state == returned((k + 1) * width - 1))
        for row, name in enumerate(self._extras, width * len(self._products)):
            self.equation(f"{name}_value", self.component(name) == returned(row))
        entering, leaving = (
            sum(s.flow_enth for s in side) for side in (self._feeds, self._products)
        )
        self.equation("energy_balance", leaving == entering + self.duty)

    def run(self) -> None:
        feed, width = self._feeds[0].read(), len(self.package.names) + 2
        self.reset()
        try:
            values = self._values(self._point())
        except _Failure as error:
            # A recycle's first pass may bring nothing, and most functions divide by the flow.
            if any(stream.flow_mol.value for stream in self._feeds):
                self.limit(str(error))
            flows = sum(stream.read().flows for stream in self._feeds) / len(self._products)
            for product in self._products:
                product.start(flows, P=feed.P, T=feed.T)
            return
        for k, (port, product) in enumerate(zip(self.config.outlets, self._products, strict=True)):
            *flows, P, heat = values[k * width : (k + 1) * width].tolist()
            for key in _HEAT:
                self._set_by[port, key].value = float(key == self._keys[k])
            product.start(np.array(flows), near=feed, P=P, **{_HEAT[self._keys[k]]: heat})

    def reset(self) -> None:
        self._values.cache_clear()
        self._slopes.cache_clear()

    def switches_hold(self) -> bool:
        ports = zip(self.config.outlets, self._keys, strict=True)
        return all(self._set_by[port, key].value for port, key in ports)

    def verify(self) -> list[str]:
        values, names = self._values(self._point()), self.package.names
        for k, product in enumerate(self._products):
            for name, flow in zip(names, values[k * (len(names) + 2) :], strict=False):
                if flow and name not in product.carried:
                    raise self.refusal(f"it makes {name}, which is not fed. Pass reacts=True.")
        self.reset()  # the function may read data that changes before the next solve
        return []

    def _arguments(self) -> list[Any]:
        streams = [
            variable
            for feed in self._feeds
            for variable in (*feed.flow_mol_comp.values(), *map(feed.component, INTENSIVE))
        ]
        return [*streams, *self._settings.values()]

    def _point(self) -> tuple[float, ...]:
        return tuple(variable.value for variable in self._arguments())

    def _row(self, row: int, arguments: Sequence[float], order: int, _: Any) -> tuple[Any, ...]:
        point = tuple(arguments)
        try:
            return (
                self._values(point)[row],
                self._slopes(point)[row].tolist() if order else None,
                None,
            )
        except _Failure:
            return math.nan, [math.nan] * len(point), None

    def _differentiate(self, point: tuple[float, ...]) -> Array:
        """Second-order differences, forwards so that no flow goes below zero."""
        here, columns, count = self._values(point), [], len(self.package.names)
        width = count + len(INTENSIVE)
        for k, value in enumerate(point):
            first = k - k % width
            is_flow = k % width < count and k < width * len(self._feeds)
            size = max(abs(value), 1e-3 * sum(point[first : first + count]) * is_flow) or 1.0
            step = _STEP * size * (-1 if value == 1 else 1)  # nor any fraction above one
            near, far = (
                self._call((*point[:k], value + n * step, *point[k + 1 :])) for n in (1, 2)
            )
            columns.append((4 * (near - here) - (far - here)) / (2 * step))
        return np.column_stack(columns)

    def _call(self, point: tuple[float, ...]) -> Array:
        package, config = self.package, self.config
        count = len(package.names)
        width = count + len(INTENSIVE)
        parts = [point[k * width : (k + 1) * width] for k in range(len(config.inlets))]
        streams = [StreamResult.of(package.components, p[:count], *p[count:]) for p in parts]
        given = [*streams, *point[width * len(parts) :]]
        try:
            answer = self._function(
                **dict(zip([*config.inlets, *self._settings], given, strict=True))
            )
        except Exception as error:
            raise _Failure(
                f"its function raised {type(error).__name__}: {error}. Correct it, or keep the "
                "unit's feed within the range that it covers."
            ) from error
        expected = [*config.outlets, *self._extras]
        if not isinstance(answer, Mapping) or set(answer) != set(expected):
            raise InputError(f"{self.tag}: its function must return a dictionary of {expected}.")
        values = [
            v
            for k, port in enumerate(config.outlets)
            for v in self._read(k, answer[port], streams[0])
        ]
        values += [answer[name] for name in self._extras]
        if not all(isinstance(v, numbers.Real) and math.isfinite(v) for v in values):
            raise _Failure("its function returned a value that is not a finite number. Give SI.")
        return np.array(values, dtype=float)

    def _read(self, k: int, outlet: Any, first: StreamResult) -> list[Any]:
        where, package = f"{self.tag}: the function's {self.config.outlets[k]}", self.package
        if not isinstance(outlet, Mapping) or not isinstance(outlet.get("flows"), Mapping):
            raise InputError(f"{where} must be like {{'flows': {{{package.names[0]!r}: 1.0}}}}.")
        for key in outlet.keys() - {"flows", "P", *_HEAT}:
            raise InputError(f"{where} has the key {key!r}. {suggest(key, ['flows', 'P', *_HEAT])}")
        keys = [key for key in _HEAT if key in outlet] or ["T"]
        if len(keys) > 1:
            raise InputError(f"{where} has both {keys[0]} and {keys[1]}. Give one of them.")
        self._keys[k], flows = keys[0], [0.0] * len(package.names)
        for name, flow in outlet["flows"].items():
            flows[package.position(name, where)] = flow
        P = outlet.get("P", first.P)
        return [*flows, P, outlet.get(keys[0], first.T)]


class _Failure(SolveError):
    """The user's function has no value at this point."""
