"""Each component's share to each outlet, as a unit's specification `split`."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tearstream.core import quantities as q
from tearstream.core.errors import InputError
from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Carried, Unit
from tearstream.solvers.internals import values_of
from tearstream.solvers.system import Array
from tearstream.unit_models.shared.species import by_component
from tearstream.unit_models.shared.tables import add_fixed_table, is_fixed_at, is_list

#: What is left for the last outlet counts as nothing below this share.
_ROUND_OFF = 1e-14


class Splits:
    """Adds the variables `split`, `split_2`... for all outlets but the last, which has the rest."""

    def __init__(self, unit: Unit, feed: StreamData, outlets: Sequence[StreamData]) -> None:
        self._unit, self._feed, self._outlets = unit, feed, outlets
        self._package = unit.package
        labels = ["split", *(f"split_{number}" for number in range(2, len(outlets)))]
        names = self._package.names
        self._tables = [add_fixed_table(unit, label, names, q.FRACTION) for label in labels]
        unit.add_table("split", self._parse, f"{{{names[0]!r}: 0.95}}")

    def reachable_components(self, carried: Carried) -> dict[StreamData, frozenset[str]]:
        names = carried[self._feed]
        reached = [
            frozenset(j for j in names if not is_fixed_at(table[j], 0.0)) for table in self._tables
        ]
        reached.append(frozenset(filter(self._may_remain, names)))
        return dict(zip(self._outlets, reached, strict=True))

    def write_equations(self) -> None:
        fed, flows = self._feed.flow_mol_comp, {}
        for k, outlet in enumerate(self._outlets):
            for j in outlet.carried:
                shares = [table[j] for table in self._tables]
                share = shares[k] if k < len(shares) else 1 - sum(shares)
                flows[k + 1, j] = outlet.flow_mol_comp[j] == share * fed[j]
        self._unit.equation("component_split", flows)

    def divide(self, flows: Array) -> list[Array]:
        shares = np.array([values_of(table.values()) for table in self._tables])
        rest = 1 - shares.sum(axis=0)
        return [share * flows for share in (*shares, np.where(rest > _ROUND_OFF, rest, 0.0))]

    def _may_remain(self, name: str) -> bool:
        shares = [table[name] for table in self._tables]
        varied = not all(share.fixed for share in shares)
        return varied or abs(1 - sum(values_of(shares))) > _ROUND_OFF

    def _parse(self, table: Any, where: str) -> Callable[[], None]:
        rows = {
            name: self._parse_row(row, f"{where} of {name}")
            for name, row in by_component(self._package, table, where).items()
        }

        def apply() -> None:
            for name, row in rows.items():
                for variables, share in zip(self._tables, row, strict=True):
                    variables[name].fix(share)

        return apply

    def _parse_row(self, row: Any, where: str) -> list[float]:
        count = len(self._outlets)
        if not is_list(row):
            return [q.to_si(row, q.FRACTION, where), *[0.0] * (count - 2)]
        if len(row) != count:
            raise InputError(
                f"{where} is {row!r}, but there are {count} outlets. Give {count} shares that sum "
                "to 1, or one number: the share to the first outlet."
            )
        return q.to_fractions(row, where)[:-1]
