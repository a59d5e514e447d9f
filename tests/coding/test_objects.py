"""The objects of NetworkX, igraph, SciPy and pandas become graphs and come back equal."""

import struct
from datetime import date, datetime
from decimal import Decimal

import igraph
import networkx
import numpy as np
import pandas
import pytest
from scipy import sparse

from graphcode_core import Graph, GraphcodeError
from graphcode_core.graph.numbering import number_ids
from graphcode_core.graph.sources import load
from graphcode_core.protocols import Column

VALUES = [
    *[1, -(2**70), 0.5, -0.0, float("inf"), True, None, "", "é\ud800", b"\0", 1j, Decimal("1.10")],
    *[[1, [2.0]], (1, "a"), {"$tuple": 1}, {1: {2}}, frozenset("ab"), date(2020, 1, 2)],
    datetime(2020, 1, 2, 3, 4),
]
CLASSES = [networkx.Graph, networkx.DiGraph, networkx.MultiGraph, networkx.MultiDiGraph]


def shuffled(graph):
    """As a file gives it back: with its records in another order."""
    return graph.with_rows(np.random.default_rng(0).permutation(len(graph.records)))


@pytest.mark.parametrize("kind", CLASSES)
def test_networkx_graphs_come_back_equal(kind):
    random = np.random.default_rng(1)
    source = kind(name="sample", sizes=(1, 2))
    names = [(0, 1), "a", 7, 2.5, (1, ("b", 2))]
    for number, name in enumerate(names):
        source.add_node(name, **({"age": number} if number % 2 else {}))
    for number, value in enumerate(VALUES * 2):
        one, other = (names[end] for end in random.integers(4, size=2))
        key = [f"k{number}"] if source.is_multigraph() and number % 3 == 0 else []
        source.add_edge(one, other, *key, weight=number / 3 if number % 2 else number, any=value)
    back = shuffled(load(source, keep="all")).to_networkx()
    assert type(back) is kind
    assert networkx.utils.graphs_equal(back, source)
    for edge, attributes in source.edges.items():
        assert list(map(type, back.edges[edge].values())) == list(map(type, attributes.values()))


def test_a_multigraph_stays_one_without_parallel_edges_and_needs_no_keys():
    graph = load(networkx.MultiGraph([(0, 1, {"weight": 2})]), keep="all")
    assert list(graph.edge_columns) == ["weight"]
    assert list(graph.to_networkx().edges) == [(0, 1, 0)]


def test_igraph_graphs_come_back_equal():
    source = igraph.Graph([(0, 1), (0, 1), (2, 0), (2, 2)], directed=True, graph_attrs={"year": 9})
    source.vs["name"], source.vs["size"] = list("abc"), [1.5, None, 2.0]
    source.es["weight"], source.es["tags"] = [1, 2, 3, 4], [["x"], None, "y", 0]
    back = load(source, keep="all").to_igraph()
    assert (back.is_directed(), back["year"]) == (True, 9)
    assert back.to_dict_list(use_vids=False) == source.to_dict_list(use_vids=False)


@pytest.mark.parametrize("dtype", ["float64", "float32", "int8", "uint64", "complex128"])
@pytest.mark.parametrize("shape", ["symmetric", "square", "wide"])
def test_matrices_come_back_equal(dtype, shape):
    dense = np.random.default_rng(0).integers(3, size=(5, 7 if shape == "wide" else 5))
    dense = (dense + dense.T if shape == "symmetric" else dense).astype(dtype)
    dense = dense * (1 + 2j) if dtype == "complex128" else dense
    graph = load(sparse.csr_array(dense), keep="all")
    back = shuffled(graph).to_scipy()
    assert (back.dtype, graph.directed) == (dense.dtype, shape == "square")
    assert back.toarray().tolist() == dense.tolist()


def test_edge_tables_come_back_equal():
    times = pandas.to_datetime(["2020-01-01 10:00", None, "2021-06-01 00:00"])
    frame = pandas.DataFrame(
        {
            "when": times,
            "dst": ["b", "a", "b"],
            "zoned": times.tz_localize("Europe/Rome"),
            "src": ["a", "c", "a"],
            "lasted": times - times[0],
            "Weight": np.array([0.1, np.nan, -0.0], np.float32),
            "count": pandas.array([1, None, 2**62], "Int64"),
            "whole": pandas.array([1, 2, 3], "Int16"),
            "huge": np.array([1, 2, 2**64 - 1], np.uint64),
            "kind": pandas.Categorical(["x", None, "y"]),
            "grade": pandas.Categorical(["lo", "hi", "lo"], ["lo", "mid", "hi"], ordered=True),
            "note": ["", None, "n"],
            "any": [Decimal("1.0"), [1], None],
            "flag": [True, False, True],
        }
    )
    graph = load(frame, keep="all")
    assert (graph.weight_name, graph.lost) == ("Weight", ())
    pandas.testing.assert_frame_equal(graph.to_pandas(), frame, check_exact=True)


def test_the_ends_of_a_table_are_named_or_announced(caplog):
    frame = pandas.DataFrame({"time": [7, 8], "one": [1, 2], "other": [2, 3]})
    assert load(frame).vertex_names() == [1, 2, 7, 8]
    assert "time, one were taken for the ends" in caplog.text
    chosen = load(frame, {"edge-list": {"source": "one", "target": "other"}})
    assert (chosen.vertex_names(), chosen.dropped) == ([1, 2, 3], ("attributes",))


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("data", [False, True, "weight"])
def test_edge_views(kind, data):
    source = kind([((0, 1), (0, 0), {"weight": 2}), ((0, 0), (1, 0), {"weight": 3})])
    back = load(source.edges(data=data), keep="all").to_networkx()
    assert type(back) is kind
    assert networkx.utils.edges_equal(back.edges(data=data), source.edges(data=data))
    assert len(load(source.edges).edges) == 2


