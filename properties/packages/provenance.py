"""Words where each pair's parameters come from, and how far to trust them."""

from collections.abc import Iterator
from typing import Any

from tearstream.properties.components.component import Component
from tearstream.properties.models.henry import WATER, is_light_gas
from tearstream.properties.models.pure_liquid import has_estimated_vapor_pressure
from tearstream.properties.packages.advice import listed
from tearstream.properties.packages.cpa import CPA
from tearstream.properties.packages.nrtl import NRTL
from tearstream.properties.parameters.cpa import TEG

#: By the words of `sources`. The errors are the medians of docs/accuracy.md, rounded.
_SOURCES = {
    "UNIFAC": "predicted by UNIFAC; expect 4 % in bubble pressure, and a factor of 2 in solubility",
    "correlation": "estimated from other hydrocarbons; expect about 40 % in solubility",
    "formula": "estimated from the hydrocarbon's formula; expect about 50 % in solubility",
    "NRTL": "from the stored NRTL fit; expect about 3 % in bubble pressure at low pressure",
    "stored": "a published constant, not fitted here; its error is not measured",
    "ChemSep": "a published kij, as ChemSep lists it; expect about 6 % in bubble pressure",
    "E-PPR78": "predicted by E-PPR78; expect 4 to 10 % in bubble pressure",
    "PSRK": "predicted from PSRK's groups; expect about 14 % in bubble pressure",
    "estimated": "taken from similar pairs; expect about 30 % in solubility",
    "zero": "no data, so kij is zero; expect 15 % in bubble pressure, or less if they are alike",
    "ideal": "no data and no prediction, so taken as ideal; the error is unknown, and may be large",
}
_GAS_SOURCES = {
    "stored": "Henry's constant from IAPWS or ChemSep; expect 5 to 30 % in solubility",
    "ideal": "no Henry's constant, so Raoult's law; the solubility may be several times off",
}


def provenance(package: Any) -> Iterator[str]:
    """A line for each pair of fluids, and then any notes."""
    fitted = False
    for names, source in getattr(package, "sources", {}).items():
        first, second = map(package.component_named, names)
        fit = package._fit(first, second)
        fitted = fitted or bool(fit)
        yield f"  {' + '.join(names)}: {fit or _unfitted(package, first, second, source)}."
    if fitted:
        yield "On measurements that a fit has not seen, expect two to three times its error."
    if isinstance(package, NRTL):
        guessed = [
            c for c in package.fluids if not is_light_gas(c) and has_estimated_vapor_pressure(c)
        ]
        if guessed:
            names = listed([(fluid,) for fluid in guessed])
            yield f"The vapour pressure of {names} is an estimate, and may be 30 % off."


def _unfitted(package: Any, first: Component, second: Component, source: str) -> str:
    if isinstance(package, NRTL) and is_light_gas(first):
        return _GAS_SOURCES[source]
    numbers = {first.cas, second.cas}
    if isinstance(package, CPA) and source == "stored" and numbers == {WATER, TEG}:
        return "calibrated to two design figures for lean glycol; rough below 92 wt % TEG"
    if source == "UNIFAC" and WATER in numbers:
        return _SOURCES[source].replace("4 %", "12 %")
    return _SOURCES[source]
