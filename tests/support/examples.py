"""The examples, on the plain Peng-Robinson equation that `thermo` has too."""

import runpy
from functools import partial
from unittest.mock import patch

import tearstream as ts


def run_on_textbook_cubic(path):
    """With the stored kij held constant, Soave's alpha function and no volume shift."""

    def plain(kind, components):
        return kind(components, kind(components).kij, volume_shift=False)

    with patch.object(ts, "PengRobinson", partial(plain, ts.PengRobinson)):
        return runpy.run_path(path)
