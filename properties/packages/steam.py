"""The water and steam property package."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from pyomo.environ import ExternalFunction

from tearstream.core import quantities as q
from tearstream.core.quantities import Quantity, to_si
from tearstream.properties.components.component import Component
from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.properties.models import water
from tearstream.properties.packages.package import PropertyPackage
from tearstream.properties.state.phase_set import PhaseSet, PhaseTerms
from tearstream.solvers.internals import values_of

#: IAPWS's own, for the steam tables' values per kilogram.
_TABLE_MOLAR_MASS = 0.018015268


@dataclass(frozen=True)
class SteamTableRow:
    """SI and per kilogram, with h and s zero for the liquid at the triple point."""

    T: float
    P: float
    vapor_fraction: float
    h: float
    s: float
    density: float


class SteamPhases(PhaseSet):
    """The steam tables enter as Python callbacks, each for one phase at T and P."""

    def read(self, z: Any) -> Equilibrium:
        T, P, *_, fraction = values_of(self.stream._intensive)
        two_phase = bool(self.block.two_phase.value)
        label = fraction if two_phase else float(round(fraction))
        return water.equilibrium(T, P, label, two_phase=two_phase)

    def _write(self, z: dict[str, Any]) -> tuple[PhaseTerms, list[PhaseTerms], list[Any]]:
        package, block, T, P = self.stream.params, self.block, self.T, self.P
        lone = (1 - block.two_phase) * block.lone_fraction
        functions = (package._enthalpy, package._entropy, package._volume)
        vapor, liquid = (
            PhaseTerms(dict.fromkeys(z, 1.0), *(f(T, P, side) for f in functions))
            for side in (lone + block.two_phase, lone)
        )
        further = len(self.shares) - 1
        return vapor, [liquid] * (1 + further), [T - package._boiling_point(P), *[0.0] * further]


class Steam(PropertyPackage):
    """Pure water by IAPWS-95, from CoolProp. `name` is what streams call the component.

    In flowsheets and in `flash`, enthalpy counts from the elements, as in every package. `table`
    gives the values that printed steam tables do.

    >>> round(Steam().table(P="1 atm", vapor_fraction=1).h / 1e3, 1)
    2675.5
    """

    PHASE_SET = SteamPhases

    def __init__(self, name: str = "water") -> None:
        component = Component(
            name,
            formula="H2O",
            cas="7732-18-5",
            Tc=water.CRITICAL_T,
            Pc=water.CRITICAL_P,
            omega=0.3443,
            Tb=373.124,
            Hf=water.FORMATION_ENTHALPY,
            S0=water.STANDARD_ENTROPY,
            cp=[33.59],  # at 298.15 K; the steam tables never read it
        )
        super().__init__([component])

    def fluid_model(self, fluids: Sequence[Component]) -> water.WaterModel:
        return water.WaterModel(fluids[0])

    def table(
        self,
        *,
        T: Quantity = None,
        P: Quantity = None,
        h: Quantity = None,
        s: Quantity = None,
        vapor_fraction: Quantity = None,
    ) -> SteamTableRow:
        """Look up T and P, or either with one of h, s (per kilogram) and vapor_fraction."""
        (h0, s0), mass = water.datum(), _TABLE_MOLAR_MASS
        if h is not None:
            h = to_si(h, q.SPECIFIC_ENERGY, "table: h") * mass + h0
        if s is not None:
            s = to_si(s, q.SPECIFIC_ENTROPY, "table: s") * mass + s0
        at = self.flash(T=T, P=P, h=h, s=s, vapor_fraction=vapor_fraction)
        density = at.density * mass / self.fluids[0].molar_mass
        return SteamTableRow(
            at.T, at.P, at.vapor_fraction, (at.h - h0) / mass, (at.s - s0) / mass, density
        )

    def build(self) -> None:
        super().build()
        for which, name in enumerate(("_enthalpy", "_entropy", "_volume")):
            self.add_component(name, ExternalFunction(fgh=partial(_phase_property, which)))
        self._boiling_point = ExternalFunction(fgh=_boiling_point)


def _phase_property(which: int, arguments: Sequence[float], *_: Any) -> tuple[Any, ...]:
    T, P, side = arguments
    values, slopes = water.point(T, P, side > 0.5)
    return values[which], [*slopes[which], 0.0], None


def _boiling_point(arguments: Sequence[float], *_: Any) -> tuple[Any, ...]:
    T, slope = water.boiling_point(arguments[0])
    return T, [slope], None
