import csv
import gzip
from datetime import date

import igraph
import networkx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from formats.named import edge_set, named_edges
from graphcode_core import Graph, GraphcodeError, read, write

AWKWARD = [
    *[
        "007",
        "7",
        "a b",
        " padded ",
        "a,b",
        "a;b",
        "a|b",
        "tab\tbed",
        'say "hi"',
        '"',
        "two\nlines",
    ],
    *[
        "#tag",
        "# remark",
        "%",
        "//x",
        "=1+1",
        "'=1",
        "'",
        "@me",
        "-5",
        "-x",
        "{",
        "é",
        "名前",
        "NA",
    ],
    *["source", "target", "From", "To", "<a>&amp;", "*Vertices", "graph", "[", "a:", "\\", "\x85"],
]


def random_graph(seed, vertices, edges, names=None):
    pairs = np.random.default_rng(seed).integers(max(vertices, 1), size=(edges * bool(vertices), 2))
    return Graph(vertices, pairs, names=names)


@pytest.mark.parametrize("extension", ["txt", "csv", "tsv", "graphml", "gexf", "gml", "npz"])
def test_awkward_names_come_back_exactly(tmp_path, notices, extension):
    random, path = np.random.default_rng(0), tmp_path / f"a.{extension}"
    for seed in range(50):
        names = random.choice(AWKWARD, random.integers(3, 8), replace=False).tolist()
        graph = Graph(
            len(names), [(0, 1), (1, 2), *random_graph(seed, len(names), 3).pairs()], names=names
        )
        write(graph, path, force=True)
        assert named_edges(read(path)) == named_edges(graph)


@pytest.mark.parametrize("extension", ["txt", "csv", "net", "graphml", "gml", "npz"])
def test_small_numbered_graphs_come_back_exactly(tmp_path, notices, extension):
    random, path = np.random.default_rng(0), tmp_path / f"a.{extension}"
    for seed in range(60):
        names = random.permutation(7)[: seed % 6] - seed % 2
        graph = random_graph(seed, len(names), seed % 7, names)
        write(graph, path, force=True)
        assert named_edges(read(path)) == named_edges(graph)


def from_matrix(matrix):
    return networkx.from_scipy_sparse_array(matrix)


def from_dimacs(path):
    return networkx.Graph(
        (int(line.split()[1]) - 1, int(line.split()[2]) - 1)
        for line in path.open()
        if line[0] == "e"
    )


@pytest.mark.parametrize(
    ("extension", "other_reader"),
    [
        ("txt", lambda path: networkx.read_edgelist(path, nodetype=int)),
        ("mtx", lambda path: from_matrix(scipy.io.mmread(path))),
        ("npz", lambda path: from_matrix(scipy.sparse.load_npz(path))),
        ("graphml", lambda path: networkx.read_graphml(path, node_type=int)),
        ("gexf", lambda path: networkx.read_gexf(path, node_type=int)),
        ("gml", lambda path: networkx.read_gml(path, destringizer=int)),
        ("net", lambda path: networkx.Graph(igraph.Graph.Read_Pajek(str(path)).get_edgelist())),
        ("s6", networkx.read_sparse6),
        ("col", from_dimacs),
    ],
)
def test_other_programs_read_what_is_written(tmp_path, extension, other_reader):
    graph = random_graph(1, 70, 400)
    write(graph, tmp_path / f"a.{extension}")
    assert len(graph.loops)
    assert edge_set(other_reader(tmp_path / f"a.{extension}").edges()) == named_edges(graph)


def test_sparse6_and_graph6_agree_with_networkx_at_every_small_size(tmp_path, notices):
    sizes = [0, 1, 2, 3, 4, 7, 8, 9, 16, 17, 32, 62, 63, 64]
    graphs = [random_graph(seed, size, seed % 9) for size in sizes for seed in range(30)]
    for extension, other_reader in [("s6", networkx.read_sparse6), ("g6", networkx.read_graph6)]:
        path = tmp_path / f"a.{extension}"
        write(graphs, path)
        for graph, ours, theirs in zip(graphs, read(path), other_reader(path), strict=True):
            pairs = graph.pairs() if extension == "s6" else graph.edges
            assert ours.vertices == len(theirs) == graph.vertices
            assert named_edges(ours) == edge_set(theirs.edges()) == edge_set(pairs.tolist())


