"""How the frontier moves: choosing a pivot, splitting groups and ageing them."""

import numpy as np

from graphcode_coders.mix.containers import (
    Integers,
    Sums,
    add_to_leaf,
    aligned_zeros,
    drop_least,
    least,
    new_heap,
    new_sums,
    push,
    wide,
)
from graphcode_coders.mix.effort import Effort, Order
from graphcode_coders.mix.state import (
    AGES,
    BAND_STARTS,
    BANDS,
    FRESH,
    POOLS,
    Frontier,
    Hit,
    Item,
    Layout,
    Names,
    Node,
    Nodes,
    Settings,
    State,
    Totals,
    leaf_of,
    pool_of,
    stubs_of,
)
from graphcode_core.protocols import compiled, kernel
from graphcode_core.protocols.coders import log2

_NAME_BITS = 27  # enough for any vertex or level
_NAME_MASK = (1 << _NAME_BITS) - 1
_RANKS = 512


def new_frontier(degrees: Integers, sizes: Integers, effort: Effort, order: Order) -> Frontier:
    """The state before any pivot, for `sizes` vertices of each of the falling `degrees`."""
    vertices, stubs = int(sizes.sum()), int(degrees @ sizes)
    sums, first_leaf = new_sums(AGES * vertices)
    settings = Settings(
        block_size=effort.block_size,
        steps=effort.steps,
        most_peers=effort.peers,
        fresh_span=16 + stubs // 2048,
        recent_span=64 + stubs // 64,
        **order._asdict(),
    )
    layout = Layout(vertices=vertices, edges=stubs // 2, first_leaf=first_leaf)
    state = State(settings=settings, layout=layout, totals=Totals(active=vertices, stubs=stubs))
    frontier = Frontier(
        state,
        aligned_zeros(vertices, Node),
        np.zeros(stubs, np.uint32),
        sums,
        new_heap(stubs // 2 + len(sizes)),
        Hit.zeros(stubs // 2),
        np.zeros(vertices + 1, np.uint32),
        Item.zeros(vertices + POOLS + 1),
        new_heap(vertices),
    )
    bands = BANDS - np.searchsorted(BAND_STARTS, degrees, "right")
    state.layout.band_first[1:] = np.bincount(bands, sizes, BANDS).cumsum()
    _plant(frontier, degrees, sizes, bands)
    return frontier


@kernel
def _plant(frontier: Frontier, degrees: Integers, sizes: Integers, bands: Integers) -> None:
    group, start = -1, 0
    for index in range(len(sizes)):
        group += sizes[index]
        start += sizes[index] * degrees[index]
        node = frontier.nodes[group]
        node.members, node.band, node.start = sizes[index], bands[index], start - degrees[index]
        node.degree = node.remaining = degrees[index]
        _pool(frontier.state, frontier.sums, node, group, stubs_of(node))
        push(frontier.queue, _urgency(frontier.state.settings, node, group))


@compiled(inline=True)
def _pool(state: State, sums: Sums, node: Node, group: int, stubs: int) -> None:
    state.totals.pool_stubs[pool_of(node)] += stubs
    add_to_leaf(sums, leaf_of(state.layout, node, group), stubs)


@compiled(inline=True)
def _urgency(settings: Settings, node: Node, group: int) -> int:
    """The key of a group in the queue of pivots: the least goes first."""
    if node.listed == 0:  # a new component starts from its lowest degree
        return ((((_RANKS - 1) << _NAME_BITS) + wide(node.degree)) << _NAME_BITS) + group
    ratio = log2(node.remaining + settings.slack) - settings.pull * log2(np.float64(node.listed))
    rank, reached = int(_RANKS // 2 + 8.0 * ratio), wide(node.first_level)
    rank = rank if rank > 0 else 0
    place = reached * _RANKS + rank if settings.breadth_first else (rank << _NAME_BITS) + reached
    return (place << _NAME_BITS) + group


@compiled(inline=True)
def next_group(frontier: Frontier) -> int:
    """The group that the next pivot comes from."""
    while True:
        key = least(frontier.queue)
        group = key & _NAME_MASK
        node = frontier.nodes[group]
        if stubs_of(node) > 0 and key == _urgency(frontier.state.settings, node, group):
            return group
        drop_least(frontier.queue)


@compiled(inline=True)
def take_pivot(frontier: Frontier, group: int) -> None:
    """Begin a level with the first vertex of `group`."""
    state, nodes, lists = frontier.state, frontier.nodes, frontier.lists
    turn, totals = state.turn, state.totals
    turn.pivot = _detach(state, nodes, lists, frontier.sums, group, 1)
    pivot = nodes[turn.pivot]
    turn.level += 1
    turn.first_hit = totals.hits
    turn.needed = turn.left = pivot.remaining
    totals.stubs -= pivot.remaining
    totals.active -= 1
    turn.shared_with_previous = 0
    pivot.members = 0
    for index in range(pivot.start, pivot.start + pivot.listed):
        neighbour = nodes[lists[index]]
        neighbour.remaining -= 1
        turn.shared_with_previous += neighbour.last_level == turn.level - 1
        neighbour.last_level = turn.level


@compiled(inline=True)
def join_pivot(frontier: Frontier, hit: int) -> None:
    """Make the edges of an entry of `history`, and rename it after the group that they reach."""
    state, nodes, lists = frontier.state, frontier.nodes, frontier.lists
    turn, totals = state.turn, state.totals
    entry, pivot = frontier.history[hit], nodes[turn.pivot]
    group = _detach(state, nodes, lists, frontier.sums, wide(entry.group), wide(entry.count))
    entry.group = group
    node = nodes[group]
    if node.listed == 0:
        node.first_level = turn.level
    node.age, node.last_level, node.last_hit = FRESH, turn.level, hit
    node.remaining -= 1
    totals.stubs -= node.members
    totals.coded += node.members
    _append(lists, node, turn.pivot)
    _append(lists, pivot, group)
    if node.remaining > 0:
        _pool(state, frontier.sums, node, group, stubs_of(node))
        push(frontier.queue, _urgency(state.settings, node, group))
    else:
        totals.active -= node.members
        for index in range(node.start, node.start + node.listed):
            nodes[lists[index]].remaining -= node.members


@compiled(inline=True)
def age_groups(frontier: Frontier, hit: int, age: int) -> None:
    """Give an age to the group of an entry of `history`, unless it has been hit since."""
    if hit >= 0:
        group = wide(frontier.history[hit].group)
        node = frontier.nodes[group]
        if node.last_hit == hit and stubs_of(node) > 0:
            _pool(frontier.state, frontier.sums, node, group, -stubs_of(node))
            node.age = age
            _pool(frontier.state, frontier.sums, node, group, stubs_of(node))


@compiled
def _detach(state: State, nodes: Nodes, lists: Names, sums: Sums, group: int, size: int) -> int:
    """Take the first `size` vertices of a group out of its pool, as a group, and name it."""
    node = nodes[group]
    _pool(state, sums, node, group, -size * node.remaining)
    if size == node.members:
        return group
    node.members -= size
    name = group - node.members
    front = nodes[name]
    front.members, front.degree, front.remaining = size, node.degree, node.remaining
    front.start, front.listed = node.start - node.members * node.degree, node.listed
    front.last_hit = node.last_hit
    front.first_level, front.last_level, front.band = node.first_level, node.last_level, node.band
    for index in range(node.listed):
        neighbour = lists[node.start + index]
        lists[front.start + index] = neighbour
        _append(lists, nodes[neighbour], name)
    return name


@compiled(inline=True)
def _append(lists: Names, node: Node, neighbour: int) -> None:
    lists[node.start + node.listed] = neighbour
    node.listed += 1
