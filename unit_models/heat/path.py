"""One side of an exchanger: its streams, and the equations that place them along it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyomo.environ import units

from tearstream.core.model.material import Material
from tearstream.core.model.state import INTENSIVE, StreamData
from tearstream.core.model.unit import Unit
from tearstream.unit_models.heat.profile import Side
from tearstream.unit_models.shared.single_stream import PRESSURE_DROP


class Path:
    """The inlet, the state where the approach is closest, any other states, and the outlet."""

    def __init__(self, unit: Unit, name: str, sign: int) -> None:
        self._package = package = unit.config[f"{name}_package"]
        self.name, self.sign = name, sign
        self.feed = unit.add_inlet(f"{name}_inlet", package)
        self.product = unit.add_outlet(f"{name}_outlet", package)
        #: All but the inlet.
        self.streams = [self.product]
        self.pinch = self.add_state(unit, "pinch")
        drop = f"{name}_pressure_drop"
        self.drop = unit.add_variable(drop, units.Pa)
        unit.choose(1, {drop: 0.0}, **{drop: (self.drop, PRESSURE_DROP)})

    def add_state(self, unit: Unit, place: str) -> StreamData:
        self.streams.append(unit.add_inner_stream(f"{self.name}_{place}", self._package))
        return self.streams[-1]

    def write(self, unit: Unit, place: str, stream: StreamData, position: Any) -> None:
        """Put a stream at this share of the heat, counted from the hot end."""
        feed, name = self.feed, f"{self.name}_{place}"
        share = position if self.sign < 0 else 1 - position
        flows = {j: stream.flow_mol_comp[j] == feed.flow_mol_comp[j] for j in stream.carried}
        unit.equation(f"{name}_flow", flows)
        gain = self.sign * share * unit.heat_exchanged
        unit.equation(f"{name}_energy", stream.flow_enth == feed.flow_enth + gain)
        unit.equation(f"{name}_pressure", stream.pressure == feed.pressure - share * self.drop)

    def side(self, value: Callable[[Any], float] | None = None) -> Side:
        """At the present values, or at those that `value` gives."""
        if value is None:
            return Side(self.product, self.feed.read(), self.drop.value, self.sign)
        flows = np.array([value(flow) for flow in self.feed.flow_mol_comp.values()])
        feed = Material(flows, *(value(self.feed.component(name)) for name in INTENSIVE))
        return Side(self.product, feed, value(self.drop), self.sign)

    def start(self, heat: float) -> float:
        """Start the outlet at its own specification, or else with this heat. Returns its heat."""
        side = self.side()
        feed, P = side.feed, side.feed.P - side.pressure_drop
        outlet = self.product.start(feed.flows, near=feed, P=P, H=feed.H + self.sign * heat)
        return side.heat_passed(outlet)
