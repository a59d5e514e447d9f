"""Which label each decoded vertex has: a permutation of 0 to n - 1, in at most log2 n! bits.

Vertices are visited breadth first, and each label is coded by its rank among those unused.
The encoder picks the one of three methods that is shortest on the first 32,768 vertices:

- plain: every rank is as likely as any other.
- ties: a pivot has the least label of its cell, and a larger one than earlier pivots from it.
- local: as ties, mixed with learned distances from the labels of vertices nearby.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import DamagedFileError, Graph, compiled, kernel, progress, record
from graphcode_core.protocols.coders import (
    Channel,
    adjacency,
    code_bit,
    code_uniform,
    encoder,
    is_decoding,
)
from graphcode_core.protocols.sections import Adjacency, IntegerCoder
from graphcode_sections._fenwick import item_at, new_sums, sum_before, take_one
from graphcode_sections.mixing.mixer import wide

Numbers = NDArray[np.int32]

_PLAIN, _TIES, _LOCAL = range(3)
_STRIDE = 1 << 15
_NONE = -1

# Guides are labels that the next one may lie near. The last two sources need no guide.
_PREVIOUS, _PARENT, _PARALLEL, _LATEST, _SECOND, _SIBLING, _ALIKE, _LEAST, _ANY = range(9)
_GUIDES, _SOURCES = _LEAST, _ANY + 1
# Band b holds the distances from 2**b - 1 up to 2**(b + 1) - 1, below or above a guide.
_BANDS = 28
_BELOW, _ABOVE = range(2)
_SITUATIONS = 24
_FLOOR = 1e-6  # the weight spread over all ranks, so that none is impossible

_VERTEX = np.dtype(
    (
        np.record,
        [
            ("parent", "i4"),  # the vertex it was reached from; itself for a root
            ("tied_to", "i4"),  # the last pivot from a cell that held it
            ("latest", "i4"),  # its two neighbours most recently labelled
            ("second", "i4"),
            ("labelled", "i4"),
        ],
    )
)


class _Walk(NamedTuple):
    """The breadth-first search. `last_of_degree` is indexed by the digits of a degree."""

    state: Any
    lists: Adjacency
    ties: Numbers
    degree_digits: NDArray[np.int64]
    vertices: NDArray[Any]
    queue: Numbers
    last_of_degree: Numbers
    labels: Numbers
    unused: Numbers


class _Mixture(NamedTuple):
    """The distribution of one rank, from `lowest` up to `choices`.

    `weights` is by situation, source, side and band; `guides` holds ranks, or `_NONE`.
    """

    state: Any
    weights: NDArray[np.float64]
    totals: NDArray[np.float64]
    guides: NDArray[np.int64]
    shares: NDArray[np.float64]


def encode_labels(channel: Channel, graph: Graph, ties: Numbers, labels: Numbers) -> None:
    """Code the label of each vertex of `graph`, which is numbered as the decoder has it."""
    lists, labels = adjacency(graph), labels.astype(np.int32)

    def length(method: int) -> tuple[int, int]:
        trial = encoder(16 * _STRIDE + 64)
        _code_labels(trial, lists, ties, labels, method, min(len(labels), _STRIDE))
        return trial.state.position, -trial.state.width

    method = code_uniform(channel, min((_PLAIN, _TIES, _LOCAL), key=length), 3)
    _code_labels(channel, lists, ties, labels, method, len(labels))


def decode_labels(channel: Channel, graph: Graph, ties: Numbers) -> Numbers:
    """The label of each vertex of a decoded graph."""
    labels = np.zeros(graph.vertices, np.int32)
    _code_labels(channel, adjacency(graph), ties, labels, code_uniform(channel, 0, 3), len(labels))
    return labels


def _code_labels(
    channel: Channel, lists: Adjacency, ties: Numbers, labels: Numbers, method: int, stop: int
) -> None:
    """Code the first `stop` labels of the search."""
    count = len(labels)
    vertices = np.full((count, len(_VERTEX.descr)), _NONE, np.int32).view(_VERTEX).ravel()
    vertices["labelled"] = 0
    walk = _Walk(
        record(done=0, queued=0, root=0),
        lists,
        ties.astype(np.int32),
        IntegerCoder.digits(np.diff(lists.starts)),
        vertices,
        np.zeros(count, np.int32),
        np.full(32, _NONE, np.int32),
        labels,
        new_sums(np.ones(count, np.int32)),
    )
    weights = np.zeros((_SITUATIONS, _SOURCES, 2, _BANDS))
    weights[:, _LEAST, 0, 0] = 1.0
    if method == _LOCAL:
        weights[:, :_GUIDES, :, : count.bit_length()] = 0.02
        weights[:, _ANY, 0, 0] = 0.5
    mixture = _Mixture(
        record(method=method, situation=0, lowest=0, choices=0, ties=0, was_near=0),
        weights,
        np.zeros((_GUIDES, 2, _BANDS + 1)),
        np.full(_GUIDES, _NONE, np.int64),
        np.zeros(_SOURCES),
    )
    _find_ties(walk)
    with progress("Labels", stop) as report:
        while walk.state.done < stop:
            _code_some(channel, walk, mixture, min(walk.state.done + _STRIDE, stop))
            report(walk.state.done)


@kernel
def _find_ties(walk: _Walk) -> None:
    for vertex in range(1, len(walk.labels)):
        earlier = vertex - 1
        while earlier != _NONE and earlier + walk.ties[earlier] <= vertex:
            earlier = walk.vertices[earlier].tied_to
        walk.vertices[vertex].tied_to = earlier


@kernel
def _code_some(channel: Channel, walk: _Walk, mixture: _Mixture, stop: int) -> None:
    while walk.state.done < stop:
        vertex = _next_vertex(walk)
        rank = 0 if is_decoding(channel) else sum_before(walk.unused, wide(walk.labels[vertex]))
        mixture.state.choices = len(walk.labels) - walk.state.done
        if mixture.state.method == _PLAIN:
            rank = code_uniform(channel, rank, mixture.state.choices)
        else:
            _bound(walk, mixture, vertex)
            if mixture.state.method == _LOCAL:
                _find_guides(walk, mixture, vertex)
            rank = _code_rank(channel, mixture, rank)
            if mixture.state.method == _LOCAL:
                _learn(mixture, rank)
        walk.labels[vertex] = label = item_at(walk.unused, rank)
        take_one(walk.unused, label)
        _visit(walk, vertex)


@compiled(inline=True)
def _next_vertex(walk: _Walk) -> int:
    state = walk.state
    if state.done == state.queued:
        while walk.vertices[state.root].parent != _NONE:
            state.root += 1
        walk.vertices[state.root].parent = walk.queue[state.queued] = state.root
        state.queued += 1
    return wide(walk.queue[state.done])


@compiled(inline=True)
def _visit(walk: _Walk, vertex: int) -> None:
    walk.vertices[vertex].labelled = 1
    walk.last_of_degree[walk.degree_digits[vertex]] = vertex
    walk.state.done += 1
    for index in range(walk.lists.starts[vertex], walk.lists.starts[vertex + 1]):
        neighbour = walk.lists.neighbours[index]
        entry = walk.vertices[neighbour]
        entry.second, entry.latest = entry.latest, vertex
        if entry.parent == _NONE:
            entry.parent, walk.queue[walk.state.queued] = vertex, neighbour
            walk.state.queued += 1


@compiled(inline=True)
def _label(walk: _Walk, vertex: int) -> int:
    """The label of a vertex, if it is one and the decoder knows its label by now."""
    known = vertex != _NONE and walk.vertices[vertex].labelled
    return wide(walk.labels[vertex]) if known else _NONE


@compiled(inline=True)
def _bound(walk: _Walk, mixture: _Mixture, vertex: int) -> None:
    state = mixture.state
    state.lowest = sum_before(walk.unused, _label(walk, walk.vertices[vertex].tied_to) + 1)
    if state.lowest >= state.choices:
        raise DamagedFileError("The labels are not valid.")
    state.ties = walk.ties[vertex]


@compiled(inline=True)
def _find_guides(walk: _Walk, mixture: _Mixture, vertex: int) -> None:
    entry, guides = walk.vertices[vertex], mixture.guides
    previous = walk.queue[max(walk.state.done - 1, 0)]
    siblings = walk.vertices[previous].parent == entry.parent
    guides[_PREVIOUS], guides[_PARENT] = _label(walk, previous), _label(walk, entry.parent)
    guides[_PARALLEL] = guides[_LATEST] = guides[_SIBLING] = _NONE
    if not siblings and guides[_PARENT] != _NONE:
        step = guides[_PREVIOUS] - _label(walk, walk.vertices[previous].parent)
        guides[_PARALLEL] = min(max(guides[_PARENT] + step, 0), len(walk.labels))
    if entry.latest != entry.parent and entry.latest != _NONE:
        guides[_LATEST] = _label(walk, entry.latest)
        guides[_SIBLING] = _label(walk, walk.vertices[entry.latest].latest)
    guides[_SECOND] = _label(walk, entry.second if entry.second != entry.parent else _NONE)
    guides[_ALIKE] = _label(walk, walk.last_of_degree[walk.degree_digits[vertex]])
    kinship = 2 if entry.tied_to == previous else int(siblings)
    situation = (kinship * 2 + (guides[_LATEST] != _NONE)) * 2 + (walk.ties[vertex] > 1)
    mixture.state.situation = situation * 2 + mixture.state.was_near
    weights = mixture.weights[mixture.state.situation]
    for guide in range(_GUIDES):
        if guides[guide] != _NONE:
            guides[guide] = sum_before(walk.unused, guides[guide])
            for side in range(2):
                for band in range(_BANDS):
                    so_far = mixture.totals[guide, side, band] + weights[guide, side, band]
                    mixture.totals[guide, side, band + 1] = so_far


@compiled(inline=True)
def _code_rank(channel: Channel, mixture: _Mixture, rank: int) -> int:
    """Halve the range of ranks until one is left."""
    low, high = mixture.state.lowest, mixture.state.choices
    from_low, from_high = _mass_from(mixture, low), _mass_from(mixture, high)
    floor = _FLOOR / (high - low)
    while high - low > 1:
        middle = (low + high) // 2
        from_middle = _mass_from(mixture, middle)
        lower = max(from_low - from_middle, 0.0) + floor * (middle - low)
        upper = max(from_middle - from_high, 0.0) + floor * (high - middle)
        if code_bit(channel, rank < middle, lower, upper):
            high, from_high = middle, from_middle
        else:
            low, from_low = middle, from_middle
    return low


@compiled
def _mass_from(mixture: _Mixture, rank: int) -> float:
    """The weight of `rank` and all above it, plus a constant."""
    state = mixture.state
    weights = mixture.weights[state.situation]
    mass = weights[_LEAST, 0, 0] * _least_from(state, rank)
    mass += weights[_ANY, 0, 0] * (state.choices - rank) / (state.choices - state.lowest)
    for guide in range(_GUIDES):
        if mixture.guides[guide] != _NONE:
            offset = rank - mixture.guides[guide]
            side = _ABOVE if offset >= 0 else _BELOW
            band = _band(abs(offset))
            part = (abs(offset) + 1 - (1 << band)) / (1 << band)
            between = mixture.totals[guide, side, band] + weights[guide, side, band] * part
            mass += -between if side == _ABOVE else between
    return mass


@compiled(inline=True)
def _least_from(state: Any, rank: int) -> float:
    """About the chance that all of `ties` distinct ranks are `rank` or above."""
    ranks, passed = state.choices - state.lowest, rank - state.lowest
    ties = min(state.ties, ranks)
    if passed + ties > ranks:
        return 0.0
    # The exact chance is a product of `exponent` falling factors; this takes their middle one.
    power, exponent = 1.0, min(ties, passed)
    base = 1.0 - max(ties, passed) / (ranks - (exponent - 1) / 2)
    while exponent > 0:
        power *= base if exponent & 1 else 1.0
        base = base * base if base > 1e-9 else 0.0
        exponent >>= 1
    return power


@compiled(inline=True)
def _band(distance: int) -> int:
    band = 0
    for step in (16, 8, 4, 2, 1):
        band += step * ((distance + 1) >> (band + step) > 0)
    return band


@compiled(inline=True)
def _learn(mixture: _Mixture, rank: int) -> None:
    """Share one count among the sources, by how likely each made `rank`."""
    state, shares = mixture.state, mixture.shares
    weights = mixture.weights[state.situation]
    least = _least_from(state, rank) - _least_from(state, rank + 1)
    shares[_LEAST] = weights[_LEAST, 0, 0] * max(least, 0.0)
    shares[_ANY] = weights[_ANY, 0, 0] / (state.choices - state.lowest)
    total, state.was_near = shares[_LEAST] + shares[_ANY], 0
    for guide in range(_GUIDES):
        if mixture.guides[guide] != _NONE:
            side, band = _side_and_band(rank - mixture.guides[guide])
            shares[guide] = weights[guide, side, band] / (1 << band)
            total += shares[guide]
            state.was_near |= guide <= _PARENT and band < 2
    for guide in range(_GUIDES):
        if mixture.guides[guide] != _NONE:
            side, band = _side_and_band(rank - mixture.guides[guide])
            weights[guide, side, band] += shares[guide] / total
    weights[_LEAST, 0, 0] += shares[_LEAST] / total
    weights[_ANY, 0, 0] += shares[_ANY] / total


@compiled(inline=True)
def _side_and_band(offset: int) -> tuple[int, int]:
    return (_ABOVE, _band(offset)) if offset >= 0 else (_BELOW, _band(-offset - 1))
