"""A drum in which vapour and liquid reach equilibrium and part."""

from collections.abc import Sequence

from tearstream.unit_models.separation.drum import Drum
from tearstream.unit_models.shared.single_stream import T_DUTY_OR_VAPOR_FRACTION


class Flash(Drum):
    """Ports `inlet`, `vap_outlet` and `liq_outlet`, which takes every liquid and any solids.

    Give two of `T`, `P`, `duty` and `vapor_fraction`; `pressure_drop` can stand for `P`.
    """

    INLETS = ("inlet",)
    OUTLETS: Sequence[str] = ("vap_outlet", "liq_outlet")
    SPECIFICATIONS = {**T_DUTY_OR_VAPOR_FRACTION, "P": "Pa", "pressure_drop": "Pa"}
    SYMBOL = "drum"
    ROLE = "auxiliary"
    cost_method = "flash"

    def declare(self) -> None:
        self.add_drum(vap_outlet="Vap", liq_outlet="Liq")
        self.keep(vapor=self._parts["Vap"], liquid=self._parts["Liq"])
        heat = self.heat_options()
        self.choose(2, T=heat.pop("T"), **self.pressure_options(), **heat)

    def check_specifications(self) -> None:
        super().check_specifications()
        self.refuse_together("P", "pressure_drop")

    def run(self) -> None:
        self.load_parts(self.start_product(self.feed.read()), {})
