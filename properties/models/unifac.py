"""Original UNIFAC: activity coefficients from the groups that molecules are made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import casadi as ca
import numpy as np

from tearstream.core.errors import InputError, suggest
from tearstream.properties.components.component import Component
from tearstream.properties.models.pure_liquid import LIQUID_RANGE, held_within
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
class UnifacSolution:
    molecules: tuple[Groups, ...]

    def terms(self, x: ca.SX, T: ca.SX) -> tuple[ca.SX, ca.SX]:
        """ln gamma, and the excess Gibbs energy over RT."""
        subgroups = stored_table("unifac")["subgroups"]
        names = sorted({name for groups in self.molecules for name, _ in groups})
        counts = np.array([[dict(groups).get(n, 0.0) for n in names] for groups in self.molecules])
        main, volume, area = np.array([subgroups[name] for name in names]).T
        r, q = ca.DM(counts @ volume), ca.DM(counts @ area)
        V, F = r / ca.dot(r, x), q / ca.dot(q, x)
        combinatorial = 1 - V + ca.log(V) - 5 * q * (1 - V / F + ca.log(V / F))

        # The subgroups of one main group interact alike, so their areas are pooled.
        kinds, first = np.unique(main, return_index=True)
        areas = ca.sparsify(ca.DM((counts * area) @ (main[:, None] == kinds)))
        energies = ca.DM([[_interaction(names[m], names[n]) for n in first] for m in first])
        psi = ca.exp(-energies / held_within(T, *LIQUID_RANGE))
        surface = areas.T @ x / ca.dot(q, x)
        contact = psi.T @ surface
        alone = ca.sum2(areas * ca.log(ca.diag(1 / q) @ areas @ psi))
        local = alone - areas @ ca.log(contact)
        ln_gamma = combinatorial + local + q - areas @ (psi @ (surface / contact))
        return ln_gamma, ca.dot(x, combinatorial + local)
