"""Heat exchange between two batches, on time-averaged flows."""

from dataclasses import dataclass
from typing import Any

from pyomo.common.config import ConfigValue, In
from pyomo.environ import exp, units, value

from tearstream.core import quantities as q
from tearstream.core.idaes.blocks import guess
from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Carried
from tearstream.unit_models.shared.checked import Checked

_MODES = In(["transfer", "tank"])
_W_K = units.W / units.K
#: K. A batch this near its target has nothing to exchange.
_AT_TARGET = 1e-7
_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class _Side:
    name: str
    #: 1 if the batch takes heat up, -1 if it gives it.
    sign: int
    feed: StreamData
    product: StreamData
    #: The batch as it would be at its target.
    goal: StreamData
    capacity: Any

    @property
    def duty(self) -> Any:
        return self.sign * (self.goal.flow_enth - self.feed.flow_enth)

    @property
    def span(self) -> Any:
        return self.sign * (self.goal.temperature - self.feed.temperature)


class BatchExchanger(Checked):
    """Passes the most heat that a hot batch can give a cold one, at the same moment in each cycle.

    Ports `hot_inlet`, `hot_outlet`, `cold_inlet` and `cold_outlet`. Give `hot_target` and
    `cold_target`, temperatures that neither batch goes beyond, and `min_approach` (10 K).
    `hot_mode` and `cold_mode` are "transfer", for a batch that passes once, or "tank", for one that
    circulates from its vessel. Two transfers are countercurrent.

    Results, averaged over time: `heat` (W), and `hot_capacity` and `cold_capacity` (W/K), each the
    mean from the inlet to the target.
    """

    CONFIG = Checked.CONFIG()
    CONFIG.declare("hot_mode", ConfigValue("transfer", _MODES, '"transfer" or "tank".'))
    CONFIG.declare("cold_mode", ConfigValue("transfer", _MODES, '"transfer" or "tank".'))
    CONFIG.declare("hot_package", ConfigValue(description="The hot side's property package."))
    CONFIG.declare("cold_package", ConfigValue(description="The cold side's property package."))
    INLETS = ("hot_inlet", "cold_inlet")
    OUTLETS = ("hot_outlet", "cold_outlet")
    SPECIFICATIONS = {"hot_target": "K", "cold_target": "K", "min_approach": ("K", 10.0)}
    RESULTS = {"heat": "W", "hot_capacity": "W/K", "cold_capacity": "W/K"}
    SYMBOL = "exchanger"
    ROLE = "step"
    cost_method = "batch_exchanger"

    _sides: tuple[_Side, _Side]

    def declare(self) -> None:
        self.keep(_sides=(self._add_side("hot", -1), self._add_side("cold", 1)))
        approach = self.add_variable("min_approach", units.K)
        kind = q.TEMPERATURE_DIFFERENCE.non_negative()
        self.choose(1, {"min_approach": 10.0}, min_approach=(approach, kind))
        self.add_variable("heat", units.W)
        self.add_switch("_idle")
        self.add_switch("_binds", list(range(len(self._heat_limits()))))

    def reachable_components(self, carried: Carried) -> dict[StreamData, frozenset[str]]:
        return {stream: carried[s.feed] for s in self._sides for stream in (s.product, s.goal)}

    def write_equations(self) -> None:
        idle = self._idle
        for side in self._sides:
            feed = side.feed
            for label, stream in (("outlet", side.product), ("goal", side.goal)):
                flows = stream.flow_mol_comp
                self.equation(
                    f"{side.name}_{label}_flow",
                    {j: flows[j] == feed.flow_mol_comp[j] for j in stream.carried},
                )
                self.equation(f"{side.name}_{label}_pressure", stream.pressure == feed.pressure)
            gained = side.product.flow_enth - feed.flow_enth
            self.equation(f"{side.name}_energy_balance", gained == side.sign * self.heat)
            span = (1 - idle) * side.span + idle * units.K
            self.equation(
                f"{side.name}_mean_capacity", side.capacity * span == (1 - idle) * side.duty
            )
        least = sum(self._binds[k] * limit for k, limit in enumerate(self._heat_limits()))
        self.equation("least_limit", self.heat == least)

    def start(self) -> None:
        feeds = [side.feed.read() for side in self._sides]
        for side, feed in zip(self._sides, feeds, strict=True):
            side.goal.start(feed.flows, near=feed, P=feed.P)
        idle = self._is_idle()
        self._idle.value = float(idle)
        for side in self._sides:
            guess(side.capacity, 0.0 if idle else value(side.duty / side.span))
        limits = [value(limit) for limit in self._heat_limits()]
        for k, switch in self._binds.items():
            switch.value = float(not idle and k == limits.index(min(limits)))
        heat = 0.0 if idle else min(limits)
        guess(self.heat, heat)
        for side, feed in zip(self._sides, feeds, strict=True):
            side.product.start(feed.flows, near=feed, P=feed.P, H=feed.H + side.sign * heat)

    def switches_hold(self) -> bool:
        if self._is_idle() or self._idle.value:
            return self._is_idle() == bool(self._idle.value)
        return bool(self.heat.value <= min(map(value, self._heat_limits())) * (1 + _ROUND_OFF))

    def fault(self) -> str | None:
        hot, cold = self._sides
        ends = (
            value(hot.feed.temperature - cold.product.temperature),
            value(hot.product.temperature - cold.feed.temperature),
        )
        if self._idle.value or min(ends) > -1e-6:
            return None
        return (
            f"the temperatures would cross by {-min(ends):.3g} K, since a heat capacity is far "
            "from constant. Move the targets nearer the inlets, or use a HeatExchanger."
        )

    def cautions(self) -> list[str]:
        if not all(side.feed.flow_mol.value for side in self._sides):
            return []
        if self._idle.value:
            return [
                "it passes no heat: a batch is already at its target, or the hot one is not "
                "hotter than the cold one by min_approach."
            ]
        return [
            f"the {side.name} batch changes phase before its target, so a mean heat capacity does "
            "not ensure min_approach."
            for side in self._sides
            if abs(side.goal.vapor_frac.value - side.feed.vapor_frac.value) > 1e-6
        ]

    def _add_side(self, name: str, sign: int) -> _Side:
        package = self.config[f"{name}_package"]
        feed = self.add_inlet(f"{name}_inlet", package)
        product = self.add_outlet(f"{name}_outlet", package)
        goal = self.add_inner_stream(f"{name}_goal", package)
        self.choose(1, **{f"{name}_target": (goal.temperature, q.TEMPERATURE)})
        return _Side(name, sign, feed, product, goal, self.add_variable(f"{name}_capacity", _W_K))

    def _driving_force(self) -> Any:
        hot, cold = self._sides
        return hot.feed.temperature - cold.feed.temperature - self.min_approach

    def _is_idle(self) -> bool:
        spans = [self._driving_force(), *(side.span for side in self._sides)]
        flows = [side.feed.flow_mol.value for side in self._sides]
        return bool(min(flows) <= 0 or min(map(value, spans)) <= _AT_TARGET)

    def _heat_limits(self) -> list[Any]:
        """Both duties, then what the approach allows: the algebraic form of `batch_heat`."""
        hot, cold = (side.capacity for side in self._sides)
        modes = (self.config.hot_mode, self.config.cold_mode)
        never_zero = self._idle * _W_K
        if modes == ("transfer", "transfer"):
            capacities = [hot, cold]
        elif modes == ("tank", "tank"):
            capacities = [hot * cold / (hot + cold + never_zero)]
        else:
            tank, passing = (hot, cold) if modes[0] == "tank" else (cold, hot)
            capacities = [tank * (1 - exp(-passing / (tank + never_zero)))]
        duties = [side.duty for side in self._sides]
        return [*duties, *(capacity * self._driving_force() for capacity in capacities)]
