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
    marked_cells,
    pivot,
)

_NONE, _CYCLE, _DOUBLE_TRIANGLE, _CLIQUE = range(4)

# Columns of `level.notes`. The first two hold the number of the level at which they last held.
_BESIDE_PIVOT, _CLOSES_TRIANGLE, _LATEST_COMMON = range(3)


class FourMotif(ContextModel):
    """Whether the edge would complete a 4-clique, a double triangle or a 4-cycle."""

    name = "four-motif"
    contexts = 4
    reach = 3

    @staticmethod
    def mark_cells(level: Level) -> None:
        now, notes = level_number(level), level.notes
        neighbours = coded_neighbours(level, pivot(level))
        for neighbour in neighbours:
            notes[neighbour, _BESIDE_PIVOT] = now
        for neighbour in neighbours:
            _mark_triangles(level, neighbour)
            for second in active_neighbours(level, neighbour):
                _mark_paths(level, neighbour, second)
        for cell in marked_cells(level):
            if context_of(level, cell) == _CYCLE and notes[cell, _CLOSES_TRIANGLE] == now:
                mark(level, cell, _NONE)


@compiled(inline=True)
def _mark_triangles(level: Level, neighbour: int) -> None:
    """Note the cells that share `neighbour` with the pivot; a second triangle makes a double."""
    now, notes = level_number(level), level.notes
    in_triangle = False
    for second in active_neighbours(level, neighbour):
        in_triangle |= notes[second, _BESIDE_PIVOT] == now
    for cell in adjacent_cells(level, neighbour):
        if in_triangle or notes[cell, _CLOSES_TRIANGLE] == now:
            _raise_to(level, cell, _DOUBLE_TRIANGLE)
        notes[cell, _CLOSES_TRIANGLE], notes[cell, _LATEST_COMMON] = now, neighbour


@compiled(inline=True)
def _mark_paths(level: Level, neighbour: int, second: int) -> None:
    """Mark the cells at the end of the path pivot, `neighbour`, `second`."""
    now, notes = level_number(level), level.notes
    beside_pivot = notes[second, _BESIDE_PIVOT] == now
    for cell in adjacent_cells(level, second):
        if notes[cell, _CLOSES_TRIANGLE] == now and notes[cell, _LATEST_COMMON] == neighbour:
            _raise_to(level, cell, _CLIQUE if beside_pivot else _DOUBLE_TRIANGLE)
        else:
            _raise_to(level, cell, _CYCLE)


@compiled(inline=True)
def _raise_to(level: Level, cell: int, motif: int) -> None:
    mark(level, cell, max(context_of(level, cell), motif))


@hookimpl
def graphcode_coder() -> FourMotif:
    return FourMotif()
