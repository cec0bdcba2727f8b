"""Whether a unit is a process step, an auxiliary such as a pump, or only a source of material."""

from typing import Any

from tearstream.core.model.declaration import declared_role

#: For IDAES's units, and a user's that declare no `ROLE`.
_AUXILIARY_NAMES = {"Mixer", "Splitter", "Separator", "Valve", "Pipe", "Pump", "Tank", "Flash"}


def role_of(unit: Any) -> str:
    if role := declared_role(type(unit)):
        return role
    names = {kind.__name__ for kind in type(unit).__mro__}
    return "source" if "Feed" in names else "auxiliary" if names & _AUXILIARY_NAMES else "step"
