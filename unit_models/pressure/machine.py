"""What pumps, compressors and turbines share."""

from typing import Any

from pyomo.environ import units

from tearstream.core import quantities as q
from tearstream.core.idaes.blocks import guess
from tearstream.core.model.material import Material
from tearstream.core.model.state import StreamData
from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.unit_models.shared.checked import Checked
from tearstream.unit_models.shared.single_stream import SingleStreamUnit

USUAL_EFFICIENCY = 0.72
#: The mole fraction of the wrong phase that a machine takes with a warning; more is refused.
MOST_WRONG_PHASE = 0.1
#: Less than this of the wrong phase is a saturated feed.
TRACE = 1e-6
#: Above its critical pressure, a fluid is dense from this share of its critical temperature until
#: its volume is this multiple of R Tc / Pc, which is about one and a half times the critical one.
_DENSE_FROM_T, _DENSE_TO_VOLUME = 0.85, 0.45


class PressureRaiser(SingleStreamUnit, Checked):
    """A machine whose `power` is its ideal work over its `efficiency`. All enters the stream."""

    INLETS = ("inlet",)
    OUTLETS = ("outlet",)
    SPECIFICATIONS = {
        "P": "Pa",
        "pressure_rise": "Pa",
        "efficiency": ("", USUAL_EFFICIENCY),
        "power": "W",
    }

    def add_machine(self, **pressure_options: tuple[Any, q.Kind]) -> None:
        rise = self.add_variable("pressure_rise", units.Pa)
        self.choose(
            1,
            P=(self.product.pressure, q.PRESSURE),
            pressure_rise=(rise, q.PRESSURE_DIFFERENCE.non_negative()),
            **pressure_options,
        )
        efficiency = self.add_variable("efficiency", units.dimensionless, start=USUAL_EFFICIENCY)
        self.choose(
            1,
            {"efficiency": USUAL_EFFICIENCY},
            efficiency=(efficiency, q.EFFICIENCY),
            power=(self.add_variable("power", units.W), q.POWER.positive()),
        )

    def write_machine(self, ideal_work: Any) -> None:
        self.write_component_balances()
        self.write_energy_balance()
        self.equation("head", self.product.pressure == self.feed.pressure + self.pressure_rise)
        self.equation("work", self.power * self.efficiency == ideal_work)

    def start_machine(self, feed: Material, P: float, ideal_work: float) -> None:
        guess(self.pressure_rise, P - feed.P)
        if self.power.fixed:
            guess(self.efficiency, ideal_work / self.power.value)
        else:
            guess(self.power, ideal_work / self.efficiency.value)
        self.product.start(feed.flows, near=feed, P=P, H=feed.H + self.power.value)

    def outlet_pressure(self, feed: Material) -> float:
        return float(self.P.value if self.P.fixed else feed.P + self.pressure_rise.value)

    def fault(self) -> str | None:
        before, after = self.feed.pressure.value, self.product.pressure.value
        if self.feed.flow_mol.value == 0:
            return None
        if after < before * (1 - 1e-9):
            return (
                f"the pressure would fall, from {before / 1e5:.5g} to {after / 1e5:.5g} bar. Ask "
                "for a higher one, or use a valve or a turbine."
            )
        if self.efficiency.value > 1 + 1e-9:
            power = self.power.value / 1e3
            return (
                f"{power:.4g} kW cannot reach {after / 1e5:.5g} bar: even an ideal machine needs "
                f"{power * self.efficiency.value:.4g} kW. Raise the power, or lower the pressure."
            )
        return None


def is_dense_phase(stream: Any) -> bool:
    """Whether it is one phase that is both compressible and dense, which either machine takes."""
    mixture, P = stream.mixture, stream.pressure.value
    if P < 1e6 or mixture.solids or TRACE < stream.vapor_frac.value < 1 - TRACE:
        return False
    now = stream.read()
    if not now.flow > 0:
        return False
    z = now.flows[mixture.fluid_positions] / now.flow
    Tc, Pc = z @ [(fluid.Tc, fluid.Pc) for fluid in mixture.fluids]
    return bool(Pc < P and _DENSE_FROM_T * Tc < now.T and now.v < _DENSE_TO_VOLUME * R * Tc / Pc)


def liquid_share(stream: StreamData) -> float:
    """The mole fraction that a compressor would meet as drops."""
    share = 1 - stream.vapor_frac.value if stream.flow_mol.value else 0.0
    return 0.0 if share > TRACE and is_dense_phase(stream) else float(share)


def describe_state(stream: StreamData) -> str:
    return (
        f"{stream.temperature.value - 273.15:.1f} degC and {stream.pressure.value / 1e5:.4g} bar, "
        f"with a vapour fraction of {stream.vapor_frac.value:.4g}"
    )


def write_isentropic(
    unit: Any, name: str, ideal: StreamData, before: StreamData, after: StreamData
) -> None:
    """`ideal` has the flows and the pressure of `after`, and the molar entropy of `before`."""
    flows = {j: ideal.flow_mol_comp[j] == after.flow_mol_comp[j] for j in ideal.carried}
    unit.equation(f"{name}_flow", flows)
    unit.equation(f"{name}_pressure", ideal.pressure == after.pressure)
    flow = after.flow_mol
    unit.equation(f"{name}_entropy", flow * ideal.entr_mol == flow * before.entr_mol)
