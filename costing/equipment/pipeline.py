"""The size and installed cost of a hydrogen pipeline.

Costs: N. Parker, Using natural gas transmission pipeline costs to estimate hydrogen pipeline
costs (UC Davis, 2004), as quoted in the Korean study of pipeline reuse that the examples follow.
Basis: US dollars of 2000. Fitted to gas lines of 4 to 42 in, with materials raised by 50 % and
labour by 25 % for hydrogen. Right of way is left out, as on a pipe rack within a complex.
"""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace

from tearstream.core import quantities as q
from tearstream.core.errors import InputError

INCH = 0.0254
STANDARD_SIZES_IN = (1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18, 20, 24)
FITTED_SIZES_IN = (4.0, 42.0)
DIAMETER = replace(q.LENGTH, example="6 in").positive()
VELOCITY = q.Kind("velocity", "m/s", "20 m/s").positive()

_KM_PER_MILE = 1.609344
#: The factor for hydrogen, the fixed cost, and the cost per mile as c0 + c1 d + c2 d^2.
_PARTS = {
    "materials": (1.5, 35_000.0, (26_960.0, 687.0, 330.5)),
    "labour": (1.25, 185_000.0, (170_013.0, 2_074.0, 343.0)),
    "miscellaneous": (1.0, 95_000.0, (7_324.0, 8_417.0, 0.0)),
}


class CostRangeWarning(UserWarning):
    """A cost correlation was used outside the range of its data."""


@dataclass(frozen=True)
class PipelineCost:
    """An installed cost by parts. `miscellaneous` is surveys, engineering and overheads."""

    materials: float
    labour: float
    miscellaneous: float
    currency: str = "USD"
    basis_year: int = 2000

    @property
    def total(self) -> float:
        return self.materials + self.labour + self.miscellaneous


def pipeline_cost(diameter: q.Quantity, length: q.Quantity) -> PipelineCost:
    """Parker's cost of a hydrogen line, in US dollars of 2000. It warns outside 4 to 42 in.

    >>> round(pipeline_cost("6 in", "2 km").total)
    833348
    """
    inches = q.to_si(diameter, DIAMETER, "pipeline_cost: diameter") / INCH
    miles = q.to_si(length, q.LENGTH, "pipeline_cost: length") / 1000 / _KM_PER_MILE
    low, high = FITTED_SIZES_IN
    if not low <= round(inches, 9) <= high:
        warnings.warn(
            f"pipeline_cost: {inches:g} in is outside the {low:g} to {high:g} in of Parker's "
            "data, so the cost is extrapolated. Check it against a quotation.",
            CostRangeWarning,
            stacklevel=2,
        )
    materials, labour, miscellaneous = (
        factor * (fixed + miles * (c0 + c1 * inches + c2 * inches**2))
        for factor, fixed, (c0, c1, c2) in _PARTS.values()
    )
    return PipelineCost(materials, labour, miscellaneous)


def pipeline_cost_coefficients() -> tuple[float, tuple[float, ...]]:
    """Parker's total in US dollars of 2000: the fixed cost, and (c0, c1, c2) per km.

    A km costs c0 + c1 d + c2 d^2, with d in inches.
    """
    parts = _PARTS.values()
    return sum(factor * fixed for factor, fixed, _ in parts), tuple(
        sum(factor * per_mile[power] for factor, _, per_mile in parts) / _KM_PER_MILE
        for power in range(3)
    )


def pipe_capacity(
    diameter: q.Quantity, *, P: q.Quantity, T: q.Quantity = 298.15, velocity: q.Quantity = 20.0
) -> float:
    """The flow (mol/s) of ideal gas through a bore at a velocity, which is usually 15 to 30 m/s.

    >>> round(pipe_capacity("1 in", P="10 bar"), 3)
    4.088
    """
    area = math.pi / 4 * q.to_si(diameter, DIAMETER, "pipe: diameter") ** 2
    density = q.to_si(P, q.PRESSURE, "pipe: P") / q.to_si(T, q.TEMPERATURE, "pipe: T")
    return area * q.to_si(velocity, VELOCITY, "pipe: velocity") * density / q.GAS_CONSTANT


def pipe_diameter(
    flow: q.Quantity, *, P: q.Quantity, T: q.Quantity = 298.15, velocity: q.Quantity = 20.0
) -> float:
    """The bore (m) in which a molar flow of ideal gas moves at `velocity`."""
    flow_mol = q.to_si(flow, q.MOLAR_FLOW, "pipe: flow")
    return math.sqrt(flow_mol / pipe_capacity(1.0, P=P, T=T, velocity=velocity))


def pipe_size(
    flow: q.Quantity,
    *,
    P: q.Quantity,
    T: q.Quantity = 298.15,
    velocity: q.Quantity = 20.0,
    sizes: Iterable[q.Quantity] | None = None,
) -> float:
    """The smallest of `sizes` (m; by default the standard 1 to 24 in) that carries the flow.

    >>> round(pipe_size("15000 Nm3/h", P="10 bar") / 0.0254)
    8
    """
    needed = pipe_diameter(flow, P=P, T=T, velocity=velocity)
    offered = [inches * INCH for inches in STANDARD_SIZES_IN] if sizes is None else sizes
    bores = [q.to_si(size, DIAMETER, "pipe: sizes") for size in offered]
    enough = [bore for bore in bores if bore >= needed * (1 - 1e-12)]
    if not enough:
        raise InputError(
            f"pipe: the flow needs a bore of {needed / INCH:.3g} in, and no size is that large. "
            "Add a larger size, or raise the pressure or the velocity."
        )
    return min(enough)
