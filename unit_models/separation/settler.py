"""What vessels that part two liquids share. The heavy liquid is the first of `product`'s two."""

from dataclasses import replace

from pyomo.common.config import ConfigValue

from tearstream.core.model.unit import Unit
from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.unit_models.separation.drum import Drum
from tearstream.unit_models.separation.layers import Layers, Sorter


class Settler(Drum):
    """A subclass calls `add_settler` with its outlets."""

    CONFIG = Unit.CONFIG()
    CONFIG.declare("heavy", ConfigValue(None, str, "The component that marks the heavy liquid."))

    def add_settler(self, **parts: str) -> None:
        if self.config.heavy is not None:
            self.package.position(self.config.heavy, f"{self.tag}: heavy")
        self.add_drum(**parts)
        self.product.least_liquids = 2
        heat = self.heat_options()
        self.choose(1, T=heat["T"], duty=heat["duty"])
        self.choose(1, {"pressure_drop": 0.0}, **self.pressure_options())

    def start_outlets(self) -> None:
        mixed = self.start_product(self.feed.read())
        layers, state = Layers(None, None), mixed.equilibrium
        if self.has_fluid():
            if len(state.liquids) > 2:
                self.limit(
                    f"{len(state.liquids)} liquids would form at {state.T:.5g} K, and it can part "
                    "only two. Check the interaction parameters, or change the temperature."
                )
                model = self.product.mixture.model.with_one_liquid
                state = model.flash(state.z, T=state.T, P=state.P)
            layers = self._layers(state)
            vapor = [phase for phase in state.phases if phase.is_vapor]
            state = replace(state, phases=(*vapor, *filter(None, layers)))
            mixed = replace(mixed, equilibrium=state, vapor_fraction=state.vapor_fraction)
            self.product.load(mixed)
        flows = {}
        if layers.light and not layers.heavy:
            self.product.phase_set.make_all_light()
            rest = self.product.phase_part(mixed, "Vap").flows
            solids = mixed.flows.copy()
            solids[self.product.mixture.fluid_positions] = 0.0
            flows = {"Heavy": solids, "NotLight": solids + rest}
        elif not layers.light:
            flows = {"Light": 0 * mixed.flows}
        self.load_parts(mixed, flows)

    def switches_hold(self) -> bool:
        if not self.has_fluid():
            return True
        state = self.product.solved_phases()
        if len(state.liquids) > 2:
            return False
        heavy, light = self._layers(state)
        if heavy and light:
            return heavy is state.liquids[0]
        return bool(light) == self.product.phase_set.is_all_light

    def has_fluid(self) -> bool:
        return bool(self.feed.read().flows[self.product.mixture.fluid_positions].any())

    def _layers(self, state: Equilibrium) -> Layers:
        return Sorter(self.product.mixture.model, state, self.config.heavy).sort()
