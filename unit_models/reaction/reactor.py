"""What reactors share."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Carried, Unit
from tearstream.solvers.system import Array
from tearstream.unit_models.reaction.equations import Reaction
from tearstream.unit_models.shared.single_stream import (
    P_OR_DROP,
    T_DUTY_OR_VAPOR_FRACTION,
    SingleStreamUnit,
)

#: Gives a variable itself, to write an equation, or its value, to start a unit.
Read = Callable[[Any], Any]
#: Components, each with a rate at which it forms (mol/s). One may appear many times.
Rates = Iterable[tuple[str, Any]]

#: A shortfall below this share of the need is round-off.
_ROUND_OFF = 1e-12
#: What messages call a reactant that the package knows by its formula.
_WORDS = {"H2": "hydrogen", "O2": "oxygen", "H2O": "water"}


def as_variable(variable: Any) -> Any:
    return variable


def as_number(variable: Any) -> float:
    return variable.value


def rates_of(reaction: Reaction, converted: Any) -> Iterator[tuple[str, Any]]:
    """The rates while this flow of the key reactant is converted."""
    return ((name, count * converted) for name, count in reaction.per_key().items())


def net_rates(rates: Rates) -> defaultdict[str, Any]:
    net: defaultdict[str, Any] = defaultdict(int)
    for name, rate in rates:
        net[name] = net[name] + rate
    return net


def react(unit: Unit, flows: Array, rates: Rates, advice: str) -> Array:
    """The flows after reaction. A reactant that runs out is a limit, and is left at zero."""
    package = unit.package
    supply, need = flows.copy(), np.zeros_like(flows)
    for name, rate in rates:
        (supply if rate > 0 else need)[package.position(name, unit.tag)] += abs(rate)
    for k in np.flatnonzero(need - supply > _ROUND_OFF * need):
        name, kg_h = package.names[k], package.molar_masses[k] * 3600
        unit.limit(
            f"too little {_WORDS.get(name, name)}: the reactions need {need[k] * kg_h:.6g} kg/h, "
            f"and there is {supply[k] * kg_h:.6g} kg/h. Feed more {name}, or {advice}."
        )
    return np.maximum(supply - need, 0.0)


class Reactor(SingleStreamUnit):
    """One stream in and one out, with `T` or `duty`, and `P` or `pressure_drop`.

    Enthalpies count from the elements, so the energy balance needs no heat of reaction. A subclass
    gives `participants` and `rates`. If its rates are unknowns, it also adds their equations, and
    sets their values before this `run`.
    """

    INLETS = ("inlet",)
    OUTLETS = ("outlet",)
    SPECIFICATIONS = {**T_DUTY_OR_VAPOR_FRACTION, **P_OR_DROP}
    SYMBOL = "packed_bed"
    ROLE = "step"
    cost_method = "reactor"
    REACTS = True

    def declare(self) -> None:
        self.add_inlet_and_product()
        self.heat_and_pressure()

    def participants(self, fed: frozenset[str]) -> Iterable[str]:
        """Every component that can form or be used up, given those in the feed."""
        raise NotImplementedError

    def rates(self, read: Read) -> Rates:
        """How fast each component forms, with every variable taken through `read`."""
        raise NotImplementedError

    def reachable_components(self, carried: Carried) -> dict[StreamData, frozenset[str]]:
        fed = carried[self.feed]
        return {self.product: fed.union(self.participants(fed))}

    def write_equations(self) -> None:
        fed, leaving = self.feed.flow_mol_comp, self.product.flow_mol_comp
        formed = net_rates(self.rates(as_variable))
        balances = {j: leaving[j] == fed[j] + formed[j] for j in self.product.carried}
        self.equation("component_balance", balances)
        self.write_energy_balance()
        self.write_pressure_drop()

    def run(self) -> None:
        feed = self.feed.read()
        flows = react(self, feed.flows, self.rates(as_number), "lower the conversion")
        self.start_product(feed, flows)

    def verify(self) -> list[str]:
        return self.pressure_rise_warning()


class ConversionReactor(Reactor):
    """Reactions in parallel, each of which converts a share of its key reactant in the feed."""

    def reactions_of(self, fed: Iterable[str]) -> Mapping[Any, tuple[Reaction, Any]]:
        """The reactions whose key reactant is among these, each with its conversion."""
        raise NotImplementedError

    def participants(self, fed: frozenset[str]) -> Iterable[str]:
        return [j for reaction, _ in self.reactions_of(fed).values() for j in reaction.coefficients]

    def rates(self, read: Read) -> Rates:
        fed = self.feed.flow_mol_comp
        for reaction, conversion in self.reactions_of(self.feed.carried).values():
            yield from rates_of(reaction, read(conversion) * read(fed[reaction.key]))
