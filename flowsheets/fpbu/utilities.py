"""What the plant's units take from the utilities, as expressions in W."""

from collections.abc import Iterator
from typing import Any

import tearstream as ts
from tearstream.costing.equipment.scaling import positive_part
from tearstream.flowsheets.fpbu.area import Units

#: Their duties pass within the plant: the combustor's heat, the cooling water, or none at all.
INTERNAL = {
    "D-101",
    "R-201",
    "R-202",
    "E-201",
    "E-405",
    "E-406",
    "E-601",
    "CT-601",
    "B-701",
    "V-701",
}


def _duties(u: Units, areas: tuple[str, ...] = ()) -> Iterator[Any]:
    for tag, unit in u.items():
        if tag in INTERNAL or (areas and unit.parent_block().local_name not in areas):
            continue
        # A column's `duty` is net, and would hide its cooling behind its heating.
        for names in (("condenser_duty", "reboiler_duty"), ("duty",)):
            if found := [duty for duty in map(unit.component, names) if duty is not None]:
                yield from found
                break


def cooling(u: Units, *areas: str) -> Any:
    """Every negative duty, of the plant or of some of its areas."""
    return sum(positive_part(-duty) for duty in _duties(u, areas))


def heating(u: Units) -> Any:
    """Every positive duty, and the fuel that the boiler lacks."""
    return sum(positive_part(duty) for duty in _duties(u)) + u["B-701"].purchased_fuel


def electricity(u: Units) -> Any:
    machine = ts.Pump | ts.Compressor | ts.MultistageCompressor
    return sum(unit.power for unit in u.values() if isinstance(unit, machine))
