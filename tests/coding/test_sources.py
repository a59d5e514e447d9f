import igraph
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from graphcode_core import Graph, GraphcodeError, compress, decompress
from graphcode_core.graph.sorting import sorted_keys
from graphs import named

PAW = [(0, 1), (0, 2), (1, 2), (2, 3)]


@pytest.mark.parametrize(
    "source",
    [
        PAW,
        np.array(PAW),
        np.array(PAW, float),
        np.array(PAW, np.uint8)[::-1, ::-1],
        nx.Graph(PAW),
        igraph.Graph(PAW),
        nx.to_scipy_sparse_array(nx.Graph(PAW)),
        sparse.csc_matrix(nx.to_numpy_array(nx.Graph(PAW))),
        nx.to_numpy_array(nx.Graph(PAW)),
    ],
)
def test_every_kind_of_graph_object(source):
    packed = compress(source, labels=True)
    assert packed.dropped == ()
    assert decompress(packed.data).edges.tolist() == [list(edge) for edge in PAW]


def test_ids_in_an_edge_array_are_names():
    decoded = decompress(compress(np.array([[400_000_000, 7], [7, 9]]), labels=True).data)
    assert decoded.vertex_names() == [7, 9, 400_000_000]


def test_exports_keep_names_loops_and_isolated_vertices():
    graph = Graph(4, [(0, 1), (1, 1)], names=["a", "b", "c", "d"])
    for exported in graph.to_networkx(), graph.to_igraph():
        assert named(decompress(compress(exported, labels=True).data)) == named(graph)
    assert graph.to_scipy().toarray()[:2, :2].tolist() == [[0, 1], [1, 1]]


@pytest.mark.parametrize(
    ("source", "dropped"),
    [
        (nx.DiGraph([(0, 1), (1, 0)]), ("directions",)),
        (nx.MultiGraph([(0, 1), (0, 1)]), ("repeated edges",)),
        (nx.karate_club_graph(), ("weights", "attributes")),
        (sparse.coo_array(([2.0, 0.0], ([0, 1], [1, 2])), (3, 3)), ("directions", "weights")),
        (igraph.Graph(PAW, edge_attrs={"colour": "rgbk"}), ("attributes",)),
    ],
)
def test_what_is_not_kept_is_said_in_one_line(source, dropped, caplog):
    assert compress(source, labels=True).dropped == dropped
    [line] = [message for message in caplog.messages if message.startswith("Not kept: ")]
    assert all(what in line for what in dropped) and "--keep " in line


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (42, "not a graph"),
        (np.zeros((5, 3), int), "shape"),
        (np.array([[0.5, 1]]), "whole number"),
        ([(0, 1), (1, 2, 3)], "pair"),
        (sparse.eye_array(2, 3), "square"),
        ("networkx:karate", "karate_club"),
    ],
)
def test_what_is_no_graph_is_explained(source, message):
    with pytest.raises(GraphcodeError, match=message):
        compress(source)


@pytest.mark.parametrize("copies", [1, 3])
def test_a_graph_keeps_each_pair_once_however_many_there_are(copies):
    everything = np.transpose(np.triu_indices(400))
    chosen = np.random.default_rng(0).permutation(everything)[:70_000]
    graph = Graph(400, np.concatenate([chosen[:, ::-1], *[chosen] * (copies - 1)]))
    assert graph.edges.tolist() == sorted([one, two] for one, two in chosen.tolist() if one != two)
    assert graph.loops.tolist() == sorted(one for one, two in chosen.tolist() if one == two)
    assert ("repeated edges" in graph.dropped) == (copies > 1)


@pytest.mark.bounds
@pytest.mark.parametrize("bits", [1, 11, 40, 63])
def test_many_keys_sort_as_numpy_sorts_them(bits):
    keys = np.random.default_rng(bits).integers(2**bits, size=300_000) & ~(0xFFF << 20)
    assert np.array_equal(sorted_keys(keys.copy()), np.sort(keys))
