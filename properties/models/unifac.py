"""UNIFAC: activity coefficients from the groups that molecules are made of.

Each variant is a stored table of subgroups, interactions and compounds.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from tearstream.core.errors import InputError, suggest
from tearstream.properties.components.component import Component
from tearstream.properties.models.excess import ExcessModel
from tearstream.properties.models.pure_liquid import LIQUID_RANGE, held_within
from tearstream.properties.models.tracing import Expression, Vector
from tearstream.properties.parameters.stored import stored_table

Groups = tuple[tuple[str, float], ...]
ORIGINAL, DORTMUND = "unifac", "unifac_dortmund"
#: Dortmund's interactions are quadratic in T, and run wild further beyond their data than this (K).
_DORTMUND_RANGE = (200.0, 600.0)


def groups_of(component: Component, table: str = ORIGINAL) -> Groups:
    """The component's own subgroups, or else the stored ones. Empty if the table has neither."""
    stored = stored_table(table)
    if component.groups:
        return _own_groups(component, table)
    listed = stored.get("compounds", {}).get(component.cas)
    if isinstance(listed, str):
        words = listed.split()
        return tuple(zip(words[1::2], map(int, words[::2]), strict=True))
    if listed is None and "inherits" in stored:
        inherited = groups_of(component, stored["inherits"])
        return inherited if all(name in stored["subgroups"] for name, _ in inherited) else ()
    return tuple((listed or {}).items())


def _own_groups(component: Component, table: str) -> Groups:
    """In this table's names. Empty if one of them belongs to another variant alone."""
    known, aliases = stored_table(table)["subgroups"], stored_table(table).get("aliases", {})
    counts: Counter[str] = Counter()
    for name, count in component.groups:
        counts.update({aliases.get(name, name): count})
    if strangers := [name for name in counts if name not in known]:
        anywhere = known | stored_table(ORIGINAL)["subgroups"] | stored_table(DORTMUND)["subgroups"]
        for name in set(strangers).difference(anywhere):
            raise InputError(
                f"component {component.name!r}: UNIFAC has no subgroup {name!r}. "
                + suggest(name, known)
            )
        return ()
    if not any(known[name][2] for name in counts):
        raise InputError(f"component {component.name!r}: its groups have no surface. List all.")
    return tuple(counts.items())


def unifac_gap(components: Sequence[Component], table: str = ORIGINAL) -> str | None:
    """Why UNIFAC cannot describe a mixture of these, if it cannot."""
    for component in components:
        if not groups_of(component, table):
            return f"the groups of {component.name} are not known"
    owners = {name: c.name for c in components for name, _ in groups_of(c, table)}
    for first, second in permutations(owners, 2):
        if _interaction(first, second, table) is None:
            return (
                f"no interaction is published between {first} (in {owners[first]}) and "
                f"{second} (in {owners[second]})"
            )
    return None


def _interaction(first: str, second: str, table: str) -> list[float] | None:
    """The a, b and c of psi = exp(-(a / T + b + c T))."""
    stored = stored_table(table)
    m, n = (str(stored["subgroups"][name][0]) for name in (first, second))
    found = 0.0 if m == n else stored["interactions"].get(m, {}).get(n)
    return found if found is None or isinstance(found, list) else [found, 0.0, 0.0]


def combinatorial(n: Vector, r: Vector, q: Vector, exponent: float = 1.0) -> Expression:
    """Staverman and Guggenheim's G / RT of molecules with the volumes r and the areas q."""
    sizes = n @ np.log(r**exponent) - n.sum() * np.log(n @ r**exponent / n.sum())
    shapes = n @ (q * np.log(q / r)) - n @ q * np.log(n @ q / (n @ r))
    return sizes + 5 * shapes


@dataclass(frozen=True)
class UnifacSolution(ExcessModel):
    molecules: tuple[Groups, ...]
    table: str = ORIGINAL
    #: Whether the interactions stay as they are beyond the temperatures of ordinary liquids.
    held: bool = True

    def excess_gibbs(self, T: Expression, n: Vector) -> Expression:
        return self.combinatorial(n) + self.residual(T, n)

    def combinatorial(self, n: Vector) -> Expression:
        _, counts, (_, volume, area) = self._subgroups()
        exponent = stored_table(self.table).get("size_exponent", 1.0)
        return combinatorial(n, counts @ volume, counts @ area, exponent)

    def residual(self, T: Expression, n: Vector) -> Expression:
        names, counts, (main, _, area) = self._subgroups()
        if self.held:
            T = held_within(T, *(_DORTMUND_RANGE if self.table == DORTMUND else LIQUID_RANGE))
        # The subgroups of one main group interact alike, so their areas are pooled.
        kinds, first = np.unique(main, return_index=True)
        q, areas = counts @ area, (counts * area) @ (main[:, None] == kinds)
        rows = [[_interaction(names[j], names[k], self.table) for k in first] for j in first]
        a, b, c = np.moveaxis(np.array(rows), -1, 0)
        psi = np.exp(-a / T - b - c * T)
        alone = (areas * np.log(areas / q[:, None] @ psi)).sum(axis=1)
        surface = n @ areas
        return n @ alone - surface @ np.log(surface @ psi / (n @ q))

    def _subgroups(self) -> tuple[list[str], np.ndarray, np.ndarray]:
        """Their names, their counts in each molecule, and rows of main group, volume and area."""
        subgroups = stored_table(self.table)["subgroups"]
        names = sorted({name for groups in self.molecules for name, _ in groups})
        counts = np.array([[dict(groups).get(k, 0.0) for k in names] for groups in self.molecules])
        return names, counts, np.array([subgroups[name] for name in names]).T
