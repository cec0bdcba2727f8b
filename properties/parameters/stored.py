"""The tables of parameters that ship with the product."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def stored_table(name: str) -> dict[str, Any]:
    """Shared between callers, so not to be changed."""
    text = files(__package__).joinpath(f"{name}.toml").read_text(encoding="utf-8")
    return tomllib.loads(text)
