import copy
import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from support.flash_reference import (
    GASES,
    OILS,
    POLAR,
    compare_with_thermo,
    component,
    cubic,
    peng_robinson,
    random_conditions,
    random_model,
    thermo_flasher,
)

import tearstream as ts
from tearstream.core.errors import InfeasibleError, InputError
from tearstream.properties.flash.equilibrium import Phase
from tearstream.properties.models.cubic import CubicForm

HDA = ("hydrogen", "methane", "benzene", "toluene")


def random_problems(seed, pool, models, each):
    rng = np.random.default_rng(seed)
    for _ in range(models):
        model = random_model(rng, pool)
        yield model, [random_conditions(rng, model) for _ in range(each)]


def assert_in_equilibrium(model, state):
    mean = sum(phase.share * phase.x for phase in state.phases)
    assert mean == pytest.approx(state.z, rel=1e-9, abs=1e-14)
    first, *others = state.phases
    ln_phi = model.phase(state.T, state.P, first.x, "vapor" if first.is_vapor else "liquid").ln_phi
    for liquid in others:
        ln_K = model.phase(state.T, state.P, liquid.x, "liquid").ln_phi - ln_phi
        assert first.ln_K - liquid.ln_K == pytest.approx(ln_K, abs=1e-10)
        assert first.x == pytest.approx(liquid.x * np.exp(ln_K), rel=1e-9, abs=0)


def test_a_thousand_random_flashes_agree_with_thermo():
    outcomes = Counter()
    for model, problems in random_problems(1, GASES + OILS + POLAR, models=50, each=20):
        flasher = thermo_flasher(model)
        outcomes.update(compare_with_thermo(model, flasher, *problem) for problem in problems)
    print(dict(outcomes))
    assert outcomes["wrong"] == 0
    assert outcomes["same"] + outcomes["more phases"] > 940  # thermo's flash here has two at most


def test_phase_properties_agree_with_thermo():
    for model, problems in random_problems(2, GASES[1:] + OILS, models=15, each=4):
        flasher = thermo_flasher(model)
        for z, T, P in problems:
            formation = z @ [c.Hf for c in model.components]
            standard_entropy = z @ [c.S0 for c in model.components]
            ideal_h = z @ [c.enthalpy(T) for c in model.components]
            for root, peer in (("liquid", flasher.liquid), ("vapor", flasher.gas)):
                ours, theirs = model.phase(T, P, z, root), peer.to(z.tolist(), T=T, P=P)
                assert ours.v == pytest.approx(theirs.V(), rel=1e-9)
                assert ours.ln_phi[z > 0] == pytest.approx(np.array(theirs.lnphis())[z > 0])
                assert ours.h - ideal_h == pytest.approx(theirs.H_dep(), rel=1e-8)
                # The two use different heat-capacity data, within 1 % of each other.
                slack = 0.01 * theirs.Cp_ideal_gas() * abs(T - 298.15) + 0.01
                assert ours.h - formation == pytest.approx(theirs.H(), abs=slack)
                assert ours.s - standard_entropy == pytest.approx(theirs.S(), abs=slack / 250)


def test_departures_hold_where_alpha_has_passed_through_zero():
    model, z, T, P = peng_robinson(["nitrogen", "water"]), np.array([0.6, 0.4]), 1600.0, 2e7
    below, at, above = (model.phase(T + step, P, z) for step in (-0.01, 0.0, 0.01))
    ideal_h = z @ [c.enthalpy(T) for c in model.components]
    gibbs_helmholtz = -8.314462618 * T**2 * z @ (above.ln_phi - below.ln_phi) / 0.02
    assert at.h - ideal_h == pytest.approx(gibbs_helmholtz, rel=1e-6)
    assert above.h - below.h == pytest.approx(T * (above.s - below.s), rel=1e-7)


def test_another_cubic_needs_only_its_constants():
    import thermo

    srk = CubicForm("SRK", 0.42748023354034, 0.08664034996496, 1.0, 0.0, (0.480, 1.574, -0.176))
    propane = component("propane")
    state = cubic(srk, ["propane"]).flash([1.0], T=300.0, vapor_fraction=0.5)
    peer = thermo.SRK(propane.Tc, propane.Pc, propane.omega, T=300.0, P=1e5)
    assert pytest.approx(peer.Psat(300.0, polish=True), rel=1e-9) == state.P


