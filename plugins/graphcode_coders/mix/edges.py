"""Coding which groups one pivot is joined to.

Likely groups are asked about one by one. Unlikely items share one question, "is there a hit in
this block?", and the first hit is then placed by weight. That bounds the decisions per edge.
"""

import numpy as np

from graphcode_coders.mix.containers import (
    Heap,
    Sums,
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
from graphcode_coders.mix.model import Model, count_hits
from graphcode_coders.mix.near import follow_hits, is_near
from graphcode_coders.mix.network import Network, decide
from graphcode_coders.mix.state import (
    BANDS,
    Far,
    Frontier,
    Item,
    Items,
    Layout,
    Listing,
    Names,
    Node,
    Nodes,
    State,
    leaf_of,
    stubs_of,
)
from graphcode_core.protocols import DamagedFileError, compiled
from graphcode_core.protocols.coders import Channel, code_bit, is_decoding, peek_slot, take_slots

_SLICE_SIZE = 0.4  # the most hits to expect of a slice of a pool; its first is coded as uniform
_NO_LEAF = 1 << 62
_HIDDEN = -2  # the `sibling` of a near item whose stubs are out of `sums` for this level


@compiled(inline=True)
def code_edges(channel: Channel, frontier: Frontier, model: Model) -> None:
    """Code the pivot's hits and add them to `history`."""
    state, items = frontier.state, frontier.items
    turn, listing, answers = state.turn, state.listing, state.answers
    answers.decisions = answers.near_hits = answers.misses = 0
    answers.surprise, answers.last_degree = 0.0, 0
    clear_items(state)
    is_stale, hidden = True, False
    while turn.left > 0:
        if is_stale or (listing.at >= listing.near and follow_hits(frontier)):
            list_items(frontier, model)
            _skip_settled_hits(frontier)
            is_stale = False
        if listing.at == listing.end:
            raise DamagedFileError("The coded data gives a vertex a degree that it cannot have.")
        end = _block_end(state, items)
        is_hit = end > listing.at + 1
        if is_hit and not _enter_block(channel, frontier, model.block, end):
            continue
        item, left = items[listing.at], turn.left
        stake = _stake(listing, items, listing.at + 1)
        if listing.at < listing.near:
            _code_group(channel, frontier, model, wide(item.name), stake, is_hit)
            count_hits(model.grade_tallies, item.tally, left - turn.left)
            answers.near_hits += left - turn.left
        else:
            is_stale, hidden = _code_pool(channel, frontier, model, stake, is_hit), True
            count_hits(model.pool_tallies, item.tally, left - turn.left)
        listing.at += 1
    for at in range(listing.near if hidden else 0):
        if items[at].sibling == _HIDDEN:
            _add_stubs(frontier, wide(items[at].name), 1)


@compiled(inline=True)
def _skip_settled_hits(frontier: Frontier) -> None:
    """Drop from `far_hits` those that are coded by now, or have become near."""
    state, far_hits = frontier.state, frontier.far_hits
    while heap_size(far_hits) and (
        least(far_hits) < state.far.passed_leaf
        or is_near(frontier.nodes[_group_at(state.layout, least(far_hits))])
    ):
        drop_least(far_hits)


@compiled(inline=True)
def _group_at(layout: Layout, leaf: int) -> int:
    return (leaf - layout.first_leaf) % layout.vertices


@compiled(inline=True)
def _pass_items(state: State, items: Items, end: int) -> None:
    listing = state.listing
    if listing.at >= listing.near:
        for at in range(listing.at, end):
            state.far.stubs[items[at].name] = 0
            state.far.passed_leaf = _pool_leaf(state.layout, wide(items[at].name), 1)
    listing.at = end


@compiled(inline=True)
def _block_end(state: State, items: Items) -> int:
    listing = state.listing
    before, end = items[listing.at].before, listing.at + 1
    rest = items[listing.end].before - before
    most = before + int(state.settings.block_size * rest / state.turn.left)
    limit = listing.near if listing.at < listing.near else listing.end
    while end < limit and items[end + 1].before <= most:
        end += 1
    return end


@compiled(inline=True)
def _stake(listing: Listing, items: Items, end: int) -> Stake:
    weight = items[end].before - items[listing.at].before
    later = items[listing.end].before - items[end].before
    return Stake(np.float64(weight), np.float64(later), wide(items[end - 1].room))


@compiled(inline=True)
def _enter_block(channel: Channel, frontier: Frontier, network: Network, end: int) -> bool:
    """Code whether the items up to `end` hold a hit, and if so move to the first that does."""
    state, listing, items = frontier.state, frontier.state.listing, frontier.items
    wanted = listing.at
    while wanted < end and not _is_wanted(frontier, wanted):
        wanted += 1
    stake, pivot = _stake(listing, items, end), frontier.nodes[state.turn.pivot]
    if not _ask_block(
        channel, network, state, pivot, stake, items[listing.at], items[end - 1], 0, wanted < end
    ):
        _pass_items(state, items, end)
        return False
    while end > listing.at + 1:
        middle = (listing.at + end) >> 1
        early = items[middle].before - items[listing.at].before
        late = items[end].before - items[middle].before
        if code_bit(channel, wanted < middle, np.float64(early), np.float64(late)):
            end = middle
        else:
            _pass_items(state, items, middle)
    return True


@compiled(inline=True)
def _is_wanted(frontier: Frontier, at: int) -> bool:
    name = wide(frontier.items[at].name)
    if at < frontier.state.listing.near:
        return frontier.nodes[name].wanted > 0
    return _next_far_hit(frontier.far_hits) < _pool_leaf(frontier.state.layout, name, 1)


@compiled(inline=True)
def _next_far_hit(far_hits: Heap) -> int:
    return least(far_hits) if heap_size(far_hits) else _NO_LEAF


@compiled(inline=True)
def _pool_leaf(layout: Layout, pool: int, side: int) -> int:
    """A pool's first leaf, or with `side` 1 the leaf after its last."""
    age, band = pool // BANDS, pool % BANDS
    return layout.first_leaf + age * layout.vertices + layout.band_first[band + side]


@compiled
def _ask_block(
    channel: Channel,
    network: Network,
    state: State,
    pivot: Node,
    stake: Stake,
    first: Item,
    last: Item,
    stubs: int,
    answer: bool,
) -> bool:
    if stake.room < state.turn.left:
        return True
    prior = describe_block(network, state, pivot, stake, first, last, stubs)
    answer = decide(channel, network, answer, prior)
    _note(state, stake, answer)
    return answer


@compiled(inline=True)
def _note(state: State, stake: Stake, hit: bool) -> None:
    answers = state.answers
    expected = state.turn.left * stake.weight
    error = hit - expected / (expected + stake.later)
    answers.surprise += 0.25 * (2.0 * error - answers.surprise)
    answers.drift += 0.03 * (4.0 * error - answers.drift)
    answers.decisions += 1
    answers.misses = 0 if hit else answers.misses + 1


@compiled(inline=True)
def _code_group(
    channel: Channel, frontier: Frontier, model: Model, group: int, stake: Stake, is_hit: bool
) -> None:
    """Code a group's hits in unary. With `is_hit`, the first is known already."""
    state, node = frontier.state, frontier.nodes[group]
    hits = _count_group(channel, model, state, frontier.nodes, frontier.lists, node, stake, is_hit)
    if hits:
        entry = frontier.history[state.totals.hits]
        entry.group, entry.count = group, hits
        state.totals.hits += 1


@compiled
def _count_group(
    channel: Channel,
    model: Model,
    state: State,
    nodes: Nodes,
    lists: Names,
    node: Node,
    stake: Stake,
    is_hit: bool,
) -> int:
    turn, hits = state.turn, 0
    while hits < node.members and turn.left > 0:
        if not is_hit and stake.room >= turn.left:
            prior = describe_group(model, state, nodes, lists, node, stake, hits)
            is_hit = decide(channel, model.group, node.wanted > hits, prior)
            if hits == 0:
                _note(state, stake, is_hit)
            if not is_hit:
                break
        is_hit = False
        hits += 1
        turn.left -= 1
        state.answers.last_degree = node.degree
    tell_witnesses(turn.level, nodes, lists, node, hits > 0)
    return hits


@compiled(inline=True)
def _code_pool(
    channel: Channel, frontier: Frontier, model: Model, whole: Stake, is_hit: bool
) -> bool:
    """Go through a pool's far groups in slices. Gives True if a hit has made more groups near."""
    state, item = frontier.state, frontier.items[frontier.state.listing.at]
    turn, far = state.turn, state.far
    pool, pivot = wide(item.name), frontier.nodes[turn.pivot]
    per_stub, far.passed_stubs = whole.weight / far.stubs[pool], -1
    while turn.left > 0 and far.stubs[pool] > 0:
        stubs, leaf = far.stubs[pool], _pool_leaf(state.layout, pool, 1)
        fitting = _SLICE_SIZE * (stubs + whole.later / per_stub) / turn.left
        if fitting < stubs and not is_hit:
            _open_pool(frontier, pool)
            leaf, before = find_leaf(
                frontier.sums, state.layout.first_leaf, far.passed_stubs + int(fitting)
            )
            stubs = before - far.passed_stubs
        if stubs > 0:  # or else the next group alone is more than a slice
            stake = _slice(whole, per_stub, stubs, far.stubs[pool] - stubs)
            wanted = _next_far_hit(frontier.far_hits) < leaf
            is_hit = is_hit or _ask_block(
                channel, model.block, state, pivot, stake, item, item, stubs, wanted
            )
            if not is_hit:
                _pass_stubs(far, pool, stubs, leaf)
                continue
            _open_pool(frontier, pool)
            leaf, stubs = _place_hit(channel, state, frontier.sums, frontier.far_hits, stubs)
        own = wide(frontier.sums[leaf])
        _pass_stubs(far, pool, stubs + own, leaf + 1)
        stake = _slice(whole, per_stub, own, far.stubs[pool])
        _code_group(channel, frontier, model, _group_at(state.layout, leaf), stake, is_hit)
        is_hit = False
        _skip_settled_hits(frontier)
        if turn.left > 0 and follow_hits(frontier):
            return True
    return False


@compiled(inline=True)
def _place_hit(
    channel: Channel, state: State, sums: Sums, far_hits: Heap, stubs: int
) -> tuple[int, int]:
    """Code the first hit among the next `stubs`. Gives its leaf, and the stubs skipped."""
    far = state.far
    slot = 0 if is_decoding(channel) else sum_before(sums, least(far_hits)) - far.passed_stubs
    slot = peek_slot(channel, slot, stubs)
    leaf, before = find_leaf(sums, state.layout.first_leaf, far.passed_stubs + slot)
    take_slots(channel, before - far.passed_stubs, wide(sums[leaf]), stubs)
    return leaf, before - far.passed_stubs


@compiled(inline=True)
def _slice(whole: Stake, per_stub: float, stubs: int, after: int) -> Stake:
    return Stake(per_stub * stubs, whole.later + per_stub * after, whole.room + after)


@compiled(inline=True)
def _pass_stubs(far: Far, pool: int, stubs: int, next_leaf: int) -> None:
    far.stubs[pool] -= stubs
    far.passed_stubs += stubs
    far.passed_leaf = next_leaf


@compiled(inline=True)
def _open_pool(frontier: Frontier, pool: int) -> None:
    """Hide a pool's near groups from `sums`, and find where in it the rest begin."""
    state, far = frontier.state, frontier.state.far
    if far.passed_stubs < 0:
        while far.last_near[pool] >= 0:
            item = frontier.items[far.last_near[pool]]
            _add_stubs(frontier, wide(item.name), -1)
            far.last_near[pool], item.sibling = item.sibling, _HIDDEN
        first = _pool_leaf(state.layout, pool, 0)
        first = first if first > far.passed_leaf else far.passed_leaf
        far.passed_stubs = sum_before(frontier.sums, first)


@compiled(inline=True)
def _add_stubs(frontier: Frontier, group: int, sign: int) -> None:
    node = frontier.nodes[group]
    add_to_leaf(frontier.sums, leaf_of(frontier.state.layout, node, group), sign * stubs_of(node))
