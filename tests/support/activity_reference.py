"""`thermo`'s activity models, set up from its own tables wherever it has them."""

from itertools import combinations

import numpy as np
import thermo
from thermo.interaction_parameters import IPDB
from thermo.unifac import UNIFAC_group_assignment_DDBST

import tearstream as ts


def chemsep_nrtl(names):
    """On ChemSep's parameters, which the reference cases were computed with."""
    numbers = [ts.Component(name).cas for name in names]
    b, alpha = (
        IPDB.get_ip_asymmetric_matrix("ChemSep NRTL", numbers, k) for k in ("bij", "alphaij")
    )
    pairs = combinations(enumerate(names), 2)
    given = {
        (m, n): {"b12": b[i][j], "b21": b[j][i], "alpha": alpha[i][j]} for (i, m), (j, n) in pairs
    }
    return ts.NRTL(names, given)


def thermo_nrtl(package, T, x):
    """`thermo`'s equation, on the package's parameters."""
    terms = {key: np.zeros((len(x), len(x))) for key in ("a", "b", "e", "f", "alpha", "d")}
    for names, given in package.parameters.items():
        i, j = map(package.names.index, names)
        for key, matrix in terms.items():
            matrix[i, j] = given.get(key, given.get(f"{key}12", 0.0))
            matrix[j, i] = given.get(key, given.get(f"{key}21", 0.0))
    terms["alpha"] -= 273.15 * terms["d"]
    options = ("tau_as", "tau_bs", "tau_es", "tau_fs", "alpha_cs", "alpha_ds")
    matrices = (matrix.tolist() for matrix in terms.values())
    return thermo.NRTL(T=T, xs=list(x), **dict(zip(options, matrices, strict=True)))


def thermo_unifac(package, T, x):
    groups = [UNIFAC_group_assignment_DDBST(fluid.cas, "UNIFAC") for fluid in package.fluids]
    return thermo.UNIFAC.from_subgroups(T=T, xs=list(x), chemgroups=groups, version=0)


def vapor_pressures(package, T):
    """Perry's table 2-8."""
    curves = [thermo.VaporPressure(CASRN=fluid.cas) for fluid in package.fluids]
    return np.array([curve.calculate(T, "DIPPR_PERRY_8E") for curve in curves])


def thermo_dortmund(package, T, x):
    groups = [UNIFAC_group_assignment_DDBST(c.cas, "MODIFIED_UNIFAC") for c in package.fluids]
    return thermo.UNIFAC.from_subgroups(T=T, xs=list(x), chemgroups=groups, version=1)
