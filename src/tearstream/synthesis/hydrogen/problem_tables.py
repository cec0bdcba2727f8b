"""The tables of a hydrogen problem, and what can be looked up in them."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field

from tearstream.core import quantities as q
from tearstream.core.inputs.schema import Document, quantity
from tearstream.synthesis.hydrogen.sections import (
    Compressors,
    ExistingLine,
    Flow,
    Fresh,
    Length,
    Money,
    Name,
    Pipes,
    Psa,
    Purifier,
    SharedCompressor,
    Sink,
    Source,
)

_Hours = Annotated[float, quantity(replace(q.TIME, example="8000 h").positive())]
_Rate = Annotated[float, quantity(q.Kind("exchange rate", "", "980", high=1e9).positive())]


class ProblemTables(Document):
    """Each table is checked on its own. `HydrogenProblem` checks them against each other."""

    currency: Name
    exchange_rate: _Rate | None = None
    hours: _Hours = Field(8760 * 3600.0, validate_default=False)
    fuel_value: Money
    pinch: Flow | None = None
    impurity: Name = "methane"
    fresh: Fresh
    psa: Psa | None = None
    pipe: Pipes = Pipes.model_validate({})
    compressor: Compressors | None = None
    sources: dict[str, Source]
    sinks: dict[str, Sink]
    distances: dict[str, dict[str, Length]] | None = None
    existing: tuple[ExistingLine, ...] = ()
    purifiers: tuple[Purifier, ...] = ()
    compressors: tuple[SharedCompressor, ...] = ()

    def origin(self, name: str) -> Source | Purifier:
        """The source or purifier of this name."""
        return self.sources.get(name) or self._purifier(name)

    def destination(self, name: str) -> Sink | Purifier:
        """The sink or purifier of this name."""
        return self.sinks.get(name) or self._purifier(name)

    def pressure_at(self, site: Source | Sink | Purifier) -> float:
        """In Pa: the site's own pressure, or else that of the pipes."""
        pressure = site.pressure or self.pipe.pressure
        assert pressure is not None
        return pressure

    def distance(self, origin: str, destination: str) -> float | None:
        """In m, or None for a pair that the table of distances leaves out."""
        if self.distances is not None:
            return self.distances.get(origin, {}).get(destination)
        start, end = self.origin(origin).position, self.destination(destination).position
        assert start is not None and end is not None
        return abs(end - start)

    def line_users(self, line: ExistingLine) -> tuple[str, ...]:
        """The sources that share a line's spare room, its own first."""
        others = line.tie_in or ()
        if line.tie_in is None and self.distances is None:
            ends = (self.sources[line.source], self.sinks[line.sink])
            low, high = sorted(end.position or 0.0 for end in ends)
            others = tuple(
                name
                for name, source in self.sources.items()
                if low - 1e-6 <= (source.position or 0.0) <= high + 1e-6
            )
        return tuple(dict.fromkeys((line.source, *others)))

    def _purifier(self, name: str) -> Purifier:
        return {purifier.name: purifier for purifier in self.purifiers}[name]
