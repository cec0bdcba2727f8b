"""Pure fluids by their reference equations, against CoolProp's own flashes."""

import copy
import pickle
from itertools import pairwise

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tearstream as ts

pytestmark = pytest.mark.filterwarnings("ignore::tearstream.InputWarning")


@pytest.mark.parametrize("name", ["CO2", "hydrogen", "R134a", "R1234yf", "ammonia", "R407C"])
def test_flashes_agree_with_coolprop_and_with_each_other(name):
    package, random = ts.ReferenceFluid(name), np.random.default_rng(1)
    Tc, Pc = PropsSI("Tcrit", name), PropsSI("pcrit", name)
    for T, P in random.uniform([0.8 * Tc, 0.05 * Pc], [1.15 * Tc, 2 * Pc], (15, 2)):
        state = package.flash(T=T, P=P)
        assert state.density == pytest.approx(PropsSI("D", "T", T, "P", P, name), rel=2e-4)
        assert package.flash(P=P, h=state.h).T == pytest.approx(T, rel=1e-9)
        assert package.flash(P=P, s=state.s).T == pytest.approx(T, rel=1e-9)
    wet = package.flash(P=0.4 * Pc, vapor_fraction=0.3)
    assert wet.T == pytest.approx(PropsSI("T", "P", 0.4 * Pc, "Q", 0.3, name), rel=1e-7)
    assert package.flash(T=wet.T, h=wet.h).P == pytest.approx(0.4 * Pc, rel=1e-7)


def test_a_dilute_gas_has_the_enthalpy_and_entropy_of_the_other_packages():
    own, cubic = (
        package.flash(T=298.15, P=100.0)
        for package in (ts.ReferenceFluid("carbon dioxide"), ts.PengRobinson(["CO2"]))
    )
    assert own.h == pytest.approx(-393_500, abs=60)
    assert (own.h, own.s) == pytest.approx((cubic.h, cubic.s), abs=0.01)


@pytest.mark.parametrize("name", ["CO2", "water", "R32"])
def test_at_and_near_the_critical_point(name):
    package = ts.ReferenceFluid(name)
    Tc, Pc, density = (PropsSI(key, name) for key in ("Tcrit", "pcrit", "rhocrit"))
    assert package.flash(T=Tc, P=Pc).density == pytest.approx(density, rel=0.02)
    offsets = [0, 1e-9, -1e-9, 1e-6, -1e-6, 1e-3, -1e-3]
    for dT in offsets:
        for dP in offsets:
            state = package.flash(T=Tc * (1 + dT), P=Pc * (1 + dP))
            back = package.flash(P=state.P, h=state.h)
            assert (back.T, back.s) == pytest.approx((state.T, state.s), rel=1e-7)


@pytest.mark.parametrize(
    ("name", "low", "high", "cooled"),
    [
        ("R134a", 2e5, 10e5, {"vapor_fraction": 0}),
        ("R407C", 4e5, 18e5, {"vapor_fraction": 0}),
        ("CO2", 35e5, 95e5, {"T": 308.0}),
        ("CO2", 35e5, 73.773e5, {"T": 304.0}),
    ],
)
def test_a_refrigeration_cycle(name, low, high, cooled):
    fs = ts.Flowsheet(copy.deepcopy(pickle.loads(pickle.dumps(ts.ReferenceFluid(name)))))
    fs.charge = ts.ClosedLoop(flow_mol=1.0)
    fs.compressor = ts.Compressor(P=high, efficiency=0.8)
    fs.cooler = ts.Heater(**cooled)
    fs.valve = ts.Valve(P=low)
    fs.evaporator = ts.Heater(vapor_fraction=1)
    ring = [fs.charge, fs.valve, fs.evaporator, fs.compressor, fs.cooler, fs.charge]
    for upstream, downstream in pairwise(ring):
        fs.connect(upstream.outlet, downstream.inlet)
    result = fs.solve()

    h, s = (PropsSI(key, "P", low, "Q", 1, name) for key in ("Hmolar", "Smolar"))
    work = (PropsSI("Hmolar", "P", high, "Smolar", s, name) - h) / 0.8
    condition = ("T", cooled["T"]) if "T" in cooled else ("Q", 0)
    cold = h - PropsSI("Hmolar", "P", high, *condition, name)
    assert result[fs.compressor].power == pytest.approx(work, rel=1e-5)
    assert result[fs.evaporator].duty == pytest.approx(cold, rel=1e-5)


def test_errors_name_the_cause():
    with pytest.raises(ts.InputError, match="R134a"):
        ts.ReferenceFluid("R134aa")
    with pytest.raises(ts.InputError, match="no reference equation for 'glycerol'"):
        ts.ReferenceFluid("glycerol")
    with pytest.raises(ts.InputError, match="one pure fluid"):
        ts.ReferenceFluid(["CO2", "water"])
    co2 = ts.ReferenceFluid("R-744")
    with pytest.raises(ts.InfeasibleError, match=r"does not boil at 1 bar, only from 216\.59 K"):
        co2.flash(P="1 bar", vapor_fraction=0.5)
    with pytest.raises(ts.InfeasibleError, match="would freeze"):
        co2.flash(P="1 bar", h=co2.flash(T=290, P="60 bar").h)
