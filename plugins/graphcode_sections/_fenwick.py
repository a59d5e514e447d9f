"""Counts of numbered items as a Fenwick tree: their running sums in O(log n)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import compiled

Sums = NDArray[Any]


def new_sums(counts: NDArray[Any]) -> Sums:
    """The tree of these counts, in their type."""
    totals, nodes = np.zeros(len(counts) + 1, counts.dtype), np.arange(len(counts) + 1)
    np.cumsum(counts, out=totals[1:])
    return totals - totals[nodes & nodes - 1]


@compiled
def sum_before(sums: Sums, item: int) -> int:
    """The counts of all the items below this one."""
    total = 0
    while item > 0:
        total += sums[item]
        item &= item - 1
    return total


@compiled
def item_at(sums: Sums, slot: int) -> int:
    """The item that a slot falls to, if each in turn has as many slots as its count."""
    item, step = 0, 1
    while 2 * step < len(sums):
        step *= 2
    while step > 0:
        if item + step < len(sums) and sums[item + step] <= slot:
            item += step
            slot -= sums[item]
        step //= 2
    return item


@compiled
def take_one(sums: Sums, item: int) -> None:
    """Lower an item's count by one."""
    node = item + 1
    while node < len(sums):
        sums[node] -= 1
        node += node & -node
