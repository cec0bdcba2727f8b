"""Evaluate a plant, and hold the answer."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from tearstream.core.errors import InputError, suggest
from tearstream.core.quantities import Quantity
from tearstream.costing.economics.assumptions import Assumptions, check_assumptions
from tearstream.costing.economics.emissions import Emissions, count_emissions
from tearstream.costing.economics.formulas import Figures, Totals, compute_figures
from tearstream.costing.economics.items import (
    Equipment,
    Fill,
    Flow,
    PlantAccounts,
    Saving,
    ServedDuty,
    change_item,
    find_utility,
)
from tearstream.costing.economics.returns import break_even_sales, payback_time, rates_of_return

_LITRES_PER_M3 = 1000.0
_MEASURES = (
    "ROI_percent",
    "MFSP",
    "MFSP_per_l",
    "break_even_price",
    "break_even_per_l",
    "IRR_percent",
    "payback_years",
    "paper_IRR_percent",
    "paper_payback_years",
    "efficiency_percent",
)


class Line(NamedTuple):
    """A year's purchase or sale. `amount_per_year` is in `unit`, and `price` in USD per `unit`."""

    name: str
    amount_per_year: float
    unit: str
    price: float
    usd_per_year: float
    main: bool


class AreaCost(NamedTuple):
    purchased: float
    installed: float


