"""Whatever a user may pass for a graph, turned into `Graph` values."""

import os
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from graphcode_core.errors import GraphcodeError, suggest
from graphcode_core.files.graphs import read
from graphcode_core.graph import Graph
from graphcode_core.graph.numbering import number_ids
from graphcode_core.graph.words import Keep, keep_words
from graphcode_core.registry import PluginChoice

_SAMPLES = ("davis_southern_women", "florentine_families", "karate_club", "les_miserables")


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def load(
    source: Any,
    format: PluginChoice | None = None,
    encoding: str | None = None,
    keep: Keep = None,
) -> Graph | list[Graph]:
    """One graph, or a list for a collection, with its names and what `keep` asks for."""
    words = keep_words(keep) | {"names"}
    if isinstance(source, str) and source.startswith("networkx:"):
        return _sample(source.removeprefix("networkx:"))
    if is_path(source):
        return read(source, format=format, encoding=encoding, keep=words)
    if isinstance(source, list | tuple) and source and not _is_pair(source[0]):
        return [graph for item in source for graph in as_list(load(item, format, encoding, words))]
    return _convert(source).keeping(words)


def as_list(loaded: Graph | list[Graph]) -> list[Graph]:
    return [loaded] if isinstance(loaded, Graph) else loaded


def _is_pair(item: Any) -> bool:
    if isinstance(item, np.ndarray):
        return item.ndim == 1
    return isinstance(item, list | tuple) and len(item) > 0 and np.isscalar(item[0])


def _is_a(value: Any, module: str, name: str) -> bool:
    # A library that is not imported yet cannot have made the value.
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _convert(source: Any) -> Graph:
    if isinstance(source, Graph):
        return source
    if _is_a(source, "networkx", "Graph"):
        return _from_networkx(source)
    if _is_a(source, "igraph", "Graph"):
        return _from_igraph(source)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source):
        return _from_matrix(source)
    if isinstance(source, list | tuple):
        return _from_pairs(source)
    if isinstance(source, np.ndarray):
        return _from_array(source)
    raise GraphcodeError(
        f"A {type(source).__name__} is not a graph. Give a path, a NetworkX or igraph graph, "
        "a SciPy sparse matrix, an array of edges, or a list of these."
    )


def _sample(name: str) -> Graph:
    import networkx

    if name not in _SAMPLES:
        raise GraphcodeError(f"There is no sample graph '{name}'. {suggest(name, _SAMPLES)}")
    return _from_networkx(getattr(networkx, f"{name}_graph")())


def _dropped(directed: bool, of_edges: set[str], of_rest: bool) -> list[str]:
    found = {
        "directions": directed,
        "weights": "weight" in of_edges,
        "attributes": of_rest or of_edges - {"weight"},
    }
    return [what for what, present in found.items() if present]


def _from_networkx(graph: Any) -> Graph:
    numbers = {name: number for number, name in enumerate(graph)}
    edges = [(numbers[one], numbers[other]) for one, other in graph.edges()]
    of_edges = {key for *_, attributes in graph.edges(data=True) for key in attributes}
    dropped = _dropped(graph.is_directed(), of_edges, any(graph.nodes.values()))
    return Graph(len(numbers), edges, names=list(numbers), dropped=dropped)


def _from_igraph(graph: Any) -> Graph:
    of_vertices = set(graph.vs.attributes())
    names = graph.vs["name"] if "name" in of_vertices else None
    dropped = _dropped(
        graph.is_directed(), set(graph.es.attributes()), bool(of_vertices - {"name"})
    )
    return Graph(graph.vcount(), graph.get_edgelist(), names=names, dropped=dropped)


def _from_matrix(matrix: Any) -> Graph:
    from scipy.sparse import coo_array

    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise GraphcodeError(f"An adjacency matrix must be square, not of shape {matrix.shape}.")
    entries = coo_array(matrix, copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    pairs = np.column_stack([entries.row, entries.col])
    graph = Graph(matrix.shape[0], pairs)
    directed = len(pairs) != 2 * len(graph.edges) + len(graph.loops)
    weights = {"weight"} if (entries.data != 1).any() else set()
    dropped = _dropped(directed, weights, False)
    return Graph(graph.vertices, graph.pairs(), dropped=dropped) if dropped else graph


def _from_pairs(pairs: Sequence[Any]) -> Graph:
    numbers: dict[Any, int] = {}
    for pair in pairs:
        if not _is_pair(pair) or len(pair) != 2:
            raise GraphcodeError(f"An edge is a pair of vertices, not {pair!r}.")
    edges = [[numbers.setdefault(name, len(numbers)) for name in pair] for pair in pairs]
    graph = Graph(len(numbers), edges, names=list(numbers))
    if graph.names is None or graph.names.dtype == object:
        return graph
    return _from_array(np.array(pairs, np.int64))


def _from_array(array: np.ndarray) -> Graph:
    if array.size == 0:
        return Graph(0)
    if array.ndim == 2 and array.shape[0] == array.shape[1] != 2 and array.dtype.kind in "biuf":
        return _from_matrix(array)
    if array.ndim != 2 or array.shape[1] != 2:
        raise GraphcodeError(f"Edges have the shape (m, 2), not {array.shape}.")
    if array.dtype.kind == "f":
        if not ((abs(array) < 2**53) & (array == array.round())).all():
            raise GraphcodeError("The edge array holds a vertex that is not a whole number.")
        array = array.astype(np.int64)
    if array.dtype.kind not in "iu":
        return _from_pairs(array.tolist())
    numbers, names = number_ids(array.ravel())
    return Graph(len(names), numbers.reshape(-1, 2), names=names)
