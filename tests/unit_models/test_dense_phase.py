"""Pumps and compressors on one dense phase."""

import pytest
from CoolProp.CoolProp import PropsSI
from support.unit_harness import around

import tearstream as ts

CO2 = ts.PengRobinson(["CO2"])


def machine(unit, T, P, package=CO2):
    return around(unit, package, inlet=ts.Feed(T=T, P=P, flow_mass=1.0))


@pytest.mark.parametrize(("T", "P"), [(313.15, 100e5), (303.15, 85e5)])
@pytest.mark.parametrize("efficiency", [1.0, 0.7])
def test_either_machine_does_isentropic_work_on_dense_co2(T, P, efficiency):
    units = [kind(P="150 bar", efficiency=efficiency) for kind in (ts.Pump, ts.Compressor)]
    units.append(ts.MultistageCompressor(stages=1, P="150 bar", efficiency=efficiency))
    results = [machine(unit, T, P).solve() for unit in units]
    powers = [result["unit"].power for result in results]
    assert powers == pytest.approx([powers[1]] * 3, rel=2e-3 if efficiency < 1 else 1e-8)
    h, s = (PropsSI(key, "T", T, "P", P, "CO2") for key in "HS")
    exact = (PropsSI("H", "S", s, "P", 150e5, "CO2") - h) / efficiency
    assert powers[0] == pytest.approx(exact, rel=0.15)  # a cubic is this poor near Tc
    assert not [note for result in results for note in result.warnings if "its feed" in note]


def test_a_pump_changes_its_work_between_a_liquid_and_a_dense_phase():
    fs = machine(ts.Pump(P="150 bar"), 240, 100e5)
    for T in (240, 310, 240):
        fs.inlet_feed.specify(T=T)
        fresh = machine(ts.Pump(P="150 bar"), T, 100e5).solve()
        assert fs.solve()["unit"].power == pytest.approx(fresh["unit"].power)
    assert fresh["unit"].power == pytest.approx(50e5 * fresh["inlet_feed.outlet"].flow_vol / 0.72)


@pytest.mark.parametrize(("kind", "name"), [(ts.Pump, "hydrogen"), (ts.Compressor, "water")])
def test_a_plain_gas_or_liquid_is_still_refused_above_its_critical_pressure(kind, name):
    with pytest.raises(ts.InfeasibleError, match="needs a"):
        machine(kind(P="300 bar"), 300, 250e5, ts.PengRobinson([name])).solve()
