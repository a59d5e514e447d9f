"""The order of rows that are not simply sorted: each next row, as a choice among those left.

First comes the row's group, and then the row within it. With nothing to learn, that takes about
log2(rows!) bits.
"""

import numpy as np

from graphcode_core.protocols import compiled, kernel, progress
from graphcode_core.protocols.coders import Channel, code_bit
from graphcode_sections._fenwick import item_at, sum_before
from graphcode_sections.exact.order.choice import new_choice
from graphcode_sections.exact.order.groups import GROUP_FEATURES, MOST_OFFERS, code_group
from graphcode_sections.exact.order.items import ITEM_FEATURES, WINDOW, code_item
from graphcode_sections.exact.order.pool import Integers, Pool, place
from graphcode_sections.exact.order.state import Offer, State, Streak, Walk, rows_left
from graphcode_sections.mixing.mixer import wide

_STRIDE = 1 << 16
_STREAK = 64  # rows in sorted order, from which one decision says that the next is too


def code_walk(channel: Channel, pool: Pool, order: Integers) -> None:
    """Code the item of each row. `order` is filled in when decoding."""
    walk = Walk(
        State(),
        pool,
        order,
        Streak.zeros(2),
        new_choice(MOST_OFFERS, GROUP_FEATURES),
        Offer.zeros(MOST_OFFERS),
        new_choice(WINDOW + 1, ITEM_FEATURES),
        np.zeros(WINDOW, np.int64),
    )
    with progress("Row order", len(order)) as report:
        while walk.state.now < len(order):
            _code_rows(channel, walk, min(walk.state.now + _STRIDE, len(order)))
            report(walk.state.now)


@kernel
def _code_rows(channel: Channel, walk: Walk, stop: int) -> None:
    state, (items, _, vertices, counts) = walk.state, walk.pool
    while state.now < stop:
        item = walk.order[state.now]
        successor = item_at(counts, sum_before(counts, state.last) % rows_left(walk))
        streak = walk.streaks[int(items[successor].group == items[state.last].group)]
        if streak.length >= _STREAK and _goes_on(channel, streak, item == successor):
            item = successor
        else:
            item = code_item(
                channel, walk, code_group(channel, walk, wide(items[item].group)), item
            )
        streak.length = streak.length + 1 if item == successor else 0
        walk.order[state.now] = state.last = item
        state.echo = vertices[items[item].other].reached_at
        state.highest = max(state.highest, items[item].group, items[item].onward)
        place(walk.pool, item, state.now)
        state.now += 1


@compiled(inline=True)
def _goes_on(channel: Channel, streak: Streak, goes_on: bool) -> bool:
    goes_on = code_bit(channel, goes_on, streak.went_on + _STREAK, streak.broke + 0.5)
    streak.went_on += goes_on
    streak.broke += not goes_on
    return goes_on
