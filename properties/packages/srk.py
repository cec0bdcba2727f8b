"""The Soave-Redlich-Kwong property package."""

from tearstream.properties.models.cubic import SOAVE
from tearstream.properties.packages.cubic_package import CubicPackage


class SRK(CubicPackage):
    """Soave's 1972 equation.

    It takes the arguments of `PengRobinson`, and has stored parameters of its own.
    """

    FORM = SOAVE
