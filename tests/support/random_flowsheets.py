"""Seeded random flowsheets with recycles. Each has a steady state, as every loop has a purge."""

import numpy as np

import tearstream as ts
from tearstream.properties.parameters.kij import stored_kij

POOL = [
    *("hydrogen", "nitrogen", "methane", "ethane", "carbon dioxide", "propane", "n-butane"),
    *("n-pentane", "n-hexane", "benzene", "toluene", "n-decane"),
]

GASES = ["hydrogen", "nitrogen", "methane", "ethane"]
#: By boiling point.
LIQUIDS = [
    *("propane", "isobutane", "n-butane", "n-pentane", "n-hexane", "benzene", "n-heptane"),
    *("toluene", "n-octane", "n-decane"),
]

_EFFORTS = ("reflux_ratio", "reboiler_duty")


def build(seed, wet=False):
    """A flowsheet, and a function that makes the same random change to any copy of it.

    A `wet` one has water too, and every other one is on NRTL.
    """
    rng = np.random.default_rng(seed)
    names = [str(name) for name in rng.choice(POOL, rng.choice([1, 1, 2, 3, 4, 6]), replace=False)]
    names += ["water", *["methanol"] * (seed % 3 == 0)] * wet
    fs = ts.Flowsheet((ts.NRTL if wet and seed % 2 else ts.PengRobinson)(names))
    scale = 10 ** rng.uniform(-2, 3)
    flows = {name: scale * rng.uniform(0.05, 1) for name in names}
    fs.feed = ts.Feed(T=_temperature(rng), P=_pressure(rng), flows=flows)
    outlets, returns, changeable = [fs.feed.outlet], [], []

    def add(unit, inlet="inlet"):
        fs.add_component(f"u{len(fs._decl_order)}", unit)
        fs.connect(outlets.pop(rng.integers(len(outlets))), getattr(unit, inlet))
        return unit

    for _ in range(rng.integers(1, 4)):
        mixer = add(ts.Mixer(inlets=2), "inlet_1")
        returns.append(mixer.inlet_2)
        outlets.append(mixer.outlet)
        for _ in range(rng.integers(1, 4)):
            kind = rng.random()
            if kind < 0.2:
                drum = add(ts.Flash(duty=0, P=_pressure(rng)))
                outlets += [drum.vap_outlet, drum.liq_outlet]
            if kind < 0.6:
                unit = add(ts.Flash(T=_temperature(rng), P=_pressure(rng)))
                outlets += [unit.vap_outlet, unit.liq_outlet]
            else:
                unit = add(ts.Heater(T=_temperature(rng)))
                outlets.append(unit.outlet)
            changeable.append(unit)
    for inlet in returns:
        share = rng.uniform(0.1, 0.9)
        splitter = add(ts.Splitter(fractions=[share, 1 - share]))
        fs.connect(splitter.outlet_1, inlet)
        outlets.append(splitter.outlet_2)
    unit, T = changeable[rng.integers(len(changeable))], _temperature(rng)
    return fs, lambda: unit.specify(T=T)


def build_with_columns(seed):
    """One or two columns in one or two recycles, specified by ratios, which suit any feed."""
    rng = np.random.default_rng(seed)
    first = rng.integers(len(LIQUIDS) - 4)
    picked = sorted(rng.choice(LIQUIDS[first : first + 7], rng.integers(2, 5), replace=False))
    scale = 10 ** rng.uniform(-2, 3)
    flows = {str(name): scale * rng.uniform(0.1, 1) for name in picked}
    if rng.random() < 0.15:
        return _absorption_plant(rng, scale)
    has_gas = rng.random() < 0.3
    if has_gas:
        flows[str(rng.choice(GASES))] = scale * 10 ** rng.uniform(-2.5, -1)
    P = 10 ** rng.uniform(4.7, 6.0)
    fs = ts.Flowsheet(_with_constant_kij(list(flows)))
    fs.feed = ts.Feed(T=300, P=1.5 * P, flows=flows)
    fs.mixer = ts.Mixer(inlets=2)
    fs.connect(fs.feed.outlet, fs.mixer.inlet_1)
    returns = [fs.mixer.inlet_2]
    if rng.random() < 0.25:
        fs.heater = ts.Flash(vapor_fraction=rng.uniform(0.05, 0.5), P=1.2 * P)
        fed, outlets = fs.heater.liq_outlet, [fs.heater.vap_outlet]
    else:
        fs.heater = ts.Heater(vapor_fraction=rng.uniform(0.05 * has_gas, 0.9), P=1.2 * P)
        fed, outlets = fs.heater.outlet, []
    fs.connect(fs.mixer.outlet, fs.heater.inlet)
    feeds = int(rng.choice([1, 1, 1, 2]))
    fs.column = column = _column(rng, P, feeds, is_partial=has_gas or rng.random() < 0.2)
    fs.connect(fed, column.inlet_1 if feeds == 2 else column.inlet)
    returns += [column.inlet_2] if feeds == 2 else []
    outlets += [getattr(column, name) for name in column._outlets if name != "bottoms"]
    last = column
    if rng.random() < 0.25:
        fs.second = last = _column(rng, 0.8 * P, 1, is_partial=has_gas)
        fs.connect(column.bottoms, last.inlet)
        outlets.append(last.distillate)
    outlets.append(last.bottoms)
    for k, inlet in enumerate(returns):
        # Much recycle to a column's own stages could outweigh its boil-up.
        share = rng.uniform(0.1, 0.4 if k else 0.9)
        fs.add_component(f"purge_{k}", splitter := ts.Splitter(fractions=[share, 1 - share]))
        fs.connect(outlets.pop(rng.integers(len(outlets))), splitter.inlet)
        fs.connect(splitter.outlet_1, inlet)
    return fs


