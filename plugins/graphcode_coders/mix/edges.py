"""Coding which groups one pivot is joined to.

Likely groups are asked about one by one. Unlikely items share one question, "is there a hit in
this block?", and the first hit is then placed by weight. That bounds the decisions per edge.
"""

from typing import Any

import numpy as np

from graphcode_coders.mix.containers import (
    add_to_leaf,
    drop_least,
    find_leaf,
    heap_size,
    least,
    sum_before,
    wide,
)
from graphcode_coders.mix.features import Stake, describe_block, describe_group, tell_witnesses
from graphcode_coders.mix.items import clear_items, list_items
from graphcode_coders.mix.model import count_hits
from graphcode_coders.mix.near import follow_hits, is_near
from graphcode_coders.mix.network import decide
from graphcode_coders.mix.state import BANDS, Frontier, leaf_of, stubs_of
from graphcode_core.protocols import DamagedFileError, compiled
from graphcode_core.protocols.coders import Channel, code_bit, is_decoding, peek_slot, take_slots

_SLICE_SIZE = 0.4  # the most hits to expect of a slice of a pool; its first is coded as uniform
_HIDDEN = -2  # the `sibling` of a near item whose stubs are out of `sums` for this level


@compiled(inline=True)
def code_edges(channel: Channel, frontier: Frontier, model: Any) -> None:
    """Code the pivot's hits and add them to `history`."""
    state, items = frontier.state, frontier.items
    state.decisions = state.near_hits = state.misses = 0
    state.surprise, state.last_degree = 0.0, 0
    clear_items(state)
    is_stale, hidden = True, False
    while state.left > 0:
        if is_stale or (state.at >= state.near and follow_hits(frontier)):
            list_items(frontier, model)
            _skip_settled_hits(frontier)
            is_stale = False
        if state.at == state.items:
            raise DamagedFileError("The coded data gives a vertex a degree that it cannot have.")
        end = _block_end(state, items)
        is_hit = end > state.at + 1
        if is_hit and not _enter_block(channel, frontier, model.block, end):
            continue
        item, left = items[state.at], state.left
        stake = _stake(state, items, state.at + 1)
        if state.at < state.near:
            _code_group(channel, frontier, model, wide(item.name), stake, is_hit)
            count_hits(model.grade_tallies, item.tally, left - state.left)
            state.near_hits += left - state.left
        else:
            is_stale, hidden = _code_pool(channel, frontier, model, stake, is_hit), True
            count_hits(model.pool_tallies, item.tally, left - state.left)
        state.at += 1
    for at in range(state.near if hidden else 0):
        if items[at].sibling == _HIDDEN:
            _add_stubs(frontier, wide(items[at].name), 1)


@compiled(inline=True)
def _skip_settled_hits(frontier: Frontier) -> None:
    """Drop from `far_hits` those that are coded by now, or have become near."""
    state, far_hits = frontier.state, frontier.far_hits
    while heap_size(far_hits) and (
        least(far_hits) < state.passed_leaf
        or is_near(frontier.nodes[_group_at(state, least(far_hits))])
    ):
        drop_least(far_hits)


@compiled(inline=True)
def _group_at(state: Any, leaf: int) -> int:
    return (leaf - state.first_leaf) % state.vertices


@compiled(inline=True)
def _pass_items(state: Any, items: Any, end: int) -> None:
    if state.at >= state.near:
        for at in range(state.at, end):
            state.far_stubs[items[at].name] = 0
            state.passed_leaf = _pool_leaf(state, wide(items[at].name), 1)
    state.at = end


@compiled(inline=True)
def _block_end(state: Any, items: Any) -> int:
    before, end = items[state.at].before, state.at + 1
    most = before + int(state.block_size * (items[state.items].before - before) / state.left)
    limit = state.near if state.at < state.near else state.items
    while end < limit and items[end + 1].before <= most:
        end += 1
    return end


