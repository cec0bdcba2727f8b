"""The inner loops of a flash, unrolled into CasADi functions.

Constants are inputs, so all models of one kind and size share them. Inputs and outputs are named
after the arrays of the `Workspace` that they read and write.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import casadi as ca

from tearstream.core.quantities import ATMOSPHERE, GAS_CONSTANT
from tearstream.properties.components.component import Component

LIQUID, VAPOR = -1.0, 1.0
#: Bound on ln K inside an exponential, so that its square cannot overflow.
_LN_LIMIT = 250.0
_TINY = 1e-300
_STEPS_PER_CALL = 3


@dataclass(frozen=True, eq=False)
class PhaseEquations:
    """All that the flashes know of a thermodynamic model, as CasADi SX functions."""

    #: (T, P, constants) -> (prepared, estimate of ln K, cohesion). `prepared` is whatever `phase`
    #: needs. Cohesion ranks the components like a solubility parameter, with water on top.
    conditions: ca.Function
    #: (x, prepared, constants, root) -> (ln phi, [Z, packing, is a true liquid, is called liquid]).
    #: Of two phases, the one with the lower packing is the vapour.
    phase: ca.Function
    #: (x, T, P, constants, Z) -> (h, s), less those of the ideal gas at the same T and P.
    departure: ca.Function


class _Symbols:
    """Makes input symbols on demand, and remembers them."""

    def __init__(self, equations: PhaseEquations) -> None:
        self.equations = equations
        self.inputs: dict[str, ca.SX] = {}

    def __call__(self, name: str, size: int | None = None) -> ca.SX:
        if name not in self.inputs:
            self.inputs[name] = ca.SX.sym(name, size or self.equations.phase.size1_in(0))
        return self.inputs[name]

    @property
    def constants(self) -> ca.SX:
        return self("constants", self.equations.phase.size1_in(2))

    def phase(self, x: ca.SX, root: ca.SX | float) -> tuple[ca.SX, ca.SX]:
        prepared = self("prepared", self.equations.phase.size1_in(1))
        return self.equations.phase(x, prepared, self.constants, root)


Recipe = Callable[[_Symbols], dict[str, ca.SX]]


@cache
def build(recipe: Recipe, equations: PhaseEquations) -> ca.Function:
    symbols = _Symbols(equations)
    outputs = recipe(symbols)
    return ca.Function(
        recipe.__name__,
        list(symbols.inputs.values()),
        [ca.densify(output) for output in outputs.values()],
        list(symbols.inputs),
        list(outputs),
    )


def conditions(sym: _Symbols) -> dict[str, ca.SX]:
    outputs = sym.equations.conditions(*ca.vertsplit(sym("TP", 2)), sym.constants)
    return dict(zip(("prepared", "estimate", "cohesion"), outputs, strict=True))


def phase(sym: _Symbols) -> dict[str, ca.SX]:
    """The phase of composition `base`, which trial phases are then measured against."""
    ln_phi, traits = sym.phase(sym("base"), sym("root", 1))
    return {"base_ln_phi": ln_phi, "traits": ca.vertcat(traits, ca.dot(sym("base"), ln_phi))}


def liquid_starts(sym: _Symbols) -> dict[str, ca.SX]:
    """Starts for a water-like and for an oil-like trial liquid."""
    cohesion = sym("cohesion") * (sym("base") > 0)
    highest = ca.mmax(cohesion)
    polar = cohesion > 0.7 * highest
    return {
        "polar_start": _LN_LIMIT * (2 * (cohesion >= highest) - 1),
        "oily_start": sym("vapor_offset") - sym("estimate") - _LN_LIMIT * polar,
        "polar_share": ca.dot(polar, sym("base")),
    }


def trial(sym: _Symbols) -> dict[str, ca.SX]:
    """Substitution steps towards a stationary point of the tangent-plane distance from `base`."""
    base, history = sym("base"), [sym("ln_K")]
    for _ in range(_STEPS_PER_CALL):
        ln_K = _bounded(history[-1])
        moles = base * ca.exp(ln_K)
        total = ca.sum1(moles)
        w = moles / total
        ln_phi, traits = sym.phase(w, sym("root", 1))
        history.append(sym("base_ln_phi") - ln_phi)
    distance = ca.dot(w, ln_K - history[-1]) - ca.log(total)
    step, leap = _extrapolate(history, base > 0)
    apart = ca.sum1((w - base) ** 2 / (w + base + _TINY))
    apart += ca.log(traits[0] / sym("traits", 5)[0]) ** 2
    report = ca.vertcat(distance, step, apart, traits[1], traits[2])
    return {"next_ln_K": history[-1], "leap": leap, "trial_report": report}


def split(sym: _Symbols) -> dict[str, ca.SX]:
    """Substitution steps of a two-phase flash, with the vapour fraction held within 0 to 1."""
    z, amounts, history = sym("z"), sym("amounts", 2), [sym("ln_K")]
    update_amounts = _rachford_rice(z.numel())
    for count in range(_STEPS_PER_CALL):
        K = ca.exp(_bounded(history[-1]))
        for _ in range(1 if count else 2):
            amounts = update_amounts(z, K, amounts)
        x, y, imbalance = _compositions(z, K, amounts)
        ln_phi_x, x_traits = sym.phase(x, LIQUID)
        ln_phi_y, y_traits = sym.phase(y, sym("root", 1))
        history.append(ln_phi_x - ln_phi_y)
    step, leap = _extrapolate(history, z > 0)
    L, V = ca.vertsplit(amounts)
    shares = ca.vertcat(L, V * ca.exp(imbalance))  # these close the balance before convergence too
    energies = ca.vertcat(_mixing(x) + ca.dot(x, ln_phi_x), _mixing(y) + ca.dot(y, ln_phi_y))
    gibbs = ca.dot(shares, energies) / ca.sum1(shares)
    report = ca.vertcat(gibbs, step, imbalance, amounts, x_traits[:2], y_traits[:3])
    outputs = {"next_ln_K": history[-1], "leap": leap, "next_amounts": amounts, "x": x, "y": y}
    return outputs | {"split_report": report}


def exchange(sym: _Symbols) -> dict[str, ca.SX]:
    """One substitution step at fixed phase amounts."""
    x, y, imbalance = _compositions(sym("z"), ca.exp(_bounded(sym("ln_K"))), sym("amounts", 2))
    (ln_phi_x, x_traits), (ln_phi_y, y_traits) = sym.phase(x, LIQUID), sym.phase(y, VAPOR)
    report = ca.vertcat(imbalance, x_traits[:2], y_traits[:3])
    return {"next_ln_K": ln_phi_x - ln_phi_y, "x": x, "y": y, "exchange_report": report}


def properties(sym: _Symbols) -> dict[str, ca.SX]:
    """Enthalpy and entropy of the phase of composition `base`."""
    x, (T, P) = sym("base"), ca.vertsplit(sym("TP", 2))
    h, s = sym.equations.departure(x, T, P, sym.constants, sym("Z", 1))
    h += ca.dot(x, sym("ideal_h"))
    s += ca.dot(x, sym("ideal_s")) - GAS_CONSTANT * (_mixing(x) + ca.log(P / ATMOSPHERE))
    return {"h_and_s": ca.vertcat(h, s)}


def ideal_gas(components: tuple[Component, ...], size: int) -> ca.Function:
    TP = ca.SX.sym("TP", 2)
    T = TP[0]
    table = ca.horzcat(*(_ideal_gas(c)(T) for c in components), ca.DM(2, size - len(components)))
    outputs = ca.horzsplit(ca.densify(table).T)
    return ca.Function("ideal_gas", [TP], outputs, ["TP"], ["ideal_h", "ideal_s"])


@cache
def _ideal_gas(component: Component) -> ca.Function:
    T = ca.SX.sym("T")
    both = ca.vertcat(component.enthalpy(T, ca), component.entropy(T, ca))
    return ca.Function("component", [T], [both], {"cse": True})


@cache
def _rachford_rice(size: int) -> ca.Function:
    """One Newton step on 1 / (positive terms) - 1 / (negative terms), which is nearly linear.

    Liquid and vapour amounts are both carried, so that a trace of either keeps its precision.
    """
    z, K, amounts = ca.SX.sym("z", size), ca.SX.sym("K", size), ca.SX.sym("amounts", 2)
    L, V = ca.vertsplit(amounts)
    ratio = (K - 1) / (L + V * K)
    rising, falling = ca.fmax(ratio, 0), ca.fmin(ratio, 0)
    z_rising, z_falling = z * rising, z * falling
    up, down = ca.sum1(z_rising), -ca.sum1(z_falling)
    slope = ca.dot(z_rising, rising) / up**2 + ca.dot(z_falling, falling) / down**2
    step = ca.if_else(up * down > 0, (1 / down - 1 / up) / slope, ca.sign(up - down))
    moved = ca.fmax(ca.vertcat(L - step, V + step), 0)
    return ca.Function("rachford_rice", [z, K, amounts], [moved / ca.sum1(moved)])


def _compositions(z: ca.SX, K: ca.SX, amounts: ca.SX) -> tuple[ca.SX, ca.SX, ca.SX]:
    L, V = ca.vertsplit(amounts)
    x = z / (L + V * K)
    y = K * x
    x_total, y_total = ca.sum1(x), ca.sum1(y)
    return x / x_total, y / y_total, ca.log(y_total / x_total)


def _extrapolate(history: list[ca.SX], present: ca.SX) -> tuple[ca.SX, ca.SX]:
    """The squared last step, and the limit of the steps by their dominant eigenvalue."""
    last, before = history[-1] - history[-2], history[-2] - history[-3]
    counted = present * last
    step = ca.dot(counted, last)
    factor = step / (ca.dot(counted, before) - step + _TINY)
    factor = ca.if_else(factor < -1, 3, factor)  # the steps are growing: hurry them along
    return step, history[-1] + ca.fmin(factor, ca.fmin(200, 0.5 / ca.sqrt(step))) * last


def _bounded(ln_K: ca.SX) -> ca.SX:
    return ca.fmin(ca.fmax(ln_K, -_LN_LIMIT), _LN_LIMIT)


def _mixing(x: ca.SX) -> ca.SX:
    return ca.dot(x, ca.log(x + _TINY))
