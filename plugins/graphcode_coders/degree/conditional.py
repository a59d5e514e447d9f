"""Independent binomial counts, coded given their sum.

The contexts are the leaves of a binary heap, whose root is node 1. Each node has a row: the
weight of every sum that the contexts below it can have, the convolution of its children's
rows. The sum is then shared out from the root downward.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Record, Records, compiled
from graphcode_core.protocols.coders import MAX_CONTEXTS, Channel, Counts, code_bit

# A row peaks at 1. Smaller weights than this become 0, so that no product is subnormal.
_TINY = 1e-140
_FLOOR = 1e-160  # added to every possible outcome

Weights = NDArray[np.float64]


class _Node(Record):
    """The weight of the sum k is `weights[start + k]` for `first` <= k <= `last`, or else 0."""

    slots: int
    hits: int
    start: int
    first: int
    last: int


class Convolutions(NamedTuple):
    """Room for the rows, and for the tail sums of one choice."""

    nodes: Records[_Node]
    weights: Weights
    tails: Weights


def new_convolutions(vertices: int) -> Convolutions:
    """Room for any level of a graph."""
    leaves = min(vertices, MAX_CONTEXTS)
    weights = np.empty((leaves.bit_length() + 1) * (vertices + leaves))
    return Convolutions(_Node.zeros(2 * leaves), weights, np.empty(vertices + 1))


@compiled(inline=True)
def code_given_sum(channel: Channel, counts: Counts, total: int, room: Convolutions) -> None:
    """Code `counts.hits`, whose sum is `total`."""
    leaves, nodes = len(counts.slots), room.nodes
    if leaves <= 1 or total == 0:
        for index in range(leaves):
            counts.hits[index] = total
        return
    tilt, used = _tilt(counts, total), 0
    for index in range(2 * leaves - 1, 1, -1):
        node = nodes[index]
        node.start = used
        if index >= leaves:
            leaf = index - leaves
            node.slots, node.hits = counts.slots[leaf], counts.hits[leaf]
            _binomial(node, room.weights, tilt * counts.yes[leaf] / counts.no[leaf], total)
        else:
            _convolve(node, nodes[2 * index], nodes[2 * index + 1], room.weights, total)
        used += min(node.slots, total) + 1
    nodes[1].hits = total
    for index in range(1, leaves):
        _share(channel, nodes[index].hits, nodes[2 * index], nodes[2 * index + 1], room)
    for leaf in range(leaves):
        counts.hits[leaf] = nodes[leaves + leaf].hits


@compiled(inline=True)
def _tilt(counts: Counts, total: int) -> float:
    """A factor on all odds that makes `total` a typical sum, found by Newton's method.

    Given the sum it changes no probability, but it keeps the rows within a double's range.
    """
    tilt = 0.0
    for _ in range(200):
        mean = slope = 0.0
        for index in range(len(counts.slots)):
            yes, no = counts.yes[index], counts.no[index]
            scale = 1.0 / (no + tilt * yes)
            mean += counts.slots[index] * tilt * yes * scale
            slope += counts.slots[index] * yes * no * scale * scale
        missing = total - mean
        tilt += missing / slope
        if missing * missing <= 16.0 + tilt * slope:
            break
    return tilt


@compiled
def _binomial(node: _Node, weights: Weights, odds: float, total: int) -> None:
    start, slots, most = node.start, node.slots, min(node.slots, total)
    mode = min(int((slots + 1) * odds / (1.0 + odds)), most)
    weights[start + mode] = 1.0
    count, weight = mode, 1.0
    while count < most and weight > _TINY:
        weight *= odds * (slots - count) / (count + 1)
        count += 1
        weights[start + count] = weight
    node.last = count
    count, weight = mode, 1.0
    while count > 0 and weight > _TINY:
        weight *= count / (odds * (slots - count + 1))
        count -= 1
        weights[start + count] = weight
    node.first = count


@compiled
def _convolve(node: _Node, left: _Node, right: _Node, weights: Weights, total: int) -> None:
    node.slots, node.hits = left.slots + right.slots, left.hits + right.hits
    first, last = min(left.first + right.first, total), min(left.last + right.last, total)
    row, other = weights[node.start :], weights[right.start + right.first :]
    for count in range(first, last + 1):
        row[count] = 0.0
    for count in range(left.first, left.last + 1):
        weight, target = weights[left.start + count], row[count + right.first :]
        for step in range(min(right.last, last - count) - right.first + 1):
            target[step] += weight * other[step]
    peak = _FLOOR
    for count in range(first, last + 1):
        peak = max(peak, row[count])
    scale = 1.0 / peak
    for count in range(first, last + 1):
        row[count] *= scale
    while first < last and row[first] < _TINY:
        first += 1
    while first < last and row[last] < _TINY:
        last -= 1
    node.first, node.last = first, last


@compiled
def _share(channel: Channel, total: int, left: _Node, right: _Node, room: Convolutions) -> None:
    """Code, in unary, how much of `total` goes to the left."""
    count, most = max(0, total - right.slots), min(total, left.slots)
    tail = 0.0
    for later in range(most, count, -1):
        tail += _weight(left, right, later, total, room.weights)
        room.tails[later] = tail
    while count < most:
        weight = _weight(left, right, count, total, room.weights)
        if code_bit(channel, left.hits == count, weight, room.tails[count + 1]):
            break
        count += 1
    left.hits, right.hits = count, total - count


@compiled(inline=True)
def _weight(left: _Node, right: _Node, count: int, total: int, weights: Weights) -> float:
    if left.first <= count <= left.last and right.first <= total - count <= right.last:
        return weights[left.start + count] * weights[right.start + total - count] + _FLOOR
    return _FLOOR
