import lzma
import math

import networkx as nx
import numpy as np
import pytest

from graphcode_core import Graph, GraphcodeError, compress, decompress, read
from graphs import manifest, named, random_graphs

EDGES = [(0, 1), (1, 2), (2, 0), (3, 3), (2, 4)]


def label_bits(graph, coder):
    labelled, plain = (compress(graph, coder=coder, labels=labels) for labels in (True, False))
    assert labelled.bytes - plain.bytes - labelled.parts["names"] <= 3  # its number and length
    return 8 * labelled.parts["names"]


def log2_factorial(count):
    return math.lgamma(count + 1) / math.log(2)


@pytest.mark.bounds
@pytest.mark.parametrize("coder", ["iid", "mix"])
@pytest.mark.parametrize(
    "names",
    [
        None,
        [1, 2, 3, 4, 5, 6],
        [400_000_007, -3, 12, 9, 0, 400_000_000],
        [2**63 - 1, -(2**63), 1, 2, 3, 4],
        [2**70, 0, 1, 2, 3, 4],
        ["b", "a#1", "", "é\n\ud800", "007", "7"],
        [1, "1", (0, ("x", 2)), 2.5, (), "v"],
    ],
)
def test_names_come_back_exactly(names, coder):
    graph = Graph(6, EDGES, names=names)
    packed = compress(graph, coder=coder, labels=True, verify=True)
    decoded = decompress(packed.data)
    assert named(decoded) == named(graph)
    assert decoded.vertex_names() == [graph.vertex_names()[vertex] for vertex in packed.order]


def test_a_name_that_cannot_be_stored_is_refused():
    with pytest.raises(GraphcodeError, match="frozenset"):
        compress(nx.Graph([(frozenset([1]), 2)]), labels=True)


@pytest.mark.bounds
@pytest.mark.parametrize("coder", ["degree+triangle", "mix"])
def test_random_labels_cost_no_more_than_a_permutation(coder):
    for graph in random_graphs(300, 3):
        decoded = decompress(compress(graph, coder=coder, labels=True).data)
        assert np.array_equal(decoded.edges, graph.edges)
        assert label_bits(graph, coder) <= 1.01 * log2_factorial(graph.vertices)


@pytest.mark.parametrize("coder", ["iid", "mix"])
def test_labels_that_the_tree_or_their_order_tell_are_nearly_free(coder):
    star = Graph(2000, [(777, leaf) for leaf in range(2000) if leaf != 777])
    assert label_bits(star, coder) < 40
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(50, 50))
    assert label_bits(grid, coder) < log2_factorial(2500) / 4


def test_labelled_files_beat_xz(data):
    for row in manifest(data, "paper", "szip"):
        graph = read(data / "graphs" / row["file"])
        packed = compress(graph, labels=True)
        assert named(decompress(packed.data)) == named(graph)
        names = np.array(graph.vertex_names())
        text = "".join(f"{one} {other}\n" for one, other in names[graph.edges].tolist())
        assert packed.bytes < len(lzma.compress(text.encode(), preset=9))
