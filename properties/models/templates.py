"""Let models that differ only in their numbers share one set of compiled functions.

A flowsheet has a model for each set of components that a stream carries. If the model is a `Part`,
its arrays become inputs of those functions, and so they are built once for each size.
"""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import casadi as ca
import numpy as np

from tearstream.properties.models.tracing import symbols


class Part:
    """Marks a dataclass whose fields are parts, hashable values, or arrays over the components."""


def padded_size(count: int) -> int:
    """Models are padded with absent components to a few sizes, so that few functions are built."""
    return next((size for size in (2, 4, 8, 12) if count <= size), -(-count // 8) * 8)


def split_numbers(value: Any, size: int) -> tuple[Any, list[np.ndarray]]:
    """The form of a model, and its numbers for `size` components."""
    if isinstance(value, np.ndarray):
        padding = [(0, size - length) for length in value.shape]
        padded = np.pad(value, padding, mode="edge") if value.ndim == 1 else np.pad(value, padding)
        return ("array", padded.shape), [padded.ravel()]
    if not isinstance(value, Part):
        return ("value", value), []
    part: Any = value
    pieces = [split_numbers(getattr(part, field.name), size) for field in fields(part)]
    numbers = [array for _, arrays in pieces for array in arrays]
    return (type(part), tuple(form for form, _ in pieces)), numbers


def with_symbols(form: Any) -> tuple[Any, list[ca.SX]]:
    """A model of that form, and the symbols that stand for its numbers."""
    made: list[ca.SX] = []

    def new_array(shape: tuple[int, ...]) -> Any:
        made.append(ca.SX.sym("number", int(np.prod(shape))))
        return symbols(made[-1]).reshape(shape)

    return _rebuild(form, new_array), made


def _rebuild(form: Any, new_array: Callable[[Any], Any]) -> Any:
    kind, content = form
    if kind == "array":
        return new_array(content)
    if kind == "value":
        return content
    return kind(*[_rebuild(piece, new_array) for piece in content])
