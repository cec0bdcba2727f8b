"""Ideal, NRTL, UNIFAC and Henry's law, against `thermo`, IAPWS and thermodynamic identities."""

import numpy as np
import pytest
from chemicals.iapws import iapws95_Psat
from chemicals.rachford_rice import flash_inner_loop
from support.activity_reference import (
    chemsep_nrtl,
    thermo_dortmund,
    thermo_nrtl,
    thermo_unifac,
    vapor_pressures,
)

import tearstream as ts

R = 8.314462618
POLAR = ["methanol", "ethanol", "water", "acetone"]
ETHANOL_WATER = chemsep_nrtl(["ethanol", "water"])


def gammas(package, T, x):
    return np.array(list(package.activity_coefficients(T=T, x=x).values()))


@pytest.mark.parametrize(
    ("x", "T", "y"),  # computed with thermo 0.6.1
    [
        (0.01, 370.6329, 0.095964),
        (0.1, 359.6799, 0.441468),
        (0.3, 354.4798, 0.588238),
        (0.7, 351.6349, 0.752652),
        (0.95, 351.3102, 0.945746),
    ],
)
def test_ethanol_and_water_boil_as_in_the_reference_case(x, T, y):
    bubble = ETHANOL_WATER.bubble_point(P="1 atm", z=[x, 1 - x])
    assert bubble.T == pytest.approx(T, abs=1e-3)
    assert bubble.y["ethanol"] == pytest.approx(y, abs=1e-5)


def test_ethanol_and_water_flash_as_in_the_reference_case():
    state = ETHANOL_WATER.flash(T=358.15, P="1 atm", z=[0.3, 0.7])
    found = [state.vapor_fraction, state.x["ethanol"], state.y["ethanol"]]
    assert found == pytest.approx([0.480699, 0.13023, 0.483403], abs=1e-5)


@pytest.mark.parametrize(
    ("kind", "peer"),
    [(ts.NRTL, thermo_nrtl), (ts.UNIFAC, thermo_unifac), (ts.DortmundUNIFAC, thermo_dortmund)],
)
def test_coefficients_and_heat_of_mixing_agree_with_thermo(kind, peer):
    package, ideal, rng = kind(POLAR), ts.Ideal(POLAR), np.random.default_rng(1)
    for _ in range(20):
        T, x = rng.uniform(280, 400), rng.dirichlet(np.ones(4))
        expected = peer(package, T, x.tolist())
        assert gammas(package, T, x) == pytest.approx(expected.gammas(), rel=1e-5)
        real, unmixed = (p.flash(T=T, P=2e6, z=x) for p in (package, ideal))
        assert real.h - unmixed.h == pytest.approx(expected.HE(), abs=0.01)
        assert real.s - unmixed.s == pytest.approx(expected.SE(), abs=1e-4)


def test_ideal_flashes_agree_with_raoults_law():
    package, rng = ts.Ideal(["hexane", "benzene", "toluene"]), np.random.default_rng(2)
    for _ in range(20):
        T, z = rng.uniform(300, 390), rng.dirichlet(np.ones(3))
        Psat = vapor_pressures(package, T)
        P = rng.uniform(1 / (z @ (1 / Psat)), z @ Psat)
        fraction, x, _ = flash_inner_loop(z.tolist(), (Psat / P).tolist())
        state = package.flash(T=T, P=P, z=z)
        assert [state.vapor_fraction, *state.x.values()] == pytest.approx([fraction, *x], abs=1e-5)


def test_own_parameters_count_in_either_order():
    own = {"a12": 0.4, "a21": -0.2, "b12": 120.0, "b21": 310.0, "alpha": 0.35}
    package = ts.NRTL(["ethanol", "water"], {("water", "ethanol"): own})
    tau12, tau21 = 0.4 + 120 / 340, -0.2 + 310 / 340
    water_alone = tau21 + tau12 * np.exp(-0.35 * tau12)
    assert np.log(gammas(package, 340, [1, 0])) == pytest.approx([0, water_alone], abs=1e-9)
    assert package.sources == {("ethanol", "water"): "given"}
    copy = ts.NRTL(["water", "ethanol"], package.parameters)
    assert gammas(copy, 340, [0.3, 0.7]) == pytest.approx(gammas(package, 340, [0.7, 0.3])[::-1])


@pytest.mark.parametrize(
    ("gas", "A", "B", "C"),  # IAPWS G7-04, table 2
    [
        ("N2", -9.67578, 4.72162, 11.70585),
        ("CO2", -8.55445, 4.01195, 9.52345),
        ("H2", -4.73284, 6.08954, 6.06066),
        ("methane", -10.44708, 4.66491, 12.12986),
    ],
)
def test_gases_dissolve_in_water_as_iapws_says(gas, A, B, C):
    package = ts.NRTL([gas, "water"])
    for T in (283.0, 300.0, 350.0, 400.0):
        Tr = T / 647.096
        ratio = A / Tr + B * (1 - Tr) ** 0.355 / Tr + C * Tr**-0.41 * np.exp(1 - Tr)
        state = package.flash(T=T, P=5e5, z=[0.5, 0.5])
        henry = state.y[gas] * 5e5 / state.x[gas]
        assert henry == pytest.approx(iapws95_Psat(T) * np.exp(ratio), rel=0.01)


@pytest.mark.parametrize(
    "constant", ["150 bar", lambda T: 1.5e7 * np.exp(1200 * (1 / 300 - 1 / T))]
)
def test_own_henry_constant(constant):
    package = ts.UNIFAC(["CO2", "methanol"], henry={("CO2", "methanol"): constant})
    state = package.flash(T=300, P=1e5, z=[0.5, 0.5])
    assert state.y["CO2"] * 1e5 / state.x["CO2"] == pytest.approx(1.5e7, rel=1e-3)


