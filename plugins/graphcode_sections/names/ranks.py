"""The labels not yet given out, as a Fenwick tree: ranks among them in O(log n)."""

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import compiled

Numbers = NDArray[np.int32]


def all_unused(labels: int) -> Numbers:
    """The tree of the labels 0 to `labels` - 1."""
    nodes = np.arange(labels + 1, dtype=np.int32)
    return nodes & -nodes


@compiled
def rank_of(unused: Numbers, label: int) -> int:
    """How many unused labels are below `label`."""
    rank = 0
    while label > 0:
        rank += unused[label]
        label &= label - 1
    return rank


@compiled
def take_label(unused: Numbers, rank: int) -> int:
    """Remove and give the unused label of this rank."""
    label, step = 0, 1
    while 2 * step < len(unused):
        step *= 2
    while step > 0:
        if label + step < len(unused):
            if unused[label + step] <= rank:
                label += step
                rank -= unused[label]
            else:
                unused[label + step] -= 1
        step //= 2
    return label
