import networkx as nx
import numpy as np
import pytest

from graphcode_core import Graph, compress, decompress, measure, read
from graphcode_core.coding.container import unpack
from graphs import CODERS, assert_same_under, manifest, random_graphs, round_trip, shuffled

pytestmark = pytest.mark.parametrize("coder", CODERS)


def test_every_graph_of_up_to_seven_vertices(coder):
    atlas = nx.graph_atlas_g()
    assert len(atlas) == 1253
    for seed, original in enumerate(atlas):
        graph = shuffled(original, seed)
        _, decoded = round_trip(graph, coder)
        assert decoded.to_igraph().isomorphic(graph.to_igraph())


@pytest.mark.bounds
def test_random_families(coder):
    for seed, vertices in enumerate([12, 60, 250]):
        for graph in random_graphs(vertices, seed):
            _, decoded = round_trip(graph, coder)
            assert decoded.to_igraph().isomorphic(graph.to_igraph())


@pytest.mark.bounds
def test_loops_and_isolated_vertices(coder):
    graph = Graph(9, [(0, 0), (0, 3), (3, 5), (5, 5), (7, 7)])
    packed, _ = round_trip(graph, coder)
    assert (packed.vertices, packed.edges, packed.loops) == (9, 2, 3)
    dropped = compress(graph, coder=coder, drop_loops=True)
    assert "loops" in dropped.dropped
    assert_same_under(dropped.order, Graph(9, graph.edges), decompress(dropped.data))


def test_huge_simple_shapes_stay_small(coder):
    count = 200_000
    leaves = np.arange(2, count)
    two_hubs = np.column_stack([np.repeat([0, 1], len(leaves)), np.tile(leaves, 2)])
    for edges in [(), two_hubs[: len(leaves)], two_hubs]:
        packed, _ = round_trip(Graph(count, edges), coder)
        assert packed.bytes < 4 * len(edges) + 40


def test_the_papers_graphs_and_their_measured_lengths(coder, data):
    for row in manifest(data, "paper"):
        graph = read(data / "graphs" / row["file"])
        graph = Graph(graph.vertices, graph.edges)
        packed, _ = round_trip(graph, coder)
        payload = unpack(packed.data).payload
        measured = measure(graph, coders=[coder]).graphs[0].bits[coder]
        assert abs(8 * len(payload) - measured) <= measured / 1000 + 64
        assert packed.bytes - len(payload) <= 14 + 5  # five for the two counts
