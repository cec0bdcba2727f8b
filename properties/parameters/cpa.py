"""The parameters of the CPA equation: stored, or found from a compound's own data."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import casadi as ca
import numpy as np
from scipy.optimize import least_squares

from tearstream.core.errors import InputError
from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.components.component import Component
from tearstream.properties.models.alpha import SoaveAttraction
from tearstream.properties.models.association import Association, CubicPlusAssociation
from tearstream.properties.models.cubic import Cubic
from tearstream.properties.models.cubic_form import SOAVE
from tearstream.properties.models.mixing import Interactions, QuadraticMixing
from tearstream.properties.models.pure_liquid import pure_liquid
from tearstream.properties.models.residual import ResidualModel
from tearstream.properties.models.tracing import Symbol, node_of, per_mole, symbols
from tearstream.properties.models.unifac import groups_of
from tearstream.properties.parameters.fits import Fit, stored_fit
from tearstream.properties.parameters.stored import stored_table

WATER, TEG = "7732-18-5", "112-27-6"
_PROPANOL, _ETHANOL, _MEG = "71-23-8", "64-17-5", "107-21-1"
_HYDROXYLS = {"OH": 1, "CH3OH": 1, "ACOH": 1, "DOH": 2}


class PureConstants(NamedTuple):
    """In SI. `pairs` counts the pairs of a donor and an acceptor, and `beta` is a bond's volume."""

    pairs: int
    Tc: float
    a0: float
    b: float
    c1: float
    energy: float = 0.0
    beta: float = 0.0
    solvation: float = 0.0


def site_pairs(fluid: Component) -> int:
    """An alcohol has one, and water and compounds with more hydroxyl groups have two."""
    if row := stored_table("cpa_constants")["pure"].get(fluid.cas):
        return int(row[0])
    if "O" not in fluid.elements:
        return 0
    return min(int(sum(_HYDROXYLS.get(name, 0) * count for name, count in groups_of(fluid))), 2)


def is_hydrocarbon(fluid: Component) -> bool:
    return fluid.elements.keys() == {"C", "H"}


@lru_cache(maxsize=1024)
def pure_constants(fluid: Component) -> PureConstants:
    table = stored_table("cpa_constants")
    if row := table["pure"].get(fluid.cas):
        return PureConstants(*row)
    a0, b = SOAVE.omega_a * (R * fluid.Tc) ** 2 / fluid.Pc, SOAVE.covolumes([fluid]).item()
    plain = PureConstants(0, fluid.Tc, a0, b, SOAVE.kappa(fluid.omega))
    if pairs := site_pairs(fluid):
        like = PureConstants(*table["pure"][_PROPANOL if pairs == 1 else _MEG])
        bonds = {"pairs": pairs, "energy": like.energy, "beta": like.beta * like.b / b}
        return _fitted_to_own_data(fluid, plain._replace(**bonds))
    kind = "aromatic" if _is_aromatic(fluid) else fluid.cas
    return plain._replace(solvation=table["solvation"].get(kind, 0.0))


def cpa_model(pure: Sequence[PureConstants], kij: Interactions | None) -> ResidualModel:
    """A plain cubic if nothing can form a bond. A constant may be a symbol, to be fitted."""
    _, Tc, a0, b, c1, energy, beta, solvation = (np.array(row) for row in zip(*pure, strict=True))
    root_a = SoaveAttraction(a0**0.5 * (1 + c1), a0**0.5 * c1 / Tc**0.5)
    cubic, pairs = Cubic(SOAVE, QuadraticMixing(root_a, b, kij)), tuple(c.pairs for c in pure)
    if not any(pairs):
        return cubic
    solvated = tuple(i for i, s in enumerate(solvation) if isinstance(s, Symbol) or s)
    bonds = Association(pairs, solvated, energy / R, b * beta, solvation)
    return CubicPlusAssociation(cubic, bonds)