def respecify(seed, solved):
    """The same flowsheet, unsolved, asking of its columns other things that `solved` achieves."""
    rng, fs = np.random.default_rng([seed, 1]), build_with_columns(seed)
    for column in (part for part in fs.component_objects() if isinstance(part, ts.Column)):
        if not column.config.reboiler:
            continue
        values = solved[column.tag]
        top, bottom = (solved[f"{column.tag}.{end}"] for end in ("distillate", "bottoms"))
        products = [solved[f"{column.tag}.{name}"] for name in column._outlets]
        fed = {name: sum(stream.flows[name] for stream in products) for name in top.flows}
        fed = {name: flow for name, flow in fed.items() if flow > 0}
        up, down = ({n: s.flows[n] / fed[n] for n in fed} for s in (top, bottom))
        # The keys are the components on either side of the cut.
        order = sorted(fed, key=lambda name: up[name] / (up[name] + down[name]))
        cut = np.clip(sum(down[name] > up[name] for name in order), 1, len(order) - 1)
        heavy, light = order[cut - 1 : cut + 1]
        of_top = [
            {"distillate_purity": {heavy: top.mole_fractions[heavy]}},
            {"distillate_recovery": {light: up[light]}},
            {"distillate_flow_mol": top.flow_mol},
            {"distillate_flow_mass": top.flow_mass},
        ]
        of_bottom = [
            {"bottoms_mass_purity": {light: bottom.mass_fractions[light]}},
            {"bottoms_recovery": {heavy: down[heavy]}},
        ]
        if column.config.condenser:
            reflux, duty = ({name: values.values[name]} for name in _EFFORTS)
            pairs = [reflux | spec for spec in (*of_top, *of_bottom, duty)]
            pairs += [of_top[0] | of_bottom[0], of_top[1] | of_bottom[1]] * 2
            column.specify(reflux_ratio=None)
        else:
            pairs = [{name: values.values[name]} for name in ("reboiler_duty", "reboiler_T")]
        column.specify(boilup_ratio=None)
        column.specify(**pairs[rng.integers(len(pairs))])
    return fs


def _column(rng, P, feeds, is_partial):
    stages = int(rng.integers(5, 17))
    options = {}
    if rng.random() < 0.2:
        phase, stage = rng.choice(["liquid", "vapor"]), int(rng.integers(2, stages))
        options = {
            f"{phase}_draws": [stage],
            f"{phase}_draw_{stage}_fraction": rng.uniform(0.02, 0.2),
        }
    return ts.Column(
        stages=stages,
        feed_stages=rng.integers(stages // 3 + 1, 2 * stages // 3 + 2, feeds).tolist(),
        condenser="partial" if is_partial else "total",
        P=P,
        pressure_drop=rng.choice([0, 0.1]) * P,
        reflux_ratio=10 ** rng.uniform(0, 0.8),
        boilup_ratio=10 ** rng.uniform(0, 0.6),
        **options,
    )


def _absorption_plant(rng, scale):
    """An absorber, and a reboiled stripper that returns its oil."""
    gas = {"methane": scale, "propane": scale * rng.uniform(0.02, 0.15)}
    gas["n-butane"] = scale * rng.uniform(0.01, 0.05)
    oil, P = str(rng.choice(["n-octane", "toluene", "n-decane"])), rng.uniform(5e5, 30e5)
    fs = ts.Flowsheet(_with_constant_kij([*gas, oil]))
    fs.feed = ts.Feed(T=rng.uniform(295, 320), P=P, flows=gas)
    fs.oil = ts.Feed(T=300, P=P, flows={oil: scale * rng.uniform(0.1, 0.3)})
    fs.mixer, fs.cooler = ts.Mixer(inlets=2), ts.Cooler(T=rng.uniform(290, 315))
    stages, share = int(rng.integers(3, 11)), rng.uniform(0.3, 0.9)
    fs.absorber = ts.Column(
        stages=stages, feed_stages=[1, stages], condenser=None, reboiler=False, P=P
    )
    fs.stripper = ts.Column(
        stages=int(rng.integers(3, 9)),
        feed_stages=1,
        condenser=None,
        P=rng.uniform(1e5, 4e5),
        boilup_ratio=rng.uniform(0.3, 1.5),
    )
    fs.purge, fs.pump = ts.Splitter(fractions=[share, 1 - share]), ts.Pump(P=P, efficiency=0.7)
    fs.connect(fs.oil.outlet, fs.mixer.inlet_1)
    fs.connect(fs.mixer.outlet, fs.absorber.inlet_1)
    fs.connect(fs.feed.outlet, fs.absorber.inlet_2)
    fs.connect(fs.absorber.bottoms, fs.stripper.inlet)
    fs.connect(fs.stripper.bottoms, fs.purge.inlet)
    fs.connect(fs.purge.outlet_1, fs.cooler.inlet)
    fs.connect(fs.cooler.outlet, fs.pump.inlet)
    fs.connect(fs.pump.outlet, fs.mixer.inlet_2)
    return fs


def _temperature(rng):
    return float(rng.uniform(250, 450))


def _pressure(rng):
    return float(10 ** rng.uniform(5, 6.6))


def _with_constant_kij(names):
    """So that `thermo` can audit the result."""
    return ts.PengRobinson(names, stored_kij([ts.Component(name) for name in names]))
