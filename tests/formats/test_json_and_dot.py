"""JSON, DOT, LGL and WebGraph text, against the programs that write them."""

import json
import random
from contextlib import suppress

import igraph
import networkx
import numpy as np
import pytest

from formats.named import edge_set, named_edges
from formats.test_fuzz import ROUNDS, mutated
from formats.test_tables import EDGES, SAVERS
from graphcode_core import Graph, GraphcodeError, read, write
from graphcode_core.graph.sources import load as load_graph
from graphcode_core.limits import LIMITS

CLASSES = [networkx.Graph, networkx.DiGraph, networkx.MultiGraph, networkx.MultiDiGraph]


def sample(kind):
    graph = kind(title="Ω")
    graph.add_nodes_from([("alone", {"tags": [1, "x"]}), ("a", {"size": 2, "none": None})])
    graph.add_edges_from([("b", "a", {"weight": 0.5}), ("b", "a", {"on": True}), ("a", "a")])
    return graph


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize(("key", "indent"), [("edges", None), ("links", 2)])
def test_node_link_data_comes_back_both_ways(load, tmp_path, kind, key, indent):
    text = json.dumps(networkx.node_link_data(sample(kind), edges=key), indent=indent)
    graph = load(text, "unnamed", keep="all")
    assert type(graph.to_networkx()) is kind
    assert networkx.utils.graphs_equal(graph.to_networkx(), sample(kind))
    write(graph, tmp_path / "a.json")
    back = networkx.node_link_graph(json.loads((tmp_path / "a.json").read_text()), edges="edges")
    assert type(back) is kind
    assert networkx.utils.graphs_equal(back, sample(kind))


def test_node_link_keeps_keys_and_tuples_for_networkx(tmp_path):
    graph = networkx.MultiGraph([((0, 1), "x", "road", {}), ((0, 1), "x", "rail", {})])
    write(load_graph(graph, keep="all"), tmp_path / "a.json")
    back = networkx.node_link_graph(json.loads((tmp_path / "a.json").read_text()), edges="edges")
    assert networkx.utils.graphs_equal(back, graph)
    assert networkx.utils.graphs_equal(read(tmp_path / "a.json", keep="all").to_networkx(), graph)


@pytest.mark.parametrize("extension", ["json", "parquet"])
def test_digits_that_are_text_stay_text(tmp_path, extension):
    write(Graph(2, [(0, 1)], names=["1", "2"]), tmp_path / f"a.{extension}")
    assert read(tmp_path / f"a.{extension}").vertex_names() == ["1", "2"]


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": [{"name": name} for name in "abcd"], "links": [{"source": 0, "target": 1}]},
        {"nodes": [{"id": name} for name in "abcd"], "edges": [{"from": "a", "to": "b"}]},
        {
            "graph": {
                "nodes": {name: {} for name in "abcd"},
                "edges": [{"source": "a", "target": "b"}],
            }
        },
        networkx.cytoscape_data(networkx.Graph({"a": ["b"], "c": [], "d": []})),
        [*({"data": {"id": name}} for name in "abcd"), {"data": {"source": "a", "target": "b"}}],
        {
            "elements": {
                "nodes": [
                    {"data": {"id": str(ord(one)), "SUID": 1, "name": one}} for one in "abcd"
                ],
                "edges": [{"data": {"source": "97", "target": "98"}}],
            }
        },
    ],
    ids=["d3", "vis", "jgf", "networkx", "cytoscape.js", "cytoscape"],
)
@pytest.mark.parametrize("indent", [None, 0, 2])
def test_the_kinds_of_json_are_told_apart(load, document, indent):
    graph = load(json.dumps(document, indent=indent), "a.json" if indent else "a.edges")
    assert (graph.vertex_names(), named_edges(graph)) == (list("abcd"), edge_set(["ab"]))


