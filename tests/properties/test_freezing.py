"""Warnings of ice, frozen components and gas hydrates."""

import pytest

import tearstream as ts


def notes(package, T, P, **flows):
    fs = ts.Flowsheet(package(list(flows)))
    fs.feed = ts.Feed(T=f"{T} K", P=P, flows=flows)
    return " ".join(fs.solve().warnings)


def test_liquid_co2_freezes_when_it_is_let_down():
    fs = ts.Flowsheet(ts.PengRobinson(["CO2"]))
    fs.feed, fs.valve = ts.Feed(T=280, P="60 bar", flow_mol=1), ts.Valve(P="1 atm")
    fs.connect(fs.feed.outlet, fs.valve.inlet)
    assert any(note.startswith("valve: CO2 would freeze") for note in fs.solve().warnings)
    fs.valve.specify(P="6 bar")  # above the triple point
    assert not any("freeze" in note for note in fs.solve().warnings)


@pytest.mark.parametrize(
    ("package", "flows", "freezes_at"),
    [
        (ts.PengRobinson, {"water": 1}, 273.15),
        (ts.NRTL, {"water": 1}, 273.15),
        (ts.PengRobinson, {"benzene": 1}, 278.7),
        # 20 % methanol by mass freezes at -15 degC.
        (ts.NRTL, {"water": 80 / 18.015, "methanol": 20 / 32.04}, 258.1),
        # CO2 sublimes at 194.7 K under 1 atm of itself.
        (ts.PengRobinson, {"CO2": 1}, 194.7),
        # Over ice at -20 degC, water's pressure is 103 Pa.
        (ts.NRTL, {"water": 103 / 101325, "hydrogen": 1}, 253.15),
    ],
)
def test_the_warning_begins_at_the_measured_freezing_point(package, flows, freezes_at):
    assert "would freeze" in notes(package, freezes_at - 3, "1 atm", **flows)
    assert "would freeze" not in notes(package, freezes_at + 3, "1 atm", **flows)


#: The gas of Katz's textbook example, whose hydrate was measured at 50 degF and 325 psia.
NATURAL_GAS = {"methane": 78.4, "ethane": 6, "propane": 3.6, "isobutane": 0.5, "butane": 1.9}


@pytest.mark.parametrize(
    ("gas", "T", "P"),
    [
        ({"methane": 100}, 280, 5.2e6),
        ({"CO2": 100}, 280, 2.9e6),
        (NATURAL_GAS | {"nitrogen": 9.4, "CO2": 0.2}, 283.15, 2.24e6),
    ],
)
def test_the_warning_begins_at_the_measured_hydrate_point(gas, T, P):
    assert "hydrate" in notes(ts.PengRobinson, T - 1.5, P, water=20, **gas)
    assert "hydrate" not in notes(ts.PengRobinson, T + 1.5, P, water=20, **gas)


def test_dry_gas_forms_no_hydrate():
    assert "hydrate" not in notes(ts.PengRobinson, 275, 7e6, water=0.002, **NATURAL_GAS)
