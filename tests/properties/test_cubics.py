"""The parts of a cubic: volume shift, alpha function, kij, mixing rules and stored pairs."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
import thermo
from CoolProp.CoolProp import PropsSI
from pytest import approx
from thermo.group_contribution.ppr78 import PPR78_kij

import tearstream as ts
from tearstream.properties.models.cubic import PENG_ROBINSON, Cubic
from tearstream.properties.models.eppr78 import predicted_kij
from tearstream.properties.models.mixing import HuronVidalMixing
from tearstream.properties.regression.cubic import fit_pair, usable_points

R = 8.314462618
SOUR = ["methane", "CO2", "n-hexane", "methanol", "water"]


def model_of(package):
    return package.mixture(package.names).model


def critical(package):
    return {f"{key}s": [getattr(c, key) for c in package.fluids] for key in ("Tc", "Pc", "omega")}


def dissolved(package, T, P):
    """The first fluid's share of the last phase, and the second's of the first phase."""
    phases, (one, other) = package.flash(T=T, P=P, z=[0.5, 0.5]).phases, package.names
    return phases[-1].mole_fractions[one], phases[0].mole_fractions[other]


@pytest.mark.parametrize("kind", [ts.PengRobinson, ts.SRK, ts.PSRK])
@pytest.mark.parametrize(
    ("name", "T"), [("Water", 298), ("Methanol", 320), ("n-Octane", 350), ("Methane", 120)]
)
def test_a_liquid_has_its_density(kind, name, T):
    assert kind([name]).flash(T=T, P=1e6).density == approx(
        PropsSI("D", "T", T, "P", 1e6, name), rel=0.02
    )


def test_heavy_and_user_defined_liquids_have_their_densities():
    like_dodecane = ts.Component("my oil", formula="C12H26", Tb="489.4 K")
    weighed = ts.Component("my tar", formula="C14H12", Tb="600 K", liquid_density="1050 kg/m3")
    for fluid, T, density in (
        ("triacontane", 350, 780),
        (like_dodecane, 298, 746),
        (weighed, 300, 1050),
    ):
        assert ts.PengRobinson([fluid]).flash(T=T, P=1e5).density == approx(density, rel=0.025)


def test_a_water_pump_takes_the_right_power():
    fs = ts.Flowsheet(ts.PengRobinson(["water"]))
    fs.feed = ts.Feed(T="25 degC", P="1 bar", flows={"water": "10 kg/s"})
    fs.pump = ts.Pump(pressure_rise="20 bar", efficiency=0.8)
    fs.connect(fs.feed.outlet, fs.pump.inlet)
    assert fs.solve()[fs.pump].power == approx(10 / 997.05 * 20e5 / 0.8, rel=0.005)


def test_the_shift_moves_no_phase_and_no_label():
    shifted, plain = (ts.PengRobinson(SOUR, kij=0, volume_shift=on) for on in (True, False))
    rng, shifts = np.random.default_rng(3), np.array(list(shifted.volume_shifts.values()))
    for _ in range(40):
        at = {"T": rng.uniform(250, 650), "P": 10 ** rng.uniform(5, 7.6)}
        z = rng.dirichlet(np.full(5, 0.5))
        one, other = shifted.flash(z=z, **at), plain.flash(z=z, **at)
        assert one.vapor_fraction == approx(other.vapor_fraction, abs=1e-8)
        assert len(one.phases) == len(other.phases)
        assert (one.h, one.s) == approx((other.h - at["P"] * z @ shifts, other.s), abs=1e-3)


@pytest.mark.parametrize("kind", [ts.PengRobinson, ts.PSRK])
def test_every_property_is_a_slope_of_the_shifted_helmholtz_energy(kind):
    fluid, T, P, n = model_of(kind(SOUR)), 330.0, 5e6, np.array([0.02, 0.08, 0.1, 0.6, 0.2])
    phase, energy = fluid.phase(T, P, n, "liquid"), fluid.model.helmholtz
    point = np.r_[T, phase.v, n]

    def at(values):
        return energy(values[0], values[1], values[2:])

    steps = np.diag(1e-6 * point)
    by_T, by_V, *by_n = [(at(point + s) - at(point - s)) / (2 * s.sum()) for s in steps]
    assert R * T * (1 / phase.v - by_V) == approx(P, rel=1e-5)
    assert phase.ln_phi == approx(np.array(by_n) - np.log(phase.Z), abs=1e-6)
    ideal = n @ [c.enthalpy(T) for c in fluid.components]
    assert phase.h - ideal == approx(R * T * (phase.Z - 1 - T * by_T), abs=0.01)


@pytest.mark.parametrize(("name", "T"), [("Water", 298), ("Water", 500), ("Methanol", 300)])
def test_a_polar_liquid_has_its_vapour_pressure(name, T):
    found = ts.PengRobinson([name]).bubble_point(T=T).P
    assert found == approx(PropsSI("P", "T", T, "Q", 0, name), rel=0.015)


@pytest.mark.parametrize("T", [250.0, 600.0])
def test_given_twu_constants_and_shifts_match_thermo(T):
    twu, shifts = [(0.1474, 0.9075, 1.8241), (0.3865, 0.872, 1.9693)], [-3.56e-6, 5.27e-6]
    names = ["methane", "water"]
    options = {"alpha": dict(zip(names, twu, strict=True)), "kij": 0.3}
    package = ts.PengRobinson(names, volume_shift=dict(zip(names, shifts, strict=True)), **options)
    peer = thermo.PRMIXTranslatedConsistent(
        **critical(package),
        zs=[0.9, 0.1],
        kijs=package.kij.tolist(),
        cs=shifts,
        alpha_coeffs=twu,
        T=T,
        P=1e6,
    )
    assert model_of(package).phase(T, 1e6, [0.9, 0.1], "vapor").v == approx(peer.V_g, rel=1e-8)


def test_boston_mathias_is_soaves_below_the_critical_point_and_decays_above():
    package = ts.PengRobinson(["nitrogen", "n-decane"], kij=0, alpha="Boston-Mathias")
    root_a, (gas, _) = model_of(package).model.unshifted.mixing.root_a, package.fluids
    peers = [thermo.PR(c.Tc, c.Pc, c.omega, T=500.0, P=1e5) for c in package.fluids]
    d = 1 + peers[0].kappa / 2
    alpha = np.exp(2 * (1 - 1 / d) * (1 - (500 / gas.Tc) ** d))
    assert root_a(500.0) ** 2 == approx([peers[0].a * alpha, peers[1].a_alpha], rel=1e-8)


def test_a_kij_in_aspens_form_gives_thermos_fugacities_and_a_consistent_enthalpy():
    pair, x = ("CO2", "n-butane"), [0.4, 0.6]
    package = ts.PengRobinson(pair, {pair: (0.02, 2e-4, 15.0)}, volume_shift=False)
    same = ts.PengRobinson(pair, {pair: {"k3": 15.0, "k1": 0.02, "k2": 2e-4}})
    assert package.kij_at(300)[0, 1] == same.kij_at(300)[1, 0] == approx(0.13)

    def gibbs(T):
        k = 0.02 + 2e-4 * T + 15 / T
        eos = thermo.PRMIX(**critical(package), zs=x, kijs=[[0, k], [k, 0]], T=T, P=6e6)
        return np.dot(x, eos.lnphis_l)

    phase = model_of(package).phase(300.0, 6e6, x, "liquid")
    ideal = np.dot(x, [c.enthalpy(300.0) for c in package.fluids])
    assert x @ phase.ln_phi == approx(gibbs(300.0), abs=1e-9)
    assert phase.h - ideal == approx(-R * 300**2 * (gibbs(300.01) - gibbs(299.99)) / 0.02, abs=0.01)


def test_huron_and_vidals_rule_reduces_to_the_quadratic_one():
    rng, fluids = np.random.default_rng(0), ts.PengRobinson(SOUR, kij=0).fluids
    kij = np.triu(rng.uniform(-0.2, 0.4, (5, 5)), 1)
    plain = Cubic.of(PENG_ROBINSON, fluids, kij + kij.T).mixing
    rule = HuronVidalMixing(plain.root_a, plain.b, plain.kij, 0 * kij, PENG_ROBINSON.close_packed)
    for n in rng.uniform(0, 2, (5, 5)):
        assert rule(340.0, n) == approx(plain(340.0, n), rel=1e-12)


def test_eppr78_matches_thermo():
    gas, oil = ts.Component("CO2"), ts.Component("toluene")
    constants = [getattr(c, key) for c in (gas, oil) for key in ("Tc", "Pc", "omega")]
    groups = {"CO2": 1}, {"CHaro": 5, "Caro": 1, "CH3": 1}
    expected = PPR78_kij(350.0, *groups, *constants, version="extended")
    assert predicted_kij(PENG_ROBINSON, gas, oil, np.array([350.0])) == approx(expected, abs=1e-5)


def test_psrk_follows_its_published_rule_with_thermos_unifac():
    package, T, x = ts.PSRK(["CO2", "ethanol"], alpha="Soave"), 320.0, np.array([0.3, 0.7])
    groups = [{117: 1}, {1: 1, 2: 1, 14: 1}]
    tables = {"interaction_data": thermo.unifac.PSRKIP, "subgroups": thermo.unifac.PSRKSG}
    gibbs = thermo.UNIFAC.from_subgroups(T, x.tolist(), groups, version=0, **tables).GE()
    pure = [thermo.SRK(c.Tc, c.Pc, c.omega, T=T, P=1e5) for c in package.fluids]
    a, b = np.array([(eos.a_alpha, eos.b) for eos in pure]).T
    expected = x @ (a / b) + (gibbs + R * T * x @ np.log(x @ b / b)) / -0.64663
    attraction, covolume = model_of(package).model.unshifted.mixing(T, x)
    assert attraction / covolume == approx(expected, rel=1e-8)


@pytest.mark.parametrize("kind", [ts.PengRobinson, ts.SRK])
def test_gases_and_oils_dissolve_in_water_and_water_in_them(kind):
    wet = kind(["CO2", "water"])
    assert dissolved(wet, 298.15, 101325)[0] == approx(5.9e-4, rel=0.06)  # by Henry's constant
    # Measured by Hou (2012) and by Yarym-Agaev (1985), and in doi:10.1021/je034033g.
    assert dissolved(wet, 323.15, 100.2e5) == approx((0.02054, 0.00403), rel=0.15)
    assert dissolved(kind(["methane", "water"]), 338.2, 75e5) == approx((1.1e-3, 4.48e-3), rel=0.12)
    assert dissolved(kind(["benzene", "water"]), 298.15, 1e5) == approx((4.06e-4, 3.2e-3), rel=0.2)


def test_a_hydrocarbon_without_data_is_predicted_from_its_formula():
    package = ts.PengRobinson([ts.Component("my oil", formula="C7H16", Tb="371.6 K"), "water"])
    assert package.sources == {("my oil", "water"): "formula"}
    assert dissolved(package, 298.15, 1e5) == approx((4.4e-7, 5.5e-4), rel=0.35)  # heptane's


@pytest.mark.parametrize("formula", ["C4H10", "C6H6", "C7H8", "C8H16", "C10H12", "C20H42"])
def test_no_predicted_oil_mixes_with_water(formula):
    carbons = int(formula[1 : formula.index("H")])
    oil = ts.Component("my oil", formula=formula, Tb=141 * carbons**0.5)
    for T in (280, 350, 420):
        assert max(dissolved(ts.PengRobinson([oil, "water"]), T, 50e5)) < 0.15


def test_polar_liquids_follow_their_low_pressure_parameters_in_either_order():
    names = ["acetone", "chloroform"]
    cubic, reverse, nrtl = ts.PengRobinson(names), ts.PengRobinson(names[::-1]), ts.NRTL(names)
    for x in (0.1, 0.4, 0.8):
        z = dict(zip(names, (x, 1 - x), strict=True))
        found = cubic.bubble_point(T=320, z=z).P
        assert found == approx(nrtl.bubble_point(T=320, z=z).P, rel=0.03)
        assert found == approx(reverse.bubble_point(T=320, z=z).P, rel=1e-9)


@pytest.mark.parametrize("kind", [ts.PengRobinson, ts.PSRK])
def test_a_copy_solves_a_column_in_a_recycle(kind):
    package = pickle.loads(pickle.dumps(copy.deepcopy(kind(["nitrogen", "CO2", "methanol"]))))
    fs = ts.Flowsheet(package)
    fs.gas = ts.Feed(T=280, P=30e5, flows={"nitrogen": 7, "CO2": 3})
    fs.make_up = ts.Feed(T=250, P=30e5, flows={"methanol": 5})
    fs.absorber = ts.Column(stages=3, feed_stages=[1, 3], condenser=None, reboiler=False, P=30e5)
    fs.mix, fs.drum = ts.Mixer(inlets=2), ts.Flash(T=260, P=1e5)
    fs.split, fs.pump = ts.Splitter(fractions=[0.8, 0.2]), ts.Pump(P=30e5)
    for source, target in [
        (fs.make_up.outlet, fs.mix.inlet_1),
        (fs.mix.outlet, fs.absorber.inlet_1),
        (fs.gas.outlet, fs.absorber.inlet_2),
        (fs.absorber.bottoms, fs.drum.inlet),
        (fs.drum.liq_outlet, fs.split.inlet),
        (fs.split.outlet_1, fs.pump.inlet),
        (fs.pump.outlet, fs.mix.inlet_2),
    ]:
        fs.connect(source, target)
    result = fs.solve()
    rich = result[fs.absorber.bottoms]
    boiling = package.bubble_point(T=rich.T, z=rich.mole_fractions)
    assert (boiling.P, boiling.density) == approx((30e5, rich.density), rel=1e-6)
    assert result[fs.absorber.distillate].flows["CO2"] < 1.5


def test_glycol_dries_natural_gas_on_the_defaults():
    package = ts.PengRobinson(["methane", "water", "triethylene glycol"])
    saturated = package.flash(T=303.15, P=70e5, z=[0.9, 0.1, 0]).y["water"]
    dried = package.flash(T=303.15, P=70e5, z=[0.9, 0.008, 0.092]).y["water"]
    # Water's activity coefficient in the glycol is near 0.6.
    assert dried / saturated == approx(0.6 * 0.08, rel=0.35)


def test_the_fit_finds_the_kij_behind_its_points_and_ignores_a_misprint():
    pair = ts.Component("CO2"), ts.Component("n-pentane")
    truth = ts.PengRobinson(pair, kij=0.07)
    rows = [
        (T, x, truth.bubble_point(T=T, z=[x, 1 - x]).P) for T in (280, 350) for x in (0.1, 0.3, 0.5)
    ]
    table = pd.DataFrame([*rows, (300, 0.2, 9e6)], columns=["T", "x1", "P"])
    table = usable_points(pair, table.assign(kind="bubble", paper="made up", y1=np.nan))
    with np.errstate(all="ignore"):
        fit = fit_pair(PENG_ROBINSON, pair, table, {})
    assert fit.values == approx((0.07, 0.0), abs=0.008)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": "Tuw"}, "Did you mean 'Twu'"),
        ({"alpha": {"water": (0.4, 0.9)}}, r"Give Twu's \(L, M, N\)"),
        ({"alpha": {"water": (0.4, 1.97, 0.87)}}, "rise with temperature"),
        ({"alpha": {"watr": (0.4, 0.9, 2)}}, "Did you mean 'water'"),
        ({"volume_shift": "no"}, "Give True, False"),
        ({"volume_shift": {"water": 3.2}}, "A plain number is in m3/mol"),
        ({"kij": {("CO2", "water"): (0.1, 0.2)}}, "Give k1, k2 and k3"),
        ({"kij": {("CO2", "water"): (0.1, 0.2, 0)}}, "beyond -1 to 1"),
        ({"kij": {("CO2", "water"): {"k4": 1}}}, "has no 'k4'"),
    ],
)
def test_a_bad_option_is_refused_with_its_fix(options, message):
    with pytest.raises(ts.InputError, match=message):
        ts.PengRobinson(["CO2", "water"], **options)


def test_psrk_names_the_fluid_that_has_no_groups():
    with pytest.raises(ts.InputError, match="groups of my oil are not known"):
        ts.PSRK(["CO2", ts.Component("my oil", formula="C14H26", Tb="520 K")])
