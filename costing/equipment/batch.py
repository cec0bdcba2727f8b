"""The cost of a batch stage."""

from typing import Any

from tearstream.core import quantities as q
from tearstream.core.errors import InputError
from tearstream.costing.economics.assumptions import NON_NEGATIVE


def cost_batch_vessel(
    costing: Any,
    vessel: Any,
    *,
    cost: float,
    exponent: float,
    reference_volume: q.Quantity = "1 m3",
    installation_factor: float = 1.0,
) -> Any:
    """Price a `BatchVessel` at copies x cost x (volume / reference_volume) ** exponent.

    `costing` is the flowsheet's `PlantCosting`. The vessel gets an IDAES costing block, with
    `vessel.costing.capital_cost`. The entry that is returned quotes all the copies together.
    """
    if "copies" not in getattr(vessel, "config", ()):
        raise InputError(
            f"cost_batch_vessel: {getattr(vessel, 'name', vessel)!r} is not a BatchVessel in a "
            "flowsheet. Cost other units with add_equipment."
        )
    return costing.add_equipment(
        vessel,
        purchased=vessel.config.copies * q.to_si(cost, NON_NEGATIVE, f"{vessel.tag}: cost"),
        installation_factor=installation_factor,
        size=vessel.volume,
        reference_size=reference_volume,
        exponent=exponent,
    )
