"""What predicts the value of an edge record, of a vertex, or of an item in a list."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols.sections import IntegerCoder
from graphcode_sections._union import Pairs, Union, find, pair_keys
from graphcode_sections.columns.helpers import Helper, with_helpers
from graphcode_sections.mixing.integers import Int64s
from graphcode_sections.mixing.mixer import join
from graphcode_sections.mixing.symbols import NOTHING, Clues, Context, Int32s

_COMMON = (
    Context(),
    Context(("first",)),
    Context(("second",)),
    Context(("first", "second")),
    Context(("first", "second", "third")),
    Context(("first level", "second level", "third level")),
    Context(near=("like first",)),
    Context(near=("like second", "like third")),
)
_OF_LISTS = (
    *_COMMON,
    Context(("previous",)),
    Context(("previous", "earlier")),
    Context(near=("previous",)),
    Context(near=("previous", "earlier")),
)
_OF_EDGES = (
    *_COMMON,
    Context(("source",)),
    Context(("target",)),
    Context(("last source",)),
    Context(("last target",)),
    Context(("last source", "before source")),
    Context(("last source", "last target")),
    Context(("pair", "first")),
    Context(("source", "first")),
    Context(("bag source", "source degree", "bag target", "target degree")),
    Context(("source level", "target level", "mutual", "copies")),
    Context(("last into source", "last from target", "mutual")),
    Context(("gap", "diagonal")),
    Context(("mutual",), ("reverse",)),
    Context(("alike",), ("parallel",)),
    Context(near=("mean source", "mean target")),
    Context(near=("last source", "last target")),
    Context(near=("corner", "diagonal")),
)
_OF_VERTICES = (
    *_COMMON,
    Context(("degree",)),
    Context(("colour 1",)),
    Context(("colour 2",)),
    Context(("colour 3",)),
    Context(("bag vertex", "degree")),
    Context(("bag vertex", "colour 1")),
    Context(("bag vertex", "colour 2")),
    Context(("bag neighbour", "bag vertex", "colour 1")),
    Context(("last vertex", "first")),
    Context(("graph",)),
    Context(("graph", "colour 1")),
    Context(("previous", "degree")),
    Context(near=("previous",)),
    Context(near=("mean vertex", "last vertex")),
    Context(near=("mean neighbour", "last neighbour")),
    Context(("ties", "degree"), ("floor",)),
)


def _digits(numbers: NDArray[Any]) -> NDArray[np.int8]:
    return IntegerCoder.digits(numbers).astype(np.int8)


def list_clues(length: int, helpers: Sequence[Helper]) -> Clues:
    """Clues for values of which only the order is known."""
    rows = np.arange(length)
    return with_helpers(
        Clues(_OF_LISTS, links={"previous": rows - 1, "earlier": rows - 2}), helpers
    )


class EdgeTable(NamedTuple):
    """The records whose values are coded.

    Attributes:
        groups: equal for records that the decoder cannot tell apart. Their values ascend.
    """

    records: Pairs
    groups: Int64s
    degrees: Int64s
    directed: bool

    def take(self, rows: Any) -> "EdgeTable":
        return self._replace(records=self.records[rows], groups=self.groups[rows])


def edge_clues(table: EdgeTable, helpers: Sequence[Helper]) -> Clues:
    """Clues from the two ends, the record that answers this one, and the records around it."""
    (sources, targets), degrees = table.records.T, table.degrees.astype(np.int32)
    # A directed graph has two places for each vertex, for what goes out and what comes in.
    inward = len(degrees) * table.directed
    lower = np.minimum(sources, targets, dtype=np.int64)
    clues = Clues(
        _OF_EDGES,
        facts={
            "source": sources,
            "target": targets,
            "pair": join(lower, np.maximum(sources, targets)).astype(np.int32),
            "gap": targets - sources,
            "source degree": degrees[sources],
            "target degree": degrees[targets],
            "alike": _alike(table.groups),
        },
        reads={
            "source": sources,
            "target": targets + inward,
            "into source": sources + inward,
            "from target": targets,
        },
        writes=np.column_stack([sources, targets + inward]).ravel(),
        write_starts=2 * np.arange(len(sources) + 1),
    )
    clues.levels["source level"] = _digits(clues.facts["source degree"])
    clues.levels["target level"] = _digits(clues.facts["target degree"])
    _link_records(clues, sources, targets)
    return with_helpers(clues, helpers)


def _alike(groups: Int64s) -> NDArray[Any]:
    """Whether the row before is of the same group, and how many more of it follow."""
    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    lengths = np.diff(starts, append=len(groups))
    passed = np.arange(len(groups)) - np.repeat(starts, lengths)
    return 2 * _digits(np.repeat(lengths, lengths) - passed) + (passed > 0)


class _Pairs(NamedTuple):
    """The distinct pairs of ends in sorted order, and the rows of each pair's records."""

    keys: Int64s
    rows: Int32s
    firsts: Int32s  # in `rows`
    copies: Int32s

    def row_of(self, sources: Int32s, targets: Int32s, passed: Int32s) -> Int32s:
        """Of parallel records, the one that has `passed` others before it, or else the last."""
        found = find(self.keys, pair_keys(sources, targets))
        rows = self.rows[self.firsts[found] + np.minimum(passed, self.copies[found] - 1)]
        return np.where(found >= 0, rows, NOTHING)


