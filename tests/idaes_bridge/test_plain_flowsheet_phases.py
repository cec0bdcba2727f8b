"""In IDAES's own FlowsheetBlock, an optimal solution has the phases that a flash gives."""

from itertools import pairwise

import pyomo.environ as pyo
import pytest
from CoolProp.CoolProp import PropsSI
from idaes.core.solvers import get_solver
from idaes.models import unit_models as stock
from pyomo.contrib.appsi.cmodel import cmodel_available
from pyomo.contrib.appsi.writers import NLWriter
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.network import Arc
from pytest import approx
from support.plain_idaes import PACKAGES, add_unit, feed, flashed, flowsheet

import tearstream as ts
from tearstream.core.model.state import StreamData

LIQUID, BOILING, VAPOR = {"T": 310}, {"vapor_fraction": 0.4}, {"T": 450}
#: Every change among the three.
TOUR = [LIQUID, BOILING, VAPOR, BOILING, LIQUID, VAPOR, LIQUID]


def solve(m, name="ipopt_v2"):
    pyo.assert_optimal_termination(get_solver(name).solve(m))


def heater(package):
    m = flowsheet(package)
    unit = add_unit(m, "Heater")
    unit.heat_duty.fix(0)
    unit.initialize()
    return m, unit, unit.control_volume.properties_out[0]


def duty(m, conditions):
    return flashed(m, **conditions).H - flashed(m, T=300).H


def join(m, *pairs):
    m.fs.pipes = Arc(range(len(pairs)), rule=lambda _, k: pairs[k])
    pyo.TransformationFactory("network.expand_arcs").apply_to(m)


@pytest.mark.parametrize("package", PACKAGES)
def test_a_duty_crosses_each_boundary_both_ways(backend, package):
    m, unit, outlet = heater(package)
    for number, conditions in enumerate(TOUR):
        unit.heat_duty.fix(duty(m, conditions))
        solve(m, ("ipopt", "ipopt_v2")[number % 2])
        expected = flashed(m, **conditions)
        assert outlet.temperature.value == approx(expected.T)
        assert outlet.vapor_frac.value == approx(expected.vapor_fraction, abs=1e-6)


@pytest.mark.parametrize("package", ["PengRobinson", "NRTL", "Steam", "solids"])
@pytest.mark.parametrize("by_constraint", [False, True])
def test_a_temperature_or_vapor_fraction_crosses_them(backend, package, by_constraint):
    m, unit, outlet = heater(package)
    unit.heat_duty.unfix()
    for conditions in TOUR:
        ((name, value),) = conditions.items()
        variable = outlet.temperature if name == "T" else outlet.vapor_frac
        if by_constraint:
            m.target = pyo.Constraint(expr=variable == value)
        else:
            variable.fix(value)
        solve(m)
        assert unit.heat_duty[0].value == approx(duty(m, conditions))
        m.del_component("target")
        variable.unfix()


def test_a_turbines_isentropic_state_turns_wet_and_dry_again(backend):
    m = flowsheet("Steam")
    unit = add_unit(m, "Turbine")
    h, s = (PropsSI(name, "T", 420, "P", 2e5, "Water") for name in ("Hmolar", "Smolar"))
    for ratio, is_wet in ((0.9, False), (0.1, True), (0.9, False)):
        unit.ratioP.fix(ratio)
        solve(m)
        ideal = PropsSI("Hmolar", "Smolar", s, "P", 2e5 * ratio, "Water") - h
        assert unit.work_mechanical[0].value == approx(0.8 * 50 * ideal)
        assert (unit.properties_isentropic[0].vapor_frac.value < 1) == is_wet


@pytest.mark.parametrize("package", ["PengRobinson", "NRTL", "Steam"])
@pytest.mark.parametrize("start", [LIQUID, VAPOR])
def test_an_optimum_in_other_phases(backend, package, start):
    m, unit, outlet = heater(package)
    unit.heat_duty.fix(duty(m, start))
    solve(m)
    unit.heat_duty.unfix()
    unit.heat_duty.setlb(0)
    m.enough = pyo.Constraint(expr=outlet.vapor_frac >= 0.4)
    m.cost = pyo.Objective(expr=unit.heat_duty[0] / 1e3)
    solve(m)
    assert unit.heat_duty[0].value == approx(duty(m, BOILING))
    m.enough.set_value(outlet.temperature >= 450)
    solve(m)
    assert unit.heat_duty[0].value == approx(duty(m, VAPOR))


@pytest.mark.parametrize("package", ["PengRobinson", "NRTL", "Steam"])
def test_an_optimum_on_the_bubble_point(backend, package):
    """A kelvin is worth more than it costs in the liquid, and less once the liquid boils."""
    m, unit, outlet = heater(package)
    unit.heat_duty.unfix()
    unit.heat_duty.setlb(0)
    unit.heat_duty.setub(duty(m, {"vapor_fraction": 0.1}))
    m.cost = pyo.Objective(expr=unit.heat_duty[0] / 2e4 - outlet.temperature)
    solve(m)
    assert unit.heat_duty[0].value == approx(duty(m, {"vapor_fraction": 0}), rel=1e-5)
    assert outlet.vapor_frac.bounds == (None, None)


