"""The options that give a column its shape."""

from typing import Any

from pyomo.common.config import ConfigValue

from tearstream.core.errors import InputError
from tearstream.core.model.unit import Unit
from tearstream.unit_models.column.problem import Draw, Shape
from tearstream.unit_models.shared.options import count_from
from tearstream.unit_models.shared.tables import is_list

_MOST_STAGES = 300


def _stage_numbers(value: Any) -> tuple[int, ...]:
    return tuple(map(count_from(1, _MOST_STAGES), value if is_list(value) else [value]))


def _condenser(value: Any) -> str | None:
    if value is False:
        return None
    if value not in ("total", "partial"):
        raise ValueError('give "total", "partial" or None.')
    return str(value)


def _reboiler(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError("give True or False.")
    return value


CONFIG = Unit.CONFIG()
CONFIG.declare(
    "stages", ConfigValue(None, count_from(2, _MOST_STAGES), "With condenser and reboiler.")
)
CONFIG.declare("feed_stages", ConfigValue(None, _stage_numbers, "One for each inlet."))
CONFIG.declare("condenser", ConfigValue("total", _condenser, '"total", "partial" or None.'))
CONFIG.declare("reboiler", ConfigValue(True, _reboiler, "Whether the last stage is one."))
CONFIG.declare("liquid_draws", ConfigValue((), _stage_numbers, "Stages with a liquid product."))
CONFIG.declare("vapor_draws", ConfigValue((), _stage_numbers, "Stages with a vapour product."))


def read_shape(tag: str, config: Any) -> Shape:
    count, feeds = config.stages, config.feed_stages
    if count is None or not feeds:
        raise InputError(f"{tag} needs stages and feed_stages, as in stages=20, feed_stages=10.")
    allowed = {
        "feed_stages": (1, count),
        "liquid_draws": (1 + (config.condenser == "total"), count - 1),
        "vapor_draws": (2, count),
    }
    for name, (first, last) in allowed.items():
        stages = config[name] or ()
        for stage in stages:
            if not first <= stage <= last:
                raise InputError(
                    f"{tag}: {name} has stage {stage}. Give one from {first} to {last}, counting "
                    "from the top, with any condenser as 1."
                )
            if name != "feed_stages" and stages.count(stage) > 1:
                raise InputError(f"{tag}: {name} has stage {stage} twice. Remove one.")
    if not config.condenser and 1 not in feeds:
        raise InputError(
            f"{tag} has no condenser and no feed to stage 1, so the stages above the feed would "
            "be dry. Feed a liquid to stage 1, or add a condenser."
        )
    if not config.reboiler and count not in feeds:
        raise InputError(
            f"{tag} has no reboiler and no feed to stage {count}, so no vapour would rise through "
            f"the stages below the feed. Feed a vapour to stage {count}, or add a reboiler."
        )
    draws = [
        Draw(f"{phase}_draw_{stage}", stage - 1, phase == "vapor")
        for phase in ("liquid", "vapor")
        for stage in config[f"{phase}_draws"] or ()
    ]
    return Shape(count, config.condenser, bool(config.reboiler), tuple(draws))
