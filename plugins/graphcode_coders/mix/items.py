"""The list that a level goes through: near groups, likeliest first, and then the pools.

An item's weight is the number of hits that its tally expects of it, in units of 1 / CERTAIN.
"""

import numpy as np

from graphcode_coders.mix.containers import wide
from graphcode_coders.mix.model import DEMANDS, HITS, OFFERED, Model, Tallies
from graphcode_coders.mix.near import UNIT
from graphcode_coders.mix.state import (
    GRADES,
    POOLS,
    Frontier,
    Items,
    Names,
    Node,
    Nodes,
    State,
    leaf_of,
    pool_of,
    stubs_of,
)
from graphcode_core.protocols import compiled
from graphcode_core.protocols.coders import exp2, log2

CERTAIN = 2.0**24

_TOP_SCORE = 8.0  # log2 of the score of grade 0
_SIMILARITY_WEIGHT = 0.15
_DISTANCE_WEIGHT = 0.25
_HIGHEST_POOL_RATE = 256.0


@compiled(inline=True)
def clear_items(state: State) -> None:
    """Begin a level with every group far."""
    totals, search, listing, far = state.totals, state.search, state.listing, state.far
    listing.rounds = listing.near = listing.near_weight = 0
    search.sorted, search.followed = 0, totals.hits
    far.vertices, far.passed_leaf = totals.active, 0
    far_stubs, pool_stubs, last_near = far.stubs, totals.pool_stubs, far.last_near
    for pool in range(POOLS):
        far_stubs[pool], last_near[pool] = pool_stubs[pool], -1


@compiled(inline=True)
def list_items(frontier: Frontier, model: Model) -> None:
    """List the newly touched groups, the pools, and an item that holds the total weight."""
    state, nodes, items = frontier.state, frontier.nodes, frontier.items
    listing = state.listing
    listing.rounds += 1
    listing.at = listing.near
    _sort_near(state, nodes, frontier.touched, items)
    weight = _weigh_near(state, nodes, items, model.grade_tallies)
    listing.near_weight += weight
    _weigh_pools(state, nodes[state.turn.pivot], items, model.pool_tallies, weight)


@compiled(inline=True)
def _grade(node: Node) -> int:
    score = (node.resource + _SIMILARITY_WEIGHT * node.similarity + 1.0) * (1 / UNIT)
    if node.distance:
        score += _DISTANCE_WEIGHT / (node.distance * node.distance * node.distance)
    grade = int(2.0 * _TOP_SCORE - log2(score * score * node.remaining))
    return 0 if grade < 0 else grade if grade < GRADES else GRADES - 1


@compiled(inline=True)
def _sort_near(state: State, nodes: Nodes, touched: Names, items: Items) -> None:
    """A counting sort by grade. Until they are weighed, `sibling` and `room` hold its input."""
    listing, search = state.listing, state.search
    ends = listing.grade_ends
    near, best, worst = listing.at, GRADES, 0
    for index in range(search.sorted, search.touched):
        group = wide(touched[index])
        items[near].sibling, node = group, nodes[group]
        near += (stubs_of(node) > 0) & (leaf_of(state.layout, node, group) >= state.far.passed_leaf)
    for index in range(listing.at, near):
        grade = items[index].room = _grade(nodes[items[index].sibling])
        ends[grade] += 1
        best, worst = grade if grade < best else best, grade if grade > worst else worst
    total = listing.at
    for grade in range(best, worst + 1):
        total, ends[grade] = total + ends[grade], total
    for index in range(listing.at, near):
        grade = items[index].room
        item = items[ends[grade]]
        item.name, item.tally = items[index].sibling, grade
        ends[grade] += 1
    for grade in range(best, worst + 1):
        ends[grade] = 0
    listing.near, search.sorted = near, search.touched


@compiled(inline=True)
def _weigh_near(state: State, nodes: Nodes, items: Items, tallies: Tallies) -> int:
    """Take the new near groups out of their pools, and give their total weight."""
    listing, far = state.listing, state.far
    demand, is_late = int(1.5 * log2(np.float64(state.turn.left))), listing.rounds > 1
    first_row = GRADES * ((demand if demand < DEMANDS else DEMANDS - 1) + DEMANDS * is_late)
    doubt = (32.0 if is_late else 8.0) / np.sqrt(np.float64(state.turn.left))
    total, row, weight = 0, -1, 0
    for index in range(listing.at, listing.near):
        item = items[index]
        node = nodes[item.name]
        if first_row + item.tally != row:
            row = first_row + item.tally
            guess = 2.0 + doubt * exp2(0.5 * item.tally - _TOP_SCORE)  # offers to a hit
            rate = (tallies[row, HITS] + 1.0) / (tallies[row, OFFERED] + guess)
            weight = int(CERTAIN * (rate if rate < 1.0 else 1.0)) + 1
        far.vertices -= node.members
        item.before, item.room, item.tally = total, far.vertices, row
        total += weight * wide(node.members)
        tallies[row, OFFERED] += node.members
        pool = pool_of(node)
        far.stubs[pool] -= stubs_of(node)
        item.sibling, far.last_near[pool] = far.last_near[pool], index
    return total


@compiled(inline=True)
def _weigh_pools(state: State, pivot: Node, items: Items, tallies: Tallies, total: int) -> None:
    """A pool's tally compares its hits with those of the configuration model."""
    listing, far = state.listing, state.far
    per_stub, far_stubs = state.turn.needed / (state.totals.stubs + 1.0), far.stubs
    count, later = listing.near, 0
    for pool in range(POOLS):
        later += far_stubs[pool]
    for pool in range(POOLS):
        if far_stubs[pool] > 0:
            item, row = items[count], wide(pivot.band) * POOLS + pool
            later -= far_stubs[pool]
            item.before, item.name, item.tally = total, pool, row
            item.room = later if later < far.vertices else far.vertices
            offer = far_stubs[pool] * per_stub
            rate = (tallies[row, HITS] + 0.5) / (tallies[row, OFFERED] + 1.0)
            rate = rate if rate < _HIGHEST_POOL_RATE else _HIGHEST_POOL_RATE
            total += int(CERTAIN * offer * rate) + 1
            tallies[row, OFFERED] += offer if listing.rounds == 1 else 0.0
            count += 1
    items[count].before, listing.end = total, count
