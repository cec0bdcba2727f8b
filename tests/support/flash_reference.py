"""Random flash problems, and `thermo` set up with the same constants as one of our models."""

import math
from functools import cache, partial

import numpy as np
import thermo

from tearstream.properties.components.component import Component
from tearstream.properties.models.cubic import PENG_ROBINSON, Cubic
from tearstream.properties.models.residual_fluid import ResidualFluid
from tearstream.properties.parameters.kij import stored_kij

GASES = ("hydrogen", "nitrogen", "carbon monoxide", "methane", "carbon dioxide", "ethane", "H2S")
OILS = ("propane", "isobutane", "butane", "pentane", "hexane", "benzene", "toluene", "decane")
POLAR = ("water", "methanol", "acetic acid", "phenol", "furfural")

component = cache(Component)


def cubic(form, names, with_kij=False, second_liquid=True):
    components = [component(name) for name in names]
    kij = stored_kij(components) * with_kij
    return ResidualFluid(components, Cubic.of(form, components, kij), second_liquid=second_liquid)


def kij_of(model):
    kij = getattr(model.model, "unshifted", model.model).mixing.kij
    return (np.zeros((len(model.components),) * 2) if kij is None else kij.constant).tolist()


peng_robinson = partial(cubic, PENG_ROBINSON)


def thermo_flasher(model):
    """With `thermo`'s own heat capacities, so that enthalpies are independent too."""
    fluids = model.components
    critical = {f"{key}s": [getattr(c, key) for c in fluids] for key in ("Tc", "Pc", "omega")}
    constants = thermo.ChemicalConstantsPackage(
        MWs=[1000 * c.molar_mass for c in fluids], CASs=[c.cas for c in fluids], **critical
    )
    heat_capacities = [_thermo_heat_capacity(c.cas) for c in fluids]
    correlations = thermo.PropertyCorrelationsPackage(
        constants, HeatCapacityGases=heat_capacities, skip_missing=True
    )
    gas, liquid = (
        phase(thermo.PRMIX, {**critical, "kijs": kij_of(model)}, heat_capacities)
        for phase in (thermo.CEOSGas, thermo.CEOSLiquid)
    )
    return thermo.FlashVL(constants, correlations, liquid=liquid, gas=gas)


@cache
def _thermo_heat_capacity(cas):
    return thermo.HeatCapacityGas(CASRN=cas)


def random_model(rng, pool, most=8):
    names = rng.choice(pool, size=rng.integers(2, most + 1), replace=False).tolist()
    return peng_robinson(names, with_kij=rng.random() < 0.5)


def random_conditions(rng, model):
    """z, T and P, with traces and exact zeros, and about half of them two-phase."""
    count = len(model.components)
    z = rng.dirichlet(np.ones(count))
    if count > 2 and rng.random() < 0.3:
        z[rng.integers(count)] *= rng.choice([0.0, 1e-9, 1e-4])
    z /= z.sum()
    mean_Tc = z @ [c.Tc for c in model.components]
    return z, max(mean_Tc, 280.0) * rng.uniform(0.65, 1.25), 10 ** rng.uniform(4.5, 7.3)


def gibbs_energy(flasher, T, P, phases):
    """G / RT of (amount, composition) pairs, by `thermo`'s fugacities on the better root."""
    total = 0.0
    for amount, x in phases:
        x = [float(share) for share in x]
        residual = min(np.dot(x, p.to(x, T=T, P=P).lnphis()) for p in (flasher.gas, flasher.liquid))
        total += amount * (residual + sum(share * math.log(share) for share in x if share > 0))
    return total


def compare_with_thermo(model, flasher, z, T, P):
    """One word for how the two flashes compare. A difference is settled by Gibbs energy."""
    ours = model.flash(z, T=T, P=P)
    try:
        theirs = flasher.flash(T=T, P=P, zs=z.tolist())
    except Exception:  # it raises many kinds when it does not converge
        return "thermo failed"
    if theirs.phase_count == len(ours.phases) == 1:
        if not math.isclose(theirs.Z(), ours.phases[0].Z, rel_tol=1e-8):
            return "wrong"
        return "same" if ours.vapor_fraction == theirs.VF else "same, named differently"
    if theirs.phase_count == len(ours.phases) == 2:
        # thermo may call both dense phases liquids, so they are matched by composition.
        first = ours.phases[0]
        match = np.argmin([np.abs(first.x - phase.zs).max() for phase in theirs.phases])
        if abs(theirs.betas[match] - first.share) < 1e-5:
            return "same"
    our_gibbs = gibbs_energy(flasher, T, P, [(phase.share, phase.x) for phase in ours.phases])
    their_phases = zip(theirs.betas, (phase.zs for phase in theirs.phases), strict=True)
    if not our_gibbs < gibbs_energy(flasher, T, P, their_phases):
        return "wrong"
    return "more phases" if len(ours.phases) > 2 else "ours is lower"
