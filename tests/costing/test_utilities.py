import random
import subprocess
import sys

import pytest
from CoolProp.CoolProp import PropsSI
from idaes.models import unit_models as stock
from pyomo.environ import units
from pytest import approx

import tearstream as ts
from tearstream.costing.utilities.duties import heat_duties, shaft_work, utility_duties
from tearstream.costing.utilities.levels import choose_utility

LEVELS = {level.name: level for level in ts.DEFAULT_UTILITIES}


def line(*units, T="25 degC", P="100 bar", flows=None):
    flows = flows or {"nitrogen": "1 kg/s"}
    fs = ts.Flowsheet(ts.PengRobinson(list(flows)))
    fs.feed = before = ts.Feed(T=T, P=P, flows=flows)
    for number, unit in enumerate(units, 1):
        fs.add_component(f"u{number}", unit)
        fs.connect(before.outlet, unit.inlet)
        before = unit
    fs.costing = ts.PlantCosting()
    fs.costing.add_all_utilities()
    return fs


def bought(fs):
    economics = fs.costing.evaluate(fs.solve())
    return {u.name: u.amount_per_year / (8000 * 3600) for u in economics.utilities}, economics


def test_the_levels_need_no_idaes():
    code = "import sys, tearstream.costing.utilities.levels; assert 'idaes' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    "name, psig, per_t", [("LP", 50, 13.2), ("MP", 150, 15.3), ("HP", 450, 17.6)]
)
def test_steam_agrees_with_the_steam_tables(name, psig, per_t):
    P, level = 101325 + 6894.757 * psig, LEVELS[f"{name} steam"]
    latent = PropsSI("H", "P", P, "Q", 1, "water") - PropsSI("H", "P", P, "Q", 0, "water")
    assert level.supply_T == approx(PropsSI("T", "P", P, "Q", 1, "water"), abs=0.1)
    assert level.price_si * latent * 1e3 == approx(per_t, rel=2e-3)


def test_a_harder_duty_never_gets_a_cheaper_level():
    draw = random.Random(0)
    for _ in range(300):
        sign, start = draw.choice([1, -1]), draw.uniform(280, 500)
        ends = [start + sign * span for span in sorted(draw.uniform(0, 100) for _ in "ab")]
        easy, hard = (choose_utility(LEVELS.values(), sign, start, end) for end in ends)
        assert easy.price_si <= hard.price_si
        assert sign * (hard.supply_T - ends[1]) > 0 and sign * (hard.return_T - start) > 0


def test_the_level_follows_the_temperature_and_the_sign_with_no_new_compile():
    fs = line(ts.Heater(T="100 degC"), T="60 degC")
    layout = fs.solve()._layout
    for degC, name in [
        (100, "LP steam"),
        (160, "MP steam"),
        (200, "HP steam"),
        (35, "cooling water"),
        (500, "fired heat"),
        (20, "chilled water"),
        (-20, "refrigerant -34 degC"),
    ]:
        fs.u1.specify(T=f"{degC} degC")
        assert bought(fs)[0] == {name: approx(abs(fs.u1.duty.value))}
    fs.u1.specify(T="60 degC")
    assert bought(fs)[0] == {} and fs.solve()._layout is layout


def test_prices_and_new_levels_change_the_choice():
    fs = line(ts.Heater(T="100 degC"))
    fs.costing.set_price("LP steam", "9 USD/GJ")
    assert list(bought(fs)[0]) == ["MP steam"]
    water = ts.Utility("hot water", "hot", "1 USD/GJ", supply_T="120 degC", return_T="70 degC")
    fs.costing.add_all_utilities([*ts.DEFAULT_UTILITIES, water])
    assert bought(fs)[1].utility_cost == approx(fs.u1.duty.value * 8000 * 3600e-9)
    fs.costing.add_all_utilities(exclude=[fs.u1])
    assert bought(fs)[0] == {}


def test_a_duty_beyond_every_level_is_never_free():
    fs = line(ts.Cooler(T="150 K"))
    flows, economics = bought(fs)
    assert flows == {"refrigerant -101 degC": approx(-fs.u1.duty.value)}
    assert any("u1 needs" in warning and "no utility" in warning for warning in economics.warnings)
    fs.costing.add_all_utilities([LEVELS["LP steam"]])
    with pytest.raises(ts.InputError, match="no cold utility"):
        bought(fs)


def test_power_made_offsets_power_bought():
    turbine = ts.SteamTurbine(pressures=["20 bar"], efficiency=0.8, generator_efficiency=0.9)
    fs = line(turbine, ts.Compressor(P="100 bar"), T="200 degC")
    flows, economics = bought(fs)
    net = fs.u2.power.value + 0.9 * fs.u1.power.value
    assert flows == {"electricity": approx(net)}
    assert economics.CO2.total == approx(net / 1e6 * 8000 * 429.6, rel=1e-3)
    fs.u2.specify(P="21 bar")
    flows, economics = bought(fs)
    assert flows == {}
    assert economics.ASR == approx(-(fs.u2.power.value + 0.9 * fs.u1.power.value) * 8000 * 70e-6)


