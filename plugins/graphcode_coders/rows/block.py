"""What the coder knows of a block while it goes through its rows."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_coders.rows.model import INVALID
from graphcode_core.protocols import DamagedFileError, Record, Records, compiled

Integers = NDArray[np.int64]
Small = Annotated[int, np.int32]  # which keeps a block's tables within the cache

BLOCK = 1 << 13  # the most arcs
NONE = -1

_SLOT_BITS = 15
_SLOT_MASK = (1 << _SLOT_BITS) - 1
_SCATTER = 0x61C88647
_REGIONS = 32
_SCALE_BITS = 40


class Target(Record):
    """A vertex that arcs of the block point at. The last three fields are numbers of rows."""

    arc: Small  # the latest
    count: Small
    answers: Small  # to the latest questions about it
    asked: Small
    taken: Small
    wanted: Small  # when encoding


class Arc(Record):
    row: Small
    entry: Small  # of its target in `seen`
    previous: Small  # the arc before it with that target


class Row(Record):
    """Where a row starts, and how it was coded."""

    start: Small
    skip: Small  # vertices without a row just before it
    distance: Small  # back to its first reference
    below: Small  # its fresh targets on either side of the source
    above: Small
    votes: Small  # while the encoder weighs it as a reference
    hits: Small


class Cursor(Record):
    """The row being coded."""

    vertices: int
    scale: int
    entries: int
    row: int
    source: int
    start: int
    stop: int  # when encoding
    found: int  # its targets so far
    like: int  # its first reference, or else the row before


class Block(NamedTuple):
    """Sorted distinct arcs, and what has been learned about those coded so far.

    Attributes:
        copies: how many more times each arc occurs; empty if none does.
        slots: a hash table from a vertex to its entry in `seen`. Entry 0 and row 0 are blank.
        fresh: the row's targets that no question found.
        spare: room to merge targets, or to list the rows that got votes.
    """

    sources: Integers
    targets: Integers
    copies: Integers
    slots: NDArray[np.int16]
    seen: Records[Target]
    arcs: Records[Arc]
    rows: Records[Row]
    fresh: Integers
    spare: Integers
    at: Cursor


def new_block(
    sources: Integers, targets: Integers, vertices: int, copies: Integers | None = None
) -> Block:
    """When decoding, the arrays are to be filled in."""
    count = len(sources)
    scale = (_REGIONS << _SCALE_BITS) // (vertices + 1)
    return Block(
        sources,
        targets,
        copies=np.zeros(0, np.int64) if copies is None else copies,
        slots=np.zeros(1 << _SLOT_BITS, np.int16),
        seen=Target.zeros(count + 1),
        arcs=Arc.zeros(count),
        rows=Row.zeros(count + 2),
        fresh=np.empty(count, np.int64),
        spare=np.empty(count + 1, np.int64),
        at=Cursor(vertices=vertices, scale=scale, source=-1),
    )


@compiled(inline=True)
def region(block: Block, vertex: int) -> int:
    """Which of 32 equal ranges of the vertices it lies in."""
    return max(vertex, 0) * block.at.scale >> _SCALE_BITS


@compiled(inline=True)
def row_length(block: Block, row: int) -> int:
    return block.rows[row + 1].start - block.rows[row].start


@compiled(inline=True)
def entry_of(block: Block, vertex: int) -> int:
    return int(block.slots[_slot(block, vertex)])


@compiled(inline=True)
def _slot(block: Block, vertex: int) -> int:
    slot = vertex * _SCATTER >> 32 - _SLOT_BITS & _SLOT_MASK
    while block.slots[slot] and block.targets[block.seen[block.slots[slot]].arc] != vertex:
        slot = slot + 1 & _SLOT_MASK
    return slot


@compiled(inline=True)
def mark_wanted(block: Block) -> None:
    """Find the end of the row to encode, and note its targets."""
    at = block.at
    at.stop = at.start
    while at.stop < len(block.sources) and block.sources[at.stop] == at.source:
        entry = entry_of(block, block.targets[at.stop])
        block.arcs[at.stop].entry = entry
        block.seen[entry].wanted = at.row
        block.fresh[at.stop - at.start] = block.targets[at.stop]
        at.stop += 1


@compiled(inline=True)
def add_target(block: Block, vertex: int, decoding: bool) -> None:
    at = block.at
    if at.start + at.found >= len(block.targets):
        raise DamagedFileError(INVALID)
    if decoding:
        block.targets[at.start + at.found] = vertex
    at.found += 1


@compiled(inline=True)
def reverse_row(block: Block) -> None:
    at, targets = block.at, block.targets
    for offset in range(at.found // 2):
        low, high = at.start + offset, at.start + at.found - 1 - offset
        targets[low], targets[high] = targets[high], targets[low]


@compiled(inline=True)
def merge_row(block: Block, settled: int) -> None:
    """Sort the row so far, whose first `settled` targets and whose others are each sorted."""
    at, targets = block.at, block.targets
    added = at.found - settled if settled else 0
    for place in range(added):
        block.spare[place] = targets[at.start + settled + place]
    while added:
        place = at.start + settled + added - 1
        if settled and targets[at.start + settled - 1] > block.spare[added - 1]:
            settled -= 1
            targets[place] = targets[at.start + settled]
        else:
            added -= 1
            targets[place] = block.spare[added]


@compiled(inline=True)
def close_row(block: Block, decoding: bool) -> None:
    """Learn from the row's arcs."""
    at = block.at
    for place in range(at.start, at.start + at.found):
        if decoding:
            block.sources[place] = at.source
        slot = _slot(block, block.targets[place])
        if block.slots[slot] == 0:
            at.entries += 1
            block.slots[slot] = at.entries
        arc, seen = block.arcs[place], block.seen[block.slots[slot]]
        arc.row, arc.entry = at.row, block.slots[slot]
        arc.previous = seen.arc if seen.count else NONE
        seen.arc = place
        seen.count += 1
    at.start += at.found
    block.rows[at.row + 1].start = at.start
