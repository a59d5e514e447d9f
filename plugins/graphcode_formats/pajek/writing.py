"""Writing a network with only the attributes that Pajek knows, since readers refuse others."""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import numpy as np

from graphcode_core.protocols import Column, Graph
from graphcode_formats._attributes import UNDIRECTED_COLUMN
from graphcode_formats._writing import (
    Field,
    field,
    formatted,
    is_complete,
    name_texts,
    pop_undirected,
    tell_left_out,
)

_OF_BOTH = ("lc", "la", "lr", "lphi", "fos", "font")
_KEYS = {
    "vertex": (*_OF_BOTH, "x_fact", "y_fact", "s_size", "phi", "r", "q", "ic", "bc", "bw", "url"),
    "edge": (
        *_OF_BOTH,
        "w",
        "c",
        "p",
        "s",
        "a",
        "ap",
        "l",
        "lp",
        "h1",
        "h2",
        "a1",
        "a2",
        "k1",
        "k2",
    ),
}
_WORDS = {
    "shape": r"ellipse|box|diamond|triangle|cross|empty|house|man|woman",
    "time": r"\[[-0-9*,.]*\]",
}
_FORBIDDEN = r'["\r\n\0\ud800-\udfff]|^\Z'


def holds(owner: str, name: str, column: Column, is_project: bool) -> bool:
    """Whether a column can be written. A project file takes any numbers on the vertices."""
    if column.is_weight or (owner == "vertex" and name in ("x", "y", "z")):
        numbers = column.as_numbers()
        return numbers is not None and _is_finite(numbers)
    texts = set(column.tolist()) - {None} if column.kind == "text" else set()
    if re.search(_FORBIDDEN, name) or any(re.search(_FORBIDDEN, text) for text in texts):
        return False
    if owner == "graph":
        return name == "name" and column.kind == "text"
    if name in _WORDS and column.kind == "text" and (owner == "vertex" or name == "time"):
        return all(re.fullmatch(_WORDS[name], text) for text in texts)
    if name in (*_KEYS[owner], "label" if owner == "vertex" else "relation"):
        return column.is_numeric or column.kind == "text"
    if owner == "edge":
        return name == UNDIRECTED_COLUMN and is_complete(column, "boolean")
    return is_project and _is_finite(column)


def network(graph: Graph, opening: str) -> Iterator[str]:
    """The text of a network. `opening` comes first unless the graph has a name."""
    [title] = graph.graph_columns["name"].tolist() if graph.graph_columns else [None]
    yield f"*Network {title}\n" if title else opening
    first_mode = "" if graph.modes is None else f" {np.count_nonzero(~graph.modes)}"
    yield f"*Vertices {graph.vertices}{first_mode}\n"
    of_vertices = dict(graph.vertex_columns)
    numbers = np.arange(1, graph.vertices + 1)
    yield from formatted("%d{}\n", numbers[:, None], _vertex_fields(graph, of_vertices))
    yield from _edge_sections(graph)
    for name, column in list(of_vertices.items()):
        if name not in ("x", "y", "z", "label"):
            kind = "Partition" if column.kind == "integer" else "Vector"
            yield f"\n*{kind} {name}\n*Vertices {graph.vertices}\n"
            yield from formatted("%s\n", of_vertices.pop(name).values[:, None])
    tell_left_out(of_vertices, "Pajek has no place for them here")


def _is_finite(column: Column) -> bool:
    return is_complete(column) and bool(np.isfinite(column.values.astype(float)).all())


def _quoted(value: Any) -> str:
    return f'"{value}"' if isinstance(value, str) else str(value)


def _number(value: Any) -> str:
    return str(int(value) if isinstance(value, bool) else value)


def _keyed(owner: str, columns: dict[str, Column]) -> list[Field]:
    names = [name for name in columns if name in _KEYS[owner]]
    fields = [field(columns.pop(name), f" {name} ", spell=_quoted) for name in names]
    timed = "time" in columns and columns["time"].kind == "text"
    return fields + ([field(columns.pop("time"))] if timed else [])


def _vertex_fields(graph: Graph, columns: dict[str, Column]) -> list[Field]:
    labels = Column("text", name_texts(graph, _FORBIDDEN))
    numbered = graph.names is None or graph.vertex_names() == list(range(1, graph.vertices + 1))
    if numbered and "label" in columns:
        both = zip(columns.pop("label").texts(), labels.tolist(), strict=True)
        labels = Column("text", [label or name for label, name in both])
    axes = list(takewhile(columns.__contains__, "xyz")) if "y" in columns else []
    fields = [
        field(labels, spell=_quoted),
        *(field(columns.pop(axis), spell=_number) for axis in axes),
    ]
    if "shape" in columns and columns["shape"].kind == "text":
        fields.append(field(columns.pop("shape")))
    return fields + _keyed("vertex", columns)


def _edge_sections(graph: Graph) -> Iterator[str]:
    """One section for the arcs and one for the edges of each relation."""
    columns, count = dict(graph.edge_columns), len(graph.records)
    undirected, relations = pop_undirected(graph, columns), columns.pop("relation", None)
    is_edge = np.full(count, not graph.directed) if undirected is None else undirected.values
    ranks = np.zeros(count, np.int64) if relations is None else relations.ranks()
    keys = 2 * ranks + is_edge
    order = np.argsort(keys, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        yield "*Edges" if (is_edge[rows[0]] if count else not graph.directed) else "*Arcs"
        if relations is not None and count and (rank := ranks[rows[0]]):
            [relation] = relations.take(rows[:1]).tolist()
            numbered = relations.kind == "integer" and relations.values.min() >= 0
            yield f" :{relation}" if numbered else f' :{rank} "{relation}"'
        yield "\n"
        part = {name: column.take(rows) for name, column in columns.items()}
        weights = [field(part.pop(graph.weight_name), spell=_number)] if graph.weight_name else []
        keyed = _keyed("edge", part)
        template = "%d %d 1{}\n" if keyed and not weights else "%d %d{}\n"
        yield from formatted(template, graph.records[rows] + 1, weights + keyed)
        tell_left_out(part, "Pajek has no place for them here")
