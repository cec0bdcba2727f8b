"""Choose each constant from the sources in `chemicals`, and check the choices against each other.

A source is followed unless more of the others agree on another value. What no vote or check
supports is listed as estimated, so that a result which uses it warns.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tearstream.core.quantities import ATMOSPHERE, GAS_CONSTANT
from tearstream.properties.components.allotropes import WHITE_PHOSPHORUS, Allotrope
from tearstream.properties.components.estimation import (
    acentric_factor,
    boiling_point,
    translational_entropy,
)
from tearstream.properties.components.liquid_sources import boiling_points


class Agreement(NamedTuple):
    """The function of `chemicals` for a constant, and how near two values are if they agree."""

    function: str
    absolute: float
    relative: float

    def holds(self, first: float, second: float, slack: float = 1.0) -> bool:
        return math.isclose(
            first, second, abs_tol=slack * self.absolute, rel_tol=slack * self.relative
        )


AGREEMENT = {
    "Tc": Agreement("Tc", 0.0, 0.01),
    "Pc": Agreement("Pc", 0.0, 0.05),
    "omega": Agreement("omega", 0.02, 0.0),
    "Tb": Agreement("Tb", 2.0, 0.005),
    "Tm": Agreement("Tm", 3.0, 0.0),
    "Hf": Agreement("Hfg", 6e3, 0.015),
    "S0": Agreement("S0g", 5.0, 0.015),
}
#: Critical evaluations, which the older compilations cannot outvote by copying one another.
_AUTHORITIES = {"HEOS", "ATCT_G"}
#: Measured critical points, which are often newer than the value that the others share.
_EVALUATED = {"IUPAC", "CRC"}
_ESTIMATES = {"JOBACK", "WILSON_JASPERSON"}
#: Most of TRC's heats of formation are at 0 K, and the table does not say which.
_WEAK = {*_ESTIMATES, "TRC"}
#: A weak source supports a value from this many times as far, with less than half a vote.
_WEAK_SLACK, _WEAK_VOTE = 3.0, 0.3
#: K. An acentric factor that misses the boiling point by more is replaced.
_BOILING_TOLERANCE = 2.0
#: The tables give entropies at 1 bar, and a component's is at 1 atm.
_BAR_TO_ATMOSPHERE = -GAS_CONSTANT * math.log(ATMOSPHERE / 1e5)


@dataclass
class Constants:
    """What was chosen, what is not to be trusted, and a line on each source that was overruled."""

    values: dict[str, float] = field(default_factory=dict)
    estimated: set[str] = field(default_factory=set)
    findings: list[str] = field(default_factory=list)

    def doubt(self, reason: str, *names: str) -> None:
        self.estimated.update(names)
        self.findings.append(f"{', '.join(names)} doubtful: {reason}")


def tabulated(cas: str, name: str) -> dict[str, float]:
    """A constant by each source that has it, in the order of preference."""
    import chemicals

    function = AGREEMENT[name].function
    found = {
        method: float(getattr(chemicals, function)(cas, method=method))
        for method in getattr(chemicals, f"{function}_methods")(cas)
        if method != "ACENTRIC_DEFINITION"  # derived from other constants than those taken here
    }
    usable = [item for item in found.items() if math.isfinite(item[1])]
    return dict(sorted(usable, key=lambda item: item[0] in _WEAK))


def vetted_constants(cas: str, elements: Mapping[str, float], smiles: str) -> Constants:
    from chemicals.triple import Tt, Tt_methods

    sources = {name: tabulated(cas, name) for name in AGREEMENT}
    if "OO" in smiles or "C" not in elements:  # Joback has no groups for these
        sources["Hf"].pop("JOBACK", None)
    sources["Tm"].pop("JOBACK", None)  # often 50 K out
    if "HEOS" in sources["Tc"] and "HEOS" in Tt_methods(cas):
        sources["Tm"] = {"HEOS": Tt(cas, method="HEOS")}  # the triple point
    melting = next(iter(sources["Tm"].values()), 0.0)  # a solid sublimes off the liquid's curve
    sources["Tb"] |= {curve: Tb for curve, Tb in boiling_points(cas).items() if Tb > melting}
    chosen = Constants()
    for name, listed in sources.items():
        if listed and name != "omega":
            _choose(chosen, name, listed, organic={"C", "H"} <= set(elements))
    if "Tm" in chosen.estimated:
        chosen.estimated.remove("Tm")
        del chosen.values["Tm"]
    if "S0" in chosen.values:
        chosen.values["S0"] += _BAR_TO_ATMOSPHERE
    if "HEOS" in sources["omega"]:
        chosen.values["omega"] = sources["omega"]["HEOS"]
    else:
        _reconcile_boiling(chosen, sources, organic="C" in elements)
    return chosen


def allotrope_constants(form: Allotrope) -> Constants:
    """The molecule's own heat of formation and entropy, with the bulk's boiling curve."""
    chosen = vetted_constants(form.bulk_cas, {}, "")
    if form.formula == "P4":  # the tables file the atom under its CAS number
        own = WHITE_PHOSPHORUS | {"S0": WHITE_PHOSPHORUS["S0"] + _BAR_TO_ATMOSPHERE}
    else:
        own = vetted_constants(form.CASs, {}, "").values
    chosen.values |= {name: own[name] for name in ("Hf", "S0")}
    chosen.estimated = {"Tc", "Pc", "omega"}
    return chosen


def check_entropy(chosen: Constants, molar_mass: float, atoms: float, cp: float) -> None:
    """Rotation and vibration give a molecule about 1 to 2 times its heat capacity in entropy."""
    if "S0" in chosen.values and atoms > 2:
        ratio = (chosen.values["S0"] - translational_entropy(molar_mass)) / cp
        if not 0.7 < ratio < 2.8:
            chosen.doubt(f"its internal part is {ratio:.2f} times the heat capacity", "S0")


def _choose(chosen: Constants, name: str, listed: Mapping[str, float], organic: bool) -> None:
    agreement = AGREEMENT[name]

    def votes(source: str) -> float:
        return sum(
            _WEAK_VOTE * agreement.holds(listed[source], value, _WEAK_SLACK)
            if other in _WEAK
            else agreement.holds(listed[source], value)
            for other, value in listed.items()
        )

    measured = [source for source in listed if source not in _WEAK]
    first = best = (measured or list(listed))[0]
    if measured and first not in _AUTHORITIES:
        leader = max(measured, key=votes)
        winners = [s for s in measured if agreement.holds(listed[s], listed[leader])]
        is_gross = not agreement.holds(listed[first], listed[leader], _WEAK_SLACK)
        has_majority = votes(leader) >= votes(first) + 1
        if name in ("Tc", "Pc") and first in _EVALUATED and not _EVALUATED & set(winners):
            has_majority = has_majority and is_gross
        # Estimates settle only a gross dispute, against a value that nothing supports.
        if first not in winners and (has_majority or (is_gross and votes(first) == 1)):
            best = sorted(winners, key=listed.__getitem__)[(len(winners) - 1) // 2]
    value = chosen.values[name] = listed[best]
    if best != first:
        chosen.findings.append(
            f"{name} outvoted: {listed[first]:g} ({first}) by {value:g} ({best})"
        )
    if not measured or (best == "YAWS" and organic and name in ("Tc", "Pc") and votes(best) < 2):
        chosen.estimated.add(name)  # Yaws fills the gaps with estimates, and does not mark them
    elif best not in _AUTHORITIES and votes(best) == 1:
        rivals = [listed[source] for source in measured if source != best]
        is_unconfirmed = not rivals and best in ("YAWS", "API_TDB_G")
        if rivals and not any(agreement.holds(value, v, _WEAK_SLACK) for v in rivals):
            chosen.doubt(f"{value:g} ({best}) against {rivals[0]:g}, with no majority", name)
        elif name == "Hf" and is_unconfirmed and abs(value - listed.get("JOBACK", value)) > 60e3:
            chosen.doubt(f"{value:g} ({best}) alone, and {listed['JOBACK']:g} by groups", name)


def _reconcile_boiling(
    chosen: Constants, sources: Mapping[str, Mapping[str, float]], organic: bool
) -> None:
    """Leave Tc, Pc, omega and Tb on one vapour pressure curve."""
    values, omegas = chosen.values, list(sources["omega"].values())
    if not {"Tc", "Pc", "Tb"} <= set(values):
        values |= {"omega": omegas[0]} if omegas else {}
        return
    if omegas:
        _check_boiling_point(chosen, sources["Tb"], omegas[0])
    if not _is_plausible(values, organic):
        _replace_critical_point(chosen, sources, organic)
    Tb, Tc, Pc = values["Tb"], values["Tc"], values["Pc"]
    misses = [boiling_point(Tc, Pc, omega) - Tb for omega in omegas]
    fitting = [w for w, miss in zip(omegas, misses, strict=True) if abs(miss) < _BOILING_TOLERANCE]
    sublimes = values.get("Tm", 0.0) > Tb  # then Tb is not on the liquid's curve
    if fitting or (omegas and (sublimes or not _is_plausible(values, organic))):
        values["omega"] = (fitting or omegas)[0]
    elif Tb < Tc:
        values["omega"] = acentric_factor(Tb, Tc, Pc)
        is_far = omegas and abs(misses[0]) > 0.08 * Tb
        if not omegas or is_far or {"Tb", "Tc", "Pc"} & chosen.estimated:
            chosen.estimated.add("omega")
    if omegas and values["omega"] != omegas[0]:
        chosen.findings.append(
            f"omega replaced: {omegas[0]:g} boils {misses[0]:+.1f} K off, so {values['omega']:.3f}"
        )


def _check_boiling_point(chosen: Constants, listed: Mapping[str, float], omega: float) -> None:
    """Some boiling points are under a vacuum, or are where the compound decomposes."""
    values = chosen.values
    Tb, implied = values["Tb"], boiling_point(values["Tc"], values["Pc"], omega)
    measured = [value for source, value in listed.items() if source not in _WEAK]
    if not measured:
        values["Tb"] = implied
    elif abs(Tb - implied) > 0.03 * implied:
        nearest, by_groups = min(measured, key=lambda T: abs(T - implied)), listed.get("JOBACK", Tb)
        if abs(nearest - implied) < abs(Tb - implied) / 3:
            values["Tb"] = nearest
            chosen.doubt(f"{Tb:g} does not suit the critical point, so {nearest:g}", "Tb")
        elif Tb < 0.9 * min(implied, by_groups):
            values["Tb"] = implied
            chosen.doubt(f"{Tb:g} is far below every estimate, so {implied:.1f}", "Tb")


def _is_plausible(values: Mapping[str, float], organic: bool) -> bool:
    Tb, Tc, Pc = values["Tb"], values["Tc"], values["Pc"]
    if not (0.3 * Tc < Tb < 0.93 * Tc and Pc > 2 * ATMOSPHERE):
        return False
    # Only the longest chains, with their low critical pressures, have acentric factors near 2.
    highest = 2.0 if Pc < 12e5 else 1.5
    return (0.0 if organic else -0.4) < acentric_factor(Tb, Tc, Pc) < highest


def _replace_critical_point(chosen: Constants, sources: Mapping[str, Any], organic: bool) -> None:
    """Take the first source whose critical point suits the boiling point."""
    reason = "Tb {Tb:g}, Tc {Tc:g} and Pc {Pc:g} fit no fluid".format(**chosen.values)
    for source, Tc in sources["Tc"].items():
        trial = chosen.values | {"Tc": Tc, "Pc": sources["Pc"].get(source, chosen.values["Pc"])}
        if source in sources["Tb"] and "Tb" in chosen.estimated:
            trial["Tb"] = sources["Tb"][source]
        if _is_plausible(trial, organic):
            chosen.values |= trial
            chosen.doubt(f"{reason}, so those of {source}", "Tc", "Pc")
            return
    chosen.doubt(reason, "Tc", "Pc", "omega", "Tb")
