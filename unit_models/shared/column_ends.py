"""The condenser and the reboiler of a column that has no stages."""

from typing import Any

from tearstream.core.model.heat_duty import HeatDuty


def end_duties(column: Any) -> list[HeatDuty]:
    top, bottom = column.product.temperature, column.bottom.temperature
    return [
        HeatDuty(column, "condenser", column.condenser_duty, column.overhead.temperature, top),
        HeatDuty(column, "reboiler", column.reboiler_duty, bottom, bottom),
    ]
