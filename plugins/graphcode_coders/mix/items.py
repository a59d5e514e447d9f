"""The list that a level goes through: near groups, likeliest first, and then the pools.

An item's weight is the number of hits that its tally expects of it, in units of 1 / CERTAIN.
"""

from typing import Any

import numpy as np

from graphcode_coders.mix.containers import wide
from graphcode_coders.mix.model import DEMANDS, HITS, OFFERED
from graphcode_coders.mix.near import UNIT
from graphcode_coders.mix.network import exp2, log2
from graphcode_coders.mix.state import GRADES, POOLS, Frontier, leaf_of, pool_of, stubs_of
from graphcode_core.protocols import compiled

CERTAIN = 2.0**24

_TOP_SCORE = 8.0  # log2 of the score of grade 0
_SIMILARITY_WEIGHT = 0.15
_DISTANCE_WEIGHT = 0.25
_HIGHEST_POOL_RATE = 256.0


@compiled(inline=True)
def clear_items(state: Any) -> None:
    """Begin a level with every group far."""
    state.rounds = state.near = state.sorted = state.passed_leaf = state.near_weight = 0
    state.far_vertices, state.followed = state.active, state.hits_made
    far_stubs, pool_stubs, last_near = state.far_stubs, state.pool_stubs, state.last_near
    for pool in range(POOLS):
        far_stubs[pool], last_near[pool] = pool_stubs[pool], -1


@compiled(inline=True)
def list_items(frontier: Frontier, model: Any) -> None:
    """List the newly touched groups, the pools, and an item that holds the total weight."""
    state, nodes, items = frontier.state, frontier.nodes, frontier.items
    state.rounds += 1
    state.at = state.near
    _sort_near(state, nodes, frontier.touched, items)
    weight = _weigh_near(state, nodes, items, model.grade_tallies)
    state.near_weight += weight
    _weigh_pools(state, nodes[state.pivot], items, model.pool_tallies, weight)


@compiled(inline=True)
def _grade(node: Any) -> int:
    score = (node.resource + _SIMILARITY_WEIGHT * node.similarity + 1.0) * (1 / UNIT)
    if node.distance:
        score += _DISTANCE_WEIGHT / (node.distance * node.distance * node.distance)
    grade = int(2.0 * _TOP_SCORE - log2(score * score * node.remaining))
    return 0 if grade < 0 else grade if grade < GRADES else GRADES - 1


@compiled(inline=True)
def _sort_near(state: Any, nodes: Any, touched: Any, items: Any) -> None:
    """A counting sort by grade. Until they are weighed, `sibling` and `room` hold its input."""
    ends = state.grade_ends
    near, best, worst = state.at, GRADES, 0
    for index in range(state.sorted, state.touched):
        group = wide(touched[index])
        items[near].sibling, node = group, nodes[group]
        near += (stubs_of(node) > 0) & (leaf_of(state, node, group) >= state.passed_leaf)
    for index in range(state.at, near):
        grade = items[index].room = _grade(nodes[items[index].sibling])
        ends[grade] += 1
        best, worst = grade if grade < best else best, grade if grade > worst else worst
    total = state.at
    for grade in range(best, worst + 1):
        total, ends[grade] = total + ends[grade], total
    for index in range(state.at, near):
        grade = items[index].room
        item = items[ends[grade]]
        item.name, item.tally = items[index].sibling, grade
        ends[grade] += 1
    for grade in range(best, worst + 1):
        ends[grade] = 0
    state.near, state.sorted = near, state.touched


@compiled(inline=True)
def _weigh_near(state: Any, nodes: Any, items: Any, tallies: Any) -> int:
    """Take the new near groups out of their pools, and give their total weight."""
    demand, is_late = int(1.5 * log2(np.float64(state.left))), state.rounds > 1
    first_row = GRADES * ((demand if demand < DEMANDS else DEMANDS - 1) + DEMANDS * is_late)
    doubt = (32.0 if is_late else 8.0) / np.sqrt(np.float64(state.left))
    total, row, weight = 0, -1, 0
    for index in range(state.at, state.near):
        item = items[index]
        node = nodes[item.name]
        if first_row + item.tally != row:
            row = first_row + item.tally
            guess = 2.0 + doubt * exp2(0.5 * item.tally - _TOP_SCORE)  # offers to a hit
            rate = (tallies[row, HITS] + 1.0) / (tallies[row, OFFERED] + guess)
            weight = int(CERTAIN * (rate if rate < 1.0 else 1.0)) + 1
        state.far_vertices -= node.members
        item.before, item.room, item.tally = total, state.far_vertices, row
        total += weight * wide(node.members)
        tallies[row, OFFERED] += node.members
        pool = pool_of(node)
        state.far_stubs[pool] -= stubs_of(node)
        item.sibling, state.last_near[pool] = state.last_near[pool], index
    return total


@compiled(inline=True)
def _weigh_pools(state: Any, pivot: Any, items: Any, tallies: Any, total: int) -> None:
    """A pool's tally compares its hits with those of the configuration model."""
    count, per_stub, far_stubs = state.near, state.needed / (state.stubs + 1.0), state.far_stubs
    later = 0
    for pool in range(POOLS):
        later += far_stubs[pool]
    for pool in range(POOLS):
        if far_stubs[pool] > 0:
            item, row = items[count], wide(pivot.band) * POOLS + pool
            later -= far_stubs[pool]
            item.before, item.name, item.tally = total, pool, row
            item.room = later if later < state.far_vertices else state.far_vertices
            offer = far_stubs[pool] * per_stub
            rate = (tallies[row, HITS] + 0.5) / (tallies[row, OFFERED] + 1.0)
            rate = rate if rate < _HIGHEST_POOL_RATE else _HIGHEST_POOL_RATE
            total += int(CERTAIN * offer * rate) + 1
            tallies[row, OFFERED] += offer if state.rounds == 1 else 0.0
            count += 1
    items[count].before, state.items = total, count
