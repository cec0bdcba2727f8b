import runpy
from pathlib import Path

import pytest

EXAMPLE = str(Path(__file__).parents[2] / "examples" / "steam_reforming.py")


def test_yield_duty_and_bed_temperatures_by_cantera():
    """The values are from Cantera 3.2's `equilibrate` on GRI-Mech 3.0 data, per mole of methane.

    It held T and P in the reformer, then H and P in each bed with methane inert. The tolerances
    allow for its ideal gas and its own heats of formation. Cantera takes those entropies for 1 atm,
    though they are for 1 bar, so it was given 1.01325 times the pressure.
    """
    fs = runpy.run_path(EXAMPLE)["fs"]
    result = fs.solve()
    methane = result["methane and steam"].flows["methane"]
    assert result["hydrogen"].mass_flows["hydrogen"] * 3600 == pytest.approx(1000, rel=2e-4)
    assert result["hydrogen"].flows["hydrogen"] / methane == pytest.approx(0.85 * 3.19030, rel=5e-3)
    assert result["tail gas"].flows["methane"] / methane == pytest.approx(0.19924, rel=0.01)
    assert result[fs.reformer].duty / methane == pytest.approx(237.86e3, rel=0.01)

    # The beds are about 2 K cooler in the real gas, so they are compared in an ideal one.
    script = {"__name__": "ideal"}
    exec(Path(EXAMPLE).read_text("utf-8").replace("ts.PengRobinson", "ts.Ideal"), script)
    ideal = script["fs"].solve()
    beds = ideal["part shifted"].T, ideal["shifted"].T
    assert beds == pytest.approx((693.81, 499.05), abs=0.5)
