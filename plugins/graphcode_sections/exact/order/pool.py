"""The rows not yet placed, in sorted order: who is left, at which rank, and in which group.

Equal rows are one *item* with a count. Items with the same outer keys form a *block*, and those
of a block with the same lead end form a *group*.
"""

from typing import Annotated, NamedTuple

import numpy as np

from graphcode_core.protocols import Record, Records, compiled
from graphcode_sections._fenwick import new_sums, take_one
from graphcode_sections.exact.spans import Integers

NONE = -1
NEVER = -(1 << 30)  # the time of what has not happened

_Index = Annotated[int, np.int32]


class Item(Record):
    left: _Index  # how many of its rows are still to come
    group: _Index
    other: _Index  # the end that is not the lead
    onward: _Index  # the group of the same block that `other` leads
    reverse: _Index  # an item of that group that leads back
    before: _Index  # its neighbours in the ring of the group's remaining items
    after: _Index
    placed_at: _Index


class Group(Record):
    left: _Index
    lead: _Index
    start: _Index  # its first item
    block_start: _Index  # the first groups of its block and of the next
    block_stop: _Index
    cursor: _Index  # the remaining item after the one placed last
    led_at: _Index
    reached_at: _Index  # when a row last ended at its lead
    offered_at: _Index


class Vertex(Record):
    led_at: _Index
    reached_at: _Index


class Pool(NamedTuple):
    """`counts` is a Fenwick tree of the items' rows that are left."""

    items: Records[Item]
    groups: Records[Group]
    vertices: Records[Vertex]
    counts: Integers


def new_pool(counts: Integers, blocks: Integers, leads: Integers, others: Integers) -> Pool:
    """A full pool, from each item's count, block and two ends. Blocks, then leads, ascend."""
    vertices = int(max(leads.max(), others.max())) + 1
    keys, starts, group = np.unique(blocks * vertices + leads, True, True)
    stops = np.append(starts[1:], len(counts))
    items, groups, visits = Item.zeros(len(counts)), Group.zeros(len(keys)), Vertex.zeros(vertices)
    items["left"][:], items["group"][:], items["other"][:] = counts, group, others
    items["onward"][:] = onward = _find(keys, blocks * vertices + others)
    arcs, examples = np.unique(group * vertices + others, True)
    items["reverse"][:] = np.append(examples, NONE)[_find(arcs, onward * vertices + leads)]
    items["before"][:], items["after"][:] = np.arange(len(counts)) + np.array([[-1], [1]])
    items["before"][starts], items["after"][stops - 1] = stops - 1, starts
    groups["left"][:], groups["lead"][:] = np.add.reduceat(counts, starts), leads[starts]
    groups["start"][:] = groups["cursor"][:] = starts
    groups["block_start"][:] = np.searchsorted(blocks[starts], blocks[starts])
    groups["block_stop"][:] = np.searchsorted(blocks[starts], blocks[starts], "right")
    items["placed_at"][:] = visits["led_at"][:] = visits["reached_at"][:] = NEVER
    groups["led_at"][:] = groups["reached_at"][:] = groups["offered_at"][:] = NEVER
    return Pool(items, groups, visits, new_sums(counts))


def _find(ascending: Integers, wanted: Integers) -> Integers:
    places = np.searchsorted(ascending, wanted).clip(max=len(ascending) - 1)
    return np.where(ascending[places] == wanted, places, NONE)


@compiled
def place(pool: Pool, index: int, now: int) -> None:
    """Take one row of an item out of the pool."""
    item = pool.items[index]
    group = pool.groups[item.group]
    item.left -= 1
    group.left -= 1
    group.cursor = index if item.left else item.after
    if not item.left:
        pool.items[item.before].after = item.after
        pool.items[item.after].before = item.before
    item.placed_at = group.led_at = now
    pool.vertices[group.lead].led_at = pool.vertices[item.other].reached_at = now
    if item.onward != NONE:
        pool.groups[item.onward].reached_at = now
    take_one(pool.counts, index)
