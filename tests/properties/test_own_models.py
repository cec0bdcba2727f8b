"""A user's model, written as one function, against `thermo` and against hand calculations."""

import copy
import math

import numpy as np
import pytest
import thermo
from scipy.optimize import brentq
from support.gibbs_check import faults

import tearstream as ts

R = 8.31446261815324
ALKANES = ["methane", "propane", "n-hexane"]


class OwnPengRobinson(ts.ResidualModel):
    def __init__(self, components):
        self.Tc, Pc, omega = np.array([(c.Tc, c.Pc, c.omega) for c in components]).T
        self.kappa = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
        self.a = 0.4572355289213822 * (R * self.Tc) ** 2 / Pc
        self.b = 0.07779607390388846 * R * self.Tc / Pc

    def helmholtz(self, T, V, n):
        root_a = np.sqrt(self.a * (1 + self.kappa * (1 - np.sqrt(T / self.Tc))) ** 2)
        a, b, root = (n @ root_a) ** 2, n @ self.b, 2**0.5
        spread = np.log((V + (1 + root) * b) / (V + (1 - root) * b))
        return -sum(n) * np.log(1 - b / V) - a * spread / (2 * root * R * T * b)


class VanDerWaals(ts.ResidualModel):
    def helmholtz(self, T, V, n):
        Tc, Pc = np.array([(c.Tc, c.Pc) for c in self.components]).T
        a, b = (n @ np.sqrt(27 * (R * Tc) ** 2 / (64 * Pc))) ** 2, n @ (R * Tc / (8 * Pc))
        return -n.sum() * np.log1p(-b / V) - a / (R * T * V)


class HardSpheres(VanDerWaals):
    """Carnahan and Starling's repulsion, which is not a cubic."""

    def helmholtz(self, T, V, n):
        Tc, Pc = np.array([(c.Tc, c.Pc) for c in self.components]).T
        a, b = (n @ np.sqrt(0.4963 * (R * Tc) ** 2 / Pc)) ** 2, n @ (0.18727 * R * Tc / Pc)
        packing = b / (4 * V)
        return n.sum() * packing * (4 - 3 * packing) / (1 - packing) ** 2 - a / (R * T * V)


class Margules(ts.ExcessModel):
    def excess_gibbs(self, T, n):
        return 750 / T * (n.sum() ** 2 - n @ n) / (2 * n.sum())


def column(package, names):
    fs = ts.Flowsheet(package)
    fs.feed = ts.Feed(T=300, P="5 bar", flows=dict(zip(names, (4, 6), strict=True)))
    fs.column = ts.Column(
        stages=10, feed_stages=5, P="5 bar", reflux_ratio=3, distillate_flow_mol=4
    )
    fs.connect(fs.feed.outlet, fs.column.inlet)
    return fs


def test_a_users_peng_robinson_gives_the_built_in_ones_phases():
    names, rng = [*ALKANES, "water"], np.random.default_rng(1)
    own = ts.CustomPackage(names, OwnPengRobinson)
    built_in = ts.PengRobinson(names, kij=0, volume_shift=False)
    counts = set()
    for _ in range(150):
        z = rng.dirichlet(np.ones(4)).tolist()
        at = {"T": rng.uniform(250, 600), "P": 10 ** rng.uniform(4, 7.5), "z": z}
        ours, theirs = own.flash(**at), built_in.flash(**at)
        assert (ours.h, ours.s, ours.density) == pytest.approx((theirs.h, theirs.s, theirs.density))
        assert ours.vapor_fraction == pytest.approx(theirs.vapor_fraction, abs=1e-7)
        counts.add(len(ours.phases))
    assert counts == {1, 2, 3}


@pytest.mark.parametrize("reduced_T", [0.4, 0.7, 0.99])
def test_van_der_waals_boils_as_in_thermo(reduced_T):
    package = ts.CustomPackage(["propane"], VanDerWaals)
    fluid = package.fluids[0]
    T, peer = reduced_T * fluid.Tc, thermo.VDW(fluid.Tc, fluid.Pc, T=300, P=1e5)
    liquid, vapor = package.bubble_point(T=T), package.dew_point(T=T)
    assert liquid.P == pytest.approx(peer.Psat(T, polish=True), rel=1e-8)
    boiling = peer.to(T=T, P=liquid.P)
    assert vapor.h - liquid.h == pytest.approx(boiling.H_dep_g - boiling.H_dep_l, rel=1e-7)


