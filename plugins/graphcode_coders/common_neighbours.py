"""Contexts from the number of common neighbours."""

from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.coders import (
    ContextModel,
    Level,
    adjacent_cells,
    coded_neighbours,
    context_of,
    mark,
    pivot,
)

_MOST = 1023


class CommonNeighbours(ContextModel):
    """How many triangles the edge would close."""

    name = "common-neighbours"
    contexts = _MOST + 1

    @staticmethod
    def mark_cells(level: Level) -> None:
        for neighbour in coded_neighbours(level, pivot(level)):
            for cell in adjacent_cells(level, neighbour):
                mark(level, cell, min(context_of(level, cell) + 1, _MOST))


@hookimpl
def graphcode_coder() -> CommonNeighbours:
    return CommonNeighbours()
