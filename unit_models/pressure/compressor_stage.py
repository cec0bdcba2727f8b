"""One stage of a multistage compressor, with its cooler and its knock-out drum."""

from typing import Any

from pyomo.environ import units

from tearstream.core.model.material import Material
from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Unit

#: Streams, each with the weight (0 or 1) of its part in a stage's suction.
Suction = list[tuple[Any, StreamData]]


class Stage:
    """The last stage's `gas` is the unit's outlet."""

    def __init__(self, unit: Unit, number: int, *, cooled: bool, last: bool) -> None:
        self.unit, self.name, self.is_cooled = unit, f"stage_{number}", cooled

        def inner(part: str) -> StreamData:
            return unit.add_inner_stream(f"{self.name}_{part}")

        self.ideal = inner("isentropic")
        self.gas = self.discharge = self.cooled = unit.add_outlet() if last else inner("gas")
        if cooled:
            self.discharge, self.cooled, self.liquid = map(inner, ("hot", "cooled", "liquid"))
            self.gas.follows(self.cooled, "Vap")
            self.liquid.follows(self.cooled, "Liq")

    def write(self, suction: Suction) -> dict[str, Any]:
        """Add the equations, and return expressions for the stage's results."""
        unit, ideal, hot, cooled = self.unit, self.ideal, self.discharge, self.cooled
        P = unit.stage_ratio * sum(weight * s.pressure for weight, s in suction)
        H = sum(weight * s.flow_enth for weight, s in suction)
        S = sum(weight * s.flow_mol * s.entr_mol for weight, s in suction)
        flows = {j: sum(w * s.flow_mol_comp[j] for w, s in suction) for j in hot.carried}
        equations = {
            "flow": {j: hot.flow_mol_comp[j] == flow for j, flow in flows.items()},
            "pressure": hot.pressure == P,
            "isentropic_flow": {j: ideal.flow_mol_comp[j] == hot.flow_mol_comp[j] for j in flows},
            "isentropic_pressure": ideal.pressure == hot.pressure,
            "entropy": ideal.flow_mol * ideal.entr_mol == S,
            "work": (hot.flow_enth - H) * unit.efficiency == ideal.flow_enth - H,
        }
        for name, equation in (equations | (self._cooling() if self.is_cooled else {})).items():
            unit.equation(f"{self.name}_{name}", equation)
        return {
            "power": hot.flow_enth - H,
            "duty": cooled.flow_enth - hot.flow_enth if self.is_cooled else 0 * units.W,
            "T": hot.temperature,
            "P": hot.pressure,
            "condensate": self.liquid.flow_mol if self.is_cooled else 0 * units.mol / units.s,
        }

    def start(self, suction: Material) -> Material:
        """Start every stream, and return the gas that leaves."""
        unit, flows = self.unit, suction.flows
        P = suction.P * unit.stage_ratio.value
        ideal = self.ideal.start(flows, near=suction, P=P, S=suction.S)
        H = suction.H + (ideal.H - suction.H) / unit.efficiency.value
        hot = self.discharge.start(flows, near=ideal, P=P, H=H)
        if not self.is_cooled:
            return hot
        T, P = min(unit.cooler_T.value, hot.T), P - unit.cooler_pressure_drop.value
        cooled = self.cooled.start(flows, near=hot, T=T, P=P)
        self.liquid.load(self.cooled.phase_part(cooled, "Liq"))
        self.gas.load(self.cooled.phase_part(cooled, "Vap"))
        return self.gas.read()

    def _cooling(self) -> dict[str, Any]:
        hot, cooled, T = self.discharge, self.cooled, self.unit.cooler_T
        whole = cooled.flow_mol_comp
        equations = {
            "cooled_flow": {j: whole[j] == hot.flow_mol_comp[j] for j in cooled.carried},
            "cooled_pressure": cooled.pressure == hot.pressure - self.unit.cooler_pressure_drop,
            # The lower of the two, since a cooler cannot heat.
            "cooling": 2 * cooled.temperature == T + hot.temperature - abs(T - hot.temperature),
        }
        for phase, part in (("Vap", self.gas), ("Liq", self.liquid)):
            flows = cooled.part_flows(phase)
            equations[f"flow_{phase}"] = {
                j: part.flow_mol_comp[j] == flows.get(j, 0.0) for j in part.carried
            }
        return equations
