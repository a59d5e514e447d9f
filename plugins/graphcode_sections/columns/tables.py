"""One named column of the edges, the vertices or the graphs of a file, across all its graphs."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from graphcode_core.protocols import Column, Graph
from graphcode_core.protocols.coders import Channel
from graphcode_core.protocols.sections import Part
from graphcode_sections._union import (
    Union,
    code_each,
    pair_keys,
    pieces,
    sources_of,
    with_replaced,
)
from graphcode_sections.columns.alphabet import code_type, stacked
from graphcode_sections.columns.clues import EdgeTable, vertex_clues
from graphcode_sections.columns.forms import EdgeRows
from graphcode_sections.columns.helpers import Candidate, code_helpers
from graphcode_sections.columns.matching import groups_of, in_known_order
from graphcode_sections.columns.values import Rows, listed
from graphcode_sections.mixing.integers import code_flag
from graphcode_sections.mixing.training import Memory

Table = Literal["edge_columns", "vertex_columns", "graph_columns"]


class _Task(NamedTuple):
    """A column of one type, in the parts that have it."""

    parts: Sequence[Part]
    union: Union  # of what is known of them
    name: str
    empty: Column
    memory: Memory


def columns_of(graph: Graph, table: Table) -> Mapping[str, Column]:
    return getattr(graph, table)


def code_named(
    channel: Channel, parts: Sequence[Part], table: Table, name: str, memory: Memory
) -> list[Part]:
    """Code which graphs have the column, of what type and in which place, and then its values."""
    sources, coded = sources_of(parts), list(parts)
    types: dict[Any, int] = {None: 0}
    given = [columns_of(source, table).get(name) for source in sources]
    keys = [None if each is None else (each.kind, each.dtype, each.is_weight) for each in given]
    type_of = code_each(channel, [types.setdefault(key, len(types)) for key in keys], len(parts))
    for number in sorted({*type_of} - {0}):
        chosen = [index for index, other in enumerate(type_of) if other == number]
        having = [parts[index] for index in chosen]
        places = [_place(part, table, name) for part in having if sources]
        places = code_each(channel, places, len(having))
        union = Union([part.known for part in having])
        empty = code_type(channel, given[chosen[0]] if sources else None)
        task = _Task(having, union, name, empty, memory.about(empty.kind))
        column, graphs = _CODERS[table](channel, task)
        lengths = [_length(graph, table) for graph in graphs]
        known = [
            _with_column(graph, table, place, name, column.take(rows))
            for graph, place, rows in zip(graphs, places, pieces(lengths), strict=True)
        ]
        coded = with_replaced(coded, chosen, known)
    return coded


def _place(part: Part, table: Table, name: str) -> int:
    """How many of the known columns come after this one in the source."""
    names = list(columns_of(part.source or part.known, table))
    return len(columns_of(part.known, table).keys() & names[names.index(name) :])


def _with_column(graph: Graph, table: Table, place: int, name: str, column: Column) -> Graph:
    items = list(columns_of(graph, table).items())
    items.insert(len(items) - place, (name, column))
    return graph.replace(**{table: dict(items)})


def _length(graph: Graph, table: Table) -> int:
    if table == "edge_columns":
        return len(graph.records)
    return graph.vertices if table == "vertex_columns" else 1


def _shared(graphs: Sequence[Graph], table: Table) -> dict[str, Column]:
    """The columns that all the graphs have, of one kind."""
    shared = {}
    for name, first in columns_of(graphs[0], table).items():
        found = [columns_of(graph, table).get(name) for graph in graphs]
        columns = [each for each in found if each is not None and each.kind == first.kind]
        if len(columns) == len(graphs):
            shared[name] = stacked(columns)
    return shared


def _wanted(task: _Task, table: Table) -> Column | None:
    columns = [columns_of(source, table)[task.name] for source in sources_of(task.parts)]
    return stacked(columns) if columns else None


def _code_of_graphs(channel: Channel, task: _Task) -> tuple[Column, Sequence[Graph]]:
    graphs, column = task.union.graphs, _wanted(task, "graph_columns")
    counts = np.array([[graph.vertices, len(graph.edges)] for graph in graphs]).T
    known = [*_shared(graphs, "graph_columns").values()] if len(graphs) > 1 else []
    known += [Column("integer", counts[0]), Column("integer", counts[1] - counts[0])]
    helpers = code_helpers(channel, column, list(map(Candidate, known)))
    return listed(task.empty, len(graphs), helpers, task.memory).code(channel, column), graphs


def _code_of_vertices(channel: Channel, task: _Task) -> tuple[Column, Sequence[Graph]]:
    known = list(_shared(task.union.graphs, "vertex_columns").values())
    column = _wanted(task, "vertex_columns")
    column = code_vertex_values(channel, task.parts, column, task.empty, known, task.memory)
    return column, task.union.graphs


def code_vertex_values(
    channel: Channel,
    parts: Sequence[Part],
    column: Column | None,
    empty: Column,
    known: Sequence[Column],
    memory: Memory,
) -> Column:
    """Code a value for each vertex of all the parts, with the help of some known columns."""
    union = Union([part.known for part in parts])
    ties = np.concatenate([part.ties for part in parts])
    helpers = code_helpers(channel, column, list(map(Candidate, known)))
    echo = _names_as(empty, union.graphs)
    if echo is not None:
        echoes = column is not None and 2 * (column.values == echo.values).sum() > len(column)
        echo = echo if code_flag(channel, echoes) else None
    clues = partial(vertex_clues, union, ties)
    return Rows(empty, union.vertices, clues, helpers, memory, echo).code(channel, column)


def _names_as(empty: Column, graphs: Sequence[Graph]) -> Column | None:
    if empty.kind == "text":
        # How `str` prints the texts in a tuple depends on Python's version of Unicode.
        given = (name for graph in graphs for name in graph.vertex_names())
        return Column("text", [name if isinstance(name, str) else ascii(name) for name in given])
    names = [np.arange(graph.vertices) if graph.names is None else graph.names for graph in graphs]
    if empty.kind == "integer" and all(each.dtype != object for each in names):
        return Column("integer", np.concatenate(names))
    return None


def _code_of_edges(channel: Channel, task: _Task) -> tuple[Column, Sequence[Graph]]:
    # Loops come last in a graph that has no records of its own yet.
    union = Union([graph if graph.edge_columns else graph.sorted() for graph in task.union.graphs])
    column = None
    if sources := sources_of(task.parts):
        pairs = zip(sources, union.graphs, strict=True)
        column = stacked([in_known_order(source, graph, task.name) for source, graph in pairs])
    known = _shared(union.graphs, "edge_columns")
    candidates = list(map(Candidate, known.values()))
    for each in _shared(union.graphs, "vertex_columns").values():
        candidates += [Candidate(each, ends) for ends in union.records.T]
    keys = pair_keys(*union.records.T)
    rows = EdgeRows(
        task.empty,
        edge_table(union),
        code_helpers(channel, column, candidates),
        [each for each in known.values() if each.kind == task.empty.kind],
        task.memory,
        may_reorder=len(union.graphs) == 1 and bool((keys[1:] >= keys[:-1]).all()),
    )
    column, order = rows.code(channel, column)
    return column, union.graphs if order is None else [union.graphs[0].with_rows(order)]


def edge_table(union: Union) -> EdgeTable:
    """The known records of some graphs."""
    groups = [groups_of([graph], list(graph.edge_columns)) for graph in union.graphs]
    directed = any(graph.directed for graph in union.graphs)
    return EdgeTable(union.records, np.concatenate(groups), union.degrees, directed)


_CODERS: dict[Table, Callable[[Channel, _Task], tuple[Column, Sequence[Graph]]]] = {
    "edge_columns": _code_of_edges,
    "vertex_columns": _code_of_vertices,
    "graph_columns": _code_of_graphs,
}
