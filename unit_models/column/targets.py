"""A column's specifications: its rates, ratios, duties, purities and recoveries."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from pyomo.environ import units

from tearstream.core import quantities as q
from tearstream.core.errors import InputError, SpecificationError
from tearstream.solvers.internals import set_value
from tearstream.unit_models.column.problem import COMPOSITIONS, Shape
from tearstream.unit_models.shared.species import by_component

ENDS = ("distillate", "bottoms")
_SHARE = q.Kind("fraction", "", "99 %", low=0.0, high=1.0, low_allowed=False)
_REMOVED = q.Kind("power", "W", "-250 kW", high=0.0)
#: (place, kind, component or None)
Key = tuple[str, str, str | None]


class Targets:
    """Declares the specifications on a column, checks them, and writes their equations."""

    def __init__(self, unit: Any, shape: Shape) -> None:
        self._unit, self._shape = unit, shape
        self._variables: dict[Key, Any] = {}
        self._switches: dict[Key, Any] = {}
        self._needed = bool(shape.condenser) + shape.reboiler
        options: dict[str, tuple[Any, q.Kind]] = {}
        for place, ratio, stage, allowed in (
            ("condenser", "reflux", unit.trays[0], _REMOVED),
            ("reboiler", "boilup", unit.trays[-1], q.POWER),
        ):
            if getattr(shape, place):
                options |= self._add(ratio, "ratio", units.dimensionless, q.NUMBER.positive())
                options |= self._add(place, "duty", units.W, allowed)
                options[f"{place}_T"] = stage.temperature, q.TEMPERATURE
                self._variables[place, "T", None] = stage.temperature
        for place in ENDS:
            options |= self._add_rates(place)
            for kind in COMPOSITIONS:
                options |= self._add_table(place, kind)
        unit.choose(self._needed, **options)
        for draw in shape.draws:
            share = self._add(draw.name, "fraction", units.dimensionless, _SHARE)
            unit.choose(1, **self._add_rates(draw.name), **share)

    def given(self) -> dict[Key, float]:
        is_given = self._unit._specifications.is_given
        return {key: v.value for key, v in self._variables.items() if is_given(v)}

    def check(self) -> None:
        tag, given = self._unit.tag, self.given()
        keys = [key for key in given if "_draw_" not in key[0]]
        names = [f"{place}_{kind}" + (f" of {name}" if name else "") for place, kind, name in keys]
        if len(keys) != self._needed:
            raise SpecificationError(self._describe_count(keys, names))
        for (place, kind, name), value in given.items():
            if value >= 1 and (name or kind == "fraction"):
                raise SpecificationError(
                    f"{tag}: {place}_{kind} is 100 %, which no number of stages can give. Ask for "
                    "a little less, such as 99.9 %."
                )
        if len(keys) < 2:
            return
        first, second = keys
        alike = first[1:] == second[1:] and first[1] in ("flow_mol", "flow_mass", "recovery")
        if alike and not self._shape.draws:
            raise SpecificationError(
                f"{tag} has both {names[0]} and {names[1]}, but with the feed each sets the "
                "other. Replace one with another specification, such as reflux_ratio."
            )

    def write_equations(self) -> None:
        unit, shape = self._unit, self._shape
        for (place, kind, name), variable in self._variables.items():
            if place not in unit._outlets:
                continue
            is_drawn = place not in ENDS or (place == "distillate" and shape.condenser == "total")
            if is_drawn and kind == "flow_mol":
                continue  # the stage's own equations make the stream's flows from this rate
            stream = unit._outlets[place]
            by_mass = "mass" in kind
            flows = stream.flow_mass_comp if by_mass else stream.flow_mol_comp
            total = sum(flows[j] for j in stream.carried) if by_mass else stream.flow_mol
            if name is not None:
                if kind == "recovery":
                    total = sum(feed.flow_mol_comp[name] for feed in unit._inlets.values())
                on, per_s = self._switches[place, kind, name], (units.kg if by_mass else units.mol)
                miss = (flows[name] - variable * total) / (per_s / units.s)
                equation = on * miss + (1 - on) * variable == 0
            elif kind == "fraction":
                draw = next(draw for draw in shape.draws if draw.name == place)
                passing = (unit.V if draw.is_vapor else unit.L)[draw.stage + 1]
                equation = total == variable * (total + passing)
            else:
                equation = variable == total
            unit.equation("_".join(filter(None, (place, kind, name))), equation)
        if shape.condenser:
            overhead = ["distillate", *(draw.name for draw in shape.draws if draw.stage == 0)]
            taken = sum(unit._outlets[name].flow_mol for name in overhead)
            unit.equation("reflux", unit.L[1] == unit.reflux_ratio * taken)
        if shape.reboiler:
            last = shape.stages
            unit.equation("boilup", unit.V[last] == unit.boilup_ratio * unit.L[last])

    def start(self, measure: Callable[[str, str], float]) -> None:
        """Give a value to each rate, ratio and duty that is not specified."""
        for (place, kind, name), variable in self._variables.items():
            if not variable.fixed:
                set_value(variable, 0.0 if name else measure(place, kind))

    def _add(self, place: str, kind: str, unit: Any, allowed: q.Kind) -> dict[str, Any]:
        name = f"{place}_{kind}"
        variable = self._variables[place, kind, None] = self._unit.add_variable(name, unit)
        return {name: (variable, allowed)}

    def _add_rates(self, place: str) -> dict[str, Any]:
        molar = self._add(place, "flow_mol", units.mol / units.s, q.MOLAR_FLOW.positive())
        return molar | self._add(place, "flow_mass", units.kg / units.s, q.MASS_FLOW.positive())

    def _add_table(self, place: str, kind: str) -> dict[str, Any]:
        """Only a specified entry is tied to the flows: an absent component has no recovery."""
        unit, label = self._unit, f"{place}_{kind}"
        names = [fluid.name for fluid in unit.package.fluids]
        table = unit.add_variable(f"_{label}", units.dimensionless, names)
        switches = unit.add_switch(f"_has_{label}", names)
        unit.keep(**{label: table})
        share = replace(_SHARE, basis={"purity": "moles", "mass_purity": "mass"}.get(kind, ""))
        unit.add_table(label, partial(self._parse, table, switches, share))
        for name in names:
            self._variables[place, kind, name] = table[name]
            self._switches[place, kind, name] = switches[name]
        return {f"_{label}[{name}]": (table[name], share) for name in names}

    def _parse(
        self, table: Any, switches: Any, share: q.Kind, typed: Any, where: str
    ) -> Callable[[], None]:
        entries = {} if typed is None else by_component(self._unit.package, typed, where)
        for name in entries.keys() - set(table):
            raise InputError(f"{where} names the solid {name}. Name a fluid.")
        shares = {name: q.to_si(v, share, f"{where} of {name}") for name, v in entries.items()}

        def apply() -> None:
            for name, variable in table.items():
                variable.fixed = name in shares
                set_value(variable, shares.get(name, 0.0))
                switches[name].value = float(name in shares)

        return apply

    def _describe_count(self, keys: list[Key], names: list[str]) -> str:
        tag, needed = self._unit.tag, self._needed
        has = f"has {' and '.join(names)}" if names else "has none"
        if len(keys) > needed:
            return (
                f"{tag} has an extra specification: it takes one for a condenser and one for a "
                f"reboiler, so {needed}, and {has}. Remove {len(keys) - needed}, as in "
                f"{tag}.specify({keys[-1][0]}_{keys[-1][1]}=None)."
            )
        scalars = [key for key in self._variables if not key[2] and "_draw_" not in key[0]]
        known = [f"{place}_{kind}" for place, kind, _ in scalars]
        known += [f"{place}_{kind}" for place in ENDS for kind in COMPOSITIONS]
        example = next(f"{key[0]}_{key[1]}" for key in scalars if key not in keys)
        typed = self._unit._specifications.kinds[id(getattr(self._unit, example))].example
        return (
            f"{tag} is missing a specification: it needs {needed} of {', '.join(known)}, and "
            f"{has}. Add {needed - len(keys)}, as in {tag}.specify({example}={typed!r})."
        )
