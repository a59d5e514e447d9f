"""A graph's binary tree, found by partition refinement in O(n + m).

Only what the tree adds at each level is kept: the cells that the pivot has neighbours in.
Cells are named as in `level`, by the last of the positions that their vertices end up in.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.coding.level import Numbers
from graphcode_core.graph import Graph
from graphcode_core.jit import compiled, kernel, record

# Items per call of a kernel, so that Python sees a Ctrl-C soon.
STRIDE = 1 << 18
_CODED = -1
_CELL = np.dtype(
    (np.record, [("members", "i4"), ("hits", "i4"), ("front", "i4"), ("queued", "i4")])
)


class Adjacency(NamedTuple):
    """The sorted neighbours of vertex v are `neighbours[starts[v] : starts[v + 1]]`."""

    starts: Numbers
    neighbours: Numbers


class Splits(NamedTuple):
    """Level l joins `order[l]` to `hits[i]` vertices of `cells[i]`, for i in l's span of `starts`.

    `ties[l]` is the size of the cell that the pivot came from.
    """

    order: Numbers
    ties: Numbers
    starts: Numbers
    cells: Numbers
    hits: Numbers


class _Partition(NamedTuple):
    """A cell's vertices wait in `queue` in ascending order; those that left are passed over."""

    state: Any
    cells: NDArray[Any]
    cell_of: Numbers
    cell_starting_at: Numbers
    queue: Numbers


def adjacency(graph: Graph) -> Adjacency:
    """The graph's neighbour lists."""
    starts = np.zeros(graph.vertices + 1, np.int32)
    np.cumsum(graph.degrees(), out=starts[1:])
    neighbours, cursors = np.empty(2 * len(graph.edges), np.int32), starts.copy()
    for first in range(0, len(graph.edges), STRIDE):
        _list_neighbours(graph.edges[first : first + STRIDE], cursors, neighbours)
    return Adjacency(starts, neighbours)


@kernel
def _list_neighbours(edges: Numbers, cursors: Numbers, neighbours: Numbers) -> None:
    for index in range(len(edges)):
        for side in range(2):
            vertex = edges[index, side]
            neighbours[cursors[vertex]] = edges[index, 1 - side]
            cursors[vertex] += 1


def new_splits(vertices: int, edges: int) -> Splits:
    """Room for the splits of a graph."""
    sizes = (vertices, vertices, vertices + 1, edges, edges)
    return Splits(*(np.zeros(size, np.int32) for size in sizes))


def refine(graph: Graph) -> Splits:
    """The tree of a graph. Among equals, the lowest vertex is the pivot."""
    vertices, edges = graph.vertices, len(graph.edges)
    splits, lists = new_splits(vertices, edges), adjacency(graph)
    partition = _Partition(
        record(queued=vertices),
        np.zeros(vertices, _CELL),
        np.full(vertices, vertices - 1, np.int32),
        np.full(vertices + 1, vertices - 1, np.int32),
        np.empty(vertices + edges, np.int32),
    )
    partition.cells["members"][-1:] = vertices
    partition.queue[:vertices] = np.arange(vertices)
    for first in range(0, vertices, STRIDE):
        _refine_levels(partition, lists, splits, first, min(first + STRIDE, vertices))
    return splits


@kernel
def _refine_levels(
    partition: _Partition, lists: Adjacency, splits: Splits, first: int, stop: int
) -> None:
    for level in range(first, stop):
        splits.ties[level] = partition.cells[partition.cell_starting_at[level]].members
        pivot = splits.order[level] = _take_pivot(partition, level)
        neighbours = lists.neighbours[lists.starts[pivot] : lists.starts[pivot + 1]]
        end = np.int64(splits.starts[level])
        for vertex in neighbours:
            cell = partition.cell_of[vertex]
            if cell != _CODED:
                if partition.cells[cell].hits == 0:
                    splits.cells[end] = cell
                    end += 1
                partition.cells[cell].hits += 1
        splits.starts[level + 1] = end
        for index in range(splits.starts[level], end):
            splits.hits[index] = _make_front(partition, splits.cells[index])
        for index in range(len(neighbours) - 1, -1, -1):
            _move_to_front(partition, neighbours[index])


@compiled(inline=True)
def _take_pivot(partition: _Partition, level: int) -> int:
    cell = partition.cell_starting_at[level]
    entry = partition.cells[cell]
    while partition.cell_of[partition.queue[entry.queued]] != cell:
        entry.queued += 1
    pivot = partition.queue[entry.queued]
    partition.cell_of[pivot] = _CODED
    entry.members -= 1
    if entry.members > 0:
        partition.cell_starting_at[level + 1] = cell
    return pivot


@compiled(inline=True)
def _make_front(partition: _Partition, cell: int) -> int:
    """Set up the cell that the pivot's neighbours in `cell` move to, and give their number."""
    entry = partition.cells[cell]
    hits, first = entry.hits, cell - entry.members + 1
    entry.hits, entry.front = 0, first + hits - 1
    if entry.front != cell:
        entry.members -= hits
        partition.state.queued += hits
        partition.cells[entry.front].members = hits
        partition.cells[entry.front].queued = partition.state.queued
        partition.cell_starting_at[first] = entry.front
        partition.cell_starting_at[first + hits] = cell
    return hits


@compiled(inline=True)
def _move_to_front(partition: _Partition, vertex: int) -> None:
    cell = partition.cell_of[vertex]
    if cell != _CODED and partition.cells[cell].front != cell:
        front = partition.cell_of[vertex] = partition.cells[cell].front
        partition.cells[front].queued -= 1
        partition.queue[partition.cells[front].queued] = vertex
