"""The stored NRTL parameters and Henry's constants, against facts that they were not fitted to."""

import numpy as np
import pytest
from support.activity_reference import thermo_dortmund, thermo_nrtl

import tearstream as ts
from tearstream.properties.models.nrtl import NrtlPair
from tearstream.properties.parameters.fits import stored_fit, stored_pairs

ASPEN = {"a12": 1.2, "a21": -3.0, "b12": 310.0, "b21": 95.0, "e12": -0.4, "e21": 0.7}
ASPEN |= {"f12": 0.002, "f21": -0.001, "d": 0.0008}


def gammas(package, T, x):
    return np.array(list(package.activity_coefficients(T=T, x=x).values()))


def test_aspens_full_form_agrees_with_thermo_in_either_order():
    package = ts.NRTL(["ethanol", "water"], {("water", "ethanol"): ASPEN | {"c": 0.25}})
    assert package.parameters["ethanol", "water"]["e21"] == ASPEN["e12"]
    for T in (290, 380):
        expected = thermo_nrtl(package, T, [0.3, 0.7]).gammas()
        assert gammas(package, T, [0.3, 0.7]) == pytest.approx(expected, rel=1e-6)
    tau12, tau21 = 1.2 + 1 - 0.4 * np.log(310) + 0.62, -3 + 95 / 310 + 0.7 * np.log(310) - 0.31
    by_hand = tau21 + tau12 * np.exp(-(0.25 + 0.0008 * 36.85) * tau12)
    assert np.log(gammas(package, 310, [1, 0])[1]) == pytest.approx(by_hand)


def test_alpha_has_one_name_at_a_time():
    with pytest.raises(ts.InputError, match="both alpha and c"):
        ts.NRTL(["ethanol", "water"], {("ethanol", "water"): {"alpha": 0.3, "c": 0.3}})


def test_stored_parameters_can_be_handed_back():
    stored = ts.NRTL(["water", "1-butanol", "hexane"])
    copy = ts.NRTL(["water", "1-butanol", "hexane"], stored.parameters)
    assert gammas(copy, 320, [0.1, 0.6, 0.3]) == pytest.approx(gammas(stored, 320, [0.1, 0.6, 0.3]))


@pytest.mark.parametrize(("table", "least"), [("nrtl", 2500), ("henry", 200)])
def test_every_fit_has_its_papers_range_and_error(table, least):
    fits = [stored_fit(table, *pair) for pair in stored_pairs(table)]
    assert len(fits) > least
    for fit in fits:
        assert all(fit.papers) and np.isfinite(fit.values).all()
        assert 50 < fit.T_min <= fit.T_max < 800
        assert bool(fit.errors) == bool(fit.points)
        assert fit.papers[0] in str(fit)


def test_no_stored_pair_runs_wild_when_cold_or_hot():
    for pair in stored_pairs("nrtl"):
        tau12, tau21, alpha = NrtlPair(*stored_fit("nrtl", *pair).values).at(
            np.array([200.0, 600.0])
        )
        dilute = [a + b * np.exp(-alpha * b) for a, b in ((tau12, tau21), (tau21, tau12))]
        assert np.abs(dilute).max() < 41, pair


@pytest.mark.parametrize(
    ("pair", "x", "T"),  # the handbook's azeotropes at 1 atm
    [
        (("ethanol", "water"), 0.894, 351.3),
        (("2-propanol", "water"), 0.68, 353.3),
        (("acetone", "methanol"), 0.78, 328.6),
        (("acetone", "chloroform"), 0.35, 337.6),
        (("THF", "water"), 0.82, 336.8),
        (("benzene", "cyclohexane"), 0.54, 350.7),
    ],
)
def test_azeotropes(pair, x, T):
    (found,) = ts.NRTL(pair).txy(P="1 atm", points=21).azeotropes
    assert found.x == pytest.approx(x, abs=0.025)
    assert found.T == pytest.approx(T, abs=0.6)


@pytest.mark.parametrize("solute", ["acetone", "methanol", "acetic acid", "ethylene glycol", "DMF"])
def test_no_false_azeotrope_with_water(solute):
    package = ts.NRTL([solute, "water"])
    richer = [
        package.bubble_point(P="1 atm", z=[x, 1 - x]).y[solute] > x for x in (1e-3, 0.5, 0.999)
    ]
    assert len(set(richer)) == 1


