"""Sorting and merging edge records, which are rows of two vertex numbers."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.graph.columns import Column

Pairs = NDArray[np.int32]


class Sides(NamedTuple):
    """The matrix of a two-mode graph: its size, and the row and column of each record."""

    shape: tuple[int, int]
    entries: NDArray[np.int64]


def sides_of(pairs: Pairs, modes: NDArray[np.bool_], directed: bool) -> Sides | None:
    if not directed:
        pairs = np.where(modes[pairs[:, :1]], pairs[:, ::-1], pairs)
    if (modes[pairs] != (False, True)).any():
        return None
    places = np.where(modes, modes.cumsum(), (~modes).cumsum()) - 1
    return Sides((int(np.count_nonzero(~modes)), int(np.count_nonzero(modes))), places[pairs])


def lower_first(pairs: Pairs) -> Pairs:
    """The same rows, each with its lower vertex first."""
    first, second = pairs.T
    if not (first > second).any():
        return pairs
    return np.column_stack([np.minimum(first, second), np.maximum(first, second)])


def sort_keys(pairs: Pairs) -> NDArray[np.int64]:
    """One number for each row, in the order of its first and then its second vertex."""
    keys = pairs[:, 0].astype(np.int64)
    keys <<= 32
    keys |= pairs[:, 1]
    return keys


def distinct(pairs: Pairs) -> Pairs:
    """The different rows, sorted."""
    keys = sort_keys(pairs)
    if (keys[1:] > keys[:-1]).all():
        return pairs
    keys.sort()
    keys = keys[_starts_of_runs(keys)]
    rows = np.empty((len(keys), 2), np.int32)
    rows[:, 0], rows[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    return rows


def has_repeats(pairs: Pairs) -> bool:
    keys = sort_keys(pairs)
    keys.sort()
    return bool((keys[1:] == keys[:-1]).any())


def sorted_rows(pairs: Pairs, columns: Iterable[Column]) -> NDArray[np.intp]:
    """The order of the records by their ends, and then by their values."""
    keys = [sort_keys(pairs)]
    if has_repeats(pairs):
        keys += [column.ranks() for column in columns]
    return np.lexsort(keys[::-1])


def first_rows(pairs: Pairs, columns: Iterable[Column]) -> NDArray[np.intp]:
    """The rows that equal no earlier one in both their ends and their values."""
    keys = [sort_keys(pairs), *(column.ranks() for column in columns)]
    order = np.lexsort(keys[::-1])
    is_new = np.logical_or.reduce([_starts_of_runs(key[order]) for key in keys])
    return np.sort(order[is_new])


def _starts_of_runs(keys: NDArray[np.int64]) -> NDArray[np.bool_]:
    starts = np.ones(len(keys), np.bool_)
    starts[1:] = keys[1:] != keys[:-1]
    return starts
