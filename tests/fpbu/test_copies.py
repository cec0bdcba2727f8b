"""The plant and its results can be copied and pickled."""

import copy
import pickle

import pytest
from pytest import approx

from tearstream.reports.results import report_of


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_is_a_plant_of_its_own(duplicate, borrow):
    plant = borrow("onsite")
    result = plant.solve()
    other, kept = duplicate(plant), duplicate(result)
    assert dict(other.solve().figures) == approx(dict(result.figures), rel=1e-7, abs=1e-6)
    other.specify(capacity=2 * plant.parameters.capacity)
    doubled = other.solve()
    assert doubled.figures["fuel_kg_h"] == approx(2 * result.figures["fuel_kg_h"])
    assert doubled.economics.MFSP_per_l < result.economics.MFSP_per_l
    assert approx(result.economics.NPV, rel=1e-9) == plant.solve().economics.NPV
    assert kept.to_dict() == result.to_dict()
    assert report_of(kept) == report_of(result)
