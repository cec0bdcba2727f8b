"""The equations that all packages share: a vapour, a liquid, and solids that take no part."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.environ import Param, Var, units

from tearstream.core.idaes.blocks import add_equation, guess
from tearstream.core.model.material import Material
from tearstream.core.model.state import StreamData
from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.properties.flash.mixture import Mixture

PHASES = ("Liq", "Vap")
#: The share of a stream below which its fluid, or its solids, count as absent.
_ROUND_OFF = 1e-12
#: The units of molar enthalpy, entropy and volume.
MOLAR_UNITS = (units.J / units.mol, units.J / units.mol / units.K, units.m**3 / units.mol)


@dataclass
class PhaseTerms:
    """Unitless expressions, in SI, for one fluid phase."""

    x: dict[str, Any]
    h: Any
    s: Any
    v: Any
    ln_phi: dict[str, Any] = field(default_factory=dict)


class FluidStateData(StreamData):
    """Switches choose between one and two phases, so that a change needs no new equations.

    With one phase, the "liquid" and the "vapour" are both that phase. Where no fluid flows, a
    stand-in of equal parts takes its place. A subclass writes the phases' own equations.
    """

    @property
    def mixture(self) -> Mixture:
        return self.params.mixture(self.carried)

    def phase_terms(self, phase: str) -> PhaseTerms | None:
        """None if the stream carries no fluid, or has no equations yet."""
        if self.source is not None:
            return self.source.phase_terms(self.source_phase or phase)
        return self.__dict__.get("_terms", {}).get(phase)

    def solid_terms(self) -> list[Any]:
        """The solids' flows of enthalpy, entropy and volume, unitless."""
        T, solids = self.temperature / units.K, self.mixture.solids
        flows = [self._bare_flow(solid.name) for solid in solids]
        molar = [(s.enthalpy(T, pyo), s.entropy(T, pyo), s.volume) for s in solids]
        return [sum(f * m[k] for f, m in zip(flows, molar, strict=True)) for k in range(3)]

    def phase_part(self, whole: Material, phase: str, flows: Any) -> Material:
        """The "Vap" or "Liq" part of a flashed stream, which has these flows, as a stream."""
        return self._mixture.part(whole, flows, is_vapor=phase == "Vap")

    def check_phases(self) -> Any:
        block, mixture = self._block, self._mixture
        fluid = [variable._value for variable in self._fluid_flows]
        flow, no_flow = sum(fluid), _ROUND_OFF * abs(self.flow_mol._value)
        if mixture.solids:
            solid = sum(self.flow_mol_comp[solid.name]._value for solid in mixture.solids)
            if (abs(solid) <= no_flow) != bool(block.no_solid._value):
                return None
        if not mixture.fluids:
            return True
        if block.no_fluid._value or abs(flow) <= no_flow:
            return True if block.no_fluid._value and abs(flow) <= no_flow else None
        state = self._read_fluid(np.array(fluid) / flow, bool(block.two_phase._value))
        unique = self.temperature._fixed and self.pressure._fixed
        return state if mixture.model.confirm(state, unique=unique) else None

    def _write_fluid(self, block: Any, z: dict[str, Any]) -> tuple[dict[str, PhaseTerms], Any]:
        """Add the phases' equations. Return their terms, and what is zero when both exist."""
        raise NotImplementedError

    def _load_fluid(self, state: Equilibrium) -> None:
        """Set the variables that `_write_fluid` added."""

    def _read_fluid(self, z: Any, two_phase: bool) -> Equilibrium:
        raise NotImplementedError

    def _write_properties(self, block: Any) -> None:
        mixture, beta = self.mixture, self.vapor_frac
        fluid_flows = [self.flow_mol_comp[name] for name in mixture.fluid_names]
        self.__dict__.update(_block=block, _mixture=mixture, _fluid_flows=fluid_flows, _terms={})
        for switch in ("two_phase", "lone_fraction", "no_fluid", "no_solid"):
            block.add_component(switch, Param(initialize=0.0, mutable=True))
        block.lone_fraction.value = 1.0
        total = fluid_flow = self.flow_mol / (units.mol / units.s)
        molar = [0.0, 0.0, 0.0]
        if mixture.fluids and mixture.solids:
            block.fluid_flow = Var(initialize=1.0, units=units.mol / units.s)
            add_equation(block, "total_fluid", block.fluid_flow == sum(fluid_flows))
            fluid_flow = block.fluid_flow / (units.mol / units.s)
        if mixture.fluids:
            part, whole = block.no_fluid / len(fluid_flows), fluid_flow + block.no_fluid
            z = {name: (self._bare_flow(name) + part) / whole for name in mixture.fluid_names}
            terms, coexistence = self._write_fluid(block, z)
            self._terms.update(terms)
            lone = (1 - block.two_phase) * (beta - block.lone_fraction)
            add_equation(block, "phase_split", block.two_phase * coexistence + lone == 0)
            pairs = zip(_molar(terms["Liq"]), _molar(terms["Vap"]), strict=True)
            molar = [(1 - beta) * liquid + beta * vapor for liquid, vapor in pairs]
        else:
            add_equation(block, "phase_split", beta == 0)
        if mixture.solids:
            empty = block.no_solid * block.no_fluid
            weight = fluid_flow + empty if mixture.fluids else 0.0
            pairs = zip(molar, self.solid_terms(), strict=True)
            molar = [(weight * fluid + solid) / (total + empty) for fluid, solid in pairs]
        variables = {"enthalpy": self.enth_mol, "entropy": self.entr_mol, "volume": self.vol_mol}
        for (name, variable), value, unit in zip(
            variables.items(), molar, MOLAR_UNITS, strict=True
        ):
            add_equation(block, name, variable == value * unit)

    def _phase_values(self, phase: str) -> list[Any]:
        """Solids leave with the liquid."""
        terms = self.phase_terms(phase)
        if terms is None:
            return [*self._intensive[:5], float(phase == "Vap")]
        molar = _molar(terms)
        if phase == "Liq" and self.mixture.solids:
            fluid = sum(map(self._bare_flow, self.mixture.fluid_names))
            liquid = (1 - self.vapor_frac) * fluid
            solid = sum(self._bare_flow(solid.name) for solid in self.mixture.solids)
            weight = liquid + self._block.no_solid
            pairs = zip(molar, self.solid_terms(), strict=True)
            molar = [(weight * own + of_solid) / (weight + solid) for own, of_solid in pairs]
        values = [value * unit for value, unit in zip(molar, MOLAR_UNITS, strict=True)]
        return [self.temperature, self.pressure, *values, float(phase == "Vap")]

    def _load_phases(self, material: Material) -> None:
        block, mixture, state = self._block, self._mixture, material.equilibrium
        fluid_flow = float(material.flows[mixture.fluid_positions].sum())
        block.no_fluid._value = float(fluid_flow == 0)
        block.no_solid._value = float(material.flows[mixture.solid_positions].sum() == 0)
        if mixture.fluids and mixture.solids:
            guess(block.fluid_flow, fluid_flow)
        if state is not None:
            block.two_phase._value = float(state.two_phase)
            block.lone_fraction._value = 0.0 if state.two_phase else float(state.vapor_fraction)
            self._load_fluid(state)

    def _bare_flow(self, name: str) -> Any:
        return self.flow_mol_comp[name] / (units.mol / units.s)


def _molar(terms: PhaseTerms) -> list[Any]:
    return [terms.h, terms.s, terms.v]
