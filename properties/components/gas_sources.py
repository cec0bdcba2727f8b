"""Tabulated ideal-gas heat capacities, checked against each other."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from tearstream.core.quantities import GAS_CONSTANT, REFERENCE_TEMPERATURE
from tearstream.properties.components.elements import mass_of
from tearstream.properties.components.heat_capacity import WilhoitCp, fit_heat_capacity
from tearstream.properties.components.vetting import Constants

_COLDEST_FIT, _HOTTEST_FIT = 120.0, 3000.0
#: The shares within which two sources agree, and within which one agrees with an estimate.
_AGREEMENT, _ROUGH_AGREEMENT = 0.05, 0.3


def vetted_heat_capacity(
    cas: str, elements: Mapping[str, float], chosen: Constants
) -> WilhoitCp | None:
    """From the first table that the others do not outvote at 298 K. Doubts go to `chosen`."""
    from chemicals import heat_capacity as source

    if elements == {"P": 4}:  # the tables file the atom under its CAS number
        return _white_phosphorus()
    tables, atoms = _tables(cas, elements), sum(elements.values())
    tables = tables or _reference_equation(cas)
    if not tables:
        return None
    ambient = [float(np.interp(REFERENCE_TEMPERATURE, *table)) for table in tables]
    handbook = float(source.CRC_standard_data["Cpg"].get(cas, math.nan))
    witnesses = [*ambient, handbook] if handbook > 0 else ambient
    votes = [sum(math.isclose(cp, w, rel_tol=_AGREEMENT) for w in witnesses) for cp in ambient]
    best = votes.index(max(votes))
    if best:
        chosen.findings.append(f"cp outvoted: {ambient[0]:.1f} by {ambient[best]:.1f}")
    if votes[best] == 1:
        grams, rivals = 1000 * mass_of(elements), [w for w in witnesses if w != ambient[best]]
        slack = 2 * _AGREEMENT
        if not rivals and set(elements) <= set("CHON") and {"C", "H"} <= set(elements):
            rivals = [source.Lastovka_Shaw(REFERENCE_TEMPERATURE, atoms / grams, MW=grams)]
            slack = _ROUGH_AGREEMENT
        if rivals and not any(math.isclose(ambient[best], cp, rel_tol=slack) for cp in rivals):
            chosen.doubt(f"{ambient[best]:.1f} against {rivals[0]:.1f} at 298 K", "cp")
    return fit_heat_capacity(*tables[best], atoms=atoms)


def _reference_equation(cas: str) -> list[tuple[np.ndarray, np.ndarray]]:
    """For the newer refrigerants and siloxanes, which the tables lack."""
    from chemicals.critical import Tc_methods

    if "HEOS" not in Tc_methods(cas):  # spares most compounds the slow import
        return []
    from CoolProp import CoolProp

    try:
        state = CoolProp.AbstractState("HEOS", cas)
    except ValueError:
        return []
    T, cp = np.geomspace(max(state.Tmin(), _COLDEST_FIT), max(state.Tmax(), 500.0), 40), []
    for point in T.tolist():
        state.update(CoolProp.DmolarT_INPUTS, 1e-12, point)
        cp.append(state.cp0molar())
    return [(T, np.array(cp))]


def _white_phosphorus() -> WilhoitCp:
    """A rigid tetrahedron with its six vibrations, whose wavenumbers are in 1/cm."""
    T = np.geomspace(_COLDEST_FIT, _HOTTEST_FIT, 40)
    x = 1.4388 * np.array([[601.0], [361.0], [361.0], [467.0], [467.0], [467.0]]) / T
    return fit_heat_capacity(T, GAS_CONSTANT * (4 + ((x / 2 / np.sinh(x / 2)) ** 2).sum(0)), 4)


def _tables(cas: str, elements: Mapping[str, float]) -> list[tuple[np.ndarray, np.ndarray]]:
    """Cp against T by each source that covers the compound well, in the order of preference."""
    from chemicals import heat_capacity as source

    def sample(function: Any, low: float, high: float, *constants: float) -> Any:
        T = np.geomspace(max(low, _COLDEST_FIT), min(high, _HOTTEST_FIT), 40)
        return T, np.array([function(point, *constants) for point in T.tolist()])

    def shomate(T: float) -> float:
        piece = next((piece for piece in pieces if piece[1] >= T), pieces[-1])
        return source.Shomate(T, *piece[2:])

    atoms = sum(elements.values())
    found = []
    if cas in source.TRC_gas_data.index:
        row = source.TRC_gas_data.loc[cas]
        found.append(sample(source.TRCCp, row.Tmin, row.Tmax, *(row[f"a{k}"] for k in range(8))))
    if cas in source.Cp_dict_JANAF_gas:
        T, cp = np.array(source.Cp_dict_JANAF_gas[cas])
        inside = (T >= 100.0) & (T <= _HOTTEST_FIT)
        # For water and its like, the tables are closer to the truth than TRC's fitted equation.
        found.insert(0 if atoms > 2 and "C" not in elements else 1, (T[inside], cp[inside]))
    pieces = source.WebBook_Shomate_coefficients.get(cas, [None] * 3)[2]
    if pieces and pieces[0][0] < 1000.0:
        found.append(sample(shomate, pieces[0][0], pieces[-1][1]))
    if cas in source.Cp_data_Poling.index:
        row = source.Cp_data_Poling.loc[cas]
        if row.Tmin < row.Tmax:
            found.append(sample(source.Poling, row.Tmin, row.Tmax, *row["a0":"a4"]))
    if atoms == 1:
        found.append(sample(lambda T: 2.5 * GAS_CONSTANT, _COLDEST_FIT, _HOTTEST_FIT))
    # Some tabulated coefficients are misprinted, and give values that no molecule can have.
    least, most = 2.49 * GAS_CONSTANT, (3 * atoms + 2) * GAS_CONSTANT
    return [(T, cp) for T, cp in found if len(T) >= 10 and np.all((cp > least) & (cp < most))]