def test_other_shapes_of_edges():
    pairs = [(1, 2), (3, 2), (3, 4)]
    adjacency = networkx.to_pandas_adjacency(networkx.Graph(pairs))
    for source in np.array(pairs).T, set(pairs), iter(pairs), adjacency:
        assert load(source).same_as(load(pairs))
    weighted = load([("a", "b", 0.5), ("b", "c", 2.0)], keep="weights")
    assert weighted.to_pandas().values.tolist() == [["a", "b", 0.5], ["b", "c", 2.0]]


@pytest.mark.parametrize(
    "source",
    [
        [(0, 1), list(range(10**5))],
        [(0, 1), "x" * 10**5],
        networkx.Graph([(0, 1, {"x" * 10**5: object()})]),
        pandas.DataFrame({"source": [1, None], "target": [2, 3]}),
    ],
)
def test_no_message_prints_a_whole_input(source):
    with pytest.raises(GraphcodeError) as caught:
        load(source, keep="all")
    assert len(str(caught.value)) < 200


def test_values_that_cannot_be_stored_matter_only_if_they_are_to_be_kept():
    source = networkx.Graph([(0, 1, {"shape": object(), "weight": 2})])
    assert load(source, keep="weights").dropped == ("attributes",)


@pytest.mark.parametrize(
    ("keep", "records", "dropped"),
    [
        (None, [[0, 1]], ("directions", "weights", "repeated edges")),
        ("directions", [[0, 1], [1, 0]], ("weights", "repeated edges")),
        ("repeats", [[0, 1]] * 4, ("directions", "weights")),
        ("weights", [[0, 1, 5], [0, 1, 6]], ("directions", "repeated edges")),
        (["weights,directions"], [[0, 1, 5], [0, 1, 6], [1, 0, 5]], ("repeated edges",)),
        ("all", [[0, 1, 5], [0, 1, 5], [0, 1, 6], [1, 0, 5]], ()),
    ],
)
def test_each_word_alone_never_merges_different_values(keep, records, dropped):
    pairs, weights = [(0, 1), (1, 0), (0, 1), (0, 1)], {"weight": [5, 5, 6, 5]}
    graph = load(Graph(2, pairs, directed=True, repeats=True, edge_columns=weights), keep=keep)
    assert (sorted(graph.to_pandas().values.tolist()), graph.dropped) == (records, dropped)


@pytest.mark.parametrize("dtype", [np.int32, np.int64, np.uint64])
def test_many_scattered_ids_are_numbered_in_order(dtype):
    random, limits = np.random.default_rng(0), np.iinfo(dtype)
    ids = random.choice(random.integers(limits.min, limits.max, 100_000, dtype), 1 << 20)
    ranks, names = number_ids(ids)
    assert np.array_equal(names[ranks], ids)
    assert (names[1:] > names[:-1]).all()


def test_a_wrong_word_is_answered_with_the_nearest():
    with pytest.raises(GraphcodeError, match="Did you mean 'weights'"):
        load([(0, 1)], keep="names,weight")


def test_graphs_are_compared_as_multisets_of_records_to_the_bit():
    def graph(pairs, weights):
        return Graph(3, pairs, repeats=True, edge_columns={"weight": weights})

    original = graph([(0, 1), (0, 1), (1, 2)], [0.0, np.nan, 2.0])
    assert original.same_as(graph([(2, 1), (0, 1), (1, 0)], [2.0, np.nan, 0.0]))
    assert original.same_as(original.renumbered([2, 0, 1]).renumbered([1, 2, 0]))
    assert not original.same_as(graph([(0, 1), (0, 1), (1, 2)], [-0.0, np.nan, 2.0]))
    assert not original.same_as(graph([(0, 1), (0, 1), (1, 2)], [0.0, 2.0, np.nan]))
    assert not original.same_as(graph([(0, 1), (0, 1), (1, 2)], [None, np.nan, 2.0]))


@pytest.mark.parametrize(
    ("cells", "kind", "values"),
    [
        (["1", "", "NA", "-5"], "integer", [1, None, None, -5]),
        (["1", "2.50", "1e-60", "0.10000000000000001"], "float", [1.0, 2.5, 1e-60, 0.1]),
        (["9007199254740993", "0.5"], "decimal", [9007199254740993, 0.5]),
        (["1e999", "0.12345678901234567890"], "decimal", None),
        (["TRUE", "false"], "boolean", [True, False]),
        (["007", "7", "NA"], "text", ["007", "7", "NA"]),
        (["+441234", "1_0"], "text", ["+441234", "1_0"]),
    ],
)
def test_cells_get_a_kind_that_loses_no_value(cells, kind, values):
    column = Column.from_texts(cells)
    assert (column.kind, column.tolist()) == (kind, values or list(map(Decimal, cells)))


def test_mixed_values_come_back_from_their_texts():
    [payload] = struct.unpack(">d", bytes.fromhex("fff8000000000123"))
    values = [*VALUES, np.arange(4, dtype=np.float32).reshape(2, 2), payload]
    texts = Column.from_values(values, absent=object()).texts()
    back = Column.from_texts(texts, "mixed").tolist()
    assert [(type(one), one) for one in back[:-2]] == [(type(one), one) for one in VALUES]
    assert (back[-2].dtype, back[-2].tolist()) == (np.float32, [[0, 1], [2, 3]])
    assert struct.pack(">d", back[-1]).hex() == "fff8000000000123"
