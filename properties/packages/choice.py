"""Picks the property package for a list of components, and says why."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from tearstream.core import quantities as q
from tearstream.core.errors import InputError, InputWarning
from tearstream.core.quantities import Quantity
from tearstream.core.quantities.plausibility import doubt
from tearstream.properties.components.component import Component, Solid, resolve_components
from tearstream.properties.models.henry import WATER, is_light_gas, stored_henry
from tearstream.properties.models.pure_liquid import has_estimated_vapor_pressure
from tearstream.properties.models.vapor import is_carboxylic_acid
from tearstream.properties.packages.advice import LOW_PRESSURE, listed
from tearstream.properties.packages.cpa import CPA
from tearstream.properties.packages.electrolytes import ion_warning, ionising
from tearstream.properties.packages.nrtl import NRTL
from tearstream.properties.packages.package import PropertyPackage
from tearstream.properties.packages.peng_robinson import PengRobinson
from tearstream.properties.packages.provenance import provenance
from tearstream.properties.packages.reference_fluid import ReferenceFluid

#: Up to this pressure, in Pa, measured vapour pressures serve oils better than a cubic does.
_NEAR_AMBIENT = 5e5
#: Up to this pressure, in Pa, NRTL under a real vapour is kept for what only it can model.
_MODERATE = 3e6
#: A fluid that boils below this, in K, is usually handled under pressure.
_VOLATILE = 265.0
#: Ethylene, diethylene and triethylene glycol.
_GLYCOLS = {"107-21-1", "111-46-6", "112-27-6"}
_METHANOL = "67-56-1"


def choose_package(
    components: Sequence[str | Component | Solid], P_max: Quantity = None
) -> PropertyPackage:
    """The package that suits these components up to the pressure `P_max`, with stored parameters.

    Its `why` gives the model, the reason, and each pair's source and expected error. Without
    `P_max`, polar liquids are taken to be below 10 bar, and gases and oils at any pressure.

    >>> type(choose_package(["ethanol", "water"])).__name__
    'NRTL'
    >>> type(choose_package(["methane", "propane"], P_max="60 bar")).__name__
    'PengRobinson'
    """
    resolved = resolve_components(components, "choose_package")
    fluids = [component for component in resolved if isinstance(component, Component)]
    if not fluids:
        raise InputError("choose_package needs a fluid beside its solids. Add one.")
    top = None
    if P_max is not None:
        top = q.to_si(P_max, q.PRESSURE, "choose_package: P_max")
        doubt(P_max, top, q.PRESSURE, "choose_package: P_max")
    package, reason = _pure(resolved) or _mixture(resolved, fluids, top)
    lines = [f"{type(package).__name__}: {reason}", *provenance(package)]
    if not isinstance(package, NRTL | ReferenceFluid) and (need := _what_needs_activity(fluids)):
        lines.append(f"The pressure leaves one need unmet: {need}.")
    if any(fluid.cas == WATER for fluid in fluids) and (ions := ionising(fluids)):
        lines.append(ion_warning(ions))
        warnings.warn(f"choose_package: {lines[-1]}", InputWarning, stacklevel=2)
    package.why = "\n".join(lines)
    return package


def _pure(components: Sequence[Any]) -> tuple[PropertyPackage, str] | None:
    """A reference equation would ignore constants that the user has given."""
    fluid, *others = components
    with suppress(InputError):
        if not others and fluid.cas and fluid == Component(fluid.name, cas=fluid.cas):
            reason = "one pure fluid, whose reference equation is as good as the measurements."
            return ReferenceFluid(fluid), reason
    return None


def _is_polar(fluid: Component) -> bool:
    """Of a liquid. A lump with no formula counts as an oil."""
    return not {"O", "N", "S", "F", "Cl", "Br", "I"}.isdisjoint(fluid.elements)


def _mixture(
    components: Sequence[Any], fluids: list[Component], top: float | None
) -> tuple[PropertyPackage, str]:
    gases = list(filter(is_light_gas, fluids))
    liquids = [fluid for fluid in fluids if fluid not in gases]
    polar = list(filter(_is_polar, liquids))
    if need := _what_needs_activity(fluids):
        if top is None or top <= LOW_PRESSURE:
            return NRTL(components), f"{need}. {_low_pressure(top)}"
        if top <= _MODERATE:
            return NRTL(components, vapor="SRK"), f"{need}. The vapour is SRK's, for the pressure."
    if _is_gas_drying(gases, polar):
        return CPA(components), (
            "glycol with gas is ruled by hydrogen bonds, which this equation of state models at "
            "any pressure."
        )
    if polar:
        if top is not None and top > LOW_PRESSURE:
            cause = f"{top / 1e5:.3g} bar is too much for an ideal vapour"
        elif top is None and not _are_solvents(liquids, gases):
            cause = "gases are often under pressure, and P_max was not given"
        elif not _are_solvents(liquids, []) and top is not None and top > _NEAR_AMBIENT:
            cause = "the vapour of such volatile fluids is far from ideal"
        elif _lacks_henry(gases, liquids, polar):
            cause = "some of the gases have no stored Henry's constant"
        else:
            names = listed([(fluid,) for fluid in polar])
            reason = f"polar liquids ({names}) are best described by activity coefficients."
            return NRTL(components), f"{reason} {_low_pressure(top)}"
        return PengRobinson(components), (
            f"{cause}. Polar pairs mix by Huron and Vidal's rule, which holds at any pressure."
        )
    is_low = top is not None and top <= _NEAR_AMBIENT
    if is_low and not gases and not any(map(has_estimated_vapor_pressure, liquids)):
        return NRTL(components), (
            "at low pressure, measured vapour pressures serve hydrocarbon liquids better than an "
            "equation of state does."
        )
    return PengRobinson(components), "gases and hydrocarbons suit a cubic, at any pressure."


def _what_needs_activity(fluids: list[Component]) -> str | None:
    if own := [(c,) for c in fluids if c.liquid.vapor_pressure or not c.condensable]:
        return f"only an activity model follows the volatility that you gave {listed(own)}"
    if acids := [(fluid,) for fluid in fluids if is_carboxylic_acid(fluid)]:
        return f"acids ({listed(acids)}) pair up in the vapour, which only activity packages model"
    return None


def _is_gas_drying(gases: list[Component], polar: list[Component]) -> bool:
    numbers = {fluid.cas for fluid in polar}
    return bool(gases and numbers & _GLYCOLS) and numbers <= {*_GLYCOLS, WATER, _METHANOL}


def _are_solvents(liquids: list[Component], gases: list[Component]) -> bool:
    """Whether the process looks like one of ordinary liquids, in which any gas is a side issue."""
    organics = [fluid for fluid in liquids if _is_polar(fluid) and fluid.cas != WATER]
    is_fuel = any(gas.elements.keys() <= {"C", "H"} for gas in gases)
    is_mixed = bool(organics) and len(liquids) > 1
    return all(fluid.Tb > _VOLATILE for fluid in liquids) and (
        not gases or (is_mixed and not is_fuel)
    )


def _lacks_henry(gases: list[Component], liquids: list[Component], polar: list[Component]) -> bool:
    """Among several polar liquids, their own split matters more than a gas's solubility."""
    if len(liquids) > 1 and any(fluid.cas != WATER for fluid in polar):
        return False
    return not all(stored_henry(gas, liquid) for gas in gases for liquid in liquids)


def _low_pressure(top: float | None) -> str:
    return "It holds up to 10 bar" + (": give P_max if you go higher." if top is None else ".")
