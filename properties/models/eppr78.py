"""E-PPR78, which predicts the kij of two non-polar fluids from their groups, at any temperature."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from tearstream.core.quantities import REFERENCE_TEMPERATURE
from tearstream.properties.components.component import Component
from tearstream.properties.models.alpha import SoaveAttraction
from tearstream.properties.models.cubic_form import PENG_ROBINSON, CubicForm
from tearstream.properties.parameters.stored import stored_table

#: The group that stands in where an interaction has not been published.
_NEAREST = {
    "C": "CH",
    "CH": "CH2",
    "Calkenic": "CH2CHalkenic",
    "CHCcycloalkenic": "CH2CHalkenic",
    "CH2CHalkenic": "CH2",
    "CHcyclic": "CH2cyclic",
    "CH2cyclic": "CH2",
    "Cfused_aromatic": "Caro",
    "Caro": "CHaro",
}


def predicted_kij(
    form: CubicForm, first: Component, second: Component, T: np.ndarray
) -> np.ndarray | None:
    """At each T, or None if the method does not cover the pair."""
    one, other = _shares(first), _shares(second)
    if not (one and other):
        return None
    gaps = {name: one.get(name, 0.0) - other.get(name, 0.0) for name in sorted(one | other)}
    energy = 0 * T
    for (name, gap), (other_name, other_gap) in combinations(gaps.items(), 2):
        if (found := _interaction(name, other_name)) is None:
            return None
        if A := found[0]:
            energy -= 1e6 * gap * other_gap * A * (REFERENCE_TEMPERATURE / T) ** (found[1] / A - 1)
    pair = first, second
    # Jaubert and Privat's way of carrying the energies over to another cubic.
    energy *= (
        PENG_ROBINSON.close_packed * PENG_ROBINSON.omega_b / (form.close_packed * form.omega_b)
    )
    delta = (SoaveAttraction.of(form, pair)(T[:, None]) / form.covolumes(pair)).T
    return np.array((energy - (delta[0] - delta[1]) ** 2) / (2 * delta[0] * delta[1]))


def _interaction(one: str, other: str) -> list[float] | None:
    if one == other:
        return [0.0, 0.0]
    found = stored_table("eppr78")["interactions"].get(min(one, other), {}).get(max(one, other))
    for name, partner in ((one, other), (other, one)):
        if found is None and name in _NEAREST:
            found = _interaction(_NEAREST[name], partner)
    return found


def _shares(fluid: Component) -> dict[str, float]:
    table = stored_table("eppr78")
    counts: dict[str, float] = defaultdict(float)
    if fluid.groups and all(name in table["subgroups"] for name, _ in fluid.groups):
        for name, count in fluid.groups:
            for part in table["subgroups"][name]:
                counts[part] += count
    elif words := table["compounds"].get(fluid.cas, "").split():
        counts = dict(zip(words[1::2], map(float, words[::2]), strict=True))
    elif fluid.elements.keys() == {"C", "H"} and fluid.elements["C"] >= 5:
        # A chain, with as much of an aromatic ring as its lack of hydrogen implies.
        C, H = fluid.elements["C"], fluid.elements["H"]
        ring = min(max(0.75 * (2 * C + 2 - H), 0.0), C)
        ends = min(2.0, C - ring)
        counts = {"CHaro": ring, "CH3": ends, "CH2": C - ring - ends}
    return {name: count / sum(counts.values()) for name, count in counts.items() if count}
