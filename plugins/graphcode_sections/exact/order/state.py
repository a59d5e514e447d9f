"""What the coder of a row order knows between one row and the next."""

from typing import NamedTuple

from graphcode_core.protocols import Record, Records, compiled
from graphcode_sections.exact.order.choice import Choice
from graphcode_sections.exact.order.pool import NEVER, Integers, Pool

SIZES = 16  # the values of `size_of`


class State(Record):
    now: int  # how many rows have been placed
    last: int  # the item of the latest
    echo: int  # when its other end had been reached before that
    highest: int  # the highest group that a row has touched
    way: int  # how the last two groups were offered
    earlier_way: int
    pick: int  # roughly where the last item stood among its candidates
    offered: int  # how many offers there are now, and how many of them are of one group
    singles: int
    low: int  # the groups of the last row's block, and of the next if that is used up
    high: int


class Offer(Record):
    """The groups from `first` up to `stop`."""

    way: int
    first: int
    stop: int


class Streak(Record):
    """A run of rows in sorted order, and how long ones have fared."""

    length: int
    went_on: float
    broke: float


class Walk(NamedTuple):
    """`order` holds the item of each row. `streaks` has one between groups and one within."""

    state: State
    pool: Pool
    order: Integers
    streaks: Records[Streak]
    group_choice: Choice
    offers: Records[Offer]
    item_choice: Choice
    candidates: Integers


@compiled(inline=True)
def rows_left(walk: Walk) -> int:
    return len(walk.order) - walk.state.now


@compiled
def size_of(number: int) -> int:
    """A coarse logarithm of a count or an age, with a value of its own for never."""
    if number >= -NEVER // 2:
        return SIZES - 1
    size = 0
    while number > 0 and size < SIZES - 2:
        number >>= 1
        size += 1
    return size