def test_linked_duties_buy_nothing_but_are_checked():
    fs = line(ts.Cooler(T="200 degC"), ts.Cooler(T="50 degC"), ts.Heater(T="90 degC"), T="300 degC")
    fs.link = ts.DesignSpec(fs.u3.duty, -fs.u1.duty, vary=fs.u3.T)
    flows, economics = bought(fs)
    assert flows == {"cooling water": approx(-fs.u2.duty.value)}
    assert not any("cross" in warning for warning in economics.warnings)
    fs.u2.specify(T="205 degC")
    assert any("cross" in warning for warning in bought(fs)[1].warnings)


def test_a_boiler_buys_only_what_its_waste_heat_lacks():
    fs = line(ts.Cooler(T="200 degC"), T="400 degC")
    fs.water = ts.Feed(T=300, P="2 bar", flows={"water": "1 kg/s"}, property_package=ts.Steam())
    fs.boiler = ts.Boiler(vapor_fraction=1, property_package=fs.water.package)
    fs.connect(fs.water.outlet, fs.boiler.inlet)
    fs.boiler.specify(heat_available=-0.5 * fs.u1.duty)
    flows, half = bought(fs)[0], -fs.u1.duty.value / 2
    assert flows == approx({"LP steam": fs.boiler.duty.value - half, "cooling water": half})
    fs.water.specify(flows={"water": "0.01 kg/s"})
    assert bought(fs)[0] == approx({"cooling water": 2 * half - fs.boiler.duty.value})


def test_a_duty_that_is_also_priced_by_hand_is_named():
    fs = line(ts.Heater(T="100 degC"))
    fs.costing.add_utility("steam", fs.u1.duty, "5 USD/GJ")
    assert any("bought as steam and again" in warning for warning in bought(fs)[1].warnings)


class Parter(ts.Unit):
    """A user's unit whose second outlet is the hotter."""

    def declare(self):
        self.keep(feed=self.add_inlet(), ends={350: self.add_outlet(), 440: self.add_outlet("hot")})
        self.add_variable("duty", units.W)

    def write_equations(self):
        feed = self.feed
        for T, end in self.ends.items():
            half = {j: end.flow_mol_comp[j] == feed.flow_mol_comp[j] / 2 for j in end.carried}
            self.equation(f"flow_{T}", half)
            self.equation(f"state_{T}", {0: end.temperature == T, 1: end.pressure == feed.pressure})
        leaving = sum(end.flow_enth for end in self.ends.values())
        self.equation("energy", leaving == feed.flow_enth + self.duty)

    def run(self):
        feed = self.feed.read()
        for T, end in self.ends.items():
            end.start(feed.flows / 2, near=feed, P=feed.P, T=T)


def test_a_users_unit_is_served_at_its_hottest_outlet():
    fs = line(Parter())
    assert bought(fs)[0] == {"MP steam": approx(fs.u1.duty.value)}


def test_stock_units():
    fs = line(P="5 bar")
    fs.heater = stock.Heater(property_package=fs.feed.package)
    fs.blower = stock.Compressor(property_package=fs.feed.package)
    fs.connect(fs.feed.outlet, fs.heater.inlet)
    fs.connect(fs.heater.outlet, fs.blower.inlet)
    fs.heater.heat_duty.fix(5e4)
    fs.blower.deltaP.fix(1e5)
    fs.blower.efficiency_isentropic.fix(0.8)
    flows = bought(fs)[0]
    assert flows == approx({"LP steam": 5e4, "electricity": fs.blower.work_mechanical[0].value})


@pytest.mark.parametrize(
    "make",
    [
        lambda: ts.Flash(T="60 degC", P="1 bar"),
        lambda: ts.ComponentSeparator(split={"n-pentane": 1}, T="50 degC"),
        lambda: ts.SplitColumn(split={"n-pentane": 0.99}, reflux_ratio=2),
        lambda: ts.ShortcutColumn(
            light_key="n-pentane",
            heavy_key="n-heptane",
            light_key_recovery=0.99,
            heavy_key_recovery=0.99,
            reflux_over_minimum=1.3,
        ),
        lambda: ts.Column(stages=6, feed_stages=3, P="2 bar", reflux_ratio=2, boilup_ratio=2),
        lambda: ts.Pump(P="9 bar"),
        lambda: ts.Valve(P="1 bar"),
    ],
)
def test_the_duties_and_work_close_the_energy_balance(make):
    fs = line(make(), P="2 bar", flows={"n-pentane": 1.0, "n-heptane": 1.0})
    result, work = fs.solve(), shaft_work(fs.u1)
    duties = [duty.at(result) for duty in heat_duties(fs.u1)]
    gain = sum(s.flow_enth for s in result.streams.values()) - 2 * result["feed.outlet"].flow_enth
    added = sum(duty.heat for duty in duties) + (0 if work is None else result.value(work))
    assert added == approx(gain, abs=1e-3)
    assert all(d.heat * (d.outlet_T - d.inlet_T) >= 0 and d.inlet_T > 290 for d in duties)
    assert len(utility_duties(fs)) == len(duties)


@pytest.mark.parametrize(
    "arguments, options",
    [
        (("warm", "1 USD/GJ"), {"supply_T": 400}),
        (("hot", "1 USD/t"), {"supply_T": 400}),
        (("hot", "1 USD/GJ"), {}),
        (("cold", "1 USD/GJ"), {"supply_T": 300, "return_T": 290}),
    ],
)
def test_a_bad_level_is_refused(arguments, options):
    with pytest.raises(ts.InputError, match="oil"):
        ts.Utility("oil", *arguments, **options)
