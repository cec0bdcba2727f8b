"""The tables of a hydrogen network's file. Quantities are held in SI."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import AfterValidator, Field, StrictBool, model_validator

from tearstream.core import quantities as q
from tearstream.core.inputs.schema import Fault, Section, quantity
from tearstream.costing.equipment.pipeline import DIAMETER, INCH, STANDARD_SIZES_IN, VELOCITY

#: One Nm3/h, in mol/s.
NM3_H = q.MOL_PER_NM3 / 3600
YEAR = 365.25 * 86400

MOST_SIZES = 40
_MOST_NM3_H = 1e8
_MONEY = q.Kind("sum of money", "", "150", low=0.0, high=1e15)

Money = Annotated[float, quantity(_MONEY)]
Flow = Annotated[
    float, quantity(replace(q.MOLAR_FLOW, example="5000 Nm3/h", high=_MOST_NM3_H * NM3_H))
]
Purity = Annotated[
    float,
    quantity(replace(q.EFFICIENCY, name="purity", example="99.9 %", basis="moles")),
    # So that gas of 0.999 is pure enough for a sink of "99.9 %", which converts to a hair more.
    AfterValidator(lambda purity: float(f"{purity:.14g}")),
]
Share = Annotated[float, quantity(q.EFFICIENCY)]
Length = Annotated[float, quantity(q.LENGTH)]
Pressure = Annotated[float, quantity(q.PRESSURE)]
Life = Annotated[float, quantity(replace(q.TIME, example="10 yr").positive())]
Name = Annotated[str, Field(min_length=1)]
_Size = Annotated[float, quantity(replace(DIAMETER, high=5.0))]
_Velocity = Annotated[float, quantity(VELOCITY)]
_Gradient = Annotated[float, quantity(q.PRESSURE_DIFFERENCE.non_negative())]
_Ratio = Annotated[float, quantity(q.Kind("pressure ratio", "", "3", low=1.01))]


def nm3_h(flow: float) -> float:
    """A flow in mol/s as Nm3/h, without the round-off of going there and back."""
    return float(f"{flow / NM3_H:.14g}")


class Fresh(Section):
    """Gas that any sink may buy, with no pipe. `price` is per Nm3."""

    purity: Purity
    price: Money


class Psa(Section):
    """`price` is per Nm3 of product and `feed_cost` per Nm3/h of feed."""

    purity: Purity = 0.999
    recovery: Share = 0.9
    price: Money
    fixed_cost: Money | None = None
    feed_cost: Money | None = None
    life: Life = Field(10 * YEAR, validate_default=False)


class Pipes(Section):
    """New pipes. `pressure` also holds at every site that states none."""

    fixed_cost: Money | None = None
    cost_per_km: tuple[Money, ...] | None = None
    life: Life = Field(10 * YEAR, validate_default=False)
    pressure: Pressure | None = None
    temperature: Annotated[float, quantity(q.TEMPERATURE)] = Field(
        q.REFERENCE_TEMPERATURE, validate_default=False
    )
    velocity: _Velocity = Field(20.0, validate_default=False)
    sizes: tuple[_Size, ...] = Field(
        tuple(inches * INCH for inches in STANDARD_SIZES_IN), validate_default=False
    )
    drop_per_km: _Gradient = Field(0.0, validate_default=False)

    @model_validator(mode="after")
    def _check_lists(self) -> Self:
        if self.cost_per_km is not None and len(self.cost_per_km) != 3:
            raise Fault(
                f"has {len(self.cost_per_km)} numbers. Give three, [c0, c1, c2], for "
                "c0 + c1 d + c2 d^2 with d in inches.",
                "cost_per_km",
            )
        if not 1 <= len(self.sizes) <= MOST_SIZES:
            raise Fault(f"has {len(self.sizes)} entries. List 1 to {MOST_SIZES} sizes.", "sizes")
        return self

    @property
    def sizes_in(self) -> tuple[float, ...]:
        """The sizes in inches, smallest first."""
        return tuple(sorted({float(f"{size / INCH:.12g}") for size in self.sizes}))


class Compressors(Section):
    """What holds for every compressor. `power_price` is per kWh."""

    efficiency: Share = 0.75
    max_ratio: _Ratio = 3.0
    power_price: Money
    fixed_cost: Money
    cost_per_kw: Money
    life: Life = Field(10 * YEAR, validate_default=False)


class Source(Section):
    """Surplus gas, sold at `price` per Nm3 or else burnt."""

    flow: Flow
    purity: Purity
    price: Money
    position: Length | None = None
    pressure: Pressure | None = None
    psa: StrictBool = True


class Sink(Section):
    """A user of exactly `flow`, at `purity` or better."""

    flow: Flow
    purity: Purity
    position: Length | None = None
    pressure: Pressure | None = None


class ExistingLine(Section):
    """A pipeline that is there already. `flow` is committed, and the rest is spare room."""

    source: Name = Field(alias="from")
    sink: Name = Field(alias="to")
    capacity: Flow
    flow: Flow = Field(0.0, validate_default=False)
    tie_in: tuple[Name, ...] | None = None


class Purifier(Section):
    """A PSA that any less pure source may feed. `capacity` limits its feed."""

    name: Name
    position: Length | None = None
    capacity: Flow
    existing: StrictBool = False
    purity: Purity | None = None
    recovery: Share | None = None
    pressure: Pressure | None = None


class SharedCompressor(Section):
    """A compressor that serves every route from one site."""

    at: Name
    discharge: Pressure
    capacity: Flow
    existing: StrictBool = False