def test_every_pair_of_specifications_returns_to_the_same_state():
    for model, problems in random_problems(3, GASES + OILS, models=25, each=4):
        for z, T, P in problems:
            state = model.flash(z, T=T, P=P)
            assert model.confirm(state, unique=True)
            for given in ({"h": state.h}, {"s": state.s}, {"h": state.h, "near_T": 900.0}):
                again = model.flash(z, P=P, **given)
                assert pytest.approx((T, state.vapor_fraction), abs=1e-7) == (
                    again.T,
                    again.vapor_fraction,
                )
            # These can have a second solution, so the flash at T and P is the judge.
            others = [{"T": T, "h": state.h}]
            if state.two_phase:
                assert_in_equilibrium(model, state)
                others += [
                    {"vapor_fraction": state.vapor_fraction, **k} for k in ({"T": T}, {"P": P})
                ]
            for given in others:
                found = model.flash(z, **given)
                judge = model.flash(z, T=found.T, P=found.P)
                for name, value in given.items():
                    assert getattr(judge, name) == pytest.approx(value, rel=1e-8, abs=1e-7)


def test_absent_species_stay_absent_at_any_scale():
    model = peng_robinson(HDA)
    for scale in (1e-3, 1.0, 1e4):
        state = model.flash(scale * np.array([0, 0, 0.5, 0.5]), T=368.0, P=101325.0)
        assert state.vapor_fraction == pytest.approx(0.4158, abs=5e-5)
        assert not state.x[:2].any() and not state.y[:2].any()
        assert_in_equilibrium(model, state)


def test_a_hydrogen_rich_gas_has_a_dew_point_but_no_bubble_point():
    model, z, P = peng_robinson(HDA), [0.3, 0.4, 0.2, 0.1], 350e3
    assert model.flash(z, T=325.0, P=P).vapor_fraction == pytest.approx(0.7674, abs=5e-5)
    assert pytest.approx(366.49, abs=0.005) == model.flash(z, P=P, vapor_fraction=1).T
    with pytest.raises(InfeasibleError, match="no bubble point at 350000 Pa"):
        model.flash(z, P=P, vapor_fraction=0)


@pytest.mark.parametrize("fraction", [0, 1])
def test_a_phase_appears_at_the_bubble_and_dew_points(fraction):
    model, z, P = peng_robinson(["ethane", "butane", "decane"]), [0.2, 0.5, 0.3], 1e6
    edge = model.flash(z, P=P, vapor_fraction=fraction)
    assert edge.two_phase and model.confirm(edge)
    assert_in_equilibrium(model, edge)
    assert pytest.approx(thermo_flasher(model).flash(P=P, VF=fraction, zs=z).T, abs=1e-4) == edge.T
    inward = 1e-4 * (1 - 2 * fraction)
    assert model.flash(z, T=edge.T + inward, P=P).two_phase
    outside = model.flash(z, T=edge.T - inward, P=P)
    assert not outside.two_phase and outside.vapor_fraction == fraction


@pytest.mark.parametrize("impurity", [0.0, 1e-13, 1e-8])
@pytest.mark.parametrize("reduced_T", [0.3, 0.7, 0.9999])
def test_pure_and_nearly_pure_fluids_boil(impurity, reduced_T):
    model, z = peng_robinson(["propane", "butane"]), [1 - impurity, impurity]
    T = reduced_T * model.components[0].Tc
    wet = model.flash(z, T=T, vapor_fraction=0.3)
    peer = thermo_flasher(model).gas.to([1.0, 0.0], T=T, P=1e5).eos_mix.pures()[0]
    assert pytest.approx(peer.Psat(T, polish=True), rel=1e-6) == wet.P
    for given in ({"P": wet.P, "h": wet.h}, {"P": wet.P, "s": wet.s}, {"T": T, "h": wet.h}):
        again = model.flash(z, **given)
        assert again.vapor_fraction == pytest.approx(0.3, abs=1e-6)
        assert model.confirm(again)


@pytest.mark.parametrize("name", ["water", "hydrogen", "decane"])
def test_saturation_ends_at_the_critical_point(name):
    model = peng_robinson([name])
    fluid = model.components[0]
    state = model.flash([1], T=(1 - 1e-6) * fluid.Tc, vapor_fraction=0.5)
    assert pytest.approx(fluid.Pc, rel=2e-5) == state.P
    with pytest.raises(InfeasibleError, match="beyond its critical point"):
        model.flash([1], P=1.01 * fluid.Pc, vapor_fraction=1)


def test_near_critical_flashes_reach_the_lowest_tangent_plane():
    model, z = peng_robinson(["methane", "propane"]), [0.6, 0.4]
    rng, splits = np.random.default_rng(4), 0
    grid = [np.array([x, 1 - x]) for x in np.linspace(0.4, 0.8, 201)]
    for _ in range(40):
        T, P = np.array([304.5, 9.409e6]) * (1 + 10 ** rng.uniform(-4, -2) * rng.normal(size=2))
        state = model.flash(z, T=T, P=P)
        splits += state.two_phase
        plane = np.log(state.x) + model.phase(T, P, state.x).ln_phi
        assert min(w @ (np.log(w) + model.phase(T, P, w).ln_phi - plane) for w in grid) > -1e-8
    assert 10 < splits < 30


