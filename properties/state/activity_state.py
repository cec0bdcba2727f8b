"""An ideal gas and an activity-model liquid in pure Pyomo, with ln K as variables."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.environ import Param, Var, exp, log, units

from tearstream.core.idaes.blocks import add_equation
from tearstream.core.quantities import ATMOSPHERE
from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.properties.state.fluid_state import PhaseTerms
from tearstream.properties.state.idaes_state import IdaesStateBlock, IdaesStateData

#: Keeps x ln x and its slope finite at x = 0.
_TINY = 1e-60


class ActivityStateData(IdaesStateData):
    """A lone phase has x = y, so the liquid's terms at x serve for whichever phase is liquid."""

    def _write_fluid(self, block: Any, z: dict[str, Any]) -> tuple[dict[str, PhaseTerms], Any]:
        model, beta = self.mixture.model, self.vapor_frac
        T, P = self.temperature / units.K, self.pressure / units.Pa
        block.ln_K = Var(list(z), initialize=0.0)
        block.lone_liquid = Param(initialize=0.0, mutable=True)
        self.__dict__["_ln_K"] = list(block.ln_K.values())
        K = [exp(ln_K) for ln_K in self._ln_K]
        x = [z_i / (1 - beta + beta * K_i) for z_i, K_i in zip(z.values(), K, strict=True)]
        y = [K_i * x_i for K_i, x_i in zip(K, x, strict=True)]
        ln_phi, (h, s, v) = model.liquid.in_pyomo(x, [T, P])
        pure = [(c.enthalpy(T, pyo), c.entropy(T, pyo)) for c in model.components]

        def phase(fractions: list[Any], is_liquid: Any) -> PhaseTerms:
            pairs = list(zip(fractions, pure, strict=True))
            mixing = sum(f * log(f**2 + _TINY) for f in fractions) / 2 + log(P / ATMOSPHERE)
            return PhaseTerms(
                x=dict(zip(z, fractions, strict=True)),
                h=sum(f * gas[0] for f, gas in pairs) + is_liquid * h,
                s=sum(f * gas[1] for f, gas in pairs) - R * mixing + is_liquid * s,
                v=is_liquid * v + (1 - is_liquid) * R * T / P,
                ln_phi={name: is_liquid * term for name, term in zip(z, ln_phi, strict=True)},
            )

        all_liquid = (1 - block.two_phase) * block.lone_liquid
        terms = {"Liq": phase(x, block.two_phase + all_liquid), "Vap": phase(y, all_liquid)}
        pairs = zip(z, ln_phi, strict=True)
        equal_fugacity = {name: block.ln_K[name] == block.two_phase * term for name, term in pairs}
        add_equation(block, "equal_fugacity", equal_fugacity)
        return terms, sum(y) - sum(x)

    def _load_fluid(self, state: Equilibrium) -> None:
        self._block.lone_liquid._value = float(state.Z_vapor != 1)
        for variable, ln_K in zip(self._ln_K, state.ln_K.tolist(), strict=True):
            variable._value = ln_K

    def _read_fluid(self, z: Any, two_phase: bool) -> Equilibrium:
        T, P, h, s, v, beta = [variable._value for variable in self._intensive]
        if not two_phase:
            Z = self._liquid_Z(T, P, z) if self._block.lone_liquid._value else 1.0
            return Equilibrium(T, P, z, float(round(beta)), False, z, z, 0 * z, Z, Z, h, s, v)
        ln_K = np.array([variable._value for variable in self._ln_K])
        K = np.exp(ln_K)
        x = z / (1 - beta + beta * K)
        return Equilibrium(T, P, z, beta, True, x, K * x, ln_K, self._liquid_Z(T, P, x), 1, h, s, v)

    def _liquid_Z(self, T: float, P: float, x: Any) -> float:
        """NaN for a state that cannot be, which then fails the check of its phases."""
        if not (np.isfinite([T, P, *x]).all() and min(T, P, x.max()) > 0):
            return np.nan
        return self._mixture.model.phase(T, P, x.clip(0), "liquid").Z


class ActivityState(IdaesStateBlock):
    _ComponentDataClass = ActivityStateData
