"""A flowsheet can be copied and pickled, and the copy is a flowsheet of its own."""

import copy
import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import idaes.models.unit_models as stock
import pytest
from pyomo.environ import ConcreteModel
from pytest import approx
from support.unit_harness import around, assert_same_streams

import tearstream as ts

PACKAGE = ts.PengRobinson(["methane", "n-hexane", "ethane"])
EXAMPLES = Path(__file__).parents[2] / "examples"


def pickled(thing):
    return pickle.loads(pickle.dumps(thing))


either_way = pytest.mark.parametrize("duplicate", [copy.deepcopy, pickled])


def feed():
    return ts.Feed(T="40 degC", P="20 bar", flows={"methane": 50, "n-hexane": 20})


def works():
    """Areas with two packages, a design specification, a stock unit and named streams."""
    fs = ts.Flowsheet(PACKAGE, title="Works")
    fs.gas, fs.boiler = ts.Flowsheet(PACKAGE), ts.Flowsheet(ts.Steam())
    gas, boiler = fs.gas, fs.boiler
    gas.feed, gas.drum, gas.heater = feed(), ts.Flash(duty=0, P="20 bar"), stock.Heater()
    gas.heater.heat_duty.fix(1e4)
    gas.connect(gas.feed.outlet, gas.drum.inlet, "raw")
    fs.connect(gas.drum.vap_outlet, gas.heater.inlet, "lean")
    gas.cold = ts.DesignSpec(gas.drum.T, "10 degC", vary=gas.drum.duty)
    boiler.water = ts.Feed(T=300, P="5 bar", flows={"water": 10})
    boiler.tubes = ts.Heater(T=500)
    boiler.connect(boiler.water.outlet, boiler.tubes.inlet)
    return fs


@pytest.mark.parametrize("is_solved", [False, True])
@pytest.mark.parametrize("duplicate", [copy.deepcopy, pickled, ts.Flowsheet.clone])
def test_a_copy_solves_alike_and_goes_its_own_way(duplicate, is_solved):
    fs = works()
    if is_solved:
        fs.solve()
    other = duplicate(fs)
    expected, found = fs.solve(), other.solve()
    assert list(found.streams) == list(expected.streams)
    assert_same_streams(found, expected)
    engine = fs._engine
    other.gas.cold.specify(equals=300)
    other.gas.feed.specify(flows={"methane": 50, "n-hexane": 20, "ethane": 5})
    other.gas.heater.heat_duty.fix(2e4)
    del other.boiler
    changed = other.solve()
    assert (changed["drum"].T, changed["heater"].heat_duty) == approx((300, 2e4))
    del other.gas.cold
    assert other.solve()["drum"].duty == 0
    assert_same_streams(fs.solve(), expected)
    assert fs._engine is engine


@either_way
def test_a_copy_of_a_copy_can_be_connected_afresh(duplicate):
    fs = works()
    fs.solve()
    other = duplicate(duplicate(fs))
    gas = other.gas
    gas.valve = ts.Valve(P="5 bar")
    with pytest.raises(ts.SpecificationError, match="already connected"):
        gas.connect(gas.feed.outlet, gas.valve.inlet)
    gas.disconnect(gas.drum.inlet)
    gas.connect(gas.feed.outlet, gas.valve.inlet)
    gas.connect(gas.valve.outlet, gas.drum.inlet, "let down")
    assert gas.solve()["let down"].P == approx(5e5)
    assert "let down" not in fs.solve().streams


@pytest.fixture(scope="module")
def costed_column():
    return runpy.run_path(str(EXAMPLES / "costed_plant.py"))["fs"]


def test_another_process_solves_a_pickled_flowsheet(costed_column):
    sheets = [works(), costed_column]
    script = (
        "import pickle, sys; "
        "pickle.dump([fs.solve() for fs in pickle.load(sys.stdin.buffer)], sys.stdout.buffer)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        input=pickle.dumps(sheets),
        stdout=subprocess.PIPE,
        check=True,
    )
    for fs, found in zip(sheets, pickle.loads(done.stdout), strict=True):
        assert_same_streams(found, fs.solve())


