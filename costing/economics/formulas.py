"""The four-level economic potential of Oh and Lim (2018), and the project's own cash flow.

Only arithmetic and the injected `maximum` touch the totals, so they may be floats or Pyomo
expressions. Money is in USD, and yearly figures in USD/yr.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from tearstream.costing.economics.assumptions import Assumptions
from tearstream.costing.economics.depreciation import depreciation_shares
from tearstream.costing.equipment.scaling import Maximum


class Totals(NamedTuple):
    """The sums over a plant's items, from which everything else follows."""

    raw_materials: Any
    utilities: Any
    saving: Any
    sales: Any
    purchased: Any
    installed: Any
    extra_capital: Any
    labourers: Any
    supervisors: Any


class Year(NamedTuple):
    """One row of the cash-flow table, in that year's dollars. Building ends in year 0."""

    year: int
    sales: Any = 0.0
    cost: Any = 0.0
    depreciation: Any = 0.0
    #: Principal and interest.
    debt_payment: Any = 0.0
    gross_profit: Any = 0.0
    paper_tax: Any = 0.0
    net_profit: Any = 0.0
    paper_cash_flow: Any = 0.0
    #: The tax and cash flow of the project itself, however it is financed.
    tax: Any = 0.0
    cash_flow: Any = 0.0
    #: By the assumptions' method, where `depreciation` is the paper's straight line.
    tax_depreciation: Any = 0.0


@dataclass(frozen=True)
class Figures:
    """The results that need neither a root nor a division by something that may be zero."""

    E1: float
    E2: float
    E3: float
    E4: float
    FCI: float
    TCI: float
    TPC: float
    ASR: float
    NPV: float
    paper_NPV: float
    #: Mean discounted cash flow of the paper.
    CF_avg: float
    #: The yearly revenue that MFSP must bring in.
    selling_cost: float
    raw_material_cost: float
    utility_cost: float
    heat_integration_saving: float
    wages: float
    #: Wages with the charges that follow them.
    labour_cost: float
    maintenance_cost: float
    purchased_cost: float
    installed_cost: float
    indirect_cost: float
    contingency_cost: float
    extra_capital: float
    working_capital: float
    cash_flows: tuple[Year, ...]


def compute_figures(totals: Totals, given: Assumptions, maximum: Maximum = max) -> Figures:
    indirect = given.indirect_factor * totals.purchased
    contingency = given.contingency * (totals.installed + indirect)
    fixed_capital = totals.installed + indirect + contingency + totals.extra_capital
    wages = given.hours_per_year * (
        given.labourer_per_h * totals.labourers + given.supervisor_per_h * totals.supervisors
    )
    labour, maintenance = given.labour_multiplier * wages, given.maintenance * fixed_capital

    e1 = totals.sales - totals.raw_materials
    e3 = e1 - totals.installed / given.annualising_years - totals.utilities

    fci = given.TCI_factor * fixed_capital
    tci = (1 + given.working_capital) * fci
    tpc = given.TPC_factor * (totals.raw_materials + totals.utilities + maintenance + labour)
    asr = given.ASR_factor * totals.sales
    table = cash_flow_table(asr, tpc, fci, tci, given, maximum)

    life, interest = given.life_years, given.interest_rate
    paper = [row for row in table if row.year >= 0]
    paper_npv = present_value([row.paper_cash_flow for row in paper], interest)
    outgoings = [row.cost + row.debt_payment + row.paper_tax for row in paper]
    return Figures(
        E1=e1,
        E2=e3 - totals.saving,
        E3=e3,
        E4=present_value([row.net_profit for row in paper], interest) / life,
        FCI=fci,
        TCI=tci,
        TPC=tpc,
        ASR=asr,
        NPV=project_npv(table, given),
        paper_NPV=paper_npv,
        CF_avg=(paper_npv + fci) / life,
        selling_cost=(present_value(outgoings, interest) + fci) / life + given.desired_ROI * tci,
        raw_material_cost=totals.raw_materials,
        utility_cost=totals.utilities,
        heat_integration_saving=totals.saving,
        wages=wages,
        labour_cost=labour,
        maintenance_cost=maintenance,
        purchased_cost=totals.purchased,
        installed_cost=totals.installed,
        indirect_cost=indirect,
        contingency_cost=contingency,
        extra_capital=totals.extra_capital,
        working_capital=tci - fci,
        cash_flows=table,
    )


def cash_flow_table(
    asr: Any, tpc: Any, fci: Any, tci: Any, given: Assumptions, maximum: Maximum = max
) -> tuple[Year, ...]:
    life, tax_rate = given.life_years, given.tax_rate
    first_year_output = 1 - given.startup_months / 12 * (1 - given.startup_output)
    depreciation, loan = fci / life, given.debt_ratio * tci
    earlier = given.construction[:-1]
    table = [Year(year, cash_flow=-part * fci) for year, part in enumerate(earlier, -len(earlier))]
    table.append(Year(0, paper_cash_flow=-fci, cash_flow=sum(earlier) * fci - tci))
    shares, loss = depreciation_shares(given.depreciation, given.depreciation_years, life), 0.0
    for year, share in enumerate(shares, 1):
        inflated = (1 + given.inflation) ** year
        sales = asr * inflated * (first_year_output if year == 1 else 1.0)
        cost = tpc * inflated
        debt = loan * (1 / life + given.interest_rate * (1 - (year - 1) / life))
        gross = sales - cost - depreciation - debt
        written_off = share * fci
        taxable = sales - cost - written_off - loss
        if given.carry_losses:
            loss = maximum(-taxable, 0.0)
        paper_tax, tax = tax_rate * maximum(gross, 0.0), tax_rate * maximum(taxable, 0.0)
        net = gross - paper_tax
        paper_cash = net + (1 - given.capital_expenditure) * depreciation
        cash = sales - cost - tax + (tci - fci if year == life else 0.0)
        paper = depreciation, debt, gross, paper_tax, net, paper_cash
        table.append(Year(year, sales, cost, *paper, tax, cash, written_off))
    return tuple(table)


def present_value(amounts: list[Any], rate: float) -> Any:
    """The value in year 0 of amounts at the ends of years 0, 1, 2 and so on."""
    return sum(amount / (1 + rate) ** year for year, amount in enumerate(amounts))


def project_npv(table: tuple[Year, ...], given: Assumptions) -> Any:
    """Valued at the first outlay."""
    rate = given.interest_rate if given.discount_rate is None else given.discount_rate
    return present_value([row.cash_flow for row in table], rate)
