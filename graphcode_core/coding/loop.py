"""The level loop that serves every context model: mark, code the counts, code the placement."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.coding.channel import Channel, is_decoding
from graphcode_core.coding.distributions import code_beta_binomial
from graphcode_core.coding.level import (
    Level,
    Numbers,
    close_level,
    coded_degree,
    context_of,
    mark,
    new_level,
    open_level,
)
from graphcode_core.coding.marker import Marker
from graphcode_core.coding.placement import Layout, lay_out, new_layout, place
from graphcode_core.coding.refinement import Splits, new_splits, refine
from graphcode_core.coding.sorting import SortSpace, new_sort_space, sort
from graphcode_core.errors import DamagedFileError, PluginError
from graphcode_core.graph import Graph
from graphcode_core.jit import Kernel, compiled, kernel
from graphcode_core.protocols.coders import (
    CountCoder,
    Counts,
    Decoded,
    Encoded,
    Session,
    Statistics,
)


class _Tally(NamedTuple):
    """Edges and non-edges so far by context, and this level's contexts with their counts."""

    edges: NDArray[np.float64]
    non_edges: NDArray[np.float64]
    contexts: Numbers
    counts: Counts
    space: SortSpace


class IndependentCounts(CountCoder):
    """Class 1: each context's count is a beta-binomial of its own."""

    @staticmethod
    @compiled
    def code_counts(channel: Channel, counts: Counts, coded: int, state: None) -> None:
        for index in range(len(counts.slots)):
            counts.hits[index] = code_beta_binomial(
                channel,
                counts.hits[index],
                counts.slots[index],
                counts.yes[index],
                counts.no[index],
            )

    def begin(self, channel: Channel, vertices: int, edges: int, degrees: Numbers | None) -> None:
        return None


class TreeSession(Session):
    """Codes graphs with a context model and a way to code its counts."""

    def __init__(self, marker: Marker, counts: CountCoder, statistics: Statistics | None) -> None:
        self._marker, self._counts = marker, counts
        self._seen = np.zeros((2, marker.contexts))
        if statistics is not None:
            self._seen[:] = statistics["contexts"]

    def encode(self, channel: Channel, graph: Graph) -> Encoded:
        splits = refine(graph)
        self._code(channel, splits, graph.degrees().astype(np.int32))
        return Encoded(splits.order, splits.ties)

    def decode(self, channel: Channel, vertices: int, edges: int) -> Decoded:
        splits = new_splits(vertices, edges)
        level = self._code(channel, splits, None)
        if level.state.used != 2 * edges:
            raise DamagedFileError("The coded data has fewer edges than its header says.")
        owners = np.repeat(np.arange(vertices, dtype=np.int32), level.vertices["degree"])
        forward = owners < level.neighbours
        return Decoded(np.column_stack([owners[forward], level.neighbours[forward]]), splits.ties)

    def statistics(self) -> Statistics:
        return {"contexts": self._seen, **self._counts.statistics()}

    def _code(self, channel: Channel, splits: Splits, degrees: Numbers | None) -> Level:
        vertices, edges, contexts = len(splits.order), len(splits.cells), self._marker.contexts
        level = new_level(vertices, edges, contexts)
        if vertices == 0:
            return level
        present = min(contexts, vertices) + 1
        tally = _Tally(
            self._seen[0],
            self._seen[1],
            np.zeros(present, np.int32),
            Counts(*np.zeros((2, present), np.int64), *np.zeros((2, present))),
            new_sort_space(max(vertices, contexts)),
        )
        state = self._counts.begin(channel, vertices, edges, degrees)
        layout = new_layout(vertices, contexts)
        loop = partial(
            _loop(self._counts.code_counts), channel, level, splits, tally, layout, state
        )
        open_level(level, vertices - 1)
        splits.ties[0] = vertices
        self._marker.run(level, vertices, loop, "Decoding" if degrees is None else "Coding")
        return level


@cache
def _loop(code_counts: Callable[..., None]) -> Kernel:
    def code_levels(
        channel: Channel,
        level: Level,
        splits: Splits,
        tally: _Tally,
        layout: Layout,
        state: Any,
        mark_cells: Any,
        budget: int,
    ) -> int:
        while budget > 0:
            mark_cells(level)
            present = _count_slots(level, layout, tally)
            if not is_decoding(channel):
                _count_hits(level, layout, splits)
            counts = _gather_counts(layout, tally, present)
            code_counts(channel, counts, coded_degree(level, level.state.pivot), state)
            hits = _learn_counts(layout, tally, present)
            if hits > 0:
                sort(level.marked[: level.state.marked], tally.space)
                lay_out(level, layout, tally.contexts[:present])
            for context in tally.contexts[:present]:
                pool = layout.pools[context]
                place(channel, level, layout, pool)
                pool.slots = pool.cells = pool.hits = 0
            budget -= 1 + hits + level.state.marked
            close_level(level)
            done = level.state.number
            if done == len(level.cells):
                return done
            splits.ties[done] = level.cells[level.cell_of[done]].members
            open_level(level, level.cell_of[done])
        return level.state.number - 1

    return kernel(code_levels)


@compiled(inline=True)
def _count_slots(level: Level, layout: Layout, tally: _Tally) -> int:
    """List the level's contexts in order, context 0 even if it is empty, and size them."""
    present, plain = 1, layout.pools[0]
    plain.slots, plain.cells = len(level.cells) - level.state.number, 1
    for cell in level.marked[: level.state.marked]:
        context, size = level.cells[cell].mark - 1, level.cells[cell].members
        if context > 0:
            pool = layout.pools[context]
            if pool.cells == 0:
                tally.contexts[present] = context
                present += 1
            pool.slots, pool.cells = pool.slots + size, pool.cells + 1
            plain.slots, plain.cells = plain.slots - size, plain.cells + 1
    if present > 2:
        sort(tally.contexts[1:present], tally.space)
    return present


@compiled(inline=True)
def _count_hits(level: Level, layout: Layout, splits: Splits) -> None:
    for index in range(splits.starts[level.state.pivot], splits.starts[level.state.pivot + 1]):
        cell = splits.cells[index]
        context = context_of(level, cell)
        mark(level, cell, context)
        layout.true_hits[cell] = splits.hits[index]
        layout.pools[context].hits += splits.hits[index]


@compiled(inline=True)
def _gather_counts(layout: Layout, tally: _Tally, present: int) -> Counts:
    slots, hits, yes, no = tally.counts
    for index in range(present):
        context = tally.contexts[index]
        slots[index], hits[index] = layout.pools[context].slots, layout.pools[context].hits
        yes[index], no[index] = tally.edges[context] + 0.5, tally.non_edges[context] + 0.5
    first = 0 if slots[0] > 0 else 1
    return Counts(slots[first:present], hits[first:present], yes[first:present], no[first:present])


@compiled(inline=True)
def _learn_counts(layout: Layout, tally: _Tally, present: int) -> int:
    """Take over the counts as they were coded, and give their sum."""
    total = 0
    for index in range(present):
        context, hits = tally.contexts[index], tally.counts.hits[index]
        pool = layout.pools[context]
        if not 0 <= hits <= pool.slots:
            raise PluginError("it gave a count that its context cannot hold")
        pool.hits = hits
        tally.edges[context] += hits
        tally.non_edges[context] += pool.slots - hits
        total += hits
    return total
