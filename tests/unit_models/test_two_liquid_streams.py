"""Ordinary units on streams that hold two liquids."""

import pickle

import pytest
from support.unit_harness import around, assert_same_streams

import tearstream as ts

NAMES = ["methane", "n-hexane", "water"]
FLOWS = {"methane": 0.1, "n-hexane": 5, "water": 5}
PACKAGES = [ts.PengRobinson(NAMES), ts.NRTL(NAMES)]


def kinds(stream):
    return "".join(phase.kind[0] for phase in stream.phases)


def assert_is_equilibrium(package, stream):
    h = stream.flow_enth / stream.flow_mol
    expected = package.flash(P=stream.P, h=h, z=stream.mole_fractions)
    assert pytest.approx(expected.T, abs=1e-5) == stream.T
    ours, theirs = ([p for p in s.phases if p.fraction > 1e-7] for s in (stream, expected))
    for own, other in zip(ours, theirs, strict=True):
        assert (own.kind, own.density) == (other.kind, pytest.approx(other.density))
        assert own.fraction == pytest.approx(other.fraction, abs=1e-6)
        assert own.mole_fractions == pytest.approx(other.mole_fractions, rel=1e-5, abs=1e-12)


def train(package):
    fs = ts.Flowsheet(package)
    fs.oil = ts.Feed(T=300, P="9 bar", flows={"methane": 0.1, "n-hexane": 5})
    fs.water = ts.Feed(T=310, P="9 bar", flows={"water": 5})
    fs.mix, fs.pump = ts.Mixer(inlets=3), ts.Pump(P="10 bar", efficiency=0.7)
    fs.exchanger, fs.heater = ts.HeatExchanger(duty="20 kW"), ts.Heater(T=380)
    fs.valve, fs.drum = ts.Valve(P="2 bar"), ts.Flash(duty=0, pressure_drop=0)
    fs.split, fs.back = ts.Splitter(fraction_1=0.4), ts.Pump(P="9 bar", efficiency=0.7)
    for outlet, inlet in (
        (fs.oil.outlet, fs.mix.inlet_1),
        (fs.water.outlet, fs.mix.inlet_2),
        (fs.mix.outlet, fs.pump.inlet),
        (fs.pump.outlet, fs.exchanger.cold_inlet),
        (fs.exchanger.cold_outlet, fs.heater.inlet),
        (fs.heater.outlet, fs.valve.inlet),
        (fs.valve.outlet, fs.drum.inlet),
        (fs.drum.liq_outlet, fs.exchanger.hot_inlet),
        (fs.exchanger.hot_outlet, fs.split.inlet),
        (fs.split.outlet_1, fs.back.inlet),
        (fs.back.outlet, fs.mix.inlet_3),
    ):
        fs.connect(outlet, inlet)
    return fs


@pytest.mark.parametrize("package", PACKAGES)
def test_every_stream_of_a_wet_loop_is_at_equilibrium(package):
    result = train(package).solve()
    for stream in result.streams.values():
        assert_is_equilibrium(package, stream)
    found = [
        kinds(result[f"{name}outlet"]) for name in ("pump.", "valve.", "drum.liq_", "drum.vap_")
    ]
    assert found == ["ll", "vll", "ll", "v"]


@pytest.mark.parametrize("package", PACKAGES)
def test_a_re_solve_crosses_each_boundary_in_both_directions(package):
    def heater(T, P, water):
        feed = ts.Feed(T=300, P="10 bar", flows=FLOWS | {"water": water})
        return around(ts.Heater(T=T, P=P), package, inlet=feed)

    path = [
        (300, 10e5, 1e-4, "l"),
        (300, 10e5, 5, "ll"),
        (300, 1e5, 5, "vll"),
        (345, 1e5, 5, "vl"),
        (400, 1e5, 5, "v"),
        (300, 1e5, 1e-4, "vl"),
        (300, 1e5, 5, "vll"),
        (400, 1e5, 5, "v"),
        (300, 10e5, 5, "ll"),
    ]
    fs = heater(*path[0][:3])
    for T, P, water, expected in [*path, *path[::-1]]:
        fs.unit.specify(T=T, P=P)
        fs.inlet_feed.specify(flows=FLOWS | {"water": water})
        result = fs.solve()
        assert kinds(result["unit.outlet"]) == expected
        assert_is_equilibrium(package, result["unit.outlet"])
    assert_same_streams(result, heater(*path[0][:3]).solve(), rel=1e-7)


