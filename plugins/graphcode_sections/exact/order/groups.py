"""The group of the next row: one that was active lately, or one in a band around the last."""

from graphcode_core.protocols import compiled
from graphcode_core.protocols.coders import Channel, peek_slot, take_slots
from graphcode_sections._fenwick import item_at, sum_before
from graphcode_sections.exact.order.choice import code_choice, describe, weigh
from graphcode_sections.exact.order.pool import NONE, Pool
from graphcode_sections.exact.order.state import SIZES, Walk, rows_left, size_of
from graphcode_sections.mixing.mixer import wide

_RECENT = 12  # rows whose ends are offered as the next lead
_BANDS = 32  # on each side; each holds twice as many groups as the last

# The ways to offer the next group. Bands come last, one way for each.
_SAME, _ONWARD, _NEXT, _FIRST, _NEWCOMER, _RECENT_LEAD, _RECENT_END, _BAND = range(8)
_WAYS = _BAND + 2 * _BANDS

MOST_OFFERS = _WAYS + 2 * _RECENT
GROUP_FEATURES = 5


@compiled
def code_group(channel: Channel, walk: Walk, group: int) -> int:
    """Code the first offer that holds `group`, and then the group by its rows in the offer."""
    state, offers, choice = walk.state, walk.offers, walk.group_choice
    state.offered = 0
    _find_block(walk)
    _offer_singles(walk)
    state.singles = state.offered
    _offer_bands(walk)
    weigh(choice, state.offered)
    chosen = 0
    while chosen < state.offered - 1 and not offers[chosen].first <= group < offers[chosen].stop:
        chosen += 1
    chosen = code_choice(channel, choice, state.offered, chosen)
    state.earlier_way, state.way = state.way, offers[chosen].way
    first, stop, rows = offers[chosen].first, offers[chosen].stop, choice.masses[chosen]
    if chosen < state.singles:
        return first
    below = _banded_rows_before(walk, first)
    slot = peek_slot(channel, _banded_rows_before(walk, group) - below, rows)
    while stop - first > 1:
        middle = (first + stop) // 2
        if _banded_rows_before(walk, middle) - below <= slot:
            first = middle
        else:
            stop = middle
    slot = _banded_rows_before(walk, first) - below
    take_slots(channel, slot, wide(walk.pool.groups[first].left), rows)
    return first


@compiled(inline=True)
def _rows_before(pool: Pool, group: int) -> int:
    """How many rows are left before a group, which may be the one past the last."""
    start = pool.groups[group].start if group < len(pool.groups) else len(pool.items)
    return sum_before(pool.counts, wide(start))


@compiled
def _banded_rows_before(walk: Walk, group: int) -> int:
    """The same, without the groups that are offered singly."""
    rows = _rows_before(walk.pool, group)
    for index in range(walk.state.singles):
        rows -= walk.group_choice.masses[index] * (walk.offers[index].first < group)
    return rows


@compiled(inline=True)
def _find_block(walk: Walk) -> None:
    state, pool = walk.state, walk.pool
    group = pool.groups[pool.items[state.last].group]
    state.low, state.high = group.block_start, group.block_stop
    is_used_up = _rows_before(pool, state.low) == _rows_before(pool, state.high)
    if is_used_up and state.high < len(pool.groups):
        state.high = pool.groups[state.high].block_stop


@compiled(inline=True)
def _offer_singles(walk: Walk) -> None:
    state, (items, groups, _, counts) = walk.state, walk.pool
    last = items[state.last]
    following = item_at(counts, _rows_before(walk.pool, last.group + 1) % rows_left(walk))
    nearest = last.group, last.onward, items[following].group, items[item_at(counts, wide(0))].group
    for way in range(_NEWCOMER):
        _offer_single(walk, way, wide(nearest[way]))
    _offer_single(walk, wide(_NEWCOMER), min(state.highest + 1, len(groups) - 1))
    for row in range(state.now - 2, max(state.now - 2 - _RECENT, -1), -1):
        recent = items[walk.order[row]]
        _offer_single(walk, wide(_RECENT_LEAD), wide(recent.group))
        _offer_single(walk, wide(_RECENT_END), wide(recent.onward))


@compiled
def _offer_single(walk: Walk, way: int, index: int) -> None:
    now, group = walk.state.now, walk.pool.groups[index]
    if index != NONE and group.left and group.offered_at != now:
        group.offered_at = now
        ages = size_of(now - group.led_at) * SIZES + size_of(now - group.reached_at)
        inside = walk.state.low <= index < walk.state.high
        _offer(walk, way, index, index + 1, wide(group.left), ages, inside)


@compiled(inline=True)
def _offer_bands(walk: Walk) -> None:
    """Offer all other groups, in ever wider bands that stop once at the edges of the block."""
    pool, last = walk.pool, wide(walk.pool.items[walk.state.last].group)
    low, high, groups = walk.state.low, walk.state.high, len(pool.groups)
    for downward in range(2):
        near, edge, end = (last, low, 0) if downward else (last + 1, high, groups)
        band, passed, rank = 0, 0, _banded_rows_before(walk, near)
        while near != end:
            inside = near > edge if downward else near < edge
            limit = edge if inside else end
            far = max(near - (2 << band), limit) if downward else min(near + (2 << band), limit)
            rows = abs(_banded_rows_before(walk, far) - rank) - passed
            if rows:
                setting = SIZES * SIZES + 2 * size_of(passed) + downward
                way = _BAND + 2 * band + downward
                _offer(walk, way, min(near, far), max(near, far), rows, setting, inside)
            near, band, passed = far, band + 1, passed + rows


@compiled
def _offer(
    walk: Walk, way: int, first: int, stop: int, rows: int, setting: int, inside: bool
) -> None:
    state = walk.state
    offer = walk.offers[state.offered]
    offer.way, offer.first, offer.stop = way, first, stop
    ways = way * _WAYS + state.way
    features = (
        way * SIZES + size_of(rows),
        ways,
        ways * _WAYS + state.earlier_way,
        2 * setting + inside,
        int(inside),
    )
    describe(walk.group_choice, state.offered, rows, features)
    state.offered += 1
