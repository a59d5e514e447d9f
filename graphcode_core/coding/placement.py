"""The second stage of a level: how each context's edges spread over its cells.

The vertices not yet coded are laid out as slots, context after context and within a context
in order. A stretch of slots that are consecutive vertices is a segment, so the layout takes
time for the marked cells alone.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.coding.channel import Channel, is_decoding, peek_slot, take_slots
from graphcode_core.coding.distributions import code_hypergeometric
from graphcode_core.coding.level import Level, Numbers, split_cell
from graphcode_core.jit import compiled

# Per context: its totals at this level, then where its next slot, segment and hit are laid.
_POOL = np.dtype(
    (np.record, [(name, "i8") for name in ("slots", "cells", "hits", "slot", "segment", "hit")])
)
_SEGMENT = np.dtype((np.record, [("slot", "i4"), ("vertex", "i4")]))
_SPAN = np.dtype((np.record, [(name, "i8") for name in ("start", "stop", "hit", "hits")]))
_DEEPEST = 128  # two cuts at least halve a span


class Layout(NamedTuple):
    """`true_hits`, by cell, and the sorted `hit_slots` are known only when encoding."""

    pools: NDArray[Any]
    segments: NDArray[Any]
    true_hits: Numbers
    hit_slots: Numbers
    spans: NDArray[Any]


def new_layout(vertices: int, contexts: int) -> Layout:
    """Room to lay out the levels of a graph."""
    return Layout(
        np.zeros(contexts, _POOL),
        np.zeros(2 * vertices + 1, _SEGMENT),
        np.zeros(vertices, np.int32),
        np.zeros(vertices, np.int32),
        np.zeros(_DEEPEST, _SPAN),
    )


@compiled(inline=True)
def lay_out(level: Level, layout: Layout, contexts: Numbers) -> None:
    """Fill in the segments. The marked cells are sorted, and include those with true hits."""
    slot = segment = hit = 0
    for context in contexts:
        pool = layout.pools[context]
        pool.slot, pool.segment, pool.hit = slot, segment, hit
        slot, segment, hit = slot + pool.slots, segment + pool.cells, hit + pool.hits
    plain = layout.pools[0]
    gap = level.state.pivot + 1
    for cell in level.marked[: level.state.marked]:
        size, pool = level.cells[cell].members, layout.pools[level.cells[cell].mark - 1]
        first = cell - size + 1
        in_gap = level.cells[cell].mark == 1
        slot = plain.slot + first - gap if in_gap else pool.slot
        for offset in range(layout.true_hits[cell]):
            layout.hit_slots[pool.hit] = slot + offset
            pool.hit += 1
        layout.true_hits[cell] = 0
        if not in_gap:
            _add_segment(layout, plain, gap, first - gap)
            _add_segment(layout, pool, first, size)
            gap = cell + 1
    _add_segment(layout, plain, gap, len(level.cells) - gap)


@compiled(inline=True)
def _add_segment(layout: Layout, pool: Any, vertex: int, size: int) -> None:
    segment = layout.segments[pool.segment]
    segment.slot, segment.vertex = pool.slot, vertex
    pool.slot += size
    pool.segment += 1


@compiled(inline=True)
def place(channel: Channel, level: Level, layout: Layout, pool: Any) -> None:
    """Code a context's multivariate hypergeometric by halving, and split the cells hit."""
    depth = _push(layout, 0, pool.slot - pool.slots, pool.slot, pool.hit - pool.hits, pool.hits)
    while depth > 0:
        depth -= 1
        span = layout.spans[depth]
        start, stop, hit, hits = span.start, span.stop, span.hit, span.hits
        probe = (start + stop) // 2
        if hits == 1:
            known = 0 if is_decoding(channel) else layout.hit_slots[hit] - start
            probe = start + peek_slot(channel, known, stop - start)
        cell, first, size = _locate(level, layout, pool, probe)
        if hits == 1:
            take_slots(channel, first - start, size, stop - start)
        if hits == 1 or size == stop - start:
            split_cell(level, cell, hits)
            continue
        cut = first if first - start >= stop - first - size else first + size
        before = 0
        while not is_decoding(channel) and before < hits and layout.hit_slots[hit + before] < cut:
            before += 1
        before = code_hypergeometric(channel, before, hits, cut - start, stop - cut)
        depth = _push(layout, depth, cut, stop, hit + before, hits - before)
        depth = _push(layout, depth, start, cut, hit, before)


@compiled(inline=True)
def _push(layout: Layout, depth: int, start: int, stop: int, hit: int, hits: int) -> int:
    span = layout.spans[depth]
    span.start, span.stop, span.hit, span.hits = start, stop, hit, hits
    return depth + 1 if hits > 0 else depth


@compiled(inline=True)
def _locate(level: Level, layout: Layout, pool: Any, slot: int) -> tuple[int, int, int]:
    """The cell at a slot, with its first slot and its size."""
    index, candidates = pool.segment - pool.cells, pool.cells
    while candidates > 1:
        half = candidates // 2
        index += half * (layout.segments[index + half].slot <= slot)
        candidates -= half
    vertex = layout.segments[index].vertex + slot - layout.segments[index].slot
    cell = level.cell_of[vertex]
    size = level.cells[cell].members
    return cell, slot - (vertex - (cell - size + 1)), size
