"""Names that mislead, and tabulated constants that are wrong."""

import json
import math

import pytest

import tearstream as ts
from tearstream.properties.components import databank
from tearstream.properties.components.liquid_sources import liquid_density, screened_liquid
from tearstream.properties.components.vetting import Constants, check_entropy


def solved(package, **feed):
    fs = ts.Flowsheet(package)
    fs.feed = ts.Feed(**{"T": 300.0, "P": 1e5, "flows": dict.fromkeys(package.names, 1.0)} | feed)
    fs.heater = ts.Heater(duty=0.0)
    fs.connect(fs.feed.outlet, fs.heater.inlet)
    return fs.solve()


@pytest.mark.parametrize(
    ("typed", "meant"),
    {
        "R50": "methane",
        "R718": "water",
        "R601": "pentane",
        "R717": "ammonia",
        "R744": "CO2",
        "R22": "chlorodifluoromethane",
        "r-600a": "isobutane",
        "HFC-32": "difluoromethane",
        "R13B1": "bromotrifluoromethane",
        "R 1270": "propene",
        "Freon 12": "75-71-8",
        "R1140": "vinyl chloride",
        "RE170": "dimethyl ether",
        "sulphur dioxide": "SO2",
    }.items(),
)
def test_a_number_or_spelling_finds_its_compound(typed, meant):
    assert ts.Component(typed).cas == ts.Component(meant).cas


@pytest.mark.parametrize(
    ("names", "reason"),
    [
        (["sulphur", "sulfur", "brimstone", "S", "7704-34-9"], "'S8'.*'S2'"),
        (["phosphorus", "7723-14-0"], "'P4'"),
        (["arsenic", "selenium", "7440-44-0"], "several forms"),
        (["polyethylene", "polystyrene", "poly(vinyl chloride)", "PEG 400"], "polymer"),
        (["petroleum ether", "crude oil", "diesel", "heavy naphtha", "C7+"], "PseudoComponent"),
        (["sour gas", "coke oven gas", "olive oil", "hexanes", "mixed xylenes"], "mixture"),
        (["formalin", "vinegar", "aqueous ammonia", "50% ethanol"], "solution"),
        (["dowtherm a", "Therminol VP-1"], "diphenyl ether"),
        (["R410A", "R-502"], "blend"),
        (["R999", "R134z"], "refrigerant"),
        (["brine", "Na+", "calcium carbonate", "ammonium sulfate"], "no electrolyte model"),
    ],
)
def test_what_is_not_one_molecule_is_refused_with_the_reason(names, reason):
    for name in names:
        with pytest.raises(ts.InputError, match=reason):
            ts.Component(name)


def test_a_result_warns_of_a_loose_name():
    warning = "taken to be pure 1,4-dichlorobenzene (C6H4Cl2, CAS 106-46-7)"
    assert any(warning in line for line in solved(ts.Ideal(["dichlorobenzene"])).warnings)


@pytest.mark.parametrize("name", ["NaOH", "sodium chloride", "KCl"])
def test_a_salt_or_strong_base_warns_at_once(name):
    with pytest.warns(ts.InputWarning, match="no electrolyte model"):
        ts.Ideal(["water", name])


def test_a_volatile_chloride_is_no_salt():
    assert databank.look_up("titanium tetrachloride")["cautions"] == []


def test_a_report_identifies_each_component(tmp_path):
    result = solved(ts.PengRobinson(["R290", "butane"]))
    assert result.warnings == []
    ts.write_report(result, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "C3H8" in page and "74-98-6" in page


def test_the_claus_reaction_makes_sulfur():
    fs = ts.Flowsheet(ts.Ideal(["H2S", "SO2", "S8", "water"]))
    fs.feed = ts.Feed(T="250 degC", P="1.2 bar", flows={"H2S": 2, "SO2": 1})
    fs.reactor = ts.GibbsReactor(T="250 degC")
    fs.connect(fs.feed.outlet, fs.reactor.inlet)
    assert fs.solve()[fs.reactor.outlet].flows["H2S"] < 0.2


@pytest.mark.parametrize(
    ("name", "constant", "value", "within"),
    [
        ("methylcyclopentane", "Tc", 532.7, 0.1),
        ("phenanthrene", "Tc", 869.0, 0.5),
        ("1-undecanol", "Hf", -418e3, 1e3),
        ("2-propylnaphthalene", "Hf", 74e3, 1e3),
        ("phenylacetylene", "Hf", 320e3, 15e3),  # 85 kJ/mol in the first source
        ("TEG", "Tb", 560.0, 3.0),  # two sources share 540 K
        ("CO2", "Tb", 194.7, 0.1),  # it sublimes
        ("CO2", "Tm", 216.59, 0.01),
        ("sulfolane", "Tm", 301.0, 1.0),
        ("S8", "Hf", 100.4e3, 1e3),
        ("white phosphorus", "Tb", 553.6, 1.0),
    ],
)
def test_constants_are_the_accepted_ones(name, constant, value, within):
    assert getattr(ts.Component(name), constant) == pytest.approx(value, abs=within)


@pytest.mark.parametrize(
    ("name", "Tb"),
    [("methylcyclopentane", 345.0), ("MDEA", 520.0), ("furfural", 434.8), ("sulfolane", 559.0)],
)
def test_the_textbook_cubic_boils_a_compound_at_its_boiling_point(name, Tb):
    from thermo.eos import PR

    c = ts.Component(name)
    boils = PR(Tc=c.Tc, Pc=c.Pc, omega=c.omega, T=Tb, P=101325).Tsat(101325)
    assert boils == pytest.approx(Tb, abs=3.0)


def test_entropies_are_moved_from_one_bar_to_one_atmosphere():
    at_one_bar = 191.609  # nitrogen, in the JANAF tables
    expected = at_one_bar - 8.314462 * math.log(1.01325)
    assert ts.Component("nitrogen").S0 == pytest.approx(expected, abs=0.02)


def test_what_nothing_bears_out_is_flagged():
    assert "Hf" in ts.Component("598-61-8").estimated  # two sources, 32 kJ/mol apart
    assert "Tb" in ts.Component("629-41-4").estimated  # 1,8-octanediol, boiled under a vacuum
    assert ts.Component("629-41-4").Tb > 520
    for S0, flags in ((388.7, set()), (38.87, {"S0"})):
        hexane = Constants({"S0": S0})
        check_entropy(hexane, 0.08618, 20, 142.6)
        assert hexane.estimated == flags


def test_liquid_correlations_are_screened_and_filled_in():
    water = databank.look_up("water")
    assert set(screened_liquid(water, 0.018015)) == {"vapor_pressure", "density"}
    assert "vapor_pressure" not in screened_liquid(water | {"Tb": 390.0}, 0.018015)
    amine = ts.Component("MDEA")
    curve = databank.liquid_record(amine.cas)["density"]
    assert liquid_density(curve, 313.15, amine.molar_mass) == pytest.approx(1025, rel=0.015)


def test_the_cache_of_an_earlier_release_is_not_read(tmp_path, monkeypatch):
    monkeypatch.setenv("TEARSTREAM_CACHE_DIR", str(tmp_path))
    stale = databank.look_up("phenanthrene") | {"Tc": 0.869}
    (path,) = tmp_path.rglob("*.json")
    path.write_text(json.dumps({"record": stale, "digest": databank._digest(stale)}))
    path.parent.rename(tmp_path / f"components-3-chemicals-{path.parent.name.split('-')[-1]}")
    assert ts.Component("phenanthrene").Tc > 800
