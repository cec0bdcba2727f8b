"""The choice of package, warnings about it, and flowsheets that use more than one."""

import copy
import pickle
import re
from functools import partial
from itertools import combinations, permutations

import pytest

import tearstream as ts


def warnings_at(package, T, P):
    fs = ts.Flowsheet(package)
    fs.feed = ts.Feed(T=T, P=P, flows=dict.fromkeys(package.names, 1.0))
    fs.drum = ts.Flash(T=T + 1, P=P)
    fs.connect(fs.feed.outlet, fs.drum.inlet)
    return [note for note in fs.solve().warnings if note.startswith(type(package).__name__)]


@pytest.mark.parametrize(
    ("kind", "names", "T", "bar", "cause", "fix"),
    [
        (ts.PengRobinson, ["ethanol", "water"], 350, 1, "more accurate", "ts.NRTL"),
        (partial(ts.SRK, kij=0), ["ethanol", "hexane"], 300, 1, "no kij", "ts.NRTL"),
        (partial(ts.SRK, kij=0), ["CO2", "water"], 300, 20, "many times", "choose_package"),
        (ts.Ideal, ["ethanol", "water"], 350, 1, "Raoult's law is poor", "ts.NRTL"),
        (ts.Ideal, ["ethane", "propane"], 350, 25, "poor at 25 bar", "ts.PengRobinson"),
        (ts.Ideal, ["CO2", "water"], 290, 1, "CO2 in water", "henry="),
        (ts.NRTL, ["H2", "water"], 300, 50, "poor at 50 bar", "ts.PengRobinson"),
        (ts.UNIFAC, ["N2", "aniline"], 300, 1, "N2 in aniline", "henry="),
        (ts.NRTL, ["aniline", "2-heptanone"], 300, 1, "estimated by UNIFAC", "parameters="),
        (ts.NRTL, ["cumene", "water"], 300, 1, "from other hydrocarbons", "parameters="),
        (ts.NRTL, ["ammonia", "decane"], 220, 1, "taken as ideal", "parameters="),
        (ts.NRTL, ["TEG", "decane"], 300, 1, "not fitted to solubilities", "parameters="),
        (ts.NRTL, ["methanol", "toluene", "N2"], 275, 1, "extrapolated", "parameters="),
        (ts.Ideal, ["acetic acid", "N2"], 350, 1, "dimers", "ts.choose_package"),
        (ts.NRTL, ["HCl", "water"], 300, 1, "forms ions", "ts.ComponentSeparator"),
        (ts.SRK, ["MEA", "CO2", "water"], 313, 2, "MEA with CO2 forms ions", "from data"),
        (ts.NRTL, ["ammonia", "H2S", "water"], 313, 2, "forms ions", "from data"),
    ],
)
def test_a_poor_choice_gets_one_warning_with_its_fix(kind, names, T, bar, cause, fix):
    (warning,) = warnings_at(kind(names), T, bar * 1e5)
    assert cause in warning
    assert fix in warning


@pytest.mark.parametrize(
    ("kind", "names", "options", "T", "bar"),
    [
        (ts.PengRobinson, ["methane", "hexane", "water"], {}, 300, 50),
        (ts.PengRobinson, ["ethanol", "water"], {}, 500, 1),
        (ts.PengRobinson, ["ethanol", "water"], {"kij": -0.09}, 350, 1),
        (ts.Ideal, ["benzene", "toluene"], {}, 368, 1),
        (ts.Ideal, ["methane", "water", "H2"], {}, 1100, 25),
        (ts.NRTL, ["ethanol", "water"], {}, 354, 1),
        (ts.NRTL, ["ethanol", "water"], {}, 300, 80),
        (ts.NRTL, ["acetone", "water"], {}, 336, 1),
        (ts.NRTL, ["N2", "ethanol"], {"henry": {("N2", "ethanol"): "2800 bar"}}, 300, 1),
        (ts.NRTL, ["toluene", "water"], {}, 300, 1),
        (ts.NRTL, ["acetic acid", "water"], {}, 378, 1),
        (ts.NRTL, ["H2", "water"], {"vapor": "SRK"}, 300, 30),
        (ts.PengRobinson, ["ammonia", "CO2", "water"], {}, 600, 1),
    ],
)
def test_a_sound_choice_gets_none(kind, names, options, T, bar):
    assert not warnings_at(kind(names, **options), T, bar * 1e5)


WOOD = ts.Solid("wood", {"C": 49.4, "H": 6.2, "O": 43.5, "ash": 0.9}, cp="1.5 kJ/kg/K")


@pytest.mark.parametrize(
    ("components", "P_max", "kind"),
    [
        (["H2"], "700 bar", ts.ReferenceFluid),
        (["H2O"], None, ts.ReferenceFluid),
        ([ts.Component("propane", omega=0.2)], None, ts.PengRobinson),
        (["acetic acid"], None, ts.NRTL),
        (["methane", "propane", "decane"], None, ts.PengRobinson),
        (["benzene", "toluene"], "2 bar", ts.NRTL),
        (["benzene", "toluene"], "20 bar", ts.PengRobinson),
        (
            ["hexane", ts.PseudoComponent("cut", Tb=450, specific_gravity=0.78)],
            1e5,
            ts.PengRobinson,
        ),
        (["water", "hexane"], None, ts.NRTL),
        (["water", "cumene", "methane"], "2 bar", ts.PengRobinson),
        (["water", "TEG", "methane"], "70 bar", ts.CPA),
        (["water", "ethanol", "CO2"], None, ts.NRTL),
        (["water", "ethanol", "CO2"], "60 bar", ts.PengRobinson),
        (["water", "methanol", "H2", "CO"], None, ts.PengRobinson),
        (["water", "acetic acid"], "20 bar", ts.NRTL),
        (["R32", "R134a"], None, ts.PengRobinson),
        (["water", WOOD], None, ts.NRTL),
        (["water", ts.Component("N2", condensable=False)], None, ts.NRTL),
    ],
)
def test_the_choice_of_package(components, P_max, kind):
    package = ts.choose_package(components, P_max)
    assert isinstance(package, kind)
    assert package.names == tuple(getattr(c, "name", c) for c in components)
    assert package.why.startswith(f"{kind.__name__}: ")
    for first, second in combinations(
        [fluid.name for fluid in package.fluids if fluid.condensable], 2
    ):
        assert f"{first} + {second}: " in package.why or f"{second} + {first}: " in package.why


