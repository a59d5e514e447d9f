"""A graph as an object of NetworkX, igraph, SciPy or pandas."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from graphcode_core.graph import Graph


def to_scipy(graph: "Graph") -> Any:
    from scipy.sparse import csr_array

    entries = np.concatenate([graph.edges[:, ::-1], graph.pairs()])
    ones = np.ones(len(entries), np.int32)
    return csr_array((ones, tuple(entries.T)), shape=(graph.vertices, graph.vertices))


def to_networkx(graph: "Graph") -> Any:
    import networkx

    names = graph.vertex_names()
    result = networkx.empty_graph(0)
    result.add_nodes_from(names)
    result.add_edges_from((names[one], names[other]) for one, other in graph.pairs().tolist())
    return result


def to_igraph(graph: "Graph") -> Any:
    import igraph

    result = igraph.Graph(n=graph.vertices, edges=graph.pairs().tolist())
    if graph.names is not None:
        result.vs["name"] = graph.vertex_names()
    return result
