"""Graphs and checks that several test modules share."""

import csv

import networkx as nx
import numpy as np

from graphcode_core import Graph, compress, decompress
from graphcode_core.graph.sources import load

MODELS = ["iid", "triangle", "common-neighbours", "four-motif"]
PAPER_CODERS = MODELS + [f"degree+{model}" for model in MODELS]
CODERS = [*PAPER_CODERS, "mix", "mix+triangle"]


def shuffled(graph, seed):
    graph = load(graph)
    numbers = np.random.default_rng(seed).permutation(graph.vertices)
    return Graph(graph.vertices, numbers[graph.pairs()])


def random_graphs(vertices, seed):
    side = int(vertices**0.5)
    made = [
        nx.gnp_random_graph(vertices, 3 / vertices, seed),
        nx.gnp_random_graph(vertices, 0.6, seed),
        nx.barabasi_albert_graph(vertices, 2, seed),
        nx.powerlaw_cluster_graph(vertices, 4, 0.8, seed),
        nx.watts_strogatz_graph(vertices, 6, 0.1, seed),
        nx.random_labeled_tree(vertices, seed=seed),
        nx.bipartite.random_graph(4, vertices - 4, 0.7, seed),
        nx.random_geometric_graph(vertices, 0.25, seed=seed),
        nx.grid_2d_graph(side, side),
    ]
    return [shuffled(graph, seed) for graph in made]


def assert_same_under(order, graph, decoded):
    assert sorted(order) == list(range(graph.vertices)) and decoded.vertices == graph.vertices
    restored = sorted(map(sorted, order[decoded.pairs()].tolist()))
    assert restored == sorted(graph.pairs().tolist())


def round_trip(graph, coder, **options):
    packed = compress(graph, coder=coder, **options)
    decoded = decompress(packed.data, model=options.get("model"))
    assert_same_under(packed.order, graph, decoded)
    return packed, decoded


def named(graph):
    """The vertices and edges by name, in a form that ignores all order."""
    names = graph.vertex_names()
    edges = {frozenset((names[one], names[other])) for one, other in graph.pairs().tolist()}
    return sorted(map(repr, names)), edges


def manifest(data, *sets):
    with (data / "graphs" / "MANIFEST.tsv").open() as stream:
        return [row for row in csv.DictReader(stream, delimiter="\t") if row["set"] in sets]
