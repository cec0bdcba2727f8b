"""What IDAES asks of a state block: ports, balance terms and initialisation."""

from contextlib import nullcontext, suppress
from typing import Any

import numpy as np
from idaes.core import EnergyBalanceType, MaterialBalanceType, MaterialFlowBasis, StateBlock
from idaes.core.initialization import InitializerBase
from idaes.core.util.exceptions import InitializationError
from pyomo.environ import Block, Constraint, Expression, value
from pyomo.network.port import ScalarPort

from tearstream.core.errors import SolveError, TearstreamError
from tearstream.core.idaes.blocks import is_deferred
from tearstream.core.idaes.stock_states import grow, mark_as_assuming
from tearstream.properties.state.fluid_state import FluidStateData
from tearstream.properties.state.idaes_properties import ON_DEMAND
from tearstream.solvers.internals import components_by_name, refuses_new_properties


class IdaesStateData(FluidStateData):
    """The base of each package's state block."""

    def __getattr__(self, name: str) -> Any:
        if name in ON_DEMAND and not refuses_new_properties(self):
            index, rule = ON_DEMAND[name]
            sets = {
                "": (),
                "j": (self.component_list,),
                "p": (self.phase_list,),
                "pj": (self.phase_component_set,),
            }[index]
            self.add_component(name, Expression(*sets, rule=rule))
            return self.component(name)
        if name.startswith("_"):
            raise AttributeError(name)
        return super().__getattr__(name)

    def formulate(self) -> None:
        super().formulate()
        if not is_deferred(self):
            mark_as_assuming(self)
        for name in ON_DEMAND.keys() & components_by_name(self).keys():
            for index, expression in self.component(name).items():
                arguments = index if isinstance(index, tuple) else () if index is None else (index,)
                expression.set_value(ON_DEMAND[name][1](self, *arguments))

    def start_from_state_variables(self) -> None:
        """Find the phases at the present flows, pressure and enthalpy (or specified T)."""
        now = self.read()
        self.start(now.flows, near=now, P=now.P, H=float(np.sum(now.flows)) * now.h)
        if self.is_outgrown and not is_deferred(self):
            grow(self)
            self.start(now.flows, near=now, P=now.P, H=float(np.sum(now.flows)) * now.h)
        if self.trouble:
            raise self.trouble

    def defining_variables(self) -> list[Any]:
        """The port's variables, less those that a fixed T or vapour fraction stands in for."""
        given = sum(variable.fixed for variable in (self.temperature, self.vapor_frac))
        return [*self.flow_mol_comp.values(), *[self.pressure, self.enth_mol][: 2 - given]]

    def define_state_vars(self) -> dict[str, Any]:
        return {name: self.component(name) for name in ("flow_mol_comp", "enth_mol", "pressure")}

    def define_display_vars(self) -> dict[str, Any]:
        names = ("flow_mol_comp", "temperature", "pressure", "vapor_frac")
        return {name: self.component(name) for name in names}

    def get_material_flow_terms(self, phase: str, name: str) -> Any:
        return self.flow_mol_phase_comp[phase, name]

    def get_enthalpy_flow_terms(self, phase: str) -> Any:
        return self._enthalpy_flow[phase]

    def get_material_density_terms(self, phase: str, name: str) -> Any:
        return self._material_density[phase, name]

    def get_energy_density_terms(self, phase: str) -> Any:
        return self._energy_density[phase]

    def get_material_flow_basis(self) -> Any:
        return MaterialFlowBasis.molar

    def default_material_balance_type(self) -> Any:
        return MaterialBalanceType.componentTotal

    def default_energy_balance_type(self) -> Any:
        return EnergyBalanceType.enthalpyTotal


class _FlashInitializer(InitializerBase):
    """Initialises each state by a flash."""

    def initialization_routine(self, model: Any) -> None:
        for state in model.values():
            state.start_from_state_variables()


class _StatePort(ScalarPort):
    def fix(self) -> None:
        """IDAES's initialisers fix each inlet's port, which must not overspecify its state."""
        self.stream.parent_component().fix_initialization_states()
        # Some then solve one equation at a time, which cannot find a phase that was not there.
        with suppress(SolveError):
            self.stream.start_from_state_variables()
            now = self.stream.read()
            for state in self.parent_block().component_data_objects(Block):
                is_alike = isinstance(state, IdaesStateData) and state.params is self.stream.params
                if is_alike and not (state.config.defined_state or state.is_started):
                    state.start(now.flows, near=now, P=now.P, H=now.H)


class IdaesStateBlock(StateBlock):
    """The indexed container. A flash initialises it exactly, so it needs no solver."""

    default_initializer = _FlashInitializer

    def build_port(self, doc: Any = None, slice_index: Any = None, index: Any = None) -> Any:
        port, references = super().build_port(doc, slice_index, index)
        port.stream = self[self.index_set().first() if index is None else index]
        if slice_index is None and not is_deferred(self):
            port.__class__ = _StatePort
        return port, references

    def fix_initialization_states(self) -> list[Any]:
        """Fix what defines each state, and return the variables that were free."""
        freed = [v for state in self.values() for v in state.defining_variables() if not v.fixed]
        for variable in freed:
            variable.fix()
        return freed

    def initialize(
        self, state_args: Any = None, hold_state: bool = False, **_: Any
    ) -> list[Any] | None:
        for state in self.values():
            for name, given in (state_args or {}).items():
                for index, variable in state.component(name).items():
                    if not variable.fixed:
                        variable.set_value(value(given if index is None else given[index]))
        guessed = [s for s in self.values() if not (s.config.defined_state or s.enth_mol.fixed)]
        flags = self.fix_initialization_states()
        try:
            for state in self.values():
                # An outlet's enthalpy is IDAES's guess. If no state has it, the start is at T.
                with suppress(SolveError) if state in guessed else nullcontext():
                    state.start_from_state_variables()
                _check_added_constraints(state)
        except TearstreamError as error:
            self.release_state(flags)
            raise InitializationError(
                f"{self.name} failed to initialize successfully. Please check the output logs "
                f"for more information. The cause: {error}"
            ) from error
        if hold_state:
            return flags
        self.release_state(flags)
        return None

    def release_state(self, flags: list[Any] | None, **_: Any) -> None:
        for variable in flags or ():
            variable.unfix()


def _check_added_constraints(state: Any) -> None:
    for constraint in state.component_data_objects(Constraint, active=True, descend_into=False):
        if min(constraint.lslack(), constraint.uslack()) < -1e-6:
            raise TearstreamError(f"the state does not meet {constraint.name}.")
