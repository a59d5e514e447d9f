"""What a decoder knows at one level of the tree, and all that a context model may see.

Vertices are numbered so that every cell is a run of consecutive numbers. Pivots and their
neighbours are taken from the front of a cell, so its last vertex stays with it and names it.
A level goes `open_level`, any `mark`s, one `split_cell` per cell hit, `close_level`.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.errors import DamagedFileError, PluginError
from graphcode_core.jit import Record, Records, compiled

MAX_CONTEXTS = 4096

Numbers = NDArray[np.int32]

_UNCODED, _CODED, _TWIN = range(3)
_Int16 = Annotated[int, np.int16]
_Int32 = Annotated[int, np.int32]


class _State(Record):
    pivot: int
    previous: int  # the pivot before
    number: int  # of the level, from 1
    marked: int  # entries in `marked`,
    links: int  # in `links`,
    used: int  # and in `neighbours`
    contexts: int


class _Vertex(Record):
    degree: _Int32  # coded neighbours
    last_link: _Int32  # the newest of them in `links`, until the vertex is coded
    remaining: _Int32  # neighbours not yet coded
    start: _Int32  # where its part of `neighbours`, `cell_lists` and `active` begins
    cells: _Int32  # entries in `cell_lists`
    active: _Int32  # entries in `active`
    screened: _Int32  # entries of `neighbours` already offered to `active`
    status: _Int16
    stale: _Int16  # whether `cell_lists` holds a cell that has emptied


class _Cell(Record):
    members: _Int32
    mark: _Int32  # the context plus 1, or 0


class _Link(Record):
    neighbour: _Int32
    previous: _Int32  # link 0 ends a chain


class Level(NamedTuple):
    """The coded part of a graph. Read it through the functions of this module.

    `notes`, int32 of shape (vertices, 4), starts as zeros and is the context model's own.
    """

    state: _State
    vertices: Records[_Vertex]
    cells: Records[_Cell]
    cell_of: Numbers
    links: Records[_Link]
    neighbours: Numbers
    cell_lists: Numbers
    active: Numbers
    marked: Numbers
    notes: Numbers


def new_level(vertices: int, edges: int, contexts: int) -> Level:
    """The state before any pivot, with all vertices in one cell."""
    level = Level(
        _State(links=1, contexts=contexts),
        _Vertex.zeros(vertices),
        _Cell.zeros(vertices),
        np.full(vertices, vertices - 1, np.int32),
        _Link.zeros(edges + 1),
        np.zeros(2 * edges, np.int32),
        np.zeros(2 * edges, np.int32),
        np.zeros(2 * edges, np.int32),
        np.zeros(vertices, np.int32),
        np.zeros((vertices, 4), np.int32),
    )
    level.cells["members"][-1:] = vertices
    return level


def divide_root(level: Level, sizes: NDArray[np.integer]) -> None:
    """Start from consecutive cells of these positive sizes instead of one."""
    cells = np.cumsum(sizes) - 1
    level.cells["members"][cells] = sizes
    level.cell_of[:] = np.repeat(cells, sizes)


@compiled(inline=True)
def pivot(level: Level) -> int:
    """The vertex whose edges this level codes."""
    return level.state.pivot


@compiled(inline=True)
def level_number(level: Level) -> int:
    """How many pivots there have been, this one included."""
    return level.state.number


@compiled(inline=True)
def coded_degree(level: Level, vertex: int) -> int:
    """How many coded neighbours a coded vertex, the pivot or each vertex of a cell has."""
    return _vertex(level, vertex).degree


@compiled(inline=True, view=True)
def coded_neighbours(level: Level, vertex: int) -> Numbers:
    """The earlier pivots adjacent to a coded vertex or the pivot, oldest first."""
    entry = _coded_vertex(level, vertex)
    return level.neighbours[entry.start : entry.start + entry.degree]


@compiled(inline=True, view=True)
def active_neighbours(level: Level, vertex: int) -> Numbers:
    """Those of `coded_neighbours` that are adjacent to the pivot or to a cell.

    Of successive pivots with the very same neighbours only the first is listed. For motifs
    that need a path to exist, not a count of paths, this keeps hubs cheap.
    """
    entry = _coded_vertex(level, vertex)
    start, kept = entry.start, 0
    for index in range(entry.active + entry.degree - entry.screened):
        if index < entry.active:
            other = level.active[start + index]
        else:
            other = level.neighbours[start + entry.screened + index - entry.active]
        if level.vertices[other].remaining > 0 and level.vertices[other].status != _TWIN:
            level.active[start + kept] = other
            kept += 1
    entry.active, entry.screened = kept, entry.degree
    return level.active[start : start + kept]


@compiled(inline=True, view=True)
def adjacent_cells(level: Level, vertex: int) -> Numbers:
    """The cells whose vertices are neighbours of a coded vertex."""
    entry = _coded_vertex(level, vertex)
    start = entry.start
    if entry.stale:
        kept = 0
        for index in range(start, start + entry.cells):
            cell = level.cell_lists[index]
            level.cell_lists[start + kept] = cell
            kept += level.cells[cell].members > 0
        entry.cells, entry.stale = kept, 0
    return level.cell_lists[start : start + entry.cells]


@compiled(inline=True)
def cell_size(level: Level, cell: int) -> int:
    """How many vertices a cell holds."""
    return _cell(level, cell).members


@compiled(inline=True)
def context_of(level: Level, cell: int) -> int:
    """The context that a cell has so far at this level. It starts as 0."""
    return max(_cell(level, cell).mark - 1, 0)


@compiled(inline=True)
def mark(level: Level, cell: int, context: int) -> None:
    """Set the context of a cell for this level."""
    entry = _cell(level, cell)
    if not 0 <= context < level.state.contexts:
        raise PluginError("it marked a context outside 0 to `contexts` - 1")
    if entry.mark == 0:
        level.marked[level.state.marked] = cell
        level.state.marked += 1
    entry.mark = context + 1


@compiled(inline=True, view=True)
def marked_cells(level: Level) -> Numbers:
    """The cells marked so far at this level, in the order of their first mark."""
    return level.marked[: level.state.marked]


@compiled(inline=True)
def _vertex(level: Level, vertex: int) -> _Vertex:
    if not 0 <= vertex < len(level.vertices):
        raise PluginError("it asked about a vertex that does not exist")
    return level.vertices[vertex]


@compiled(inline=True)
def _coded_vertex(level: Level, vertex: int) -> _Vertex:
    entry = _vertex(level, vertex)
    if entry.status == _UNCODED:
        raise PluginError("it asked for the neighbours of a vertex that is not coded yet")
    return entry


@compiled(inline=True)
def _cell(level: Level, cell: int) -> _Cell:
    if not 0 <= cell < len(level.cells) or level.cells[cell].members == 0:
        raise PluginError("it took for a cell a number that is none; a cell has one context")
    return level.cells[cell]


@compiled(inline=True)
def open_level(level: Level, cell: int) -> None:
    """Make the first vertex of `cell` the pivot."""
    state = level.state
    state.previous, state.pivot = state.pivot, cell - level.cells[cell].members + 1
    state.number += 1
    level.cells[cell].members -= 1
    entry = level.vertices[state.pivot]
    entry.degree, entry.last_link = level.vertices[cell].degree, level.vertices[cell].last_link
    entry.start, entry.status = state.used, _CODED
    _reserve(level, entry.degree)
    link = entry.last_link
    for index in range(state.used - 1, entry.start - 1, -1):
        neighbour = level.links[link].neighbour
        level.neighbours[index] = neighbour
        level.vertices[neighbour].stale |= state.pivot == cell
        link = level.links[link].previous


@compiled(inline=True)
def split_cell(level: Level, cell: int, hits: int) -> None:
    """Join the pivot to the first `hits` vertices of `cell`, which become a cell."""
    state = level.state
    _reserve(level, hits)
    if state.links == len(level.links):
        raise DamagedFileError("The coded data has more edges than its header says.")
    if hits < level.cells[cell].members:
        cell = _detach_front(level, cell, hits)
    entry, link = level.vertices[cell], level.links[state.links]
    link.neighbour, link.previous = state.pivot, entry.last_link
    entry.last_link = state.links
    entry.degree += 1
    state.links += 1
    level.vertices[state.pivot].remaining += hits
    _list_cell(level, state.pivot, cell)


@compiled(inline=True)
def close_level(level: Level) -> None:
    """Count the pivot as coded, and forget the marks."""
    state = level.state
    entry = level.vertices[state.pivot]
    for index in range(entry.start, entry.start + entry.degree):
        other = level.vertices[level.neighbours[index]]
        level.neighbours[other.start + other.degree] = state.pivot
        other.degree += 1
        other.remaining -= 1
    if _repeats_previous_pivot(level):
        entry.status = _TWIN
    for index in range(state.marked):
        level.cells[level.marked[index]].mark = 0
    state.marked = 0


@compiled(inline=True)
def _reserve(level: Level, entries: int) -> None:
    level.state.used += entries
    if level.state.used > len(level.neighbours):
        raise DamagedFileError("The coded data has more edges than its header says.")


@compiled(inline=True)
def _detach_front(level: Level, cell: int, size: int) -> int:
    first = cell - level.cells[cell].members + 1
    front = first + size - 1
    level.cells[cell].members -= size
    level.cells[front].members = size
    for vertex in range(first, front + 1):
        level.cell_of[vertex] = front
    link = level.vertices[cell].last_link
    level.vertices[front].degree = level.vertices[cell].degree
    level.vertices[front].last_link = link
    while link != 0:
        _list_cell(level, level.links[link].neighbour, front)
        link = level.links[link].previous
    return front


@compiled(inline=True)
def _list_cell(level: Level, vertex: int, cell: int) -> None:
    entry = level.vertices[vertex]
    level.cell_lists[entry.start + entry.cells] = cell
    entry.cells += 1


@compiled(inline=True)
def _repeats_previous_pivot(level: Level) -> bool:
    state = level.state
    entry, previous = level.vertices[state.pivot], level.vertices[state.previous]
    alike = entry.last_link == previous.last_link and entry.remaining == previous.remaining
    if state.number == 1 or not alike:
        return False
    for index in range(entry.start, entry.start + entry.cells):
        older = level.links[level.vertices[level.cell_lists[index]].last_link].previous
        if older == 0 or level.links[older].neighbour != state.previous:
            return False
    return True