@pytest.mark.parametrize("light", ["carbon monoxide", "nitrogen", "hydrogen"])
def test_every_liquid_near_a_critical_point_has_its_bubble_point(light):
    model, T, liquids = peng_robinson(["carbon dioxide", light]), 298.0, 0
    z = model.flash([0.99, 0.01], T=T, vapor_fraction=0.5)
    for P in z.P * 1.01 ** np.arange(1, 60):
        z = model.flash((z.x + z.y) / 2 + [-0.003, 0.003], T=T, P=P)
        if not z.two_phase:
            break
        assert pytest.approx(P, rel=1e-6) == model.flash(z.x, T=T, vapor_fraction=0).P
        liquids += 1
    assert liquids > 5


def test_slow_substitution_beside_a_critical_point_is_finished_by_newton():
    model = peng_robinson(["methane", "ethane", "propane", "butane", "nitrogen"], with_kij=True)
    z, T, P = [0.85, 0.07, 0.04, 0.02, 0.02], 225.63710865681182, 7730208.800558499
    assert_in_equilibrium(model, model.flash(z, T=T, P=P))
    retrograde = model.flash(z, T=227.466, vapor_fraction=0.7218)
    assert model.flash(z, T=227.466, P=retrograde.P).vapor_fraction == pytest.approx(0.7218)


@pytest.mark.parametrize(
    ("z", "T", "P", "expected"),
    [
        ([1, 0, 0, 0], 300, 5e7, 1),
        ([0.9, 0, 0, 0.1], 1300, 87e5, 1),
        ([0, 0, 0.5, 0.5], 700, 3e7, 1),
        ([0.01, 0.05, 0.5, 0.44], 300, 5e7, 0),
    ],
)
def test_lone_phases_are_named_sensibly(z, T, P, expected):
    state = peng_robinson(HDA).flash(z, T=T, P=P)
    assert (state.two_phase, state.vapor_fraction) == (False, expected)


def test_solids_share_the_heat():
    model, z = peng_robinson(["nitrogen", "water"]), [0.5, 0.5]
    state = model.flash(z, T=340.0, P=1e5)
    for given in ({"h": state.h + 80 * (340 - 298.15)}, {"s": state.s + 80 * np.log(340 / 298.15)}):
        assert pytest.approx(340.0, abs=1e-7) == model.flash(z, P=1e5, solid_cp=80.0, **given).T


def as_one_phase(model, state, root):
    Z = model.phase(state.T, state.P, state.z, root).Z
    return replace(state, phases=(Phase.alone(root == "vapor", state.z, Z),))


def with_phases(state, **changes):
    """Each keyword has a value for each phase."""
    rows = [dict(zip(changes, row, strict=True)) for row in zip(*changes.values(), strict=True)]
    phases = (phase._replace(**row) for phase, row in zip(state.phases, rows, strict=True))
    return replace(state, phases=tuple(phases))


def test_confirm_rejects_every_wrong_assumption():
    model = peng_robinson(["propane", "butane", "hexane"])
    good = model.flash([0.3, 0.3, 0.4], T=350.0, P=6e5)
    assert good.two_phase and model.confirm(good)
    lone_Z = model.phase(good.T, good.P, good.z, "vapor").Z
    liquid = model.flash(good.z, T=280.0, P=6e5)
    Z_vapor, Z_liquid = (phase.Z for phase in good.phases)
    for wrong in (
        with_phases(good, share=(1 + 1e-6, -1e-6)),
        with_phases(good, share=(float("nan"),) * 2),
        with_phases(good, x=(good.x, good.y), Z=(Z_liquid, Z_vapor)),
        with_phases(good, x=(good.z, good.z), Z=(lone_Z, lone_Z)),
        with_phases(good, Z=(Z_vapor, 3 * Z_liquid)),
        with_phases(good, is_vapor=(False, False)),
        replace(good, T=-1.0),
        as_one_phase(model, good, "liquid"),
        as_one_phase(model, good, "vapor"),
        as_one_phase(model, liquid, "vapor"),
        with_phases(liquid, is_vapor=(True,)),
    ):
        assert not model.confirm(wrong)


def test_confirm_accepts_saturated_streams():
    model = peng_robinson(["propane", "butane", "hexane"])
    for z in ([0.3, 0.3, 0.4], [0, 1, 0]):
        drum = model.flash(z, T=350.0, vapor_fraction=0.5)
        assert model.confirm(as_one_phase(model, replace(drum, z=drum.x), "liquid"))
        assert model.confirm(as_one_phase(model, replace(drum, z=drum.y), "vapor"))
        assert not model.confirm(as_one_phase(model, replace(drum, z=drum.y, T=349.99), "vapor"))


