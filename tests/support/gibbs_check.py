"""Seeded mixtures that may form several liquids, and a brute-force judge of their phases."""

from functools import cache

import numpy as np

import tearstream as ts

GASES = ("hydrogen", "nitrogen", "methane", "carbon dioxide", "ethane", "H2S")
OILS = ("propane", "butane", "hexane", "cyclohexane", "benzene", "toluene", "decane", "hexadecane")
POLAR = ("methanol", "ethanol", "1-butanol", "acetone", "ethyl acetate", "phenol", "acetonitrile")


@cache
def _package(kind, names):
    return getattr(ts, kind)(list(names))


def random_mixture(rng):
    """A fluid model of two to seven components, most often with water, and its top pressure."""
    kind = ("PengRobinson", "PengRobinson", "SRK", "NRTL", "UNIFAC")[rng.integers(5)]
    is_cubic, names = kind in ("PengRobinson", "SRK"), []
    while len(names) < 2:
        names = ["water"] * (rng.random() < 0.7)
        pools = (GASES if is_cubic else GASES[:3], OILS[0 if is_cubic else 2 :], POLAR)
        for pool in pools:
            names += rng.choice(pool, rng.integers(3), replace=False).tolist()
    try:
        package = _package(kind, tuple(names))
    except ts.InputError:  # UNIFAC lacks a pair of groups
        return random_mixture(rng)
    return package.mixture(package.names).model, 2e7 if is_cubic else 1e6


def random_cases(seed, mixtures, each):
    rng = np.random.default_rng(seed)
    for _ in range(mixtures):
        model, top = random_mixture(rng)
        for _ in range(each):
            z = rng.dirichlet(np.full(len(model.components), rng.choice([0.4, 1.5])))
            yield model, z, rng.uniform(275, 460), np.exp(rng.uniform(np.log(3e4), np.log(top)))


def ln_fugacities(model, state):
    """A row for each phase."""
    roots = {True: "vapor", False: "liquid"}
    return np.array(
        [
            np.log(p.x + 1e-300) + model.phase(state.T, state.P, p.x, roots[p.is_vapor]).ln_phi
            for p in state.phases
        ]
    )


def lowest_distance(model, state, rng):
    """The least Gibbs energy over RT that any trial phase has above the state's tangent plane.

    Plain substitution from every pure component, the feed, and random mixtures, on both roots.
    A value below zero proves that the state is not the equilibrium.
    """
    count, T, P = len(state.z), state.T, state.P
    richest = np.argmax([phase.x for phase in state.phases], axis=0)
    plane, lowest = ln_fugacities(model, state)[richest, np.arange(count)], np.inf
    starts = [(w, "liquid") for w in (*np.eye(count), *rng.dirichlet(np.ones(count), 4))]
    for w, root in [*starts, (state.z, "liquid"), (state.z, "vapor"), (np.exp(plane), "vapor")]:
        w = w / w.sum()
        for _ in range(25):
            ln_phi = model.phase(T, P, w, root).ln_phi
            lowest = min(lowest, w @ (np.log(w + 1e-300) + ln_phi - plane))
            before, w = w, np.exp((plane - ln_phi).clip(-600, 600))
            w /= w.sum()
            if np.abs(w - before).max() < 1e-5:
                break
    return lowest


def faults(model, state, rng):
    """What is wrong with a state, as a list of words."""
    shares = np.array([phase.share for phase in state.phases])
    x = np.array([phase.x for phase in state.phases])
    ln_f = np.where(x > 1e-90, ln_fugacities(model, state), np.nan)
    checks = {
        "balance": np.abs(shares @ x - state.z).max() < 1e-9 and shares.min() >= 0,
        "fugacities": np.nanmax(np.nanmax(ln_f, axis=0) - np.nanmin(ln_f, axis=0)) < 1e-6,
        "stability": lowest_distance(model, state, rng) > -1e-6,
    }
    return [name for name, holds in checks.items() if not holds]
