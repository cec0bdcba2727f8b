"""The IDAES packages: IDAES's own harness, and their Pyomo equations against other libraries."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st
from idaes.core import FlowsheetBlock
from idaes.core.util.model_statistics import degrees_of_freedom, large_residuals_set
from idaes.models.properties.tests import test_harness
from pyomo.environ import ConcreteModel, value
from thermo import PRMIX, SRKMIX

import tearstream as ts

NAMES = ["hydrogen", "carbon dioxide", "methane", "n-butane", "toluene"]
PR = ts.PengRobinson(NAMES)
STEAM = ts.Steam()


class TestPengRobinson(test_harness.PropertyTestHarness):
    def configure(self):
        self.prop_pack, self.param_args = ts.PengRobinson, {"components": NAMES}


class TestSRK(test_harness.PropertyTestHarness):
    def configure(self):
        self.prop_pack, self.param_args = ts.SRK, {"components": NAMES}


class TestIdeal(test_harness.PropertyTestHarness):
    def configure(self):
        self.prop_pack, self.param_args = ts.Ideal, {"components": NAMES}


class TestNRTL(test_harness.PropertyTestHarness):
    def configure(self):
        self.prop_pack, self.param_args = ts.NRTL, {"components": ["CO2", "ethanol", "water"]}


class TestUNIFAC(test_harness.PropertyTestHarness):
    def configure(self):
        self.prop_pack, self.param_args = ts.UNIFAC, {"components": ["CO2", "ethanol", "water"]}


class TestSteam(test_harness.PropertyTestHarness):
    def configure(self):
        self.prop_pack = ts.Steam


def state_at(model, package, T, P, z):
    model.states = package.build_state_block([0], defined_state=True)
    state = model.states[0]
    state.temperature.fix(T)
    state.pressure.fix(P)
    for name, fraction in zip(package.names, z, strict=True):
        state.flow_mol_comp[name].fix(fraction)
    model.states.initialize()
    assert degrees_of_freedom(model) == 0
    assert not large_residuals_set(model, 1e-6)
    return state


@pytest.mark.parametrize(  # thermo's kij cannot vary with temperature
    ("package", "peer"),
    [(ts.PengRobinson(NAMES, PR.kij), PRMIX), (ts.SRK(NAMES, PR.kij), SRKMIX)],
)
@settings(max_examples=15)
@given(
    T=st.floats(220, 1500),
    P=st.floats(1e4, 1.5e7),
    amounts=st.lists(st.floats(0.01, 1), min_size=5, max_size=5),
)
def test_pyomo_equations_agree_with_thermo(package, peer, T, P, amounts):
    model = ConcreteModel()  # held here, for a state refers to its model only weakly
    state = state_at(model, package, T, P, np.array(amounts) / sum(amounts))
    constants = {f"{n}s": [getattr(c, n) for c in PR.components] for n in ("Tc", "Pc", "omega")}
    for phase, roots in (("Liq", "lg"), ("Vap", "gl")):
        x = [value(state.mole_frac_phase_comp[phase, name]) for name in NAMES]
        eos = peer(T=T, P=P, zs=x, kijs=package.kij.tolist(), **constants)
        root = min(
            (r for r in roots if hasattr(eos, f"V_{r}")), key=lambda r: getattr(eos, f"G_dep_{r}")
        )
        pairs = list(zip(x, PR.components, strict=True))
        h = sum(x_i * c.enthalpy(T) for x_i, c in pairs) + getattr(eos, f"H_dep_{root}")
        s = sum(x_i * (c.entropy(T) - 8.314462618 * np.log(x_i * P / 101325)) for x_i, c in pairs)
        fugacities = [value(state.fug_phase_comp[phase, name]) for name in NAMES]
        shifts = np.array(list(package.volume_shifts.values()))
        expected = getattr(eos, f"fugacities_{root}") * np.exp(-shifts * P / (8.314462618 * T))
        assert fugacities == pytest.approx(expected, rel=1e-7)
        volume = getattr(eos, f"V_{root}") - shifts @ x
        assert value(state.dens_mol_phase[phase]) == pytest.approx(1 / volume)
        assert value(state.enth_mol_phase[phase]) == pytest.approx(h - P * shifts @ x, abs=1e-3)
        assert value(state.entr_mol_phase[phase]) == pytest.approx(
            s + getattr(eos, f"S_dep_{root}")
        )


@settings(max_examples=60)
@given(T=st.floats(274, 1200), P=st.floats(1e3, 5e7))
def test_steam_agrees_with_coolprop_and_inverts(T, P):
    row = STEAM.table(T=T, P=P)
    expected = [PropsSI(name, "T", T, "P", P, "Water") for name in "HSD"]
    assert [row.h, row.s, row.density] == pytest.approx(expected, rel=1e-7, abs=1e-4)
    assert STEAM.table(P=P, h=row.h).T == pytest.approx(T, abs=1e-6)
    assert STEAM.table(P=P, s=row.s).T == pytest.approx(T, abs=1e-6)


def test_steam_counts_from_the_elements():
    # CODATA's key values for liquid water at 298.15 K.
    liquid = STEAM.flash(T=298.15, P=1e5)
    assert liquid.h == pytest.approx(-285_830, abs=40)
    assert liquid.s == pytest.approx(69.95, abs=0.15)


@pytest.mark.parametrize(
    "conditions", [{"T": 200, "P": 1e5}, {"P": "300 bar", "vapor_fraction": 1}]
)
def test_steam_refuses_what_is_beyond_its_tables(conditions):
    with pytest.raises(ts.InfeasibleError):
        STEAM.table(**conditions)


def test_kij_is_stored_overridden_or_off():
    assert PR.kij[1, 2] > 0.05
    assert not ts.PengRobinson(NAMES, kij=0).kij.any()
    changed = ts.PengRobinson(NAMES, kij={("toluene", "hydrogen"): 0.3}).kij
    assert (changed[0, 4], changed[4, 0], changed[1, 2]) == (0.3, 0.3, PR.kij[1, 2])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"z": [0.5, 0.5], "T": 300, "P": 1e5}, "Give 5 mole fractions"),
        ({"z": [0.3] * 5, "T": 300, "P": 1e5}, "sum to 1.5"),
        ({"z": {"methan": 1}, "T": 300, "P": 1e5}, "Did you mean 'methane'"),
        ({"z": [0.2] * 5, "T": 300}, "Give T and P"),
    ],
)
def test_flash_refuses_bad_input(arguments, message):
    with pytest.raises(ts.InputError, match=message):
        PR.flash(**arguments)


def test_a_unit_works_in_a_plain_idaes_flowsheet():
    model = ConcreteModel()
    model.fs = FlowsheetBlock(dynamic=False)
    drum = model.fs.drum = ts.Flash(property_package=PR, T=300, P=2e6)
    drum.inlet.flow_mol_comp.fix(0.2)
    drum.inlet.pressure.fix(2e6)
    drum.inlet.enth_mol.fix(PR.flash(T=350, P=2e6, z=[0.2] * 5).h)
    drum.initialize()
    assert degrees_of_freedom(model) == 0
    expected = PR.flash(T=300, P=2e6, z=[0.2] * 5).vapor_fraction
    assert value(drum.vap_outlet.stream.flow_mol) == pytest.approx(expected)
