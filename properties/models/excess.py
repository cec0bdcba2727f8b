"""A liquid mixture as one function: its excess Gibbs energy."""

from collections.abc import Sequence

import casadi as ca

from tearstream.properties.components.component import Component
from tearstream.properties.models.tracing import Expression, Symbol, Vector, node_of, symbols


class ExcessModel:
    """A liquid model. Subclass it, write `excess_gibbs`, and pass it to `CustomPackage`.

    Activity coefficients and the heat of mixing are differentiated from that one function.
    """

    def __init__(self, components: Sequence[Component]) -> None:
        self.components = tuple(components)

    def excess_gibbs(self, T: Expression, n: Vector) -> Expression:
        """The excess Gibbs energy over RT, in mol, at T (K) and amounts n (mol).

        Write it with arithmetic and numpy, and with no `if` on T or n. Any amount may be zero.
        """
        raise NotImplementedError(f"{type(self).__name__} has no excess_gibbs(T, n)")


def ln_gamma_function(model: ExcessModel, count: int) -> ca.Function:
    """(T, x) -> ln gamma. Columns of x, with a row of T, give many liquids in one call."""
    T, x = ca.SX.sym("T"), ca.SX.sym("x", count)
    energy = node_of(model.excess_gibbs(Symbol(T), symbols(x)))
    return ca.Function("ln_gamma", [T, x], [ca.gradient(energy, x)], {"cse": True})
