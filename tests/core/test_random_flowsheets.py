import pytest
from support.random_flowsheets import build
from support.unit_harness import assert_same_streams


@pytest.mark.parametrize(("seed", "wet"), [(seed, seed >= 10) for seed in range(14)])
def test_converges_cold_and_re_solves_to_the_same(seed, wet):
    (warm, change_warm), (cold, change_cold) = build(seed, wet), build(seed, wet)
    warm.solve()
    change_warm()
    change_cold()
    assert_same_streams(warm.solve(), cold.solve())
