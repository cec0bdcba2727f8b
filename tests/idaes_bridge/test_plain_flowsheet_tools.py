"""IDAES's initialisers, reports and utilities work on tearstream's state blocks."""

import io

import pyomo.environ as pyo
import pytest
from idaes.core.initialization import BlockTriangularizationInitializer
from idaes.core.util import from_json, to_json
from idaes.core.util.model_statistics import degrees_of_freedom, large_residuals_set
from idaes.core.util.tables import create_stream_table_dataframe
from pyomo.util.check_units import assert_units_consistent
from pytest import approx
from support.plain_idaes import UNITS, add_unit, flashed, flowsheet

from tearstream.core.model.state import StreamData

INITIALISERS = {
    "default": lambda unit: unit.default_initializer().initialize(unit),
    "method": lambda unit: unit.initialize(),
    "triangular": lambda unit: BlockTriangularizationInitializer().initialize(unit),
}
CASES = [
    *(("PengRobinson", way) for way in INITIALISERS),
    *(("Steam", "default"), ("NRTL", "method")),
]


def assert_solved(m):
    assert degrees_of_freedom(m) == 0 and not large_residuals_set(m, 1e-3)
    for state in m.component_data_objects(pyo.Block):
        if isinstance(state, StreamData):
            now = state.read()
            expected = state.flash(now.flows, P=now.P, H=now.H)
            assert (now.T, now.vapor_fraction) == approx((expected.T, expected.vapor_fraction))


@pytest.mark.parametrize("backend", ["casadi"], indirect=True)
@pytest.mark.parametrize(("package", "way"), CASES)
@pytest.mark.parametrize("kind", UNITS)
def test_a_unit_initialises_and_reports(backend, package, way, kind):
    m, text = flowsheet(package), io.StringIO()
    unit = add_unit(m, kind)
    if way == "triangular" and kind in ("Feed", "Mixer"):
        unit.initialize()  # these fix their states without the port, so nothing flashes them first
    INITIALISERS[way](unit)
    assert_solved(m)
    m.fs.unit.report(ostream=text)
    assert "pressure" in text.getvalue()


@pytest.mark.parametrize("way", ["default", "method"])
@pytest.mark.parametrize(("package", "kind"), [("Steam", "HeatExchanger"), ("solids", "Turbine")])
def test_an_inlet_may_be_given_by_its_temperature(backend, way, package, kind):
    m = flowsheet(package)
    INITIALISERS[way](add_unit(m, kind, by_temperature=True))
    assert_solved(m)


def test_stream_tables_units_of_measure_and_saved_values(backend):
    m, other, text = flowsheet("PengRobinson"), flowsheet("PengRobinson"), io.StringIO()
    unit, copy = add_unit(m, "Heater"), add_unit(other, "Heater")
    unit.initialize()
    table = create_stream_table_dataframe({"in": unit.inlet, "out": unit.outlet})
    assert table["out"]["temperature"] == approx(flashed(m, vapor_fraction=0.5).T)
    assert_units_consistent(m)
    m.pprint(ostream=text)
    assert "phase_check" in text.getvalue()
    from_json(copy, to_json(unit, return_dict=True))
    assert_solved(other)
