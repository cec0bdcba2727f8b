"""Write a CasADi function out as Pyomo expressions, so that one formula serves both."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import casadi as ca
import pyomo.environ as pyo

_OPERATIONS: dict[int, Callable[..., Any]] = {
    ca.OP_ADD: operator.add,
    ca.OP_SUB: operator.sub,
    ca.OP_MUL: operator.mul,
    ca.OP_DIV: operator.truediv,
    ca.OP_NEG: operator.neg,
    ca.OP_POW: operator.pow,
    ca.OP_CONSTPOW: operator.pow,
    ca.OP_EXP: pyo.exp,
    ca.OP_LOG: pyo.log,
    ca.OP_SQRT: pyo.sqrt,
    ca.OP_SIN: pyo.sin,
    ca.OP_COS: pyo.cos,
    ca.OP_SINH: pyo.sinh,
    ca.OP_COSH: pyo.cosh,
    ca.OP_TANH: pyo.tanh,
    ca.OP_FABS: abs,
    ca.OP_SQ: lambda a: a**2,
    ca.OP_TWICE: lambda a: 2 * a,
    ca.OP_INV: lambda a: 1 / a,
}


class Formula:
    """An SX function of vectors. Raises ValueError if Pyomo lacks one of its operations."""

    def __init__(self, inputs: Sequence[ca.SX], outputs: Sequence[Any]) -> None:
        dense = [ca.densify(ca.SX(output)) for output in outputs]
        f = self.function = ca.Function("formula", list(inputs), dense, {"cse": True})
        self._steps = []
        for k in range(f.n_instructions()):
            code = f.instruction_id(k)
            if code not in (*_OPERATIONS, ca.OP_CONST, ca.OP_INPUT, ca.OP_OUTPUT):
                raise ValueError("an operation is not smooth")
            source = f.instruction_constant(k) if code == ca.OP_CONST else f.instruction_input(k)
            self._steps.append((code, source, f.instruction_output(k)))

    def in_pyomo(self, *arguments: Sequence[Any]) -> list[list[Any]]:
        f, registers = self.function, {}
        results: list[list[Any]] = [[0.0] * f.nnz_out(k) for k in range(f.n_out())]
        for code, source, target in self._steps:
            if code == ca.OP_CONST:
                registers[target[0]] = source
            elif code == ca.OP_INPUT:
                registers[target[0]] = arguments[source[0]][source[1]]
            elif code == ca.OP_OUTPUT:
                results[target[0]][target[1]] = registers[source[0]]
            else:
                registers[target[0]] = _OPERATIONS[code](*[registers[k] for k in source])
        return results