def test_sparse6_holds_large_vertex_numbers(tmp_path):
    write(Graph(460_175, [(7, 460_000)]), tmp_path / "a.s6")
    assert (
        (tmp_path / "a.s6")
        .read_text()
        .startswith(
            ":~~?" + "".join(chr(63 + (460_175 >> shift & 63)) for shift in (24, 18, 12, 6, 0))
        )
    )
    assert read(tmp_path / "a.s6").edges.tolist() == [[7, 460_000]]


@pytest.mark.parametrize("extension", ["mtx", "graph", "col", "mtx.gz", "mtx.bz2", "mtx.xz"])
def test_names_from_one_to_n_need_no_notice_in_any_order(tmp_path, notices, extension):
    graph = Graph(5, [(0, 1), (1, 2), (0, 3)], names=[3, 1, 5, 2, 4])
    write(graph, tmp_path / f"a.{extension}")
    back = read(tmp_path / f"a.{extension}")
    assert (named_edges(back), back.vertices, notices) == (named_edges(graph), 5, [])


@pytest.mark.parametrize(
    ("extension", "lost"),
    [("txt", "isolated vertices"), ("mtx", "names"), ("g6", "loops or names")],
)
def test_what_a_format_cannot_hold_draws_a_notice(tmp_path, notices, extension, lost):
    write(Graph(3, [(0, 1), (1, 1)], names=["a", "b", "c"]), tmp_path / f"a.{extension}")
    [message] = notices
    assert f"cannot hold {lost}," in message
    assert ".graphml" in message


def test_a_spreadsheet_finds_no_formula_in_a_csv(tmp_path):
    write(Graph(4, [(0, 1), (2, 3)], names=["=1+1", "@a", "+b", "-c"]), tmp_path / "a.csv")
    with (tmp_path / "a.csv").open() as stream:
        assert list(csv.reader(stream))[1:] == [["'=1+1", "'@a"], ["'+b", "'-c"]]


def test_standard_output_takes_an_edge_list(capsysbinary):
    write(Graph(3, [(0, 1), (1, 2)]), "-")
    assert capsysbinary.readouterr().out == b"0 1\n1 2\n"


def test_gzip_output_does_not_depend_on_its_name_or_time(tmp_path):
    write(Graph(3, [(0, 1), (1, 2)]), tmp_path / "a.txt.gz")
    packed = (tmp_path / "a.txt.gz").read_bytes()
    assert (gzip.decompress(packed), packed[3:8]) == (b"0 1\n1 2\n", bytes(5))


@pytest.mark.parametrize(
    ("graphs", "name", "message"),
    [
        ([Graph(1), Graph(2)], "a.mtx", r"one graph.*\.s6"),
        ([], "a.s6", "no graph"),
        (Graph(1), "a.png", "`format`"),
        (Graph(1), "a.mtx.zip", r"\.gz"),
        (Graph(2, [(0, 1)], names=[1, "1"]), "a.csv", "both be written as '1'"),
        (Graph(2, [(0, 1)], names=["", "a"]), "a.csv", "cannot be written"),
        (Graph(2, [(0, 1)], names=["\x01", "a"]), "a.graphml", "cannot be written"),
    ],
)
def test_a_refused_write_leaves_no_file(tmp_path, graphs, name, message):
    with pytest.raises(GraphcodeError, match=message):
        write(graphs, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_nothing_is_overwritten_without_force(tmp_path):
    (tmp_path / "a.mtx").write_text("mine")
    with pytest.raises(GraphcodeError, match="force=True"):
        write(Graph(1), tmp_path / "a.mtx")
    assert (tmp_path / "a.mtx").read_text() == "mine"


@pytest.mark.parametrize("name", ["a.csv", "a.graphml"])
def test_a_date_is_written_as_other_programs_read_it(name, tmp_path):
    graph = Graph(2, [(0, 1)], edge_columns={"day": [date(2020, 1, 2)]})
    write(graph, tmp_path / name)
    assert read(tmp_path / name, keep="all").edge_columns["day"].tolist() == ["2020-01-02"]
