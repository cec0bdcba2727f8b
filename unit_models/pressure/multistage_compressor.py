"""Compresses a gas in stages, and cools it between them."""

from dataclasses import replace
from typing import Any

from pyomo.common.config import Bool, ConfigValue
from pyomo.environ import units, value
from scipy.optimize import brentq

from tearstream.core import quantities as q
from tearstream.core.errors import InputError, SpecificationError
from tearstream.core.idaes.blocks import guess
from tearstream.core.model.heat_duty import HeatDuty
from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Carried
from tearstream.unit_models.pressure.compressor_stage import Stage
from tearstream.unit_models.pressure.machine import (
    MOST_WRONG_PHASE,
    TRACE,
    USUAL_EFFICIENCY,
    describe_state,
    liquid_share,
)
from tearstream.unit_models.shared.checked import Checked
from tearstream.unit_models.shared.options import count_from
from tearstream.unit_models.shared.single_stream import PRESSURE_DROP

_RATIO = replace(q.NUMBER, name="pressure ratio", example="3", low=1.0)
_RESULTS = {
    "power": units.W,
    "duty": units.W,
    "T": units.K,
    "P": units.Pa,
    "condensate": units.mol / units.s,
}


class MultistageCompressor(Checked):
    """Stages of equal pressure ratio. Ports `inlet`, `outlet` and `liquid_outlet`.

    Give the number of `stages`, or `max_ratio` for the fewest stages, up to `max_stages` (6), that
    keep to it. Give `P` or the overall `pressure_ratio`, and the isentropic `efficiency` (0.72).

    Between stages, and after the last if `aftercooler` is true, gas hotter than `cooler_T`
    (40 degC) is cooled to it, and loses `cooler_pressure_drop` (0). All condensate leaves by
    `liquid_outlet`, let down to the first drum's pressure.

    Results: `power`, `duty` (negative), `stages` and `stage_ratio`; and, by stage from 1,
    `stage_power`, `stage_duty`, `stage_condensate` and the discharge's `stage_T` and `stage_P`.
    They are zero for a stage that is not needed.

    Limits: a feed of more than 10 mol % liquid; a fall in pressure; all of the gas condenses.
    """

    CONFIG = Checked.CONFIG()
    CONFIG.declare("stages", ConfigValue(None, count_from(1, 20), "The number of stages."))
    CONFIG.declare("max_ratio", ConfigValue(description="The highest ratio of one stage."))
    CONFIG.declare("max_stages", ConfigValue(6, count_from(1, 20), "The most, with max_ratio."))
    CONFIG.declare("aftercooler", ConfigValue(False, Bool, "Whether to cool the last stage."))
    INLETS = ("inlet",)
    OUTLETS = ("outlet", "liquid_outlet")
    SPECIFICATIONS = {
        "P": "Pa",
        "pressure_ratio": "",
        "efficiency": ("", USUAL_EFFICIENCY),
        "cooler_T": ("K", 313.15),
        "cooler_pressure_drop": ("Pa", 0.0),
    }
    RESULTS = {
        "power": "W",
        "duty": "W",
        "stages": "",
        "stage_ratio": "",
        "stage_power[stage]": "W",
        "stage_duty[stage]": "W",
        "stage_T[stage]": "K",
        "stage_P[stage]": "Pa",
        "stage_condensate[stage]": "mol/s",
    }
    SYMBOL = "multistage_compressor"
    ROLE = "step"
    cost_method = "multistage_compressor"

    def declare(self) -> None:
        config, most = self.config, None
        if (config.stages is None) == (config.max_ratio is None):
            raise SpecificationError(
                f"{self.tag} needs exactly one of stages and max_ratio. Give stages=3, say."
            )
        if config.max_ratio is not None:
            most = q.to_si(config.max_ratio, _RATIO, f"{self.tag}: max_ratio")
            if most == 1:
                raise InputError(f"{self.tag}: max_ratio is 1. Give more, such as 3.")
        size = config.stages or config.max_stages
        numbers = list(range(1, size + 1))
        self.keep(feed=self.add_inlet(), _max_ratio=most, _counts=numbers if most else [size])
        train = [
            Stage(self, k, cooled=k < size or config.aftercooler, last=k == size) for k in numbers
        ]
        self.keep(train=train, product=train[-1].gas, drain=self.add_outlet("liquid_outlet"))
        ratio = self.add_variable("pressure_ratio", units.dimensionless, start=1.0)
        self.choose(1, P=(self.product.pressure, q.PRESSURE), pressure_ratio=(ratio, _RATIO))
        for name, unit, default, kind in (
            ("efficiency", units.dimensionless, USUAL_EFFICIENCY, q.EFFICIENCY),
            ("cooler_T", units.K, 313.15, q.TEMPERATURE),
            ("cooler_pressure_drop", units.Pa, 0.0, PRESSURE_DROP),
        ):
            self.choose(1, {name: default}, **{name: (self.add_variable(name, unit), kind)})
        for name in ("power", "duty"):
            self.add_variable(name, units.W)
        for name in ("stages", "stage_ratio"):
            self.add_variable(name, units.dimensionless, start=1.0)
        for name, unit in _RESULTS.items():
            self.add_variable(f"stage_{name}", unit, numbers)
        # Marks how many stages work. They are the last ones; each spare one repeats the first.
        self.add_switch("_uses", self._counts)

    def reachable_components(self, carried: Carried) -> dict[StreamData, frozenset[str]]:
        fluids = carried[self.feed].intersection(fluid.name for fluid in self.package.fluids)
        return super().reachable_components(carried) | {
            s.gas: fluids for s in self.train if s.is_cooled
        }

    def write_equations(self) -> None:
        feed, drain, uses, size = self.feed, self.drain, self._uses, len(self.train)
        works = [sum(uses[n] for n in self._counts if n >= size - k) for k in range(size)]
        results = [self.train[0].write([(1, feed)])]
        for before, stage, weight in zip(self.train, self.train[1:], works, strict=False):
            results.append(stage.write([(weight, before.gas), (1 - weight, feed)]))
        reported = [(self.stages, sum(n * uses[n] for n in self._counts))]
        for name, unit in _RESULTS.items():
            for k, entry in self.component(f"stage_{name}").items():
                terms = (uses[n] * results[k - n - 1][name] for n in self._counts if n >= k)
                reported.append((entry, sum(terms, 0 * unit)))
        reported.append((self.power, sum(self.stage_power.values())))
        reported.append((self.duty, sum(self.stage_duty.values())))
        self.keep(_reported=reported)
        self.equation("result", {v.local_name: v == formula for v, formula in reported})
        self.equation("ratio", self.product.pressure == self.pressure_ratio * feed.pressure)
        drums = [(w, s.liquid) for w, s in zip(works, self.train, strict=True) if s.is_cooled]
        flows = {j: sum(w * s.flow_mol_comp[j] for w, s in drums) for j in drain.carried}
        self.equation("drain_flow", {j: drain.flow_mol_comp[j] == f for j, f in flows.items()})
        self.equation("drain_energy", drain.flow_enth == sum(w * s.flow_enth for w, s in drums))
        P = feed.pressure * self.stage_ratio - self.cooler_pressure_drop
        self.equation("drain_pressure", drain.pressure == P)

    def start(self) -> None:
        feed = self.feed.read()
        P = self.P.value if self.P.fixed else feed.P * self.pressure_ratio.value
        count = self._count_for(P)
        for n, switch in self._uses.items():
            switch.value = float(n == count)
        guess(self.pressure_ratio, P / feed.P)
        guess(self.stage_ratio, self._ratio_for(P, count))
        gas, working = feed, self.train[-count:]
        for stage in self.train:
            gas = stage.start(gas if stage in working[1:] else feed)
        liquids = [stage.liquid.read() for stage in working if stage.is_cooled]
        self.drain.start(
            sum((liquid.flows for liquid in liquids), 0 * feed.flows),
            near=max(liquids, key=lambda liquid: liquid.flow, default=feed),
            P=feed.P * self.stage_ratio.value - self.cooler_pressure_drop.value,
            H=sum(liquid.H for liquid in liquids),
        )
        for variable, formula in self._reported:
            guess(variable, value(formula))

    def switches_hold(self) -> bool:
        return bool(self._uses[self._count_for(self.P.value)].value)

    def fault(self) -> str | None:
        feed, ratio = self.feed, self.stage_ratio.value
        if feed.flow_mol.value == 0:
            return None
        if liquid_share(feed) > MOST_WRONG_PHASE:
            return (
                f"a compressor needs a gas, but its feed is liquid ({describe_state(feed)}). Take "
                "the liquid out in a flash drum, or use a pump."
            )
        if self.pressure_ratio.value < 1 - 1e-9:
            return (
                f"the pressure would fall, from {feed.pressure.value / 1e5:.5g} to "
                f"{self.P.value / 1e5:.5g} bar. Ask for a higher one, or use a valve."
            )
        if self._max_ratio and ratio > self._max_ratio * (1 + 1e-9):
            return (
                f"{len(self.train)} stages need a ratio of {ratio:.4g} each, above max_ratio. "
                "Raise max_stages or max_ratio."
            )
        for number, stage in enumerate(self.train[-round(self.stages.value) :], 1):
            if stage.is_cooled and stage.cooled.vapor_frac.value < TRACE:
                return (
                    f"all of the gas condenses after stage {number} "
                    f"({describe_state(stage.cooled)}). Raise cooler_T, or pump it from there."
                )
        return None

    def cautions(self) -> list[str]:
        if liquid_share(self.feed) <= TRACE:
            return []
        return [f"its feed is wet ({describe_state(self.feed)}). Put a flash drum before it."]

    def heat_duties(self) -> list[HeatDuty]:
        duties = []
        for k, stage in enumerate(self.train, 1):
            if stage.is_cooled:
                # With max_ratio, which streams are those of stage k depends on the solve.
                streams = (stage.discharge, stage.cooled) if self.config.stages else ()
                heat, hot = self.stage_duty[k], self.stage_T[k]
                duties.append(HeatDuty(self, f"cooler {k}", heat, hot, self.cooler_T, *streams))
        return duties

    def _count_for(self, P: float) -> int:
        for count in self._counts[:-1]:
            if self._delivered(self._max_ratio * (1 + 1e-10), count) >= P:
                return int(count)
        return int(self._counts[-1])

    def _ratio_for(self, P: float, count: int) -> float:
        before, drop = self.feed.pressure.value, self.cooler_pressure_drop.value
        if P < before:
            return float((P / before) ** (1 / count))
        return float(brentq(lambda r: self._delivered(r, count) - P, 1, 1 + (P + drop) / before))

    def _delivered(self, ratio: float, count: int) -> Any:
        P, drop = self.feed.pressure.value, self.cooler_pressure_drop.value
        for stage in self.train[-count:]:
            P = P * ratio - drop * stage.is_cooled
        return P
