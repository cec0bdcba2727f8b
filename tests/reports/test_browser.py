"""Reports as a browser shows them. These skip without Chromium, except in CI."""

import re

import pytest
from support import browser
from support import report_cases as cases
from support.study_models import separator

import tearstream as ts
from tearstream.cli.main import main
from tearstream.core.quantities.display import METRIC
from tearstream.reports.document import Report
from tearstream.reports.formats.page import report_page
from tearstream.reports.plots.chart import Plot
from tearstream.synthesis.heat import design_heat_network


def sound(page, *titles):
    """The findings on a page that has no fault, and a figure for the start of each title."""
    found = browser.inspect(page)
    assert found["faults"] == []
    assert [t for t in titles if not any(seen.startswith(t) for seen in found["figures"])] == []
    assert "b" not in found["elements"]
    return found


def labels(found, *titles):
    figures = found["figures"].items()
    return {label for title, texts in figures if title.startswith(titles) for label in texts}


def command(folder, *arguments):
    with pytest.raises(SystemExit) as stop:
        main([*arguments, "--out", str(folder)])
    assert not stop.value.code
    return folder / "report.html"


def page_of(folder, plots):
    page = folder / "report.html"
    page.write_text(report_page(Report("Plots"), METRIC, [], plots), encoding="utf-8")
    return page


def test_the_inspection_finds_each_kind_of_fault(tmp_path):
    texts = '<text y="20">one</text><text y="22">two</text><text x="95" y="60">three</text>'
    page = page_of(tmp_path, [Plot("Bad", f'<svg width="100" height="90">{texts}</svg>')])
    more = '<img src="missing.png"><script>missing()</script></main>'
    page.write_text(page.read_text("utf-8").replace("</main>", more), "utf-8")
    kinds = {re.match(r"\w+", fault)[0] for fault in browser.inspect(page)["faults"]}
    assert kinds == {"script", "request", "overlap", "cut", "empty"}


def test_a_costed_flowsheet(tmp_path):
    page = ts.write_report(cases.column_and_tube().solve(), tmp_path, units="us")
    found = sound(page, "Four levels", "The project's cash flow", "tube", "column: composition")
    assert set(cases.NAMES) <= labels(found, "Capital", "Yearly")
    assert any(hover.startswith(f"{cases.SCRIPT}: ") for hover in found["hovers"])
    assert "Temperature (°F)" in labels(found, "column")
    assert all(name in found["text"] for name in cases.NAMES)


def test_the_bio_oil_plant(tmp_path):
    found = sound(command(tmp_path, "fpbu"), "Four levels", "Sensitivity of ROI", "Tornado")
    assert "Oh and Lim (2018), Table 8" in labels(found, "Capacity")


def test_a_hydrogen_network(tmp_path):
    page = ts.write_report(cases.hydrogen_design(), tmp_path)
    found = sound(page, "Hydrogen composite", "Hydrogen surplus")
    assert {cases.BOLD, cases.KOREAN, cases.MATHS, cases.TEMPLATE} <= labels(found, "Hydrogen map")


def test_a_heat_network(tmp_path):
    page = ts.write_report(design_heat_network(cases.heat_problem(), effort=0.05), tmp_path)
    found = sound(page, "Composite curves", "Grand composite", "Cost against")
    assert {cases.SCRIPT, cases.KOREAN} <= labels(found, "Exchanger")


def test_a_batch_plant(tmp_path):
    found = sound(command(tmp_path, "batch", "--example", "paper"))
    assert {"P1", "U5", "Time, h"} <= labels(found, "Gantt")


def test_each_study(tmp_path):
    study = ts.Study(separator(), {cases.TEMPLATE: "gas.flow_mass", cases.BOLD: "drum.duty"})
    uncertain = {"drum.T": ts.Uniform("0 degC", "20 degC"), "drum.P": ts.Uniform(15e5, 20e5)}
    groups = {cases.SCRIPT: ["drum.P"], cases.MATHS: ["drum.T"], "탱크" * 30: ["feed.T"]}
    tables = [
        study.sweep({"drum.T": [280, 290, 300], "drum.P": [15e5, 20e5]}),
        study.sweep({"drum.T": range(280, 289), "drum.P": [k * 1e5 for k in range(11, 20)]}),
        study.sensitivity(groups, [-0.05, 0.05]),
        study.monte_carlo(uncertain, 30),
        study.sobol(uncertain, 4),
    ]
    plots = [Plot(*each) for table in tables for each in ts.plot_study(table).items()]
    found = sound(page_of(tmp_path, plots), "Sensitivity", "Tornado", "Sobol")
    assert {cases.SCRIPT, cases.MATHS, "%{x} (kg/h)"} <= labels(found, "Sensitivity")
    assert any(f"{cases.TEMPLATE}: " in hover for hover in found["hovers"])
