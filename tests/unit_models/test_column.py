import numpy as np
import pytest
from support.column_audit import audit
from support.random_flowsheets import build_with_columns, respecify
from support.reference_packages import benzene_toluene_package
from support.unit_harness import UnitHarness, around, assert_same_streams

import tearstream as ts

PARAFFINS = {"n-pentane": 3, "n-hexane": 4, "n-heptane": 3}


def paraffin_column(**options):
    column = ts.Column(**{"stages": 7, "feed_stages": 4, "P": "2 bar"} | options)
    feed = ts.Feed(vapor_fraction=0.2, P="2.5 bar", flows=PARAFFINS)
    return around(column, ts.PengRobinson(list(PARAFFINS), kij=0.005), inlet=feed)


class TestBenzeneToluene(UnitHarness):
    """IDAES's tray column case, against its balances solved exactly by other code."""

    CHANGE = {"reflux_ratio": 2.0}

    def build(self):
        column = ts.Column(stages=12, feed_stages=6, P="1 atm", reflux_ratio=1.4, boilup_ratio=1.3)
        feed = ts.Feed(T=368, P="1 atm", flows={"benzene": 20, "toluene": 20})
        return around(column, benzene_toluene_package(), inlet=feed)

    def test_reference_values(self, solved):
        fs, result = solved
        column = result[fs.unit]
        T = [355.611, 358.551, 361.648, 364.307, 366.233, 367.467]
        T += [367.845, 368.511, 369.642, 371.44, 374.023, 377.259]
        x = [0.88961, 0.7594, 0.6346, 0.53637, 0.46991, 0.42925]
        x += [0.41708, 0.39593, 0.36093, 0.30756, 0.23527, 0.15149]
        assert result[fs.unit.distillate].flow_mol == pytest.approx(18.8863, rel=1e-5)
        assert list(column.T.values()) == pytest.approx(T, abs=1e-3)
        assert [stage["benzene"] for stage in column.x.values()] == pytest.approx(x, rel=1e-4)
        duties = column.condenser_duty, column.reboiler_duty
        assert duties == pytest.approx((-1437371, 930225), rel=1e-5)
        assert (column.condenser_T, column.reboiler_T) == (column.T[1], column.T[12])


class TestTwoFeedsAndSideDraws(UnitHarness):
    CHANGE = {"bottoms_recovery": {"n-heptane": 0.6}, "liquid_draw_2_fraction": 0.15}

    def build(self):
        column = ts.Column(
            stages=6,
            feed_stages=[3, 4],
            condenser="partial",
            liquid_draws=[2],
            vapor_draws=[5],
            P="2 bar",
            pressure_drop="0.2 bar",
            condenser_pressure_drop="0.1 bar",
            reflux_ratio=4,
            bottoms_recovery={"n-heptane": 0.7},
            liquid_draw_2_fraction=0.1,
            vapor_draw_5_fraction=0.05,
        )
        return around(
            column,
            ts.PengRobinson(list(PARAFFINS), kij=0.005),
            inlet_1=ts.Feed(T=330, P="3 bar", flows=PARAFFINS),
            inlet_2=ts.Feed(T=420, P="3 bar", flows={"n-hexane": 1, "n-heptane": 1}),
        )

    def test_stages_by_thermo(self, solved):
        audit(*solved)
        pressure = solved[1]["unit"].pressure
        assert [pressure[n] for n in (1, 2, 4, 6)] == pytest.approx([2e5, 2.1e5, 2.2e5, 2.3e5])


class TestAbsorber(UnitHarness):
    """So dilute that the flows, the temperature and K are constant, as Kremser assumes."""

    CHANGE = {"P": "4 bar"}

    def build(self):
        def liquid(name, vapor_pressure):
            return ts.Component(name, vapor_pressure=lambda T: vapor_pressure * (T / 300) ** 10)

        gas = ts.Component("nitrogen", condensable=False)
        return around(
            ts.Column(stages=5, feed_stages=[1, 5], condenser=None, reboiler=False, P="5 bar"),
            ts.Ideal([gas, liquid("n-pentane", 2e5), liquid("n-decane", 0.01)]),
            inlet_1=ts.Feed(T=300, P="5 bar", flows={"n-decane": 5}),
            inlet_2=ts.Feed(T=300, P="5 bar", flows={"nitrogen": 10, "n-pentane": 1e-5}),
        )

    def test_kremser(self, solved):
        fs, result = solved
        factor = 5 / (2e5 / 5e5 * 10)
        escaping = (factor - 1) / (factor**6 - 1)
        assert result[fs.unit.distillate].flows["n-pentane"] / 1e-5 == pytest.approx(escaping, 1e-4)