@pytest.mark.parametrize(
    "solute", ["THF", "1-propanol", "tert-butanol", "acetonitrile", "pyridine"]
)
def test_no_false_second_liquid_with_water(solute):
    package = ts.NRTL([solute, "water"])
    for T in (288, 298, 310):
        for x in np.linspace(0.05, 0.65, 7):
            assert len(package.flash(T=T, P="1 atm", z=[x, 1 - x]).phases) == 1


@pytest.mark.parametrize(
    ("solute", "source", "in_water", "water_in", "rel"),  # handbook mole fractions at 25 degC
    [
        ("1-butanol", "stored", 0.0191, 0.512, 0.08),
        ("ethyl acetate", "stored", 0.0160, 0.138, 0.15),
        ("benzene", "stored", 4.1e-4, 3.0e-3, 0.15),
        ("hexane", "stored", 2.3e-6, 5.0e-4, 0.3),
        ("cumene", "correlation", 9.2e-6, 2.0e-3, 0.4),
        ("2-methylpentane", "correlation", 2.9e-6, 5.6e-4, 0.4),
    ],
)
def test_mutual_solubilities_with_water(solute, source, in_water, water_in, rel):
    package = ts.NRTL(["water", solute])
    assert package.sources == {("water", solute): source}
    phases = package.flash(T="25 degC", P="1 atm", z=[0.8, 0.2]).phases
    aqueous, organic = sorted(phase.mole_fractions[solute] for phase in phases)
    assert [aqueous, 1 - organic] == pytest.approx([in_water, water_in], rel=rel)


@pytest.mark.parametrize("pair", [("aniline", "2-heptanone"), ("2-heptanone", "cumene")])
def test_a_pair_with_no_fit_follows_dortmund_unifac(pair):
    package = ts.NRTL(pair)
    assert package.sources == {pair: "UNIFAC"}
    for x in ([1e-9, 1.0], [0.5, 0.5], [1.0, 1e-9]):
        expected = thermo_dortmund(package, 400, x).gammas()
        assert gammas(package, 400, x) == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(
    ("gas", "solvent", "x"),  # under 1 atm of the gas at 25 degC, as handbooks give them
    [("CO2", "methanol", 0.0063), ("CO2", "acetone", 0.019), ("N2", "ethanol", 3.5e-4)],
)
def test_gases_dissolve_in_solvents(gas, solvent, x):
    package = ts.NRTL([gas, solvent])
    state = package.flash(T="25 degC", P="1.3 bar", z=[0.5, 0.5])
    assert package.sources == {(gas, solvent): "stored"}
    assert state.x[gas] * 101325 / (state.y[gas] * state.P) == pytest.approx(x, rel=0.15)


def test_most_pairs_of_common_solvents_are_stored():
    solvents = [
        "water",
        "methanol",
        "ethanol",
        "IPA",
        "acetone",
        "MEK",
        "benzene",
        "toluene",
        "hexane",
        "cyclohexane",
    ]
    sources = ts.NRTL(solvents).sources
    assert all(sources["water", other] == "stored" for other in solvents[1:])
    assert sum(source == "stored" for source in sources.values()) > 0.75 * len(sources)


def test_enough_glycol_takes_ethanol_past_its_azeotrope():
    fs = ts.Flowsheet(ts.NRTL(["ethanol", "water", "MEG"]))
    fs.spirit = ts.Feed(vapor_fraction=0, P="1 atm", flows={"ethanol": 85, "water": 15})
    fs.glycol = ts.Feed(T="80 degC", P="1 atm", flows={"MEG": 160})
    fs.column = ts.Column(
        stages=24, feed_stages=[4, 16], P="1 atm", reflux_ratio=0.5, distillate_flow_mol=85
    )
    fs.connect(fs.glycol.outlet, fs.column.inlet_1)
    fs.connect(fs.spirit.outlet, fs.column.inlet_2)
    assert fs.solve()[fs.column.distillate].mole_fractions["ethanol"] > 0.99


@pytest.mark.parametrize(
    ("x", "T", "volatility"),  # at 1 atm, from doi:10.1016/j.fluid.2012.12.022, which is in the fit
    [([0.286, 0.154, 0.56], 370.8, 2.82), ([0.599, 0.21, 0.191], 356.3, 1.70)],
)
def test_glycol_parts_ethanol_from_water_as_measured(x, T, volatility):
    state = ts.NRTL(["ethanol", "water", "MEG"]).bubble_point(P="1 atm", z=x)
    assert state.T == pytest.approx(T, abs=0.6)
    assert state.y["ethanol"] / state.y["water"] * x[1] / x[0] == pytest.approx(
        volatility, rel=0.05
    )
