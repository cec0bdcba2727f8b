"""The cash flow as live formulas: those of costing/economics/formulas.py, written again for Excel.

Each formula is saved with its value, for the programs that show a workbook but do not compute it.
"""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from tearstream.costing.economics.depreciation import (
    METHODS,
    USUAL_MACRS_PERIOD,
    depreciation_shares,
)
from tearstream.reports.formats.styles import HEADER, INPUT, TITLE, Styles

_MONEY, _RATE, _PLAIN = "#,##0;[Red]-#,##0", "0.00%", "General"
_FIRST_ROW, _TABLE_ROW = 4, 21
#: The columns of the labels of the three lists. A label is three columns wide.
_PLANT, _FINANCE, _RESULTS = 0, 5, 10
_NOTE = (
    "Change any blue cell, and the rest follows. Money is in each year's US dollars. Building ends "
    "in year 0, and NPV is valued at the first outlay. The years listed are fixed."
)


class _Entry(NamedTuple):
    """In a formula, {name} is another entry, {name@} this year's, and {name<} last year's.

    {name:} is every year's, and {name<<} those of the years before.
    """

    name: str
    label: str
    shape: str
    formula: str = ""


_PLANT_INPUTS = (
    _Entry("revenue", "Sales in year-0 prices ($/yr)", _MONEY),
    _Entry("raw_material_cost", "Raw materials ($/yr)", _MONEY),
    _Entry("utility_cost", "Utilities ($/yr)", _MONEY),
    _Entry("wages", "Wages ($/yr)", _MONEY),
    _Entry("labour_multiplier", "Labour with charges, over wages", _PLAIN),
    _Entry("maintenance", "Maintenance, of fixed capital", _RATE),
    _Entry("purchased_cost", "Purchased equipment ($)", _MONEY),
    _Entry("installed_cost", "Installed equipment ($)", _MONEY),
    _Entry("extra_capital", "Extra capital ($)", _MONEY),
    _Entry("indirect_factor", "Indirect cost, of purchased", _RATE),
    _Entry("contingency", "Contingency", _RATE),
    _Entry("working_share", "Working capital, of FCI", _RATE),
    _Entry("TCI_factor", "Factor on capital", _PLAIN),
    _Entry("TPC_factor", "Factor on production cost", _PLAIN),
    _Entry("ASR_factor", "Factor on sales", _PLAIN),
)
#: A formula here stands only where the assumption is left to its default.
_FINANCE_INPUTS = (
    _Entry("discount_rate", "Discount rate", _RATE, "{interest_rate}"),
    _Entry("inflation", "Inflation", _RATE),
    _Entry("tax_rate", "Tax rate", _RATE),
    _Entry("method", "Depreciation method", _PLAIN),
    _Entry(
        "depreciation_years",
        "Depreciation period (years)",
        _PLAIN,
        f'IF({{method}}="MACRS",{USUAL_MACRS_PERIOD},{{life}})',
    ),
    _Entry("carry_losses", "Losses are carried forward", _PLAIN),
    _Entry("startup_months", "Start-up (months)", _PLAIN),
    _Entry("startup_output", "Output during start-up", _RATE),
    _Entry("interest_rate", "Interest rate", _RATE),
    _Entry("debt_ratio", "Borrowed share of TCI", _RATE),
)
_RESULT_FORMULAS = (
    _Entry("NPV", "Net present value, NPV ($)", _MONEY, "SUM({present:})"),
    _Entry("IRR", "Internal rate of return, IRR", _RATE, 'IFERROR(IRR({cash_flow:},GUESS),"none")'),
    _Entry("E4", "Paper's E4 ($/yr)", _MONEY, "SUM({present_profit:})/{life}"),
    _Entry("ROI", "Paper's ROI", _RATE, 'IF({TCI}>0,{E4}/{TCI},"none")'),
    _Entry(
        "unscaled",
        "Fixed capital before its factor ($)",
        _MONEY,
        "({installed_cost}+{indirect_factor}*{purchased_cost})*(1+{contingency})+{extra_capital}",
    ),
    _Entry("FCI", "Fixed capital, FCI ($)", _MONEY, "{TCI_factor}*{unscaled}"),
    _Entry("TCI", "Total capital, TCI ($)", _MONEY, "(1+{working_share})*{FCI}"),
    _Entry(
        "TPC",
        "Production cost, TPC ($/yr)",
        _MONEY,
        "{TPC_factor}*({raw_material_cost}+{utility_cost}+{maintenance}*{unscaled}"
        "+{labour_multiplier}*{wages})",
    ),
    _Entry("ASR", "Sales revenue, ASR ($/yr)", _MONEY, "{ASR_factor}*{revenue}"),
    _Entry("life", "Life (years)", _PLAIN, "MAX({year:})"),
    _Entry("start", "First year", _PLAIN, "MIN({year:})"),
)
_MACRS_RATE = "IF({depreciation_years}<=10,2,1.5)/{depreciation_years}"
_SHARE = (
    'IF({year@}={life},1-SUM({share<<}),IF({method}="MACRS",'
    f"IF({{year@}}=1,{_MACRS_RATE}/2,(1-SUM({{share<<}}))*"
    f"MAX({_MACRS_RATE},1/MAX({{depreciation_years}}+1.5-{{year@}},1))),"
    "IF({year@}<={depreciation_years},1/{depreciation_years},0)))"
)
_YEARLY = (
    _Entry("year", "Year", _PLAIN),
    _Entry("built", "Share built", _RATE),
    _Entry("capital", "Capital ($)", _MONEY, "IF({year@}={life},{TCI}-{FCI},0)"),
    _Entry(
        "sales",
        "Sales ($)",
        _MONEY,
        "{ASR}*(1+{inflation})^{year@}*IF({year@}=1,1-{startup_months}/12*(1-{startup_output}),1)",
    ),
    _Entry("cost", "Cost ($)", _MONEY, "{TPC}*(1+{inflation})^{year@}"),
    _Entry("share", "Share written off", _RATE, _SHARE),
    _Entry("tax_depreciation", "Depreciation ($)", _MONEY, "{share@}*{FCI}"),
    _Entry("taxable", "Taxable profit ($)", _MONEY, "{sales@}-{cost@}-{tax_depreciation@}-{loss<}"),
    _Entry("loss", "Loss carried ($)", _MONEY, "IF({carry_losses},MAX(0-{taxable@},0),0)"),
    _Entry("tax", "Tax ($)", _MONEY, "{tax_rate}*MAX({taxable@},0)"),
    _Entry("cash_flow", "Cash flow ($)", _MONEY, "{capital@}+{sales@}-{cost@}-{tax@}"),
    _Entry(
        "present", "Present value ($)", _MONEY, "{cash_flow@}/(1+{discount_rate})^({year@}-{start})"
    ),
    _Entry(
        "debt_payment",
        "Paper's debt payment ($)",
        _MONEY,
        "{debt_ratio}*{TCI}*(1/{life}+{interest_rate}*(1-({year@}-1)/{life}))",
    ),
    _Entry(
        "gross_profit",
        "Paper's gross profit ($)",
        _MONEY,
        "{sales@}-{cost@}-{FCI}/{life}-{debt_payment@}",
    ),
    _Entry(
        "present_profit",
        "Paper's net profit, discounted ($)",
        _MONEY,
        "({gross_profit@}-{tax_rate}*MAX({gross_profit@},0))/(1+{interest_rate})^{year@}",
    ),
)


