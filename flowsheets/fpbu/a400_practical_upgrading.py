"""A400 of the practical design: a cold three-phase separator, an oil wash and staged columns."""

from functools import partial
from typing import Any

import tearstream as ts
from tearstream.flowsheets.fpbu import a400_upgrading
from tearstream.flowsheets.fpbu.area import Parts, Streams
from tearstream.flowsheets.fpbu.components import process_package
from tearstream.flowsheets.fpbu.parameters import Parameters
from tearstream.flowsheets.fpbu.tables import group

links = a400_upgrading.links


def units(p: Parameters) -> Parts:
    drum = partial(ts.Flash, T=p.cooler_T, pressure_drop=0.0)
    washed_out = dict.fromkeys((*group("oxygenate"), "water"), 1.0)
    return a400_upgrading.units(p) | {
        "M-401": partial(ts.Mixer, inlets=3),
        "E-401": partial(ts.Cooler, T=p.cooler_T, pressure_drop=p.loop_pressure_drop),
        "V-401": partial(_separator, p, T=p.cooler_T),
        "S-404": partial(ts.ComponentSeparator, split=washed_out),
        # Dissolved gases cannot condense, so the gasoline leaves T-401 as a vapour.
        "T-401": _column(p, "gasoline", key="o_xylene", condenser="partial"),
        "V-404": drum,
        "T-402": _column(p, "diesel", key="diamantane", condenser="total"),
        "V-402": drum,
    }


def _separator(p: Parameters, T: float) -> Any:
    """Water does part from the hydrotreated oil, so this unit's package allows a second liquid."""
    package = process_package(p, second_liquid=True)
    return ts.ThreePhaseFlash(T=T, heavy="water", property_package=package)


def _column(p: Parameters, fuel: str, *, key: str, condenser: str) -> partial[Any]:
    stages = round(p[f"{fuel}_column_stages"])
    return partial(
        ts.Column,
        stages=stages,
        feed_stages=(stages + 1) // 2,
        condenser=condenser,
        P=p[f"{fuel}_column_P"],
        reflux_ratio=p[f"{fuel}_column_reflux"],
        distillate_recovery={key: p[f"{fuel}_cut_{key}"]},
    )


def streams(p: Parameters) -> Streams:
    return [
        *a400_upgrading.SHARED_STREAMS,
        ("hydrotreated oil", "R-401.outlet", "E-405.hot_inlet"),
        ("separator feed", "E-401.outlet", "V-401.inlet"),
        ("separator gas", "V-401.vap_outlet", "S-402.inlet"),
        ("oil phase", "V-401.light_outlet", "S-404.inlet"),
        ("aqueous phase", "V-401.heavy_outlet", "M-406.inlet_1" if p.is_onsite else "R-501.inlet"),
        ("oxygenates", "S-404.outlet_1", "S-405.inlet" if p.is_onsite else "M-202.inlet_6"),
        ("washed oil", "S-404.outlet_2", "M-402.inlet_1"),
        ("cooled gasoline", "E-403.outlet", "V-404.inlet"),
        ("light ends", "V-404.vap_outlet", "M-202.inlet_5"),
        ("degassed gasoline", "V-404.liq_outlet", "TK-802.inlet"),
        ("cracker gas", "V-402.vap_outlet", "M-202.inlet_4"),
        ("cracked oil", "V-402.liq_outlet", "M-402.inlet_2"),
    ]