@pytest.mark.parametrize("package", PACKAGES)
@pytest.mark.parametrize("drum", [ts.Flash, ts.ThreePhaseFlash, ts.Decanter])
def test_an_adiabatic_drum_keeps_the_temperature(package, drum):
    feed = ts.Feed(T=300, P="1 atm", flows={"n-hexane": 1, "water": 1})
    result = around(drum(duty=0, pressure_drop=0), package, inlet=feed).solve()
    assert pytest.approx(300, abs=1e-7) == result["unit"].T


@pytest.mark.parametrize("package", PACKAGES)
def test_a_binary_boils_at_one_temperature_by_duty_or_by_vapour_fraction(package):
    feed = ts.Feed(T=300, P="1 atm", flows={"n-hexane": 1, "water": 1})
    fs = around(ts.Heater(vapor_fraction=0), package, inlet=feed)
    bubble = fs.solve()["unit"]
    for given in ({"vapor_fraction": 0.3}, {"vapor_fraction": None, "duty": bubble.duty + 9e3}):
        fs.unit.specify(**given)
        outlet = fs.solve()["unit.outlet"]
        assert kinds(outlet) == "vll" and pytest.approx(bubble.T, abs=1e-7) == outlet.T


def test_only_streams_that_need_a_second_liquid_have_its_equations():
    fs = train(PACKAGES[0])
    fs.solve()
    rooms = [len(unit.product.phase_set.liquids) for unit in (fs.oil, fs.water, fs.heater)]
    assert rooms == [1, 1, 2]


def test_three_liquids_pass_through_a_heater_and_are_refused_by_a_decanter():
    package = ts.UNIFAC(["water", "aniline", "n-decane"])
    flows = dict.fromkeys(package.names, 1)
    outlet = around(ts.Heater(T=295), package, inlet=ts.Feed(T=290, P=2e5, flows=flows)).solve()
    assert kinds(outlet["unit.outlet"]) == "lll"
    assert_is_equilibrium(package, outlet["unit.outlet"])
    with pytest.raises(ts.InfeasibleError, match="unit: 3 liquids would form"):
        around(ts.Decanter(T=295), package, inlet=ts.Feed(T=290, P=2e5, flows=flows)).solve()


@pytest.mark.parametrize("kind", [ts.PengRobinson, ts.UNIFAC])
def test_a_column_holds_two_liquids_on_its_stages(kind):
    package = kind(["n-hexane", "water", "n-decane"])
    feed = ts.Feed(T=330, P="1.5 bar", flows={"n-hexane": 5, "water": 1, "n-decane": 5})
    column = ts.Column(stages=8, feed_stages=4, P="1 atm", reflux_ratio=1, distillate_flow_mol=5.9)
    result = around(column, package, inlet=feed).solve()
    top = result["unit.distillate"]
    assert kinds(top) == "ll" and not [note for note in result.warnings if "second liquid" in note]
    assert pytest.approx(package.bubble_point(P=top.P, z=top.mole_fractions).T, abs=1e-5) == top.T


def test_a_forbidden_liquid_is_pointed_out():
    package = ts.PengRobinson(NAMES, second_liquid=False)
    feed = ts.Feed(T=300, P="20 bar", flows=FLOWS)
    result = around(ts.Heater(T=305), package, inlet=feed).solve()
    assert kinds(result["unit.outlet"]).count("l") == 1
    assert any("a second liquid would form" in note for note in result.warnings)


def test_phases_are_saved_and_pickled_with_the_result(tmp_path):
    result = train(PACKAGES[0]).solve()
    phases = result["valve.outlet"].phases
    assert pickle.loads(pickle.dumps(result))["valve.outlet"].phases == phases
    ts.write_report(result, tmp_path / "out")
    assert ts.load_result(tmp_path / "out" / "results.json")["valve.outlet"].phases == phases
    assert result["water.outlet"].phases[0].mole_fractions == {
        "methane": 0,
        "n-hexane": 0,
        "water": 1,
    }


def test_an_optimisation_sees_how_the_phases_change():
    fs = around(ts.Heater(T=310, P="1 atm"), PACKAGES[0], inlet=ts.Feed(T=300, P=1e6, flows=FLOWS))

    def miss(result):
        return (result["unit.outlet"].phases[1].fraction - 0.49) ** 2

    best = ts.optimize(fs, vary=[(fs.unit.T, 300, 331)], minimize=miss)
    assert best.result["unit.outlet"].phases[1].fraction == pytest.approx(0.49, abs=1e-4)
