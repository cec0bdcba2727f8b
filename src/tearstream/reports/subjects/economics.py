"""The economics of any plant, from the plain data of an `Economics`."""

import dataclasses
from collections.abc import Mapping
from typing import Any, TypeAlias

from tearstream.core.quantities.display import unit_of
from tearstream.costing.economics.assumptions import Assumptions
from tearstream.reports.document import (
    EVERYWHERE,
    FILES,
    Amount,
    Block,
    Column,
    Forms,
    Note,
    Report,
    Table,
    Text,
    Value,
)

Data: TypeAlias = Mapping[str, Any]

_MILLION = 1e6
_TPC, _ASR = "Total production cost, TPC", "Annual sales revenue, ASR"
_FCI, _TCI = "Fixed capital, FCI", "Total capital, TCI"


def economics_report(e: Data) -> Report:
    return Report(
        "Plant economics",
        answer=verdict(e),
        headline=headline(e),
        warnings=e["warnings"],
        blocks=economics_blocks(e),
        inputs=[assumption_table(e)],
        data={"kind": "economics", "economics": e},
    )


def verdict(e: Data) -> list[Text]:
    given = e["assumptions"]
    rate = given["interest_rate"] if given["discount_rate"] is None else given["discount_rate"]
    life = f"its {given['life_years']} years"
    payback = (
        f"does not return that within {life}"
        if e["payback_years"] is None
        else f"returns that in {e['payback_years']:.1f} of {life}"
    )
    capital, worth = _in_millions(e["TCI"]), _in_millions(e["NPV"])
    at = f"At a discount rate of {100 * rate:.4g} %, its net present value is "
    return [("The plant needs ", capital, f" of capital, and {payback}. {at}", worth, ".")]


def headline(e: Data, *, as_in_paper: bool = False) -> list[tuple[str, Amount]]:
    """The paper's MFSP gives no credit for by-products, so it would mislead for most plants."""
    figures = [
        ("Total capital", _in_millions(e["TCI"])),
        ("Net present value", _in_millions(e["NPV"])),
    ]
    for label, key in (("Return on investment", "ROI"), ("Internal rate of return", "IRR")):
        if e[f"{key}_percent"] is not None:
            figures.append((label, Amount(e[f"{key}_percent"], "%", 1)))
    mfsp, break_even, unit = _prices(e)
    label, price = (
        ("Minimum selling price", mfsp) if as_in_paper else ("Break-even price", break_even)
    )
    return figures + ([] if price is None else [(label, Amount(price, unit))])


def economics_blocks(e: Data, *, details: bool = False) -> list[Block]:
    """The files always have the details."""
    return [
        *(_yearly(e), _capital(e), _levels(e), _returns(e), _duties(e), _emissions(e)),
        _cash_flows(e, EVERYWHERE if details else FILES),
        _equipment(e),
        Note(e["notes"], "Notes"),
    ]


def assumption_table(e: Data) -> Table:
    def shown(value: Any) -> Value:
        if isinstance(value, bool):
            return "yes" if value else "no"
        return ", ".join(f"{share:g}" for share in value) if isinstance(value, list) else value

    rows: list[list[Any]] = [
        [field.name, shown(e["assumptions"][field.name]), field.metadata["doc"]]
        for field in dataclasses.fields(Assumptions)
        if field.name in e["assumptions"]
    ]
    for row in (row for row in rows if row[0] == "fuel_density"):
        row[2] += ", kg/m3"
    return Table("Assumptions", [Column("Name"), Column("Value", "short"), Column("Meaning")], rows)


def _in_millions(dollars: float) -> Amount:
    return Amount(dollars / _MILLION, "M$", 2 if abs(dollars) >= 1e5 else "figures")


def _yearly(e: Data) -> Table:
    def total(label: str, key: str) -> list[Value]:
        return [label, None, None, e[key] / _MILLION]

    def lines(key: str) -> list[list[Value]]:
        return [
            [
                f"  {line['name']}",
                Amount(line["amount_per_year"], unit_of(line["name"], f"{line['unit']}/yr")),
                Amount(line["price"], unit_of(line["name"], f"$/{line['unit']}")),
                line["usd_per_year"] / _MILLION,
            ]
            for line in e[key]
        ]

    rows = [
        *(total("Raw materials", "raw_material_cost"), *lines("raw_materials")),
        *(total("Utilities", "utility_cost"), *lines("utilities")),
        total("Labour, with its charges", "labour_cost"),
        total("Maintenance", "maintenance_cost"),
        *(total(_TPC, "TPC"), total(_ASR, "ASR"), *lines("sales")),
    ]
    columns = [Column(""), Column("Amount"), Column("Price"), Column("", 3, "M$/yr")]
    return Table("Purchases and sales", columns, rows, totals=(_TPC, _ASR))


