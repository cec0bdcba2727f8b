"""Passes heat from one stream to another, in counter-current."""

import math
from typing import Any

from pyomo.common.config import ConfigValue, PositiveInt
from pyomo.environ import Expr_if, units

from tearstream.core import quantities as q
from tearstream.core.errors import SolveError
from tearstream.core.idaes.blocks import guess
from tearstream.core.model.heat_duty import HeatDuty
from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Carried, Unit
from tearstream.core.quantities import Quantity
from tearstream.unit_models.heat.heat_link import HeatLink
from tearstream.unit_models.heat.path import Path
from tearstream.unit_models.heat.profile import STEPS, TOLERANCE, Point, Profile
from tearstream.unit_models.heat.rating import Rating, rate
from tearstream.unit_models.heat.zoning import Zoning
from tearstream.unit_models.shared.checked import Checked

_APPROACH = q.TEMPERATURE_DIFFERENCE.non_negative()
#: What sets the heat: the specification itself, `max_duty`, or that none can pass.
_RULES = ("specification", "cap", "nothing")


def _package(value: Any) -> Any:
    if not hasattr(value, "settle"):
        raise ValueError("give a property package, such as ts.Steam().")
    return value


class HeatExchanger(Checked):
    """Counter-current. Ports `hot_inlet`, `hot_outlet`, `cold_inlet` and `cold_outlet`.

    Give one of `duty` (the heat passed, positive), `hot_T`, `cold_T` (the outlets'), `approach`,
    `UA`, and `area` with `U`. Beside any of the others, `U` makes `area` a result.

    With `approach`, it passes as much as that closest approach allows anywhere along it, and no
    more than `max_duty` (none), a quantity or a Pyomo expression. If either allows none, none
    passes. `hot_pressure_drop` and `cold_pressure_drop` are 0. `hot_package` and `cold_package`
    give a side its own property package.

    Results: `heat_exchanged` (W) and `closest_approach` (K), which is searched for at both ends, at
    every dew and bubble point, and between them.

    UA is the sum of heat over log-mean temperature difference, over `segments` (8) equal steps of
    heat that are cut again at every dew and bubble point. `rating(result)` gives it, with the
    zones, whatever was specified.

    Refused: an approach below `min_approach` (0) anywhere, heat that would flow from the cold side
    to the hot, and a specification that needs more than `max_duty`.
    """

    _zoning: Any

    CONFIG = Unit.CONFIG()
    CONFIG.declare("hot_package", ConfigValue(None, _package, "The hot side's package."))
    CONFIG.declare("cold_package", ConfigValue(None, _package, "The cold side's package."))
    CONFIG.declare("segments", ConfigValue(STEPS, PositiveInt, "Equal steps of heat in UA."))
    INLETS = ("hot_inlet", "cold_inlet")
    OUTLETS = ("hot_outlet", "cold_outlet")
    SPECIFICATIONS = {
        "duty": "W",
        "hot_T": "K",
        "cold_T": "K",
        "approach": "K",
        "UA": "W/K",
        "U": "W/m**2/K",
        "area": "m**2",
        "min_approach": ("K", 0.0),
        "max_duty": "W",
        "hot_pressure_drop": ("Pa", 0.0),
        "cold_pressure_drop": ("Pa", 0.0),
    }
    RESULTS = {"heat_exchanged": "W", "closest_approach": "K"}
    SYMBOL = "exchanger"
    ROLE = "step"
    cost_method = "heat_exchanger"

    def declare(self) -> None:
        self.keep(hot=Path(self, "hot", -1), cold=Path(self, "cold", 1), _zoning=None)
        self.choose(
            1,
            duty=(self.add_variable("heat_exchanged", units.W), q.POWER.non_negative()),
            hot_T=(self.hot.product.temperature, q.TEMPERATURE),
            cold_T=(self.cold.product.temperature, q.TEMPERATURE),
            approach=(self.add_variable("_approach", units.K), _APPROACH),
        )
        least = self.add_variable("_min_approach", units.K)
        self.choose(1, {"min_approach": 0.0}, min_approach=(least, _APPROACH))
        self._cap = HeatLink(self, "max_duty", self.add_variable("_max_duty", units.W))
        self.add_variable("closest_approach", units.K)
        self.add_variable("_position", units.dimensionless)
        self.add_switch("_set_by", _RULES)["specification"].value = 1.0
        # The closest point is where one of these has the value `_pinned_at`.
        self.add_switch("_pinned_by", ("position", "hot", "cold"))["position"].value = 1.0
        self.add_switch("_pinned_at")
        # Keeps a cap that has grown since the last pass from driving Newton's method into a cross.
        self.add_switch("_ceiling")
        self._place = ""

    def reachable_components(self, carried: Carried) -> dict[StreamData, frozenset[str]]:
        return {stream: carried[p.feed] for p in (self.hot, self.cold) for stream in p.streams}

    @property
    def UA(self) -> Any:
        """A variable, W/K. Its equations join the flowsheet once it is first named."""
        return self._zoned().UA

    def specify(self, **specifications: Quantity) -> None:
        named = {name for name, value in specifications.items() if value is not None}
        if "_zoning" in self.__dict__:
            if named & {"U", "area"}:
                self._zoned().add_area()
            elif "UA" in named:
                self._zoned()
            for name in {"UA", "U", "area"} - self._specifications.variables.keys():
                specifications.pop(name, None)
        super().specify(**specifications)

    def rating(self, result: Any) -> Rating:
        """The UA that a solved exchanger needs, and its zones from the hot end."""
        profile = Profile(self.hot.side(result.value), self.cold.side(result.value))
        return rate(profile, result.value(self.heat_exchanged), self.config.segments)

    def derived(self, result: Any) -> dict[str, tuple[Any, str]]:
        if self._zoning is None and math.isfinite(UA := self.rating(result).UA):
            return {"UA": (UA, "W/K")}
        return {}

    def write_equations(self) -> None:
        hot, cold, heat = self.hot.pinch, self.cold.pinch, self.heat_exchanged
        for path in (self.hot, self.cold):
            path.write(self, "pinch", path.pinch, self._position)
            path.write(self, "outlet", path.product, float(path is self.hot))
        if self._zoning:
            self._zoning.write()
        pins = {"position": self._position, "hot": hot.vapor_frac, "cold": cold.vapor_frac}
        pinned = sum(self._pinned_by[name] * variable for name, variable in pins.items())
        self.equation("pinch_place", pinned == self._pinned_at)
        self.equation("pinch_approach", self.closest_approach == hot.temperature - cold.temperature)
        cap, ceiling = self._max_duty / units.W, self._ceiling
        misses = {
            "specification": (self.closest_approach - self._approach) / units.K,
            "cap": heat / units.W - Expr_if(cap <= ceiling, cap, ceiling),
            "nothing": heat / units.W,
        }
        self.equation("heat_rule", sum(self._set_by[name] * misses[name] for name in _RULES) == 0)

    def start(self) -> None:
        profile, rule, heat = self._profile(), "specification", 0.0
        if self.duty.fixed:
            heat = self.duty.value
        elif self.approach.fixed:
            heat, rule = self._allowed_heat(profile)
        elif self._zoning and self._zoning.is_given:
            heat = self._zoning.find_heat(profile)
        first, second = (self.cold, self.hot) if self.cold_T.fixed else (self.hot, self.cold)
        passed = first.start(heat)
        heat = passed if first.product.temperature.fixed else heat
        second.start(heat)
        guess(self.heat_exchanged, heat)
        for name in _RULES:
            self._set_by[name].value = float(name == rule)
        try:
            failed = self.hot.product.trouble or self.cold.product.trouble
            point = None if failed else profile.closest(heat)
        except SolveError as error:
            self.limit(str(error))
            point = None
        self._pin(point or self._inlets_as_point(profile))
        if self._zoning:
            self._zoning.start(profile, heat if point and self._passes_heat() else 0.0)

    def reset(self) -> None:
        self._cap.reset()

    def switches_hold(self) -> bool:
        heat, closest = self.heat_exchanged.value, self.closest_approach.value
        if not self._rule_holds(heat, closest):
            return False
        if self._zoning and not self._zoning.holds(self._profile(), self._passes_heat()):
            return False
        if not self._passes_heat():
            return bool(self._pinned_by["position"].value)
        profile, outlets = self._profile(), (self.hot_T.value, self.cold_T.value)
        end = self._pinned_at.value if self._pinned_by["position"].value else math.nan
        if profile.is_closest_at_end(heat, *outlets, end):
            return True
        point = profile.closest(heat)
        self._place = point.describe()
        return bool(
            -1e-9 <= self._position.value <= 1 + 1e-9 and closest <= point.approach + TOLERANCE
        )

    def fault(self) -> str | None:
        heat, closest = self.heat_exchanged.value, self.closest_approach.value
        if heat < -self._round_off():
            return (
                f"{-heat / 1e3:.4g} kW would flow from its cold side to its hot side. Check the "
                "outlet temperature asked, or swap the two streams."
            )
        if not self._passes_heat():
            return self._zoning.fault(self._profile()) if self._zoning else None
        if closest < self.min_approach.value - 10 * TOLERANCE:
            least = self.min_approach.value
            what = "its temperatures cross" if closest < 0 else f"min_approach is {least:g} K"
            return (
                f"{what}: with {heat / 1e3:.5g} kW passed, the approach {self._place} is "
                f"{closest:.1f} K. Pass less heat, raise the other stream's flow, or specify "
                "approach to pass as much as it allows."
            )
        if self._cap.is_given and heat > self._max_duty.value + self._round_off():
            return (
                f"it would pass {heat / 1e3:.5g} kW, and max_duty is "
                f"{self._max_duty.value / 1e3:.5g} kW. Ask less of it, or specify approach."
            )
        return None

    def cautions(self) -> list[str]:
        return self._zoning.cautions() if self._zoning else []

    def exchanged_duties(self) -> list[HeatDuty]:
        """Each side's heat, for a heat integration that designs the recovery afresh."""
        duties = []
        for path in (self.hot, self.cold):
            heat, ends = path.sign * self.heat_exchanged, (path.feed, path.product)
            duties.append(
                HeatDuty(self, path.name, heat, ends[0].temperature, ends[1].temperature, *ends)
            )
        return duties

    def _zoned(self) -> Zoning:
        if self._zoning is None:
            self.keep(_zoning=Zoning(self))
        return self._zoning

    def _profile(self) -> Profile:
        return Profile(self.hot.side(), self.cold.side())

    def _inlets_as_point(self, profile: Profile) -> Point:
        """States that exist whatever the heat, to start from if the real ones do not."""
        sides = (profile.hot, profile.cold)
        hot, cold = (s.stream.flash(s.feed.flows, T=s.feed.T, P=s.feed.P) for s in sides)
        return Point(0.0, hot, cold)

    def _round_off(self) -> float:
        return 1e-6 * float(self.hot.feed.flow_mol.value + self.cold.feed.flow_mol.value)

    def _passes_heat(self) -> bool:
        both_flow = self.hot.feed.flow_mol.value and self.cold.feed.flow_mol.value
        return bool(both_flow and self.heat_exchanged.value > self._round_off())

    def _present_cap(self) -> float:
        return float(self._max_duty.value) if self._cap.is_given else math.inf

    def _allowed_heat(self, profile: Profile) -> tuple[float, str]:
        cap, most = self._present_cap(), 0.0
        try:
            most = profile.most_heat(self.approach.value, enough=cap) if cap > 0 else 0.0
        except SolveError as error:
            self.limit(str(error))
        self._ceiling.value = most
        if most <= 0:
            return 0.0, "nothing"
        return (cap, "cap") if cap < most else (most, "specification")

    def _rule_holds(self, heat: float, closest: float) -> bool:
        if not self._specifications.is_given(self.approach):
            return bool(self._set_by["specification"].value)
        cap, slack = self._present_cap(), self._round_off()
        profile, approach = self._profile(), self.approach.value
        if self._set_by["nothing"].value:
            return bool(cap <= slack or profile.most_heat(approach, enough=slack) <= slack)
        if not profile.inlets_allow(approach):
            return False
        if self._set_by["cap"].value:
            return bool(heat >= 0 and abs(heat - cap) <= slack and closest >= approach - TOLERANCE)
        return bool(0 <= heat <= cap + slack)

    def _pin(self, point: Point) -> None:
        self.hot.pinch.load(point.hot)
        self.cold.pinch.load(point.cold)
        for name, switch in self._pinned_by.items():
            switch.value = float(name == (point.saturated or "position"))
        saturated = point.saturated and getattr(point, point.saturated)
        self._pinned_at.value = saturated.vapor_fraction if saturated else point.position
        guess(self._position, point.position)
        guess(self.closest_approach, point.approach)
        guess(self._approach, point.approach)
        self._place = point.describe()
