"""The graph of a table of edges, and perhaps one of vertices."""

from typing import Any

import numpy as np

from graphcode_core.protocols import Graph, GraphcodeError, notice
from graphcode_core.protocols.formats import build_graph
from graphcode_formats._tables.edges import (
    Edges,
    distinct_names,
    holds_values,
    other_columns,
    said_directed,
)
from graphcode_formats._tables.ends import Ends, is_index
from graphcode_formats._tables.evidence import Profile, overlap
from graphcode_formats._tables.table import Table, as_texts, is_text

_MAX_KEYS = 20  # columns among which the ids are looked for


def table_graph(
    table: Table, ends: Ends, edges: Edges, keep: frozenset[str], **declared: Any
) -> Graph:
    """`declared` are arguments of `build_graph` that come from outside the table."""
    parts = other_columns(table, ends.columns, edges.rows, keep)
    dropped = [*parts.pop("dropped"), *declared.pop("dropped", ())]
    parts |= {"directed": said_directed(table), "vertices": edges.lone}
    if ends.two_mode and ("attributes" in keep or overlap(*map(Profile, edges.ids.T)).shared):
        parts |= _two_modes(table, ends, {*edges.lone})
    elif ends.two_mode:
        dropped.append("modes")  # and the vertices stay in order of id
    parts |= {name: value for name, value in declared.items() if value is not None}
    ids, vertices = edges.ids.ravel(), parts["vertices"]
    by_text = is_text(ids) or (isinstance(vertices, np.ndarray) and is_text(vertices))
    if by_text:
        parts["vertices"] = list(map(str, vertices))
    return build_graph(as_texts(ids) if by_text else ids, keep=keep, dropped=dropped, **parts)


def vertex_parts(table: Table, edges: Edges, keep: frozenset[str]) -> dict[str, Any]:
    """The arguments of `build_graph` that a table of vertices gives."""
    key = _key_column(table, Profile(edges.ids.ravel()))
    ids = table.ids(key)
    lone = sorted({*edges.lone} - Profile(ids).texts) if edges.lone else []
    vertices = np.array(as_texts(ids) + lone, object) if lone else ids
    others = [index for index in range(table.width) if index != key and holds_values(table, index)]
    if "attributes" not in keep:
        return {"vertices": vertices, "dropped": ["attributes"] * bool(others)}
    names = distinct_names([table.name(index) for index in range(table.width)])
    rows = np.arange(len(ids))
    columns = {names[index]: table.column(index).spread(rows, len(vertices)) for index in others}
    return {"vertices": vertices, "vertex_columns": columns}


def _two_modes(table: Table, ends: Ends, lone: set[str]) -> dict[str, Any]:
    first, second = (sorted(lone and lone & Profile(table.ids(end)).texts) for end in ends.columns)
    modes = [False] * len(first) + [True] * len(second)
    return {"two_mode": True, "directed": False, "vertices": first + second, "modes": modes}


def _key_column(table: Table, ends: Profile) -> int:
    """The column of distinct values that has most of the ends."""
    columns = (Profile(table.ids(index)) for index in range(min(table.width, _MAX_KEYS)))
    shared = {
        index: overlap(column, ends).shared
        for index, column in enumerate(columns)
        if column.variety == len(column.ids)
    }
    key = max(shared, key=lambda index: (shared[index], not is_index(table, index)), default=None)
    if key is None or 2 * shared[key] < ends.variety:
        raise GraphcodeError("No column of it lists the ends of the edges, each once.")
    if lacking := ends.variety - shared[key]:
        notice(f"The table of vertices lacks {lacking:,} of the ends, which were added.")
    return key
