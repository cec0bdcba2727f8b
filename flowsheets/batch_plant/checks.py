"""What the flowsheet says of a design, in the design's units. Temperatures are in K."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tearstream.core.model.flowsheet import Flowsheet
    from tearstream.core.results.result import Result


@dataclass(frozen=True)
class StreamDuty:
    """How one heat stream is served, in kJ a batch. `utility` is negative for cooling."""

    product: str
    into: str
    exchanged: float
    utility: float
    #: None for a stream in no match.
    after_exchanger: float | None


@dataclass(frozen=True)
class PlantSimulation:
    """A design, solved as a flowsheet and found to agree with it."""

    volumes: Mapping[str, float]
    #: Of all the copies of each unit.
    costs: Mapping[str, float]
    #: The share of the production time in which each unit works. A wait is not work.
    utilisation: Mapping[str, float]
    streams: tuple[StreamDuty, ...]
    equipment_cost: float
    annual_saving: float
    flowsheet: "Flowsheet" = field(repr=False)
    result: "Result" = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON. `result.to_dict()` has every stream and unit."""
        return {
            "equipment_cost": self.equipment_cost,
            "annual_saving": self.annual_saving,
            "volumes": dict(self.volumes),
            "costs": dict(self.costs),
            "utilisation": dict(self.utilisation),
            "streams": [asdict(stream) for stream in self.streams],
            "closure": asdict(self.result.closure),
        }
