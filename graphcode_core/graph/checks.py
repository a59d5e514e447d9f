"""Checking the parts of a graph, and giving them their standard types."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from graphcode_core.errors import GraphcodeError
from graphcode_core.graph.columns import Column, Columns
from graphcode_core.graph.records import Pairs


def check_length(what: str, values: Any, needed: int) -> None:
    if len(values) != needed:
        raise GraphcodeError(f"There are {len(values)} {what} where {needed} are needed.")


def checked_columns(columns: Mapping[str, Any] | None, length: int) -> Columns:
    checked = {}
    for name, values in (columns or {}).items():
        if not isinstance(name, str):
            raise GraphcodeError(f"The attribute {name!r:.40} is not named by text. Rename it.")
        if isinstance(values, str) or not isinstance(values, Column | Iterable):
            raise GraphcodeError(
                f"Give the values of {name!r:.40} as a list, even if there is one."
            )
        checked[name] = values if isinstance(values, Column) else Column.from_values(values)
        check_length(f"values of {name!r:.40}", checked[name], length)
    return checked


def checked_pairs(vertices: int, edges: ArrayLike) -> Pairs:
    if vertices < 0:
        raise GraphcodeError(f"A graph cannot have {vertices} vertices.")
    pairs = np.asarray(edges)
    if pairs.size == 0:
        return np.empty((0, 2), np.int32)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
        raise GraphcodeError(
            f"Edges must be integers of shape (m, 2), not {pairs.dtype} of shape {pairs.shape}."
        )
    for vertex in (pairs.min(), pairs.max()):
        if not 0 <= vertex < vertices:
            raise GraphcodeError(f"An edge names vertex {vertex}, outside 0 to {vertices - 1}.")
    return np.ascontiguousarray(pairs, np.int32)


def checked_names(vertices: int, names: Sequence[Any] | NDArray[Any]) -> NDArray[Any] | None:
    if len(names) != vertices:
        raise GraphcodeError(f"There are {len(names)} names for {vertices} vertices.")
    if not (isinstance(names, np.ndarray) and names.dtype.kind == "i"):
        plain = [name.item() if isinstance(name, np.generic) else name for name in names]
        if not all(type(name) is int and -(2**63) <= name < 2**63 for name in plain):
            return np.fromiter(plain, object, vertices)
        names = plain
    numbers = np.array(names, np.int64)
    return None if np.array_equal(numbers, np.arange(vertices)) else numbers
