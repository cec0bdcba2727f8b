"""The standard IDAES properties, as expressions that are built when first asked for."""

from collections.abc import Callable
from typing import Any

from pyomo.environ import exp, units

from tearstream.core.quantities import GAS_CONSTANT
from tearstream.properties.state.fluid_state import MOLAR_UNITS, PhaseTerms

_KG_PER_MOL = units.kg / units.mol
#: Before a stream has its equations, or if it has no fluid.
_NO_FLUID = PhaseTerms({}, 0.0, 0.0, 1.0)


def _names(state: Any, phase: str) -> list[str]:
    return [c.name for c in state.params.components if c.is_solid == (phase == "Sol")]


def _terms(state: Any, phase: str) -> PhaseTerms:
    if phase != "Sol":
        return state.phase_terms(phase) or _NO_FLUID
    flows = {j: state.flow_mol_comp[j] / (units.mol / units.s) for j in _names(state, phase)}
    # The small number keeps a stream without solids from dividing by zero.
    total = sum(flows.values()) + 1e-100
    h, s, v = (amount / total for amount in state.solid_terms())
    return PhaseTerms({j: flow / total for j, flow in flows.items()}, h, s, v)


def _flow_mol_phase(state: Any, phase: str) -> Any:
    share = {"Vap": state.vapor_frac, "Liq": 1 - state.vapor_frac, "Sol": 1.0}[phase]
    return share * sum(state.flow_mol_comp[name] for name in _names(state, phase))


def _molar_mass(state: Any, name: str) -> Any:
    return state.params.component_named(name).molar_mass * _KG_PER_MOL


def _phase_molar_mass(state: Any, phase: str) -> Any:
    fractions = _terms(state, phase).x
    return sum(x * _molar_mass(state, name) for name, x in fractions.items()) + 0 * _KG_PER_MOL


def _fugacity_coefficient(state: Any, phase: str, name: str) -> Any:
    return exp(_terms(state, phase).ln_phi.get(name, 0.0))


def _compressibility(state: Any, phase: str) -> Any:
    T, P = state.temperature / units.K, state.pressure / units.Pa
    return P * _terms(state, phase).v / (GAS_CONSTANT * T)


#: By name: the index ("p" for phase, "j" for component) and the rule.
ON_DEMAND: dict[str, tuple[str, Callable[..., Any]]] = {
    "flow_mass": ("", lambda b: sum(b.flow_mass_comp.values())),
    "flow_mass_comp": ("j", lambda b, j: b.flow_mol_comp[j] * _molar_mass(b, j)),
    "mole_frac_comp": ("j", lambda b, j: b.flow_mol_comp[j] / b.flow_mol),
    "mass_frac_comp": ("j", lambda b, j: b.flow_mass_comp[j] / b.flow_mass),
    "mw": ("", lambda b: b.flow_mass / b.flow_mol),
    "mw_comp": ("j", _molar_mass),
    "mw_phase": ("p", _phase_molar_mass),
    "dens_mol": ("", lambda b: 1 / b.vol_mol),
    "dens_mass": ("", lambda b: b.mw / b.vol_mol),
    "phase_frac": ("p", lambda b, p: b.flow_mol_phase[p] / b.flow_mol),
    "flow_mol_phase": ("p", _flow_mol_phase),
    "mole_frac_phase_comp": ("pj", lambda b, p, j: _terms(b, p).x.get(j, 0.0)),
    "flow_mol_phase_comp": (
        "pj",
        lambda b, p, j: b.flow_mol_phase[p] * b.mole_frac_phase_comp[p, j],
    ),
    "enth_mol_phase": ("p", lambda b, p: _terms(b, p).h * MOLAR_UNITS[0]),
    "entr_mol_phase": ("p", lambda b, p: _terms(b, p).s * MOLAR_UNITS[1]),
    "vol_mol_phase": ("p", lambda b, p: _terms(b, p).v * MOLAR_UNITS[2]),
    "dens_mol_phase": ("p", lambda b, p: 1 / b.vol_mol_phase[p]),
    "dens_mass_phase": ("p", lambda b, p: b.mw_phase[p] / b.vol_mol_phase[p]),
    "compress_fact_phase": ("p", _compressibility),
    "fug_coeff_phase_comp": ("pj", _fugacity_coefficient),
    "fug_phase_comp": (
        "pj",
        lambda b, p, j: b.mole_frac_phase_comp[p, j] * b.fug_coeff_phase_comp[p, j] * b.pressure,
    ),
    # The terms that IDAES's control volumes ask for.
    "_enthalpy_flow": ("p", lambda b, p: b.flow_mol_phase[p] * b.enth_mol_phase[p]),
    "_material_density": (
        "pj",
        lambda b, p, j: b.dens_mol_phase[p] * b.mole_frac_phase_comp[p, j],
    ),
    "_energy_density": ("p", lambda b, p: b.dens_mol_phase[p] * b.enth_mol_phase[p] - b.pressure),
}