def _capital(e: Data) -> Table:
    areas = e["equipment_by_area"].items()
    rows = [
        ("Installed equipment", e["installed_cost"]),
        *((f"  {area}", cost["installed"]) for area, cost in areas if area),
        ("Indirect cost", e["indirect_cost"]),
        ("Contingency", e["contingency_cost"]),
        ("Extra capital", e["extra_capital"]),
        (_FCI, e["FCI"]),
        ("Working capital", e["working_capital"]),
        (_TCI, e["TCI"]),
    ]
    cells = [(label, dollars / _MILLION) for label, dollars in rows]
    return Table("Capital", [Column(""), Column("", 3, "M$")], cells, totals=(_FCI, _TCI))


def _levels(e: Data) -> Table:
    meanings = {
        "E1": "Sales less raw materials",
        "E2": "Less equipment and utilities",
        "E3": "With heat integration",
        "E4": "Mean discounted net profit",
    }
    rows = [(level, meaning, e[level] / _MILLION) for level, meaning in meanings.items()]
    return Table("Economic potential", [Column("Level"), Column(""), Column("", 3, "M$/yr")], rows)


def _prices(e: Data) -> tuple[float | None, float | None, str]:
    """The paper's MFSP, the break-even price, and their unit."""
    if e["MFSP_per_l"] is not None:
        return e["MFSP_per_l"], e["break_even_per_l"], "$/l"
    return e["MFSP"], e["break_even_price"], f"$/{e['main_unit'] or 'unit'}"


def _returns(e: Data) -> Table:
    def measure(value: float | None) -> Value:
        return "none" if value is None else value

    mfsp, break_even, unit = _prices(e)
    columns = [Column("Measure"), Column("ROI", 2, "%"), Column("NPV", 3, "M$")]
    columns += [Column("IRR", 1, "%"), Column("Payback", 1, "years")]
    columns += [Column("MFSP", "figures", unit), Column("Break-even price", "figures", unit)]
    paper = e["ROI_percent"], e["paper_NPV"] / _MILLION, e["paper_IRR_percent"]
    project = e["NPV"] / _MILLION, e["IRR_percent"], e["payback_years"]
    rows: list[list[Value]] = [
        ["Paper's method", *map(measure, (*paper, e["paper_payback_years"], mfsp)), None],
        ["Project's cash flow", None, *map(measure, project), None, measure(break_even)],
    ]
    return Table("Returns", columns, rows, turned=True)


def _duties(e: Data) -> Table:
    rows = [
        (d["name"], d["heat"] / 1e3, d["inlet_T"], d["outlet_T"], d["utility"]) for d in e["duties"]
    ]
    columns = [Column("Duty"), Column("", "figures", "kW"), Column("From", 1, "K")]
    columns += [Column("To", 1, "K"), Column("Utility")]
    return Table("Duties before heat integration", columns, rows)


def _emissions(e: Data) -> Table:
    CO2 = e["CO2"]
    rows = [
        ("Process, in unsold streams", CO2["process"]),
        *((f"  {name}", kg) for name, kg in CO2["by_stream"].items()),
        ("Utilities", CO2["utilities"]),
        *((f"  {name}", kg) for name, kg in CO2["by_utility"].items()),
        ("Total", CO2["total"]),
        ("  biogenic", CO2["biogenic"]),
        ("  fossil", CO2["total"] - CO2["biogenic"]),
    ]
    cells = [(label, "no factor" if kg is None else kg / 1e3) for label, kg in rows]
    return Table("CO2 emitted", [Column(""), Column("", 1, "t/yr")], cells, totals=["Total"])


def _cash_flows(e: Data, forms: Forms) -> Table:
    keys = {
        "Sales": "sales",
        "Cost": "cost",
        "Depreciation": "depreciation",
        "Debt": "debt_payment",
        "Net profit": "net_profit",
        "Paper's cash flow": "paper_cash_flow",
        "Project's cash flow": "cash_flow",
    }
    years = e["cash_flows"]
    if any(abs(year["tax_depreciation"] - year["depreciation"]) > 1 for year in years):
        keys["Project's depreciation"] = "tax_depreciation"
    rows = [[year["year"], *(year[key] / _MILLION for key in keys.values())] for year in years]
    columns = [Column("Year", 0), *(Column(title, 3, "M$") for title in keys)]
    return Table("Cash flow", columns, rows, unit="M$", forms=forms)


def _equipment(e: Data) -> Table:
    items = e["equipment"]
    rows = [(i["name"], i["area"], i["purchased"], i["installed"]) for i in items]
    area = Column("Area", forms=FILES if any(item["area"] for item in items) else ())
    columns = [Column("Item"), area, Column("Purchased", 0, "$"), Column("Installed", 0, "$")]
    return Table("Equipment", columns, rows, forms=FILES)
