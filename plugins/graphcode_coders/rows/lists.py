"""One block of adjacency lists, in both directions.

A row first answers questions: about the rows of the block that point at it, and about the
targets of a few similar rows. Its other targets follow as gaps, outwards from its source.
"""

from graphcode_coders.rows.block import (
    BLOCK,
    NONE,
    Block,
    add_target,
    close_row,
    entry_of,
    mark_wanted,
    merge_row,
    region,
    row_length,
)
from graphcode_coders.rows.model import (
    COPIES,
    COUNT,
    GAP,
    INVALID,
    SOURCE,
    Model,
    clipped,
    code_value,
    digits,
    half_digits,
)
from graphcode_coders.rows.questions import MOST_REFERENCES, code_back_links, code_reference
from graphcode_core.protocols import DamagedFileError, compiled, kernel
from graphcode_core.protocols.coders import Channel, is_decoding

_HALF = 32  # of the values of a context, where a flag takes its top digit


@kernel
def code_block(channel: Channel, model: Model, block: Block) -> None:
    at = block.at
    while at.start < len(block.sources):
        at.row += 1
        at.found, at.like = 0, at.row - 1
        _code_source(channel, model, block)
        if not is_decoding(channel):
            mark_wanted(block)
        code_back_links(channel, model, block)
        for turn in range(1, MOST_REFERENCES + 1):
            if not code_reference(channel, model, block, turn):
                break
        _code_fresh(channel, model, block)
        close_row(block, is_decoding(channel))
    for arc in range(len(block.copies)):
        _code_copies(channel, model, block, arc)


@compiled(inline=True)
def _code_source(channel: Channel, model: Model, block: Block) -> None:
    at, last = block.at, block.rows[block.at.row - 1]
    after = at.source + 1
    known = (
        digits(last.skip),
        half_digits(at.start - last.start),
        int(entry_of(block, after) > 0) + 2 * (entry_of(block, after + 1) > 0),
        digits(block.rows[max(at.row - 2, 0)].skip),
        region(block, after) if at.row > 1 else _HALF,
    )
    skip = block.sources[at.start] - after
    skip = code_value(channel, model, SOURCE, skip, last.skip, at.vertices - after, known)
    block.rows[at.row].skip = min(skip, BLOCK)
    at.source = after + skip


@compiled(inline=True)
def _code_fresh(channel: Channel, model: Model, block: Block) -> None:
    """Code the targets that no question found: those below the source, then the others."""
    at, row = block.at, block.rows[block.at.row]
    if not is_decoding(channel):
        _gather_fresh(block)
    _code_counts(channel, model, block)
    settled, count = at.found, row.below + row.above
    if not 0 < settled + count <= len(block.targets) - at.start:
        raise DamagedFileError(INVALID)
    for upwards in range(2):
        _code_gaps(channel, model, block, upwards)
    for place in range(count):
        add_target(block, block.fresh[place], is_decoding(channel))
    if is_decoding(channel):
        merge_row(block, settled)


@compiled(inline=True)
def _gather_fresh(block: Block) -> None:
    at, row = block.at, block.rows[block.at.row]
    for place in range(at.start, at.stop):
        target = block.fresh[place - at.start]
        if target != NONE and block.seen[block.arcs[place].entry].taken != at.row:
            block.fresh[row.below + row.above] = target
            row.below += target < at.source
            row.above += target >= at.source


@compiled(inline=True)
def _code_counts(channel: Channel, model: Model, block: Block) -> None:
    at, row = block.at, block.rows[block.at.row]
    last, like = block.rows[at.row - 1], block.rows[at.like]
    limit = len(block.targets) - at.start - at.found + 1
    declined = max(row_length(block, at.like) - at.found, 0)
    missed = min(half_digits(declined), 15) if row.distance else 16
    fame = min(half_digits(block.seen[entry_of(block, at.source)].count), 15)
    copied = min(half_digits(at.found), 15) + 16 * (row.distance > 0)
    known = (half_digits(last.below), missed, fame, copied, half_digits(like.below))
    row.below = code_value(channel, model, COUNT, row.below, last.below, limit, known)
    known = (
        _HALF + half_digits(last.above),
        _HALF + missed,
        _HALF + fame + 16 * (at.found > 0),
        _HALF + half_digits(row.below),
        _HALF + half_digits(like.above),
    )
    row.above = code_value(channel, model, COUNT, row.above, last.above, limit, known)


@compiled(inline=True)
def _code_gaps(channel: Channel, model: Model, block: Block, upwards: int) -> None:
    """Walk away from the source. The guess is where the row before went from its own."""
    at, row, step = block.at, block.rows[block.at.row], 2 * upwards - 1
    place, count = row.below - 1 + upwards, row.above if upwards else row.below
    first = block.rows[at.row - 1].start
    echo, shift = first if upwards else at.start - 1, at.source - block.sources[first]
    vertex = at.source - upwards
    previous, usual, was_guess = 30 + upwards, 0, 0
    for done in range(count):
        while first <= echo < at.start and (block.targets[echo] + shift - vertex) * step <= 0:
            echo += step
        has_guess = first <= echo < at.start
        guess = (block.targets[echo] + shift - vertex) * step - 1 if has_guess else NONE
        room = at.vertices - 1 - vertex if upwards else vertex
        known = (
            previous + _HALF * was_guess,
            (min(digits(guess), 30) if has_guess else 31) + _HALF * was_guess,
            usual >> 3 if done else 62 + (at.found > 0),
            clipped(half_digits(room) - half_digits(count - done)),
            region(block, vertex) + _HALF * upwards,
        )
        gap = (block.fresh[place] - vertex) * step - 1
        gap = code_value(channel, model, GAP, gap, guess, room, known)
        vertex += step * (gap + 1)
        block.fresh[place] = vertex
        place += step
        previous, was_guess = min(digits(gap), 29), int(gap == guess)
        usual += (16 * previous - usual) >> 2 if done else 16 * previous


@compiled(inline=True)
def _code_copies(channel: Channel, model: Model, block: Block, arc: int) -> None:
    """Code how often an arc is repeated, by the arc before it and the last with its target."""
    copies, known = block.copies, block.arcs[arc]
    is_first = arc == block.rows[known.row].start
    before = 0 if is_first else copies[arc - 1]
    above = copies[known.previous] if known.previous != NONE else 0
    contexts = (
        half_digits(before) + _HALF * is_first,
        half_digits(above) + _HALF * (known.previous == NONE),
        half_digits(row_length(block, known.row)),
        half_digits(block.seen[known.entry].count),
        digits(abs(block.targets[arc] - block.sources[arc])),
    )
    copies[arc] = code_value(channel, model, COPIES, copies[arc], before, BLOCK, contexts)
