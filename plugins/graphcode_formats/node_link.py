"""Node-link JSON, as NetworkX, D3 and vis.js have it."""

import json
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from graphcode_core.protocols import Column, Graph, GraphcodeError, hookimpl, notice
from graphcode_core.protocols.formats import KEY_COLUMN, Format, Match, Source, build_graph
from graphcode_formats import _json
from graphcode_formats._tables.writing import apart_from
from graphcode_formats._writing import WHOLE_GRAPH

_ROWS_AT_ONCE = 1 << 14
_END_KEYS = [("source", "target"), ("from", "to")]
_ID_KEYS = ["id", "key", "name", "label"]
_STRUCTURE = ["directed", "multigraph", "graph", "nodes", "links", "edges"]


class NodeLink(Format):
    """JSON with a list of nodes, and one of edges or links."""

    name = "node-link"
    extensions = (".json",)
    holds = WHOLE_GRAPH

    def match(self, source: Source) -> Match:
        return _json.match_json(self, source)

    def read(self, source: Source) -> Graph:
        document = _document(source.text)
        nodes, edges = _nodes(document), document.get("edges", document.get("links"))
        edges = _json.objects(edges, "edges")
        end_keys = next((keys for keys in _END_KEYS if edges and keys[0] in edges[0]), _END_KEYS[0])
        id_key = next((key for key in _ID_KEYS if nodes and all(key in node for node in nodes)), "")
        ids = _json.id_texts(nodes, id_key, "Node") if id_key else []
        ends = _json.ends_of(edges, end_keys)
        places = list(map(str, range(len(nodes))))
        if not ids or (not {*ends} <= {*ids} and {*ends} <= {*places}):  # as D3 once had it
            if not ids or len({*ids}) < len(ids):
                ids, id_key = places, ""
            ends = list(map(dict(zip(places, ids, strict=True)).get, ends, ends))
        _json.check_declared(ids, ends)
        multigraph = document.get("multigraph") is True
        directed = document.get("directed")
        graph = build_graph(
            ends,
            ids,
            directed=directed if isinstance(directed, bool) else None,
            keep=source.keep,
            multigraph=multigraph,
            edge_columns=_edge_columns(edges, end_keys, multigraph, ends, directed is True),
            vertex_columns=_json.columns_of(nodes, but=[id_key]),
            graph_columns=_json.columns_of([_attributes(document)]),
        )
        given = [edge[key] for edge in edges for key in end_keys] * (not nodes)
        given += [node[id_key] for node in nodes if id_key]
        typed = {str(name): name for name in map(_json.as_name, given)}
        return graph.replace(names=[typed.get(str(name), name) for name in graph.vertex_names()])

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        names = Column.from_values(graph.vertex_names())
        if len({*map(str, graph.vertex_names())}) < graph.vertices or names.missing.any():
            raise GraphcodeError("Two vertices would be written alike, or one as null. Rename one.")
        columns = apart_from(["source", "target", *["key"] * graph.repeats], graph.edge_columns)
        if KEY_COLUMN in columns:
            columns["key"] = columns.pop(KEY_COLUMN)
        source, target = (names.take(end) for end in graph.records.T)
        [attributes] = _entries(graph.graph_columns, slice(1)) or [{}]
        start = {"directed": graph.directed, "multigraph": graph.repeats, "graph": attributes}
        yield _dumped(start).removesuffix("}") + ',\n"nodes": ['
        yield from _listed({"id": names, **apart_from(["id"], graph.vertex_columns)}, len(names))
        yield '],\n"edges": ['
        yield from _listed({"source": source, "target": target, **columns}, len(source))
        yield "]}\n"


def _document(text: str) -> dict[str, Any]:
    document = _json.parsed(text)
    if isinstance(document, dict):
        for candidate in document, document.get("graph"):  # the JSON Graph Format wraps it
            if isinstance(candidate, dict) and candidate.keys() & {"edges", "links"}:
                return candidate
    raise GraphcodeError(
        'This JSON has no list "edges" or "links". Save the graph as node-link data, as '
        "NetworkX's node_link_data does."
    )


def _nodes(document: dict[str, Any]) -> list[dict[str, Any]]:
    nodes = document.get("nodes", [])
    if isinstance(nodes, dict):
        entries = _json.objects(list(nodes.values()), "nodes")
        return [{**entry, "id": key} for key, entry in zip(nodes, entries, strict=True)]
    if isinstance(nodes, list):
        nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    return _json.objects(nodes, "nodes")


def _attributes(document: dict[str, Any]) -> dict[str, Any]:
    own = document.get("graph")
    rest = {key: value for key, value in document.items() if key not in _STRUCTURE}
    return {**(own if isinstance(own, dict) else {"graph": own} if own else {}), **rest}


def _edge_columns(
    edges: list[dict[str, Any]],
    keys: tuple[str, str],
    multigraph: bool,
    ends: list[str],
    directed: bool,
) -> dict[str, Column]:
    columns = _json.columns_of(edges, but=keys)
    if "weight" not in columns and "value" in columns and columns["value"].as_numbers() is not None:
        columns["value"] = columns["value"].as_weight()
    if multigraph and "key" in columns:
        column, seen = columns.pop("key"), dict[Any, int]()
        for pair, key in zip(zip(ends[::2], ends[1::2], strict=True), column.tolist(), strict=True):
            joined = pair if directed else frozenset(pair)
            seen[joined] = seen.get(joined, -1) + 1
            if key != seen[joined]:  # keys that only count are given again by NetworkX
                return {**columns, KEY_COLUMN: column}
    return columns


def _entries(columns: Mapping[str, Column], rows: slice) -> list[dict[str, Any]]:
    values = [column.take(rows).tolist(_json.ABSENT) for column in columns.values()]
    return [
        {name: value for name, value in zip(columns, row, strict=True) if value is not _json.ABSENT}
        for row in zip(*values, strict=True)
    ]


def _listed(columns: Mapping[str, Column], count: int) -> Iterator[str]:
    for start in range(0, count, _ROWS_AT_ONCE):
        entries = _entries(columns, slice(start, start + _ROWS_AT_ONCE))
        yield "," * bool(start) + ",".join(f"\n{_dumped(entry)}" for entry in entries)


def _dumped(value: Any) -> str:
    try:
        return json.dumps(value, default=_plain)
    except TypeError:
        raise GraphcodeError("A dictionary has keys that JSON cannot hold. Try .parquet.") from None


def _plain(value: Any) -> Any:
    """What stands in JSON for a value of a type that it lacks."""
    if isinstance(value, Decimal) and value.is_finite() and Decimal(str(float(value))) == value:
        return float(value)
    kind = type(value).__name__
    if isinstance(value, np.ndarray | set | frozenset):
        notice(f"JSON has no type {kind}, so such values were written as lists.")
        return value.tolist() if isinstance(value, np.ndarray) else sorted(value, key=repr)
    notice(f"JSON has no type {kind}, so such values were written as text.")
    return str(value)


@hookimpl
def graphcode_format() -> Format:
    return NodeLink()
