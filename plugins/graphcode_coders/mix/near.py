"""Finding the groups near the pivot, within a budget of steps that follows its degree."""

import numpy as np

from graphcode_coders.mix.containers import wide
from graphcode_coders.mix.network import join
from graphcode_coders.mix.state import (
    MOST_RIPPLES,
    SPARSE,
    Frontier,
    Names,
    Node,
    Nodes,
    Search,
    State,
)
from graphcode_core.protocols import compiled
from graphcode_core.protocols.coders import log2

UNIT = 2.0**16  # of `resource` and `similarity`
WITNESSES = 12  # the newest coded neighbours of a group, which speak for it

_MOST_NEIGHBOURS = 4096


@compiled(inline=True)
def is_near(node: Node) -> bool:
    return node.common | node.similarity | node.distance | node.context != 0


@compiled(inline=True)
def witnesses(node: Node) -> tuple[int, int]:
    """The range of `lists` that holds a group's witnesses."""
    end = wide(node.start) + node.listed
    return end - (node.listed if node.listed < WITNESSES else WITNESSES), end


@compiled(inline=True)
def find_near(frontier: Frontier) -> None:
    """Touch the nodes two steps from the pivot, and the neighbours of those most like it."""
    state, nodes, lists = frontier.state, frontier.nodes, frontier.lists
    turn, search = state.turn, state.search
    pivot = nodes[turn.pivot]
    search.credit += state.settings.steps * pivot.degree
    allowance = state.settings.steps * pivot.degree // 2 + search.credit // 16
    allowance = allowance if allowance > 0 else 0
    end = wide(pivot.start) + pivot.listed
    first = end - (pivot.listed if pivot.listed < _MOST_NEIGHBOURS else _MOST_NEIGHBOURS)
    steps = _fair_share(nodes, lists, first, end, allowance)
    search.touched, turn.neighbour_degrees, turn.kin = 0, 0.0, 0
    for index in range(first, end):
        neighbour = nodes[lists[index]]
        degree = wide(neighbour.degree)
        turn.kin = (turn.kin + (join(0, degree, 0, 0) * degree >> 8)) & 0x7FFFFFFF
        turn.neighbour_degrees += log2(np.float64(degree))
        _spread(search, nodes, lists, frontier.touched, neighbour, steps, 1, _share(degree), 0)
    peers = _choose_peers(state, nodes, frontier.touched)
    search.likeness, search.best_likeness = 0.0, search.peer_likeness[0] if peers else 0.0
    steps = allowance // (peers + 1)
    for index in range(peers):
        likeness, peer = search.peer_likeness[index], nodes[search.peers[index]]
        search.likeness += likeness
        _spread(search, nodes, lists, frontier.touched, peer, steps, 0, 0, int(UNIT * likeness) + 1)
    if pivot.degree <= SPARSE:
        _ripple(state, nodes, lists, frontier.touched)


@compiled(inline=True)
def _ripple(state: State, nodes: Nodes, lists: Names, touched: Names) -> None:
    """Search breadth-first through low degrees, for the long cycles of roads and molecules."""
    search = state.search
    queue, head, tail = search.ripples, 0, 1
    queue[0] = state.turn.pivot
    most = state.settings.steps // 4 if state.settings.steps < 4 * MOST_RIPPLES else MOST_RIPPLES
    while head < tail < most:
        source = nodes[queue[head]]
        head += 1
        for index in range(source.start, source.start + source.listed):
            name = lists[index]
            node = nodes[name]
            if node.distance == 0 and node.degree <= SPARSE and name != state.turn.pivot:
                touched[search.touched] = name
                search.touched += not is_near(node)
                node.distance, queue[tail] = source.distance + 1, name
                tail += 1


@compiled(inline=True)
def follow_hits(frontier: Frontier) -> bool:
    """Touch the groups that share a witness with the latest hits. Are any of them new?"""
    state, nodes, lists = frontier.state, frontier.nodes, frontier.lists
    search, steps = state.search, state.settings.steps
    while search.followed < state.totals.hits and search.credit > 0:
        first, end = witnesses(nodes[frontier.history[search.followed].group])
        search.followed += 1
        for index in range(first, end):
            witness = nodes[lists[index]]
            if witness.last_level != state.turn.level and witness.listed < steps:
                resource = _share(wide(witness.degree))
                _spread(search, nodes, lists, frontier.touched, witness, steps, 0, resource, 1)
    return search.touched > search.sorted


@compiled(inline=True)
def forget_near(frontier: Frontier) -> None:
    for index in range(frontier.state.search.touched):
        node = frontier.nodes[frontier.touched[index]]
        node.common = node.resource = node.similarity = node.distance = node.context = 0


@compiled(inline=True)
def _share(degree: int) -> int:
    return int(UNIT / degree) + 1


@compiled(inline=True)
def _fair_share(nodes: Nodes, lists: Names, first: int, end: int, allowance: int) -> int:
    """How far to walk each neighbour's list. What short lists leave over goes to the hubs."""
    even = allowance // (end - first + 1)
    hubs = 0
    for index in range(first, end):
        listed = nodes[lists[index]].listed
        hubs += listed > even
        allowance -= 0 if listed > even else listed
    return allowance // hubs if hubs else even


@compiled
def _spread(
    search: Search,
    nodes: Nodes,
    lists: Names,
    touched: Names,
    source: Node,
    steps: int,
    common: int,
    resource: int,
    similarity: int,
) -> None:
    """Add to the scores of the last nodes that `source` lists, and strike out useless ones."""
    count, start = search.touched, wide(source.start)
    index = end = start + source.listed
    stop = end - steps if end - steps > start else start
    search.credit -= end - stop
    while index > stop:
        index -= 1
        name = lists[np.uint64(index)]  # unsigned, to spare the test for a negative index
        node = nodes[name]
        if node.remaining == 0:
            if source.degree > SPARSE:
                end -= 1
                lists[index] = lists[end]
        else:
            touched[np.uint64(count)] = name
            count += not is_near(node)
            node.common += common
            node.resource = (wide(node.resource) + resource) & 0x7FFFFFFF
            node.similarity += similarity
    search.touched, source.listed = count, end - start


@compiled(inline=True)
def _choose_peers(state: State, nodes: Nodes, touched: Names) -> int:
    """Rank the coded vertices most like the pivot, by Jaccard's index, and count them."""
    turn, search = state.turn, state.search
    degree, peers, bar = wide(nodes[turn.pivot].degree), 0, 0.0
    for index in range(search.touched):
        node = nodes[touched[index]]
        common = node.common + (node.last_level == turn.level)  # a neighbour shares itself
        union = degree + node.degree - node.common
        if (node.members == 0) & (common > bar * union) and touched[index] != turn.pivot:
            peers += peers < state.settings.most_peers
            at, likeness = peers - 1, common / union
            while at > 0 and search.peer_likeness[at - 1] < likeness:
                search.peers[at] = search.peers[at - 1]
                search.peer_likeness[at] = search.peer_likeness[at - 1]
                at -= 1
            search.peers[at], search.peer_likeness[at] = touched[index], likeness
            bar = search.peer_likeness[peers - 1] if peers == state.settings.most_peers else 0.0
    return peers
