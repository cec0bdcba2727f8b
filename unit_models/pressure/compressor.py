"""Raises the pressure of a gas."""

from dataclasses import replace

from pyomo.environ import units

from tearstream.core import quantities as q
from tearstream.core.idaes.blocks import guess
from tearstream.core.model.material import Material
from tearstream.unit_models.pressure.machine import (
    MOST_WRONG_PHASE,
    TRACE,
    PressureRaiser,
    describe_state,
    liquid_share,
    write_isentropic,
)

_RATIO = replace(q.NUMBER, name="pressure ratio", low=1.0)


class Compressor(PressureRaiser):
    """One adiabatic stage, or a fan. Ports `inlet` and `outlet`.

    Give one of `P`, `pressure_ratio` and `pressure_rise`; and the isentropic `efficiency` (0.72)
    or the `power`.

    A saturated vapour is fine, and so is a dense phase above its critical pressure. Up to 10 mol %
    of liquid gets a warning, and more is refused, as is a fall in pressure.
    """

    SPECIFICATIONS = {**PressureRaiser.SPECIFICATIONS, "pressure_ratio": ""}
    SYMBOL = "compressor"
    ROLE = "step"
    cost_method = "compressor"

    def declare(self) -> None:
        self.add_inlet_and_product()
        self.keep(ideal=self.add_inner_stream("isentropic"))
        ratio = self.add_variable("pressure_ratio", units.dimensionless, start=1.0)
        self.add_machine(pressure_ratio=(ratio, _RATIO))

    def write_equations(self) -> None:
        feed, product = self.feed, self.product
        write_isentropic(self, "isentropic", self.ideal, feed, product)
        self.equation("ratio", product.pressure == self.pressure_ratio * feed.pressure)
        self.write_machine(self.ideal.flow_enth - feed.flow_enth)

    def start(self) -> None:
        feed = self.feed.read()
        P = self.outlet_pressure(feed)
        guess(self.pressure_ratio, P / feed.P)
        ideal = self.ideal.start(feed.flows, near=feed, P=P, S=feed.S)
        self.start_machine(feed, P, ideal.H - feed.H)

    def outlet_pressure(self, feed: Material) -> float:
        ratio = self.pressure_ratio
        return feed.P * ratio.value if ratio.fixed else super().outlet_pressure(feed)

    def fault(self) -> str | None:
        if liquid_share(self.feed) > MOST_WRONG_PHASE:
            return (
                f"a compressor needs a gas, but its feed is liquid ({describe_state(self.feed)}). "
                "Take the liquid out in a flash drum, or use a pump."
            )
        return super().fault()

    def cautions(self) -> list[str]:
        if liquid_share(self.feed) <= TRACE:
            return []
        return [
            f"its feed is wet ({describe_state(self.feed)}). Drops damage a compressor: put a "
            "flash drum before it."
        ]