def test_two_liquids_count_as_one_where_a_second_is_forbidden():
    model = peng_robinson(["water", "hexane"], second_liquid=False)
    cold = model.flash([0.5, 0.5], T=313.0, P=101325.0)
    assert (cold.two_phase, cold.vapor_fraction) == (False, 0.0)
    assert model.confirm(cold) and model.lacks_a_liquid(cold)
    wet = model.flash([0.5, 0.5], T=345.0, P=101325.0)
    assert wet.x[0] > 0.999 and not model.lacks_a_liquid(wet)
    assert not model.lacks_a_liquid(model.flash([0, 1], T=313.0, P=101325.0))
    # Water condenses first here, though Raoult's law points to hexane.
    dew = model.flash([0.3, 0.7], P=101325.0, vapor_fraction=1)
    assert dew.x[0] > 0.999
    assert not model.flash(dew.z, T=dew.T + 0.01, P=dew.P).two_phase


def test_only_unique_rejects_a_rival_split():
    model = peng_robinson(["water", "hexane"], second_liquid=False)
    ends = [model.flash([0.5, 0.5], T=T, P=101325.0).h for T in (300.0, 345.0)]
    rival = model.flash([0.5, 0.5], P=101325.0, h=np.mean(ends))
    assert rival.h == pytest.approx(np.mean(ends), abs=1e-4)
    assert model.confirm(rival) and model.lacks_a_liquid(rival)
    assert not model.confirm(rival, unique=True)


@pytest.mark.parametrize("second_liquid", [False, True])
def test_wet_bio_oil_with_hydrogen_meets_every_enthalpy(second_liquid):
    names = [
        "hydrogen",
        "water",
        "acetic acid",
        "furfural",
        "phenol",
        "hexane",
        "toluene",
        "decane",
    ]
    model, rng = peng_robinson(names, second_liquid=second_liquid), np.random.default_rng(5)
    for _ in range(25):
        z = rng.dirichlet([0.5, 3, 1, 1, 1, 1, 1, 1])
        P = 10 ** rng.uniform(5, 6.94)
        cold, hot = (model.flash(z, T=T, P=P) for T in (313.0, 650.0))
        for h in np.linspace(cold.h, hot.h, 6):
            state = model.flash(z, P=P, h=h)
            assert state.h == pytest.approx(h, abs=1e-4)
            assert model.confirm(state)
        assert_in_equilibrium(model, model.flash(z, P=1e5, vapor_fraction=1))


def test_models_survive_copying_and_threads():
    model, z = peng_robinson(HDA, with_kij=True), [0.3, 0.4, 0.2, 0.1]
    temperatures = np.linspace(250, 400, 200).tolist()
    expected = [model.flash(z, T=T, P=3e5).h for T in temperatures]
    for twin in (pickle.loads(pickle.dumps(model)), copy.deepcopy(model), model):
        with ThreadPoolExecutor(4) as pool:
            assert (
                list(pool.map(lambda T, m=twin: m.flash(z, T=T, P=3e5).h, temperatures)) == expected
            )


@pytest.mark.parametrize(
    ("z", "given", "error", "message"),
    [
        ([1, 1], {"T": 300}, InputError, "needs T and P"),
        ([1, 1], {"h": 0, "s": 0}, InputError, "needs T and P"),
        ([1, 1], {"T": -3, "P": 1e5}, InputError, "temperature is -3"),
        ([1, 1], {"P": 1e5, "vapor_fraction": 1.2}, InputError, "0 to 1"),
        ([1, 1], {"P": 1e5, "h": float("nan")}, InputError, "nan"),
        ([1], {"T": 300, "P": 1e5}, InputError, "2 mole fractions"),
        ([0, 0], {"T": 300, "P": 1e5}, InputError, "not all zero"),
        ([2, -1], {"T": 300, "P": 1e5}, InputError, "negative"),
        ([1, 1], {"P": 1e5, "h": -1e7}, InfeasibleError, r"-1e\+07 J/mol. The closest is"),
        ([1, 1], {"P": 2e7, "vapor_fraction": 1}, InfeasibleError, "no dew point"),
    ],
)
def test_impossible_flashes_say_why(z, given, error, message):
    with pytest.raises(error, match=message):
        peng_robinson(["methane", "propane"]).flash(z, **given)


@pytest.mark.parametrize("kij", [[[0, 0.1], [0.2, 0]], [[0.1]], [["none"]], [[0, 5], [5, 0]]])
def test_a_malformed_kij_is_refused(kij):
    with pytest.raises(InputError, match="symmetric 2 by 2"):
        ts.PengRobinson(["methane", "propane"], kij)