def test_why_gives_papers_and_errors_and_survives_a_copy():
    package = ts.choose_package(["ethanol", "water", "cumene", "N2"])
    assert re.search(
        r"ethanol \+ water: fitted to \d+ points from .* % in bubble .*10\.10", package.why
    )
    assert "water + cumene: estimated from other hydrocarbons" in package.why
    assert "N2 + cumene: no Henry's constant" in package.why
    assert pickle.loads(pickle.dumps(package)).why == copy.deepcopy(package).why == package.why


def test_the_choice_warns_of_ions():
    with pytest.warns(ts.InputWarning, match="MDEA with H2S forms ions"):
        assert "forms ions" in ts.choose_package(["water", "MDEA", "H2S"], "2 bar").why


@pytest.mark.parametrize(
    ("components", "P_max", "cause"),
    [
        ([WOOD], None, "needs a fluid"),
        (["water"], "5 K", "P_max"),
        ("water", None, "choose_package"),
    ],
)
def test_a_choice_that_cannot_be_made(components, P_max, cause):
    with pytest.raises(ts.InputError, match=cause):
        ts.choose_package(components, P_max)


def two_sections(first, second):
    """Each drum is in its own package, and the second one's liquid returns to the first."""
    fs = ts.Flowsheet(first)
    fs.feed = ts.Feed(T=400, P=5e5, flows={"CO2": 3, "methanol": 4, "water": 5})
    fs.mix, fs.drum = ts.Mixer(inlets=2), ts.Flash(T=320, P=5e5)
    area = fs.area = ts.Flowsheet(second)
    area.drum, area.pump = ts.Flash(P=1e5, duty=1.5e5), ts.Pump(P=5e5)
    area.split = ts.Splitter(fractions=[0.5, 0.5])
    fs.connect(fs.feed.outlet, fs.mix.inlet_1)
    fs.connect(fs.mix.outlet, fs.drum.inlet)
    fs.connect(fs.drum.liq_outlet, area.drum.inlet)
    fs.connect(area.drum.liq_outlet, area.split.inlet)
    fs.connect(area.split.outlet_1, area.pump.inlet)
    fs.connect(area.pump.outlet, fs.mix.inlet_2)
    return fs


@pytest.mark.parametrize(
    ("first", "second"),
    [*permutations([ts.PengRobinson, ts.NRTL]), (ts.SRK, ts.UNIFAC), (ts.Ideal, ts.SRK)],
)
def test_a_recycle_through_two_packages_conserves_energy(first, second):
    other = second(["water", "N2", "methanol", "CO2"])
    fs = two_sections(first(["CO2", "methanol", "water"]), other)
    for duty in (1.5e5, 2e5):
        fs.area.drum.specify(duty=duty)
        result = fs.solve()
        ports = fs.drum.vap_outlet, fs.area.drum.vap_outlet, fs.area.split.outlet_2
        gain = sum(result[port].flow_enth for port in ports) - result[fs.feed.outlet].flow_enth
        added = result[fs.drum].duty + duty + result[fs.area.pump].power
        assert gain == pytest.approx(added, abs=0.01)
        entering = result[fs.drum.liq_outlet]
        h = (entering.flow_enth + duty) / entering.flow_mol
        expected = other.flash(P=1e5, h=h, z=entering.mole_fractions)
        assert result[fs.area.drum.vap_outlet].T == pytest.approx(expected.T)


@pytest.mark.parametrize(("T", "is_warned"), [(320, True), (450, False)])
def test_a_jump_in_temperature_between_packages_is_reported(T, is_warned):
    fs = ts.Flowsheet(ts.NRTL(["ethanol", "water"]))
    fs.feed = ts.Feed(T=T, P=1e5, flows={"water": 1}, property_package=ts.SRK(["water"], 0))
    fs.heater = ts.Heater(T=T)
    fs.connect(fs.feed.outlet, fs.heater.inlet)
    assert any("package changes" in note for note in fs.solve().warnings) == is_warned


def test_steam_mixes_into_an_activity_model():
    fs = ts.Flowsheet(ts.NRTL(["ethanol", "water"]))
    fs.steam = ts.Feed(T=420, P=2e5, flows={"water": 1}, property_package=ts.Steam())
    fs.wine = ts.Feed(T=300, P=2e5, flows={"ethanol": 1, "water": 19})
    fs.mix = ts.Mixer(inlets=2)
    fs.connect(fs.steam.outlet, fs.mix.inlet_1)
    fs.connect(fs.wine.outlet, fs.mix.inlet_2)
    # By hand: 47.7 kJ from the steam warms 21 mol at about 78 J/mol/K.
    assert fs.solve()[fs.mix.outlet].T == pytest.approx(300 + 47_700 / 21 / 78, abs=2)
