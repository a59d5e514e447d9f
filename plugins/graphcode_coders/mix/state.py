"""What a decoder knows between levels.

Vertices are numbered by falling degree. A *group* is a run of uncoded vertices with the same
degree and coded neighbours. Pivots and hits come from its front, so its last vertex names it.
A *node* is a group or a coded vertex. A *stub* is an end of an edge that is not yet coded.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_coders.mix.containers import Heap, Integers, Sums, wide
from graphcode_coders.mix.effort import MOST_PEERS
from graphcode_core.protocols import Record, Records, compiled

# A group's age is UNREACHED until it is hit, then FRESH, and it grows as others are hit.
UNREACHED, FRESH, RECENT, OLD = range(4)
AGES = 4
BAND_STARTS = np.array([1, 2, 3, 4, 5, 6, 8, 11, 16, 24, 40, 72, 140, 300, 800, 3000])
BANDS = len(BAND_STARTS)
POOLS = AGES * BANDS  # a pool is the groups of one age and one band of degrees
SPARSE = 8  # the highest degree at which a node lists even its finished neighbours
MOST_RIPPLES = 96
GRADES = 64  # of a near group's score, in half octaves

Int8 = Annotated[int, np.int8]
Int16 = Annotated[int, np.int16]
Int32 = Annotated[int, np.int32]
ByPool = Annotated[Integers, np.int64, POOLS]


class Node(Record):
    """A group or a coded vertex, in one cache line."""

    remaining: Int32  # neighbours that are uncoded; at 0 the node is of no more use
    common: Int32  # this level: coded neighbours shared with the pivot,
    resource: Int32  # their resource-allocation index,
    similarity: Int32  # and the summed likeness to the pivot of its neighbours
    members: Int32  # 0 for a coded vertex
    degree: Int32
    start: Int32  # of its neighbouring nodes in `lists`; a group lists only coded ones
    listed: Int32
    first_level: Int32  # when it was first a pivot's neighbour,
    last_level: Int32  # and when last
    last_hit: Int32  # its place in `history`
    wanted: Int32  # for the encoder: members that are neighbours of the pivot
    tried_level: Int32  # a coded vertex: the level that the next two are about,
    tries: Int16  # its neighbours asked about,
    hits: Int16  # and those that were hit
    distance: Int32  # this level: from the pivot along sparse coded paths, or 0
    context: Int16  # from a context model
    age: Int8
    band: Int8


class Item(Record):
    """A line of the list that a level goes through: a near group, or the rest of a pool."""

    before: int  # the weight of the earlier items
    name: Int32
    room: Int32  # at least the vertices in the later items
    tally: Int32
    sibling: Int32  # the previous near item of the same pool; negative if there is none


class Hit(Record):
    """Some members of a group, which are neighbours of one pivot."""

    group: Int32
    count: Int32


class Settings(Record):
    """An `Effort`, an `Order`, and the hits after which a group is no longer fresh or recent."""

    block_size: float
    steps: int
    most_peers: int
    slack: float
    pull: float
    breadth_first: bool
    fresh_span: int
    recent_span: int


class Layout(Record):
    """The size of the graph, and where its groups lie in `sums`."""

    vertices: int
    edges: int
    first_leaf: int
    # The first vertex of each band, from the highest degrees
    band_first: Annotated[Integers, np.int64, BANDS + 1]


class Totals(Record):
    """How much of the graph is coded, and how much is left."""

    hits: int  # entries in `history`
    coded: int  # edges
    active: int  # uncoded vertices that have stubs,
    stubs: int  # and those stubs
    pool_stubs: ByPool


class Turn(Record):
    """The level at hand, and its pivot."""

    level: int
    pivot: int
    first_hit: int  # where its part of `history` begins
    needed: int  # the pivot's edges to code at this level,
    left: int  # and those not yet found
    shared_with_previous: int  # coded neighbours in common with the last pivot
    neighbour_degrees: float  # the sum of the logarithms of its coded neighbours' degrees,
    kin: int  # and a hash of those degrees


class Search(Record):
    """The walk that finds the groups near the pivot."""

    credit: int  # steps that earlier levels left unwalked
    touched: int  # entries in the frontier's `touched`,
    sorted: int  # and those already turned into items
    followed: int  # entries of `history` whose surroundings have been touched
    likeness: float  # of all peers together
    best_likeness: float
    peers: Annotated[Integers, np.int64, MOST_PEERS]
    peer_likeness: Annotated[NDArray[np.float64], np.float64, MOST_PEERS]
    ripples: Annotated[Integers, np.int64, MOST_RIPPLES + SPARSE]


class Listing(Record):
    """The level's place in `items`."""

    rounds: int  # times that the list has been made
    at: int  # the next item,
    near: int  # the first pool,
    end: int  # and the item that holds the total weight
    near_weight: int
    grade_ends: Annotated[Integers, np.int64, GRADES]


class Far(Record):
    """The groups that this level has neither found near nor passed."""

    vertices: int
    passed_leaf: int  # far groups before this leaf have been dealt with
    passed_stubs: int  # the `sum_before` of that leaf, or -1 until it is needed
    stubs: ByPool
    last_near: ByPool  # heads of the chains of `sibling`


class Answers(Record):
    """How the level's questions have gone."""

    decisions: int
    near_hits: int
    misses: int  # in a row
    last_degree: int  # of the latest hit
    surprise: float  # a fast average of hits less those that the weights expected,
    drift: float  # and a slow one, which outlasts the level


class State(Record):
    """One record of the parts, so that a call passes one address and LLVM sees no overlap."""

    settings: Settings
    layout: Layout
    totals: Totals
    turn: Turn
    search: Search
    listing: Listing
    far: Far
    answers: Answers


Nodes = Records[Node]
Items = Records[Item]
Names = NDArray[np.uint32]  # of nodes


class Frontier(NamedTuple):
    """The state of one graph's coding. `sums` holds each group's stubs, pool after pool."""

    state: State
    nodes: Nodes
    lists: Names
    sums: Sums
    queue: Heap
    history: Records[Hit]
    touched: Names
    items: Items
    far_hits: Heap


@compiled(inline=True)
def stubs_of(node: Node) -> int:
    return wide(node.members) * node.remaining


@compiled(inline=True)
def pool_of(node: Node) -> int:
    return wide(node.age) * BANDS + node.band


@compiled(inline=True)
def leaf_of(layout: Layout, node: Node, group: int) -> int:
    return layout.first_leaf + layout.vertices * node.age + group
