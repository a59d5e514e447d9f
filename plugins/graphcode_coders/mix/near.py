"""Finding the groups near the pivot, within a budget of steps that follows its degree."""

from typing import Any

import numpy as np

from graphcode_coders.mix.containers import wide
from graphcode_coders.mix.network import join, log2
from graphcode_coders.mix.state import MOST_RIPPLES, SPARSE, Frontier
from graphcode_core.protocols import compiled

UNIT = 2.0**16  # of `resource` and `similarity`
WITNESSES = 12  # the newest coded neighbours of a group, which speak for it

_MOST_NEIGHBOURS = 4096


@compiled(inline=True)
def is_near(node: Any) -> bool:
    return node.common | node.similarity | node.distance | node.context != 0


@compiled(inline=True)
def witnesses(node: Any) -> tuple[int, int]:
    """The range of `lists` that holds a group's witnesses."""
    end = wide(node.start) + node.listed
    return end - (node.listed if node.listed < WITNESSES else WITNESSES), end


@compiled(inline=True)
def find_near(frontier: Frontier) -> None:
    """Touch the nodes two steps from the pivot, and the neighbours of those most like it."""
    state, nodes, lists = frontier.state, frontier.nodes, frontier.lists
    pivot = nodes[state.pivot]
    state.credit += state.steps * pivot.degree
    allowance = state.steps * pivot.degree // 2 + state.credit // 16
    allowance = allowance if allowance > 0 else 0
    end = wide(pivot.start) + pivot.listed
    first = end - (pivot.listed if pivot.listed < _MOST_NEIGHBOURS else _MOST_NEIGHBOURS)
    steps = _fair_share(nodes, lists, first, end, allowance)
    state.touched, state.neighbour_degrees, state.kin = 0, 0.0, 0
    for index in range(first, end):
        neighbour = nodes[lists[index]]
        degree = wide(neighbour.degree)
        state.kin = (state.kin + (join(0, degree, 0, 0) * degree >> 8)) & 0x7FFFFFFF
        state.neighbour_degrees += log2(np.float64(degree))
        _spread(state, nodes, lists, frontier.touched, neighbour, steps, 1, _share(degree), 0)
    peers = _choose_peers(state, nodes, frontier.touched)
    state.likeness, state.best_likeness = 0.0, state.peer_likeness[0] if peers else 0.0
    steps = allowance // (peers + 1)
    for index in range(peers):
        likeness, peer = state.peer_likeness[index], nodes[state.peers[index]]
        state.likeness += likeness
        _spread(state, nodes, lists, frontier.touched, peer, steps, 0, 0, int(UNIT * likeness) + 1)
    if pivot.degree <= SPARSE:
        _ripple(state, nodes, lists, frontier.touched)


@compiled(inline=True)
def _ripple(state: Any, nodes: Any, lists: Any, touched: Any) -> None:
    """Search breadth-first through low degrees, for the long cycles of roads and molecules."""
    queue, head, tail = state.ripples, 0, 1
    queue[0] = state.pivot
    most = state.steps // 4 if state.steps < 4 * MOST_RIPPLES else MOST_RIPPLES
    while head < tail < most:
        source = nodes[queue[head]]
        head += 1
        for index in range(source.start, source.start + source.listed):
            name = lists[index]
            node = nodes[name]
            if node.distance == 0 and node.degree <= SPARSE and name != state.pivot:
                touched[state.touched] = name
                state.touched += not is_near(node)
                node.distance, queue[tail] = source.distance + 1, name
                tail += 1


@compiled(inline=True)
def follow_hits(frontier: Frontier) -> bool:
    """Touch the groups that share a witness with the latest hits. Are any of them new?"""
    state, nodes, lists = frontier.state, frontier.nodes, frontier.lists
    while state.followed < state.hits_made and state.credit > 0:
        first, end = witnesses(nodes[frontier.history[state.followed].group])
        state.followed += 1
        for index in range(first, end):
            witness = nodes[lists[index]]
            if witness.last_level != state.level and witness.listed < state.steps:
                resource = _share(wide(witness.degree))
                _spread(state, nodes, lists, frontier.touched, witness, state.steps, 0, resource, 1)
    return state.touched > state.sorted


@compiled(inline=True)
def forget_near(frontier: Frontier) -> None:
    for index in range(frontier.state.touched):
        node = frontier.nodes[frontier.touched[index]]
        node.common = node.resource = node.similarity = node.distance = node.context = 0


@compiled(inline=True)
def _share(degree: int) -> int:
    return int(UNIT / degree) + 1


@compiled(inline=True)
def _fair_share(nodes: Any, lists: Any, first: int, end: int, allowance: int) -> int:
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
    state: Any,
    nodes: Any,
    lists: Any,
    touched: Any,
    source: Any,
    steps: int,
    common: int,
    resource: int,
    similarity: int,
) -> None:
    """Add to the scores of the last nodes that `source` lists, and strike out useless ones."""
    count, start = state.touched, wide(source.start)
    index = end = start + source.listed
    stop = end - steps if end - steps > start else start
    state.credit -= end - stop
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
    state.touched, source.listed = count, end - start


@compiled(inline=True)
def _choose_peers(state: Any, nodes: Any, touched: Any) -> int:
    """Rank the coded vertices most like the pivot, by Jaccard's index, and count them."""
    degree, peers, bar = wide(nodes[state.pivot].degree), 0, 0.0
    for index in range(state.touched):
        node = nodes[touched[index]]
        common = node.common + (node.last_level == state.level)  # a neighbour shares itself
        union = degree + node.degree - node.common
        if (node.members == 0) & (common > bar * union) and touched[index] != state.pivot:
            peers += peers < state.most_peers
            at, likeness = peers - 1, common / union
            while at > 0 and state.peer_likeness[at - 1] < likeness:
                state.peers[at] = state.peers[at - 1]
                state.peer_likeness[at] = state.peer_likeness[at - 1]
                at -= 1
            state.peers[at], state.peer_likeness[at] = touched[index], likeness
            bar = state.peer_likeness[peers - 1] if peers == state.most_peers else 0.0
    return peers