def _sorted_pairs(sources: Int32s, targets: Int32s) -> _Pairs:
    keys = pair_keys(sources, targets)
    rows = np.argsort(keys, kind="stable").astype(np.int32)
    firsts = np.flatnonzero(np.diff(keys[rows], prepend=-1))
    copies = np.diff(firsts, append=len(keys))
    return _Pairs(keys[rows[firsts]], rows, firsts.astype(np.int32), copies.astype(np.int32))


def _link_records(clues: Clues, sources: Int32s, targets: Int32s) -> None:
    pairs, rows = _sorted_pairs(sources, targets), np.arange(len(sources), dtype=np.int32)
    copies, passed, parallel = (np.empty_like(rows) for _ in range(3))
    copies[pairs.rows] = np.repeat(pairs.copies, pairs.copies)
    passed[pairs.rows] = rows - np.repeat(pairs.firsts, pairs.copies)
    parallel[pairs.rows] = np.roll(pairs.rows, 1)
    reverse = pairs.row_of(targets, sources, passed)
    # In the adjacency matrix, the entries above and to the left span a triangle and a rectangle.
    above, left = sources[_previous(targets)], targets[_previous(sources)]
    clues.facts["mutual"] = (reverse >= 0) * (np.int8(1) + (reverse < rows))
    clues.levels["copies"] = _digits(copies) + np.int8(4) * (copies > 1)
    clues.links.update(
        reverse=reverse,
        parallel=np.where(passed > 0, parallel, rows - 1),
        corner=pairs.row_of(above, sources, passed),
        diagonal=pairs.row_of(above, left, passed),
    )


def _previous(keys: Int32s) -> Int64s:
    """The last row before each with the same key, or else the row itself."""
    order = np.sort(pair_keys(keys, np.arange(len(keys)))) & 0xFFFFFFFF
    rows, same = np.arange(len(keys)), keys[order[1:]] == keys[order[:-1]]
    rows[order[1:][same]] = order[:-1][same]
    return rows


def vertex_clues(union: Union, ties: NDArray[Any], helpers: Sequence[Helper]) -> Clues:
    """Clues from the shape of the graph around a vertex, and from the values coded there."""
    (starts, neighbours), degrees, vertices = union.lists, union.degrees, np.arange(union.vertices)
    clues = Clues(
        _OF_VERTICES,
        facts={"degree": degrees, "graph": union.graph_of, "ties": _digits(ties)},
        levels={"degree level": _digits(degrees)},
        links={"previous": vertices - 1, "floor": _floors(ties)},
        reads={
            "vertex": vertices,
            "neighbour": np.where(degrees > 0, np.append(neighbours, 0)[starts[:-1]], vertices),
        },
        writes=neighbours,
        write_starts=starts,
    )
    colours = degrees
    for distance in (1, 2, 3):
        sums = np.concatenate([[0], np.cumsum(join(distance, colours)[neighbours])])
        colours = clues.facts[f"colour {distance}"] = join(colours, np.diff(sums[starts]))
    return with_helpers(clues, helpers)


def _floors(ties: NDArray[Any]) -> Int64s:
    """The last vertex before each that was chosen from among it and others, for its low value."""
    floors = np.full(len(ties), NOTHING)
    cells: list[tuple[int, int]] = []  # the first vertex of each, and the one past its last
    if ties.max(initial=1) > 1:
        for vertex, size in enumerate(ties.tolist()):
            while cells and cells[-1][1] <= vertex:
                cells.pop()
            floors[vertex] = cells[-1][0] if cells else NOTHING
            cells.append((vertex, vertex + size))
    return floors
