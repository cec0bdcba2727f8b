"""A column of equilibrium stages."""

from collections.abc import Callable, Mapping
from typing import Any

from pyomo.environ import units

from tearstream.core import quantities as q
from tearstream.core.errors import InputError
from tearstream.core.model.heat_duty import HeatDuty
from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Carried, Unit
from tearstream.unit_models.column import options
from tearstream.unit_models.column.start import Start
from tearstream.unit_models.column.targets import Targets
from tearstream.unit_models.shared.single_stream import PRESSURE_DROP

_MOL_S = units.mol / units.s


class Column(Unit):
    """Distillation, absorption or stripping on equilibrium stages.

    Options: `stages`, counted from 1 at the top, with any condenser and reboiler; `feed_stages`,
    one number for the port `inlet`, or a list for `inlet_1`...; `condenser`, "total" (default),
    "partial" or None; `reboiler` (True); `liquid_draws` and `vapor_draws`, lists of stages that
    give ports such as `liquid_draw_4`. The other outlets are `distillate` and `bottoms`.

    Give `P`, at the top. The pressure rises by `condenser_pressure_drop` (0) to stage 2, and from
    there evenly by `pressure_drop` (0). `stage_duties`, as {4: "-50 kW"}, heats or cools stages.

    Give one more specification for a condenser and one for a reboiler, from: `reflux_ratio`,
    `boilup_ratio`, `condenser_duty` (negative), `reboiler_duty`, `condenser_T`, `reboiler_T`, and
    `distillate_` or `bottoms_` followed by `flow_mol`, `flow_mass`, `purity`, `mass_purity` or
    `recovery`. The last three are tables, as {"benzene": 0.99}. Give each side draw a rate, as
    `liquid_draw_4_flow_mol` or `..._flow_mass`, or its `..._fraction` of that phase.

    Results: all rates, ratios and duties; `duty`, the sum of the duties; and by stage `T`,
    `pressure`, the flows `L` and `V` that pass on, and the mole fractions `x` and `y`.

    It refuses solids, a dry stage, and specifications that no profile meets.
    """

    CONFIG = options.CONFIG
    INLETS = ("inlet", "inlet_<n>")
    OUTLETS = ("distillate", "bottoms", "liquid_draw_<n>", "vapor_draw_<n>")
    SPECIFICATIONS = {
        "P": "Pa",
        "pressure_drop": ("Pa", 0.0),
        "condenser_pressure_drop": ("Pa", 0.0),
        "stage_duties[stage]": "W",
        "reflux_ratio": "",
        "boilup_ratio": "",
        "condenser_duty": "W",
        "reboiler_duty": "W",
        "condenser_T": "K",
        "reboiler_T": "K",
        "distillate_flow_mol": "mol/s",
        "distillate_flow_mass": "kg/s",
        "distillate_purity[component]": "",
        "distillate_mass_purity[component]": "",
        "distillate_recovery[component]": "",
        "bottoms_flow_mol": "mol/s",
        "bottoms_flow_mass": "kg/s",
        "bottoms_purity[component]": "",
        "bottoms_mass_purity[component]": "",
        "bottoms_recovery[component]": "",
        "liquid_draw_<n>_flow_mol": "mol/s",
        "liquid_draw_<n>_flow_mass": "kg/s",
        "liquid_draw_<n>_fraction": "",
        "vapor_draw_<n>_flow_mol": "mol/s",
        "vapor_draw_<n>_flow_mass": "kg/s",
        "vapor_draw_<n>_fraction": "",
    }
    RESULTS = {
        "duty": "W",
        "T[stage]": "K",
        "pressure[stage]": "Pa",
        "L[stage]": "mol/s",
        "V[stage]": "mol/s",
        "x[stage][component]": "",
        "y[stage][component]": "",
    }
    SYMBOL = "column"
    ROLE = "step"
    cost_method = "column"
    REACH_VARIES = True

    def declare(self) -> None:
        shape, feeds = options.read_shape(self.tag, self.config), self.config.feed_stages
        numbers = range(1, shape.stages + 1)
        for k in range(1, len(feeds) + 1):
            self.add_inlet(f"inlet_{k}" if len(feeds) > 1 else "inlet")
        trays = [self.add_inner_stream(f"stage_{n}") for n in numbers]
        self.keep(shape=shape, trays=trays)
        is_total = shape.condenser == "total"
        if is_total:
            trays[0].vapor_frac.fix(0.0)
        ends = [("distillate", 0, not is_total), ("bottoms", -1, False)]
        for name, stage, is_vapor in (*ends, *shape.draws):
            self.add_outlet(name).follows(trays[stage], "Vap" if is_vapor else "Liq")
        self.keep(targets=Targets(self, shape), _start=Start(self))
        self.choose(1, P=(trays[0].pressure, q.PRESSURE))
        for name in ("pressure_drop", "condenser_pressure_drop")[: 1 + bool(shape.condenser)]:
            self.choose(
                1, {name: 0.0}, **{name: (self.add_variable(name, units.Pa), PRESSURE_DROP)}
            )
        self.add_variable("duty", units.W)
        self.add_variable("stage_duties", units.W, numbers[shape.adiabatic]).fix(0.0)
        self._specifications.kinds.update({id(v): q.POWER for v in self.stage_duties.values()})
        self.add_table("stage_duties", self._parse_duties)
        for name, unit in (("T", units.K), ("pressure", units.Pa), ("L", _MOL_S), ("V", _MOL_S)):
            self.add_variable(name, unit, numbers)
        entries = [(n, fluid.name) for n in numbers for fluid in self.package.fluids]
        for name in ("x", "y"):
            self.add_variable(name, units.dimensionless, entries)

    def check_specifications(self) -> None:
        self.targets.check()
        super().check_specifications()

    def reachable_components(self, carried: Carried) -> dict[StreamData, frozenset[str]]:
        fluids = [fluid.name for fluid in self.package.fluids]
        # A specification needs its component's equations, even while none of it is fed.
        named = {name for _, _, name in self.targets.given() if name}
        reached = super().reachable_components(carried).items()
        return {stream: names.intersection(fluids) | named for stream, names in reached}

    def pressures(self, read: Callable[[Any], Any] = lambda variable: variable) -> list[Any]:
        """By stage, as expressions or, with `read`, as numbers."""
        top, first, count = read(self.P), int(bool(self.shape.condenser)), self.shape.stages
        below = top + read(self.condenser_pressure_drop) if first else top
        gaps = count - 1 - first
        shares = [(j - first) / gaps if gaps else 1.0 for j in range(1, count)]
        return [top, *(below + share * read(self.pressure_drop) for share in shares)]

    def duties(self) -> dict[int, Any]:
        """By stage number."""
        ends = {1: "condenser_duty", self.shape.stages: "reboiler_duty"}
        exchangers = {n: v for n, name in ends.items() if (v := self.component(name)) is not None}
        return {**dict(self.stage_duties.items()), **exchangers}

    def write_equations(self) -> None:
        stages = dict(enumerate(self.trays, 1))
        self.equation("temperature", {n: self.T[n] == s.temperature for n, s in stages.items()})
        self.equation("pressure", {n: self.pressure[n] == s.pressure for n, s in stages.items()})
        below = list(enumerate(self.pressures(), 1))[1:]
        self.equation("pressure_profile", {n: self.pressure[n] == P for n, P in below})
        for phase, passing, fractions in (("Liq", self.L, self.x), ("Vap", self.V, self.y)):
            self._write_phase(phase, passing, fractions)
        self._write_balances()
        self.equation("net_duty", self.duty == sum(self.duties().values()))
        self.targets.write_equations()

    def _write_phase(self, phase: str, passing: Any, fractions: Any) -> None:
        """How one phase of each stage divides between the next stage and the products."""
        end, last = ("bottoms", self.shape.stages) if phase == "Liq" else ("distillate", 1)
        division = {}
        composition: dict[Any, Any] = {}
        products: dict[Any, Any] = {}
        for n, stage in enumerate(self.trays, 1):
            x = stage.phase_terms(phase).x
            composition |= {(n, j): fractions[n, j] == x[j] for j in stage.carried}
            drawn = 0.0 * _MOL_S
            for name, outlet in self._outlets.items():
                if outlet.source is stage and outlet.source_phase == phase:
                    is_end = name == end and n == last
                    rate = passing[n] if is_end else self.component(f"{name}_flow_mol")
                    drawn = drawn if is_end else drawn + rate
                    products |= {(name, j): outlet.flow_mol_comp[j] == rate * x[j] for j in x}
            share = stage.vapor_frac if phase == "Vap" else 1 - stage.vapor_frac
            division[n] = passing[n] + drawn == share * stage.flow_mol
        self.equation(f"division_{phase}", division)
        self.equation(f"composition_{phase}", composition)
        self.equation(f"product_{phase}", products)

    def _write_balances(self) -> None:
        inlets, outlets, duties = self._inlets.values(), self._outlets.values(), self.duties()
        feeds = list(zip(self.config.feed_stages, inlets, strict=True))
        components, energy = {}, {}
        for n, stage in enumerate(self.trays, 1):
            fed = [feed for number, feed in feeds if number == n]
            arriving = [
                (flow[k], self.trays[k - 1].phase_terms(phase))
                for k, flow, phase in ((n - 1, self.L, "Liq"), (n + 1, self.V, "Vap"))
                if k in flow
            ]
            for j in stage.carried:
                inside = sum(flow * terms.x[j] for flow, terms in arriving)
                entering = inside + sum(feed.flow_mol_comp[j] for feed in fed)
                components[n, j] = stage.flow_mol_comp[j] == entering
            inside = sum(flow * terms.h for flow, terms in arriving) * units.J / units.mol
            energy[n] = stage.flow_enth == inside + sum(f.flow_enth for f in fed) + duties[n]
        # The whole column's balance stands for one stage's, so that round-off does not add up.
        for j in self.trays[0].carried:
            leaving, entering = (
                sum(s.flow_mol_comp[j] for s in side) for side in (outlets, inlets)
            )
            components[feeds[0][0], j] = leaving == entering
        self.equation("component_balance", components)
        self.equation("energy_balance", energy)

    def run(self) -> None:
        self._start.run()

    def reset(self) -> None:
        self._start.reset()

    def is_idle(self) -> bool:
        """Whether nothing flows or, in an absorber, there is no second feed to meet the first."""
        flowing = sum(stream.flow_mol.value > 0 for stream in self._inlets.values())
        is_absorber = not (self.shape.condenser or self.shape.reboiler)
        return bool(flowing == 0 or (is_absorber and flowing == 1 < len(self._inlets)))

    def solids_in_the_feed(self) -> list[str]:
        return [
            f"the solid {solid.name} is in {port}, and would block the stages. Take it out first."
            for port, stream in self._inlets.items()
            for solid in stream.mixture.solids
            if stream.flow_mol_comp[solid.name].value > 0
        ]

    def verify(self) -> list[str]:
        for fault in self.solids_in_the_feed():
            raise self.refusal(fault)
        if self.is_idle():
            flows = any(stream.flow_mol.value for stream in self._inlets.values())
            return ["only one feed flows, so it passes through unchanged."] * flows
        for n in self.T:
            if self.L[n].value <= 0 or (n > 1 and self.V[n].value <= 0):
                phase = "liquid" if self.L[n].value <= 0 else "vapour"
                raise self.refusal(
                    f"stage {n} has no {phase} to pass on. Raise the reflux and the boil-up, feed "
                    f"more {phase}, or take less from the side draws."
                )
        notes = [
            f"{port} is at {feed.pressure.value / 1e5:.4g} bar, below the "
            f"{self.pressure[n].value / 1e5:.4g} bar of stage {n}. Add a pump or a compressor."
            for n, (port, feed) in zip(self.config.feed_stages, self._inlets.items(), strict=True)
            if feed.flow_mol.value and feed.pressure.value < self.pressure[n].value * (1 - 1e-6)
        ]
        if self.shape.reboiler and self.reboiler_duty.value < 0:
            notes.append("the reboiler's duty is negative. Cool the feed, or raise the reflux.")
        return notes

    def heat_duties(self) -> list[HeatDuty]:
        T, shape, duties = self.T, self.shape, []
        for n, heat in sorted(self.duties().items()):
            if n == 1 and shape.condenser:
                duties.append(HeatDuty(self, "condenser", heat, T[min(2, shape.stages)], T[1]))
            elif n == shape.stages and shape.reboiler:
                duties.append(HeatDuty(self, "reboiler", heat, T[max(n - 1, 1)], T[n]))
            else:
                duties.append(HeatDuty(self, f"stage {n}", heat, T[n], T[n]))
        return duties

    def _parse_duties(self, typed: Any, where: str) -> Callable[[], None]:
        table = self.stage_duties
        typed = {} if typed is None else typed
        if not isinstance(typed, Mapping) or not all(stage in list(table) for stage in typed):
            raise InputError(
                f"{where} is {typed!r}. Write it like {{2: '-50 kW'}}, for stages other than the "
                "condenser and the reboiler."
            )
        duties = {n: q.to_si(duty, q.POWER, f"{where}[{n}]") for n, duty in typed.items()}

        def apply() -> None:
            for stage, variable in table.items():
                variable.fix(duties.get(stage, 0.0))

        return apply
