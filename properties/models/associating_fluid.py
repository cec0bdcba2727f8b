"""The Pyomo equations of an associating fluid, in which its bonds are unknowns of their own.

Written out as an expression, Newton's steps on the bonds would have millions of terms.
"""

from collections.abc import Callable, Sequence
from typing import Any

import casadi as ca
import numpy as np

from tearstream.core.quantities import ATMOSPHERE, REFERENCE_TEMPERATURE
from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.models.association import CubicPlusAssociation, HeldBonds
from tearstream.properties.models.phase_formula import PhaseFormula, Written
from tearstream.properties.models.residual_fluid import ResidualFluid, _Derived, _ShiftedFormula
from tearstream.properties.models.symbolic import Formula
from tearstream.properties.models.tracing import Symbol, node_of
from tearstream.properties.models.volume_shift import Shifted


class AssociatingFluid(ResidualFluid):
    """Of a `CubicPlusAssociation` whose volume is `Shifted`."""

    def _formulas(self) -> tuple[PhaseFormula, PhaseFormula]:
        shifted: Any = self.model
        formula = _BondedFormula(shifted.unshifted, shifted.shifts)
        return formula, formula


class _BondedFormula(_ShiftedFormula):
    """Its unknowns are the packing, 1 + the free donors, 1 + the free acceptors, and the sums."""

    def __init__(self, model: CubicPlusAssociation, shifts: np.ndarray) -> None:
        count, own, Z = len(shifts), ca.SX.sym("own", 3), ca.SX.sym("Z")
        packing, bonds = own[0], own[1:]
        held = HeldBonds(model, bonds - 1)
        derived = _Derived(("value", Shifted(held, shifts)), count)
        T, P, V, x, n = derived.T, derived.P, derived.V, derived.x, derived.n
        covolume = node_of(model.covolume(Symbol(T), n))
        sums = node_of(model.cubic.mixing_sums(Symbol(T), n))
        sites = model.sites(Symbol(T), Symbol(V), n)
        state = (1 - packing) * (packing * derived.Z - P * covolume / (R * T))
        stationary = ca.gradient(node_of(sites.energy(*held.free)), bonds) / node_of(sites.room)
        molar = ca.vertcat(derived.h, derived.s, V - derived.shift)
        outputs = [derived.ln_phi, molar, ca.vertcat(state, stationary)]
        outputs = ca.substitute(outputs, [V], [covolume / packing])
        self._formula = Formula([ca.vertcat(T, P), x, own], outputs, sums)

        start = ca.vertcat(covolume / V, 1 + node_of(sites.free(sites.most_donors())), sums)
        start = ca.substitute(start, V, Z * R * T / P)
        self._values = ca.Function("unknowns", [ca.vertcat(x, T, P, Z)], [start])
        typical = np.r_[np.full(count, 1 / count), REFERENCE_TEMPERATURE, ATMOSPHERE, 1.0]
        self._scales = np.r_[1.0, 1.0, 1.0, self._values(typical).full().ravel()[3:]]
        self.unknowns, self.shifts, self._bound = start.numel(), shifts, None

    def at(self, T: Any, P: Any) -> Callable[[Sequence[Any], Sequence[Any]], Written]:
        write, scales = self._formula.at([T, P]), self._scales.tolist()[3:]

        def phase(x: Sequence[Any], unknowns: Sequence[Any]) -> Written:
            sums = [scale * unknown for scale, unknown in zip(scales, unknowns[3:], strict=True)]
            (ln_phi, (h, s, v), residuals), defined = write(x, unknowns[:3], stand_ins=sums)
            residuals += [(a - b) / c for a, b, c in zip(sums, defined, scales, strict=True)]
            return Written(ln_phi, h, s, v, residuals)

        return phase