@compiled(inline=True)
def _stake(state: Any, items: Any, end: int) -> Stake:
    weight = items[end].before - items[state.at].before
    later = items[state.items].before - items[end].before
    return Stake(np.float64(weight), np.float64(later), wide(items[end - 1].room))


@compiled(inline=True)
def _enter_block(channel: Channel, frontier: Frontier, network: Any, end: int) -> bool:
    """Code whether the items up to `end` hold a hit, and if so move to the first that does."""
    state, items = frontier.state, frontier.items
    wanted = state.at
    while wanted < end and not _is_wanted(frontier, wanted):
        wanted += 1
    stake, pivot = _stake(state, items, end), frontier.nodes[state.pivot]
    if not _ask_block(
        channel, network, state, pivot, stake, items[state.at], items[end - 1], 0, wanted < end
    ):
        _pass_items(state, items, end)
        return False
    while end > state.at + 1:
        middle = (state.at + end) >> 1
        early = items[middle].before - items[state.at].before
        late = items[end].before - items[middle].before
        if code_bit(channel, wanted < middle, np.float64(early), np.float64(late)):
            end = middle
        else:
            _pass_items(state, items, middle)
    return True


@compiled(inline=True)
def _is_wanted(frontier: Frontier, at: int) -> bool:
    name = wide(frontier.items[at].name)
    if at < frontier.state.near:
        return frontier.nodes[name].wanted > 0
    return _next_far_hit(frontier.far_hits) < _pool_leaf(frontier.state, name, 1)


@compiled(inline=True)
def _next_far_hit(far_hits: Any) -> int:
    return least(far_hits) if heap_size(far_hits) else 1 << 62


@compiled(inline=True)
def _pool_leaf(state: Any, pool: int, side: int) -> int:
    """A pool's first leaf, or with `side` 1 the leaf after its last."""
    return state.first_leaf + pool // BANDS * state.vertices + state.band_first[pool % BANDS + side]


@compiled
def _ask_block(
    channel: Channel,
    network: Any,
    state: Any,
    pivot: Any,
    stake: Stake,
    first: Any,
    last: Any,
    stubs: int,
    answer: bool,
) -> bool:
    if stake.room < state.left:
        return True
    prior = describe_block(network, state, pivot, stake, first, last, stubs)
    answer = decide(channel, network, answer, prior)
    _note(state, stake, answer)
    return answer


@compiled(inline=True)
def _note(state: Any, stake: Stake, hit: bool) -> None:
    expected = state.left * stake.weight
    error = hit - expected / (expected + stake.later)
    state.surprise += 0.25 * (2.0 * error - state.surprise)
    state.drift += 0.03 * (4.0 * error - state.drift)
    state.decisions += 1
    state.misses = 0 if hit else state.misses + 1


@compiled(inline=True)
def _code_group(
    channel: Channel, frontier: Frontier, model: Any, group: int, stake: Stake, is_hit: bool
) -> None:
    """Code a group's hits in unary. With `is_hit`, the first is known already."""
    state, node = frontier.state, frontier.nodes[group]
    hits = _count_group(channel, model, state, frontier.nodes, frontier.lists, node, stake, is_hit)
    if hits:
        entry = frontier.history[state.hits_made]
        entry.group, entry.count = group, hits
        state.hits_made += 1


@compiled
def _count_group(
    channel: Channel,
    model: Any,
    state: Any,
    nodes: Any,
    lists: Any,
    node: Any,
    stake: Stake,
    is_hit: bool,
) -> int:
    hits = 0
    while hits < node.members and state.left > 0:
        if not is_hit and stake.room >= state.left:
            prior = describe_group(model, state, nodes, lists, node, stake, hits)
            is_hit = decide(channel, model.group, node.wanted > hits, prior)
            if hits == 0:
                _note(state, stake, is_hit)
            if not is_hit:
                break
        is_hit = False
        hits += 1
        state.left -= 1
        state.last_degree = node.degree
    tell_witnesses(state, nodes, lists, node, hits > 0)
    return hits


