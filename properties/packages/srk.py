"""The Soave-Redlich-Kwong property package."""

from tearstream.properties.models.cubic import SOAVE
from tearstream.properties.packages.cubic_package import CubicPackage


class SRK(CubicPackage):
    """Soave's 1972 equation with van der Waals mixing.

    It takes the arguments of `PengRobinson`, and borrows that equation's stored kij.
    """

    FORM = SOAVE
