"""Ctrl-C at any point of a solve leaves a flowsheet whose next solve works."""

import sys

import pytest
from pytest import approx

import tearstream as ts

# An interruption that lands in a generator's clean-up is reported by Python, and not raised.
pytestmark = pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")


def drum_with_a_target():
    fs = ts.Flowsheet(ts.PengRobinson(["methane", "n-hexane", "ethane"]))
    fs.feed = ts.Feed(T="40 degC", P="20 bar", flows={"methane": 50, "n-hexane": 20})
    fs.drum = ts.Flash(duty=0, P="20 bar")
    fs.connect(fs.feed.outlet, fs.drum.inlet)
    fs.cold = ts.DesignSpec(fs.drum.T, "10 degC", vary=fs.drum.duty)
    return fs


def with_new_values():
    fs = drum_with_a_target()
    fs.solve()
    fs.feed.specify(T="250 degC")
    return fs


def with_a_new_component():
    fs = drum_with_a_target()
    fs.solve()
    fs.feed.specify(flows={"methane": 50, "n-hexane": 20, "ethane": 5})
    return fs


def count_calls(fs, *, interrupt_at=None):
    calls, tracer = 0, sys.gettrace()

    def trace(*_):
        nonlocal calls
        calls += 1
        if calls == interrupt_at:
            raise KeyboardInterrupt

    sys.settrace(trace)
    try:
        fs.solve()
    except KeyboardInterrupt:
        pass
    finally:
        sys.settrace(tracer)
    return calls


@pytest.mark.parametrize("build", [drum_with_a_target, with_new_values, with_a_new_component])
def test_the_solve_after_an_interruption_is_right(build):
    duty = build().solve()["drum"].duty
    total = count_calls(build())
    for call in [*range(1, total, total // 50), total]:
        fs = build()
        count_calls(fs, interrupt_at=call)
        assert fs.solve()["drum"].duty == approx(duty, rel=1e-9), call
