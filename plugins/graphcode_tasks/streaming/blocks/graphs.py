"""Block files of graphs that are in memory."""

import io
import re
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, Graph, check_limit
from graphcode_tasks.streaming.blocks.decoding import each_block_run, each_name_run, read_records
from graphcode_tasks.streaming.blocks.encoding import RUN_NAMES, run_records, write_pieces
from graphcode_tasks.streaming.blocks.layout import Archive, ColumnType, Header
from graphcode_tasks.streaming.blocks.pieces import Edges, Names, by_length, joined, selected
from graphcode_tasks.streaming.workers import Workers

_SURROGATE = re.compile(r"[\ud800-\udfff]")  # which Arrow cannot write out


def beyond_blocks(graph: Graph) -> str:
    """What a graph has that a block file cannot hold; "" if nothing."""
    if graph.vertex_columns or graph.graph_columns:
        return "attributes of vertices or of the graph"
    if graph.modes is not None:
        return "two modes"
    if graph.names is None:
        return ""
    names = graph.names.tolist()
    if graph.names.dtype == object and not all(map(_is_unicode, names)):
        return "names that are neither all integers nor all text"
    return "" if len(set(names)) == graph.vertices else "names that repeat"


def pack_graph(
    graph: Graph, workers: Workers, *, labels: bool, both_ends: bool, verify: bool
) -> tuple[bytes, NDArray[np.integer]]:
    """The file, and the vertex of the graph that it calls 0, 1, 2 and so on."""
    kind, order = _order_of_names(graph.names, graph.vertices)
    if not np.array_equal(order, np.arange(graph.vertices)):
        graph = graph.renumbered(order)
    names = np.zeros(0) if graph.names is None else graph.names
    both_ends = bool(both_ends) and not graph.directed
    edges = _sorted_records(graph, both_ends)
    is_new = np.diff(edges.sources << 32 | edges.targets, prepend=-1) != 0
    header = Header(
        vertices=graph.vertices,
        records=len(edges.sources),
        edges=(int(is_new.sum()) - len(graph.loops)) // (1 + both_ends),
        loops=len(graph.loops),
        isolated=not np.bincount(graph.records.ravel(), minlength=graph.vertices).all(),
        directed=graph.directed,
        repeats=graph.repeats,
        both_ends=both_ends,
        names=kind if labels else "",
        offset=int(names[0]) if kind == "range" and labels and len(names) else 0,
        columns=tuple(
            ColumnType(name, column.kind, column.dtype, column.is_weight)
            for name, column in graph.edge_columns.items()
        ),
        end_columns=dict(graph.end_columns),
    )
    names = names if header.name_blocks else names[:0]
    step, run = RUN_NAMES, run_records(header.records)
    name_runs = [partial(_itself, names[at : at + step]) for at in range(0, len(names), step)]
    runs = [
        partial(_itself, selected(edges, slice(at, at + run)))
        for at in range(0, header.records, run)
    ]
    body = io.BytesIO()
    head = write_pieces(header, name_runs, runs, body, workers, run=run, verify=verify)
    return head + body.getvalue(), order


def unpack_graph(archive: Archive, workers: Workers) -> Graph:
    header = archive.header
    check_limit("vertices", header.vertices)
    check_limit("edges", header.records)
    names: Any = np.arange(header.vertices) + header.offset if header.offset else None
    if header.name_blocks:
        names = np.concatenate(list(each_name_run(archive, workers, _itself)))
    parts = list(each_block_run(archive, workers, read_records))
    return graph_of(header, joined(parts) if parts else no_records(header), header.vertices, names)


def graph_of(header: Header, edges: Edges, vertices: int, names: Any) -> Graph:
    return Graph(
        vertices,
        np.stack(edges[:2], axis=1, dtype=np.int32, casting="unsafe"),
        names=names,
        directed=header.directed,
        repeats=header.repeats,
        edge_columns=edges.columns,
        end_columns=header.end_columns,
    )


def no_records(header: Header) -> Edges:
    columns = {
        name: Column(kind, [], None, dtype, is_weight)
        for name, kind, dtype, is_weight in header.columns
    }
    return Edges(np.zeros(0, np.int64), np.zeros(0, np.int64), columns)


def _is_unicode(name: object) -> bool:
    return type(name) is str and (name.isascii() or not _SURROGATE.search(name))


def _order_of_names(names: Names | None, vertices: int) -> tuple[str, NDArray[np.integer]]:
    """What `Header.names` calls them, and the vertices in the order that this implies."""
    if names is None or not vertices:
        return "range", np.arange(vertices)
    if names.dtype != object:
        is_range = int(names.max()) - int(names.min()) == vertices - 1
        return "range" if is_range else "integer", np.argsort(names, kind="stable")
    are_digits = all(name.isascii() and name.isdigit() for name in names)
    keys = list(map(by_length, names) if are_digits else names)
    order = np.array(sorted(range(vertices), key=keys.__getitem__))
    return "digits" if are_digits else "text", order


def _sorted_records(graph: Graph, both_ends: bool) -> Edges:
    graph = graph.sorted()
    sources, targets = np.array(graph.records.T, np.int64, order="C")
    edges = Edges(sources, targets, dict(graph.edge_columns))
    if not both_ends:
        return edges
    edges = joined([selected(Edges(targets, sources, edges.columns), sources != targets), edges])
    return selected(edges, np.argsort(edges.sources, kind="stable"))


def _itself(value: Any) -> Any:
    return value
