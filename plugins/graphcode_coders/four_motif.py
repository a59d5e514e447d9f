"""Contexts from the motif that an edge would complete with two coded vertices."""

from graphcode_core.protocols import compiled, hookimpl
from graphcode_core.protocols.coders import (
    ContextModel,
    Level,
    active_neighbours,
    adjacent_cells,
    coded_neighbours,
    context_of,
    level_number,
    mark,
    pivot,
)

_NONE, _CYCLE, _DOUBLE_TRIANGLE, _CLIQUE = range(4)

# Columns of `level.notes`. Three hold the number of the level at which they were last true.
# The fourth holds one of a cell's coded neighbours plus 1, since notes start as 0.
_BESIDE_PIVOT, _WALKED, _CLOSES_TRIANGLE, _ADJACENT_TO = range(4)


class FourMotif(ContextModel):
    """Whether the edge would complete a 4-clique, a double triangle or a 4-cycle."""

    name = "four-motif"
    contexts = 4
    reach = 3

    @staticmethod
    def mark_cells(level: Level) -> None:
        neighbours = coded_neighbours(level, pivot(level))
        for neighbour in neighbours:
            level.notes[neighbour, _BESIDE_PIVOT] = level_number(level)
        for neighbour in neighbours:
            _mark_triangles(level, neighbour)
        for neighbour in neighbours:
            _raise_triangles(level, neighbour)
        for neighbour in neighbours:
            _mark_cycles(level, neighbour)


@compiled(inline=True)
def _mark_triangles(level: Level, neighbour: int) -> None:
    """Note the cells that share `neighbour` with the pivot; a second triangle makes a double."""
    now, notes = level_number(level), level.notes
    in_triangle = False
    for second in active_neighbours(level, neighbour):
        in_triangle |= notes[second, _BESIDE_PIVOT] == now
    for cell in adjacent_cells(level, neighbour):
        if in_triangle or notes[cell, _CLOSES_TRIANGLE] == now:
            mark(level, cell, _DOUBLE_TRIANGLE)
        notes[cell, _CLOSES_TRIANGLE] = now


@compiled(inline=True)
def _raise_triangles(level: Level, neighbour: int) -> None:
    """Raise the cells that close a triangle with `neighbour` and one of its own neighbours."""
    notes, singles, doubles = level.notes, 0, 0
    for cell in adjacent_cells(level, neighbour):
        notes[cell, _ADJACENT_TO] = neighbour + 1
        singles += context_of(level, cell) == _NONE
        doubles += context_of(level, cell) == _DOUBLE_TRIANGLE
    for second in active_neighbours(level, neighbour):
        if notes[second, _BESIDE_PIVOT] != level_number(level):
            if singles > 0:
                singles -= _raise(level, neighbour, second, _NONE, _DOUBLE_TRIANGLE)
        elif doubles > 0 and second < neighbour:
            doubles -= _raise(level, neighbour, second, _DOUBLE_TRIANGLE, _CLIQUE)


@compiled(inline=True)
def _raise(level: Level, neighbour: int, second: int, old: int, new: int) -> int:
    """Change the motif of the cells adjacent to both vertices, and count those changed."""
    raised = 0
    for cell in adjacent_cells(level, second):
        if level.notes[cell, _ADJACENT_TO] == neighbour + 1 and context_of(level, cell) == old:
            mark(level, cell, new)
            raised += 1
    return raised


@compiled(inline=True)
def _mark_cycles(level: Level, neighbour: int) -> None:
    now, notes = level_number(level), level.notes
    for second in active_neighbours(level, neighbour):
        if notes[second, _WALKED] != now and notes[second, _BESIDE_PIVOT] != now:
            notes[second, _WALKED] = now
            for cell in adjacent_cells(level, second):
                if notes[cell, _CLOSES_TRIANGLE] != now:
                    mark(level, cell, _CYCLE)


@hookimpl
def graphcode_coder() -> FourMotif:
    return FourMotif()
