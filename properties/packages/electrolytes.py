"""Recognises mixtures that form ions, which no package here models.

A salt or a hydroxide is warned of as soon as it is named.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from tearstream.properties.components.component import Component
from tearstream.properties.models.henry import WATER
from tearstream.properties.models.unifac import DORTMUND, groups_of
from tearstream.properties.models.vapor import is_carboxylic_acid
from tearstream.properties.packages.advice import Use, listed

#: HF, HCl, HBr, HI, nitric, sulfuric, phosphoric, perchloric, methanesulfonic and triflic acids,
#: and sulfur trioxide.
_STRONG_ACIDS = {
    *("7664-39-3", "7647-01-0", "10035-10-6", "10034-85-2", "7697-37-2", "7664-93-9"),
    *("7664-38-2", "7601-90-3", "75-75-2", "1493-13-6", "7446-11-9"),
}
#: CO2, H2S, SO2 and HCN.
_ACID_GASES = {"124-38-9", "7783-06-4", "7446-09-5", "74-90-8"}
#: Ammonia, hydrazine, and those amines of gas treating that their groups might not show.
_BASES = {
    *("7664-41-7", "302-01-2", "141-43-5", "111-42-2", "105-59-9", "102-71-6", "110-97-4"),
    *("929-06-6", "124-68-5", "110-85-0", "110-91-8", "74-89-5", "75-50-3"),
}
_AMINE_GROUPS = {"CH3NH2", "CH2NH2", "CHNH2", "CNH2", "CH3NH", "CH2NH", "CHNH", "CH3N", "CH2N"}
#: A liquid with more water than the first mole fraction, and more solute than the second, counts.
_WET, _DISSOLVED = 0.01, 1e-6


@lru_cache(maxsize=1024)
def _is_base(fluid: Component) -> bool:
    if "N" not in fluid.elements:
        return False
    groups = {name for name, _ in (*groups_of(fluid), *groups_of(fluid, DORTMUND))}
    return fluid.cas in _BASES or not groups.isdisjoint(_AMINE_GROUPS)


def ionising(fluids: Sequence[Component]) -> list[tuple[Component, ...]]:
    """The fluids, and the pairs of an acid and a base, that would form ions in water."""
    alone = [(fluid,) for fluid in fluids if fluid.cas in _STRONG_ACIDS]
    bases = list(filter(_is_base, fluids))
    acids = [c for c in fluids if bases and (c.cas in _ACID_GASES or is_carboxylic_acid(c))]
    return [*alone, *((base, acid) for base in bases for acid in acids)]


def ion_warning(groups: Sequence[Sequence[Component]]) -> str:
    return (
        f"In water, {listed(groups, ' with ')} forms ions, and no package here models "
        "electrolytes. Solubilities, boiling points and heats can be wrong many times over: take "
        "that step from data, as in a ts.ComponentSeparator."
    )


def electrolyte_findings(uses: Sequence[Use]) -> Iterator[str]:
    found = []
    for fluids, state in uses:
        water = next((k for k, fluid in enumerate(fluids) if fluid.cas == WATER), None)
        if water is not None and any(liquid.x[water] > _WET for liquid in state.liquids):
            found += ionising([fluids[k] for k in np.flatnonzero(state.z > _DISSOLVED).tolist()])
    if found:
        yield ion_warning(found)
