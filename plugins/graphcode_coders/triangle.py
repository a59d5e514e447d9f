"""Contexts from triangles."""

from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.coders import (
    ContextModel,
    Level,
    adjacent_cells,
    coded_neighbours,
    mark,
    pivot,
)


class Triangle(ContextModel):
    """Whether the edge would close a triangle."""

    name = "triangle"
    contexts = 2

    @staticmethod
    def mark_cells(level: Level) -> None:
        for neighbour in coded_neighbours(level, pivot(level)):
            for cell in adjacent_cells(level, neighbour):
                mark(level, cell, 1)


@hookimpl
def graphcode_coder() -> Triangle:
    return Triangle()
