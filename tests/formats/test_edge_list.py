import re
from decimal import Decimal

import networkx
import numpy as np
import pandas
import pytest

from formats.named import edge_set, named_edges
from graphcode_core import GraphcodeError
from graphcode_core.files.text import decode_text
from graphcode_formats._integers import integer_pairs
from graphcode_formats._rows import rows
from graphcode_formats.edge_list import cells

NUMBERED = [(1, 2), (2, 3), (3, 1), (3, 4)]
NAMED = [("Ann", "Bob"), ("Bob", "Cy"), ("Cy", "Ann"), ("Cy", "Di")]

# What stands before the edges, and the form of each: {0} and {1} are its ends, {2} its index.
DIALECTS = [
    ("", "{0} {1}\n"),
    ("", "  {0}   {1}  \r\n"),
    ("", "{0}\t{1}\t\n\n"),
    ("", "{0}\t\t{1}\n"),
    ("", "{0}, {1}\r"),
    ("", ",{0},{1},,\n"),
    ("", "{0}|{1}\n"),
    ("", '"{0}","{1}"\n'),
    ("", '"{0}" "{1}" # a remark\n'),
    ("", "{0} {1} # a remark\n# another\n"),
    ("", "{0} {1} {{'weight': {2}, 'kind': 'a b'}}\n"),
    ("", "{0} {1} 0.5 1700000000\n"),
    ("", "{0};{1};0,5\n"),
    ("# Nodes: 4 Edges: 4\n# FromNodeId\tToNodeId\n", "{0}\t{1}\n"),
    ("% sym unweighted\n% 4 4 4\n", "{0} {1}\n"),
    ("\ufeffSource,Target,Type\n", "{0},{1},Undirected\n"),
    ("sep=;\nfrom;to\n", "{0};{1}\n"),
    ("My network,,\nExported,2024,\n,,\nnode_1,node_2,weight\n", "{0},{1},3\n"),
    ("Friends at school\n\nsource target\n", "{0} {1}\n"),
    ("Friends at the school\n", "{0} {1}\n"),
    ("Friends, enemies\nof mine\nsrc\tdst\n", "{0}\t{1}\n"),
    (",source,target,weight\n", "{2},{0},{1},1\n"),
    (",0,1\n", "{2},{0},{1}\n"),
    ("id,weight,Target,Source\n", "e{2},5,{1},{0}\n"),
    ('"from" "to"\n', '"{2}" "{0}" "{1}"\n'),
    ("hero1,hero2\n", "{0},{1}\n"),
    ("Person,Friend\n", "{0},{1}\n"),
    ("protein1 protein2 combined_score\n", "{0} {1} 900\n"),
    ("Kunde;Ware;Menge\n", "{0};{1};2\n"),
    ("u v\n", "{0} {1}\n"),
    ("source,target,note\n", '{0},{1},"two\nlines, and ""quotes"""\n'),
    ("4 4\n", "{0} {1} 0.5\n"),
    ("4\n4\n", "{0} {1}\n"),
]