@pytest.mark.parametrize("name", ["ipopt", "ipopt_v2"])
def test_a_solution_in_unstable_phases_is_not_optimal(backend, name):
    """Only a superheated liquid could meet these."""
    m, unit, outlet = heater("Steam")
    unit.heat_duty.unfix()
    m.hot = pyo.Constraint(expr=outlet.temperature == 400)
    m.wet = pyo.Constraint(expr=outlet.vapor_frac <= 0.5)
    outlet.vapor_frac.setub(0.5)
    results = get_solver(name).solve(m)
    assert not pyo.check_optimal_termination(results)
    assert "phases of fs.unit.control_volume.properties_out" in results.solver.message


def test_a_solution_that_is_not_loaded_leaves_the_values(backend):
    m, unit, outlet = heater("PengRobinson")
    unit.heat_duty.fix(duty(m, VAPOR))
    results = SolverFactory("ipopt").solve(m, load_solutions=False)
    assert outlet.temperature.value == approx(300)
    results.solution_loader.load_vars()
    assert outlet.temperature.value == approx(450) and outlet.check_phases()


def test_a_drums_vapor_line_empties_and_fills(backend):
    m = flowsheet("PengRobinson")
    drum = add_unit(m, "Flash")
    pump = m.fs.pump = stock.Pump(property_package=m.fs.fluid)
    line = m.fs.line = stock.Heater(property_package=m.fs.fluid)
    pump.deltaP.fix(1e5)
    pump.efficiency_pump.fix(0.8)
    line.heat_duty.fix(0)
    join(m, (drum.liq_outlet, pump.inlet), (drum.vap_outlet, line.inlet))
    for conditions in (BOILING, LIQUID, BOILING):
        drum.heat_duty.fix(duty(m, conditions))
        solve(m)
        vapor = line.control_volume.properties_out[0].flow_mol.value
        assert vapor == approx(50 * conditions.get("vapor_fraction", 0), abs=1e-6)


def test_a_long_train_with_no_initialisation(backend):
    m = flowsheet("PengRobinson")
    m.fs.heaters = stock.Heater(range(16), property_package=m.fs.fluid)
    heaters = list(m.fs.heaters.values())
    feed(m, heaters[0].inlet, T=300)
    for each in heaters:
        each.heat_duty.fix(duty(m, VAPOR) / 16)
    join(m, *((first.outlet, second.inlet) for first, second in pairwise(heaters)))
    solve(m)
    assert heaters[-1].outlet.stream.temperature.value == approx(450)


def test_a_tearstream_mixer_takes_the_pressure_that_is_lowest_now(backend):
    m = flowsheet("PengRobinson")
    mixer = m.fs.mixer = ts.Mixer(property_package=m.fs.fluid, inlets=2)
    feed(m, mixer.inlet_1, 2e5, T=300)
    feed(m, mixer.inlet_2, 3e5, T=300)
    mixer.initialize()
    mixer.inlet_1.pressure.fix(4e5)
    solve(m)
    assert mixer.outlet.stream.pressure.value == approx(3e5)


@pytest.mark.parametrize("package", ["PengRobinson", "Steam"])
@pytest.mark.parametrize("name", ["ipopt", "ipopt_v2"])
def test_the_ipopt_executable_is_refused_with_the_fix(package, name, tmp_path):
    """The refusal comes as the problem is written, so the program never runs."""
    m = flowsheet(package)
    add_unit(m, "Heater")
    program = tmp_path / "ipopt"
    program.write_text("#!/bin/sh\necho Ipopt 3.14.0 ASL\n")
    program.chmod(0o755)
    with pytest.raises(ValueError, match=r"(?s)register_solvers\(\).*properties_in"):
        pyo.SolverFactory(name, executable=str(program)).solve(m)


@pytest.mark.skipif(not cmodel_available, reason="Pyomo was built without APPSI's extension")
def test_the_appsi_writer_is_refused_with_the_fix(tmp_path):
    m = flowsheet("PengRobinson")
    add_unit(m, "Heater")
    with pytest.raises(KeyError, match=r"register_solvers\(\)"):
        NLWriter().write(m, str(tmp_path / "heater.nl"))


def test_a_state_whose_check_is_deactivated_can_be_written(tmp_path):
    m = flowsheet("PengRobinson")
    add_unit(m, "Heater")
    for state in m.component_data_objects(pyo.Block):
        if isinstance(state, StreamData):
            state.phase_check.deactivate()
    m.write(str(tmp_path / "heater.nl"))
    assert (tmp_path / "heater.nl").stat().st_size > 1000


@pytest.mark.parametrize("kind", ["Heater", "ts.Flash"])
def test_an_outgrown_state_gets_new_equations(backend, monkeypatch, kind):
    """Here a state's first equations have no room for a vapour beside the liquid."""
    load, grown = StreamData.load, set()

    def load_and_outgrow(state, material):
        load(state, material)
        if 0 < material.vapor_fraction < 1 and state not in grown:
            grown.add(state)
            state.__dict__["is_outgrown"] = True

    m = flowsheet("PengRobinson")
    if kind == "Heater":
        unit = add_unit(m, kind)
        initialise, outlet = unit.default_initializer().initialize, unit.outlet
    else:
        boiling = duty(m, {"vapor_fraction": 0.5})
        unit = m.fs.unit = ts.Flash(property_package=m.fs.fluid, P=2e5, duty=boiling)
        feed(m, unit.inlet, T=300)
        initialise, outlet = solve, unit.vap_outlet
    before = outlet.stream.equations
    monkeypatch.setattr(StreamData, "load", load_and_outgrow)
    initialise(unit)
    assert outlet.stream.equations is not before
    assert outlet.stream.temperature.value == approx(flashed(m, vapor_fraction=0.5).T)
