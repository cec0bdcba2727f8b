"""A cubic equation of state in pure Pyomo, with Z and ln K as variables."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.environ import PositiveReals, Var, exp, log, sqrt, units

from tearstream.core.idaes.blocks import add_equation, guess
from tearstream.core.quantities import ATMOSPHERE
from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.properties.state.fluid_state import PHASES, PhaseTerms
from tearstream.properties.state.idaes_state import IdaesStateBlock, IdaesStateData

#: Keeps x ln x and its slope finite at x = 0.
_TINY = 1e-60


class CubicStateData(IdaesStateData):
    """The mixing sums are variables too, which keeps the Jacobian sparse when kij is."""

    def _write_fluid(self, block: Any, z: dict[str, Any]) -> tuple[dict[str, PhaseTerms], Any]:
        model, beta = self.mixture.model, self.vapor_frac
        T, P = self.temperature / units.K, self.pressure / units.Pa
        block.ln_K = Var(list(z), initialize=0.0)
        block.Z = Var(PHASES, domain=PositiveReals, initialize=1.0)
        block.B = Var(PHASES, domain=PositiveReals, initialize=1e-3)
        block.A = Var(PHASES, domain=PositiveReals, initialize=1e-2)
        block.mean_root_A = Var(PHASES, domain=PositiveReals, initialize=0.1)
        self.__dict__["_ln_K"] = list(block.ln_K.values())
        K = [exp(ln_K) for ln_K in self._ln_K]
        x = [z_i / (1 + beta * (K_i - 1)) for z_i, K_i in zip(z.values(), K, strict=True)]
        y = [K_i * x_i for K_i, x_i in zip(K, x, strict=True)]
        pure = _PureTerms(model, T, P, pyo)
        terms = {
            phase: self._write_phase(block, phase, fractions, pure)
            for phase, fractions in zip(PHASES, (x, y), strict=True)
        }
        liquid, vapor = terms["Liq"].ln_phi, terms["Vap"].ln_phi
        equal_fugacity = {j: block.ln_K[j] == block.two_phase * (liquid[j] - vapor[j]) for j in z}
        add_equation(block, "equal_fugacity", equal_fugacity)
        return terms, sum(y) - sum(x)

    def _write_phase(self, block: Any, phase: str, x: list[Any], pure: "_PureTerms") -> PhaseTerms:
        model, names = self.mixture.model, self.mixture.fluid_names
        Z, A, B, mean = (v[phase] for v in (block.Z, block.A, block.B, block.mean_root_A))
        d1, d2 = model.form.delta1, model.form.delta2
        weighted = [x_i * root for x_i, root in zip(x, pure.root_A, strict=True)]
        # The sum over j of x_j sqrt(A_j) (1 - kij).
        partial = [
            mean - sum(k * weighted[j] for j, k in enumerate(row) if k)
            for row in model.kij.tolist()
        ]
        add_equation(block, f"mean_root_A_{phase}", mean == sum(weighted))
        add_equation(block, f"B_{phase}", B == _dot(x, pure.b) * pure.P_over_T)
        add_equation(
            block, f"A_{phase}", A == (_dot(weighted, partial) if model.kij.any() else mean**2)
        )
        add_equation(
            block, f"cubic_{phase}", (Z - B - 1) * (Z + d1 * B) * (Z + d2 * B) + A * (Z - B) == 0
        )
        integral = log((Z + d1 * B) / (Z + d2 * B)) / ((d1 - d2) * B)
        ln_free = log(Z - B)
        per_b, per_A = (Z - 1 + A * integral) / B * pure.P_over_T, 2 * integral
        ln_phi = [
            per_b * b - ln_free - per_A * root * part
            for b, root, part in zip(pure.b, pure.root_A, partial, strict=True)
        ]
        slopes = [x_i * slope for x_i, slope in zip(x, pure.root_A_slope, strict=True)]
        A_slope = _dot(slopes, partial) if model.kij.any() else mean * sum(slopes)
        mixing = sum(x_i * log(x_i**2 + _TINY) for x_i in x) / 2
        return PhaseTerms(
            x=dict(zip(names, x, strict=True)),
            h=_dot(x, pure.h) + R * pure.T * (Z - 1 + (A_slope - A) * integral),
            s=_dot(x, pure.s) + R * (ln_free + A_slope * integral - mixing - pure.ln_P),
            v=R * Z / pure.P_over_T,
            ln_phi=dict(zip(names, ln_phi, strict=True)),
        )

    def _load_fluid(self, state: Equilibrium) -> None:
        block, model = self._block, self._mixture.model
        for variable, ln_K in zip(self._ln_K, state.ln_K.tolist(), strict=True):
            variable._value = ln_K
        intercept, slope, b = _constants(model)
        root_A = np.abs(intercept - slope * math.sqrt(state.T)) * math.sqrt(state.P) / state.T
        for phase, x, Z in (("Liq", state.x, state.Z_liquid), ("Vap", state.y, state.Z_vapor)):
            weighted = x * root_A
            guess(block.Z[phase], Z)
            guess(block.B[phase], x @ b * state.P / state.T)
            guess(block.mean_root_A[phase], weighted.sum())
            guess(block.A[phase], weighted @ (1 - model.kij) @ weighted)

    def _read_fluid(self, z: Any, two_phase: bool) -> Equilibrium:
        T, P, h, s, v, beta = [variable._value for variable in self._intensive]
        Z_liquid, Z_vapor = [variable._value for variable in self._block.Z._data.values()]
        if not two_phase:
            label = float(round(beta))
            return Equilibrium(T, P, z, label, False, z, z, 0 * z, Z_liquid, Z_vapor, h, s, v)
        ln_K = np.array([variable._value for variable in self._ln_K])
        K = np.exp(ln_K)
        x = z / (1 - beta + beta * K)
        return Equilibrium(T, P, z, beta, True, x, K * x, ln_K, Z_liquid, Z_vapor, h, s, v)


class CubicState(IdaesStateBlock):
    _ComponentDataClass = CubicStateData


class _PureTerms:
    """What both phases share: each component's terms at T and P."""

    def __init__(self, model: Any, T: Any, P: Any, m: Any) -> None:
        intercept, slope, b = (constants.tolist() for constants in _constants(model))
        root_T, scale = sqrt(T), sqrt(P) / T
        self.T, self.P_over_T, self.ln_P, self.b = T, P / T, log(P / ATMOSPHERE), b
        signed = [first - second * root_T for first, second in zip(intercept, slope, strict=True)]
        self.root_A = [abs(root) * scale for root in signed]
        #: sqrt(A) times T a'(T) / a. The ratio is the sign, which turns far above Tc.
        self.root_A_slope = [
            -second * root_T * scale * (root / abs(root))
            for second, root in zip(slope, signed, strict=True)
        ]
        self.h = [component.enthalpy(T, m) for component in model.components]
        self.s = [component.entropy(T, m) for component in model.components]


def _constants(model: Any) -> tuple[Any, Any, Any]:
    """sqrt(a) / R is the first minus the second times sqrt(T), in size. The third is b / R."""
    form = model.form
    Tc, Pc, omega = np.array([(c.Tc, c.Pc, c.omega) for c in model.components]).T
    root_a, kappa = Tc * np.sqrt(form.omega_a / Pc), form.kappa(omega)
    return root_a * (1 + kappa), root_a * kappa / np.sqrt(Tc), form.omega_b * Tc / Pc


def _dot(first: list[Any], second: list[Any]) -> Any:
    return sum(a * b for a, b in zip(first, second, strict=True))
