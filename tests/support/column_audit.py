"""Check a solved Peng-Robinson flowsheet from its result alone, with `thermo`'s phases.

The package needs constant kij, as `thermo` has.
"""

import numpy as np
import thermo
from numpy.testing import assert_allclose

import tearstream as ts


def audit(fs, result):
    """Raise AssertionError unless every balance, equilibrium and column specification holds."""
    for unit in (part for part in fs.component_objects() if isinstance(part, ts.Unit)):
        if isinstance(unit, ts.Feed):
            continue
        ins, outs = (
            {name: result[getattr(unit, name)] for name in ports}
            for ports in (unit._inlets, unit._outlets)
        )
        fed, taken = (sum(map(_flows, side.values())) for side in (ins, outs))
        assert_allclose(taken, fed, rtol=1e-8, atol=1e-10 * fed.sum(), err_msg=unit.tag)
        values = result[unit].values
        heats = [s.flow_enth for s in ins.values()] + [-s.flow_enth for s in outs.values()]
        heats += [values.get("duty", 0.0), values.get("power", 0.0)]
        assert abs(sum(heats)) <= 1e-8 * sum(map(abs, heats)), f"{unit.tag}: energy"
        if isinstance(unit, ts.Column):
            _audit_stages(unit, result[unit], ins, outs)
            _audit_specifications(unit, result[unit], outs)
        elif isinstance(unit, ts.Flash):
            x, y = (_flows(outs[f"{phase}_outlet"]) for phase in ("liq", "vap"))
            _equilibrium(unit, values["T"], values["P"], x / x.sum(), y / y.sum())


def _flows(stream):
    return np.array(list(stream.flows.values()))


def _equilibrium(unit, T, P, x, y):
    """Check equal fugacities in two distinct phases, and return their molar enthalpies."""
    fluids = unit.package.fluids
    eos = {f"{key}s": [getattr(c, key) for c in fluids] for key in ("Tc", "Pc", "omega")}
    eos["kijs"] = unit.package.kij.tolist()
    assert_allclose([x.sum(), y.sum()], 1, rtol=1e-8)
    liquid = thermo.CEOSLiquid(thermo.PRMIX, eos, T=T, P=P, zs=x.tolist())
    vapor = thermo.CEOSGas(thermo.PRMIX, eos, T=T, P=P, zs=y.tolist())
    assert liquid.Z() < 0.9 * vapor.Z(), f"{unit.tag}: one phase twice"
    assert_allclose(x * liquid.phis(), y * vapor.phis(), rtol=1e-6, atol=1e-12, err_msg=unit.tag)
    ideal = np.array([c.enthalpy(T) for c in fluids])
    ideal -= P * np.array(list(unit.package.volume_shifts.values()))
    return x @ ideal + liquid.H_dep(), y @ ideal + vapor.H_dep()


def _audit_stages(unit, c, ins, outs):
    count = len(c.T)
    # By stage, with one beyond each end: the gain of each component, and of energy.
    gain = np.zeros((count + 2, len(c.x[1]) + 1))
    for n, feed in zip(unit.config.feed_stages, ins.values(), strict=True):
        gain[n] += [*_flows(feed), feed.flow_enth]
    ends = {1: c.values.get("condenser_duty", 0.0), count: c.values.get("reboiler_duty", 0.0)}
    for n in c.T:
        x, y = (np.array(list(table[n].values())) for table in (c.x, c.y))
        h_liquid, h_vapor = _equilibrium(unit, c.T[n], c.pressure[n], x, y)
        liquid, vapor = np.append(x, h_liquid), np.append(y, h_vapor)
        assert min(c.L[n], c.V[n]) > -1e-12 * c.L[n]
        gain[n] -= c.L[n] * liquid + c.V[n] * vapor
        gain[n + 1] += c.L[n] * liquid
        gain[n - 1] += c.V[n] * vapor
        gain[n, -1] += c.stage_duties.get(n, ends.get(n))
    for name, stream in outs.items():
        top = int(unit.config.condenser == "total")
        n = {"distillate": top, "bottoms": count + 1}.get(name)
        gain[int(name.split("_")[-1]) if n is None else n] -= [*_flows(stream), stream.flow_enth]
    flow = max(*c.L.values(), *c.V.values())
    assert np.abs(gain[:, :-1]).max() < 1e-8 * flow, f"{unit.tag}: a stage's matter"
    assert np.abs(gain[:, -1]).max() < 1e-6 * 3e4 * flow, f"{unit.tag}: a stage's energy"


def _audit_specifications(unit, c, outs):
    last = len(c.T)
    overhead = sum(outs[name].flow_mol for name in ("distillate", "liquid_draw_1") if name in outs)
    for (place, kind, name), asked in unit.targets.given().items():
        stream = outs.get(place)
        if kind == "ratio":
            found = c.L[1] / overhead if place == "reflux" else c.V[last] / c.L[last]
        elif kind == "recovery":
            found = stream.flows[name] / sum(product.flows[name] for product in outs.values())
        elif name:
            found = (stream.mass_fractions if "mass" in kind else stream.mole_fractions)[name]
        elif kind == "fraction":
            passing = (c.V if "vapor" in place else c.L)[int(place.split("_")[-1])]
            found = stream.flow_mol / (stream.flow_mol + passing)
        else:
            found = getattr(stream, kind) if stream else c.values[f"{place}_{kind}"]
        assert_allclose(found, asked, rtol=1e-6, err_msg=f"{unit.tag}: {place}_{kind}")