@pytest.mark.parametrize("kind", [ts.NRTL, ts.UNIFAC])
def test_fugacities_derive_from_one_gibbs_energy(kind):
    package = kind(["CO2", "water", "N2", "ethanol", "toluene"])
    model, rng = package.mixture(package.names).model, np.random.default_rng(3)

    def gibbs(amounts, T):
        return amounts @ model.phase(T, 101325, amounts, "liquid").ln_phi

    for _ in range(10):
        x, T = rng.dirichlet(np.ones(5)), rng.uniform(280, 400)
        liquid = model.phase(T, 101325, x, "liquid")
        slopes = [(gibbs(x + e, T) - gibbs(x - e, T)) / 2e-6 for e in 1e-6 * np.eye(5)]
        assert liquid.ln_phi == pytest.approx(slopes, abs=1e-6)


@pytest.mark.parametrize("kind", [ts.NRTL, ts.Ideal])
@pytest.mark.parametrize("pair", [("CO2", "water"), ("N2", "toluene")])
def test_a_gas_dissolves_with_the_heat_that_its_solubility_implies(kind, pair):
    package, T, trace = kind(pair), 320.0, 1e-7
    model = package.mixture(package.names).model
    pure, dilute = (model.phase(T, 101325, [x, 1 - x], "liquid").h for x in (0, trace))
    heat = pure + (dilute - pure) / trace - package.fluids[0].enthalpy(T)
    hot, cold = (model.phase(T + dT, 101325, [0, 1], "liquid").ln_phi[0] for dT in (1e-3, -1e-3))
    assert heat == pytest.approx(-R * T**2 * (hot - cold) / 2e-3, rel=1e-5)


@pytest.mark.parametrize(
    ("kind", "peer", "organic"),
    [(ts.NRTL, thermo_nrtl, "1-butanol"), (ts.UNIFAC, thermo_unifac, "toluene")],
)
def test_a_decanter_in_a_recycle_equalises_thermos_activities(kind, peer, organic):
    package = kind([organic, "water"])
    fs = ts.Flowsheet(package)
    fs.feed = ts.Feed(T=330, P=1e5, flows={organic: 2, "water": 8})
    fs.mix, fs.split = ts.Mixer(inlets=2), ts.Splitter(fractions=[0.6, 0.4])
    fs.decanter = ts.Decanter(T=310)
    fs.connect(fs.feed.outlet, fs.mix.inlet_1)
    fs.connect(fs.mix.outlet, fs.decanter.inlet)
    fs.connect(fs.decanter.light_outlet, fs.split.inlet)
    fs.connect(fs.split.outlet_1, fs.mix.inlet_2)
    result = fs.solve()
    outlets = fs.decanter.light_outlet, fs.decanter.heavy_outlet
    light, heavy = (list(result[port].mole_fractions.values()) for port in outlets)
    assert light[0] > 0.3 > 0.02 > heavy[0]
    activities = [np.array(x) * peer(package, 310, x).gammas() for x in (light, heavy)]
    assert activities[0] == pytest.approx(activities[1], rel=1e-5)


def test_three_phases_with_a_gas():
    package = ts.NRTL(["toluene", "water", "N2"])
    fs = ts.Flowsheet(package)
    fs.feed = ts.Feed(T=330, P=1e5, flows={"toluene": 4, "water": 5, "N2": 1})
    fs.drum = ts.ThreePhaseFlash(T=320)
    fs.connect(fs.feed.outlet, fs.drum.inlet)
    result = fs.solve()
    # Liquids that hardly mix each exert their own vapour pressure.
    y = list(result[fs.drum.vap_outlet].mole_fractions.values())[:2]
    assert y == pytest.approx(vapor_pressures(ts.Ideal(["toluene", "water"]), 320) / 1e5, rel=0.01)
    assert result[fs.drum.light_outlet].mole_fractions["toluene"] > 0.99
    assert result[fs.drum.heavy_outlet].mole_fractions["water"] > 0.999


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameters": [1, 2]}, "Give a mapping"),
        ({"parameters": {("etanol", "water"): {}}}, "Did you mean 'ethanol'"),
        ({"parameters": {("ethanol", "water"): (1, 2, 0.3)}}, "Write them like"),
        ({"parameters": {("ethanol", "water"): {"tau12": 1}}}, "have no 'tau12'"),
        ({"parameters": {("ethanol", "water"): {"b12": 12000}}}, "divide J/mol"),
        ({"parameters": {("ethanol", "water"): {}, ("water", "ethanol"): {"a12": 1}}}, "both"),
        ({"henry": {("water", "CO2"): "1 bar"}}, "as .gas, solvent."),
        ({"henry": {("CO2", "water"): "3 K"}}, "henry of"),
        ({"henry": {("CO2", "water"): lambda T: -T}}, "above zero"),
    ],
)
def test_nrtl_refuses_bad_input(options, message):
    with pytest.raises(ts.InputError, match=message):
        ts.NRTL(["ethanol", "water", "CO2"], **options)


def test_unifac_needs_groups_and_takes_the_users():
    def alcohol(groups):
        return ts.Component("mine", formula="C2H6O", Tb=351, groups=groups)

    with pytest.raises(ts.InputError, match="groups of mine are not known"):
        ts.UNIFAC([alcohol(None), "water"])
    with pytest.raises(ts.InputError, match="no subgroup 'HO'"):
        ts.UNIFAC([alcohol({"HO": 1}), "water"])
    own = ts.UNIFAC([alcohol({"CH3": 1, "CH2": 1, "OH": 1}), "water"])
    expected = thermo_unifac(ETHANOL_WATER, 340, [0.2, 0.8]).gammas()
    assert gammas(own, 340, [0.2, 0.8]) == pytest.approx(expected)