@compiled(inline=True)
def _code_pool(
    channel: Channel, frontier: Frontier, model: Any, whole: Stake, is_hit: bool
) -> bool:
    """Go through a pool's far groups in slices. Gives True if a hit has made more groups near."""
    state, item = frontier.state, frontier.items[frontier.state.at]
    pool, pivot = wide(item.name), frontier.nodes[state.pivot]
    per_stub, state.passed_stubs = whole.weight / state.far_stubs[pool], -1
    while state.left > 0 and state.far_stubs[pool] > 0:
        stubs, leaf = state.far_stubs[pool], _pool_leaf(state, pool, 1)
        fitting = _SLICE_SIZE * (stubs + whole.later / per_stub) / state.left
        if fitting < stubs and not is_hit:
            _open_pool(frontier, pool)
            leaf, before = find_leaf(
                frontier.sums, state.first_leaf, state.passed_stubs + int(fitting)
            )
            stubs = before - state.passed_stubs
        if stubs > 0:  # or else the next group alone is more than a slice
            stake = _slice(whole, per_stub, stubs, state.far_stubs[pool] - stubs)
            wanted = _next_far_hit(frontier.far_hits) < leaf
            is_hit = is_hit or _ask_block(
                channel, model.block, state, pivot, stake, item, item, stubs, wanted
            )
            if not is_hit:
                _pass_stubs(state, pool, stubs, leaf)
                continue
            _open_pool(frontier, pool)
            leaf, stubs = _place_hit(channel, state, frontier.sums, frontier.far_hits, stubs)
        own = wide(frontier.sums[leaf])
        _pass_stubs(state, pool, stubs + own, leaf + 1)
        stake = _slice(whole, per_stub, own, state.far_stubs[pool])
        _code_group(channel, frontier, model, _group_at(state, leaf), stake, is_hit)
        is_hit = False
        _skip_settled_hits(frontier)
        if state.left > 0 and follow_hits(frontier):
            return True
    return False


@compiled(inline=True)
def _place_hit(
    channel: Channel, state: Any, sums: Any, far_hits: Any, stubs: int
) -> tuple[int, int]:
    """Code the first hit among the next `stubs`. Gives its leaf, and the stubs skipped."""
    slot = 0 if is_decoding(channel) else sum_before(sums, least(far_hits)) - state.passed_stubs
    slot = peek_slot(channel, slot, stubs)
    leaf, before = find_leaf(sums, state.first_leaf, state.passed_stubs + slot)
    take_slots(channel, before - state.passed_stubs, wide(sums[leaf]), stubs)
    return leaf, before - state.passed_stubs


@compiled(inline=True)
def _slice(whole: Stake, per_stub: float, stubs: int, after: int) -> Stake:
    return Stake(per_stub * stubs, whole.later + per_stub * after, whole.room + after)


@compiled(inline=True)
def _pass_stubs(state: Any, pool: int, stubs: int, next_leaf: int) -> None:
    state.far_stubs[pool] -= stubs
    state.passed_stubs += stubs
    state.passed_leaf = next_leaf


@compiled(inline=True)
def _open_pool(frontier: Frontier, pool: int) -> None:
    """Hide a pool's near groups from `sums`, and find where in it the rest begin."""
    state = frontier.state
    if state.passed_stubs < 0:
        while state.last_near[pool] >= 0:
            item = frontier.items[state.last_near[pool]]
            _add_stubs(frontier, wide(item.name), -1)
            state.last_near[pool], item.sibling = item.sibling, _HIDDEN
        first = _pool_leaf(state, pool, 0)
        first = first if first > state.passed_leaf else state.passed_leaf
        state.passed_stubs = sum_before(frontier.sums, first)


@compiled(inline=True)
def _add_stubs(frontier: Frontier, group: int, sign: int) -> None:
    node = frontier.nodes[group]
    add_to_leaf(frontier.sums, leaf_of(frontier.state, node, group), sign * stubs_of(node))