def phase_function(model: ResidualModel, count: int, unknowns: ca.SX) -> ca.Function:
    """(T, P, x, root, unknowns) -> (ln phi, v), to fit the symbols that `model` holds."""
    T, P, V, root = (ca.SX.sym(name) for name in ("T", "P", "V", "root"))
    x = ca.SX.sym("x", count)
    ln_Z = ca.log(P * V / (R * T))
    _, ln_phi = per_mole(lambda n: model.helmholtz(Symbol(T), Symbol(V), n), x, less=ln_Z)
    volume = node_of(model.volume(Symbol(T), Symbol(P), symbols(x), Symbol(root)))
    outputs = [ca.substitute(ln_phi, V, volume), volume]
    return ca.Function("phase", [T, P, x, root, unknowns], outputs)


def fit_of(first: str | None, second: str | None) -> Fit | None:
    return stored_fit("cpa", first, second) or stored_fit("cpa", second, first)


def bonded_kij(first: Component, second: Component) -> tuple[np.ndarray, str]:
    """Of a pair in which one associates: the coefficients of 1, `warmth` and its square, and their
    source."""
    if (known := _known_kij(first.cas, second.cas)) is not None:
        return known, "stored"
    bonded, other = (first, second) if site_pairs(first) else (second, first)
    stand_ins = [bonded.cas, *([_ETHANOL] if site_pairs(bonded) == 1 else [TEG, _MEG])]
    if bonded.cas == WATER:
        del stand_ins[1:]
    for cas in stand_ins if not site_pairs(other) else []:
        if (known := _known_kij(cas, other.cas)) is not None:
            return known, "estimated"
        if is_hydrocarbon(other) and (known := _along_series(cas, other)) is not None:
            return known, "estimated"
    return np.zeros(3), "zero"


def _known_kij(first: str | None, second: str | None) -> np.ndarray | None:
    if fit := fit_of(first, second):
        return np.array(fit.values)
    table = stored_table("cpa_constants")["kij"]
    value = table.get(first, {}).get(second, table.get(second, {}).get(first))
    return None if value is None else np.r_[value, 0.0, 0.0][:3]


def _along_series(cas: str | None, hydrocarbon: Component) -> np.ndarray | None:
    series = stored_table("cpa_constants")[
        "aromatics" if _is_aromatic(hydrocarbon) else "paraffins"
    ]
    known = {Tb: k for each, Tb in series.items() if (k := _known_kij(cas, each)) is not None}
    if len(known) < 2:
        return None
    columns = np.array(list(known.values())).T
    return np.array([np.interp(hydrocarbon.Tb, list(known), column) for column in columns])


def _is_aromatic(fluid: Component) -> bool:
    """Mostly so: a petroleum cut with a few rings among its chains is not."""
    carbons = fluid.elements.get("C", 0.0)
    if not is_hydrocarbon(fluid) or carbons < 6:
        return False
    return sum(count for name, count in groups_of(fluid) if name[:2] == "AC") >= carbons / 2


def _fitted_to_own_data(fluid: Component, start: PureConstants) -> PureConstants:
    """a0, b and c1 from the vapour pressure and the liquid's volume, for a typical bond."""
    T = np.linspace(0.5, 0.85, 8)[None] * fluid.Tc
    ln_P, *_, volume = np.array(pure_liquid(fluid)(T))
    phase, scales = _pure_function(start.pairs), np.array([start.a0, start.b, start.c1])

    def misses(factors: np.ndarray) -> np.ndarray:
        constants = [start.Tc, *(factors * scales), start.energy, start.beta]
        liquid, vapor = (phase(T, np.exp(ln_P)[None], 1, root, constants) for root in (-1, 1))
        ln_ratio = np.log(liquid[1].full().ravel() / volume)
        return np.r_[(liquid[0] - vapor[0]).full().ravel(), ln_ratio]

    found = least_squares(misses, [0.8, 0.85, 0.8], bounds=(0.1, 2.0))
    if np.abs(found.fun).max() > 0.5:
        raise InputError(
            f"CPA cannot match the vapour pressure and density of {fluid.name}. Check its "
            "constants, or use ts.choose_package."
        )
    a0, b, c1 = (found.x * scales).tolist()
    return start._replace(a0=a0, b=b, c1=c1)


@cache
def _pure_function(pairs: int) -> ca.Function:
    constants = ca.SX.sym("constants", 6)
    model = cpa_model([PureConstants(pairs, *symbols(constants))], None)
    return phase_function(model, 1, constants)
