"""Constants from the `chemicals` package, cached on disk because its tables load slowly."""

import contextlib
import hashlib
import json
import os
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from tearstream.core.errors import InputError
from tearstream.core.quantities import GAS_CONSTANT
from tearstream.properties.components.elements import parse_formula
from tearstream.properties.components.heat_capacity import fit_heat_capacity
from tearstream.properties.components.identifiers import identify

#: Raise this whenever a name would resolve differently or a record would hold other values.
_FORMAT = 3
_ESTIMATING_METHODS = {"JOBACK", "WILSON_JASPERSON"}
_COLDEST_FIT, _HOTTEST_FIT = 120.0, 3000.0


def look_up(identifier: str) -> dict[str, Any]:
    """The record of a compound, in SI. Constants that the databank lacks are left out.

    Keys: cas, formula, estimated, and any of Tc, Pc, omega, Tb, Hf, S0 and cp (the fields of a
    `WilhoitCp`). Raises InputError, without naming a place, if no one compound matches.
    """
    path = _cache_folder() / f"{_digest(identifier)}.json"
    record = _read(path)
    if record is None:
        try:
            record = _build_record(identify(identifier))
        except InputError as error:  # kept too: users' own components miss on every run
            record = {"error": str(error)}
        _write(path, record)
    if "error" in record:
        raise InputError(record["error"])
    return record


def liquid_record(cas: str) -> dict[str, Any]:
    """Whichever of vapor_pressure and density are tabulated, each with form, Tc and constants."""
    path = _cache_folder() / f"liquid-{_digest(cas)}.json"
    record = _read(path)
    if record is None:
        record = _build_liquid_record(cas)
        _write(path, record)
    return record


def _build_liquid_record(cas: str) -> dict[str, Any]:
    from chemicals import vapor_pressure, volume

    sources = [
        ("vapor_pressure", "DIPPR 101", vapor_pressure.Psat_data_Perrys2_8, "Tmax C1 C2 C3 C4 C5"),
        ("vapor_pressure", "Wagner", vapor_pressure.Psat_data_VDI_PPDS_3, "Tc Pc A B C D"),
        ("vapor_pressure", "Wagner", vapor_pressure.Psat_data_WagnerPoling, "Tc Pc A B C D"),
        ("density", "PPDS", volume.rho_data_VDI_PPDS_2, "Tc rhoc A B C D"),
        ("density", "DIPPR 105", volume.rho_data_Perry_8E_105_l, "C3 C1 C2 C4"),
    ]
    record: dict[str, Any] = {}
    for name, form, table, columns in sources:
        if name not in record and cas in table.index:
            Tc, *constants = (float(table.at[cas, column]) for column in columns.split())
            record[name] = {"form": form, "Tc": Tc, "constants": constants}
    return record


def _cache_folder() -> Path:
    root = os.environ.get("TEARSTREAM_CACHE_DIR") or user_cache_path("tearstream")
    return Path(root) / _edition()


@cache
def _edition() -> str:
    return f"components-{_FORMAT}-chemicals-{version('chemicals')}"


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


def _read(path: Path) -> dict[str, Any] | None:
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        return stored["record"] if stored["digest"] == _digest(stored["record"]) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _write(path: Path, record: dict[str, Any]) -> None:
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".tmp")
        try:
            with os.fdopen(handle, "w", encoding="utf-8") as file:
                json.dump({"record": record, "digest": _digest(record)}, file)
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)


def _build_record(compound: Any) -> dict[str, Any]:
    import chemicals

    cas, atoms = compound.CASs, parse_formula(compound.formula)
    if atoms is None:
        raise InputError(f"{compound.common_name} ({compound.formula}) is not a neutral molecule.")
    values: dict[str, float] = {}
    estimated = set()

    def take(constant: str, function: str, method: str) -> None:
        values[constant] = float(getattr(chemicals, function)(cas, method=method))
        if method in _ESTIMATING_METHODS:
            estimated.add(constant)

    functions = {"Tc": "Tc", "Pc": "Pc", "omega": "omega", "Tb": "Tb", "Hf": "Hfg", "S0": "S0g"}
    for constant, function in functions.items():
        methods = getattr(chemicals, f"{function}_methods")(cas)
        # That acentric factor is derived from other estimates, not always the ones taken here.
        methods = [method for method in methods if method != "ACENTRIC_DEFINITION"]
        if constant == "Hf" and "OO" in compound.smiles:  # Joback has no peroxide group
            methods = [method for method in methods if method != "JOBACK"]
        if methods:
            take(constant, function, methods[0])

    # A critical point barely above the boiling point comes from sources that do not agree.
    clash = "Tc" in values and values.get("Tb", 0.0) > 0.88 * values["Tc"]
    if clash and ("omega" not in values or "Tb" in estimated):
        for constant in ("Tc", "Pc"):
            if "JOBACK" in getattr(chemicals, f"{constant}_methods")(cas):
                take(constant, constant, "JOBACK")
                values.pop("omega", None)

    record = {"cas": cas, "formula": compound.formula, **values, "estimated": sorted(estimated)}
    if data := _heat_capacity_data(cas, atoms):
        fit = fit_heat_capacity(*data, atoms=sum(atoms.values()))
        record["cp"] = [fit.B, fit.coefficients, fit.T_range]
    return record


def _heat_capacity_data(
    cas: str, elements: dict[str, float]
) -> tuple[np.ndarray, np.ndarray] | None:
    """Ideal-gas Cp against T, from the first source that covers the compound well."""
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
    for T, cp in found:
        if len(T) >= 10 and np.all((cp > least) & (cp < most)):
            return T, cp
    return None
