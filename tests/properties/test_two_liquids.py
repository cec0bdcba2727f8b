"""Flashes with a vapour and several liquids."""

import pickle
from collections import Counter

import numpy as np
import pytest
from support.gibbs_check import faults, random_cases

import tearstream as ts

PACKAGES = [ts.PengRobinson, ts.SRK, ts.NRTL, ts.UNIFAC]
HALF = {"P": "1 atm", "z": [0.5, 0.5]}


def kinds(state):
    return "".join(phase.kind[0] for phase in state.phases)


def test_a_thousand_seeded_flashes_reach_the_lowest_gibbs_energy():
    rng, counts = np.random.default_rng(0), Counter()
    for model, z, T, P in random_cases(11, mixtures=50, each=20):
        state = model.flash(z, T=T, P=P)
        assert not faults(model, state, rng), (model.components, z, T, P)
        assert model.confirm(state)
        counts[state.phases[0].is_vapor, len(state.liquids)] += 1
    assert min(counts[True, 2], counts[False, 2], counts[True, 1]) > 80, counts


def test_the_judge_of_gibbs_energy_finds_a_missing_liquid():
    model = ts.PengRobinson(["water", "n-hexane"], second_liquid=False).mixture(
        ("water", "n-hexane")
    )
    state = model.model.flash([0.5, 0.5], T=320, P=101325)
    assert faults(model.model, state, np.random.default_rng(0)) == ["stability"]


def test_every_pair_of_conditions_returns_to_the_same_phases():
    rng, tried = np.random.default_rng(0), 0
    for model, z, T, P in random_cases(12, mixtures=25, each=8):
        state = model.flash(z, T=T, P=P)
        if len(state.liquids) < 2:
            continue
        tried += 1
        for given in ({"h": state.h}, {"s": state.s}):
            again = model.flash(z, P=P, **given)
            assert (again.T, again.vapor_fraction) == pytest.approx(
                (T, state.vapor_fraction), abs=1e-6
            )
        for given in ({"T": T}, {"P": P}) if state.two_phase else ():
            again = model.flash(z, vapor_fraction=state.vapor_fraction, **given)
            assert again.vapor_fraction == state.vapor_fraction and not faults(model, again, rng)
    assert tried > 30


@pytest.mark.parametrize("package", PACKAGES)
def test_water_and_hexane_are_two_liquids_until_they_boil_together(package):
    package = package(["water", "n-hexane"])
    for T in (320, 330):
        state = package.flash(T=T, **HALF)
        oil, water = state.phases
        assert kinds(state) == "ll" and state.vapor_fraction == 0 and state.y is None
        assert oil.mole_fractions["n-hexane"] > 0.95 and water.mole_fractions["water"] > 0.999
        assert oil.density < state.density < water.density
        assert state.x == pytest.approx({"water": 0.5, "n-hexane": 0.5})
    # The measured heteroazeotrope, which is also where the two vapour pressures sum to 1 atm.
    bubble = package.bubble_point(**HALF)
    assert kinds(bubble) == "vll" and bubble.phases[0].fraction == 0
    assert pytest.approx(334.6, abs=2) == bubble.T
    assert package.bubble_point(T=bubble.T, z=[0.5, 0.5]).P == pytest.approx(101325)


@pytest.mark.parametrize("package", PACKAGES)
def test_a_binary_takes_up_heat_at_one_temperature_while_it_has_three_phases(package):
    package = package(["water", "n-hexane"])
    bubble = package.bubble_point(**HALF)
    states = [package.flash(h=bubble.h + heat, **HALF) for heat in (4e3, 8e3, 12e3)]
    assert [state.T for state in states] == pytest.approx([bubble.T] * 3, abs=1e-6)
    assert {kinds(state) for state in states} == {"vll"}
    step = states[0].vapor_fraction
    assert [state.vapor_fraction for state in states] == pytest.approx([step, 2 * step, 3 * step])
    for given in ({"s": states[1].s}, {"vapor_fraction": 2 * step}):
        assert package.flash(**given, **HALF).h == pytest.approx(states[1].h, abs=1e-3)


def test_the_vapour_of_a_heteroazeotrope_condenses_at_one_temperature():
    package = ts.NRTL(["water", "n-hexane"])
    bubble = package.bubble_point(**HALF)
    for fraction in (0, 0.4, 1):
        state = package.flash(P="1 atm", z=bubble.y, vapor_fraction=fraction)
        assert pytest.approx(bubble.T, abs=1e-5) == state.T


def test_a_gas_over_water_has_no_bubble_point_in_ice():
    with pytest.raises(ts.InfeasibleError, match="no bubble point"):
        ts.PengRobinson(["water", "nitrogen"]).bubble_point(P="10 bar", z=[0.5, 0.5])


@pytest.mark.parametrize("package", PACKAGES)
def test_an_option_forbids_the_second_liquid(package):
    state = package(["water", "n-hexane"], second_liquid=False).flash(T=300, **HALF)
    assert kinds(state).count("l") == 1
    with pytest.raises(ts.InputError, match=r"second_liquid is 'no'\. Give True or False"):
        package(["water", "n-hexane"], second_liquid="no")


def test_phases_survive_pickling_and_a_pure_fluid_has_them_too():
    state = ts.Steam().flash(P="1 atm", vapor_fraction=0.25)
    vapor, liquid = pickle.loads(pickle.dumps(state)).phases
    assert (vapor.fraction, liquid.fraction) == (0.25, 0.75)
    assert (vapor.density, liquid.density) == pytest.approx((0.5977, 958.37), rel=1e-4)


def test_a_feed_beside_a_ternary_heteroazeotrope_has_every_vapour_fraction():
    package = ts.UNIFAC(["ethanol", "water", "benzene"])
    model, z = package.mixture(package.names).model, np.array([0.25, 0.25, 0.5])
    for _ in range(60):
        z = (azeotrope := model.flash(z, P=101325, vapor_fraction=0)).y
    # It is measured at 64.9 degC.
    assert len(azeotrope.liquids) == 2 and pytest.approx(338.0, abs=1) == azeotrope.T
    for gap in (1e-3, 1e-5, 1e-7):
        for fraction in (0, 0.5, 1):
            near = z + gap * np.array([1, -2, 1])
            state = model.flash(near, P=101325, vapor_fraction=fraction)
            assert pytest.approx(azeotrope.T, abs=0.1) == state.T
            assert not faults(model, state, np.random.default_rng(0))
