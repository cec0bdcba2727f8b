"""What vessels that part two liquids share.

A package's state holds a vapour and one liquid. So `product` holds the vapour, the heavy liquid and
any solids, a second state holds the light liquid, and equal fugacities join the two.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.common.config import ConfigValue
from pyomo.environ import Var, exp, log, units

from tearstream.core.errors import SolveError
from tearstream.core.idaes.blocks import guess
from tearstream.core.model.material import Material
from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Carried, Unit
from tearstream.properties.flash.model import PhaseModel
from tearstream.properties.flash.three_phase import Multiphase, Part
from tearstream.unit_models.separation.layers import Layers, Sorter
from tearstream.unit_models.shared.single_stream import SingleStreamUnit

#: J/mol: less than a kelvin's worth.
_SLIGHT_HEAT = 50.0


class Settler(SingleStreamUnit):
    """A subclass adds `feed` and `product`, and then calls `add_light_liquid`."""

    CONFIG = Unit.CONFIG()
    CONFIG.declare("heavy", ConfigValue(None, str, "The component that marks the heavy liquid."))

    def add_light_liquid(self) -> None:
        if self.config.heavy is not None:
            self.package.position(self.config.heavy, f"{self.tag}: heavy")
        self.keep(upper=self.add_inner_stream("upper"), light=self.add_outlet("light_outlet"))
        self.light.follows(self.upper, "Liq")
        #: The light liquid's share of the fluid: solved for if `_is_divided`, and else given.
        self.add_variable("_light_share", units.dimensionless)
        self.add_switch("_is_divided")
        self.add_switch("_given_share")

    def settler_options(self) -> None:
        heat = self.heat_options()
        self.choose(1, T=heat["T"], duty=heat["duty"])
        self.choose(1, {"pressure_drop": 0.0}, **self.pressure_options())

    def components_of_liquids(self, carried: Carried) -> dict[StreamData, frozenset[str]]:
        names = carried[self.feed]
        fluids = names.intersection(fluid.name for fluid in self.package.fluids)
        return {self.product: names, self.upper: fluids, self.light: fluids}

    def write_component_balances(self) -> None:
        lower, upper, feed = self.product, self.upper, self.feed.flow_mol_comp
        share, divided = self._light_share, self._is_divided
        ratio = {j: exp(ln_ratio) for j, ln_ratio in self._write_fugacities().items()}
        # Each side by its own share, so that a trace is not a difference of large flows.
        whole = {j: share + (1 - share) * ratio[j] for j in ratio}
        below = {j: feed[j] * (1 - share) * ratio[j] / whole[j] for j in ratio}
        above = {j: feed[j] * share / whole[j] for j in ratio}
        for name, stream, flows in (
            ("lower", lower, dict(feed.items()) | below),
            ("upper", upper, above),
            ("light", self.light, dict(upper.flow_mol_comp.items())),
        ):
            balance = {j: stream.flow_mol_comp[j] == flows.get(j, 0.0) for j in stream.carried}
            self.equation(f"{name}_flow", balance)
        excess = sum(feed[j] * (1 - ratio[j]) / whole[j] for j in ratio) / (units.mol / units.s)
        given = (1 - divided) * (share - self._given_share)
        self.equation("liquid_split", divided * excess + given == 0)
        self.equation("same_temperature", upper.temperature == lower.temperature)
        self.equation("same_pressure", upper.pressure == lower.pressure)

    def write_energy_balance(self) -> None:
        leaving = self.product.flow_enth + self.upper.flow_enth
        self.equation("energy_balance", leaving == self.feed.flow_enth + self.duty)

    def start_product(self, feed: Material, flows: Any = None) -> Material:
        """Start both states and the light outlet, and return `product`'s."""
        whole = super().start_product(feed)
        T, layers = whole.T, Layers(None, None, None)
        if self._can_divide(whole.flows) and not self.product.trouble:
            try:
                T, parts = self._find_phases(whole)
                layers = self._sorter(T, whole.P).sort(parts)
            except SolveError as error:
                T = whole.T
                self.limit(str(error))
        lower, upper = self._divide(whole, T, layers)
        self.product.load(lower)
        self.upper.load(upper)
        self.light.load(replace(upper, vapor_fraction=0.0))
        guess(self.duty, lower.H + upper.H - feed.H)
        return lower

    def switches_hold(self) -> bool:
        lower, upper = self.product, self.upper
        share, divided = self._light_share.value, self._is_divided.value
        if not self._can_divide(self.feed.read().flows):
            return not divided
        if divided and not 0 < share < 1:
            return False
        T, P = lower.temperature.value, lower.pressure.value
        phases, sides = Multiphase(lower.mixture.model, P), []
        for stream, part, is_there in (
            (lower, 1 - share, divided or not self._given_share.value),
            (upper, share, divided or self._given_share.value),
        ):
            state: Any = stream.check_phases() if is_there else True
            if state is None or (state is True and is_there):
                return False
            sides.append([] if state is True else phases.parts(state, part))
        below, above = sides
        parts = sorted([*below, *above], key=lambda part: part.traits.packing)
        if any(a.is_like(b) for a in above for b in below) or not phases.are_stable(parts, T):
            return False
        try:
            return self._sorter(T, P).sort(parts).light is next(iter(above), None)
        except SolveError:
            return False

    def cautions(self) -> list[str]:
        notes, feed = self.pressure_rise_warning(), self.feed.read()
        if self.T.fixed or not (self._is_divided.value and self._can_divide(feed.flows)):
            return notes
        mixture = self.product.mixture
        fluid, phases = feed.flows[mixture.fluid_positions], Multiphase(mixture.model, feed.P)
        assumed = mixture.model.flash(fluid, T=feed.T, P=feed.P)
        heat = assumed.h - phases.enthalpy(phases.at_temperature(fluid, feed.T), feed.T)
        if abs(heat) > _SLIGHT_HEAT:
            notes.append(
                f"its feed is modelled with one liquid, and {heat * fluid.sum() / 1e3:.3g} kW is "
                "released as two form. If a temperature was specified upstream, that heat is not "
                "real: specify T here in place of duty."
            )
        return notes

    def _write_fugacities(self) -> dict[str, Any]:
        """For each fluid, ln of its fraction in `product` over that in the light liquid."""
        lower, mixture, block = self.product, self.product.mixture, self.equations
        if not isinstance(mixture.model, PhaseModel):
            return {}
        block.ln_ratio = Var(mixture.fluid_names, initialize=0.0)
        light, vapor = self.upper.phase_terms("Liq").ln_phi, lower.vapor_frac

        def uptake(phase: str, j: str) -> Any:
            return exp(self._is_divided * (light[j] - lower.phase_terms(phase).ln_phi[j]))

        self.equation(
            "equal_fugacity",
            {
                j: ln_ratio == log((1 - vapor) * uptake("Liq", j) + vapor * uptake("Vap", j))
                for j, ln_ratio in block.ln_ratio.items()
            },
        )
        return dict(block.ln_ratio.items())

    def _can_divide(self, flows: Any) -> bool:
        """The steam tables have no second liquid, so water leaves as the heavy one."""
        mixture = self.product.mixture
        return isinstance(mixture.model, PhaseModel) and flows[mixture.fluid_positions].sum() > 0

    def _sorter(self, T: float, P: float) -> Sorter:
        return Sorter(self.product.mixture.model, T, P, self.config.heavy)

    def _find_phases(self, whole: Material) -> tuple[float, list[Part]]:
        """From the state that allows one liquid."""
        mixture, state = self.product.mixture, whole.equilibrium
        phases = Multiphase(mixture.model, whole.P)
        if self.T.fixed:
            return whole.T, phases.at_temperature(state.z, whole.T)
        if phases.are_stable(parts := phases.parts(state), whole.T):
            return whole.T, parts
        fluid = whole.flows[mixture.fluid_positions].sum()
        solids = list(zip(mixture.solids, whole.flows[mixture.solid_positions], strict=True))

        def wanted(T: float) -> float:
            return float(whole.H - sum(flow * solid.enthalpy(T) for solid, flow in solids)) / fluid

        return phases.at_enthalpy(state.z, wanted, whole.T)

    def _divide(self, whole: Material, T: float, layers: Layers) -> tuple[Material, Material]:
        """The two states. Sets the variables and switches that join them."""
        below = [part for part in (layers.vapor, layers.heavy) if part]
        light, mixture = layers.light, self.product.mixture
        self._is_divided.value = float(bool(light and below))
        self._given_share.value = float(bool(light and not below))
        guess(self._light_share, light.share if light else 0.0)
        ratios: Any = np.ones(len(mixture.fluids))
        if light and below:
            uptakes = [part.share * np.exp(light.ln_phi - part.ln_phi) for part in below]
            ratios = sum(uptakes) / sum(part.share for part in below)
        if self.equations.component("ln_ratio") is not None:
            for variable, ratio in zip(self.equations.ln_ratio.values(), ratios, strict=True):
                guess(variable, np.log(ratio))
        nothing, solids = 0 * whole.flows, whole.flows.copy()
        solids[mixture.fluid_positions] = 0.0
        upper = self._material(self.upper, nothing, [light] if light else [], whole, T)
        if not (light or below):
            return whole, upper
        return self._material(self.product, solids, below, whole, T), upper

    def _material(
        self, stream: Any, solids: Any, parts: list[Part], whole: Material, T: float
    ) -> Material:
        if not parts:
            return stream.flash(solids, T=T, P=whole.P)
        mixture, flows = stream.mixture, solids.copy()
        fluid = whole.flows[mixture.fluid_positions].sum()
        flows[mixture.fluid_positions] = fluid * sum(part.share * part.x for part in parts)
        state = Multiphase(mixture.model, whole.P).state(parts, T)
        as_one = replace(whole, T=T, equilibrium=replace(state, two_phase=False))
        mixed = mixture.part(as_one, flows, is_vapor=False)
        return replace(mixed, vapor_fraction=state.vapor_fraction, equilibrium=state)
