import itertools
import json
import random

import numpy_financial as npf
import pytest
from pytest import approx

from tearstream.core.errors import InputError
from tearstream.costing import Assumptions, Emission, Equipment, Flow, PlantAccounts, evaluate
from tearstream.costing.economics.depreciation import macrs
from tearstream.reports.subjects.economics import economics_report

# IRS Publication 946, Table A-1, in percent.
TABLE_A1 = {
    3: [33.33, 44.45, 14.81, 7.41],
    5: [20.00, 32.00, 19.20, 11.52, 11.52, 5.76],
    7: [14.29, 24.49, 17.49, 12.49, 8.93, 8.92, 8.93, 4.46],
    10: [10.00, 18.00, 14.40, 11.52, 9.22, 7.37, 6.55, 6.55, 6.56, 6.55, 3.28],
    15: [5.00, 9.50, 8.55, 7.70, 6.93, 6.23, 5.90, *[5.90, 5.91] * 4, 2.95],
    20: [3.750, 7.219, 6.677, 6.177, 5.713, 5.285, 4.888, 4.522, *[4.462, 4.461] * 6, 2.231],
}
OPTIONS = [
    {"depreciation": method, "depreciation_years": years, "construction": c, "carry_losses": carry}
    for (method, years), c, carry in itertools.product(
        [("straight line", None), ("straight line", 10), ("MACRS", None), ("MACRS", 20)],
        [[1], ["8 %", "60 %", "32 %"]],
        [False, True],
    )
]


def plant(fuel):
    return PlantAccounts(
        raw_materials=[Flow("feed", 1.0, "100 USD/t")],
        products=[Flow("fuel", fuel, "900 USD/t", main=True), Flow("power", 1e6, "98 USD/MWh")],
        equipment=[Equipment("plant", 4e6, 1e7)],
    )


@pytest.mark.parametrize("period", TABLE_A1)
def test_macrs_is_the_irs_table_but_for_its_rounding(period):
    last_digit = 1e-3 if period == 20 else 1e-2
    assert [100 * share for share in macrs(period)] == approx(TABLE_A1[period], abs=last_digit)


@pytest.mark.parametrize("seed, options", list(enumerate(OPTIONS)))
def test_every_option_keeps_the_measures_consistent(seed, options):
    draw = random.Random(seed)
    paper = evaluate(
        plant(draw.uniform(0.15, 0.4)),
        Assumptions.preset("paper", life_years=draw.randint(5, 30), discount_rate=0.09),
    )
    e = paper.with_assumptions(**options)
    cash = [row.cash_flow for row in e.cash_flows]
    assert e.NPV == approx(npf.npv(0.09, cash), rel=1e-12)
    assert e.IRR_percent == approx(100 * npf.irr(cash), abs=1e-8)
    assert sum(row.cash_flow for row in e.cash_flows if row.year <= 0) == approx(-e.TCI)
    assert sum(row.tax_depreciation for row in e.cash_flows) == approx(e.FCI)
    even = e.with_prices({"fuel": f"{e.break_even_price!r} USD/kg"})
    assert even.NPV == approx(0, abs=1e-9 * e.TCI)
    for name in ("E4", "MFSP", "paper_NPV", "paper_IRR_percent", "paper_payback_years"):
        assert getattr(e, name) == getattr(paper, name)
    tables = {table.name: table for table in economics_report(e.to_dict()).tables("page")}
    assert json.dumps(e.to_dict()) and tables["Cash flow"].rows[0][0] == e.cash_flows[0].year


def test_a_short_project_by_hand():
    bare = dict.fromkeys(("inflation", "startup_months", "working_capital", "maintenance"), 0)
    given = Assumptions(
        **bare,
        life_years=4,
        tax_rate=0.5,
        discount_rate=0.1,
        depreciation_years=1,
        construction=[0.25, 0.75],
        carry_losses=True,
    )
    e = evaluate(
        PlantAccounts(products=[Flow("x", "40 t/yr", "1 USD/t")], extra_capital=100), given
    )
    # The loss of 60 in year 1 shelters year 2, and half of year 3.
    assert [row.cash_flow for row in e.cash_flows] == approx([-25, -75, 40, 40, 30, 20])
    assert [row.year for row in e.cash_flows] == [-1, 0, 1, 2, 3, 4]
    assert e.payback_years == approx(2 + 20 / 30)
    assert [row.tax for row in e.with_assumptions(carry_losses=False).cash_flows][3:] == [20] * 3


@pytest.mark.parametrize(
    "bad",
    [
        {"depreciation": "fast"},
        {"depreciation": "MACRS", "depreciation_years": 8},
        {"depreciation_years": 2.5},
        {"construction": [0.5, 0.4]},
        {"construction": 3},
        {"construction": [0, 1]},
        {"carry_losses": "no"},
    ],
)
def test_bad_options_are_refused(bad):
    with pytest.raises(InputError, match=list(bad)[-1]):
        Assumptions(**bad)


def test_presets():
    assert Assumptions.preset("US project", tax_rate=0.3).depreciation == "MACRS"
    with pytest.raises(InputError, match="paper"):
        Assumptions.preset("papr")


def test_carbon_dioxide_from_plain_numbers():
    utilities = [Flow("power", "1 MW", "70 USD/MWh", CO2="400 kg/MWh"), Flow("w", 1.0, "1 USD/t")]
    emissions = [Emission("stack", "1 t/h", biogenic="25 %")]
    CO2 = evaluate(PlantAccounts(utilities=utilities, emissions=emissions)).CO2
    assert CO2[:4] == approx((11.2e6, 8e6, 3.2e6, 2e6))
    assert CO2.by_utility["w"] is None
