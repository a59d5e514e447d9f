"""A graph as a table of edges, for the formats that write one."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, Graph, notice
from graphcode_formats._tables.words import MODE_NAMES, are_two_modes

EDGE_TABLE = ("names", "loops", "directions", "repeats", "weights", "edge attributes", "modes")


class EdgeTable(NamedTuple):
    """The names of all columns in order, those of the ends, their vertices, and the others."""

    header: list[str]
    ends: list[str]
    pairs: NDArray[np.int32]
    columns: dict[str, Column]

    def ordered(self, ends: list[Any], columns: dict[str, Any]) -> list[Any]:
        """Something for each column, in the order of the header."""
        by_name = columns | dict(zip(self.ends, ends, strict=True))
        return [by_name[name] for name in self.header]


def edge_table(graph: Graph, own_names: bool = False, tell_modes: bool = True) -> EdgeTable:
    """With `own_names` the ends are called source and target, whatever they were called."""
    usual = list(MODE_NAMES) if graph.modes is not None else ["source", "target"]
    ends = usual if own_names else list(graph.end_columns) or usual
    if tell_modes and (two_mode := graph.modes is not None) != are_two_modes(*ends):
        notice(f"To read the file back rightly, give the option two_mode={str(two_mode).lower()}.")
    columns = apart_from(ends, graph.edge_columns)
    header = list(columns)
    for place, name in sorted(zip(graph.end_columns.values() or [0, 1], ends, strict=True)):
        header.insert(place, name)
    return EdgeTable(header, ends, first_mode_first(graph), columns)


def apart_from(taken: list[str], columns: Mapping[str, Column]) -> dict[str, Column]:
    """The columns, under other names where theirs are taken."""
    renamed = {}
    for name, column in columns.items():
        free = name
        while free in taken or (free != name and free in columns):
            free += "_"
        if free != name:
            notice(f"The attribute {name!r:.40} was written as {free!r:.40}, as its name is taken.")
        renamed[free] = column
    return renamed


def first_mode_first(graph: Graph) -> NDArray[np.int32]:
    """The records, turned in a two-mode graph so that each mode has its own column."""
    pairs = graph.records
    return (
        pairs if graph.modes is None else np.where(graph.modes[pairs[:, :1]], pairs[:, ::-1], pairs)
    )