@pytest.mark.parametrize("edges", [NUMBERED, NAMED], ids=["numbered", "named"])
@pytest.mark.parametrize(("before", "form"), DIALECTS)
def test_every_dialect_gives_the_same_edges(load, notices, edges, before, form):
    graph = load(before + "".join(form.format(*edge, row) for row, edge in enumerate(edges)))
    assert (named_edges(graph), graph.vertices) == (edge_set(edges), 4)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("007 7\n7 8\n", [("007", "7"), ("7", "8")]),
        ("-1 5\n5 400000000\n", [(-1, 5), (5, 400000000)]),
        ("1 9223372036854775807\n", [(1, 2**63 - 1)]),
        ("1 9223372036854775808\n", [("1", str(2**63))]),
        ("C# F#\nF# a#b\n", [("C#", "F#"), ("F#", "a#b")]),
        ("#ai #ml\n# remark\n#ml data\n", [("#ai", "#ml"), ("#ml", "data")]),
        ("source,target\n#ai,Ann\nRoom # 2,Ann\n", [("#ai", "Ann"), ("Room # 2", "Ann")]),
        ("New York\tSan Jose\nSan Jose\tNA\n", [("New York", "San Jose"), ("San Jose", "NA")]),
        ("sp|P1|A sp|P2|B\nsp|P2|B sp|P3|C\n", [("sp|P1|A", "sp|P2|B"), ("sp|P2|B", "sp|P3|C")]),
        ("a|b\nb|c\n", ["ab", "bc"]),
        ("node1 node2\nnode3 node4\n", [("node1", "node2"), ("node3", "node4")]),
        ("source a\na target\n", [("source", "a"), ("a", "target")]),
        ("x y\na b 0.5\nb c 0.5\n", ["xy", "ab", "bc"]),
        ("1 2 0,5\n2 3 1,5\n", [(1, 2), (2, 3)]),
        ("1\t2\n2 3\n", [(1, 2), (2, 3)]),
        ("0 1 1\n0 2 1\n1 2 1\n", [(0, 1), (0, 2), (1, 2)]),
        ("from,to\n1,2\nfrom,to\n2,3\n", [(1, 2), (2, 3)]),
        ("% sym\n1 2\n2 3 5\n", [(1, 2), (2, 3)]),
        ("1 2\n1 3 0.5\n2 3 0.5\n", [(1, 2), (1, 3), (2, 3)]),
        ("5 1\n", [(5, 1)]),
    ],
)
def test_names_are_kept_as_written(load, text, edges):
    assert named_edges(load(text)) == edge_set(edges)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("# nothing\n", "no edges"),
        ("1 2\n2 3\n3\n", "Line 3.*two vertices"),
        ("1,2\n2,\n3,4\n", "Line 2.*two vertices"),
        ("1 2 3\n2 3\n3 4 5 6\n4 5\n", "adjacency-list"),
        ("a b\nNew York b\nb c\n", "Line 2.*Quote"),
        ("source,target\na,b\nDoe, J,b\n", "Line 3.*Quote"),
        ('a,b\nb,"c\n', "Line 2.*quote"),
        ("root 1\n1 2\n2 3\n", "header=false"),
        ("Wer Wen\n" + "".join(f"n{end} n0\n" for end in range(30)), "header=false"),
        ("# Nodes: 4 Edges: 9\n1 2\n2 3\n", "declares 9 edges but has 2"),
        ("% sym unweighted\n% 9 4 4\n1 2\n2 3\n", "declares 9 edges but has 2"),
        ("4 9\n1 2 0.5\n2 3 0.5\n", "declares 9 edges but has 2"),
        ("4 6\n1 2\n2 3\n3 4\n", "6 edges, but 3"),
        ("4000000000 1\n1 2 0.5\n", "limit"),
        ("(1, 2)\n(2, 3)\n", "tuples"),
        ("from,to,weight\n,a,1\n,b,2\n", "No row has both ends"),
        (",2\n2,3\n3,4\n", "Line 1"),
        ("<!DOCTYPE html>\n<p>Not found</p>\n", "HTML"),
    ],
)
def test_doubtful_files_are_refused_by_name(load, text, message):
    with pytest.raises(GraphcodeError, match=rf"graph\.txt.*{message}"):
        load(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Ann Bob\nBOB. Ann\n", "'BOB.' and 'Bob' are two vertices"),
        ("A title\nsource,target\n1,2\n", "Line 1.*title"),
        ("wer wen\n1 2\n", "Line 1.*header=false"),
        ("3 2\n1 2\n2 3\n", "Line 1.*numbers of vertices and edges"),
        ("1 2\n2 3\n3 4\n4 5\nTotal 4\n", "Total"),
        ("a b\n#b c\nb d\n", "comments=false"),
        ("1 2.0\n2 3\n", "'2' and '2.0'"),
        ("0.5,1.25\n2.5,0.75\n", "measurements"),
        ("source,target\na,b\nc,\n", "Line 3, 'c', has one end"),
        ("1 2\n#2 3\n3 4\n", "comments=false"),
        ("from,to\n1,2\n#N/A,3\n3,4\n4,5\n", "#N/A"),
        ("é a\ne\u0301 a\n", "two vertices"),
        ("# Nodes: 9 Edges: 1\n1 2\n", "declares 9 vertices"),
    ],
)
def test_guesses_draw_a_notice(load, notices, text, message):
    load(text)
    assert re.search(message, "\n".join(notices))


