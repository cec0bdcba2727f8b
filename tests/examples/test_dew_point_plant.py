from pathlib import Path

import pytest
import thermo
from support.examples import run_on_textbook_cubic

EXAMPLE = str(Path(__file__).parents[2] / "examples" / "dew_point_plant.py")


def test_dew_point_and_liquids_by_thermo():
    example = run_on_textbook_cubic(EXAMPLE)
    fs, feed = example["fs"], example["GAS"]
    result = fs.solve()
    constants, correlations = thermo.ChemicalConstantsPackage.from_IDs(list(feed))
    eos = {"Tcs": constants.Tcs, "Pcs": constants.Pcs, "omegas": constants.omegas}
    eos["kijs"] = fs.feed.package.kij.tolist()
    gas, liquid = (
        phase(thermo.PRMIX, eos, correlations.HeatCapacityGases)
        for phase in (thermo.CEOSGas, thermo.CEOSLiquid)
    )
    flash = thermo.FlashVL(constants, correlations, liquid=liquid, gas=gas).flash
    P, zs = result[fs.valve].P, list(feed.values())
    raw, cold = flash(T=303.15, P=90e5, zs=zs), flash(T=258.15, P=P, zs=zs)
    sales = result["sales gas"]
    assert flash(P=P, VF=1, zs=list(sales.mole_fractions.values())).T == pytest.approx(258.15)
    assert sales.flow_mol / result["raw gas"].flow_mol == pytest.approx(cold.VF, rel=1e-6)
    # No heat enters the exchanger, the valve and the drum together.
    leaving = cold.VF * flash(T=293.15, P=P, zs=cold.gas.zs).H() + (1 - cold.VF) * cold.liquid0.H()
    assert leaving == pytest.approx(raw.H(), abs=5)
