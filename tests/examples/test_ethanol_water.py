import runpy
from pathlib import Path

import numpy as np
import pytest
import thermo
from scipy.optimize import brentq, root
from support.activity_reference import thermo_nrtl

import tearstream as ts

EXAMPLE = str(Path(__file__).parents[2] / "examples" / "ethanol_water.py")


def bubble_point_by_thermo():
    """From x and P: T, y and both enthalpies, on `thermo`'s data and the stored NRTL pair."""
    data = thermo.ChemicalConstantsPackage.from_IDs(["ethanol", "water"])[1]
    for vapor_pressure in data.VaporPressures:
        vapor_pressure.method = (
            "DIPPR_PERRY_8E"  # so near the azeotrope, the reflux depends on the table
        )
    model = thermo_nrtl(ts.NRTL(["ethanol", "water"]), 350, [0.5, 0.5])

    # The pure fluids' heats are the product's, which test_liquid_heats.py holds to CoolProp's.
    heats = ts.UNIFAC(["ethanol", "water"]).mixture(("ethanol", "water")).model

    def liquid_enthalpy(T, x):
        pure = np.array([heats.phase(T, 101325, z, "liquid").h for z in np.eye(2)])
        return pure @ [x, 1 - x] + model.to_T_xs(T, [x, 1 - x]).HE()

    def bubble(x, P):
        def partial(T):
            gammas = model.to_T_xs(T, [x, 1 - x]).gammas()
            return np.array([x, 1 - x]) * gammas * [p(T) for p in data.VaporPressures]

        T = brentq(lambda T: partial(T).sum() - P, 340, 390)
        y = partial(T) / P
        return T, y[0], liquid_enthalpy(T, x), heats.phase(T, P, y, "vapor").h

    return bubble, liquid_enthalpy


def test_reflux_and_reboiler_duty_by_thermo():
    result = runpy.run_path(EXAMPLE)["fs"].solve()
    column, (bubble, liquid_enthalpy) = result["column"], bubble_point_by_thermo()
    fed = np.array([5000 / 46.06844, 45000 / 18.01528]) / 3.6
    top = 0.995 * 5000 * np.array([1 / 46.06844, 7 / 93 / 18.01528]) / 3.6
    F, D, z, x_top = fed.sum(), top.sum(), fed[0] / fed.sum(), top[0] / top.sum()
    pressures = [101325, *np.linspace(101325, 121325, 29)]
    x_bottom = (fed - top)[0] / (F - D)
    h_top, h_bottom = bubble(x_top, 101325)[2], bubble(x_bottom, 121325)[2]
    h_feed = liquid_enthalpy(result["hot beer"].T, z)

    def gaps(unknowns):
        """Ponchon and Savarit's balances, from the top down to each gap between stages."""
        x = np.array([x_top, *np.exp(unknowns[:-1]), x_bottom])
        _, y, h, H = np.array([bubble(*stage) for stage in zip(x, pressures, strict=True)]).T
        below = np.arange(1, 30) >= 20
        rising = D - F * below
        L = (D * h_top + unknowns[-1] * 1e6 - F * h_feed * below - rising * H[1:]) / (
            H[1:] - h[:-1]
        )
        gaps.reflux = L[0] / D
        return (L * x[:-1] + top[0] - fed[0] * below) / ((L + rising) * y[1:]) - 1

    start = [*(np.log(column.x[n]["ethanol"]) for n in range(2, 30)), 5.0]
    solution = root(gaps, start)
    assert np.abs(gaps(solution.x)).max() < 1e-7
    reboiler = solution.x[-1] * 1e6 + D * h_top + (F - D) * h_bottom - F * h_feed
    assert column.reflux_ratio == pytest.approx(gaps.reflux, rel=1e-3)
    assert column.reboiler_duty == pytest.approx(reboiler, rel=1e-3)
    assert column.condenser_T == pytest.approx(bubble(x_top, 101325)[0], abs=0.05)
