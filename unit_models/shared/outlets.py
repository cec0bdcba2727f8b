"""Outlets of different composition that leave at one temperature and pressure."""

from collections.abc import Sequence

from scipy.optimize import brentq

from tearstream.core.errors import InfeasibleError, SolveError
from tearstream.core.model.material import Material
from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Unit
from tearstream.solvers.system import Array

_COLDEST, _HOTTEST = 10.0, 6000.0  # K
#: Half the temperature step, K, across which a jump in enthalpy is a pure fluid boiling.
_BOILING_STEP = 1e-5


def write_common_state(unit: Unit, outlets: Sequence[StreamData]) -> None:
    first, others = outlets[0], list(enumerate(outlets[1:], 2))
    unit.equation("same_temperature", {k: s.temperature == first.temperature for k, s in others})
    unit.equation("same_pressure", {k: s.pressure == first.pressure for k, s in others})


def start_together(
    outlets: Sequence[StreamData],
    flows: Sequence[Array],
    near: Material,
    *,
    P: float,
    T: float | None,
    H: float,
) -> None:
    """Start every outlet at `T` or, if that is None, where their enthalpy flows sum to `H`.

    As with one stream, a failure is kept in the first outlet's `trouble`.
    """
    parts = [(outlet, part.clip(min=0.0)) for outlet, part in zip(outlets, flows, strict=True)]
    flowing = [(outlet, part) for outlet, part in parts if part.any()]
    trouble = None
    boiling: dict[StreamData, float] = {}
    if T is None and len(flowing) <= 1:
        outlet, part = (flowing or parts)[0]
        T, trouble = outlet.start(part, near=near, P=P, H=H).T, outlet.trouble
        parts = [pair for pair in parts if pair[0] is not outlet]
    elif T is None:
        try:
            T, boiling = _share_enthalpy(flowing, P, H, near.T) if P > 0 else (near.T, {})
        except SolveError as error:
            T, trouble = near.T, error
    for outlet, part in parts:
        heat = {"H": boiling[outlet]} if outlet in boiling else {"T": T}
        outlet.start(part, near=near, P=P, **heat)
    if trouble:
        outlets[0].__dict__["trouble"] = trouble


def _share_enthalpy(
    parts: Sequence[tuple[StreamData, Array]], P: float, H: float, start: float
) -> tuple[float, dict[StreamData, float]]:
    """The common temperature, and the enthalpy flow of any pure outlet that boils at it."""

    def enthalpies(T: float) -> list[float]:
        return [outlet.flash(flows, T=T, P=P).H for outlet, flows in parts]

    def excess(T: float) -> float:
        return sum(enthalpies(T)) - H

    too_hot = excess(start) > 0
    end, step = start, 1.05
    while (excess(end) > 0) == too_hot:
        if not _COLDEST < end < _HOTTEST:
            raise InfeasibleError(
                f"no temperature from {_COLDEST:g} to {_HOTTEST:g} K gives this duty. Make it "
                "smaller, or specify T in its place."
            )
        start, end = end, min(max(end / step if too_hot else end * step, _COLDEST), _HOTTEST)
        step *= 1.1
    T = float(brentq(excess, start, end, xtol=0.1 * _BOILING_STEP))
    below, above = enthalpies(T - _BOILING_STEP), enthalpies(T + _BOILING_STEP)
    for (outlet, flows), low, high in zip(parts, below, above, strict=True):
        if high - low > 0.999 * (sum(above) - sum(below)) and high - low > flows.sum():
            return T, {outlet: H - (sum(below) - low)}
    if min(H - sum(below), sum(above) - H) > sum(flows.sum() for _, flows in parts):
        raise InfeasibleError(
            "two outlets would be the same boiling fluid, and nothing shares the vapour between "
            "them. Use a Splitter for that."
        )
    return T, {}
