"""The plots show the result's own figures. test_browser.py checks how they look."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from support import report_cases as cases
from support.study_models import separator

import tearstream as ts
from tearstream.core.quantities.display import Display
from tearstream.reports.plots import plots_for
from tearstream.synthesis.heat import HeatProblem, HeatStream, heat_targets
from tearstream.synthesis.hydrogen import hydrogen_pinch

NPV = "economics.NPV"


def plots(data, units="metric"):
    return dict(plots_for(json.loads(json.dumps(data)), Display(units)))


def titled(figures, start):
    return next(figure for title, figure in figures.items() if title.startswith(start))


def named(figure, start):
    return next(trace for trace in figure.data if trace.name.startswith(start))


def study_data(kind, rows, inputs=()):
    return {"kind": "study", "study": kind, "rows": rows, "inputs": inputs}


@pytest.fixture(scope="module")
def plant():
    fs = cases.column_and_tube()
    result = fs.solve()
    economics = fs.costing.evaluate(result).to_dict()
    return result.to_dict() | {"kind": "flowsheet", "economics": economics}


@pytest.fixture(scope="module")
def study():
    return ts.Study(separator(), ["gas.flow_mass", NPV, "economics.MFSP", "drum.duty", "feed.T"])


def test_bars_add_up_to_the_totals(plant):
    figures, e = plots(plant), plant["economics"]
    assert figures["Four levels of economic potential"].data[0].x == approx(
        [e[f"E{k}"] / 1e6 for k in (1, 2, 3, 4)]
    )
    assert sum(sum(bars.x) for bars in figures["Capital"].data) == approx(e["TCI"] / 1e6)
    sales, costs = figures["Yearly sales and costs"].data
    assert (sum(sales.x), sum(costs.x)) == approx((e["ASR"] / 1e6, e["TPC"] / 1e6))


def test_small_items_are_summed_and_not_dropped(plant):
    items = [{"name": f"pump {k}", "installed": 1000.0 * k} for k in range(1, 41)]
    bars = plots(plant | {"economics": plant["economics"] | {"equipment": items}})["Capital"].data
    assert len(bars[0].x) == 12
    assert sum(bars[0].x) == approx(0.82)  # M$


def test_discounted_cash_flow_ends_at_the_net_present_value(plant):
    line = named(titled(plots(plant), "The project's cash flow"), "Cumulative, discounted")
    assert line.x[0] == -2
    assert line.y[-1] == approx(plant["economics"]["NPV"] / 1e6)


def test_profiles_end_at_the_outlets_in_the_chosen_units(plant):
    figures, streams = plots(plant, "us"), plant["streams"]
    column, tube = titled(figures, "column: temperature"), titled(figures, "tube")
    assert column.layout.yaxis.title.text == "Temperature (°F)"
    assert column.data[0].y[-1] == approx(1.8 * streams[cases.BOLD]["T"] - 459.67)
    made = named(tube, "isobutane")
    assert made.x[-1] == approx(70.6293, rel=1e-5)
    assert made.y[-1] == approx(7.93664 * streams[cases.FORMULA]["flows"]["isobutane"], rel=1e-5)


def test_composite_curves_show_the_published_targets():
    figures = plots(heat_targets(cases.heat_problem()).to_dict() | {"kind": "pinch"})
    hot, cold, pinch = titled(figures, "Composite curves").data
    assert (cold.x[-1] - hot.x[-1], cold.x[0] - hot.x[0]) == approx((345.9, 747.5))
    assert np.interp(pinch.x[0], cold.x, cold.y) == approx(370)
    grand = figures["Grand composite curve"].data[0]
    assert sorted([grand.x[0], min(grand.x), grand.x[-1]]) == approx([0, 345.9, 747.5])


def test_the_pinch_is_marked_at_the_right_end_of_a_condensing_stream():
    streams = [
        HeatStream("vapour", "100 degC", "100 degC", duty="120 kW", hot=True),
        HeatStream("feed", "70 degC", "125 degC", heat_capacity_flow="2.5 kW/K"),
    ]
    data = heat_targets(HeatProblem(streams, 10)).to_dict() | {"kind": "pinch"}
    assert named(plots(data)["Composite curves"], "Pinch").x == approx((120, 120))


def test_the_hydrogen_map_brings_each_sink_its_demand():
    design = cases.hydrogen_design()
    data = design.to_dict() | {
        "kind": "hydrogen",
        "pinch": hydrogen_pinch(design.problem).to_dict(),
    }
    drawing = ElementTree.fromstring(plots(data)["Hydrogen map"])
    arrivals = {}
    for title in drawing.iterfind("{*}path/{*}title"):
        sink, flow = title.text.split(" to ")[1].removesuffix(" Nm³/h").split(": ")
        arrivals[sink] = arrivals.get(sink, 0) + float(flow.replace(",", ""))
    assert arrivals == approx({cases.KOREAN: 12000, cases.MATHS: 5000, cases.TEMPLATE: 900}, abs=2)
    assert {"PSA", "1,000 (committed)"} <= {text.text for text in drawing.iterfind(".//{*}text")}


def test_a_sweep_leaves_out_what_does_not_move_and_breaks_at_a_failure(study):
    table = study.sweep({"drum.P": ["20 bar", "10 bar", "-1 bar"]})
    (figure,) = ts.plot_study(table).values()
    assert len(figure.data) == 4
    assert figure.data[0].x == approx((-1, 10, 20))
    assert figure.data[0].y[0] is None
    assert figure.data[0].y[2] == approx(3600 * table["gas.flow_mass"][0])
    assert figure.layout.yaxis3.title.text == "MFSP (&#36;/t)"


def test_a_fine_grid_is_a_contour_plot_the_right_way_round():
    rows = [{"a": a, "b": b, "z": 100.0 * a + b} for a in range(10) for b in range(9)]
    (contours,) = plots(study_data("sweep", rows, ["a", "b"]))["z against a and b"].data
    assert (contours.type, contours.x[7], contours.y[2], contours.z[2][7]) == ("contour", 7, 2, 702)


def test_a_tornado_bar_ends_at_the_last_change_that_solved():
    values = {"a": [None, 9.0, 10.0, 11.0, 12.0], "b": [30.0, 20.0, 10.0, 5.0, 1.0]}
    rows = [
        {"input": name, "change": change, "y": y}
        for name, ys in values.items()
        for change, y in zip((-0.5, -0.2, 0.0, 0.2, 0.5), ys, strict=True)
    ]
    figure = titled(plots(study_data("sensitivity", rows)), "Tornado")
    lowered, raised = figure.data
    assert figure.layout.yaxis.ticktext == ("b", "a")
    assert (lowered.base, lowered.x, raised.x) == (10, (20, -1), (-9, 2))
    assert lowered.text[1] == "9.00 at -20 &#37;"


@settings(max_examples=25)
@given(st.lists(st.integers(-900_000, 900_000), min_size=2, max_size=60, unique=True))
def test_a_histogram_counts_every_sample_and_every_loss(values):
    rows = [{NPV: float(value)} for value in values] + [{NPV: None}]
    (figure,) = plots(study_data("monte-carlo", rows)).values()
    bars = [trace for trace in figure.data if trace.type == "bar"]
    assert sum(sum(trace.y) for trace in bars) == len(values)
    assert sum(sum(trace.y) for trace in bars if trace.name) == sum(v < 0 for v in values)
    assert named(figure, "P50").x[0] == approx(pd.Series(values).median())


def test_plot_study_tells_the_studies_apart(study):
    uncertain = {"drum.T": ts.Uniform("0 degC", "20 degC"), "drum.P": ts.Uniform(15e5, 20e5)}
    assert next(iter(ts.plot_study(study.monte_carlo(uncertain, 10)))) == "NPV in 10 samples"
    assert titled(ts.plot_study(study.sensitivity("drum.P", [-0.1, 0.1])), "Tornado chart of NPV")
    indices = study.sobol(uncertain, 4)
    bars = named(titled(ts.plot_study(indices), "Sobol indices of NPV"), "With others")
    assert bars.x == approx(sorted(indices.loc[NPV, "total"], reverse=True))
    for other in (study.derivatives("drum.T"), pd.DataFrame({"a": [1]}), None):
        with pytest.raises(ts.InputError, match="plot_study takes"):
            ts.plot_study(other)


@pytest.mark.parametrize("kind", ["sweep", "sensitivity", "monte-carlo"])
@pytest.mark.parametrize("y", [None, 0.0, 3.0])
def test_no_plot_is_empty(kind, y):
    rows = [{"input": "a", "change": x, "a": x, "y": y} for x in (0.0, 0.1)]
    assert plots(study_data(kind, rows, ["a"])) == {}


def test_plots_need_no_idaes():
    code = "import sys, tearstream.reports.plots; sys.exit('idaes' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