def test_each_kind_of_specification_leads_to_the_same_column():
    fs = paraffin_column(reflux_ratio=2, boilup_ratio=1.5)
    base = fs.solve()
    column, top, bottom = base["unit"], base["unit.distillate"], base["unit.bottoms"]
    names = ["condenser_duty", "reboiler_T", "bottoms_flow_mol", "distillate_flow_mass"]
    choices = {name: column.values[name] for name in names} | {
        "distillate_purity": {"n-pentane": top.mole_fractions["n-pentane"]},
        "bottoms_mass_purity": {"n-heptane": bottom.mass_fractions["n-heptane"]},
        "bottoms_recovery": {"n-hexane": bottom.flows["n-hexane"] / 4},
    }
    for name, value in choices.items():
        assert_same_streams(paraffin_column(reflux_ratio=2, **{name: value}).solve(), base, 1e-7)


def test_wide_boiling_feed_with_dissolved_gas_and_two_distillates():
    flows = {"hydrogen": 0.5, "methane": 1, "carbon dioxide": 0.5, "n-butane": 3, "n-hexane": 10}
    flows |= {"toluene": 10, "n-decane": 10, "n-hexadecane": 10}
    column = ts.Column(
        stages=12,
        feed_stages=6,
        condenser="partial",
        liquid_draws=[1],
        P="1.5 bar",
        condenser_T=315,
        bottoms_recovery={"n-decane": 0.99},
        liquid_draw_1_fraction=0.4,
        stage_duties={9: "50 kW"},
    )
    fs = around(
        column, ts.PengRobinson(list(flows), kij=0.005), inlet=ts.Feed(T=400, P=8e5, flows=flows)
    )
    audit(fs, fs.solve())


def test_extractive_column_makes_no_matter():
    names = ["methylcyclohexane", "toluene", "phenol"]
    column = ts.Column(
        stages=22,
        feed_stages=[7, 14],
        P="16 psi",
        pressure_drop="4.2 psi",
        reflux_ratio=8,
        distillate_flow_mol="200 kmol/h",
    )
    fs = around(
        column,
        ts.UNIFAC(names),
        inlet_1=ts.Feed(T=378, P=1.5e5, flows={"phenol": "1200 kmol/h"}),
        inlet_2=ts.Feed(T=378, P=1.5e5, flows=dict.fromkeys(names[:2], "200 kmol/h")),
    )
    result = fs.solve()
    top, bottom = (
        np.array([result[port].flows[name] * 3.6 for name in names])
        for port in (column.distillate, column.bottoms)
    )
    assert top + bottom == pytest.approx([200, 200, 1200], rel=1e-10)
    assert min(*top, *bottom) > 0
    assert top.argmax() == 0


def test_a_design_specification_varies_the_reflux():
    fs = paraffin_column(reflux_ratio=2, distillate_flow_mol=3)
    fs.spec = ts.DesignSpec(fs.unit.x[1, "n-pentane"], 0.88, vary=fs.unit.reflux_ratio)
    result = fs.solve()
    assert result["unit.distillate"].mole_fractions["n-pentane"] == pytest.approx(0.88)


@pytest.mark.parametrize("seed", [3, 34, 40])
def test_random_flowsheets_with_recycles(seed):
    fs = build_with_columns(seed)
    audit(fs, result := fs.solve())
    if seed % 2:
        fs = respecify(seed, result)
        audit(fs, fs.solve())


