"""A drum in which a vapour and two liquids reach equilibrium and part."""

from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Carried
from tearstream.unit_models.separation.flash import Flash
from tearstream.unit_models.separation.settler import Settler
from tearstream.unit_models.shared.single_stream import P_OR_DROP, T_OR_DUTY


class ThreePhaseFlash(Settler, Flash):
    """Ports `inlet`, `vap_outlet`, `light_outlet` and `heavy_outlet`, which takes any solids.

    Give `T` or `duty`, and `P` or `pressure_drop` (0). A stability test decides which phases exist,
    and the outlet of one that does not has no flow.

    The denser liquid is the heavy one. A lone liquid leaves where it would beside the next to form
    or, if none could, by `heavy_outlet` only if it is mostly water. With `heavy="water"`, or any
    other component, the heavy liquid is the one richer in it by mass, or one over half of it.

    Refused: three liquids.
    """

    OUTLETS = ("vap_outlet", "light_outlet", "heavy_outlet")
    SPECIFICATIONS = {**T_OR_DUTY, **P_OR_DROP}
    cost_method = "settler"

    def declare(self) -> None:
        self.add_inlet_and_product(port=False)
        self.keep(vapor=self.add_outlet("vap_outlet"))
        self.add_light_liquid()
        self.keep(liquid=self.add_outlet("heavy_outlet"))
        self.vapor.follows(self.product, "Vap")
        self.liquid.follows(self.product, "Liq")
        self.settler_options()

    def reachable_components(self, carried: Carried) -> dict[StreamData, frozenset[str]]:
        return super().reachable_components(carried) | self.components_of_liquids(carried)

    def verify(self) -> list[str]:
        return self.cautions()
