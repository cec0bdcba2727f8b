"""The three-phase flash and the decanter."""

from collections import Counter

import numpy as np
import pytest
import thermo
from support.flash_reference import gibbs_energy, kij_of, peng_robinson
from support.unit_harness import UnitHarness, around, assert_same_streams

import tearstream as ts

WELL = ts.PengRobinson(["methane", "propane", "n-hexane", "n-decane", "water"], kij=0)
FLOWS = {"methane": 30, "propane": 10, "n-hexane": 15, "n-decane": 15, "water": 30}
OUTLETS = ("vap_outlet", "light_outlet", "heavy_outlet")


def three_phase_flasher(model):
    fluids = model.components
    critical = {f"{key}s": [getattr(c, key) for c in fluids] for key in ("Tc", "Pc", "omega")}
    constants = thermo.ChemicalConstantsPackage(
        MWs=[1000 * c.molar_mass for c in fluids], CASs=[c.cas for c in fluids], **critical
    )
    unused = [thermo.HeatCapacityGas(poly_fit=(1, 2000, [30.0]), load_data=False) for _ in fluids]
    correlations = thermo.PropertyCorrelationsPackage(
        constants, HeatCapacityGases=unused, skip_missing=True
    )
    gas, liquid = (
        phase(thermo.PRMIX, {**critical, "kijs": kij_of(model)}, unused)
        for phase in (thermo.CEOSGas, thermo.CEOSLiquid)
    )
    flasher = thermo.FlashVLN(constants, correlations, [liquid, liquid], gas)
    flasher.liquid = liquid
    return flasher


def drum(flows=FLOWS, package=WELL, unit=ts.ThreePhaseFlash, feed=(330, 30e5), **specifications):
    feed = ts.Feed(T=feed[0], P=feed[1], flows=flows)
    return around(unit(**specifications), package, inlet=feed)


def flowing(result):
    return tuple(result[f"unit.{port}"].flow_mass > 0 for port in OUTLETS)


class TestThreePhaseFlash(UnitHarness):
    CHANGE = {"T": 345}

    def build(self):
        return drum(T=320, P="20 bar")

    def test_matches_thermo(self, solved):
        fs, result = solved
        flasher = three_phase_flasher(WELL.mixture(WELL.names).model)
        theirs = flasher.flash(T=320, P=20e5, zs=[flow / 100 for flow in FLOWS.values()])
        phases = sorted(zip(theirs.betas, theirs.phases, strict=True), key=lambda p: -p[1].V())
        for port, (share, phase) in zip(OUTLETS, phases, strict=True):
            flows = list(result[getattr(fs.unit, port)].flows.values())
            assert flows == pytest.approx([100 * share * x for x in phase.zs], rel=1e-5, abs=1e-9)
        assert not [note for note in result.warnings if note.startswith("unit")]


class TestAdiabaticThreePhaseFlash(UnitHarness):
    CHANGE = {"P": "3 bar"}

    def build(self):
        return drum(duty=0, P="5 bar")


class TestDecanter(UnitHarness):
    CHANGE = {"T": 340}

    def build(self):
        package = ts.PengRobinson(["benzene", "toluene", "water"], kij=0, volume_shift=False)
        return drum({"benzene": 4, "toluene": 1, "water": 5}, package, ts.Decanter, T=300)

    def test_water_sinks_although_the_cubic_makes_benzene_denser(self, solved):
        light, heavy = (solved[1][f"unit.{port}"] for port in OUTLETS[1:])
        assert light.density > heavy.density
        assert heavy.mole_fractions["water"] > 0.99


def test_seeded_water_oil_and_gas_match_thermo():
    rng, counts = np.random.default_rng(5), Counter()
    gases, oils = (
        ["hydrogen", "methane", "carbon dioxide"],
        ["butane", "hexane", "toluene", "decane"],
    )
    for _ in range(14):
        names = ["water", *rng.choice(gases, rng.integers(3), False), *rng.choice(oils, 2, False)]
        model = peng_robinson([str(name) for name in names], with_kij=rng.random() < 0.5)
        flasher = three_phase_flasher(model)
        for _ in range(8):
            z = rng.dirichlet(np.ones(len(names)))
            T, P = rng.uniform(280, 470), 10 ** rng.uniform(5, 7)
            parts = model.flash(z, T=T, P=P).phases
            assert sum(part.share * part.x for part in parts) == pytest.approx(z, abs=1e-10)
            theirs = flasher.flash(T=T, P=P, zs=z.tolist())
            ours = gibbs_energy(flasher, T, P, [(part.share, part.x) for part in parts])
            pairs = zip(theirs.betas, (phase.zs for phase in theirs.phases), strict=True)
            shares = sorted(part.share for part in parts)
            same = shares == pytest.approx(sorted(theirs.betas), abs=1e-5)
            assert same or ours < gibbs_energy(flasher, T, P, pairs)
            counts[len(parts) if same else "lower"] += 1
    assert counts[3] > 30 and counts[2] > 10 and counts["lower"] <= 3, counts


def test_phases_come_and_go_between_solves():
    fs = drum(T=320, P="20 bar")
    for T, P, water, expected in (
        (320, 20e5, 30, (True, True, True)),
        (320, 200e5, 30, (False, True, True)),
        (320, 200e5, 0.01, (False, True, False)),
        (600, 20e5, 30, (True, False, False)),
        (320, 20e5, 0, (True, True, False)),
        (420, 5e5, 5000, (True, False, True)),
        (320, 20e5, 30, (True, True, True)),
    ):
        fs.unit.specify(T=T, P=P)
        fs.inlet_feed.specify(flows=FLOWS | {"water": water})
        result = fs.solve()
        assert flowing(result) == expected
        assert_same_streams(result, drum(FLOWS | {"water": water}, T=T, P=P).solve(), rel=1e-7)


