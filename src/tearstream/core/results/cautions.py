"""The warnings that a result owes to its property packages."""

from collections.abc import Callable, Mapping
from typing import Any

from tearstream.core.results.contents import Contents
from tearstream.core.results.layout import Layout
from tearstream.core.results.records import StreamResult

#: Smaller changes of state between two property packages pass without a warning.
_NOTABLE_KELVIN, _NOTABLE_FRACTION = 2.0, 0.02


def package_cautions(layout: Layout, phases: Mapping[int, Any]) -> tuple[list[str], list[str]]:
    """Each package's advice on its own choice, and the units in which its model is stretched."""
    places: dict[str, dict[str, None]] = {}
    uses: dict[Any, list[Any]] = {}
    for number, state in phases.items():
        if state is not True:
            package, stream = layout.packages[number], layout.contents.streams[number]
            uses.setdefault(package, []).append((stream.carried, state))
            for caution in package.cautions(stream.carried, state):
                places.setdefault(caution, {})[stream.owner] = None
    advice = dict.fromkeys(note for package, used in uses.items() for note in package.advice(used))
    return list(advice), [f"{', '.join(tags)}: {caution}" for caution, tags in places.items()]


def package_changes(contents: Contents, read: Callable[[int], StreamResult]) -> list[str]:
    """Two packages give one enthalpy different states. Says so where it is enough to matter."""
    changes = []
    for name, pipe in contents.pipes.items():
        if pipe.converted is not None and (before := read(pipe.stream)).flow_mol > 0:
            after = read(pipe.converted)
            warming, boiling = after.T - before.T, after.vapor_fraction - before.vapor_fraction
            if abs(warming) > _NOTABLE_KELVIN:
                changes.append(f"{name} changes by {warming:+.1f} K")
            elif abs(boiling) > _NOTABLE_FRACTION:
                changes.append(f"{name} changes by {boiling:+.2f} in vapour fraction")
    note = (
        f"Enthalpy is kept where the property package changes, so {', '.join(changes)}. To "
        "keep the temperature, follow it with a Heater at that T, or cross as a vapour."
    )
    return [note] if changes else []
