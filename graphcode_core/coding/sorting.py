"""Sorting inside kernels, which may not allocate."""

from typing import NamedTuple

import numpy as np

from graphcode_core.coding.level import Numbers
from graphcode_core.jit import compiled

_FEW = 24
_WIDEST_DIGIT = 10


class SortSpace(NamedTuple):
    """Room to sort distinct numbers below `len(spare)`."""

    spare: Numbers
    buckets: Numbers


def new_sort_space(limit: int) -> SortSpace:
    """Room to sort distinct numbers below `limit`."""
    return SortSpace(np.empty(limit, np.int32), np.empty(1 << _WIDEST_DIGIT, np.int32))


@compiled
def sort(numbers: Numbers, space: SortSpace) -> None:
    """Sort in place and in linear time."""
    if len(numbers) <= _FEW:
        for index in range(1, len(numbers)):
            number, hole = numbers[index], index
            while hole > 0 and numbers[hole - 1] > number:
                numbers[hole] = numbers[hole - 1]
                hole -= 1
            numbers[hole] = number
        return
    width, shift = 5 if len(numbers) < 256 else _WIDEST_DIGIT, 0
    while len(space.spare) >> shift:
        _sort_by_digit(numbers, space.spare, len(numbers), space.buckets, shift, width)
        _sort_by_digit(space.spare, numbers, len(numbers), space.buckets, shift + width, width)
        shift += 2 * width


@compiled
def _sort_by_digit(
    source: Numbers, target: Numbers, count: int, buckets: Numbers, shift: int, width: int
) -> None:
    mask, total = (1 << width) - 1, 0
    for digit in range(mask + 1):
        buckets[digit] = 0
    for index in range(count):
        buckets[(source[index] >> shift) & mask] += 1
    for digit in range(mask + 1):
        buckets[digit], total = total, total + buckets[digit]
    for index in range(count):
        digit = (source[index] >> shift) & mask
        target[buckets[digit]] = source[index]
        buckets[digit] += 1
