"""The next row within its group, which often follows the order of earlier groups."""

from graphcode_core.protocols import compiled
from graphcode_core.protocols.coders import Channel, peek_slot, take_slots
from graphcode_sections._fenwick import item_at, sum_before
from graphcode_sections.exact.order.choice import code_choice, describe, weigh
from graphcode_sections.exact.order.pool import NONE
from graphcode_sections.exact.order.state import SIZES, Walk, size_of
from graphcode_sections.mixing.mixer import wide

WINDOW = 96  # items of a group that are told apart; any other costs its rank
ITEM_FEATURES = 8

_UNLISTED = (NONE,) * ITEM_FEATURES


@compiled
def code_item(channel: Channel, walk: Walk, index: int, item: int) -> int:
    """Code which of a group's items `item` is."""
    pool, choice = walk.pool, walk.item_choice
    group = pool.groups[index]
    count, unlisted = _list_candidates(walk, index)
    if count == 1:
        return walk.candidates[0]
    chosen = count
    for option in range(count):
        _describe_item(walk, option, count)
        if walk.candidates[option] == item:
            chosen = option
    if unlisted:
        describe(choice, count, unlisted, _UNLISTED)
    weigh(choice, count + (unlisted > 0))
    chosen = code_choice(channel, choice, count + (unlisted > 0), chosen)
    walk.state.pick = SIZES - 1 if chosen == count - 1 else size_of(chosen)
    if chosen < count:
        return walk.candidates[chosen]
    # The unlisted rows follow the last candidate, around the group's ring.
    first, rows = sum_before(pool.counts, wide(group.start)), wide(group.left)
    start = sum_before(pool.counts, walk.candidates[count - 1] + 1)
    slot = peek_slot(channel, (sum_before(pool.counts, item) - start) % rows, unlisted)
    item = item_at(pool.counts, first + (start - first + slot) % rows)
    slot = (sum_before(pool.counts, item) - start) % rows
    take_slots(channel, slot, wide(pool.items[item].left), unlisted)
    return item


@compiled(inline=True)
def _list_candidates(walk: Walk, index: int) -> tuple[int, int]:
    """List a group's items from its cursor on. Gives their number, and the rows beyond them."""
    group, count = walk.pool.groups[index], 0
    item, unlisted = group.cursor, wide(group.left)
    while unlisted and count < WINDOW:
        walk.candidates[count] = item
        unlisted -= walk.pool.items[item].left
        item, count = walk.pool.items[item].after, count + 1
    return count, unlisted


@compiled(inline=True)
def _describe_item(walk: Walk, option: int, count: int) -> None:
    state, (items, _, vertices, _) = walk.state, walk.pool
    item, last = items[walk.candidates[option]], items[state.last]
    other, same = vertices[item.other], item.group == last.group
    lately = 2 * state.pick + same
    answered = 0 if item.reverse == NONE else size_of(state.now - items[item.reverse].placed_at)
    # Lists often repeat a stretch of an earlier list.
    apart = wide(other.reached_at) - state.echo
    features = (
        lately * SIZES + size_of(option),
        lately * SIZES + size_of(count - 1 - option),
        state.way * SIZES + answered,
        4 * size_of(abs(apart)) + 2 * (apart < 0) + same,
        wide(item.other),
        (wide(last.other) * len(vertices) + item.other) & 0xFFFFFFF,
        size_of(state.now - other.reached_at) * SIZES + size_of(state.now - other.led_at),
        size_of(max(item.onward - state.highest, 0)) * SIZES + size_of(state.now - item.placed_at),
    )
    describe(walk.item_choice, option, wide(item.left), features)
