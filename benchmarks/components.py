"""Vet every compound with a tabulated critical point, and print what disagrees.

    python benchmarks/components.py [--every N] [--quiet]

The first part lists the sources that were overruled. The second boils each compound on the
textbook Peng-Robinson equation. The third compares with CoolProp's reference equations.
"""

import argparse
import math
from collections import Counter, defaultdict

import numpy as np
from chemicals import critical
from CoolProp import CoolProp
from scipy.optimize import brentq

from tearstream.core.errors import InputError
from tearstream.properties.components.component import Component
from tearstream.properties.components.databank import liquid_record, look_up
from tearstream.properties.components.liquid_sources import liquid_density, ln_vapor_pressure


def peng_robinson_miss(c: Component) -> float:
    """K by which the equation boils high, from its vapour pressure at the boiling point."""
    kappa = 0.37464 + 1.54226 * c.omega - 0.26992 * c.omega**2

    def ln_ratio(T: float) -> float:
        Tr, Pr = T / c.Tc, 101325 / c.Pc
        A, B = 0.45724 * (1 + kappa * (1 - Tr**0.5)) ** 2 * Pr / Tr**2, 0.0778 * Pr / Tr
        roots = np.roots([1, B - 1, A - 3 * B**2 - 2 * B, B**3 + B**2 - A * B])
        Z = np.sort(roots.real)[[0, -1]]
        spread = np.log((Z + (1 + 2**0.5) * B) / (Z + (1 - 2**0.5) * B))
        return float(np.diff(Z - np.log(Z - B) - A / (8**0.5 * B) * spread)[0])

    try:
        return brentq(ln_ratio, 0.93 * c.Tb, min(1.07 * c.Tb, 0.97 * c.Tc), xtol=0.01) - c.Tb
    except ValueError:
        return math.inf


def sweep(every: int, quiet: bool) -> None:
    tables = (critical.critical_data_IUPAC, critical.critical_data_PinaMartines)
    tables += (critical.critical_data_PSRKR4, critical.critical_data_Yaws)
    counts, misses = Counter(), []
    for cas in sorted({cas for table in tables for cas in table.index})[::every]:
        try:
            component = Component(cas)
        except InputError:
            counts["unknown, incomplete or refused"] += 1
            continue
        counts["loaded"] += 1
        findings = list(look_up(cas)["findings"])
        counts.update(finding.split(":")[0] for finding in findings)
        if not {"Tc", "Pc", "omega", "Tb"} & set(component.estimated):
            misses.append(abs(miss := peng_robinson_miss(component)))
            findings += [f"Peng-Robinson boils it {miss:+.1f} K off"] * (abs(miss) > 7)
        if findings and not quiet:
            print(cas, component.formula, "; ".join(findings))
    for kind, count in counts.most_common():
        print(f"{count:6} {kind}")
    print(
        f"Of {len(misses)} with no flag, Peng-Robinson boils {sum(m > 7 for m in misses)} more "
        f"than 7 K off. The median miss is {np.median(misses):.2f} K."
    )


def compare_with_coolprop() -> None:
    errors = defaultdict(list)
    for fluid in CoolProp.FluidsList():
        try:
            c = Component(CoolProp.get_fluid_param_string(fluid, "CAS"))
        except InputError:
            continue
        state, liquid = CoolProp.AbstractState("HEOS", fluid), liquid_record(c.cas)
        T = max(0.7 * state.T_critical(), state.Ttriple())
        state.update(CoolProp.QT_INPUTS, 0, T)
        pairs = {"Tc": (c.Tc, state.T_critical()), "Pc": (c.Pc, state.p_critical())}
        if curve := liquid.get("vapor_pressure"):
            pairs["vapour pressure"] = math.exp(ln_vapor_pressure(curve, T)), state.p()
        if curve := liquid.get("density"):
            pairs["liquid density"] = liquid_density(curve, T, c.molar_mass), state.rhomass()
        state.update(CoolProp.DmolarT_INPUTS, 1e-3, 350)
        pairs["cp, estimated" if "cp" in c.estimated else "cp"] = c.cp(350), state.cp0molar()
        for name, (ours, reference) in pairs.items():
            errors[name].append((100 * abs(ours / reference - 1), fluid))
    for name, found in errors.items():
        worst = ", ".join(f"{fluid} {error:.1f}" for error, fluid in sorted(found)[:-4:-1])
        mean = np.mean([error for error, _ in found])
        print(f"{name}: {len(found)} fluids, mean error {mean:.2f} %. The worst: {worst}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="take every Nth compound")
    parser.add_argument("--quiet", action="store_true", help="print only the totals")
    arguments = parser.parse_args()
    sweep(arguments.every, arguments.quiet)
    compare_with_coolprop()
