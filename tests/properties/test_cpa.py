"""The CPA equation, against Wertheim's equations solved directly, and against measurements."""

import copy
import pickle

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tearstream as ts
from tearstream.properties.models.association import Sites

TEG = "triethylene glycol"


def test_the_bonds_obey_mass_action_to_round_off():
    random = np.random.default_rng(0)
    for _ in range(300):
        amounts = 10 ** random.uniform(-6, 0, 5) * (random.random(5) > 0.2)
        strengths = np.r_[10 ** random.uniform(0, 2.3, 3), random.uniform(0.3, 1.5, 2)]
        acceptors = list(zip(amounts, strengths, strict=True))
        sites = Sites(acceptors[:3], acceptors, amounts.sum() * 10 ** random.uniform(0, 4) + 1e-9)
        donors, free = sites.free(sites.most_donors())
        bonds = np.outer(strengths[:3], strengths) / sites.room
        X_donor, X_acceptor = 1 / (1 + strengths[:3] * free), 1 / (1 + strengths * donors)
        assert X_donor * (1 + bonds @ (amounts * X_acceptor)) == pytest.approx(1, abs=1e-13)
        assert X_acceptor * (1 + (amounts[:3] * X_donor) @ bonds) == pytest.approx(1, abs=1e-13)
        X = np.r_[X_donor, X_acceptor]
        energy = np.r_[amounts[:3], amounts] @ (np.log(X) - X / 2 + 0.5)
        assert sites.energy(donors, free) == pytest.approx(energy, abs=1e-13)


@pytest.mark.parametrize("name", ["water", "methanol"])
def test_a_pure_liquid_boils_as_its_reference_equation_does(name):
    package = ts.CPA([name])
    for T in (300.0, 350.0, 420.0):
        liquid = package.bubble_point(T=T)
        wanted = [PropsSI(key, "T", T, "Q", 0, name) for key in "PD"]
        assert [liquid.P, liquid.density] == pytest.approx(wanted, rel=0.02)


def test_an_alcohol_with_no_stored_constants_takes_them_from_its_own_data():
    liquid = ts.CPA(["1-butanol"]).bubble_point(P="1 atm")
    assert liquid.T == pytest.approx(390.8, abs=0.7)


def test_water_in_natural_gas_and_the_gas_in_water():
    package = ts.CPA(["methane", "water"])
    # The design charts give 58 lb of water per MMscf here.
    state = package.flash(T="100 degF", P="1000 psi", z=[0.5, 0.5])
    assert state.y["water"] == pytest.approx(1.22e-3, rel=0.06)
    assert state.x["methane"] == pytest.approx(1.2e-3, rel=0.1)


@pytest.mark.parametrize(
    ("solute", "solvent", "T", "P", "measured"),
    [
        ("methane", "water", 298.2, 125e5, 0.00221),  # Yarym-Agaev 1985
        ("methane", "methanol", 303.0, 48.8e5, 0.0434),  # doi:10.1016/j.fluid.2016.03.021
        ("CO2", "ethylene glycol", 297.75, 4.9e5, 0.0109),  # doi:10.1021/acs.jced.7b00537
        ("n-hexane", "methanol", 278.15, 1.013e5, 0.127),  # doi:10.1021/je700397g
        ("toluene", "ethylene glycol", 411.65, 5e5, 0.066),  # doi:10.1016/j.fluid.2014.11.012
    ],
)
def test_the_package_reproduces_solubilities_from_the_fitted_papers(
    solute, solvent, T, P, measured
):
    phases = ts.CPA([solute, solvent]).flash(T=T, P=P, z=[0.5, 0.5]).phases
    assert phases[-1].mole_fractions[solute] == pytest.approx(measured, rel=0.2)


def test_a_three_phase_separator_with_methanol_and_a_recycle():
    flows = {"methane": 10, "n-hexane": 3, "water": 4, "methanol": 1}
    package = copy.deepcopy(pickle.loads(pickle.dumps(ts.CPA(list(flows)))))
    fs = ts.Flowsheet(package)
    fs.feed = ts.Feed(T="290 K", P="60 bar", flows=flows)
    fs.mix, fs.cooler = ts.Mixer(inlets=2), ts.Cooler(T="280 K")
    fs.split = ts.Splitter(fractions=[0.3, 0.7])
    fs.connect(fs.feed.outlet, fs.mix.inlet_1)
    fs.connect(fs.mix.outlet, fs.cooler.inlet)
    fs.connect(fs.cooler.outlet, fs.split.inlet)
    fs.connect(fs.split.outlet_1, fs.mix.inlet_2)
    gas, oil, water = fs.solve()[fs.split.outlet_2].phases
    alone = package.flash(T="280 K", P="60 bar", z=np.array(list(flows.values())) / 18).phases
    for solved, flashed in zip((gas, oil, water), alone, strict=True):
        assert solved.mole_fractions == pytest.approx(flashed.mole_fractions, rel=1e-6)
        assert solved.density == pytest.approx(flashed.density, rel=1e-6)
    assert water.fraction * water.mole_fractions["methanol"] * 18 > 0.95


def test_teg_dries_gas_nearly_to_equilibrium_with_the_lean_glycol():
    package = ts.CPA(["methane", "CO2", "water", TEG])
    fs = ts.Flowsheet(package)
    fs.gas = ts.Feed(T="30 degC", P="70 bar", flows={"methane": 98, "CO2": 2, "water": 0.08})
    fs.lean = ts.Feed(T="30 degC", P="70 bar", flows={TEG: 0.3, "water": 0.025})
    fs.drier = ts.Column(stages=4, feed_stages=[1, 4], P="70 bar", condenser=None, reboiler=False)
    fs.connect(fs.gas.outlet, fs.drier.inlet_2)
    fs.connect(fs.lean.outlet, fs.drier.inlet_1)
    dried = fs.solve()[fs.drier.distillate].mole_fractions["water"]
    # Raoult's law with an activity coefficient of 0.6, from the saturated gas.
    assert dried == pytest.approx(0.6 * 0.025 / 0.325 * 0.00081, rel=0.2)


def test_sources_and_warnings():
    package = ts.CPA(["water", "methane", "n-dodecane", "acetone"], {("methane", "acetone"): 0.1})
    sources = [package.sources["water", name] for name in package.names[1:]]
    assert sources == ["stored", "estimated", "zero"]
    assert package.sources["methane", "acetone"] == "given"
    (note,) = package.txy(["water", "acetone"], P="1 atm", points=3).warnings
    assert "no kij for water + acetone" in note
    with pytest.raises(ts.InputError, match="CPA: kij"):
        ts.CPA(["water", "methane"], kij={("water", "methane"): 3})
