"""A graph as a table of edges, for the formats that write one."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, Graph, GraphcodeError, notice
from graphcode_formats._tables.words import MODE_NAMES, are_two_modes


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


def edge_table(graph: Graph, own_names: bool = False) -> EdgeTable:
    """With `own_names` the ends are called source and target, whatever they were called."""
    columns = dict(graph.edge_columns)
    usual = list(MODE_NAMES) if graph.modes is not None else ["source", "target"]
    places = list(graph.end_columns.values()) or [0, 1]
    ends = usual if own_names else list(graph.end_columns) or usual
    if graph.modes is not None and not are_two_modes(*ends):
        notice(
            "The columns hold two modes, which reading them will need to be told: two_mode=true."
        )
    for name in set(ends) & set(columns):
        renamed = f"edge_{name}"
        while renamed in columns:
            renamed += "_"
        notice(f"The attribute {name!r} was written as {renamed!r}, since an end has that name.")
        columns = {renamed if old == name else old: column for old, column in columns.items()}
    header = list(columns)
    for place, name in sorted(zip(places, ends, strict=True)):
        header.insert(place, name)
    return EdgeTable(header, ends, first_mode_first(graph), columns)


def first_mode_first(graph: Graph) -> NDArray[np.int32]:
    """The records, turned in a two-mode graph so that each mode has its own column."""
    pairs = graph.records
    if graph.modes is None:
        return pairs
    first, second = graph.modes[pairs].T
    if (first == second).any() or (graph.directed and first.any()):
        raise GraphcodeError(
            "In a table of two modes every edge leads from the first to the second, and here "
            "some do not. Write .graphml instead."
        )
    return np.where(first[:, None], pairs[:, ::-1], pairs)
