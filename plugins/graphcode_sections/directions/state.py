"""What the decoder knows of the edges so far, as it takes them in sorted order.

The lower end of an edge is the *pivot*. A *witness* is the far end of one of the latest edges of
the other end.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Record, Records, compiled
from graphcode_core.protocols.sections import Adjacency
from graphcode_sections.mixing.mixer import wide

Ways = NDArray[np.int8]

OPEN, OUT, IN, BOTH = range(4)  # the ways of an edge, as seen from one end
WAYS = 4

_WITNESSES = 16
_FADING = 0.7


class End(Record):
    counts: Annotated[NDArray[np.int32], np.int32, WAYS]  # of its edges by way; all under OPEN
    recent: Annotated[NDArray[np.float64], np.float64, WAYS]  # the same, fading
    history: Annotated[int, np.int32]  # its last ways, two bits each


class Witness(Record):
    met_by: Annotated[int, np.int32]  # the pivot, plus one, for which the other fields hold
    way: Annotated[int, np.int16]  # of the pivot's edge to it
    likeness: Annotated[int, np.int16]  # how its edges agreed with the pivot's to the same ends


class Edge(Record):
    """The edge under way."""

    pivot: int
    other: int
    last_other: int
    heard: bool  # whether `paths` and `votes` are this edge's
    paths: Annotated[NDArray[np.int64], np.int64, (WAYS, WAYS)]  # witnesses by the ways to them
    votes: Annotated[NDArray[np.int64], np.int64, WAYS]  # their ways to `other`, by likeness


class Walk(NamedTuple):
    """`listed` has the way of each entry of `lists`."""

    edge: Edge
    lists: Adjacency
    listed: Ways
    ends: Records[End]
    witnesses: Records[Witness]


def new_walk(lists: Adjacency) -> Walk:
    vertices, listed = len(lists.starts) - 1, np.zeros(len(lists.neighbours), np.int8)
    return Walk(Edge(pivot=-1), lists, listed, End.zeros(vertices), Witness.zeros(vertices))


@compiled(inline=True)
def begin(walk: Walk, pivot: int, other: int) -> None:
    """Go on to the next edge."""
    edge = walk.edge
    edge.last_other = edge.other if pivot == edge.pivot else pivot
    if pivot != edge.pivot:
        for entry in range(walk.lists.starts[pivot], _coded_up_to(walk, pivot)):
            witness = walk.witnesses[walk.lists.neighbours[entry]]
            witness.met_by, witness.way, witness.likeness = pivot + 1, walk.listed[entry], 0
    edge.pivot, edge.other, edge.heard = pivot, other, False


@compiled(inline=True)
def _coded_up_to(walk: Walk, vertex: int) -> int:
    return wide(walk.lists.starts[vertex]) + walk.ends[vertex].counts[OPEN]


@compiled(inline=True)
def witness_entries(walk: Walk) -> tuple[int, int]:
    """The range of the witnesses in `lists`, the latest last."""
    stop = _coded_up_to(walk, walk.edge.other)
    return max(wide(walk.lists.starts[walk.edge.other]), stop - _WITNESSES), stop


@compiled(inline=True)
def _reversed(way: int) -> int:
    return (way & OUT) << 1 | way >> 1


@compiled(inline=True)
def hear_witnesses(walk: Walk) -> None:
    """Fill in the edge's `paths` and `votes`."""
    edge, (start, stop) = walk.edge, witness_entries(walk)
    if edge.heard:
        return
    edge.heard = True
    for way in range(WAYS):
        edge.votes[way] = 0
        for second in range(WAYS):
            edge.paths[way, second] = 0
    for entry in range(start, stop):
        witness, way = walk.witnesses[walk.lists.neighbours[entry]], wide(walk.listed[entry])
        is_met = wide(witness.met_by == edge.pivot + 1)  # no branch could foresee it
        witness.way, witness.likeness = is_met * witness.way, is_met * witness.likeness
        witness.met_by = edge.pivot + 1
        edge.paths[witness.way, way] += 1
        edge.votes[_reversed(way)] += max(wide(witness.likeness), 0)


@compiled(inline=True)
def _judge_witnesses(walk: Walk, way: int) -> None:
    start, stop = witness_entries(walk)
    for entry in range(start, stop):
        witness = walk.witnesses[walk.lists.neighbours[entry]]
        agrees, likeness = walk.listed[entry] == _reversed(way), wide(witness.likeness)
        witness.likeness = min(likeness + 1, 16) if agrees else max(likeness // 2 - 1, -4)


@compiled(inline=True)
def settle(walk: Walk, way: int) -> None:
    """Note the edge's way at both its ends, and which of its witnesses had that way."""
    if walk.edge.heard:
        _judge_witnesses(walk, way)
    _tally(walk, walk.edge.pivot, way)
    _tally(walk, walk.edge.other, _reversed(way))


@compiled(inline=True)
def _tally(walk: Walk, vertex: int, way: int) -> None:
    end = walk.ends[vertex]
    walk.listed[_coded_up_to(walk, vertex)] = way
    end.counts[OPEN] += 1
    end.counts[way] += 1
    end.history = (WAYS * wide(end.history) + way) & 0xFFFF
    for each in range(OUT, WAYS):
        end.recent[each] = _FADING * end.recent[each] + 1e-9  # never subnormal
    end.recent[way] += 1.0
