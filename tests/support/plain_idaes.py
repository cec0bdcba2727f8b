"""IDAES's own units, fully specified, in IDAES's own FlowsheetBlock."""

import numpy as np
import pyomo.environ as pyo
from idaes.core import FlowsheetBlock
from idaes.models import unit_models as stock
from idaes.models.unit_models.separator import EnergySplittingType

import tearstream as ts

WOOD = {"C": 0.5, "H": 0.06, "O": 0.44}
ALKANES, SPIRIT = {"n-pentane": 30, "n-heptane": 20}, {"ethanol": 15, "water": 35}
#: How to make each package, and the flows that it is fed. All are liquid at 300 K and 2 bar, and
#: vapour at 450 K.
PACKAGES = {
    "PengRobinson": (lambda: ts.PengRobinson(list(ALKANES)), ALKANES),
    "SRK": (lambda: ts.SRK(list(ALKANES)), ALKANES),
    "Ideal": (lambda: ts.Ideal(list(ALKANES)), ALKANES),
    "NRTL": (lambda: ts.NRTL(list(SPIRIT)), SPIRIT),
    "UNIFAC": (lambda: ts.UNIFAC(list(SPIRIT)), SPIRIT),
    "Steam": (ts.Steam, {"water": 50}),
    "solids": (lambda: ts.PengRobinson([*ALKANES, ts.Solid("wood", WOOD)]), ALKANES | {"wood": 1}),
}


def flowsheet(package):
    """A model whose `fs.fluid` is the named package, and whose `flows` are that package's."""
    make, flows = PACKAGES[package]
    m = pyo.ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.fluid, m.flows = make(), flows
    return m


def flashed(m, P=2e5, **conditions):
    """The model's flows at these conditions, by a flash that uses no equations."""
    flows = np.array(list(m.flows.values()), float)
    return m.fs.fluid.settle(flows, m.fs.fluid.names, None, P=P, **conditions)


def feed(m, port, P=2e5, *, by_temperature=False, **conditions):
    for name, flow in m.flows.items():
        port.flow_mol_comp[0, name].fix(flow)
    port.pressure.fix(P)
    if by_temperature:
        port.stream.temperature.fix(conditions["T"])
    else:
        port.enth_mol.fix(flashed(m, P, **conditions).h)


def add_unit(m, kind, **how):
    """Add `m.fs.unit`. In most, a stream leaves in other phases than it entered."""
    given = {"property_package": m.fs.fluid}
    options = {
        "Separator": given | {"energy_split_basis": EnergySplittingType.equal_molar_enthalpy},
        "HeatExchanger": {"hot_side": given, "cold_side": given},
    }
    unit = m.fs.unit = getattr(stock, kind)(**options.get(kind, given))
    boiling = flashed(m, vapor_fraction=0.5).H - flashed(m, T=300).H
    match kind:
        case "Feed":
            feed(m, unit.outlet, T=300, **how)
        case "Product":
            feed(m, unit.inlet, T=300, **how)
        case "Heater" | "Flash":
            feed(m, unit.inlet, T=300, **how)
            unit.heat_duty.fix(boiling)
            if kind == "Flash":
                unit.deltaP.fix(0)
        case "Mixer":
            feed(m, unit.inlet_1, T=300, **how)
            feed(m, unit.inlet_2, T=450, **how)
        case "Separator":
            feed(m, unit.inlet, T=300, **how)
            unit.split_fraction[0, "outlet_1"].fix(0.3)
        case "Pump" | "PressureChanger":
            feed(m, unit.inlet, T=300, **how)
            unit.deltaP.fix(5e5)
            if kind == "Pump":
                unit.efficiency_pump.fix(0.8)
        case "Compressor" | "Turbine":
            feed(m, unit.inlet, T=420, **how)
            unit.ratioP.fix(2 if kind == "Compressor" else 0.2)
            unit.efficiency_isentropic.fix(0.8)
        case "HeatExchanger":
            feed(m, unit.hot_side_inlet, T=450, **how)
            feed(m, unit.cold_side_inlet, T=300, **how)
            unit.area.fix(20)
            unit.overall_heat_transfer_coefficient.fix(500)
        case "Valve":
            feed(m, unit.inlet, 10e5, T=400, **how)
            unit.valve_opening.fix(1)
            unit.Cv.fix(sum(m.flows.values()) / 9e5**0.5)
    return unit


UNITS = [
    *("Feed", "Product", "Heater", "Mixer", "Separator", "Flash", "Pump", "Compressor"),
    *("Turbine", "HeatExchanger", "Valve", "PressureChanger"),
]
