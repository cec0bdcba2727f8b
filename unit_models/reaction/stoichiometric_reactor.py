"""A reactor with given equations and conversions."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from pyomo.common.config import ConfigValue
from pyomo.environ import units

from tearstream.core import quantities as q
from tearstream.core.errors import InputError, SpecificationError, suggest
from tearstream.unit_models.reaction.equations import Reaction, parse_reactions
from tearstream.unit_models.reaction.reactor import ConversionReactor
from tearstream.unit_models.shared.tables import add_fixed_table, is_list


class StoichiometricReactor(ConversionReactor):
    """Ports `inlet` and `outlet`.

    `reactions` is a list of equations, such as "CO + 3 H2 -> methane + water", numbered from 1, or
    a mapping of them by name. A term is a component's name, or a formula that only one component
    has; its coefficient may be a fraction, as in 1/2. A solid's coefficient is in kg.

    `conversions` is the share of each equation's first reactant that it converts: one number for
    all, a list, or a mapping that changes only the reactions it names. The reactions run in
    parallel on the feed, so chain two reactors for reactions in series. A design specification can
    vary `conversions[reaction]`. Give `T` or `duty`, and `P` or `pressure_drop` (default 0).

    Result: `extents[reaction]`, mol/s of the equation as written. Limit: a reactant runs out.
    """

    CONFIG = ConversionReactor.CONFIG()
    CONFIG.declare("reactions", ConfigValue(description="The equations, as text."))
    SPECIFICATIONS = {**ConversionReactor.SPECIFICATIONS, "conversions[reaction]": ""}
    RESULTS = {"extents[reaction]": "mol/s"}

    def declare(self) -> None:
        super().declare()
        reactions = parse_reactions(self.package, self.config.reactions, self.tag)
        self.keep(reactions=reactions, _unspecified=dict.fromkeys(reactions))
        add_fixed_table(self, "conversions", reactions, q.FRACTION)
        self.add_variable("extents", units.mol / units.s, list(reactions))
        self.add_table("conversions", self._parse_conversions, "0.9")

    def check_specifications(self) -> None:
        super().check_specifications()
        for name in self._unspecified:
            raise SpecificationError(
                f"{self.tag} is missing the conversion of reaction {name}. Add it, as in "
                f"{self.tag}.specify(conversions={{{name!r}: 0.9}})."
            )

    def reactions_of(self, fed: Iterable[str]) -> Mapping[Any, tuple[Reaction, Any]]:
        return {n: (r, self.conversions[n]) for n, r in self.reactions.items() if r.key in fed}

    def write_equations(self) -> None:
        super().write_equations()
        fed = self.feed.flow_mol_comp
        extents = {
            name: -r.coefficients[r.key] * self.extents[name] == self.conversions[name] * fed[r.key]
            for name, r in self.reactions.items()
        }
        self.equation("extent", extents)

    def verify(self) -> list[str]:
        fed, notes = self.feed.flow_mol_comp, super().verify()
        made = {
            name
            for label, reaction in self.reactions.items()
            for name, count in reaction.coefficients.items()
            if count > 0 and fed[reaction.key].value * self.conversions[label].value > 0
        }
        return notes + [
            f"reaction {label} does nothing: its {reaction.key} is made here, but conversions "
            "apply to the feed. For reactions in series, use a second reactor."
            for label, reaction in self.reactions.items()
            if reaction.key in made and not fed[reaction.key].value
        ]

    def _parse_conversions(self, given: Any, where: str) -> Callable[[], None]:
        names = list(self.reactions)
        if is_list(given):
            if len(given) != len(names):
                raise InputError(
                    f"{where} has {len(given)} values for {len(names)} reactions. Give one for "
                    "each, or one number for all."
                )
            given = dict(zip(names, given, strict=True))
        elif not isinstance(given, Mapping):
            given = dict.fromkeys(names, q.to_si(given, q.FRACTION, where))
        for name in (name for name in given if name not in names):
            advice = f"Choose from {names}." if 1 in names else suggest(name, map(str, names))
            raise InputError(f"{where}: there is no reaction {name!r}. {advice}")
        values = {n: q.to_si(v, q.FRACTION, f"{where} of reaction {n}") for n, v in given.items()}

        def apply() -> None:
            for name, value in values.items():
                self.conversions[name].fix(value)
                self._unspecified.pop(name, None)

        return apply
