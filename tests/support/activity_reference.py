"""`thermo`'s activity models, set up from its own tables and not from ours."""

import numpy as np
import thermo
from thermo.interaction_parameters import IPDB
from thermo.unifac import UNIFAC_group_assignment_DDBST


def thermo_nrtl(package, T, x):
    numbers = [fluid.cas for fluid in package.fluids]
    b, alpha = (
        IPDB.get_ip_asymmetric_matrix("ChemSep NRTL", numbers, k) for k in ("bij", "alphaij")
    )
    return thermo.NRTL(T=T, xs=list(x), tau_bs=b, alpha_cs=alpha)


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
