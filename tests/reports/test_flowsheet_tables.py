"""The specifications and phases in a flowsheet's report, from live, unpickled and saved results."""

import json
import pickle
import runpy
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import tearstream as ts
from tearstream.reports.results import report_of


def pickled(thing):
    return pickle.loads(pickle.dumps(thing))


def tables(result):
    return {table.name: table for table in report_of(result).tables("sheets")}


def specifications(result):
    return {
        (tag, name): amount.value for tag, name, amount in tables(result)["Specifications"].rows
    }


def boiler():
    """Water and hexane enter as two liquids, and leave as a vapour."""
    fs = ts.Flowsheet(ts.NRTL(["water", "n-hexane"]))
    fs.feed = ts.Feed(T=300, P=1e5, flows={"water": 3, "n-hexane": 1})
    fs.heater = ts.Heater(T=400)
    fs.connect(fs.feed.outlet, fs.heater.inlet, "wet oil")
    return fs


@pytest.fixture(scope="module")
def result():
    return boiler().solve()


def test_the_specifications_are_those_of_each_solve():
    fs = boiler()
    first = fs.solve()
    fs.heater.specify(T=None, duty=500.0)
    second = fs.solve()
    fs.target = ts.DesignSpec(fs.heater.outlet.stream.temperature, 310, vary=fs.heater.duty)
    third = fs.solve()
    del fs.target, fs.heater
    always = {("feed", "T"): 300, ("feed", "P"): 1e5, ("heater", "pressure_drop"): 0}
    assert specifications(first) == always | {("heater", "T"): 400}
    assert specifications(second) == always | {("heater", "duty"): 500}
    assert specifications(third) == always


def test_an_unpickled_result_has_the_same_report(result, tmp_path):
    assert report_of(pickled(result)) == report_of(result)
    page = ts.write_report(pickled(result), tmp_path).read_text(encoding="utf-8")
    assert "Specifications" in page
    assert "NRTL" in page


def test_an_unpickled_result_says_that_its_costs_are_left_out():
    fs = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "costed_plant.py"))["fs"]
    live = fs.solve()
    kept, economics = pickled((live, fs.costing.evaluate(live)))
    assert "costs are left out" in report_of(kept).warnings[-1]
    assert report_of(kept, economics) == report_of(live)


def test_only_streams_with_two_liquids_list_their_phases(result, tmp_path):
    oil, water = tables(result)["Phases"].rows
    assert (oil[:2], water[:2]) == (["wet oil", "liquid 1"], ["wet oil", "liquid 2"])
    # The two hardly mix, so each liquid is nearly the pure component.
    assert oil[2:] == [
        approx(0.25, abs=0.01),
        approx(653, rel=0.02),
        *[approx(x, abs=0.01) for x in (0, 1)],
    ]
    assert water[2:] == [
        approx(0.75, abs=0.01),
        approx(997, rel=0.02),
        *[approx(x, abs=0.01) for x in (1, 0)],
    ]
    assert "liquid 2" in ts.write_report(result, tmp_path).read_text(encoding="utf-8")
    sheet = openpyxl.load_workbook(tmp_path / "results.xlsx")["Phases"]
    assert approx(water[3]) in [cell for row in sheet.values for cell in row]


def test_a_saved_result_without_phases_has_no_such_table(result, tmp_path):
    data, path = json.loads(json.dumps(result.to_dict())), tmp_path / "old.json"
    data |= {"kind": "flowsheet", "format_version": 1}
    path.write_text(json.dumps(data))
    with_phases = tables(ts.load_result(path))
    for stream in data["streams"].values():
        del stream["phases"]
    path.write_text(json.dumps(data))
    del with_phases["Phases"]
    assert tables(ts.load_result(path)) == with_phases
