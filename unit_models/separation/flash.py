"""A drum in which vapour and liquid reach equilibrium and part."""

from collections.abc import Sequence

import numpy as np

from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Carried
from tearstream.unit_models.shared.single_stream import T_DUTY_OR_VAPOR_FRACTION, SingleStreamUnit


class Flash(SingleStreamUnit):
    """Ports `inlet`, `vap_outlet` and `liq_outlet`. Solids leave with the liquid.

    Give two of `T`, `P`, `duty` and `vapor_fraction`; `pressure_drop` can stand for `P`.
    """

    INLETS = ("inlet",)
    OUTLETS: Sequence[str] = ("vap_outlet", "liq_outlet")
    SPECIFICATIONS = {**T_DUTY_OR_VAPOR_FRACTION, "P": "Pa", "pressure_drop": "Pa"}
    SYMBOL = "drum"
    ROLE = "auxiliary"
    cost_method = "flash"

    def declare(self) -> None:
        self.add_inlet_and_product(port=False)
        self.keep(vapor=self.add_outlet("vap_outlet"), liquid=self.add_outlet("liq_outlet"))
        self.vapor.follows(self.product, "Vap")
        self.liquid.follows(self.product, "Liq")
        heat = self.heat_options()
        self.choose(2, T=heat.pop("T"), **self.pressure_options(), **heat)

    def check_specifications(self) -> None:
        super().check_specifications()
        self.refuse_together("P", "pressure_drop")

    def reachable_components(self, carried: Carried) -> dict[StreamData, frozenset[str]]:
        names = carried[self.feed]
        fluids = names.intersection(fluid.name for fluid in self.package.fluids)
        return {self.product: names, self.vapor: fluids, self.liquid: names}

    def write_equations(self) -> None:
        self.write_component_balances()
        self.write_energy_balance()
        self.write_pressure_drop()
        mixed = self.product
        fluid = mixed.mixture.fluid_names
        total = (
            sum(mixed.flow_mol_comp[j] for j in fluid) if mixed.mixture.solids else mixed.flow_mol
        )
        shares = {"Vap": mixed.vapor_frac * total, "Liq": (1 - mixed.vapor_frac) * total}
        for phase, outlet in (("Vap", self.vapor), ("Liq", self.liquid)):
            # Each phase by its own fractions, so that a trace is not a difference of large flows.
            flows = {j: shares[phase] * mixed.phase_terms(phase).x[j] for j in fluid}
            if phase == "Liq":
                flows |= {
                    solid.name: mixed.flow_mol_comp[solid.name] for solid in mixed.mixture.solids
                }
            split = {j: outlet.flow_mol_comp[j] == flows.get(j, 0.0) for j in outlet.carried}
            self.equation(f"phase_flow_{phase}", split)

    def run(self) -> None:
        mixed = self.start_product(self.feed.read())
        vapor_flows, state = np.zeros_like(mixed.flows), mixed.equilibrium
        positions = self.product.mixture.fluid_positions
        liquid_flows = mixed.flows.copy()
        if state is not None:
            total = mixed.flows[positions].sum()
            vapor_flows[positions] = total * state.vapor_fraction * state.y
            liquid_flows[positions] = total * (1 - state.vapor_fraction) * state.x
        for outlet, flows in ((self.vapor, vapor_flows), (self.liquid, liquid_flows)):
            outlet.load(self.product.phase_part(mixed, outlet.source_phase, flows))

    def verify(self) -> list[str]:
        return self.pressure_rise_warning()
