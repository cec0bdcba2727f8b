import pyomo.environ as pyo
import pytest
from idaes.core import FlowsheetBlock
from idaes.models.unit_models import Heater

import tearstream as ts

NAMES = ["methane", "n-hexane", "water"]


def test_a_stock_idaes_heater_holds_two_liquids(backend):
    m, z = pyo.ConcreteModel(), [0, 0.5, 0.5]
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.package = package = ts.PengRobinson(NAMES)
    m.fs.unit = Heater(property_package=package)
    for name, flow in zip(NAMES, z, strict=True):
        m.fs.unit.inlet.flow_mol_comp[0, name].fix(flow)
    m.fs.unit.inlet.pressure.fix(1e5)
    m.fs.unit.inlet.enth_mol.fix((hot := package.flash(T=400, P=1e5, z=z)).h)
    for T in (380, 320, 345, 300):
        m.fs.unit.control_volume.properties_out[0].temperature.fix(T)
        assert pyo.check_optimal_termination(pyo.SolverFactory("ipopt").solve(m))
        duty = package.flash(T=T, P=1e5, z=z).h - hot.h
        assert m.fs.unit.heat_duty[0].value == pytest.approx(duty)
