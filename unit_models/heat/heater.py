"""Adds heat to one stream, or takes it away."""

from tearstream.unit_models.shared.single_stream import (
    P_OR_DROP,
    T_DUTY_OR_VAPOR_FRACTION,
    SingleStreamUnit,
)


class Heater(SingleStreamUnit):
    """Ports `inlet` and `outlet`. Give one of `T`, `duty` and `vapor_fraction`.

    `duty` is negative for cooling. The pressure falls by `pressure_drop` (0), or to `P`.
    """

    INLETS = ("inlet",)
    OUTLETS = ("outlet",)
    SPECIFICATIONS = {**T_DUTY_OR_VAPOR_FRACTION, **P_OR_DROP}
    SYMBOL = "heater"
    ROLE = "step"
    cost_method = "heater"

    def declare(self) -> None:
        self.add_inlet_and_product()
        self.heat_and_pressure()

    def write_equations(self) -> None:
        self.write_component_balances()
        self.write_energy_balance()
        self.write_pressure_drop()

    def run(self) -> None:
        self.start_product(self.feed.read())

    def verify(self) -> list[str]:
        return self.pressure_rise_warning()


class Cooler(Heater):
    """A heater meant to cool: its `duty` is negative too, and the result warns if it heats."""

    SYMBOL = "cooler"

    def verify(self) -> list[str]:
        notes = super().verify()
        if self.duty.value > 1e-6 * self.feed.flow_mol.value > 0:
            notes.append(
                f"this cooler heats its stream, by {self.duty.value / 1e3:.4g} kW. Check its "
                "specification; a cooling duty is negative."
            )
        return notes
