"""Mixing rules: a cubic's a and b for a mixture, from those of its components."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.models.alpha import Attraction
from tearstream.properties.models.templates import Part
from tearstream.properties.models.tracing import Expression, Vector
from tearstream.properties.models.unifac import UnifacSolution


def warmth(T: Expression) -> Expression:
    """From -1 to 1. Stored parameters are polynomials in this, so they level off at either end."""
    return np.tanh((T - 330.0) / 200.0)


@dataclass(eq=False)
class Interactions(Part):
    """The matrix of kij, as a sum of terms in T. A term is None if all its entries are zero."""

    constant: Vector
    by_warmth: Vector | None = None
    by_warmth_squared: Vector | None = None
    by_T: Vector | None = None
    over_T: Vector | None = None

    @classmethod
    def of(cls, constant: np.ndarray, *terms: np.ndarray) -> "Interactions | None":
        if not any(term.any() for term in (constant, *terms)):
            return None
        return cls(constant, *(term if term.any() else None for term in terms))

    def __call__(self, T: Expression, entries: Any = ...) -> Vector:
        w, (total, *terms) = warmth(T), (getattr(self, field.name) for field in fields(self))
        total = total[entries]
        for term, factor in zip(terms, (w, w * w, T, 1 / T), strict=True):
            if term is not None:
                total = total + term[entries] * factor
        return total


@dataclass(eq=False)
class Mixing(Part):
    root_a: Attraction
    b: Vector

    def __call__(self, T: Expression, n: Vector) -> tuple[Expression, Expression]:
        """The mixture's a n^2 and b n."""
        raise NotImplementedError

    def sums(self, T: Expression, n: Vector) -> list[Expression]:
        """Positive sums within those: see `ResidualModel.mixing_sums`."""
        return [n @ self.b]


@dataclass(eq=False)
class QuadraticMixing(Mixing):
    """Van der Waals's one-fluid rule. `kij` is None where every entry is zero."""

    kij: Interactions | None

    def __call__(self, T: Expression, n: Vector) -> tuple[Expression, Expression]:
        *_, attraction, covolume = self.sums(T, n)
        return attraction, covolume

    def sums(self, T: Expression, n: Vector) -> list[Expression]:
        weighted = n * self.root_a(T)
        mean = weighted.sum()
        attraction = mean * mean
        if self.kij is not None:
            # Over half of the matrix, so that the derivative costs no more than the other half.
            kij, rows = self.kij(T, np.tril_indices(len(n), -1)), 0.0
            for i in range(1, len(n)):
                rows = rows + weighted[i] * (kij[i * (i - 1) // 2 :][:i] @ weighted[:i])
            attraction = attraction - 2 * rows
        return [mean, attraction, n @ self.b]


@dataclass(eq=False)
class HuronVidalMixing(Mixing):
    """Huron and Vidal's rule (1979): NRTL gives the excess Gibbs energy at infinite pressure.

    Its energies are written as van der Waals's, less a share `kij[j, i]` for a molecule j beside i.
    A pair with no `nonrandomness` and one kij for both ways thus follows the quadratic rule.
    """

    kij: Interactions
    nonrandomness: Vector
    #: `CubicForm.close_packed`
    close_packed: float

    def __call__(self, T: Expression, n: Vector) -> tuple[Expression, Expression]:
        energies = cohesion(self.root_a(T), self.b) * (1 - self.kij(T))
        tau = (energies.diagonal() - energies) * (self.close_packed / (R * T))
        G, volumes = np.exp(-self.nonrandomness * tau), n * self.b
        covolume = n @ self.b
        return covolume * (n @ (volumes @ (G * energies) / (volumes @ G))), covolume


def cohesion(root_a: Vector, b: Vector) -> Vector:
    """The matrix of a / b between each two components, with no kij."""
    return root_a[:, None] * root_a * (2 / (b[:, None] + b))


@dataclass(eq=False)
class FirstOrderMixing(Mixing):
    """Michelsen's modified Huron-Vidal rule, MHV1, with UNIFAC as its liquid model."""

    #: Of as many components as it has `molecules`. Any more are absent padding.
    liquid: UnifacSolution
    #: The slope of a liquid's ln fugacity by a / (b R T).
    slope: float

    def __call__(self, T: Expression, n: Vector) -> tuple[Expression, Expression]:
        covolume = n @ self.b
        sizes = n.sum() * np.log(covolume / n.sum()) - n @ np.log(self.b)
        gibbs = self.liquid.excess_gibbs(T, n[: len(self.liquid.molecules)])
        excess = R * T * (gibbs + sizes) / self.slope
        return covolume * (n @ (self.root_a(T) ** 2 / self.b) + excess), covolume
