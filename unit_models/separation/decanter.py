"""A vessel in which two liquids reach equilibrium and part."""

from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Carried
from tearstream.unit_models.separation.settler import Settler
from tearstream.unit_models.shared.checked import Checked
from tearstream.unit_models.shared.single_stream import P_OR_DROP, T_OR_DUTY


class Decanter(Checked, Settler):
    """Ports `inlet`, `light_outlet` and `heavy_outlet`, which takes any solids.

    Give `T` or `duty`, and `P` or `pressure_drop` (0). The liquids are told apart, by density
    or by the component named in `heavy`, as in a `ThreePhaseFlash`. It warns if only one forms.

    Refused: a vapour, and three liquids.
    """

    CONFIG = Settler.CONFIG()
    INLETS = ("inlet",)
    OUTLETS = ("light_outlet", "heavy_outlet")
    SPECIFICATIONS = {**T_OR_DUTY, **P_OR_DROP}
    SYMBOL = "decanter"
    ROLE = "auxiliary"
    cost_method = "settler"

    def declare(self) -> None:
        self.keep(feed=self.add_inlet())
        self.add_light_liquid()
        self.keep(product=self.add_outlet("heavy_outlet"))
        self.settler_options()

    def reachable_components(self, carried: Carried) -> dict[StreamData, frozenset[str]]:
        return self.components_of_liquids(carried)

    def write_equations(self) -> None:
        self.write_component_balances()
        self.write_energy_balance()
        self.write_pressure_drop()

    def start(self) -> None:
        self.start_product(self.feed.read())

    def fault(self) -> str | None:
        vapor = self.product.vapor_frac.value * (1 - self._light_share.value)
        if vapor < 1e-9 or not self._has_fluid():
            return None
        return (
            f"{100 * vapor:.3g} mol % of its feed would be vapour at {self.T.value:.5g} K and "
            f"{self.P.value / 1e5:.4g} bar. Lower T, raise the pressure, or use a ThreePhaseFlash."
        )

    def cautions(self) -> list[str]:
        notes = Settler.cautions(self)
        if self._has_fluid() and not self._is_divided.value:
            outlet = "light_outlet" if self._given_share.value else "heavy_outlet"
            notes.append(f"only one liquid forms, and all of it leaves by {outlet}.")
        return notes

    def _has_fluid(self) -> bool:
        return bool(self.feed.read().flows[self.product.mixture.fluid_positions].any())
