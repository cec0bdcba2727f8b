"""The phases of a solved stream, from those of the stream that was flashed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tearstream.core.results.contents import Contents, StreamPlaces
from tearstream.core.results.records import PhaseResult


def solved_phases(contents: Contents, solved: Mapping[int, Any], number: int) -> list[PhaseResult]:
    """Of a stream in which fluid flows. `solved` has each flashed stream's equilibrium."""
    places, part = contents.streams[number], None
    while places.source is not None:
        number, part = places.source, places.source_phase or part
        places = contents.streams[number]
    return _reported(solved[number], places, part)


def flashed_phases(package: Any, places: StreamPlaces, flows: Any, P: float, H: float) -> Any:
    """For a point beside a solution, which no solve has given phases."""
    material = package.settle(np.maximum(flows, 0.0), places.carried, None, P=P, H=H)
    return _reported(material.equilibrium, places, None)


def _reported(state: Any, places: StreamPlaces, part: str | None) -> list[PhaseResult]:
    if state is True:
        return []
    fluids = [c for c in places.components if not c.is_solid]
    masses = {c.name: c.molar_mass for c in fluids if c.name in places.carried}
    absent = {c.name: 0.0 for c in fluids}
    found = state.report(masses, part)
    return [replace(phase, mole_fractions=absent | phase.mole_fractions) for phase in found]
