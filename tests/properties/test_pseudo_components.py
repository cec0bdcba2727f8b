import copy
import pickle

import pytest

import tearstream as ts


def cut(name="cut", **given):
    return ts.PseudoComponent(name, **{"Tb": "200 degC", "specific_gravity": 0.8} | given)


def heating_value(c):
    return (c.Hf + 393_474 * c.elements["C"] + 120_911 * c.elements["H"]) / c.molar_mass


@pytest.mark.parametrize(
    ("name", "gravity"),
    {
        "hexane": 0.664,
        "decane": 0.734,
        "hexadecane": 0.777,
        "methylcyclohexane": 0.775,
        "toluene": 0.872,
        "butylbenzene": 0.865,
        "tetralin": 0.975,
        "90-12-0": 1.025,
    }.items(),
)
def test_a_real_hydrocarbon_is_recovered_from_its_boiling_point_and_gravity(name, gravity):
    real = ts.Component(name)
    guess = cut(Tb=real.Tb, specific_gravity=gravity)
    assert guess.Tc == pytest.approx(real.Tc, rel=0.015)
    assert guess.Pc == pytest.approx(real.Pc, rel=0.06)
    assert guess.molar_mass == pytest.approx(real.molar_mass, rel=0.025)
    assert guess.cp(450.0) == pytest.approx(real.cp(450.0), rel=0.12)
    assert heating_value(guess) == pytest.approx(heating_value(real), rel=0.025)


@pytest.mark.parametrize("package", ["PengRobinson", "SRK", "Ideal", "NRTL", "UNIFAC"])
def test_a_column_parts_two_cuts(package):
    light = cut("light", Tb="90 degC", specific_gravity=0.72)
    heavy = cut("heavy", Tb="170 degC", specific_gravity=0.78)
    fs = ts.Flowsheet(getattr(ts, package)([light, heavy]))
    fs.feed = ts.Feed(T="100 degC", P="1 atm", flows={"light": 1.0, "heavy": 1.0})
    fs.column = ts.Column(
        stages=12, feed_stages=6, P="1 atm", reflux_ratio=2, distillate_recovery={"light": 0.999}
    )
    fs.connect(fs.feed.outlet, fs.column.inlet)
    result = fs.solve()
    assert result[fs.column.distillate].T == pytest.approx(light.Tb, abs=2)
    assert result[fs.column.bottoms].T == pytest.approx(heavy.Tb, abs=2)
    assert "Tc" in result.estimated["light"]


def test_a_cut_burns_like_kerosene():
    fs = ts.Flowsheet(ts.PengRobinson([fuel := cut(), "O2", "N2", "CO2", "water"]))
    fs.fuel = ts.Feed(T="25 degC", P="1 bar", flows={"cut": 1 / fuel.molar_mass})
    fs.air = ts.Feed(T="25 degC", P="1 bar", flows={"O2": 200.0, "N2": 5000.0})
    fs.burner = ts.Combustor(T="25 degC")
    fs.connect(fs.fuel.outlet, fs.burner.inlet)
    fs.connect(fs.air.outlet, fs.burner.air_inlet)
    result = fs.solve()
    assert -result.value(fs.burner.duty) == pytest.approx(43.2e6, rel=0.015)
    assert result[fs.burner.outlet].flows["CO2"] * 0.04401 == pytest.approx(3.15, rel=0.01)
    assert result.closure.elements < 1e-9


def test_what_is_given_is_kept():
    given = cut(molar_mass="150 g/mol")
    assert given.molar_mass == pytest.approx(0.150, rel=1e-9)
    assert given.liquid.density(288.706) == pytest.approx(0.8 * 999.016)
    assert {given, copy.deepcopy(given), pickle.loads(pickle.dumps(given))} == {given}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"Tb": 200}, "Tb in K is 200"),
        ({"specific_gravity": 35}, "degrees API"),
        ({"specific_gravity": "heavy"}, "specific_gravity"),
        ({"Tb": 800, "specific_gravity": 0.6}, "Watson"),
        ({"molar_mass": 150}, "kg/mol"),
    ],
)
def test_an_impossible_cut_is_refused(given, message):
    with pytest.raises(ts.InputError, match=f"pseudo-component 'cut'.*{message}"):
        cut(**given)


def test_an_extrapolated_cut_warns():
    fs = ts.Flowsheet(ts.PengRobinson([cut(Tb="620 degC", specific_gravity=1.0)]))
    fs.feed = ts.Feed(T="200 degC", P="1 bar", flows={"cut": 1.0})
    fs.heater = ts.Heater(T="250 degC")
    fs.connect(fs.feed.outlet, fs.heater.inlet)
    assert any("outside the correlations' 300 to 850" in line for line in fs.solve().warnings)
