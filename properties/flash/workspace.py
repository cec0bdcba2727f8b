"""One model's kernels, bound to preallocated arrays so that a call costs about a microsecond."""

from collections.abc import Callable
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from tearstream.core.quantities import GAS_CONSTANT
from tearstream.properties.components.component import Component
from tearstream.properties.flash import kernels
from tearstream.properties.flash.equilibrium import Equilibrium
from tearstream.properties.flash.kernels import LIQUID, VAPOR, PhaseEquations


class Traits(NamedTuple):
    """What the algorithms need to know of one phase."""

    Z: float
    packing: float
    #: Dense, and cold enough to boil at its own composition.
    true_liquid: float
    #: The label that it gets when it is alone.
    called_liquid: float
    #: Residual Gibbs energy over RT.
    gibbs: float


class Split(NamedTuple):
    """A solution of the two-phase equations. `gibbs` is over RT, with mixing."""

    vapor_fraction: float
    x: np.ndarray
    y: np.ndarray
    ln_K: np.ndarray
    Z_liquid: float
    Z_vapor: float
    gibbs: float = 0.0


def padded_size(count: int) -> int:
    """Models are padded with absent components to a few sizes, so that few kernels are built."""
    return next((size for size in (2, 4, 8, 12) if count <= size), -(-count // 8) * 8)


class Workspace:
    """Every array that a kernel names is an attribute, cut to the number of components."""

    def __init__(
        self, components: tuple[Component, ...], equations: PhaseEquations, constants: np.ndarray
    ) -> None:
        self.components, self._equations = components, equations
        self.critical_temperatures = np.array([component.Tc for component in components])
        self._size = equations.phase.size1_in(0)
        self._arrays: dict[str, np.ndarray] = {"constants": constants}
        self._buffers: list[Any] = []
        self.T = self.P = 0.0
        for name in _PER_COMPONENT:
            setattr(self, name, self._array(name, self._size)[: len(components)])
        for name, size in _SHORT.items():
            setattr(self, name, self._array(name, size))

    def __getattr__(self, name: str) -> Any:
        """`run_trial` and its like: the kernel of that name, built and bound on first use."""
        if name == "run_ideal_gas":
            function = kernels.ideal_gas(self.components, self._size)
        elif name.startswith("run_"):
            function = kernels.build(getattr(kernels, name[4:]), self._equations)
        else:
            raise AttributeError(name)
        setattr(self, name, self._bind(function))
        return getattr(self, name)

    def _array(self, name: str, size: int) -> np.ndarray:
        return self._arrays.setdefault(name, np.zeros(size))

    def _bind(self, function: ca.Function) -> Callable[[], None]:
        buffer, run = function.buffer()
        for index, name in enumerate(function.name_in()):
            buffer.set_arg(index, self._array(name, function.nnz_in(index)).data)
        for index, name in enumerate(function.name_out()):
            buffer.set_res(index, self._array(name, function.nnz_out(index)).data)
        self._buffers.append(buffer)  # `run` does not keep it alive
        return run

    def set_conditions(self, T: float, P: float) -> None:
        self.TP[0] = self.T = T
        self.TP[1] = self.P = P
        self.run_conditions()

    def set_base(self, x: np.ndarray, root: float) -> Traits:
        """Evaluate a phase, leaving its ln phi in `base_ln_phi`."""
        self.base[:] = x
        self.root[0] = root
        self.run_phase()
        return Traits._make(self.traits.tolist())

    def set_stable_base(self, x: np.ndarray) -> Traits:
        """The same, on the root of lower Gibbs energy."""
        liquid, vapor = self.set_base(x, LIQUID), self.set_base(x, VAPOR)
        return vapor if vapor.gibbs <= liquid.gibbs else self.set_base(x, LIQUID)

    def enthalpy_and_entropy(self, x: np.ndarray, Z: float) -> list[float]:
        """Of one phase. Call `run_ideal_gas` first."""
        self.base[:] = x
        self.Z[0] = Z
        self.run_properties()
        return self.h_and_s.tolist()

    def equilibrium(self, phases: Traits | Split) -> Equilibrium:
        """The full result for the feed `z` at the current conditions."""
        T, P, z = self.T, self.P, self.z.copy()
        self.run_ideal_gas()
        if isinstance(phases, Traits):
            V, x, y, ln_K = 1.0 - phases.called_liquid, z.copy(), z.copy(), np.zeros(len(z))
            Z_liquid = Z_vapor = phases.Z
            h, s = self.enthalpy_and_entropy(z, phases.Z)
        else:
            V, x, y, ln_K, Z_liquid, Z_vapor, _ = phases
            h_liquid, s_liquid = self.enthalpy_and_entropy(x, Z_liquid)
            h_vapor, s_vapor = self.enthalpy_and_entropy(y, Z_vapor)
            h, s = (1 - V) * h_liquid + V * h_vapor, (1 - V) * s_liquid + V * s_vapor
        v = ((1 - V) * Z_liquid + V * Z_vapor) * GAS_CONSTANT * T / P
        two_phase = isinstance(phases, Split)
        return Equilibrium(T, P, z, V, two_phase, x, y, ln_K, Z_liquid, Z_vapor, h, s, v)

    @property
    def is_pure(self) -> bool:
        return np.count_nonzero(self.z) == 1

    def temperature_range(self) -> tuple[float, float]:
        """Where a temperature is sought. Below a fifth of Tc, fluids have frozen."""
        return 0.2 * float(self.z @ self.critical_temperatures), 6000.0


_PER_COMPONENT = (
    *("z", "x", "y", "base", "base_ln_phi", "estimate", "ln_K", "next_ln_K", "leap"),
    *("vapor_offset", "polar_start", "oily_start"),
)
_SHORT = {
    "TP": 2,
    "root": 1,
    "Z": 1,
    "traits": 5,
    "amounts": 2,
    "next_amounts": 2,
    "h_and_s": 2,
    "polar_share": 1,
    "trial_report": 5,
    "split_report": 10,
    "exchange_report": 6,
}
