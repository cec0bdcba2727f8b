"""One phase's properties in the form that Pyomo equations are written from."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from tearstream.core.quantities import ATMOSPHERE, REFERENCE_TEMPERATURE
from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.models.symbolic import Formula


class Written(NamedTuple):
    """Unitless Pyomo expressions, in SI. `h` and `s` are less the ideal gas's at T and P."""

    ln_phi: list[Any]
    h: Any
    s: Any
    v: Any
    #: Zero at the solution, one for each of the phase's own unknowns.
    residuals: list[Any]


class PhaseFormula:
    """`molar` is h, s and v. An equation of state also has unknowns of its own, all positive.

    The first is its packing: `density` holds that symbol, its residual and the covolume. The others
    are the mixing `sums`, each over a typical value.
    """

    def __init__(
        self,
        x: ca.SX,
        T: ca.SX,
        P: ca.SX,
        ln_phi: ca.SX,
        molar: ca.SX,
        density: tuple[ca.SX, ca.SX, ca.SX] | None = None,
        sums: ca.SX | None = None,
    ) -> None:
        nothing, count, Z = ca.SX(0, 1), x.numel(), ca.SX.sym("Z")
        packing, residual, covolume = density or (nothing,) * 3
        sums = nothing if sums is None else sums
        self.unknowns: int = packing.numel() + sums.numel()
        self._formula = Formula([ca.vertcat(T, P), x, packing], [ln_phi, molar, residual], sums)
        point = ca.vertcat(x, T, P, Z)
        values = ca.Function("unknowns", [point], [ca.vertcat(covolume * P / (Z * R * T), sums)])
        typical = np.r_[np.full(count, 1 / count), REFERENCE_TEMPERATURE, ATMOSPHERE, 1.0]
        sizes = values(typical).full().ravel()
        self._scales = np.r_[np.ones(packing.numel()), sizes[packing.numel() :]]
        self._values = values
        self._bound: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_bound": None}

    def at(self, T: Any, P: Any) -> Callable[[Sequence[Any], Sequence[Any]], Written]:
        """A function of the mole fractions and of the phase's own unknowns."""
        write, scales = self._formula.at([T, P]), self._scales.tolist()[1:]

        def phase(x: Sequence[Any], unknowns: Sequence[Any]) -> Written:
            sums = [scale * unknown for scale, unknown in zip(scales, unknowns[1:], strict=True)]
            (ln_phi, molar, residuals), defined = write(x, unknowns[:1], stand_ins=sums)
            pairs = zip(unknowns[1:], defined, scales, strict=True)
            residuals += [unknown - value / scale for unknown, value, scale in pairs]
            return Written(ln_phi, molar[0], molar[1], molar[2], residuals)

        return phase

    def Z_at(self, x: np.ndarray, T: float, P: float, packing: float) -> float:
        return self._evaluate(x, T, P, 1.0).item(0) / packing

    def unknowns_at(self, x: np.ndarray, T: float, P: float, Z: float) -> list[float]:
        """The values of the phase's own unknowns."""
        return list((self._evaluate(x, T, P, Z) / self._scales).tolist()) if self.unknowns else []

    def _evaluate(self, x: np.ndarray, T: float, P: float, Z: float) -> np.ndarray:
        if self._bound is None:
            point, values = np.zeros(len(x) + 3), np.zeros(self.unknowns)
            buffer, run = self._values.buffer()
            buffer.set_arg(0, point.data)
            buffer.set_res(0, values.data)
            self._bound = point, values, run, buffer
        point, values, run, _ = self._bound
        point[:-3], point[-3], point[-2], point[-1] = x, T, P, Z
        run()
        return values