@pytest.mark.parametrize(
    ("text", "dropped"),
    [
        ("1 2\n2 3\n", set()),
        ("1 2\n2 1\n2 3\n3 2\n3 3\n", set()),
        ("# Directed graph\n1 2\n2 1\n", set()),
        ("# Directed graph\n1 2\n2 3\n", {"directions"}),
        ("1 2\n2 1\n2 3\n", {"directions"}),
        ("% sym\n1 2\n2 1\n2 3\n", {"repeated edges"}),
        ("1 2\n1 2\n", {"repeated edges"}),
        ("1 2 {}\n", set()),
        ("1 2 0.5 2020\n", {"weights", "attributes"}),
        ("Source,Target,Type\n1,2,Directed\n", {"directions", "attributes"}),
    ],
)
def test_what_is_not_kept_is_listed(load, text, dropped):
    assert set(load(text).dropped) == dropped


@pytest.mark.parametrize(
    ("options", "text", "edges"),
    [
        ({"header": False}, "3 2\n1 2\n2 3\n", [(3, 2), (1, 2)]),
        ({"header": True}, "a b\nb c\n", ["bc"]),
        ({"source": 1, "target": 3}, "a likes b\nb likes c\n", ["ab", "bc"]),
        ({"source": "wer", "target": "wen"}, "wann,wer,wen\nx,a,b\n", ["ab"]),
        ({"separator": ":"}, "a b:c\n", [("a b", "c")]),
        ({"comments": False}, "a b\n#b a\n", ["ab", ("#b", "a")]),
    ],
)
def test_options_settle_doubt(load, options, text, edges):
    assert named_edges(load(text, format={"edge-list": options})) == edge_set(edges)


def test_a_short_row_under_a_header_is_no_count_line(load):
    graph = load("source,target,weight\n10,20,\n20,30,2\n30,10,1\n", "graph.csv")
    assert named_edges(graph) == edge_set([(10, 20), (20, 30), (30, 10)])


def test_a_count_line_gives_isolated_vertices(load):
    assert load("5 2\n1 2\n2 3\n").vertex_names() == [1, 2, 3, 4, 5]


def test_the_sides_of_a_konect_graph_stay_apart(load):
    graph = load("% bip unweighted\n1 1\n2 1\n2 2\n", "out.sample")
    assert named_edges(graph) == edge_set([(1, 3), (2, 3), (2, 4)])


@pytest.mark.parametrize("highest", [30, 5000, 4 * 10**8, 2**63 - 1])
def test_vertices_are_ordered_by_id_whatever_the_order_of_lines(load, highest):
    random = np.random.default_rng(0)
    ids = [*random.integers(highest, size=3000), *range(highest - 20, highest)]
    pairs = random.choice(ids, (40_000, 2)).tolist()
    graph = load("".join(f"{one}\t{other}\n" for one, other in pairs))
    assert graph.vertex_names() == sorted({end for pair in pairs for end in pair})
    assert named_edges(graph) == edge_set(pairs)


def test_a_fault_far_down_is_found_by_line(load):
    with pytest.raises(GraphcodeError, match="Line 50001,"):
        load("10 20\n" * 50_000 + "7\n8 9 10\n" + "10 20\n" * 10)


