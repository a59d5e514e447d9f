"""Numbering integer ids from 0, in memory that does not depend on how large they are."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from numpy.typing import NDArray

from graphcode_core.jit import kernel

Ids = NDArray[np.integer]

_MANY = 1 << 18  # fewer ids are not worth compiling for
_MAX_THREADS = 4
_WINDOW = 4  # names compared without a branch, before a binary search
_POSITIVE = 2**62 - 1  # a mask that spares Numba its test for a negative index


def number_ids(ids: Ids) -> tuple[Ids, Ids]:
    """The rank of each id among the distinct ones, and those in order."""
    if ids.size < _MANY or ids.dtype not in (np.int32, np.int64) or (lowest := int(ids.min())) < 0:
        return np.unique(ids, return_inverse=True)[::-1]
    highest = int(ids.max())
    count = min(_MAX_THREADS, os.cpu_count() or 1)
    parts, ranks = np.array_split(ids, count), np.empty(ids.size, np.int32)
    with ThreadPoolExecutor(count) as threads:
        if highest < 4 * ids.size:
            present = np.zeros(highest + 1, np.bool_)
            _tick(ids, present)
            names = np.flatnonzero(present).astype(ids.dtype)
        else:
            names = _distinct(np.concatenate(list(threads.map(_distinct, parts))))
        if len(names) == highest - lowest + 1:
            return ids - lowest if lowest else ids, names
        # The high bits of an id say where among the names to look.
        shift = max(0, (highest - lowest).bit_length() - len(names).bit_length())
        starts = np.bincount(((names - lowest) >> shift) + 1).cumsum(dtype=np.int32)
        rank = partial(_rank, np.pad(names, (0, _WINDOW), "edge"), starts, shift)
        list(threads.map(rank, parts, np.array_split(ranks, count)))
    return ranks, names


def _distinct(ids: Ids) -> Ids:
    ordered = np.sort(ids)
    return ordered[: _drop_repeats(ordered)].copy()


@kernel
def _drop_repeats(ordered: Ids) -> int:
    """Move the distinct ids to the front, and count them."""
    count, last = 0, -1
    for value in ordered:
        ordered[count & _POSITIVE] = value
        count, last = count + (value != last), value
    return count


@kernel
def _tick(ids: Ids, present: NDArray[np.bool_]) -> None:
    for index in range(len(ids)):
        present[ids[index]] = True


@kernel
def _rank(names: Ids, starts: Ids, shift: int, ids: Ids, ranks: Ids) -> None:
    # Two passes and few branches let the processor wait for many lookups at once.
    lowest = names[0]
    for index in range(len(ids)):
        ranks[index] = starts[((ids[index] - lowest) >> shift) & _POSITIVE]
    for index in range(len(ids)):
        value, first = ids[index], ranks[index] & _POSITIVE
        rank = first
        for step in range(_WINDOW):
            rank += names[first + step] < value
        if rank == first + _WINDOW:
            stop = starts[((value - lowest) >> shift) + 1]
            while stop - rank > 1:
                middle = (rank + stop) >> 1
                rank, stop = (middle, stop) if names[middle] <= value else (rank, middle)
        ranks[index] = rank
