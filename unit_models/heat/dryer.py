"""Dries solids with a hot gas."""

from pyomo.environ import units

from tearstream.core import quantities as q
from tearstream.core.errors import SpecificationError
from tearstream.core.idaes.blocks import guess
from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Carried
from tearstream.unit_models.shared.checked import Checked
from tearstream.unit_models.shared.single_stream import P_OR_DROP, PRESSURE_DROP


class Dryer(Checked):
    """A direct dryer. Ports `solids_inlet`, `gas_inlet`, `solids_outlet` and `gas_outlet`.

    Give `moisture`, the product's mass fraction of water (wet basis); `solids_T`; and `gas_T` or
    `duty` (0). Both outlets are at the gas's pressure less `pressure_drop` (0), or at `P`. The
    product holds the feed's solids and that water. All else leaves with the gas.

    Result: `evaporated` (kg/s of water).

    To find the gas that an adiabatic dryer needs, give `gas_T`, and let a design specification
    bring `duty` to zero. That works from any start. A search for `gas_T` at zero duty must start
    with enough gas, since a saturated exhaust gets colder as its flow rises.

    Refused: a feed drier than `moisture`, a gas that leaves saturated, a product whose water would
    boil, and one that the gas is too cold to heat. Sorption is not modelled.
    """

    INLETS = ("solids_inlet", "gas_inlet")
    OUTLETS = ("solids_outlet", "gas_outlet")
    SPECIFICATIONS = {
        "moisture": "",
        "solids_T": "K",
        "gas_T": "K",
        "duty": ("W", 0.0),
        **P_OR_DROP,
    }
    RESULTS = {"evaporated": "kg/s"}
    SYMBOL = "dryer"
    ROLE = "step"
    cost_method = "dryer"

    def declare(self) -> None:
        self.keep(wet=self.add_inlet("solids_inlet"), gas=self.add_inlet("gas_inlet"))
        self.keep(dried=self.add_outlet("solids_outlet"), exhaust=self.add_outlet("gas_outlet"))
        waters = [c.name for c in self.package.fluids if dict(c.elements) == {"H": 2, "O": 1}]
        self._solids = [c.name for c in self.package.components if c.is_solid]
        if not waters or not self._solids:
            raise SpecificationError(
                f"{self.tag} needs water and a solid in its property package. Add "
                + ("a ts.Solid(...)." if waters else "'water'.")
            )
        self._water = waters[0]
        moisture = self.add_variable("moisture", units.dimensionless)
        self.choose(1, moisture=(moisture, q.MASS_FRACTION))
        self.choose(1, solids_T=(self.dried.temperature, q.TEMPERATURE))
        self.choose(
            1,
            {"duty": 0.0},
            gas_T=(self.exhaust.temperature, q.TEMPERATURE),
            duty=(self.add_variable("duty", units.W), q.POWER),
        )
        self.choose(
            1,
            {"pressure_drop": 0.0},
            P=(self.exhaust.pressure, q.PRESSURE),
            pressure_drop=(self.add_variable("pressure_drop", units.Pa), PRESSURE_DROP),
        )
        self.add_variable("evaporated", units.kg / units.s)

    def reachable_components(self, carried: Carried) -> dict[StreamData, frozenset[str]]:
        solids = carried[self.wet].intersection(self._solids)
        return {
            self.dried: solids | {self._water},
            self.exhaust: carried[self.gas] | (carried[self.wet] - solids) | {self._water},
        }

    def write_equations(self) -> None:
        wet, gas, dried, exhaust, water = self.wet, self.gas, self.dried, self.exhaust, self._water
        solids = [j for j in dried.carried if j != water]
        self.equation(
            "solids_flow", {j: dried.flow_mol_comp[j] == wet.flow_mol_comp[j] for j in solids}
        )
        mass = sum(dried.flow_mass_comp[j] for j in dried.carried)
        self.equation("water_kept", dried.flow_mass_comp[water] == self.moisture * mass)
        lost = wet.flow_mass_comp[water] - dried.flow_mass_comp[water]
        self.equation("evaporation", self.evaporated == lost)
        released = {
            j: wet.flow_mol_comp[j] - dried.flow_mol_comp[j]
            for j in exhaust.carried
            if j not in self._solids
        }
        flows = {
            j: exhaust.flow_mol_comp[j] == gas.flow_mol_comp[j] + released.get(j, 0.0)
            for j in exhaust.carried
        }
        self.equation("gas_flow", flows)
        entering = wet.flow_enth + gas.flow_enth + self.duty
        self.equation("energy_balance", dried.flow_enth + exhaust.flow_enth == entering)
        self.equation("pressure_loss", exhaust.pressure == gas.pressure - self.pressure_drop)
        self.equation("one_pressure", dried.pressure == exhaust.pressure)

    def start(self) -> None:
        wet, gas, package = self.wet.read(), self.gas.read(), self.package
        water, moisture = package.position(self._water, self.tag), self.moisture.value
        kept = wet.flows * [component.is_solid for component in package.components]
        solids, molar_mass = kept @ package.molar_masses, package.molar_masses[water]
        kept[water] = wet.flows[water]
        if moisture < 1:
            kept[water] = min(solids * moisture / (1 - moisture) / molar_mass, kept[water])
        guess(self.evaporated, (wet.flows[water] - kept[water]) * molar_mass)
        P = self.P.value if self.P.fixed else gas.P - self.pressure_drop.value
        dried = self.dried.start(kept, near=wet, P=P)
        rest = wet.H + gas.H - dried.H
        flows = gas.flows + (wet.flows - kept)
        exhaust = self.exhaust.start(flows, near=gas, P=P, H=rest + self.duty.value)
        guess(self.duty, exhaust.H - rest)

    def fault(self) -> str | None:
        wet, dried, exhaust, water = self.wet, self.dried, self.exhaust, self._water
        solids = sum(wet.flow_mol_comp[j].value for j in self._solids)  # one mole to the kilogram
        fed = wet.flow_mol_comp[water].value * self.package.component_named(water).molar_mass
        if solids and fed / (fed + solids) < self.moisture.value - 1e-10:
            return (
                f"its feed holds {100 * fed / (fed + solids):.4g} % of water, and so is already "
                f"drier than the {100 * self.moisture.value:.4g} % asked. Lower moisture."
            )
        T = dried.temperature.value
        if dried.flow_mol_comp[water].value and dried.vapor_frac.value > 0.5:
            return (
                f"the water in its product would boil at {T - 273.15:.1f} degC and "
                f"{dried.pressure.value / 1e5:.4g} bar. Lower solids_T."
            )
        if not wet.flow_mol.value:
            return None
        has_fluid = any(exhaust.flow_mol_comp[j].value for j in exhaust.mixture.fluid_names)
        if has_fluid and exhaust.vapor_frac.value < 1 - 1e-9:
            return (
                f"too little gas or heat to carry off {self.evaporated.value * 3600:.5g} kg/h of "
                "water: the gas would leave saturated. Give it more gas, or hotter gas."
            )
        hottest = max(self.gas.temperature.value, wet.temperature.value)
        if solids and hottest + 1e-6 < T and self.duty.value <= 0:
            return (
                f"nothing that enters is above {hottest - 273.15:.1f} degC, so the solids cannot "
                f"reach {T - 273.15:.1f} degC. Lower solids_T, or use hotter gas."
            )
        return None

    def cautions(self) -> list[str]:
        gas, solids = self.exhaust.temperature.value, self.dried.temperature.value
        flowing = self.dried.flow_mol.value and self.exhaust.flow_mol.value
        if not flowing or gas >= solids - 1e-6:
            return []
        return [
            f"the gas leaves {solids - gas:.3g} K colder than the solids, which only a "
            "counter-current dryer can do."
        ]
