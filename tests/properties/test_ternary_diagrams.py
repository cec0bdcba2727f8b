"""Tie lines and residue curves, against closed forms and measured azeotropes."""

import json
from itertools import pairwise

import numpy as np
import pytest

import tearstream as ts

ALKANES = ["n-hexane", "n-heptane", "n-octane"]


def margules(first_second, first_third=0.0, second_third=0.0):
    class Margules(ts.ExcessModel):
        def __init__(self, components):
            chosen = [ALKANES.index(c.name) for c in components]
            A = np.array([[0, first_second, first_third], [0, 0, second_third], [0, 0, 0]])
            self.A = A[np.ix_(chosen, chosen)]

        def excess_gibbs(self, T, n):
            return n @ self.A @ n / n.sum()

    return ts.CustomPackage(ALKANES, Margules)


def test_a_symmetric_gap_closes_where_theory_says():
    diagram = margules(3.0).ternary(T="280 K", tie_lines=8)
    assert diagram.plait_points == pytest.approx(np.full((1, 3), 1 / 3), abs=1e-4)
    (binodal,) = diagram.binodals
    x1, x2, _ = binodal.T
    assert np.log(x1 / x2) == pytest.approx(3 * (x1 - x2), abs=1e-4)
    assert binodal[[0, -1], 2] == pytest.approx([0, 0])
    assert diagram.tie_lines.shape == (8, 2, 3)
    assert json.loads(json.dumps(diagram.to_dict()))["three_liquids"] == []
    assert {"Binodal", "Tie lines", "Plait point"} <= {trace.name for trace in diagram.plot().data}


def test_a_band_a_triangle_and_no_gap():
    band = margules(3.0, 3.5).ternary(T="280 K")
    assert (len(band.binodals), len(band.plait_points)) == (2, 0)
    three = margules(3.5, 3.5, 3.5).ternary(T="280 K")
    (corners,) = three.three_liquids
    low, _, high = np.sort(corners).T
    assert np.log(high / low) == pytest.approx(3.5 * (high - low), abs=1e-6)
    assert len(three.binodals) == 6
    mixed = margules(1.0).ternary(T="280 K")
    assert not mixed.binodals and "one liquid" in mixed.warnings[0]


def test_ideal_residue_curves_keep_to_rayleighs_equation():
    package = ts.Ideal(ALKANES)
    found = package.residue_curves(P="1 atm", curves=2)
    assert [point.kind for point in found.pure] == ["unstable node", "saddle", "stable node"]
    assert not found.azeotropes and not found.boundaries
    curve = found.curves[0]
    assert curve[[0, -1]] == pytest.approx(np.eye(3)[[0, 2]])
    for before, after in pairwise(curve[5:26]):
        middle = (before + after) / 2
        away = middle - list(package.bubble_point(P="1 atm", z=middle).y.values())
        step = after - before
        assert step / np.linalg.norm(step) == pytest.approx(away / np.linalg.norm(away), abs=0.01)


def test_ethanol_water_and_benzene_have_a_heterogeneous_ternary_azeotrope():
    found = ts.UNIFAC(["ethanol", "water", "benzene"]).residue_curves(P="1 atm", curves=3)
    # The handbook's values.
    assert [p.T - 273.15 for p in found.azeotropes] == pytest.approx(
        [64.9, 68.2, 69.3, 78.2], abs=1
    )
    assert [p.two_liquids for p in found.azeotropes] == [True, False, True, False]
    assert [p.kind for p in found.azeotropes] == ["unstable node", *["saddle"] * 3]
    assert found.azeotropes[0].x == pytest.approx([0.228, 0.233, 0.539], abs=0.05)
    assert [tuple(line[0]) for line in found.boundaries] == [found.azeotropes[0].x] * 3
    assert not any("missed" in note for note in found.warnings)
    assert "Boundaries" in {trace.name for trace in found.plot().data}


def test_acetone_chloroform_and_methanol_have_a_ternary_saddle():
    found = ts.UNIFAC(["acetone", "chloroform", "methanol"]).residue_curves(P="1 atm", curves=2)
    (saddle,) = (point for point in found.azeotropes if min(point.x) > 0)
    assert (saddle.kind, len(found.boundaries)) == ("saddle", 4)
    assert saddle.T - 273.15 == pytest.approx(57.5, abs=1)


def test_bad_requests_name_the_fix():
    package = ts.PengRobinson(["methane", *ALKANES])
    with pytest.raises(ts.InputError, match="needs three fluids"):
        package.ternary(T="300 K")
    with pytest.raises(ts.InputError, match="tie_lines is 0"):
        package.ternary(ALKANES, T="300 K", tie_lines=0)
    with pytest.raises(ts.InfeasibleError, match="Lower"):
        package.residue_curves(ALKANES, P="28 bar")