def test_the_integer_shortcut_agrees_with_int_or_declines():
    random, accepted = np.random.default_rng(1), 0
    alphabet = np.array(list("0123456789" * 9 + "-/:é"))
    for _ in range(1000):
        digits = random.integers(1, random.integers(2, 22), size=6)
        fields = ["".join(random.choice(alphabet, size)) for size in digits]
        found = integer_pairs("{} {}\n{} {}\n{} {}".format(*fields), 0, " ", 2)
        plain = all(f.isdigit() and str(int(f)) == f and int(f) < 2**63 for f in fields)
        assert (found.ravel().tolist() == list(map(int, fields))) if plain else found is None
        accepted += plain
    assert accepted > 20


@pytest.mark.parametrize("separator", [" ", "\t", ","])
def test_the_integer_shortcut_agrees_with_the_rows_or_declines(separator):
    random, accepted = np.random.default_rng(2), 0
    odd = ["", " ", "\t", ",", "\n", "\r", "\r\n", "#", "% ", '"', "0", "x", separator]
    for _ in range(3000):
        pieces = [*f"1{separator}20{separator}x\n3{separator}4{separator}5\n"]
        for _ in range(2):
            pieces.insert(random.integers(len(pieces) + 1), random.choice(odd))
        text = decode_text("".join(pieces).encode())
        if (found := integer_pairs(text, 0, separator, 3)) is not None:
            assert found.astype(str).tolist() == [row.fields[:2] for row in rows(text, separator)]
            accepted += 1
    assert accepted > 100


@pytest.mark.bounds
@pytest.mark.parametrize(("lowest", "step"), [(0, 1), (1, 1), (5, 3), (0, 10**5), (7, 2**50)])
def test_a_large_file_gives_the_edges_of_its_lines(load, lowest, step):
    random = np.random.default_rng(3)
    ids = lowest + step * np.arange(4000)
    if step > 3:  # a cluster of ids that share their high bits
        ids[:500] = lowest + np.arange(500)
    pairs = np.sort(random.choice(ids, (140_000, 2)), axis=0)  # so that ids widen on the way
    pairs[:, 1] = random.choice(pairs[:, 1], len(pairs)) if step < 2**50 else pairs[:, 1] + 1
    lines = [f"{one} {other}" for one, other in pairs.tolist()]
    graph = load("\n".join([*lines[:70_000], "# a remark", "", *lines[70_000:]]))
    assert graph.vertex_names() == sorted(set(pairs.ravel().tolist()))
    assert named_edges(graph) == edge_set(pairs.tolist())


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("top", [[], ["# remark", "", "source,target"]])
def test_a_long_file_gives_its_edges_however_it_is_saved(load, encoding, line_end, top):
    pairs = [(vertex, 7 * vertex % 9001) for vertex in range(9001)]
    text = line_end.join([*top, *(f"{one},{other}" for one, other in pairs)])
    assert named_edges(load(text.encode(encoding))) == edge_set(pairs)


@pytest.mark.parametrize("rows_before", [0, 90_000], ids=["short", "compiled"])
def test_other_columns_come_typed_and_as_written(load, rows_before):
    text = "from,to,weight,rank,note,price\n" + "1,2,0.5,-7,x,1\n" * rows_before
    text += '2,3,1.25,-7,x,1\n3,1,,0,"a, b",2\n1,2,3,12, padded ,0.10000000000000000001\n'
    graph = load(text, "a.csv", keep="all")
    last = {name: column.tolist()[-3:] for name, column in graph.edge_columns.items()}
    assert last == {
        "weight": [1.25, None, 3.0],
        "rank": [-7, 0, 12],
        "note": ["x", "a, b", " padded "],
        "price": [1, 2, Decimal("0.10000000000000000001")],
    }
    assert graph.records[-3:].tolist() == [[1, 2], [2, 0], [0, 1]]
    assert (graph.directed, graph.weight_name) == (True, "weight")
    assert graph.end_columns == {"from": 0, "to": 1}


@pytest.mark.parametrize(
    ("cells", "weights"),
    [(("0,5", "2"), [0.5, 2]), (("1,250", "2"), ["1,250", "2"]), (("n/a", "2"), ["n/a", "2"])],
)
def test_weights_are_numbers_or_the_user_is_told(load, notices, cells, weights):
    graph = load("from;to;weight\na;b;{}\nb;c;{}\n".format(*cells), keep="weights")
    assert graph.edge_columns["weight"].tolist() == weights
    assert ("kept as text" in notices[-1]) == (weights[1] == "2")