@pytest.mark.parametrize("seed", [9038, 9130])
def test_a_duty_that_would_boil_an_empty_loop_dry(seed):
    by_ratio = build_with_columns(seed).solve()
    duty = by_ratio["stripper"].values["reboiler_duty"]
    fs = build_with_columns(seed)
    fs.stripper.specify(boilup_ratio=None, reboiler_duty=duty)
    audit(fs, result := fs.solve())
    # One duty can have two steady states, so the one that was found is solved again by its ratio.
    again = build_with_columns(seed)
    again.stripper.specify(boilup_ratio=result["stripper"].boilup_ratio)
    by_ratio = again.solve()
    assert by_ratio["stripper"].reboiler_duty == pytest.approx(duty, rel=1e-7)
    oil = by_ratio["stripper.bottoms"].flow_mol
    assert result["stripper.bottoms"].flow_mol == pytest.approx(oil, rel=1e-7)


def test_a_duty_that_would_boil_a_full_loop_dry_is_refused():
    fs = build_with_columns(9038)
    fs.stripper.specify(boilup_ratio=None, reboiler_duty="1 MW")
    with pytest.raises(ts.InfeasibleError, match="stripper: reboiler_duty = 1000 kW cannot be"):
        fs.solve()


def test_the_audit_sees_a_wrong_temperature():
    fs = paraffin_column(reflux_ratio=2, boilup_ratio=1.5)
    result = fs.solve()
    result._values[result._layout.position[id(fs.unit.T[3])]] += 0.01
    with pytest.raises(AssertionError):
        audit(fs, result)


SHARP = {"distillate_recovery": {"n-pentane": 0.9999}, "bottoms_recovery": {"n-hexane": 0.9999}}


@pytest.mark.parametrize(
    ("specifications", "cause"),
    [
        ({"reflux_ratio": 2, "distillate_flow_mol": 11}, "leaves nothing of the feed"),
        (SHARP, "total reflux"),
        ({"distillate_flow_mol": 5, "distillate_purity": {"n-pentane": 0.9}}, "does not balance"),
        ({"reflux_ratio": 0.2, "distillate_purity": {"n-pentane": 0.99}}, "below the minimum"),
        ({"reflux_ratio": 0.2, "distillate_flow_mol": 1}, "runs out of vapour"),
    ],
)
def test_infeasible_specifications_are_explained(specifications, cause):
    with pytest.raises(ts.InfeasibleError, match=f"unit: .*{cause}"):
        paraffin_column(**specifications).solve()


def test_no_purity_beyond_an_azeotrope():
    column = ts.Column(
        stages=25, feed_stages=20, P="1 atm", reflux_ratio=5, distillate_purity={"ethanol": 0.95}
    )
    feed = ts.Feed(T=350, P="1 atm", flows={"ethanol": 1, "water": 4})
    with pytest.raises(ts.InfeasibleError, match="azeotrope"):
        around(column, ts.NRTL(["ethanol", "water"]), inlet=feed).solve()


def test_a_specified_component_must_be_fed():
    fs = paraffin_column(reflux_ratio=2, distillate_recovery={"n-pentane": 0.9})
    fs.inlet_feed.specify(flows=PARAFFINS | {"n-pentane": 0})
    with pytest.raises(ts.InfeasibleError, match="names n-pentane, but the feed has none"):
        fs.solve()


def test_solves_again_after_an_infeasible_change():
    fs = paraffin_column(reflux_ratio=2, distillate_flow_mol=3)
    before = fs.solve()
    fs.unit.specify(distillate_flow_mol=12)
    with pytest.raises(ts.InfeasibleError):
        fs.solve()
    fs.unit.specify(distillate_flow_mol=3)
    assert_same_streams(fs.solve(), before)


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"feed_stages": 8}, "feed_stages has stage 8"),
        ({"condenser": "half"}, "condenser cannot be"),
        ({"condenser": None}, "no feed to stage 1"),
        ({"liquid_draws": [3, 3]}, "twice"),
        ({"stage_duties": {1: "5 kW"}}, "stage_duties"),
        ({"distillate_purity": 0.9}, "Write it like"),
        ({"reflux_ratio": 2, "distillate_purity": {"n-pentane": 1}}, "100 %"),
        ({"distillate_flow_mol": 3, "bottoms_flow_mol": 7}, "each sets the other"),
        ({"reflux_ratio": 2} | SHARP, "extra specification"),
    ],
)
def test_bad_input(options, fault):
    with pytest.raises((ts.InputError, ts.SpecificationError), match=fault):
        paraffin_column(**options).solve()