def test_cytoscape_json_gives_data_and_positions(load):
    nodes = [
        {"data": {"id": "a", "kind": 1}, "position": {"x": 1.5, "y": 2}},
        {"data": {"id": "b"}},
    ]
    edges = [{"data": {"source": "b", "target": "a", "weight": 2}}]
    text = json.dumps({"data": {"name": "net"}, "elements": {"nodes": nodes, "edges": edges}})
    graph = load(text, keep="all").to_networkx()
    assert (graph.name, graph.nodes["a"]) == ("net", {"kind": 1, "x": 1.5, "y": 2})
    assert list(graph.edges(data="weight")) == [("b", "a", 2)]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{"nodes": [{"id": 1}],\n"links": [{"source"', "Line 2 is not valid JSON"),
        ("a.json", '{"nodes": [{"id": 1}, {"id": "1"}], "links": []}', "Two nodes"),
        ("a.json", '{"links": [{"source": 1}]}', "Edge 1 has no target"),
        ("a.json", '{"a": ["b", "c"], "b": ["c"]}', "neither a list of edges"),
        ("a.json", json.dumps(networkx.adjacency_data(networkx.path_graph(2))), "no list"),
        ("a.jsonl", '{"from": 1, "to": 2}\n{"from": 1, "to"\n', "Line 2"),
        ("a.dot", "graph {\n a -- b\n", "Line 3 has the end of the file"),
        ("a.dot", "graph {\n a -> b }", "Line 2 has '->' where '--'"),
        ("a.dot", "graph " + "{" * 500, "nested"),
        ("a.lgl", "a 1\n# b\n", "Line 1"),
        ("a.graph-txt", "3\n1\n2\n", "declares 3 vertices"),
        ("a.graph-txt", "2\n1\n2\n", "names vertex 2"),
        ("a.parquet", "1 2\n", "no parquet file"),
        ("a.xlsx", "1 2\n", "no .xlsx workbook"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_files_are_refused_with_the_cause(load, name, text, message):
    with pytest.raises(GraphcodeError, match=message):
        load(text, name)


DOT = r"""/* a remark */ strict digraph "My net" {
  rankdir=LR; node [shape=box]
  a -> {b; -1} -> "c \"d" + "\"" [weight=2.5]  // another
  subgraph cluster_x { node [shape=oval]; edge [color=red]; e:n:w -> a; a [label=<<b>A</b>>] }
# a third
  a -> b [weight=1]; f, g
}"""


def test_dot_is_read_as_graphviz_defines_it(load):
    graph = load(DOT, "unnamed", keep="all").to_networkx()
    assert graph.graph == {"name": "My net", "rankdir": "LR"}
    assert set(graph) == {"a", "b", "-1", 'c "d"', "e", "f", "g"}
    assert graph.nodes["a"] == {"shape": "box", "label": "<b>A</b>", "subgraph": "cluster_x"}
    assert (graph.nodes["e"]["shape"], graph.nodes["f"]["shape"]) == ("oval", "box")
    assert {(one, other): data for one, other, data in graph.edges(data=True)} == {
        ("a", "b"): {"weight": 1},
        ("a", "-1"): {"weight": 2.5},
        ("b", 'c "d"'): {"weight": 2.5},
        ("-1", 'c "d"'): {"weight": 2.5},
        ("e", "a"): {"color": "red", "tailport": "n:w"},
    }
    assert "nesting" in load(DOT).dropped


@pytest.mark.parametrize("extension", ["dot", "lgl"])
def test_what_igraph_writes_is_read_by_content_alone(tmp_path, load, extension):
    theirs = igraph.Graph.Famous("Zachary") + 1
    theirs.vs["name"] = [f"v{vertex}" for vertex in range(35)]
    theirs.es["weight"] = [edge / 8 for edge in range(78)]
    theirs.write(str(tmp_path / f"a.{extension}"))
    graph = load((tmp_path / f"a.{extension}").read_bytes(), "unnamed", keep="weights")
    numbers = np.array([int(str(name).lstrip("v")) for name in graph.vertex_names()])
    weights = graph.edge_columns["weight"].tolist()
    assert graph.vertices == 35
    assert dict(zip(map(frozenset, numbers[graph.records].tolist()), weights, strict=True)) == {
        frozenset(edge.tuple): edge["weight"] for edge in theirs.es
    }


@pytest.mark.parametrize("name", ["a.graph-txt", "unnamed"])
def test_webgraph_text_has_a_line_for_each_vertex(load, name):
    graph = load("5\n1 2 4 \n\n0 \n0 3 \n\n", name, keep="directions")
    assert graph.vertices == 5
    assert graph.records.tolist() == [[0, 1], [0, 2], [0, 4], [2, 0], [3, 0], [3, 3]]


TYPED = {
    "a.dot": DOT,
    "a.lgl": "# a\nb 1\nc 2.5\n# b\nc\n",
    "a.graph-txt": "3\n1 2\n\n0\n",
    "nodes.json": json.dumps(networkx.node_link_data(sample(networkx.MultiGraph), edges="links")),
    "a.cyjs": json.dumps(networkx.cytoscape_data(sample(networkx.Graph))),
    "log.txt": "20 a b 1\n20 a c 2\n40 b c 1.5\n",
    "python.txt": "(0, 0) (0, 1) {'weight': 1}\n(0, 1) (1, 1) {}\n",
    "out.two": "% bip weighted\n% 3 2 2\n1 1 5\n1 2 5\n2 2 1\n",
}


@pytest.mark.parametrize("name", [*TYPED, *(f"a.{extension}" for extension in SAVERS)])
def test_damage_raises_only_clear_errors(load, notices, tmp_path, monkeypatch, name):
    monkeypatch.setitem(LIMITS, "vertices", 100_000)
    if name not in TYPED:
        SAVERS[name.removeprefix("a.")](EDGES, tmp_path / name)
    data = TYPED[name].encode() if name in TYPED else (tmp_path / name).read_bytes()
    assert load(data, name, keep="all")
    generator = random.Random(name)
    for attempt in range(ROUNDS):
        notices.clear()
        with suppress(GraphcodeError):
            load(mutated(data, generator), name if attempt % 4 else "unnamed", keep="all")
