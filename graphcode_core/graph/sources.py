"""Whatever a user may pass for a graph, turned into `Graph` values."""

import os
import sys
from collections.abc import Iterator, Set
from pathlib import Path
from typing import Any

import numpy as np

from graphcode_core import registry
from graphcode_core.errors import GraphcodeError, suggest
from graphcode_core.files.graphs import read
from graphcode_core.files.packing import unpacked_name
from graphcode_core.graph import Graph
from graphcode_core.graph.arrays import array_graph, from_edges, from_frame, is_edge
from graphcode_core.graph.libraries import from_igraph, from_networkx, from_networkx_edges
from graphcode_core.graph.words import FILE_COLUMN, Keep, keep_words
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
    """One graph, or a list for a collection, with its names and what `keep` asks for.

    Where attributes are kept, each of several files leaves its name in the graph column "file".
    """
    words = keep_words(keep) | {"names"}
    if isinstance(source, str) and source.startswith("networkx:"):
        return from_networkx(_sample(source.removeprefix("networkx:")), words)
    if is_path(source):
        return read(source, format=format, encoding=encoding, keep=words)
    if _is_edge_view(source):
        return from_networkx_edges(source, words)
    if isinstance(source, Iterator | Set):
        source = list(source)
    if not isinstance(source, list | tuple) or not source or is_edge(source[0]):
        return _convert(source, words, format)
    graphs = []
    for item in source:
        loaded = load(item, format, encoding, words)
        if isinstance(loaded, Graph) and is_path(item) and "attributes" in words and source[1:]:
            loaded = loaded.replace(
                graph_columns={
                    FILE_COLUMN: [Path(unpacked_name(item)).stem],
                    **loaded.graph_columns,
                }
            )
        graphs += as_list(loaded)
    return graphs


def as_list(loaded: Graph | list[Graph]) -> list[Graph]:
    return [loaded] if isinstance(loaded, Graph) else loaded


def _is_a(value: Any, module: str, name: str) -> bool:
    # A library that is not imported yet cannot have made the value.
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _is_edge_view(value: Any) -> bool:
    return type(value).__module__.startswith("networkx.") and "Edge" in type(value).__name__


def _convert(source: Any, words: frozenset[str], format: PluginChoice | None) -> Graph:
    if isinstance(source, Graph):
        return source.keeping(words)
    if _is_a(source, "networkx", "Graph"):
        return from_networkx(source, words)
    if _is_a(source, "igraph", "Graph"):
        return from_igraph(source, words)
    if _is_a(source, "pandas", "DataFrame"):
        options = None if format is None else registry.resolve("format", format)
        given = (getattr(options, name, None) for name in ("source", "target", "two_mode"))
        return from_frame(source, words, *given)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source):
        if source.shape[0] != source.shape[-1] and "attributes" not in words:
            raise GraphcodeError(
                f"An adjacency matrix must be square, not of shape {source.shape}. "
                "With --keep attributes, its rows and columns are the two modes of a graph."
            )
        return array_graph(source, words)
    if isinstance(source, list | tuple):
        return from_edges(source, words)
    if isinstance(source, np.ndarray):
        return array_graph(source, words, directed="directions" in words)
    raise GraphcodeError(
        f"A {type(source).__name__} is not a graph. Give a path, a NetworkX or igraph graph, "
        "a SciPy sparse matrix, a data frame or an array of edges, or a list of these."
    )


def _sample(name: str) -> Any:
    import networkx

    if name not in _SAMPLES:
        raise GraphcodeError(f"There is no sample graph '{name[:40]}'. {suggest(name, _SAMPLES)}")
    return getattr(networkx, f"{name}_graph")()
