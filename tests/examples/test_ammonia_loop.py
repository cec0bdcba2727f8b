from pathlib import Path

import numpy as np
import pytest
import thermo
from scipy.optimize import fsolve
from support.examples import run_on_textbook_cubic

EXAMPLE = str(Path(__file__).parents[2] / "examples" / "ammonia_loop.py")
#: Of N2 + 3 H2 = 2 NH3 at 743.15 K, in bar, from the NASA polynomials in Cantera 3.2's nasa_gas,
#: and their heat of formation of ammonia, J/mol.
LN_K, HF = -10.3965, -45939.7


def test_the_loop_solved_again_with_thermo():
    fs = run_on_textbook_cubic(EXAMPLE)["fs"]
    result = fs.solve()
    names = ["hydrogen", "nitrogen", "methane", "ammonia"]
    make_up, change = np.array([742.5, 247.5, 10, 0]), np.array([-3, -1, 0, 2])
    constants, correlations = thermo.ChemicalConstantsPackage.from_IDs(names)
    eos = {"Tcs": constants.Tcs, "Pcs": constants.Pcs, "omegas": constants.omegas}
    eos["kijs"] = fs.feed.package.kij.tolist()
    gas, liquid = (
        phase(thermo.PRMIX, eos, correlations.HeatCapacityGases)
        for phase in (thermo.CEOSGas, thermo.CEOSLiquid)
    )

    # The databank's heat of formation differs a little, and K is moved to match it.
    shift = fs.feed.package.component_named("ammonia").Hf - HF
    assert abs(shift) < 500
    ln_K = LN_K - 2 * shift / (8.314463 * 743.15)

    def ln_f(phase, T, P, flows):
        return np.log(phase.to(T=T, P=P, zs=list(flows / flows.sum())).fugacities()) - np.log(1e5)

    def errors(logarithms):
        vapor, product, (extent, purge) = np.split(np.exp(logarithms), [4, 8])
        loop, converted = make_up + (1 - purge) * vapor, vapor + product
        return [
            *(loop + extent * change) / converted - 1,
            *ln_f(gas, 253.15, 190e5, vapor) - ln_f(liquid, 253.15, 190e5, product),
            change @ ln_f(gas, 723.15, 193e5, converted) - ln_K,
            loop[2] / loop.sum() - 0.1,
        ]

    solution = fsolve(errors, np.log([1500, 500, 300, 100, 3, 1, 5, 500, 250, 0.01]))
    assert np.abs(errors(solution)).max() < 1e-7
    vapor, product, (_, purge) = np.split(np.exp(solution), [4, 8])
    assert result["ammonia"].flows["ammonia"] == pytest.approx(product[3], rel=1e-3)
    assert result["recycle"].flow_mol == pytest.approx((1 - purge) * vapor.sum(), rel=0.02)
    assert result["purge gas"].flow_mol == pytest.approx(purge * vapor.sum(), rel=0.02)
