"""Original UNIFAC: activity coefficients from the groups that molecules are made of."""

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


def groups_of(component: Component) -> Groups:
    """The component's own subgroups, or else the stored ones. Empty if there are neither."""
    table = stored_table("unifac")
    known = table["subgroups"]
    for name, _ in component.groups:
        if name not in known:
            raise InputError(
                f"component {component.name!r}: UNIFAC has no subgroup {name!r}. "
                + suggest(name, known)
            )
    if component.groups and not any(known[name][2] for name, _ in component.groups):
        raise InputError(f"component {component.name!r}: its groups have no surface. List all.")
    return component.groups or tuple(table["compounds"].get(component.cas, {}).items())


def unifac_gap(components: Sequence[Component]) -> str | None:
    """Why UNIFAC cannot describe a mixture of these, if it cannot."""
    for component in components:
        if not groups_of(component):
            return f"the groups of {component.name} are not known"
    owners = {name: c.name for c in components for name, _ in groups_of(c)}
    for first, second in permutations(owners, 2):
        if _interaction(first, second) is None:
            return (
                f"no interaction is published between {first} (in {owners[first]}) and "
                f"{second} (in {owners[second]})"
            )
    return None


def _interaction(first: str, second: str) -> float | None:
    table = stored_table("unifac")
    m, n = (str(table["subgroups"][name][0]) for name in (first, second))
    return 0.0 if m == n else table["interactions"].get(m, {}).get(n)


@dataclass(frozen=True)
class UnifacSolution(ExcessModel):
    molecules: tuple[Groups, ...]

    def excess_gibbs(self, T: Expression, n: Vector) -> Expression:
        subgroups = stored_table("unifac")["subgroups"]
        names = sorted({name for groups in self.molecules for name, _ in groups})
        counts = np.array([[dict(groups).get(k, 0.0) for k in names] for groups in self.molecules])
        main, volume, area = np.array([subgroups[name] for name in names]).T
        r, q = counts @ volume, counts @ area
        sizes = n @ np.log(r) - n.sum() * np.log(n @ r / n.sum())
        shapes = n @ (q * np.log(q / r)) - n @ q * np.log(n @ q / (n @ r))

        # The subgroups of one main group interact alike, so their areas are pooled.
        kinds, first = np.unique(main, return_index=True)
        areas = (counts * area) @ (main[:, None] == kinds)
        energies = np.array([[_interaction(names[j], names[k]) for k in first] for j in first])
        psi = np.exp(-energies / held_within(T, *LIQUID_RANGE))
        alone = (areas * np.log(areas / q[:, None] @ psi)).sum(axis=1)
        surface = n @ areas
        return sizes + 5 * shapes + n @ alone - surface @ np.log(surface @ psi / (n @ q))
