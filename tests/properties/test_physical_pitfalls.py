"""Everyday results that simulators often get wrong, against measured values."""

import pytest

import tearstream as ts


def through(package, unit, **feed):
    fs = ts.Flowsheet(package)
    fs.feed, fs.unit = ts.Feed(**feed), unit
    fs.connect(fs.feed.outlet, fs.unit.inlet)
    return fs, fs.solve()


def test_a_water_pump_on_a_cubic_takes_the_right_power():
    pump = ts.Pump(P="21 bar", efficiency=0.8)
    feed = {"T": "25 degC", "P": "1 bar", "flows": {"water": "10 kg/s"}}
    fs, result = through(ts.PengRobinson(["water"]), pump, **feed)
    assert result.value(fs.unit.power) == pytest.approx(25.07e3, rel=0.01)


def test_a_heavy_alkane_on_a_cubic_has_its_density():
    package = ts.PengRobinson(["triacontane"])
    fs, result = through(package, ts.Heater(duty=0), T=350, P=1e5, flows={"triacontane": 1})
    stream = result[fs.unit.outlet]
    assert stream.flow_mass / stream.flow_vol == pytest.approx(780, rel=0.03)


def test_acetic_acid_boils_with_the_heat_of_a_vapor_that_pairs_up():
    feed = {"vapor_fraction": 0, "P": "1 atm", "flows": {"acetic acid": 1}}
    fs, result = through(ts.NRTL(["acetic acid"]), ts.Heater(vapor_fraction=1), **feed)
    assert result.value(fs.unit.duty) == pytest.approx(23.7e3, rel=0.03)