@either_way
def test_a_copy_has_costs_of_its_own(duplicate, costed_column):
    fs = costed_column
    before, other = fs.costing.evaluate(fs.solve()), duplicate(fs)
    assert approx(before.NPV, rel=1e-8) == other.costing.evaluate(other.solve()).NPV
    other.column.specify(reflux_over_minimum=2.0)
    other.costing.set_price("benzene", "700 USD/t")
    assert other.costing.evaluate(other.solve()).NPV < before.NPV
    assert approx(before.NPV, rel=1e-10) == fs.costing.evaluate(fs.solve()).NPV
    with pytest.raises(ts.InputError, match="result is of another flowsheet"):
        other.costing.evaluate(fs.solve())
    with pytest.raises(ts.InputError, match="was unpickled"):
        fs.costing.evaluate(pickled(fs.solve()))
    assert duplicate(before).to_dict() == before.to_dict()


def test_a_lambda_can_be_copied_but_not_pickled():
    unit = ts.FunctionUnit(lambda inlet, rise: {"outlet": {"flows": inlet.flows, "T": 300 + rise}})
    unit.specify(rise=10)
    fs = around(unit, PACKAGE, inlet=feed())
    fs.solve()
    other = copy.deepcopy(fs)
    other.unit.specify(rise=20)
    assert other.solve()[other.unit.outlet].T == approx(320)
    assert fs.solve()[unit.outlet].T == approx(310)
    with pytest.raises(ts.InputError, match=r"unit cannot be pickled: it uses a lambda.*top level"):
        pickle.dumps(fs)


def test_a_closure_over_a_unit_follows_it_into_the_copy():
    fs = around(ts.Heater(T=350), PACKAGE, inlet=feed())
    unit, calls = fs.unit, []
    fs.read_T = lambda: calls.append(unit.T.value)
    other = fs.clone()
    other.unit.specify(T=360)
    other.read_T()
    assert calls == [360]


def test_parts_that_are_copied_with_their_flowsheet_are_those_of_the_copy():
    fs = works()
    other, drum = copy.deepcopy((fs, fs.gas.drum))
    assert drum is other.gas.drum and drum is not fs.gas.drum
    with pytest.raises(ts.InputError, match="gas is an area"):
        fs.gas.clone()


def test_a_flowsheet_within_a_pyomo_model_is_cloned_with_it():
    model = ConcreteModel()
    model.fs = around(ts.Heater(T=350), PACKAGE, inlet=feed())
    model.fs.solve()
    other = model.clone()
    other.fs.unit.specify(T=360)
    assert other.fs.parent_block() is other
    assert (other.fs.solve()["unit"].T, model.fs.solve()["unit"].T) == approx((360, 350))
    assert pickled(copy.deepcopy(model.fs)).solve()["unit"].T == approx(350)
    with pytest.raises(ts.InputError, match="part of another Pyomo model"):
        pickle.dumps(model)


@either_way
@pytest.mark.parametrize("make", [ts.Steam, lambda: ts.NRTL(["water", "ethanol"])])
def test_a_package_that_has_flashed_can_be_copied(duplicate, make):
    package = make()
    state = {"z": [1 / len(package.names)] * len(package.names), "P": 1e5, "vapor_fraction": 0.5}
    expected = package.flash(**state)
    assert duplicate(package).flash(**state).T == approx(expected.T, rel=1e-12)


@either_way
def test_stock_units_with_parts_of_their_own_can_be_copied(duplicate):
    fs = ts.Flowsheet(PACKAGE)
    fs.first, fs.second, fs.mix = feed(), feed(), stock.Mixer(property_package=PACKAGE)
    fs.drum, fs.compressor = stock.Flash(property_package=PACKAGE), stock.Compressor()
    fs.drum.heat_duty.fix(0)
    fs.drum.deltaP.fix(-1e5)
    fs.compressor.ratioP.fix(2)
    fs.compressor.efficiency_isentropic.fix(0.8)
    fs.connect(fs.first.outlet, fs.mix.inlet_1)
    fs.connect(fs.second.outlet, fs.mix.inlet_2)
    fs.connect(fs.mix.outlet, fs.drum.inlet)
    fs.connect(fs.drum.vap_outlet, fs.compressor.inlet)
    expected, other = fs.solve(), duplicate(fs)
    assert_same_streams(other.solve(), expected)
    other.compressor.ratioP.fix(3)
    assert other.solve()[other.compressor.outlet].P == approx(57e5)
    assert_same_streams(fs.solve(), expected)
