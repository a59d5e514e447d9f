"""A heap and a tree of sums, each in one flat array."""

from collections.abc import Callable
from typing import SupportsInt, TypeVar

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Record, Records, compiled

Row = TypeVar("Row", bound=Record)

Integers = NDArray[np.int64]
Heap = NDArray[np.int64]  # its size, and then its keys from the least
Sums = NDArray[np.int32]  # the children of entry p are FAN * p + 1 to FAN * p + FAN

# Numba widens 32-bit numbers before any arithmetic, and NumPy, which runs without it, does not.
wide: Callable[[SupportsInt], int] = np.int64  # type: ignore[assignment]

_SIZE, _ROOT = range(2)
_CACHE_LINE = 64
_FAN_BITS = 4
_FAN = 1 << _FAN_BITS


def aligned_zeros(length: int, kind: type[Row]) -> Records[Row]:
    """Zeros that begin on a cache line."""
    size = length * kind.dtype.itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + size].view(kind.dtype)


def new_heap(capacity: int) -> Heap:
    return np.zeros(capacity + 2, np.int64)


@compiled(inline=True)
def heap_size(heap: Heap) -> int:
    return heap[_SIZE]


@compiled(inline=True)
def least(heap: Heap) -> int:
    return heap[_ROOT]


@compiled
def push(heap: Heap, key: int) -> None:
    heap[_SIZE] += 1
    at = heap[_SIZE]
    while at > _ROOT and heap[at >> 1] > key:
        heap[at] = heap[at >> 1]
        at >>= 1
    heap[at] = key


@compiled
def drop_least(heap: Heap) -> None:
    size = heap[_SIZE]
    key, at = heap[size], _ROOT
    while 2 * at < size:
        child = 2 * at + (heap[2 * at + 1] < heap[2 * at])
        if heap[child] >= key:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = key
    heap[_SIZE] = size - 1


def new_sums(leaves: int) -> tuple[Sums, int]:
    """A tree of zeros, and the index of its first leaf."""
    first, width = 1, _FAN
    while width < leaves:
        first, width = first + width, width * _FAN
    return np.zeros(first + leaves, np.int32), first


@compiled(inline=True)
def add_to_leaf(sums: Sums, leaf: int, amount: int) -> None:
    while leaf > 0:
        sums[leaf] += amount
        leaf = (leaf - 1) >> _FAN_BITS


@compiled
def sum_before(sums: Sums, leaf: int) -> int:
    total = 0
    while leaf > 0:
        parent = (leaf - 1) >> _FAN_BITS
        sibling = parent * _FAN + 1
        while sibling < leaf:
            total += sums[sibling]
            sibling += 1
        leaf = parent
    return total


@compiled
def find_leaf(sums: Sums, first_leaf: int, unit: int) -> tuple[int, int]:
    """The leaf that holds a unit, counted from 0 and less than the total, and its `sum_before`."""
    at = before = 0
    while at < first_leaf:
        at = at * _FAN + 1
        while before + sums[at] <= unit:
            before += sums[at]
            at += 1
    return at, before
