"""The operators on a shift, from the number of process steps."""

import math
from typing import Any

from tearstream.costing.equipment.roles import role_of
from tearstream.costing.utilities.duties import units_of

#: The rule was fitted to plants with no more steps that handle solids.
_MOST_SOLIDS_STEPS = 2


def operators_per_shift(solids_steps: int, other_steps: int) -> float:
    """Alkhayat and Gerrard, as in Turton et al., Analysis, Synthesis and Design..., Eq. 8.3.

    Beyond two steps with solids, each adds one operator.
    """
    fitted = min(solids_steps, _MOST_SOLIDS_STEPS)
    return math.sqrt(6.29 + 31.7 * fitted**2 + 0.23 * other_steps) + solids_steps - fitted


def count_steps(flowsheet: Any, result: Any) -> tuple[int, int]:
    """Steps that handle solids, and the others. Pumps, drums and fittings are not steps."""
    steps = [unit for unit in units_of(flowsheet) if role_of(unit) == "step"]
    solids = sum(_has_solids(unit, result) for unit in steps)
    return solids, len(steps) - solids


def _has_solids(unit: Any, result: Any) -> bool:
    return any(
        stream.params.component_named(name).is_solid and result.value(stream.flow_mol_comp[name])
        for stream in (*unit._inlets.values(), *unit._outlets.values())
        for name in stream.carried
    )
