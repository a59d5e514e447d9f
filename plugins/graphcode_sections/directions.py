"""Directions: of each edge, whether it goes both ways, and if not, which way.

Edges are taken in sorted order, so a *pivot* settles all its edges to higher vertices in turn.
"""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Graph, Record, Records, compiled, hookimpl, kernel, progress
from graphcode_core.protocols.coders import Channel
from graphcode_core.protocols.sections import Adjacency, Part, Section
from graphcode_sections._union import (
    Pairs,
    Union,
    code_having,
    pair_keys,
    pieces,
    sources_of,
    with_replaced,
)
from graphcode_sections.mixing.mixer import (
    STRIDE,
    Mixer,
    decide,
    digits,
    join,
    new_mixer,
    scaled,
    set_features,
    set_keys,
)
from graphcode_sections.mixing.training import Memory

Ways = NDArray[np.int8]

_OPEN, _OUT, _IN, _BOTH = range(4)  # as seen from one end
_WAYS = 4
_CONTEXTS, _FEATURES = 8, 38
_WITNESSES = 24  # how many of a vertex's latest edges are looked at
_FADING = 0.7


class Directions(Section):
    """Which way each edge points."""

    name, needs, stage = "directions", ("directions",), 30

    def plan(self, parts: Sequence[Part]) -> list[Section]:
        return [self] if any(map(_lacks, parts)) else []

    def code(
        self, channel: Channel, parts: Sequence[Part], statistics: dict[str, Any]
    ) -> list[Part]:
        chosen = code_having(channel, parts, _lacks)
        union = Union([parts[index].known for index in chosen])
        edges = union.structure.edges
        ways = np.zeros(len(edges), np.int8)
        if sources := sources_of([parts[index] for index in chosen]):
            _find_ways(ways, edges, Union(sources).records)
        _code_ways(channel, union, ways, statistics)
        shares = pieces([len(graph.edges) for graph in union.graphs])
        return with_replaced(
            parts, chosen, list(map(_directed, union.graphs, (ways[share] for share in shares)))
        )


@hookimpl
def graphcode_section() -> Section:
    return Directions()


def _lacks(part: Part) -> bool:
    return part.source is not None and part.source.directed and not part.known.directed


def _find_ways(ways: Ways, edges: Pairs, arcs: Pairs) -> None:
    keys, (sources, targets) = pair_keys(*edges.T), arcs.T
    for way, low, high in ((_OUT, sources, targets), (_IN, targets, sources)):
        ways[np.searchsorted(keys, np.sort(pair_keys(low, high)[low < high]))] |= way


