from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.coders import (
    ContextModel,
    Level,
    active_neighbours,
    adjacent_cells,
    coded_neighbours,
    context_of,
    mark,
    pivot,
)

MOST = 15


class Squares(ContextModel):
    """How many 4-cycles the edge would close."""

    name = "squares"
    contexts = MOST + 1
    reach = 3

    @staticmethod
    def mark_cells(level: Level) -> None:
        for first in coded_neighbours(level, pivot(level)):
            for second in active_neighbours(level, first):
                for cell in adjacent_cells(level, second):
                    mark(level, cell, min(context_of(level, cell) + 1, MOST))


@hookimpl
def graphcode_coder() -> ContextModel:
    return Squares()
