"""A graph as an object of NetworkX, igraph, SciPy or pandas."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import notice
from graphcode_core.graph.columns import ID_DTYPE, Column
from graphcode_core.graph.words import IMAGINARY_COLUMN, KEY_COLUMN, MODE_COLUMN

if TYPE_CHECKING:
    from graphcode_core.graph import Graph

_ABSENT = object()


def to_scipy(graph: "Graph") -> Any:
    from scipy.sparse import csr_array

    entries, values, modes = graph.records, _entry_values(graph), graph.modes
    if modes is not None and (modes[across := _oriented(graph)] == (False, True)).all():
        places = np.where(modes, modes.cumsum(), (~modes).cumsum()) - 1
        shape = np.count_nonzero(~modes), np.count_nonzero(modes)
        return csr_array((values, tuple(places[across].T)), shape=shape)
    if not graph.directed:
        mirrored = entries[:, 0] != entries[:, 1]
        entries = np.concatenate([entries[mirrored, ::-1], entries])
        values = np.concatenate([values[mirrored], values])
    return csr_array((values, tuple(entries.T)), shape=(graph.vertices, graph.vertices))


def to_networkx(graph: "Graph") -> Any:
    import networkx

    result = getattr(networkx, "Multi" * graph.repeats + "Di" * graph.directed + "Graph")()
    names = distinct_names(graph)
    of_vertices = _rows(_with_modes(graph, MODE_COLUMN, "integer"), graph.vertices)
    result.graph.update(*_rows(graph.graph_columns, 1))
    result.add_nodes_from(names)
    if len(result) < len(names):
        notice("Some vertices share a name, and are one node in NetworkX. Rename them.")
    for name, attributes in zip(names, of_vertices, strict=True):
        result.nodes[name].update(attributes)
    records = graph.records.tolist()
    edges = zip(records, _rows(graph.edge_columns, len(records)), strict=True)
    if graph.repeats:
        result.add_edges_from(
            (names[one], names[other], attributes.pop(KEY_COLUMN, None), attributes)
            for (one, other), attributes in edges
        )
    else:
        result.add_edges_from((names[one], names[other], data) for (one, other), data in edges)
    return result


def to_igraph(graph: "Graph") -> Any:
    import igraph

    of_vertices = _lists(_with_modes(graph, "type", "boolean"))
    if graph.names is not None:
        names = graph.vertex_names()
        # igraph itself uses the second key when the first is taken.
        of_vertices["name" if of_vertices.get("name", names) == names else "_nx_name"] = names
    return igraph.Graph(
        n=graph.vertices,
        edges=graph.records.tolist(),
        directed=graph.directed,
        graph_attrs={name: value for name, [value] in _lists(graph.graph_columns).items()},
        vertex_attrs=of_vertices,
        edge_attrs=_lists(graph.edge_columns),
    )


def to_pandas(graph: "Graph") -> Any:
    import pandas

    table = pandas.DataFrame(
        {name: column.to_pandas() for name, column in graph.edge_columns.items()},
        pandas.RangeIndex(len(graph.records)),
    )
    names = np.arange(graph.vertices) if graph.names is None else graph.names
    records = _oriented(graph)
    places = graph.end_columns or {"source": 0, "target": 1}
    for (name, place), ends in sorted(zip(places.items(), records.T, strict=True), key=_place):
        series = pandas.Series(names[ends]).infer_objects()
        table.insert(min(place, table.shape[1]), name, series, allow_duplicates=True)
    return table


def distinct_names(graph: "Graph") -> list[Any]:
    """The vertex names, each after its mode as in "2:name" if the two modes share any."""
    names = graph.vertex_names()
    if graph.modes is None or len(set(names)) == len(names):
        return names
    return [f"{1 + mode}:{name}" for mode, name in zip(graph.modes.tolist(), names, strict=True)]


def _oriented(graph: "Graph") -> NDArray[np.int32]:
    """The records, turned to start in the first mode unless they have a direction."""
    records = graph.records
    if graph.modes is None or graph.directed:
        return records
    return np.where(graph.modes[records[:, :1]], records[:, ::-1], records)


def _place(end: tuple[tuple[str, int], Any]) -> int:
    return end[0][1]


def _entry_values(graph: "Graph") -> NDArray[Any]:
    if graph.weight_name is None:
        return np.ones(len(graph.records), np.int32)
    column = graph.edge_columns[graph.weight_name].as_numbers()
    if column is None:
        raise GraphcodeError(
            "The weights are not all numbers. Call keeping('directions') for a matrix of ones."
        )
    values = np.where(column.missing, 1, column.values)  # as in NetworkX
    if column.kind == "decimal":
        return values.astype(np.float64)
    imaginary = graph.edge_columns.get(IMAGINARY_COLUMN)
    if imaginary is not None and imaginary.is_weight and imaginary.is_numeric:
        values = values.astype(np.complex128)
        values.imag = imaginary.values
        return values.astype(np.complex64) if column.dtype == "float32" else values
    has_type = column.dtype in np.sctypeDict and np.dtype(column.dtype).kind in "iuf"
    return values.astype(column.dtype) if has_type and column.dtype != "float16" else values


def _with_modes(graph: "Graph", name: str, kind: Any) -> Mapping[str, Column]:
    if graph.modes is None:
        return graph.vertex_columns
    return {name: Column(kind, graph.modes), **graph.vertex_columns}


def _lists(columns: Mapping[str, Column]) -> dict[str, list[Any]]:
    return {name: column.tolist() for name, column in columns.items()}


def _only_counts(column: Column) -> bool:
    return column.kind == "integer" and np.array_equal(
        np.sort(column.values), np.arange(len(column))
    )


def _rows(columns: Mapping[str, Column], count: int) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, column in columns.items():
        if column.dtype == ID_DTYPE and _only_counts(column):
            continue  # NetworkX leaves these behind too, and makes them anew when it writes
        for row, value in zip(rows, column.tolist(_ABSENT), strict=True):
            if value is not _ABSENT:
                row[name] = value
    return rows
