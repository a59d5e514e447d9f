"""The graph of a table of edges, and perhaps one of vertices."""

from typing import Any

import numpy as np

from graphcode_core.protocols import Graph, GraphcodeError, notice
from graphcode_core.protocols.formats import build_graph
from graphcode_formats._tables.edges import (
    Edges,
    distinct_names,
    edges_of,
    other_columns,
    said_directed,
)
from graphcode_formats._tables.ends import Ends, is_index
from graphcode_formats._tables.evidence import Profile, overlap
from graphcode_formats._tables.table import Ids, Table, as_texts, is_text


def table_graph(
    table: Table,
    ends: Ends,
    keep: frozenset[str],
    vertex_table: Table | None = None,
    edges: Edges | None = None,
    **declared: Any,
) -> Graph:
    """`declared` are the arguments of `build_graph` that the file gives outside its table."""
    edges = edges or edges_of(table, ends.columns)
    parts = other_columns(table, ends.columns, edges.rows, keep)
    parts |= {"directed": said_directed(table), "vertices": edges.lone}
    ids = edges.ids
    if ends.two_mode:
        if vertex_table is not None:
            raise GraphcodeError("One table of vertices cannot serve two modes. Leave one out.")
        parts |= _two_modes(table, ends, edges, keep, parts["dropped"])
    elif vertex_table is not None:
        parts |= _vertices(vertex_table, edges, keep, parts["dropped"])
        if is_text(parts["vertices"]) or is_text(ids):
            parts["vertices"] = as_texts(parts["vertices"])
            ids = np.array(as_texts(ids.ravel()), object)
    parts |= {name: value for name, value in declared.items() if value is not None}
    return build_graph(ids.ravel().tolist() if is_text(ids) else ids, keep=keep, **parts)


def _two_modes(
    table: Table, ends: Ends, edges: Edges, keep: frozenset[str], dropped: list[str]
) -> dict[str, Any]:
    if "attributes" not in keep and not overlap(*map(Profile, edges.ids.T)).shared:
        return {"dropped": [*dropped, "modes"]}  # and the vertices stay in order of id
    sides = [sorted(Profile(table.ids(end)).texts & {*edges.lone}) for end in ends.columns]
    modes = np.repeat([False, True], list(map(len, sides)))
    return {"two_mode": True, "directed": False, "vertices": sides[0] + sides[1], "modes": modes}


def _vertices(
    table: Table, edges: Edges, keep: frozenset[str], dropped: list[str]
) -> dict[str, Any]:
    """The vertices and their columns. Their ids are in the column that has most of the ends."""
    ends = Profile(edges.ids.ravel())
    keys = {
        index: column
        for index in range(table.width)
        if (column := Profile(table.ids(index))).variety == len(column.ids)
    }
    shared = {index: overlap(column, ends).shared for index, column in keys.items()}
    key = max(shared, key=lambda index: (shared[index], not is_index(table, index)), default=None)
    if key is None or 2 * shared[key] < ends.variety:
        raise GraphcodeError(
            "No column of the table of vertices lists the ends of the edges, each once. Correct it."
        )
    if lacking := ends.variety - shared[key]:
        notice(f"The table of vertices lacks {lacking:,} of the ends, which were added.")
    ids: Ids = table.ids(key)
    lone = sorted({*edges.lone} - keys[key].texts) if edges.lone else []
    others = [index for index in range(table.width) if index != key and not is_index(table, index)]
    parts: dict[str, Any] = {"vertices": np.array(as_texts(ids) + lone, object) if lone else ids}
    if "attributes" not in keep:
        return parts | {"dropped": dropped + ["attributes"] * bool(others)}
    names = distinct_names([table.name(index) for index in range(table.width)])
    rows, length = np.arange(len(ids)), len(ids) + len(lone)
    columns = {names[index]: table.column(index).spread(rows, length) for index in others}
    return parts | {"vertex_columns": columns}