def test_floats_and_quoted_lines_survive_the_borders_of_blocks(load, monkeypatch):
    monkeypatch.setattr(cells, "_BLOCK", 50)
    weights = np.random.default_rng(0).random(60).tolist()
    notes = ["two\nlines" if row % 7 == 0 else "one" for row in range(60)]
    table = pandas.DataFrame({"source": "hub", "target": range(60), "w": weights, "note": notes})
    columns = load(table.to_csv(index=False), "a.csv", keep="all").edge_columns
    assert (columns["w"].tolist(), columns["note"].tolist()) == (weights, notes)


def test_what_networkx_writes_comes_back(load):
    grid = networkx.grid_2d_graph(2, 3)
    for number, (*_, data) in enumerate(grid.edges(data=True)):
        data.update(weight=np.float64(number / 2), kind="a, b")
    graph = load("\n".join(networkx.generate_edgelist(grid)), keep="weights,attributes")
    expected = networkx.relabel_nodes(grid, str)
    assert networkx.utils.graphs_equal(graph.to_networkx(), expected)


@pytest.mark.parametrize(
    ("text", "vertices", "edges"),
    [
        ("1::20::5::978300760\n20::3::4::978300761\n", 3, 2),
        ('"from","to"\n"a","NA"\n"b",NA\n', 3, 1),
        ("from,to\n1,2\n3,NA\n", 3, 1),
        ("source,target\n1,2.0\n2,3.0\n4,\n", 4, 2),
        ("1 2 like #a #b\n2 3 like #c\n3 4 share\n", 4, 3),
        ("3 4\n70 500\n500 70\n500 9\n9 500\n", 3, 2),
        ("# Nodes: 4 Edges: 4\n4 3\n1 2\n2 3\n3 1\n", 4, 4),
        ("% sym unweighted\n4 3\n1 2\n2 3\n3 1\n", 4, 4),
        ("% asym unweighted\n% 1 6 6\n1 2\n", 6, 1),
        ("% bip unweighted\n% 2 5 3\n1 1\n2 1\n", 8, 2),
    ],
)
def test_habits_of_other_programs(load, text, vertices, edges):
    for keep in None, "all":
        graph = load(text, keep=keep)
        assert (graph.vertices, len(graph.edges)) == (vertices, edges)


def test_a_count_line_that_half_fits_is_asked_about(load):
    edges = "".join(f"{1000 * vertex} {1000 * vertex + 1000}\n" for vertex in range(1, 31))
    with pytest.raises(GraphcodeError, match="header=false"):
        load("31 45\n" + edges)


def test_removed_edges_are_told_of(load, notices):
    load("% sym dynamic\n1 2 +1 5\n1 2 -1 6\n")
    assert "--keep all" in notices[-1].replace("keep='all'", "--keep all")


def test_a_two_row_array_is_asked_about_and_can_be_turned(load):
    text = "0 1 2 3 4\n1 2 3 4 9\n"
    with pytest.raises(GraphcodeError, match="transpose=true"):
        load(text)
    graph = load(text, format="edge-list:transpose=true")
    assert named_edges(graph) == edge_set([(0, 1), (1, 2), (2, 3), (3, 4), (4, 9)])


def test_matrices_and_adjacency_lists_deliver_what_they_hold(load):
    matrix = load(",a,b,c\na,0,2,0\nb,0,0,3\nc,1,0,0\n", "a.csv", keep="all")
    assert matrix.to_scipy().toarray().tolist() == [[0, 2, 0], [0, 0, 3], [1, 0, 0]]
    assert not load("0 2 0\n2 0 3\n0 3 0\n", "a.adjmat", keep="all").directed
    assert load("b a c\nc a\n", "a.adjlist", keep="all").records.tolist() == [
        [1, 0],
        [1, 2],
        [2, 0],
    ]
