"""Hydrogen bonds by Wertheim's theory, as a part that is added to a cubic: the CPA equation.

By Elliott's rule, a bond's strength is the product of one number for each of its two sites. All the
site fractions then follow from two unknowns, however many components there are: the free donors and
the free acceptors in a volume, each weighted by its strength.
"""

from dataclasses import dataclass
from typing import NamedTuple

import casadi as ca
import numpy as np

from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.models.cubic import Cubic
from tearstream.properties.models.residual import ResidualModel
from tearstream.properties.models.templates import Part
from tearstream.properties.models.tracing import (
    Expression,
    Symbol,
    Vector,
    derivative,
    hoisted,
    node_of,
)

#: In m3/mol. Strengths and concentrations are reduced by it, and so are near 1 in a liquid.
UNIT_VOLUME = 1e-5
#: Newton's steps on the free donors. They reach round-off in any fluid down to 150 K.
_BOND_STEPS = 8
_VOLUME_STEPS = 20
_TINY = 1e-100


class Sites(NamedTuple):
    """The amount and the strength of each kind of site. `room` is the reduced volume."""

    donors: list[tuple[Expression, Expression]]
    acceptors: list[tuple[Expression, Expression]]
    room: Expression

    def energy(self, donors: Expression, acceptors: Expression) -> Expression:
        """Over RT. It is stationary in both arguments where they are right."""
        bound = sum(n * np.log(1 + s * acceptors) for n, s in self.donors)
        bound += sum(n * np.log(1 + s * donors) for n, s in self.acceptors)
        return self.room * donors * acceptors - bound

    def most_donors(self) -> Expression:
        """The free donors if all were equally strong: exact for one kind, and else too many."""
        amount, weighted = sum(n for n, _ in self.donors), sum(n * s for n, s in self.donors)
        crowding = weighted * weighted / ((amount + _TINY) * self.room)
        return 2 * weighted / (self.room * (1 + np.sqrt(1 + 4 * crowding)))

    def free(self, donors: Expression, steps: int = _BOND_STEPS) -> tuple[Expression, Expression]:
        """The free donors and acceptors. The error is convex, so no step from above overshoots."""
        for _ in range(steps):
            acceptors, first_slope = self._left_free(self.acceptors, donors)
            implied, second_slope = self._left_free(self.donors, acceptors)
            donors = donors - (donors - implied) / (1 - first_slope * second_slope)
        return donors, self._left_free(self.acceptors, donors)[0]

    def _left_free(
        self, sites: list[tuple[Expression, Expression]], partners: Expression
    ) -> tuple[Expression, Expression]:
        """By the law of mass action, and how fast that falls as the partners rise."""
        terms = [(n, s / (1 + s * partners)) for n, s in sites]
        free, fall = sum(n * s for n, s in terms), sum(n * s * s for n, s in terms)
        return free / self.room, fall / self.room


@dataclass(eq=False)
class Association(Part):
    """`pairs` counts each molecule's pairs of a donor and an acceptor: 1 for 2B, 2 for 4C.

    A component whose position is in `solvated` has one acceptor of strength `solvation`.
    """

    pairs: tuple[int, ...]
    solvated: tuple[int, ...]
    #: The energy of a bond over R, in K, and its volume, b beta, in m3/mol.
    energy: Vector
    volume: Vector
    solvation: Vector

    def sites(self, T: Expression, V: Expression, n: Vector, covolume: Expression) -> Sites:
        donors = [
            (count * n[i], np.sqrt((np.exp(self.energy[i] / T) - 1) * self.volume[i] / UNIT_VOLUME))
            for i, count in enumerate(self.pairs)
            if count
        ]
        acceptors = donors + [(n[i], self.solvation[i]) for i in self.solvated]
        # The volume over the simplified radial distribution function, 1 / (1 - 1.9 b / 4 V).
        return Sites(donors, acceptors, (V - 0.475 * covolume) / UNIT_VOLUME)


@dataclass(eq=False)
class CubicPlusAssociation(ResidualModel, Part):
    cubic: Cubic
    association: Association

    def helmholtz(self, T: Expression, V: Expression, n: Vector) -> Expression:
        sites = self.sites(T, V, n)
        return self.cubic.helmholtz(T, V, n) + sites.energy(*sites.free(sites.most_donors()))

    def sites(self, T: Expression, V: Expression, n: Vector) -> Sites:
        return self.association.sites(T, V, n, self.covolume(T, n))

    def covolume(self, T: Expression, n: Vector) -> Expression:
        return self.cubic.covolume(T, n)

    def critical_volume(self, T: Expression, n: Vector) -> Expression:
        return self.cubic.critical_volume(T, n)

    def volume(self, T: Expression, P: Expression, n: Vector, root: Expression) -> Expression:
        """Newton's method on the packing. Each step starts its bonds from the step before."""
        b, unknowns = self.covolume(T, n), ca.SX.sym("unknowns", 2)
        packing, share = ca.vertsplit(unknowns)
        V, held = ca.SX.sym("V"), ca.SX.sym("held", 2)
        energy = HeldBonds(self, held).helmholtz(T, Symbol(V), n)
        sites = self.sites(T, b / Symbol(packing), n)
        most = sites.most_donors()
        free = node_of(sites.free(Symbol(share) * most, steps=2))
        Z = 1 - V * derivative(node_of(energy), V)
        Z = ca.substitute(Z, ca.vertcat(V, held), ca.vertcat(node_of(b) / packing, free))
        ideal = node_of(P * b / (R * T))
        error = (1 - packing) * (packing * Z - ideal)  # free of the pole
        step = ca.vertcat(error, derivative(error, packing), free[0] / (node_of(most) + _TINY))
        given = ca.vertcat(*(s for s in ca.symvar(step) if not ca.depends_on(unknowns, s)))
        step, names, values = hoisted(step, given)
        evaluate = ca.Function("step", [packing, share, names, given], ca.vertsplit(step))
        low, high, carried = ca.SX(0), ca.SX(1), ca.SX(1)
        at = ca.if_else(root.node < 0, 0.97, ca.fmin(ideal, 0.05))
        for _ in range(_VOLUME_STEPS):
            error, slope, carried = evaluate(at, carried, values, given)
            low, high = ca.if_else(error < 0, at, low), ca.if_else(error < 0, high, at)
            newton = at - error / slope
            inside = (newton > low * (1 - 1e-6)) * (newton < high * (1 + 1e-6)) * (newton < 1)
            halved = ca.if_else(low > 0, (low + high) / 2, ca.fmin(ideal, high / 2))
            at = ca.if_else((slope > 0) * inside, newton, halved)
        return b / Symbol(at)


class HeldBonds(ResidualModel):
    """The same energy with the free donors and acceptors given, as two symbols.

    It is stationary in them, so at their right values it has the same first derivatives.
    """

    def __init__(self, model: CubicPlusAssociation, free: ca.SX) -> None:
        self.model, self.free = model, [Symbol(each) for each in ca.vertsplit(free)]

    def helmholtz(self, T: Expression, V: Expression, n: Vector) -> Expression:
        return self.model.cubic.helmholtz(T, V, n) + self.model.sites(T, V, n).energy(*self.free)