def _directed(graph: Graph, ways: Ways) -> Graph:
    low, high = graph.edges.T
    out, back = pair_keys(low, high)[ways != _IN], pair_keys(high, low)[ways != _OUT]
    keys = np.sort(np.concatenate([out, back, pair_keys(graph.loops, graph.loops)]))
    arcs = np.empty((len(keys), 2), np.int32)
    arcs[:, 0], arcs[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    return graph.replace(records=arcs, directed=True)


class _End(Record):
    counts: Annotated[NDArray[np.int32], np.int32, _WAYS]  # of its edges; all under _OPEN
    recent: Annotated[NDArray[np.float64], np.float64, _WAYS]
    history: Annotated[int, np.int32]  # its last ways, two bits each
    met_by: Annotated[int, np.int32]  # the pivot, plus one, for which the next two fields hold
    way: Annotated[int, np.int32]  # of the pivot's edge to it
    likeness: Annotated[int, np.int32]  # how its edges agreed with the pivot's to the same ends


class _State(Record):
    pivot: int
    last_other: int


class _Walk(NamedTuple):
    """`listed` has the way of each entry of `lists`.

    For the edge under way, `paths` counts the common neighbours by the ways to them from the pivot
    and from the other end, and `votes` the ways to that end from vertices like the pivot.
    """

    state: _State
    edges: Pairs
    ways: Ways
    lists: Adjacency
    listed: Ways
    ends: Records[_End]
    paths: NDArray[np.int64]
    votes: NDArray[np.int64]


def _code_ways(channel: Channel, union: Union, ways: Ways, statistics: dict[str, Any]) -> None:
    memories = Memory(statistics, "mutual"), Memory(statistics, "outward")
    mixers = [each.resume(new_mixer(_CONTEXTS, _FEATURES, len(ways) // 2)) for each in memories]
    walk = _Walk(
        _State(pivot=-1),
        np.array(union.structure.edges),
        ways,
        union.lists,
        np.zeros(2 * len(ways), np.int8),
        _End.zeros(union.vertices),
        np.zeros((_WAYS, _WAYS), np.int64),
        np.zeros(_WAYS, np.int64),
    )
    with progress("Directions", len(ways)) as report:
        for first in range(0, len(ways), STRIDE):
            stop = min(first + STRIDE, len(ways))
            _code_edges(channel, *mixers, walk, first, stop)
            report(stop)
    for memory, mixer in zip(memories, mixers, strict=True):
        memory.store(channel, mixer)


@kernel
def _code_edges(
    channel: Channel, mutual: Mixer, outward: Mixer, walk: _Walk, first: int, stop: int
) -> None:
    for edge in range(first, stop):
        pivot, other = np.int64(walk.edges[edge, 0]), np.int64(walk.edges[edge, 1])
        if pivot != walk.state.pivot:
            _begin(walk, pivot)
        _look_around(walk, pivot, other)
        gate = _WAYS * (walk.ends[pivot].history % _WAYS) + walk.ends[other].history % _WAYS
        way = np.int64(_BOTH)
        _describe(mutual, walk, pivot, other)
        if not decide(channel, mutual, walk.ways[edge] == _BOTH, np.int64(gate), 1.0):
            _describe(outward, walk, pivot, other)
            way = (
                _OUT
                if decide(channel, outward, walk.ways[edge] == _OUT, np.int64(gate), 1.0)
                else _IN
            )
        walk.ways[edge] = way
        _settle(walk, pivot, other, way)


@compiled(inline=True)
def _reversed(way: int) -> int:
    return (way & _OUT) << 1 | way >> 1


@compiled(inline=True)
def _coded(walk: _Walk, vertex: int, most: int) -> tuple[int, int]:
    """The range of the latest coded entries in the list of a vertex."""
    start = np.int64(walk.lists.starts[vertex])
    stop = start + walk.ends[vertex].counts[_OPEN]
    return max(start, stop - most), stop


@compiled(inline=True)
def _begin(walk: _Walk, pivot: int) -> None:
    walk.state.pivot = walk.state.last_other = pivot
    for entry in range(walk.lists.starts[pivot], walk.lists.starts[pivot + 1]):
        end = walk.ends[walk.lists.neighbours[entry]]
        end.met_by, end.way, end.likeness = pivot + 1, walk.listed[entry], 0


@compiled(inline=True)
def _look_around(walk: _Walk, pivot: int, other: int) -> None:
    for way in range(_WAYS):
        walk.votes[way] = 0
        for second in range(_WAYS):
            walk.paths[way, second] = 0
    start, stop = _coded(walk, other, _WITNESSES)
    for entry in range(start, stop):
        witness, way = walk.ends[walk.lists.neighbours[entry]], np.int64(walk.listed[entry])
        if witness.met_by != pivot + 1:
            witness.met_by, witness.way, witness.likeness = pivot + 1, _OPEN, 0
        walk.paths[witness.way, way] += 1
        walk.votes[_reversed(way)] += max(np.int64(witness.likeness), 0)


@compiled(inline=True)
def _settle(walk: _Walk, pivot: int, other: int, way: int) -> None:
    start, stop = _coded(walk, other, _WITNESSES)
    for entry in range(start, stop):
        witness = walk.ends[walk.lists.neighbours[entry]]
        agrees, likeness = walk.listed[entry] == _reversed(way), np.int64(witness.likeness)
        witness.likeness = min(likeness + 1, 16) if agrees else max(likeness // 2 - 1, -4)
    _tally(walk, pivot, way)
    _tally(walk, other, _reversed(way))
    walk.state.last_other = other


@compiled(inline=True)
def _tally(walk: _Walk, vertex: int, way: int) -> None:
    end = walk.ends[vertex]
    walk.listed[walk.lists.starts[vertex] + end.counts[_OPEN]] = way
    end.counts[_OPEN] += 1
    end.counts[way] += 1
    end.history = (_WAYS * np.int64(end.history) + way) & 0xFFFF
    for each in range(_OUT, _WAYS):
        end.recent[each] = _FADING * end.recent[each] + (1.0 if each == way else 1e-9)


@compiled
def _describe(mixer: Mixer, walk: _Walk, pivot: int, other: int) -> None:
    starts, paths, votes = walk.lists.starts, walk.paths, walk.votes
    near, far = walk.ends[pivot], walk.ends[other]
    degree = np.int64(starts[pivot + 1] - starts[pivot])
    other_degree = np.int64(starts[other + 1] - starts[other])
    start, stop = _coded(walk, other, 1)
    above = np.int64(walk.lists.neighbours[start]) if start < stop else pivot
    witness = walk.ends[above]
    gap, step = other - pivot, other - walk.state.last_other
    _describe_end(mixer, 0, near, degree)
    _describe_end(mixer, 9, far, other_degree)
    for way in range(_OUT, _WAYS):
        counts = (
            paths[way, _OUT],
            paths[way, _IN],
            paths[way, _BOTH],
            paths[_OPEN, way],
            votes[way],
        )
        set_features(
            mixer,
            13 + 5 * way,
            (
                scaled(counts[0]),
                scaled(counts[1]),
                scaled(counts[2]),
                scaled(counts[3]),
                scaled(counts[4]),
            ),
        )
    likeness = np.int64(witness.likeness) if start < stop else 0
    place = pivot / len(walk.ends)
    set_features(
        mixer,
        33,
        (scaled(gap) - 2.0, scaled(step) - 1.0, scaled(pivot - above) - 1.0, likeness / 8.0, place),
    )
    history, other_history = np.int64(near.history), np.int64(far.history)
    lasts = 4 * (history & 3) + (other_history & 3)
    through = 3 * min(paths[_OUT, _IN], 2) + min(paths[_IN, _OUT], 2)
    set_keys(
        mixer,
        (
            join(history & 0xFF, other_history & 0xFF),
            join(join(degree, other_degree), lasts),
            join(other, history & 3),
            join(join(gap, degree), history & 0xF),
            join(join(digits(step), digits(gap)), history & 0x3F),
            join(
                join(witness.way * np.int64(start < stop), likeness),
                join(lasts, digits(pivot - above)),
            ),
            join(join(through, digits(paths[_BOTH, _BOTH])), join(_seen(near), _seen(far))),
            join(join(degree, np.int64(near.counts[_OPEN])), history),
        ),
    )


@compiled(inline=True)
def _describe_end(mixer: Mixer, feature: int, end: _End, degree: int) -> None:
    counts, recent = end.counts, end.recent
    all_ways = scaled(np.int64(counts[_OPEN]))
    set_features(
        mixer,
        feature,
        (
            all_ways - 0.5,
            scaled(np.int64(counts[_OUT])) - all_ways,
            scaled(np.int64(counts[_IN])) - all_ways,
            scaled(np.int64(counts[_BOTH])) - all_ways,
            recent[_OUT] / 2.0,
            recent[_IN] / 2.0,
            recent[_BOTH] / 2.0,
            scaled(degree) - 1.0,
            scaled(degree - counts[_OPEN]) - 1.0,
        ),
    )


@compiled(inline=True)
def _seen(end: _End) -> int:
    """Which ways an end has had."""
    return (
        4 * np.int64(end.counts[_OUT] > 0)
        + 2 * np.int64(end.counts[_IN] > 0)
        + np.int64(end.counts[_BOTH] > 0)
    )
