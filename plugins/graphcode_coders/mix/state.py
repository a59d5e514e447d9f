"""What a decoder knows between levels.

Vertices are numbered by falling degree. A *group* is a run of uncoded vertices with the same
degree and coded neighbours. Pivots and hits come from its front, so its last vertex names it.
A *node* is a group or a coded vertex. A *stub* is an end of an edge that is not yet coded.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_coders.mix.containers import Heap, Sums, wide
from graphcode_coders.mix.effort import MOST_PEERS
from graphcode_core.protocols import compiled

# A group's age is UNREACHED until it is hit, then FRESH, and it grows as others are hit.
UNREACHED, FRESH, RECENT, OLD = range(4)
AGES = 4
BAND_STARTS = np.array([1, 2, 3, 4, 5, 6, 8, 11, 16, 24, 40, 72, 140, 300, 800, 3000])
BANDS = len(BAND_STARTS)
POOLS = AGES * BANDS  # a pool is the groups of one age and one band of degrees
SPARSE = 8  # the highest degree at which a node lists even its finished neighbours
MOST_RIPPLES = 96
GRADES = 64  # of a near group's score, in half octaves


def _record(*fields: Any) -> np.dtype:
    return np.dtype((np.record, list(fields)))


def _fields(kind: str, *names: str) -> list[tuple[str, str]]:
    return [(name, kind) for name in names]


# One cache line.
NODE = _record(
    ("remaining", "i4"),  # neighbours that are uncoded; at 0 the node is of no more use
    ("common", "i4"),  # this level: coded neighbours shared with the pivot,
    ("resource", "i4"),  # their resource-allocation index,
    ("similarity", "i4"),  # and the summed likeness to the pivot of its neighbours
    ("members", "i4"),  # 0 for a coded vertex
    ("degree", "i4"),
    ("start", "i4"),  # of its neighbouring nodes in `lists`; a group lists only coded ones
    ("listed", "i4"),
    ("first_level", "i4"),  # when it was first a pivot's neighbour,
    ("last_level", "i4"),  # and when last
    ("last_hit", "i4"),  # its place in `history`
    ("wanted", "i4"),  # for the encoder: members that are neighbours of the pivot
    ("tried_level", "i4"),  # a coded vertex: the level that the next two are about,
    ("tries", "i2"),  # its neighbours asked about,
    ("hits", "i2"),  # and those that were hit
    ("distance", "i4"),  # this level: from the pivot along sparse coded paths, or 0
    ("context", "i2"),  # from a context model
    ("age", "i1"),
    ("band", "i1"),
)
# A line of the list that a level goes through: a near group, or the rest of a pool.
ITEM = _record(
    ("before", "i8"),  # the weight of the earlier items
    ("name", "i4"),
    ("room", "i4"),  # at least the vertices in the later items
    ("tally", "i4"),
    ("sibling", "i4"),  # the previous near item of the same pool; negative if there is none
)
HIT = _record(("group", "i4"), ("count", "i4"))

STATE = _record(
    # Fixed for the graph
    *_fields("i8", "steps", "most_peers", "breadth_first"),
    *_fields("f8", "block_size", "slack", "pull"),
    *_fields("i8", "vertices", "edges", "first_leaf", "fresh_span", "recent_span"),
    ("band_first", "i8", BANDS + 1),  # the first vertex of each band, from the highest degrees
    # Kept from level to level
    *_fields("i8", "level", "hits_made"),
    ("coded", "i8"),  # edges
    ("active", "i8"),  # uncoded vertices that have stubs,
    ("stubs", "i8"),  # and those stubs
    ("credit", "i8"),  # steps that earlier levels left unwalked
    ("drift", "f8"),  # a slow average of hits less those that the weights expected
    ("pool_stubs", "i8", POOLS),
    # The pivot
    *_fields("i8", "pivot", "level_start"),
    ("needed", "i8"),  # its edges to code at this level,
    ("left", "i8"),  # and those not yet found
    ("shared_with_previous", "i8"),  # coded neighbours in common with the last pivot
    ("neighbour_degrees", "f8"),  # the sum of the logarithms of its coded neighbours' degrees,
    ("kin", "i8"),  # and a hash of those degrees
    ("peers", "i8", MOST_PEERS),
    ("peer_likeness", "f8", MOST_PEERS),
    ("ripples", "i8", MOST_RIPPLES + SPARSE),
    *_fields("f8", "best_likeness", "likeness"),
    # The level's list
    ("touched", "i8"),
    ("sorted", "i8"),  # entries of `touched` already turned into items
    ("followed", "i8"),  # entries of `history` whose surroundings have been touched
    ("rounds", "i8"),  # times that the list has been made
    *_fields("i8", "at", "near", "items"),  # the next item, the first pool and the end
    *_fields("i8", "near_weight", "far_vertices"),
    ("passed_leaf", "i8"),  # far groups before this leaf have been dealt with
    ("passed_stubs", "i8"),  # the `sum_before` of that leaf, or -1 until it is needed
    ("far_stubs", "i8", POOLS),  # those neither near nor passed
    ("last_near", "i8", POOLS),  # heads of the chains of `sibling`
    ("grade_ends", "i8", GRADES),
    # How the level has gone
    *_fields("i8", "decisions", "near_hits", "misses", "last_degree"),
    ("surprise", "f8"),  # like `drift`, but fast
)


class Frontier(NamedTuple):
    """The state of one graph's coding. `sums` holds each group's stubs, pool after pool."""

    state: Any
    nodes: NDArray[Any]
    lists: NDArray[np.uint32]
    sums: Sums
    queue: Heap
    history: NDArray[Any]
    touched: NDArray[np.uint32]
    items: NDArray[Any]
    far_hits: Heap


@compiled(inline=True)
def stubs_of(node: Any) -> int:
    return wide(node.members) * node.remaining


@compiled(inline=True)
def pool_of(node: Any) -> int:
    return wide(node.age) * BANDS + node.band


@compiled(inline=True)
def leaf_of(state: Any, node: Any, group: int) -> int:
    return state.first_leaf + state.vertices * node.age + group
