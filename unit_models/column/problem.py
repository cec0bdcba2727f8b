"""A column as plain numbers, for one mole of feed. Stages count from 0 at the top.

Arrays may have leading axes and complex entries, which is how the solvers take derivatives.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tearstream.solvers.system import Array

#: J/mol, a typical heat of vaporisation, against which energy is measured.
LATENT = 3e4
#: The imaginary step that gives a derivative.
STEP = 1e-30
COMPOSITIONS = ("purity", "mass_purity", "recovery")
_RATES = ("flow_mol", "flow_mass")


class Spec(NamedTuple):
    """`kind` of a `place`: a product, "reflux", "boilup", "condenser" or "reboiler"."""

    place: str
    kind: str
    value: float
    component: int = 0

    @property
    def is_rate(self) -> bool:
        return self.kind in _RATES


class Draw(NamedTuple):
    name: str
    stage: int
    is_vapor: bool


@dataclass(frozen=True)
class Shape:
    stages: int
    condenser: str | None
    reboiler: bool
    draws: tuple[Draw, ...]

    @property
    def adiabatic(self) -> slice:
        """The stages whose duty is known."""
        return slice(int(bool(self.condenser)), self.stages - self.reboiler)


@dataclass(frozen=True)
class Profile:
    """L and V pass on to the next stage, or leave at the ends. `drawn` is each draw over that.

    A total condenser's V is its liquid distillate, and its y is the first bubble.
    """

    T: Array
    L: Array
    V: Array
    x: Array
    y: Array
    drawn: Array


@dataclass(frozen=True)
class Performance:
    """All that a specification can name."""

    #: Component flows, by product.
    products: dict[str, Array]
    #: Everything else, by place and kind.
    values: dict[tuple[str, str], Any]


@dataclass(frozen=True)
class Problem:
    shape: Shape
    #: By stage and component.
    feed: Array
    #: By stage: the feeds' enthalpy with any duty, the feeds' vapour, and the pressure.
    heat: Array
    feed_vapor: Array
    P: Array
    #: The feeds' mean temperature.
    T: float
    molar_masses: Array
    specs: tuple[Spec, ...]

    def with_ends(self, *specs: Spec) -> "Problem":
        """The same column and side draws, with other specifications."""
        names = {draw.name for draw in self.shape.draws}
        return replace(self, specs=(*specs, *(s for s in self.specs if s.place in names)))

    def draw_ratios(self, drawn: Array) -> tuple[Array, Array]:
        """By stage: liquid drawn over L, and vapour drawn over V."""
        ratios = np.zeros((2, *drawn.shape[:-1], self.shape.stages), drawn.dtype)
        for k, draw in enumerate(self.shape.draws):
            ratios[int(draw.is_vapor), ..., draw.stage] = drawn[..., k]
        return ratios[0], ratios[1]

    def exchange(self, p: Profile, liquid: Array, vapor: Array) -> tuple[Array, Array]:
        """What other stages bring to each stage, and what leaves it, of things given per mole."""
        down, up = p.L[..., None] * liquid, p.V[..., None] * vapor
        if self.shape.condenser == "total":
            up[..., 0, :] = p.V[..., :1] * liquid[..., 0, :]
        entering = np.zeros_like(down)
        entering[..., 1:, :] = down[..., :-1, :]
        entering[..., :-1, :] += up[..., 1:, :]
        if self.shape.draws:
            of_liquid, of_vapor = self.draw_ratios(p.drawn)
            down, up = down * (1 + of_liquid[..., None]), up * (1 + of_vapor[..., None])
        return entering, down + up

    def duties(self, p: Profile, h_liquid: Array, h_vapor: Array) -> Array:
        """The further heat that would balance each stage."""
        entering, leaving = self.exchange(p, h_liquid[..., None], h_vapor[..., None])
        return (leaving - entering)[..., 0] - self.heat

    def performance(self, p: Profile, duties: Array) -> Performance:
        top = p.x if self.shape.condenser == "total" else p.y
        products = {
            "distillate": p.V[..., :1] * top[..., 0, :],
            "bottoms": p.L[..., -1:] * p.x[..., -1, :],
        }
        values, overhead = {}, p.V[..., 0]
        for k, (name, stage, is_vapor) in enumerate(self.shape.draws):
            passing, fractions = (p.V, p.y) if is_vapor else (p.L, p.x)
            flow = p.drawn[..., k] * passing[..., stage]
            products[name] = flow[..., None] * fractions[..., stage, :]
            values[name, "fraction"] = p.drawn[..., k] / (1 + p.drawn[..., k])
            overhead = overhead + flow * (stage == 0)
        values["reflux", "ratio"] = p.L[..., 0] / overhead
        values["boilup", "ratio"] = p.V[..., -1] / p.L[..., -1]
        for place, stage in (("condenser", 0), ("reboiler", -1)):
            values[place, "duty"], values[place, "T"] = duties[..., stage], p.T[..., stage]
        return Performance(products, values)

    def measure(self, spec: Spec, performance: Performance) -> tuple[Any, Any]:
        """The specified quantity; a share comes as its part and the rest, to keep traces exact."""
        if (spec.place, spec.kind) in performance.values:
            value = performance.values[spec.place, spec.kind]
            return value, 1 - value if spec.kind == "fraction" else None
        flows = performance.products[spec.place]
        if "mass" in spec.kind:
            flows = flows * self.molar_masses
        if spec.is_rate:
            return flows.sum(-1), None
        if spec.kind == "recovery":
            others = (f for name, f in performance.products.items() if name != spec.place)
            return flows[..., spec.component], sum(f[..., spec.component] for f in others)
        return flows[..., spec.component], np.delete(flows, spec.component, -1).sum(-1)

    def reached(self, spec: Spec, performance: Performance) -> float:
        part, rest = self.measure(spec, performance)
        return float(part if rest is None else part / (part + rest))

    def miss(self, spec: Spec, performance: Performance) -> Any:
        """How far off a specification is, on a scale on which it is nearly linear."""
        part, rest = self.measure(spec, performance)
        if rest is not None:
            return np.log(part / rest * ((1 - spec.value) / spec.value))
        if spec.kind == "duty":
            return (part - spec.value) / max(abs(spec.value), 0.01 * LATENT)
        return np.log(part / spec.value) * (10 if spec.kind == "T" else 1)

    def heat_and_spec_errors(self, p: Profile, h_liquid: Array, h_vapor: Array) -> Array:
        """One for each adiabatic stage, then one for each specification."""
        duties = self.duties(p, h_liquid, h_vapor)
        performance = self.performance(p, duties)
        misses = [self.miss(spec, performance)[..., None] for spec in self.specs]
        heat = (duties / (LATENT * (p.L + p.V)))[..., self.shape.adiabatic]
        return np.concatenate([heat, *misses], -1)
