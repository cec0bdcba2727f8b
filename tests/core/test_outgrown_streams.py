"""A stream that needs larger equations gets them within the same solve."""

import pytest
from pyomo.environ import Var
from pytest import approx

import tearstream as ts
from tearstream.core.model.state import StreamData
from tearstream.core.solve import cold_start
from tearstream.core.solve.convergence import Convergence

COLD = 290.0


@pytest.fixture
def compiles(monkeypatch):
    """Below COLD a stream needs one more variable, and its phases do not hold without it."""
    load, formulate, compile_, made = StreamData.load, StreamData.formulate, Convergence.compile, []
    state = type(loop().drum.inlet.stream)
    check_phases = state.check_phases

    def lacks_room(stream):
        is_cold = stream.source is None and stream.temperature.value < COLD
        return is_cold and stream.equations.component("room") is None

    def load_and_outgrow(stream, material):
        load(stream, material)
        if lacks_room(stream):
            stream.is_outgrown = True

    def formulate_larger(stream):
        is_larger = stream.is_outgrown
        formulate(stream)
        if is_larger:
            stream.equations.room = Var()

    monkeypatch.setattr(StreamData, "load", load_and_outgrow)
    monkeypatch.setattr(StreamData, "formulate", formulate_larger)
    monkeypatch.setattr(state, "check_phases", lambda s: None if lacks_room(s) else check_phases(s))
    monkeypatch.setattr(Convergence, "compile", lambda self: made.append(compile_(self)))
    return made


def loop(**drum):
    fs = ts.Flowsheet(ts.PengRobinson(["methane", "n-hexane"]))
    fs.feed = ts.Feed(T=330, P="20 bar", flows={"methane": 50, "n-hexane": 20})
    fs.mix = ts.Mixer()
    fs.drum = ts.Flash(P="20 bar", **drum)
    fs.split = ts.Splitter(fractions=[0.8, 0.2])
    fs.connect(fs.feed.outlet, fs.mix.inlet_1)
    fs.connect(fs.mix.outlet, fs.drum.inlet)
    fs.connect(fs.drum.liq_outlet, fs.split.inlet)
    fs.connect(fs.split.outlet_2, fs.mix.inlet_2)
    return fs


@pytest.fixture(scope="module")
def duty():
    return loop(T=280).solve()["drum"].duty


def test_a_first_solve_compiles_once(duty, compiles):
    fs = loop(T=280)
    assert fs.solve()["drum"].duty == approx(duty, rel=1e-9)
    assert len(compiles) == 1
    assert not fs.drum.T.parent_block().is_outgrown


def test_a_re_solve_compiles_again_and_stays_warm(duty, compiles, monkeypatch):
    fs = loop(T=310)
    before = fs.solve()
    monkeypatch.setattr(fs._engine, "_start", None)
    fs.drum.specify(T=280)
    assert fs.solve()["drum"].duty == approx(duty, rel=1e-9)
    assert fs.solve()["drum"].duty == approx(duty, rel=1e-9)
    assert len(compiles) == 2
    assert before["drum"].T == 310


@pytest.mark.parametrize("fails_once", [False, True])
def test_continuation_goes_on_with_the_larger_equations(duty, compiles, monkeypatch, fails_once):
    fs = loop(duty=0)
    fs.cold = ts.DesignSpec(fs.drum.T, 280, vary=fs.drum.duty)
    converge, refused = Convergence.converge, []

    def only_in_steps(self, **options):
        is_converged = bool(options) and converge(self, **options)
        if fails_once and len(compiles) == 2 and not refused:
            refused.append(options)
            return False
        return is_converged

    monkeypatch.setattr(Convergence, "converge", only_in_steps)
    monkeypatch.setattr(cold_start, "find_root", None)
    assert fs.solve()["drum"].duty == approx(duty, rel=1e-9)
    assert len(compiles) == 2 and len(refused) == fails_once


def test_a_stream_that_never_has_room_is_an_error(monkeypatch):
    monkeypatch.setattr(StreamData, "is_outgrown", property(lambda stream: True))
    with pytest.raises(ts.ConvergenceError, match="feed: a stream has more phases"):
        loop(T=280).solve()