def write_cash_flow(sheet: Any, styles: Styles, e: Mapping[str, Any]) -> None:
    values, years = _values(e), _years(e)
    lists = {_PLANT: _PLANT_INPUTS, _FINANCE: _FINANCE_INPUTS, _RESULTS: _RESULT_FORMULAS}
    places = {
        entry.name: (row, column + 3)
        for column, entries in lists.items()
        for row, entry in enumerate(entries, _FIRST_ROW)
    }
    guess = f"{(e['IRR_percent'] or 10) / 100:.4f}"

    def write(
        row: int, column: int, entry: _Entry, value: Any, formula: str, is_input: bool
    ) -> None:
        look = styles(num_format=entry.shape, align="right", **(INPUT if is_input else {}))
        if formula:
            linked = _linked(formula, places, row, len(years)).replace("GUESS", guess)
            sheet.write_formula(row, column, f"={linked}", look, value)
        elif isinstance(value, str):
            sheet.write_string(row, column, value, look)
        else:
            sheet.write(row, column, value, look)

    sheet.write_string(0, 0, "Cash flow", styles(**TITLE))
    sheet.write_string(1, 0, _NOTE)
    for (column, entries), title in zip(
        lists.items(), ("Plant", "Finance", "Results"), strict=True
    ):
        sheet.write_row(_FIRST_ROW - 1, column, [title, "", "", ""], styles(**HEADER))
        for row, entry in enumerate(entries, _FIRST_ROW):
            sheet.write_string(row, column, entry.label)
            formula = entry.formula if e["assumptions"].get(entry.name) is None else ""
            write(row, column + 3, entry, values[entry.name], formula, column != _RESULTS)
    for name, choices in (("method", list(METHODS)), ("carry_losses", ["TRUE", "FALSE"])):
        sheet.data_validation(*places[name], *places[name], {"validate": "list", "source": choices})

    labels = [entry.label for entry in _YEARLY]
    sheet.write_row(_TABLE_ROW - 1, 0, labels, styles(**HEADER, align="right"))
    sheet.set_row(_TABLE_ROW - 1, 45)
    for row, year in enumerate(years, _TABLE_ROW):
        for column, entry in enumerate(_YEARLY):
            yearly = _yearly_formula(entry, year["year"], is_first=row == _TABLE_ROW)
            if yearly is not None:
                is_input = entry.name == "built" and not yearly
                write(row, column, entry, year[entry.name], yearly, is_input)
    sheet.set_column(0, len(_YEARLY) - 1, 14.5)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _yearly_formula(entry: _Entry, year: float, *, is_first: bool) -> str | None:
    """Empty for a plain number, and None for an empty cell."""
    if year > 0:
        return None if entry.name == "built" else entry.formula
    rest = "1" if is_first else "1-SUM({built<<})"
    return {
        "year": "",
        "built": "" if year else rest,
        "capital": "0-{built@}*{FCI}" + ("" if year else "-({TCI}-{FCI})"),
        "cash_flow": "{capital@}",
        "present": entry.formula,
    }.get(entry.name)


