"""The graphs of NetworkX and igraph, turned into `Graph` values."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from graphcode_core.errors import GraphcodeError
from graphcode_core.graph import Graph
from graphcode_core.graph.columns import Column
from graphcode_core.graph.words import KEY_COLUMN

_ABSENT = object()


def from_networkx(source: Any, words: frozenset[str]) -> Graph:
    numbers = {name: number for number, name in enumerate(source)}
    multiple = source.is_multigraph()
    edges = list(source.edges(keys=True, data=True) if multiple else source.edges(data=True))
    rows = [edge[-1] for edge in edges]
    of_edges = _columns(rows, words, weighted=True)
    # Keys that only count need no storing where parallel edges are all alike.
    if multiple and "repeats" in words:
        keys = [key for _, _, key, _ in edges]
        counting = all(type(key) is int for key in keys) and _keys_count(source, of_edges)
        if not counting:
            of_edges[KEY_COLUMN] = _column("key", keys, _ABSENT)
    graph = Graph(
        len(numbers),
        [(numbers[edge[0]], numbers[edge[1]]) for edge in edges],
        names=list(numbers),
        directed=source.is_directed(),
        repeats=multiple,
        edge_columns=of_edges,
        vertex_columns=_columns(list(source.nodes.values()), words),
        graph_columns=_columns([source.graph], words),
    )
    edge_names = {name for row in rows for name in row}
    return _reduced(graph, words, edge_names, any(source.nodes.values()), bool(source.graph))


def from_networkx_edges(view: Any, words: frozenset[str]) -> Graph:
    """The graph of `G.edges`, `G.edges(data=True)` or the like."""
    import networkx

    kind = type(view).__name__
    multiple, directed = "Multi" in kind, kind.startswith(("Out", "In"))
    graph = getattr(networkx, "Multi" * multiple + "Di" * directed + "Graph")()
    has_keys = multiple and getattr(view, "keys", True) is not False
    size = 3 if has_keys else 2
    for edge in view:
        data = edge[size] if len(edge) > size else {}
        if not isinstance(data, Mapping):
            data = {} if data is None else {getattr(view, "_data", "weight"): data}
        graph.add_edges_from([(*edge[:size], data)])
    return from_networkx(graph, words)


def from_igraph(source: Any, words: frozenset[str]) -> Graph:
    of_vertices = set(source.vs.attributes())
    names = source.vs["name"] if "name" in of_vertices else None
    # Names that are the vertices' own numbers would not be written back as an attribute.
    own = names == list(range(source.vcount()))
    attributes = [name for name in source.vs.attributes() if name != "name" or own]
    graph = Graph(
        source.vcount(),
        source.get_edgelist(),
        names=names,
        directed=source.is_directed(),
        repeats=source.has_multiple(),
        edge_columns={
            name: _column(name, source.es[name])
            for name in _wanted(source.es.attributes(), words, weighted=True)
        },
        vertex_columns={
            name: _column(name, source.vs[name]) for name in _wanted(attributes, words)
        },
        graph_columns={
            name: _column(name, [source[name]]) for name in _wanted(source.attributes(), words)
        },
    )
    of_edges = set(source.es.attributes())
    return _reduced(graph, words, of_edges, bool(of_vertices - {"name"}), bool(source.attributes()))


def _keys_count(source: Any, of_edges: Mapping[str, Column]) -> bool:
    bundles = (bundle for _, neighbours in source.adjacency() for bundle in neighbours.values())
    return all(
        list(bundle) == list(range(len(bundle))) and (len(bundle) == 1 or not of_edges)
        for bundle in bundles
    )


def _wanted(names: Iterable[Any], words: frozenset[str], weighted: bool = False) -> list[Any]:
    return [
        name
        for name in names
        if ("weights" if weighted and name == "weight" else "attributes") in words
    ]


def _columns(
    rows: Sequence[Mapping[Any, Any]], words: frozenset[str], weighted: bool = False
) -> dict[str, Column]:
    names = _wanted(dict.fromkeys(name for row in rows for name in row), words, weighted)
    return {
        name: _column(name, [row.get(name, _ABSENT) for row in rows], _ABSENT) for name in names
    }


def _column(name: Any, values: list[Any], absent: Any = None) -> Column:
    try:
        return Column.from_values(values, absent)
    except GraphcodeError as error:
        raise GraphcodeError(f"The attribute {name!r:.40}: {error}") from None


def _reduced(
    graph: Graph, words: frozenset[str], of_edges: set[Any], of_vertices: bool, of_graph: bool
) -> Graph:
    """Keep what `words` ask for, and name the rest, the columns that were never built included."""
    others = of_vertices or bool(of_edges - {"weight"})
    lost = {
        "directions": graph.directed and "directions" not in words,
        "weights": "weight" in of_edges and "weights" not in words,
        "attributes": others and "attributes" not in words,
        "graph attributes": of_graph and not others and "attributes" not in words,
    }
    return graph.replace(dropped=[what for what in lost if lost[what]]).keeping(words)