def test_duty_gives_back_the_temperature():
    for T in (290, 430):
        by_T = drum(T=T, P="20 bar").solve()
        assert_same_streams(drum(duty=by_T["unit"].duty, P="20 bar").solve(), by_T, rel=1e-7)


def test_a_binary_boils_at_its_heteroazeotrope_whatever_the_duty():
    package = ts.PengRobinson(["n-hexane", "water"], kij=0)
    fs = drum({"n-hexane": 1, "water": 1}, package, feed=(300, 101325), duty="14 kW")
    first = fs.solve()
    fs.unit.specify(duty="25 kW")
    second = fs.solve()
    assert flowing(first) == flowing(second) == (True, True, True)
    assert first["unit"].T == pytest.approx(second["unit"].T, abs=1e-6)
    flasher = three_phase_flasher(package.mixture(package.names).model)
    # This close to boiling, thermo's flash misses the two liquids, so compare its fugacities.
    fugacities = []
    for outlet, phase in (
        ("vap", flasher.gas),
        *((o, flasher.liquids[0]) for o in ("light", "heavy")),
    ):
        zs = list(first[f"unit.{outlet}_outlet"].mole_fractions.values())
        fugacities.append(phase.to(T=first["unit"].T, P=101325, zs=zs).fugacities())
    assert fugacities[1:] == [pytest.approx(fugacities[0], rel=1e-6)] * 2
    # At 63 degC, hexane takes 29.3 kJ/mol to boil and water 42.4, and the vapour is 80 % hexane.
    boiled = second["unit.vap_outlet"].flow_mol - first["unit.vap_outlet"].flow_mol
    assert boiled == pytest.approx(11 / (0.8 * 29.3 + 0.2 * 42.4), rel=0.02)


@pytest.mark.parametrize(
    ("package", "name", "liquid"),
    [(WELL, "n-hexane", "light"), (WELL, "water", "heavy"), (ts.Steam(), "water", "heavy")],
)
def test_a_pure_fluid_boils_as_in_a_flash(package, name, liquid):
    given = {"feed": (300, 1e5), "duty": "20 kW", "pressure_drop": 0}
    result = drum({name: 1}, package, **given).solve()
    plain = drum({name: 1}, package, ts.Flash, **given).solve()
    assert 0 < plain["unit.liq_outlet"].flow_mol < 1
    assert result[f"unit.{liquid}_outlet"].flow_mol == pytest.approx(
        plain["unit.liq_outlet"].flow_mol
    )


def test_recycles_of_both_liquids_leave_the_products_as_they_were():
    fs = ts.Flowsheet(WELL)
    fs.feed = ts.Feed(T=330, P="30 bar", flows=FLOWS)
    fs.mix, fs.unit = ts.Mixer(inlets=3), ts.ThreePhaseFlash(T=320, P="20 bar")
    fs.oil, fs.water = ts.Splitter(fraction_1=0.9), ts.Splitter(fraction_1=0.6)
    fs.connect(fs.feed.outlet, fs.mix.inlet_1)
    fs.connect(fs.mix.outlet, fs.unit.inlet)
    fs.connect(fs.unit.light_outlet, fs.oil.inlet)
    fs.connect(fs.unit.heavy_outlet, fs.water.inlet)
    fs.connect(fs.oil.outlet_1, fs.mix.inlet_2)
    fs.connect(fs.water.outlet_1, fs.mix.inlet_3)
    for T in (320, 460, 350):
        fs.unit.specify(T=T)
        result, once = fs.solve(), drum(T=T, P="20 bar").solve()
        for name, port in (("oil", "light"), ("water", "heavy")):
            expected = once[f"unit.{port}_outlet"].flows
            assert result[f"{name}.outlet_2"].flows == pytest.approx(expected, rel=1e-7, abs=1e-9)


def test_solids_sink_and_a_key_component_overrules_density():
    package = ts.PengRobinson(["n-hexane", "water", ts.Solid("sand", {"ash": 1}, cp=800)])
    flows = {"n-hexane": 1, "water": 1, "sand": "0.1 kg/s"}
    for heavy, sinks in ((None, "water"), ("n-hexane", "n-hexane")):
        bottom = drum(flows, package, ts.Decanter, heavy=heavy, T=300).solve()["unit.heavy_outlet"]
        assert bottom.mass_flows["sand"] == pytest.approx(0.1)
        assert bottom.mole_fractions[sinks] > 0.98


def test_a_dense_solvent_sinks_with_or_without_a_water_layer():
    package = ts.PengRobinson(["chloroform", "water"])
    for water in (1, 1e-4):
        result = drum({"chloroform": 1, "water": water}, package, ts.Decanter, T=300).solve()
        assert result["unit.heavy_outlet"].flows["chloroform"] > 0.99
    assert "unit: only one liquid forms, and all of it leaves by heavy_outlet." in result.warnings


def test_an_adiabatic_decanter_keeps_the_temperature():
    result = drum({"n-hexane": 1, "water": 1}, unit=ts.Decanter, duty=0).solve()
    assert result["unit"].T == pytest.approx(330, abs=1e-7)
    assert not result.warnings


def test_refusals():
    with pytest.raises(ts.InfeasibleError, match=r"unit: .* vapour .*ThreePhaseFlash"):
        drum(unit=ts.Decanter, T=330).solve()
    with pytest.raises(ts.InputError, match=r"heavy: .*'watr'.*water"):
        drum(T=300, heavy="watr")
