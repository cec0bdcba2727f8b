import random
from dataclasses import replace
from importlib.resources import files

import pytest

import tearstream as ts
from tearstream.flowsheets.batch_plant import simulate_plant
from tearstream.reports.formats.gantt import batch_gantt
from tearstream.synthesis.batch import BatchProblem, design_batch_plant

AWKWARD = ["costing", "a.b[0]", "a into b", "b", "반응기 <&>", "solve"]


@pytest.fixture(scope="module")
def paper():
    path = files("tearstream.flowsheets.batch_plant") / "data" / "paper.toml"
    return design_batch_plant(BatchProblem.read(path))


def random_plant(seed, **settings):
    """Every extension at once, with a cp that changes along the route and awkward names."""
    rng = random.Random(seed)
    units = rng.sample(AWKWARD, 3)

    def stream(into):
        ends = [f"{rng.randint(-60, 60)} degC", f"{rng.randint(120, 350)} degC"]
        rng.shuffle(ends)
        cp, mode = f"{rng.choice([0.5, 2, 4.2])} kJ/kg/K", rng.choice(["tank", "transfer"])
        return {"into": into, "cp": cp, "from": ends[0], "to": ends[1], "mode": mode}

    products = [
        {
            "name": name,
            "demand": f"{rng.randint(500, 4000)} t",
            "times": [f"{rng.randint(1, 9)} h" for _ in units],
            "size_factors": [f"{rng.uniform(1, 2):.2f} L/kg" for _ in units],
            "heat": [stream(into) for into in rng.sample(units, 2)],
        }
        for name in rng.sample(AWKWARD, rng.randint(1, 3))
    ]
    stages = [
        {"name": name, "cost": rng.randint(2, 90) * 1000, "exponent": 0.8, "max_parallel": 2}
        for name in units
    ]
    stages[0]["min_volume"] = "12 m3"
    rules = {"heat_price": 2e-5, "max_wait": rng.choice(["0 h", "2 h"])} | settings
    basis = {"currency": "EUR", "hours": "7000 h", "life": "10 yr"}
    return BatchProblem(**basis, **rules, units=stages, products=products)


def test_the_published_design(paper):
    plant = simulate_plant(paper)
    assert plant.equipment_cost == pytest.approx(900_904.02, abs=0.05)
    assert plant.annual_saving == pytest.approx(46_195.88, abs=0.05)
    assert plant.utilisation["U1"] == pytest.approx(9 * 666 / 8000)
    cold = next(duty for duty in plant.streams if duty.product == "P3")
    assert (cold.exchanged, cold.after_exchanger) == pytest.approx((3.403e6, 543.15), rel=1e-4)
    hot = plant.streams[0]
    assert hot.exchanged - hot.utility == pytest.approx(4e6 / 666 * 3.9 * (320 - 110))
    assert isinstance(plant.flowsheet.component("vessel U1"), ts.BatchVessel)


def test_a_wrong_design_is_refused(paper):
    first, second = paper.matches
    wrong = {
        "volume of U3": {"volumes": {**paper.volumes, "U3": paper.volumes["U3"] * 1.00001}},
        "equipment cost": {"copies": {**paper.copies, "U2": 2}},
        "heat of .* after its exchanger": {"matches": (replace(first, heat=4e6), second)},
        "more than `hours`": {"schedule": tuple(replace(s, cycle_time=13) for s in paper.schedule)},
    }
    for message, change in wrong.items():
        with pytest.raises(ts.ConvergenceError, match=message):
            simulate_plant(replace(paper, **change))


@pytest.mark.parametrize("seed", range(4))
def test_extensions_are_confirmed_and_drawn(seed):
    design = design_batch_plant(random_plant(seed))
    assert simulate_plant(design).annual_saving == pytest.approx(design.annual_saving)
    chart = batch_gantt(design)
    for lane in range(len(chart.lanes)):
        times = [t for bar in chart.bars if bar.lane == lane for t in (bar.start, bar.end)]
        assert times == pytest.approx(sorted(times))
    assert {link.number for link in chart.links} == set(range(1, len(design.matches) + 1))
    for link in chart.links:
        for lane in (link.hot_lane, link.cold_lane):
            bars = [bar for bar in chart.bars if bar.lane == lane]
            within = any(bar.start - 1e-6 <= link.time <= bar.end + 1e-6 for bar in bars)
            assert within or not 1e-6 < link.time < chart.span - 1e-6


@pytest.mark.parametrize("seed", range(2))
def test_single_product_campaigns(seed):
    design = design_batch_plant(random_plant(seed, campaigns="single", heat_price=0))
    assert simulate_plant(design).volumes == pytest.approx(dict(design.volumes))
    assert batch_gantt(design).span <= 7000 + 1e-3
