"""Record a function that is written with numpy, so that it can be differentiated.

The function is called once, on arrays of `Symbol`. It works on plain numbers too.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import casadi as ca
import numpy as np

#: A number or a `Symbol`.
Expression: TypeAlias = Any
#: A numpy array of those.
Vector: TypeAlias = Any


def _binary(code: int, *, reflected: bool = False) -> Callable[["Symbol", Any], Any]:
    def apply(self: "Symbol", other: Any) -> Any:
        if type(other) is Symbol:
            other = other.node
        elif isinstance(other, np.ndarray) and other.ndim:
            return NotImplemented  # numpy then applies it to each entry
        else:
            other = ca.SX(float(other))
        first, second = (other, self.node) if reflected else (self.node, other)
        return Symbol(ca.SX.binary(code, first, second))

    return apply


def _unary(code: int) -> Callable[["Symbol"], "Symbol"]:
    return lambda self: Symbol(ca.SX.unary(code, self.node))


class Symbol:
    """One CasADi scalar, which numpy treats as a plain object: `np.log` calls its `log`."""

    __slots__ = ("node",)

    def __init__(self, node: ca.SX) -> None:
        self.node = node

    __add__, __radd__ = _binary(ca.OP_ADD), _binary(ca.OP_ADD, reflected=True)
    __sub__, __rsub__ = _binary(ca.OP_SUB), _binary(ca.OP_SUB, reflected=True)
    __mul__, __rmul__ = _binary(ca.OP_MUL), _binary(ca.OP_MUL, reflected=True)
    __truediv__, __rtruediv__ = _binary(ca.OP_DIV), _binary(ca.OP_DIV, reflected=True)
    __pow__, __rpow__ = _binary(ca.OP_POW), _binary(ca.OP_POW, reflected=True)
    __neg__, __abs__ = _unary(ca.OP_NEG), _unary(ca.OP_FABS)
    exp, log, sqrt = _unary(ca.OP_EXP), _unary(ca.OP_LOG), _unary(ca.OP_SQRT)
    sinh, cosh, tanh = _unary(ca.OP_SINH), _unary(ca.OP_COSH), _unary(ca.OP_TANH)

    def __pos__(self) -> "Symbol":
        return self

    def log1p(self) -> "Symbol":
        return (1 + self).log()

    def expm1(self) -> "Symbol":
        return self.exp() - 1

    def log10(self) -> "Symbol":
        return self.log() / np.log(10)

    def _refuse(self, *_: Any) -> Any:
        raise TypeError("it takes the value of a variable, in a comparison or a `math` function")

    __bool__ = __float__ = __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = _refuse


def symbols(nodes: ca.SX) -> Vector:
    """The entries of a CasADi column, as a numpy array."""
    entries = np.empty(nodes.numel(), dtype=object)
    entries[:] = [Symbol(node) for node in ca.vertsplit(ca.densify(nodes))]
    return entries


class _Amounts(np.ndarray):
    """Amounts whose sum is a symbol of its own. Arrays that are made from them are plain."""

    total: Symbol | None = None

    def sum(self, *arguments: Any, **options: Any) -> Any:
        return (
            self.view(np.ndarray).sum(*arguments, **options) if self.total is None else self.total
        )

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar or not array.ndim else array.view(np.ndarray)


def per_mole(
    energy: Callable[[Vector], Expression], x: ca.SX, less: Any = 0
) -> tuple[ca.SX, ca.SX]:
    """A function of the amounts at mole fractions x, and its slopes by them, each less `less`.

    The total is known to be 1, which keeps each fraction out of the other components' equations.
    """
    n, total = symbols(x).view(_Amounts), ca.SX.sym("total")
    n.total = Symbol(total)
    value = node_of(energy(n))
    slopes = ca.densify(ca.gradient(value, ca.vertcat(x, total)))
    value, slopes = ca.substitute([value, slopes[:-1] + (slopes[-1] - less)], [total], [ca.SX(1)])
    return value, slopes


def node_of(value: Expression) -> ca.SX:
    """The CasADi scalar or column that a traced value stands for."""
    if isinstance(value, np.ndarray | list | tuple):
        return ca.vertcat(ca.SX(0, 1), *map(node_of, np.ravel(np.array(value, dtype=object))))
    return value.node if type(value) is Symbol else ca.SX(float(value))


def derivative(expression: ca.SX, scalar: ca.SX) -> ca.SX:
    """In forward mode, whose expressions stay shallow."""
    return ca.jtimes(ca.SX(expression), scalar, ca.SX(1))


def hoisted(expression: ca.SX, fixed: ca.SX) -> tuple[ca.SX, ca.SX, ca.SX]:
    """Take out what depends on `fixed` alone. Returns the rest, new symbols and their values."""
    rest, names, values = ca.extract_parametric(ca.cse(expression), fixed)
    return rest, ca.vertcat(ca.SX(0, 1), *names), ca.vertcat(ca.SX(0, 1), *values)
