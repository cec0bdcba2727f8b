"""The paper's studies on the simulated plant.

The figures are those from the paper's printed flows, which tests/costing meets to their last digit.
The simulated flows differ from the printed ones by up to 2 %, and that sets the tolerances here.
"""

import pytest
from pytest import approx

import tearstream as ts
from tearstream.flowsheets.fpbu import capacity_study, sensitivity_study, smallest_plant
from tearstream.flowsheets.fpbu.published import selling_costs
from tearstream.reports.formats.text import report_text
from tearstream.reports.subjects.fpbu_studies import capacity_report

CASES = ("onsite", "purchased")
both_cases = pytest.mark.parametrize("case", range(2))


@both_cases
def test_capacity(borrow, case):
    plant = borrow(CASES[case])
    plant.specify(cost_exponent="fitted")
    table = capacity_study(plant)
    published = list(selling_costs(CASES[case]).values())
    assert list(table["economics.selling_cost"] / 8000) == approx(published, rel=0.05)
    roi = ([-4.3, -0.7, 4.3, 10.7, 20.3], [-5.0, -0.9, 5.0, 12.1, 23.0])[case]
    assert list(table["economics.ROI_percent"]) == approx(roi, abs=1)
    size = smallest_plant(plant, ROI_percent=15)
    assert size * 86.4 == approx(1500, abs=300)
    text = report_text(capacity_report(plant.parameters, table, {("ROI_percent", 15): size}))
    assert f"ROI of 15 % takes {size * 86.4:,.0f} t/d" in text and f"{published[-1]:,}" in text
    plant.specify(capacity=size)
    assert plant.solve().economics.ROI_percent == approx(15, abs=1e-4)


@both_cases
def test_sensitivity(borrow, case):
    plant = borrow(CASES[case])
    roi = sensitivity_study(plant)["economics.ROI_percent"]
    found = roi["TCI", -0.5], roi["TPC", -0.5], roi["ASR", 0.5]
    assert found == approx(((-2.1, 2.1, 2.9), (-3.6, 6.0, 6.5))[case], abs=0.5)
    assert ("hydrogen price" in roi.index) == bool(case) and not plant.parameters.changed


def test_derivatives_agree_with_differences(borrow):
    plant = borrow("onsite")
    plant.specify(capacity="150 t/d")  # the crew has a kink at 100 t/d
    outputs = ["economics.MFSP_per_l", "economics.NPV", "figures.power_kW"]
    study = ts.Study(plant, outputs)
    slopes = study.derivatives(
        ["capacity", "moisture", "oil_yield", "pyrolysis_T", "cost_exponent"]
    )
    for name in slopes:
        value = plant.parameters[name]
        ends = study.sweep({name: [value * (1 - 1e-4), value * (1 + 1e-4)]})[outputs].values
        for slope, low, high in zip(slopes[name], *ends, strict=True):
            round_off = 1e-8 * abs(low) / value
            assert slope == approx((high - low) / (2e-4 * value), rel=1e-5, abs=round_off), name
