"""Tabulated vapour pressures and liquid densities, screened against a compound's constants."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from tearstream.core.quantities import ATMOSPHERE, GAS_CONSTANT

#: A form, its critical temperature and its constants.
Entry = dict[str, Any]
_ROOM = 293.15  # K, at which the CRC Handbook gives most densities
#: K by which a curve may miss the boiling point, and the share by which two densities may differ.
_BOILING_TOLERANCE, _DENSITY_TOLERANCE = 3.0, 0.04


def boiling_points(cas: str) -> dict[str, float]:
    """The normal boiling point by each vapour pressure curve."""
    found = {name: _boiling_point(entry) for name, entry in _curves(cas)}
    return {name: Tb for name, Tb in found.items() if Tb is not None}


def screened_liquid(constants: Mapping[str, Any], molar_mass: float) -> dict[str, Entry]:
    """The first vapour pressure and density that the compound's other data bear out."""
    cas, record = constants["cas"], {}
    Tb = constants.get("Tb")
    trusts_Tb = Tb and "Tb" not in constants["estimated"] and constants.get("Tm", 0.0) < Tb
    for _, entry in _curves(cas):
        boils = _boiling_point(entry)
        if not trusts_Tb or (boils and abs(boils - constants["Tb"]) < _BOILING_TOLERANCE):
            record["vapor_pressure"] = entry
            break
    if density := _screened_density(constants, molar_mass):
        record["density"] = density
    return record


def ln_vapor_pressure(entry: Entry, T: float) -> float:
    if entry["form"] == "DIPPR 101":
        a, b, c, d, e = entry["constants"]
        return a + b / T + c * math.log(T) + d * T**e
    Pc, *constants = entry["constants"]
    terms = zip(constants, (1, 1.5, 2.5, 5), strict=True)
    return math.log(Pc) + entry["Tc"] / T * sum(c * (1 - T / entry["Tc"]) ** n for c, n in terms)


def liquid_density(entry: Entry, T: float, molar_mass: float) -> float:
    """In kg/m3."""
    distance = max(1 - T / entry["Tc"], 0.0)
    if entry["form"] == "DIPPR 105":
        a, b, d = entry["constants"]
        return molar_mass * a / b ** (1 + distance**d)
    terms = zip(entry["constants"], (0, 0.35, 2 / 3, 1, 4 / 3), strict=True)
    return sum(c * distance**power for c, power in terms)


def rackett_through(T: float, density: float, molar_mass: float, Tc: float, omega: float) -> Entry:
    """Rackett's curve through one measured density, with Yamada and Gunn's compressibility."""
    Z = max(0.29056 - 0.08775 * omega, 0.2)
    scale = density / molar_mass * Z ** (1 + (1 - T / Tc) ** (2 / 7))
    return {"form": "DIPPR 105", "Tc": Tc, "constants": [scale, Z, 2 / 7]}


def _entries(cas: str, sources: Mapping[str, tuple[str, Any, str]]) -> Iterator[tuple[str, Entry]]:
    for name, (form, table, columns) in sources.items():
        if cas in table.index:
            Tc, *constants = (float(table.at[cas, column]) for column in columns.split())
            if all(map(math.isfinite, (Tc, *constants))):
                yield name, {"form": form, "Tc": Tc, "constants": constants}


def _curves(cas: str) -> Iterator[tuple[str, Entry]]:
    from chemicals import vapor_pressure as tables

    sources = {
        "Perry's curve": ("DIPPR 101", tables.Psat_data_Perrys2_8, "Tmax C1 C2 C3 C4 C5"),
        "VDI's curve": ("Wagner", tables.Psat_data_VDI_PPDS_3, "Tc Pc A B C D"),
        "Poling's curve": ("Wagner", tables.Psat_data_WagnerPoling, "Tc Pc A B C D"),
    }
    return _entries(cas, sources)


def _boiling_point(entry: Entry) -> float | None:
    from scipy.optimize import brentq

    def excess(T: float) -> float:
        return ln_vapor_pressure(entry, T) - math.log(ATMOSPHERE)

    low, high = 0.4 * entry["Tc"], entry["Tc"]
    return float(brentq(excess, low, high)) if excess(low) < 0 < excess(high) else None


def _screened_density(constants: Mapping[str, Any], molar_mass: float) -> Entry | None:
    from chemicals import volume

    sources = {
        "VDI": ("PPDS", volume.rho_data_VDI_PPDS_2, "Tc rhoc A B C D"),
        "Perry": ("DIPPR 105", volume.rho_data_Perry_8E_105_l, "C3 C1 C2 C4"),
    }
    entries = [entry for _, entry in _entries(constants["cas"], sources)]
    if not {"Tc", "Pc", "omega"} <= set(constants):
        return entries[0] if entries else None
    Tc, Pc, omega = constants["Tc"], constants["Pc"], constants["omega"]
    T, point = _measured_density(constants) or (0.65 * Tc, None)
    if point:
        entries.append(rackett_through(T, point, molar_mass, Tc, omega))
    densities = [liquid_density(entry, T, molar_mass) for entry in entries]
    for entry, density in zip(entries, densities, strict=True):
        if sum(math.isclose(density, d, rel_tol=_DENSITY_TOLERANCE) for d in densities) > 1:
            return entry
    # With no second source, corresponding states catches a gross misprint.
    Z = max(0.29056 - 0.08775 * omega, 0.2)
    expected = molar_mass * Pc / (GAS_CONSTANT * Tc * Z ** (1 + (1 - T / Tc) ** (2 / 7)))
    is_unsure = {"Tc", "Pc"} & set(constants["estimated"])
    for entry, density in zip(entries, densities, strict=True):
        if 0.6 < density / expected < 1.7 or (is_unsure and 500 < density < 3500):
            return entry
    return None


def _measured_density(constants: Mapping[str, Any]) -> tuple[float, float] | None:
    """A temperature and the liquid's density there, from the CRC Handbook."""
    from chemicals import miscdata, volume

    cas, molten = constants.get("bulk_cas", constants["cas"]), volume.rho_data_CRC_inorg_l
    if cas in molten.index and molten.at[cas, "Tm"] < 0.9 * constants["Tc"]:
        return float(molten.at[cas, "Tm"]), float(molten.at[cas, "rho"])
    organic = miscdata.CRC_organic_data
    is_liquid = constants.get("Tm", 0.0) < _ROOM < min(constants.get("Tb", 0.0), constants["Tc"])
    if is_liquid and cas in organic.index and organic.at[cas, "rho"] > 0:
        return _ROOM, float(organic.at[cas, "rho"])
    return None
