import random
from xml.etree import ElementTree

import pytest
from pytest import approx
from support.heat_audit import audit, table_of
from support.heat_cases import (
    BENCHMARKS,
    TARGETS,
    benchmark,
    latent_streams,
    random_table,
    streams_from,
    streams_of,
    table_from,
    utilities_of,
)

import tearstream as ts
from tearstream.reports.formats.grid_diagram import grid_diagram
from tearstream.reports.formats.text import report_text
from tearstream.reports.subjects.pinch import pinch_report
from tearstream.synthesis.heat import ExchangerCost, HeatProblem, HeatStream, design_heat_network

FOUR = TARGETS["4sp1"][0]
CHEAP = ExchangerCost(10, 1, 1)


def audited(table, dtmin=10, effort=0.1, **options):
    problem = HeatProblem(streams_from(table), dtmin, **options)
    network = design_heat_network(problem, effort=effort)
    audit(network.to_dict(), table, utilities_of(problem), dtmin, forbidden=problem.forbidden)
    assert network.total_annual_cost <= network.unintegrated.total_annual_cost
    return network


@pytest.mark.parametrize("case", TARGETS)
def test_the_published_cases_balance_and_keep_their_approach(case):
    audited(table_of(TARGETS[case][0]))


@pytest.mark.parametrize("seed", range(8))
def test_random_segmented_streams(seed):
    assert audited(random_table(random.Random(seed), 4), effort=0.05).recovery > 0


def test_a_benchmark_is_within_2_percent_of_the_best_known():
    name = "Linnhoff and Ahmad, 9 streams"
    rows, _, levels, (fixed, per_m2, _), best = BENCHMARKS[name]
    data = design_heat_network(benchmark(name)[0], time_limit=1e4).to_dict()
    areas = audit(data, table_of(rows), {k: (*level[:3], 1) for k, level in levels.items()}, 1)
    cost = sum(fixed + per_m2 * area for area in areas)
    cost += sum(data[f"{kind}_utility_kW"] * level[3] for kind, level in levels.items())
    assert data["total_annual_cost"] == approx(cost, rel=1e-4)
    assert best * 0.995 < cost < best * 1.02


def test_the_approach_holds_inside_an_exchanger():
    # The ends alone would allow all 400 kW. The dew point at 100 degC allows the water 90.
    table = {
        "steam": (True, [(150, 100, 50, 0.1), (100, 100, 350, 5)]),
        "water": (False, [(20, 120, 400, 1)]),
    }
    network = audited(table, effort=0.5, exchanger_cost=CHEAP)
    assert network.recovery == approx(4e3 * 70 + 50e3)
    inner = network.exchangers[0]
    assert inner.approach == approx(10)


def test_cheap_exchangers_reach_the_target_with_latent_heat():
    network = audited(table_from(latent_streams()), effort=0.5, exchanger_cost=CHEAP)
    assert (network.hot_utility, network.cold_utility) == approx((0, 37.5e3))


def test_a_forbidden_match_costs_more():
    free = audited(table_of(FOUR), effort=0.3)
    assert ("H2", "C2") in {(e.hot, e.cold) for e in free.exchangers}
    assert free.hot_utility == approx(345.9e3, rel=0.01)
    bound = audited(table_of(FOUR), effort=0.3, forbidden=[("C2", "H2")])
    assert bound.hot_utility >= 11.53e3 * (500 - 310) - 1e-3


def test_a_stream_that_only_another_can_finish():
    table = {"H": (True, [(20, -140, 160, 1)]), "C": (False, [(-160, 0, 160, 1)])}
    problem = HeatProblem(streams_from(table), 10)
    network = design_heat_network(problem, effort=0.2)
    audit(network.to_dict(), table, utilities_of(problem), 10)
    assert network.unintegrated is None and network.extra_capital == network.capital
    with pytest.raises(ts.InfeasibleError, match="H may be matched with can take it to -140 degC"):
        design_heat_network(HeatProblem(problem.streams, 10, forbidden=[("H", "C")]), effort=0.1)


def test_the_search_stops_when_told_and_keeps_its_best():
    problem = HeatProblem(streams_of(FOUR), 10)

    def interrupt(progress):
        assert progress.objective > 0
        raise KeyboardInterrupt

    late = design_heat_network(problem, time_limit=1e-9)
    stopped = design_heat_network(problem, effort=1e6, progress=interrupt)
    assert (late.status, stopped.status) == ("time_limit", "interrupted")
    for network in (late, stopped):
        audit(network.to_dict(), table_of(FOUR), utilities_of(problem), 10)
        assert "not proved optimal" in " ".join(report_text(pinch_report(network)).split())


def test_the_same_seed_gives_the_same_network():
    first, second = (audited(table_of(FOUR)) for _ in range(2))
    assert first.exchangers == second.exchangers


@pytest.mark.parametrize(
    ("key", "change"),
    [("duty_kW", 1.0), ("hot_outlet_degC", 0.1), ("area_m2", 1.0), ("stage", 9)],
)
def test_the_audit_notices_a_fault(key, change):
    network = audited(table_of(FOUR), effort=0.05)
    data, utilities = network.to_dict(), utilities_of(network.problem)
    with pytest.raises(AssertionError):
        audit(data, table_of(FOUR), utilities, 200)
    data["exchangers"][0][key] += change
    with pytest.raises(AssertionError):
        audit(data, table_of(FOUR), utilities, 10)


def test_the_grid_diagram_keeps_names_as_text():
    name = "<script>a & b</script>\x07"
    streams = [HeatStream(name, 500, 350, duty=3e6), HeatStream("C", 300, 400, duty=2e6)]
    network = design_heat_network(HeatProblem(streams, 10), effort=0.1)
    drawing = ElementTree.fromstring(grid_diagram(network))
    tags = [element.tag.partition("}")[2] for element in drawing.iter()]
    assert "script" not in tags and tags.count("circle") == 3
    assert "<script>a & b</script> " in [element.text for element in drawing]