@pytest.mark.parametrize("kind", [VanDerWaals, HardSpheres, OwnPengRobinson])
def test_the_volumes_are_the_outermost_roots_of_a_scan(kind):
    package, rng = ts.CustomPackage(ALKANES, kind), np.random.default_rng(3)
    fluid = package.mixture(package.names).model
    for _ in range(150):
        n, T, P = rng.dirichlet(np.ones(3)), rng.uniform(120, 600), 10 ** rng.uniform(2, 8)
        V = np.geomspace(1.001 * fluid.model.covolume(T, n), 1e3, 20_000)
        energy = fluid.model.helmholtz(T, V * (1 + 1e-20j), n)  # a complex step
        roots = V[np.flatnonzero(np.diff(R * T * (1 - energy.imag / 1e-20) / V > P))]
        found = [fluid.phase(T, P, n, root).v for root in ("liquid", "vapor")]
        assert found == pytest.approx(roots[[0, -1]], rel=2e-3)


def test_a_model_that_is_not_cubic_reaches_the_lowest_gibbs_energy():
    package, rng = ts.CustomPackage(ALKANES, HardSpheres), np.random.default_rng(2)
    model, splits = package.mixture(package.names).model, 0
    for _ in range(40):
        z, T, P = rng.dirichlet(np.ones(3)), rng.uniform(200, 360), 10 ** rng.uniform(5, 6.8)
        state = model.flash(z, T=T, P=P)
        assert not faults(model, state, rng)
        splits += state.two_phase
    assert splits > 15


def test_a_users_model_in_a_column_and_an_optimisation():
    names, optima = ["n-butane", "n-pentane"], []
    textbook = ts.PengRobinson(names, kij=0, volume_shift=False)
    for package in (ts.CustomPackage(names, OwnPengRobinson), textbook):
        fs = copy.deepcopy(column(package, names))
        top = fs.column.distillate.stream
        best = ts.optimize(
            fs,
            minimize=fs.column.reboiler_duty,
            vary=[(fs.column.reflux_ratio, 1, 9)],
            subject_to=[(top.mole_frac_comp["n-butane"], 0.93, None)],
        )
        optima.append(best.result["column"].reflux_ratio)
    assert 1.1 < optima[0] < 8 and optima[0] == pytest.approx(optima[1], rel=1e-5)


def test_margules_gives_the_liquids_and_the_heat_of_its_formula():
    package, A = ts.CustomPackage(["methanol", "cyclohexane"], Margules), 750 / 300
    gammas = package.activity_coefficients(T=300, x=[0.1, 0.9])
    assert list(gammas.values()) == pytest.approx([math.exp(A * 0.81), math.exp(A * 0.01)])
    lean = brentq(lambda x: math.log(x / (1 - x)) - A * (2 * x - 1), 0.01, 0.4)
    state = package.flash(T=300, P=1e5, z=[0.5, 0.5])
    assert sorted(p.mole_fractions["methanol"] for p in state.phases) == pytest.approx(
        [lean, 1 - lean]
    )
    unmixed = np.mean([package.flash(T=300, P=1e5, z=z).h for z in ([1, 0], [0, 1])])
    assert state.h - unmixed == pytest.approx(R * 750 * lean * (1 - lean))


def test_a_users_liquid_dissolves_gases_and_serves_a_column():
    class Mild(Margules):
        def excess_gibbs(self, T, n):
            return super().excess_gibbs(T, n) / 5

    names = ["methanol", "water"]
    package = ts.CustomPackage([*names, "CO2"], Mild)
    at = {"T": 300, "P": 2e5, "z": [0, 0.9, 0.1]}
    assert package.flash(**at).x == pytest.approx(ts.NRTL(package.names).flash(**at).x)
    fs = column(package, names)
    result = fs.solve()
    assert result["column.distillate"].mole_fractions["methanol"] > 0.9


def bad(base, function):
    name = "helmholtz" if base is ts.ResidualModel else "excess_gibbs"
    return type("Mine", (base,), {name: function})


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (Margules(()), "is not a class"),
        (dict, "cannot be made|the model gave"),
        (ts.ExcessModel, "has no excess_gibbs"),
        (bad(ts.ExcessModel, lambda _, T, n: math.log(T) * n[0]), "cannot be turned into"),
        (bad(ts.ExcessModel, lambda _, T, n: n[0] if T > 300 else 0), "cannot be turned into"),
        (bad(ts.ExcessModel, lambda _, T, n: n * T), "one number"),
        (bad(ts.ExcessModel, lambda _, T, n: n @ np.log(n / n.sum())), "an amount is zero"),
        (bad(ts.ExcessModel, lambda _, T, n: n[0] * n[-1]), "does not double"),
        (bad(ts.ExcessModel, lambda _, T, n: n.sum()), "pure liquid"),
        (bad(ts.ResidualModel, lambda _, T, V, n: n.sum() * np.log(n.sum() / V)), "dilute gas"),
        (bad(ts.ResidualModel, lambda _, T, V, n: 1e-4 * n.sum() ** 2 / V), "has no liquid"),
    ],
)
def test_a_faulty_model_is_refused_with_the_rule_that_it_breaks(model, message):
    with pytest.raises(ts.InputError, match=message):
        ts.CustomPackage(["benzene", "toluene"], model)
