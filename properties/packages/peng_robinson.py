"""The Peng-Robinson property package."""

from tearstream.properties.models.cubic import PENG_ROBINSON
from tearstream.properties.packages.cubic_package import CubicPackage


class PengRobinson(CubicPackage):
    """Peng and Robinson's 1976 equation with van der Waals mixing.

    `components` are names, formulas, CAS numbers, or `Component` and `Solid` objects. `kij` is
    None for the stored values, one number for every pair (0 switches them off), a mapping such as
    `{("methane", "CO2"): 0.1}` that overrides stored values, or a matrix over the fluids.
    `second_liquid=False` forbids a second liquid, where the model predicts a false one.

    >>> pr = PengRobinson(["benzene", "toluene"], kij=0)
    >>> round(pr.flash(T="368 K", P="1 atm", z=[0.5, 0.5]).vapor_fraction, 4)
    0.4158
    """

    FORM = PENG_ROBINSON