@dataclass(frozen=True, repr=False)
class Economics(Figures):
    """The economics of one plant, in USD and USD/yr. A measure that does not exist is None."""

    plant: PlantAccounts
    assumptions: Assumptions
    raw_materials: tuple[Line, ...]
    utilities: tuple[Line, ...]
    sales: tuple[Line, ...]
    savings: tuple[Line, ...]

    @property
    def equipment(self) -> tuple[Equipment, ...]:
        return tuple(self.plant.equipment)

    @property
    def equipment_by_area(self) -> dict[str, AreaCost]:
        areas: dict[str, AreaCost] = {}
        for item in self.equipment:
            purchased, installed = areas.get(item.area, (0.0, 0.0))
            areas[item.area] = AreaCost(purchased + item.purchased, installed + item.installed)
        return areas

    @property
    def uncosted(self) -> tuple[str, ...]:
        return tuple(self.plant.uncosted)

    @property
    def duties(self) -> tuple[ServedDuty, ...]:
        return tuple(self.plant.duties)

    @property
    def heat_network(self) -> Any:
        """The `HeatNetwork` of Level 3, or None."""
        return self.plant.heat_network

    @cached_property
    def CO2(self) -> Emissions:
        return count_emissions(self.plant, self.assumptions.hours_per_year)

    @property
    def ROI_percent(self) -> float | None:
        """100 E4 / TCI."""
        return _ratio(100 * self.E4, self.TCI)

    @property
    def main_unit(self) -> str | None:
        """The SI unit of the main products, which `MFSP` and `break_even_price` are per."""
        return next((line.unit for line in self.sales if line.main), None)

    @property
    def MFSP(self) -> float | None:
        """The paper's minimum fuel selling price: no credit for by-products, and no break-even."""
        return _ratio(self.selling_cost, self._main_amount)

    @property
    def MFSP_per_l(self) -> float | None:
        return self._per_litre(self.MFSP)

    @cached_property
    def break_even_price(self) -> float | None:
        """The year-0 price of the main products at which NPV is zero, by-products credited."""
        asr = break_even_sales(self, self.assumptions) if self._main_amount else None
        if asr is None:
            return None
        by_products = sum(line.usd_per_year for line in self.sales if not line.main)
        return (asr / self.assumptions.ASR_factor - by_products) / self._main_amount

    @property
    def break_even_per_l(self) -> float | None:
        return self._per_litre(self.break_even_price)

    @cached_property
    def IRR_percent(self) -> float | None:
        """The discount rate at which NPV is zero. It may be negative."""
        rates = rates_of_return([row.cash_flow for row in self.cash_flows])
        return 100 * rates[0] if rates else None

    @property
    def payback_years(self) -> float | None:
        """Years of operation until the undiscounted cash flow has returned TCI."""
        years = payback_time([row.cash_flow for row in self.cash_flows])
        return None if years is None else max(years + self.cash_flows[0].year, 0.0)

    @cached_property
    def paper_IRR_percent(self) -> float | None:
        """The positive rate at which the paper's cash flow repays FCI."""
        rates = rates_of_return([row.paper_cash_flow for row in self.cash_flows if row.year >= 0])
        return next((100 * rate for rate in rates if rate > 0), None)

    @property
    def paper_payback_years(self) -> float | None:
        """The paper's PBP, FCI / CF_avg. It may exceed the plant's life."""
        return _ratio(self.FCI, self.CF_avg)

    @property
    def efficiency_percent(self) -> float | None:
        """Energy outputs over energy inputs."""
        made = sum(term.power for term in self.plant.energy_outputs)
        return _ratio(100 * made, sum(term.power for term in self.plant.energy_inputs))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What may make the figures wrong."""
        plant, found = self.plant, list(self.plant.warnings)
        if plant.uncosted:
            found.append(f"Uncosted, so missing from the capital: {', '.join(plant.uncosted)}.")
        elif not plant.equipment:
            found.append("No equipment is costed, so it is missing from the capital.")
        found += plant.labour.warnings if plant.labour else ["No labour is given, so TPC has none."]
        if self.main_unit and not self._main_amount:
            found.append("No main product flows, so there is no MFSP or break-even price.")
        return tuple(found)

    @property
    def notes(self) -> tuple[str, ...]:
        """How to read the figures."""
        given, found = self.assumptions, list(self.plant.notes)
        if self.main_unit is None:
            found.append("No product is marked main, so there is no MFSP or break-even price.")
        else:
            found.append("MFSP takes no credit for by-products and is not a break-even price.")
        if self.main_unit == "kg" and given.fuel_density:
            found.append(f"Prices per litre take a density of {given.fuel_density:g} kg/m3.")
        if given.exchange_rate != 1:
            found.append(
                f"Money is in USD. At {given.exchange_rate:g} to the dollar, TCI is "
                f"{self.TCI * given.exchange_rate:,.0f} in local currency."
            )
        if (given.TCI_factor, given.TPC_factor, given.ASR_factor) != (1, 1, 1):
            found.append(
                f"Level 4 uses TCI x {given.TCI_factor:g}, TPC x {given.TPC_factor:g} and "
                f"ASR x {given.ASR_factor:g}. E1 to E3 and the itemised costs are not scaled."
            )
        return tuple(found)

    def with_assumptions(self, **changes: Quantity) -> "Economics":
        """The same plant under other assumptions, such as `TCI_factor=0.5`."""
        assumptions = self.assumptions.replace(**changes)
        for name in ("cost_exponent", "cost_index", "location_factor", "exchange_rate"):
            if getattr(assumptions, name) != getattr(self.assumptions, name):
                raise InputError(
                    f"{name} cannot change equipment that is already costed. Use "
                    f"fs.costing.specify({name}=...) and evaluate again, or scale_cost()."
                )
        return evaluate(self.plant, assumptions)

    def with_prices(self, prices: Mapping[str, str]) -> "Economics":
        """The same plant at other prices, such as `{"sawdust": "55 USD/t"}`."""
        plant = self.plant
        names = [line.name for line in (*self.raw_materials, *self.utilities, *self.sales)]
        for name in prices:
            if name not in names:
                raise InputError(f"Nothing named {name!r} has a price. {suggest(name, names)}")
        sections: dict[str, Any] = {
            section: [_repriced(item, prices) for item in getattr(plant, section)]
            for section in ("raw_materials", "utilities", "products")
        }
        return evaluate(dataclasses.replace(plant, **sections), self.assumptions)

    def to_dict(self) -> dict[str, Any]:
        """Every result as plain data that `json.dumps` takes, with None for what does not exist."""
        plant = self.plant
        names = [field.name for field in dataclasses.fields(Figures)]
        names += [*_MEASURES, "main_unit", "raw_materials", "utilities", "sales", "savings"]
        names += ["equipment", "equipment_by_area", "uncosted", "assumptions", "warnings", "notes"]
        names += ["duties", "CO2"]
        data = {name: getattr(self, name) for name in names}
        data["labourers"], data["supervisors"] = plant.labour.crew if plant.labour else (0.0, 0.0)
        data["energy_inputs"] = [{"name": e.name, "power": e.power} for e in plant.energy_inputs]
        data["energy_outputs"] = [{"name": e.name, "power": e.power} for e in plant.energy_outputs]
        data["heat_network"] = self.heat_network and self.heat_network.to_dict()
        data["heat_targets"] = self.heat_network and self.heat_network.targets.to_dict()
        return _plain(data)

    def __repr__(self) -> str:
        names = ("E1", "E2", "E3", "E4", "TCI", "TPC", "ASR", "NPV")
        return f"Economics({', '.join(f'{name}={getattr(self, name):_.0f}' for name in names)})"

    @property
    def _main_amount(self) -> float:
        return sum(line.amount_per_year for line in self.sales if line.main)

    def _per_litre(self, price: float | None) -> float | None:
        per_m3 = {"kg": self.assumptions.fuel_density, "m3": 1.0}.get(self.main_unit or "")
        return None if price is None or per_m3 is None else price * per_m3 / _LITRES_PER_M3


def evaluate(plant: PlantAccounts, assumptions: Assumptions | None = None) -> Economics:
    """The economics of a plant given in plain numbers."""
    given = check_assumptions(assumptions)
    if not isinstance(plant, PlantAccounts):
        raise InputError(
            f"evaluate takes a PlantAccounts, not {type(plant).__name__}. For a solved flowsheet, "
            "use fs.costing.evaluate(result)."
        )
    savings = tuple(_saved(saving, plant, given.hours_per_year) for saving in plant.savings)
    raw, utilities, sales = (
        _lines(items, given.hours_per_year)
        for items in (plant.raw_materials, plant.utilities, plant.products)
    )
    labourers, supervisors = plant.labour.crew if plant.labour else (0.0, 0.0)
    totals = Totals(
        raw_materials=math.fsum(line.usd_per_year for line in raw),
        utilities=math.fsum(line.usd_per_year for line in utilities),
        saving=math.fsum(line.usd_per_year for line in savings),
        sales=math.fsum(line.usd_per_year for line in sales),
        purchased=math.fsum(item.purchased for item in plant.equipment),
        installed=math.fsum(item.installed for item in plant.equipment),
        extra_capital=plant.extra_capital,
        labourers=labourers,
        supervisors=supervisors,
    )
    return Economics(
        **vars(compute_figures(totals, given)),
        plant=plant,
        assumptions=given,
        raw_materials=raw,
        utilities=utilities,
        sales=sales,
        savings=savings,
    )


def _lines(items: Sequence[Flow | Fill], hours_per_year: float) -> tuple[Line, ...]:
    lines = []
    for item in items:
        amount, price = item.yearly_amount(hours_per_year), item.price_si
        main = isinstance(item, Flow) and bool(item.main)
        lines.append(Line(item.name, amount, item.basis.unit, price, amount * price, main))
    return tuple(lines)


def _saved(saving: Saving, plant: PlantAccounts, hours_per_year: float) -> Line:
    is_loss = isinstance(saving.flow, float) and saving.flow < 0
    price = find_utility(saving.name, plant.utilities).price
    flow = Flow(saving.name, -saving.flow if is_loss else saving.flow, price)
    (line,) = _lines([flow], -hours_per_year if is_loss else hours_per_year)
    return line


def _repriced(item: Flow | Fill, prices: Mapping[str, str]) -> Flow | Fill:
    return change_item(item, price=prices[item.name]) if item.name in prices else item


def _ratio(numerator: float, denominator: float) -> float | None:
    return numerator / denominator if denominator > 0 else None


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        value = vars(value)
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
