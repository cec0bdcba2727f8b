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
    ca.OP_TANH: lambda a: 1 - 2 / (pyo.exp(2 * a) + 1),  # not every Pyomo solver has tanh
    ca.OP_FABS: abs,
    ca.OP_SIGN: lambda a: a / abs(a),
    ca.OP_SQ: lambda a: a**2,
    ca.OP_TWICE: lambda a: 2 * a,
    ca.OP_INV: lambda a: 1 / a,
}
#: A step's place among the values, its operation, and the places of its operands.
_Step = tuple[int, Callable[..., Any], list[int]]


class Formula:
    """An SX function of vectors. Raises ValueError if Pyomo lacks one of its operations.

    Each of `parts` is a subexpression that a variable will stand in for. What depends on the first
    input alone is written once, and shared by every use.
    """

    def __init__(
        self, inputs: Sequence[ca.SX], outputs: Sequence[Any], parts: ca.SX | None = None
    ) -> None:
        dense = [ca.densify(ca.SX(output)) for output in outputs]
        dense.append(ca.SX(0, 1) if parts is None else ca.densify(parts))
        f = self.function = ca.Function("formula", list(inputs), dense, {"cse": True})
        self._constants: list[Any] = []
        self._inputs: list[list[tuple[int, int]]] = [[] for _ in inputs]
        self._outputs = [[0] * f.nnz_out(k) for k in range(f.n_out())]
        self._shared: list[_Step] = []
        self._own: list[_Step] = []
        self._read(f)
        *self._outputs, self._parts = self._outputs

    def at(self, first: Sequence[Any]) -> Callable[..., tuple[list[list[Any]], list[Any]]]:
        """With the first input given, a function of the others and of the parts' stand-ins.

        That returns the outputs, and the expression that each stand-in must equal.
        """
        shared = list(self._constants)
        for place, entry in self._inputs[0]:
            shared[place] = first[entry]
        for place, operation, operands in self._shared:
            shared[place] = operation(*[shared[k] for k in operands])

        def write(*others: Sequence[Any], stand_ins: Sequence[Any] = ()) -> Any:
            values, defined = list(shared), {}
            for given, uses in zip(others, self._inputs[1:], strict=True):
                for place, entry in uses:
                    values[place] = given[entry]
            replaced = dict(zip(self._parts, stand_ins, strict=True))
            for place, operation, operands in self._own:
                values[place] = operation(*[values[k] for k in operands])
                if place in replaced:
                    defined[place], values[place] = values[place], replaced[place]
            definitions = [defined.get(place, values[place]) for place in self._parts]
            return [[values[place] for place in output] for output in self._outputs], definitions

        return write

    def _read(self, f: ca.Function) -> None:
        """CasADi reuses its registers. Here every value has a place of its own."""
        place_of: dict[int, int] = {}
        is_shared: list[bool] = []
        for k in range(f.n_instructions()):
            code, target, place = f.instruction_id(k), f.instruction_output(k), len(is_shared)
            if code == ca.OP_OUTPUT:
                self._outputs[target[0]][target[1]] = place_of[f.instruction_input(k)[0]]
                continue
            self._constants.append(f.instruction_constant(k) if code == ca.OP_CONST else None)
            if code == ca.OP_CONST:
                is_shared.append(True)
            elif code == ca.OP_INPUT:
                which, entry = f.instruction_input(k)
                self._inputs[which].append((place, entry))
                is_shared.append(which == 0)
            elif code in _OPERATIONS:
                operands = [place_of[register] for register in f.instruction_input(k)]
                is_shared.append(is_shared[operands[0]] and is_shared[operands[-1]])
                steps = self._shared if is_shared[place] else self._own
                steps.append((place, _OPERATIONS[code], operands))
            else:
                raise ValueError("an operation is not smooth")
            place_of[target[0]] = place
