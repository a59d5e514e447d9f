"""Sorting and merging edge records, which are rows of two vertex numbers."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from graphcode_core.graph.columns import Column
from graphcode_core.graph.sorting import sorted_keys

Pairs = NDArray[np.int32]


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


def simplified(pairs: Pairs) -> tuple[Pairs, bool]:
    """The distinct unordered pairs, sorted, and whether any is given twice in the same order."""
    first, second = pairs.T
    keys = np.minimum(first, second).astype(np.int64)
    keys <<= 32
    keys |= np.maximum(first, second)
    keys <<= 1
    keys |= first > second  # so that one sort serves both questions
    keys = sorted_keys(keys)
    repeats = not _starts_of_runs(keys).all()
    keys >>= 1
    keys = keys[_starts_of_runs(keys)]
    rows = np.empty((len(keys), 2), np.int32)
    rows[:, 1] = keys & 0xFFFFFFFF
    rows[:, 0] = keys >> 32
    return rows, repeats


def has_repeats(pairs: Pairs) -> bool:
    return len(_repeated_keys(sort_keys(pairs))) > 0


def sorted_rows(pairs: Pairs, columns: Iterable[Column]) -> NDArray[np.intp]:
    """The order of the records by their ends, and then by their values."""
    keys = sort_keys(pairs)
    order = np.argsort(keys)
    starts = _starts_of_runs(keys[order])
    tied = ~(starts & np.roll(starts, -1))
    order[tied] = _sorted_with_values(np.sort(order[tied]), keys, columns)[0]
    return order


def distinct_rows(pairs: Pairs, columns: Iterable[Column]) -> NDArray[np.bool_]:
    """Whether each record differs from every earlier one, in its ends or its values."""
    keys, is_distinct = sort_keys(pairs), np.ones(len(pairs), np.bool_)
    if len(repeated := _repeated_keys(keys)):
        is_tied = repeated.take(np.searchsorted(repeated, keys), mode="clip") == keys
        rows, is_new = _sorted_with_values(np.flatnonzero(is_tied), keys, columns)
        is_distinct[rows] = is_new
    return is_distinct


def _repeated_keys(keys: NDArray[np.int64]) -> NDArray[np.int64]:
    ordered = sorted_keys(keys.copy())
    return ordered[~_starts_of_runs(ordered)]


def _sorted_with_values(
    rows: NDArray[np.intp], keys: NDArray[np.int64], columns: Iterable[Column]
) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """Some rows in stable order of key and values, and whether each differs from the last."""
    parts = [keys[rows], *(column.take(rows).ranks() for column in columns)]
    order = np.lexsort(parts[::-1])
    return rows[order], np.logical_or.reduce([_starts_of_runs(part[order]) for part in parts])


def _starts_of_runs(keys: NDArray[np.int64]) -> NDArray[np.bool_]:
    starts = np.ones(len(keys), np.bool_)
    starts[1:] = keys[1:] != keys[:-1]
    return starts
