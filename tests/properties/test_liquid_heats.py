"""Heats, the real vapour and acid dimers of the activity packages, against independent values."""

import numpy as np
import pytest
import thermo
from CoolProp.CoolProp import PropsSI
from scipy.optimize import fsolve

import tearstream as ts

R = 8.314462618
VAPORS = ["ideal", "SRK"]


def boiling(package, **condition):
    return [package.flash(vapor_fraction=fraction, **condition) for fraction in (0, 1)]


def phase(package, T, P, x, root):
    return package.mixture(package.names).model.phase(T, P, x, root)


@pytest.mark.parametrize(("name", "hot"), [("water", 370), ("ethanol", 345), ("acetone", 325)])
def test_heating_a_liquid_takes_coolprops_duty(name, hot):
    package = ts.NRTL([name])
    own = np.diff([package.flash(T=T, P=101325).h for T in (298.15, hot)])
    wanted = np.diff([PropsSI("Hmolar", "T", T, "P", 101325, name) for T in (298.15, hot)])
    assert own == pytest.approx(wanted, rel=0.02)


@pytest.mark.parametrize(("name", "P"), [("methanol", 15e5), ("water", 1e6), ("toluene", 1e5)])
def test_latent_heat_is_coolprops(name, P):
    liquid, vapor = boiling(ts.NRTL([name]), P=P)
    wanted = np.diff([PropsSI("Hmolar", "P", P, "Q", Q, name) for Q in (0, 1)]).item()
    assert vapor.h - liquid.h == pytest.approx(wanted, rel=0.01)
    assert liquid.T * (vapor.s - liquid.s) == pytest.approx(vapor.h - liquid.h, rel=0.01)


def test_liquid_water_has_its_heat_of_formation():
    assert ts.NRTL(["water"]).flash(T=298.15, P=1e5).h == pytest.approx(-285830, abs=200)


@pytest.mark.parametrize("vapor", VAPORS)
def test_entropy_follows_a_rising_enthalpy_in_each_phase(vapor):
    lump = ts.Component("lump", formula="C12H24O", Tb=520, groups={"CH3": 2, "CH2": 10})
    package, rng = (
        ts.UNIFAC(["N2", "acetic acid", lump, "toluene"], vapor=vapor),
        np.random.default_rng(5),
    )
    for x in [*np.eye(4), *rng.dirichlet(np.ones(4), 4)]:
        for T in np.geomspace(200, 1500, 10):
            for root, P in (("liquid", 3e6), ("vapor", 2e3)):
                cold, hot = (phase(package, T + dT, P, x, root) for dT in (-0.01, 0.01))
                assert hot.h > cold.h
                assert T * (hot.s - cold.s) == pytest.approx(hot.h - cold.h, rel=1e-6)


@pytest.mark.parametrize("vapor", VAPORS)
def test_a_valve_makes_entropy(vapor):
    package, rng = ts.UNIFAC(["methanol", "water", "CO2"], vapor=vapor), np.random.default_rng(6)
    for _ in range(15):
        z, P = rng.dirichlet([1, 1, 0.05]), rng.uniform(2e5, 1e6)
        inlet = package.flash(T=rng.uniform(290, 450), P=P, z=z)
        assert package.flash(h=inlet.h, P=0.8 * P, z=z).s > inlet.s


@pytest.mark.parametrize("kind", [ts.Ideal, ts.NRTL])
def test_the_users_heats_are_honoured(kind):
    def heat(T):
        return 4.6e4 * (1 - T / 562) ** 0.39

    for given, T, wanted in ((heat, 360, heat(360)), (3e4, 298.15, 3e4)):
        liquid, vapor = boiling(kind([ts.Component("benzene", heat_of_vaporization=given)]), T=T)
        compression = (liquid.P - 101325) * 0.07811 / liquid.density  # it counts from 1 atm
        expansion = 0 if callable(given) else 0.36  # T dv / dT over v
        found = vapor.h - liquid.h + compression * (1 - expansion)
        assert found == pytest.approx(wanted, rel=2e-5)
    package = kind([ts.Component("benzene", heat_of_vaporization=heat)])
    cold, hot = (package.flash(T=T, P="1 atm") for T in (309.99, 310.01))
    assert 310 * (hot.s - cold.s) == pytest.approx(hot.h - cold.h, rel=1e-5)
    package = kind([ts.Component("benzene", liquid_cp=[100, 0.1])])
    cold, hot = (package.flash(T=T, P="1 atm") for T in (300, 340))
    assert hot.h - cold.h == pytest.approx(132 * 40)
    assert hot.s - cold.s == pytest.approx(100 * np.log(340 / 300) + 4)


