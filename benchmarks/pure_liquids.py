"""Errors from CoolProp of the activity packages' saturated liquids, as in docs/liquid_models.md."""

import warnings

import numpy as np
from CoolProp.CoolProp import PropsSI, get_fluid_param_string

import tearstream as ts

FLUIDS = """Methane Propane n-Pentane n-Heptane n-Decane Ethylene CycloHexane Benzene EthylBenzene
Nitrogen HydrogenSulfide Ammonia Water Ethanol Acetone DimethylEther DimethylCarbonate R134a
Methanol Toluene IsoButane n-Dodecane Oxygen SulfurDioxide DiethylEther R32 R22 Cyclopentane
1-Butene m-Xylene MM MethylPalmitate R245fa Isohexane Dichloroethane EthyleneOxide"""


def mean_errors(package, fluid):
    """In %, of the density, the latent heat and the heat capacity."""
    ratios = []
    for T in (np.linspace(0.55, 0.9, 6) * PropsSI("Tcrit", fluid)).tolist():
        if T <= PropsSI("Ttriple", fluid) or PropsSI("P", "T", T, "Q", 0, fluid) > 1e6:
            continue
        density, h, cp = (PropsSI(key, "T", T, "Q", 0, fluid) for key in ("D", "Hmolar", "Cpmolar"))
        latent = PropsSI("Hmolar", "T", T, "Q", 1, fluid) - h
        liquid, vapor = (package.flash(T=T, vapor_fraction=share) for share in (0, 1))
        hot, cold = (package.flash(T=t, P=1.001 * liquid.P).h for t in (T, T - 0.02))
        own = liquid.density, vapor.h - liquid.h, (hot - cold) / 0.02
        ratios.append(np.divide(own, (density, latent, cp)))
    return 100 * np.abs(np.array(ratios) - 1).mean(axis=0)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ts.InputWarning)  # of low temperatures with no unit
    print("| Package | Density, % | Latent heat, % | Heat capacity, % |\n|---|---|---|---|")
    for label, make in (
        ('`vapor="ideal"`', ts.UNIFAC),
        ('`vapor="SRK"`', lambda names: ts.UNIFAC(names, vapor="SRK")),
        ("`Ideal`", ts.Ideal),
    ):
        errors = [mean_errors(make([get_fluid_param_string(f, "CAS")]), f) for f in FLUIDS.split()]
        print(f"| {label} |", " | ".join(f"{e:.2f}" for e in np.median(errors, axis=0)), "|")