def _linked(formula: str, places: Mapping[str, tuple[int, int]], row: int, count: int) -> str:
    columns = {entry.name: column for column, entry in enumerate(_YEARLY)}
    rows = {
        "@": [row],
        "<": [row - 1],
        "<<": [_TABLE_ROW, row - 1],
        ":": [_TABLE_ROW, _TABLE_ROW + count - 1],
    }

    def address(match: re.Match[str]) -> str:
        name, span = match.groups()
        if not span:
            return str(xl_rowcol_to_cell(*places[name], row_abs=True, col_abs=True))
        return ":".join(xl_rowcol_to_cell(each, columns[name]) for each in rows[span])

    return re.sub(r"\{(\w+)([@<:]*)\}", address, formula)


def _values(e: Mapping[str, Any]) -> dict[str, Any]:
    given = e["assumptions"]
    life, method = given["life_years"], given["depreciation"]
    rate, period = given["discount_rate"], USUAL_MACRS_PERIOD if method == "MACRS" else life
    percentages = {name: e[f"{name}_percent"] for name in ("IRR", "ROI")}
    return {
        **e,
        **given,
        **{name: "none" if value is None else value / 100 for name, value in percentages.items()},
        "revenue": e["ASR"] / given["ASR_factor"],
        "unscaled": e["FCI"] / given["TCI_factor"],
        "working_share": given["working_capital"],
        "discount_rate": given["interest_rate"] if rate is None else rate,
        "method": method,
        "depreciation_years": given["depreciation_years"] or period,
        "life": life,
        "start": e["cash_flows"][0]["year"],
    }


def _years(e: Mapping[str, Any]) -> list[dict[str, float]]:
    """The result's own years, with the steps between its columns."""
    v = _values(e)
    shares = depreciation_shares(v["method"], v["depreciation_years"], v["life"])
    years, loss = [], 0.0
    for k, row in enumerate(e["cash_flows"]):
        year, margin = row["year"], row["sales"] - row["cost"]
        taxable = margin - row["tax_depreciation"] - loss
        loss = max(-taxable, 0.0) if v["carry_losses"] else 0.0
        steps = {
            "built": v["construction"][k] if year <= 0 else 0.0,
            "capital": row["cash_flow"] - (margin - row["tax"]),
            "share": shares[year - 1] if year > 0 else 0.0,
            "present": row["cash_flow"] / (1 + v["discount_rate"]) ** k,
            "present_profit": row["net_profit"] / (1 + v["interest_rate"]) ** year,
        }
        years.append({**row, **steps, "taxable": taxable, "loss": loss})
    return years