def test_the_real_vapour_is_thermos_srk_and_the_liquid_has_poyntings_factor():
    package, y = ts.UNIFAC(["acetone", "hexane"], vapor="SRK"), [0.4, 0.6]
    Tc, Pc, omega = np.array([(c.Tc, c.Pc, c.omega) for c in package.fluids]).T.tolist()
    peer = thermo.SRKMIX(Tcs=Tc, Pcs=Pc, omegas=omega, zs=y, T=420, P=8e5)
    gas = phase(package, 420, 8e5, y, "vapor")
    assert gas.ln_phi == pytest.approx(peer.lnphis_g, abs=1e-4)
    assert gas.Z == pytest.approx(peer.Z_g, abs=1e-4)
    low, high = (phase(package, 300, P, [0, 1], "liquid") for P in (1e5, 5e6))
    poynting = high.ln_phi[1] - low.ln_phi[1] + np.log(50)
    assert poynting == pytest.approx(low.v * 4.9e6 / (R * 300), rel=1e-3)
    boils = [p.bubble_point(T=390, z=[0, 1]).P for p in (package, ts.Ideal(package.names))]
    assert boils[0] == pytest.approx(boils[1], rel=1e-5)


@pytest.mark.parametrize("name", ["water", "hexane", "acetic acid"])
def test_a_compressed_liquid_never_turns_into_a_false_vapour(name):
    package = ts.UNIFAC([name], vapor="SRK")
    for T in np.linspace(0.45, 0.92, 6) * package.fluids[0].Tc:
        boils = package.bubble_point(T=T).P
        assert package.flash(T=T, P=0.95 * boils).vapor_fraction == 1
        for P in np.geomspace(1.05 * boils, 3e8, 12):
            assert package.flash(T=T, P=P).vapor_fraction == 0


@pytest.mark.parametrize("vapor", VAPORS)
def test_acetic_acid_boils_into_dimers(vapor):
    liquid, gas = boiling(ts.UNIFAC(["acetic acid"], vapor=vapor), P="1 atm")
    assert gas.T == pytest.approx(391.1, abs=0.2)
    assert gas.h - liquid.h == pytest.approx(23700, rel=0.02)
    # Clapeyron's equation, with the measured latent heat and the slope of Perry's curve
    slope = thermo.VaporPressure(CASRN="64-19-7").calculate_derivative(gas.T, "DIPPR_PERRY_8E")
    assert gas.density == pytest.approx(0.060052 * gas.T * slope / 23700, rel=0.05)
    unpaired = boiling(ts.UNIFAC(["acetic acid"], dimers=False), P="1 atm")[1]
    assert unpaired.density == pytest.approx(0.060052 * 101325 / (R * unpaired.T), rel=1e-4)


@pytest.mark.parametrize("y", [[0.3, 0.4, 0.3], [0.02, 0.9, 0.08], [0.01, 0.01, 0.98]])
def test_two_acids_pair_as_chemical_equilibrium_says(y):
    T, P = 385.0, 1e5
    k = np.sqrt(P / 133.322 * 10 ** np.array([-10.743 + 3083 / T, -10.421 + 3166 / T]))

    def balances(z):
        w = k @ z
        return z * (1 + 2 * k * w) - np.array(y[:2]) * (1 + w * w)

    monomers = fsolve(balances, 0.5 * np.array(y[:2]))
    gas = phase(ts.UNIFAC(["formic acid", "acetic acid", "water"]), T, P, y, "vapor")
    wanted = [*(monomers / y[:2]), 1 + (k @ monomers) ** 2]
    assert np.exp(gas.ln_phi) == pytest.approx(wanted, rel=0.01)


@pytest.mark.parametrize(
    ("kind", "vapor"), [(ts.DortmundUNIFAC, "ideal"), (ts.UNIQUAC, "SRK"), (ts.Wilson, "ideal")]
)
def test_an_acid_column_in_a_recycle_agrees_with_flashes(kind, vapor):
    package = kind(["water", "acetic acid"], vapor=vapor)
    fs = ts.Flowsheet(package)
    fs.feed = ts.Feed(T=350, P=2e5, flows={"water": 6, "acetic acid": 4})
    fs.mix, fs.split = ts.Mixer(inlets=2), ts.Splitter(fractions=[0.3, 0.7])
    fs.column = ts.Column(stages=10, feed_stages=5, P=2e5, reflux_ratio=3, distillate_flow_mol=5)
    fs.connect(fs.feed.outlet, fs.mix.inlet_1)
    fs.connect(fs.mix.outlet, fs.column.inlet)
    fs.connect(fs.column.bottoms, fs.split.inlet)
    fs.connect(fs.split.outlet_1, fs.mix.inlet_2)
    bottoms = fs.solve()[fs.split.outlet_2]
    assert bottoms.mole_fractions["acetic acid"] > 0.55
    assert bottoms.T == pytest.approx(package.bubble_point(P=2e5, z=bottoms.mole_fractions).T)


def test_a_short_antoine_range_beats_the_estimate():
    curve = thermo.VaporPressure(CASRN="107-88-0")  # 1,3-butanediol, in none of the full tables
    method = next(m for m in ("WAGNER_MCGARRY", "ANTOINE_POLING", "LANDOLT") if m in curve.T_limits)
    T = np.mean(curve.T_limits[method])
    found = ts.Ideal(["107-88-0"]).bubble_point(T=T).P
    assert found == pytest.approx(curve.calculate(T, method), rel=0.02)
