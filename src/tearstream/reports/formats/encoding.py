"""A report as JSON."""

import dataclasses
import json
import math
from collections.abc import Mapping
from typing import Any

from tearstream.reports.document import Report

#: Of `--json` and results.json. Keys are added under the same number, never changed.
FORMAT_VERSION = 1


def results_json(report: Report, *, whole: bool = False) -> str:
    """The result's data and, if `whole`, what it takes to report it again."""
    data = {"format_version": FORMAT_VERSION, **report.data}
    text = json.dumps(data, indent=1, allow_nan=False)
    if not whole:
        return text
    # On one line, since its tables would otherwise take a line for each number.
    document = json.dumps(_plain(dataclasses.replace(report, data={})), allow_nan=False)
    return f'{text[:-2]},\n "report": {document}\n}}'


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return {
            field.name: _plain(held)
            for field in dataclasses.fields(value)
            if (held := getattr(value, field.name)) != field.default or field.name == "block"
        }
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = value.item() if hasattr(value, "item") else value  # from NumPy
    return None if isinstance(value, float) and not math.isfinite(value) else value
