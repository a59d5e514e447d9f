"""The formats other than edge lists, on what other programs write and on what people type."""

import csv
import io
import zipfile

import igraph
import networkx
import numpy as np
import pandas
import pytest
import scipy.io
import scipy.sparse

from formats.named import edge_set, named_edges
from graphcode_core import GraphcodeError, read

BANNER = "%%MatrixMarket matrix coordinate pattern general\n"
PATH = [(1, 2), (2, 3)]
LETTERS = ["ab", "bc"]


@pytest.fixture(scope="module")
def sample():
    graph = networkx.gnm_random_graph(40, 70, seed=0)
    graph.add_edge(5, 5)
    graph.add_node(40)
    return graph


@pytest.mark.parametrize("folder", ["formats", "graphs"])
def test_real_files_give_their_true_counts(data, folder):
    with (data / folder / "MANIFEST.tsv").open() as manifest:
        entries = list(csv.DictReader(manifest, delimiter="\t"))
    for entry in (entry for entry in entries if entry.get("set") != "large"):
        found = read(data / folder / entry["file"])
        graphs = found if isinstance(found, list) else [found]
        counts = np.sum([(one.vertices, len(one.edges), len(one.loops)) for one in graphs], axis=0)
        expected = [int(entry[key]) for key in ("vertices", "edges", "loops")]
        assert counts.tolist() == expected, entry["file"]


def test_a_real_collection_gives_its_published_counts(data):
    graphs = read(data / "collections" / "MUTAG.zip")
    assert len(graphs) == 188
    assert sum(graph.vertices for graph in graphs) == 3371
    assert sum(len(graph.edges) for graph in graphs) == 3721


@pytest.mark.parametrize("name", ["gml", "graphml", "gexf", "pajek", "adjlist", "sparse6"])
def test_files_from_networkx(sample, tmp_path, name):
    if name != "sparse6":
        sample = networkx.relabel_nodes(sample, lambda vertex: f"é&<{vertex}>")
    path = tmp_path / ("graph.adjlist" if name == "adjlist" else "no-extension")
    getattr(networkx, f"write_{name}")(sample, str(path))
    graph = read(path)
    assert set(graph.vertex_names()) == set(sample)
    assert named_edges(graph) == edge_set(sample.edges)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["gml", "graphml", "graphmlz", "pajek", "ncol"])
def test_files_from_igraph(tmp_path, name):
    original = igraph.Graph.Famous("Zachary")
    names = original.vs["name"] = original.vs["id"] = [f"m{vertex}" for vertex in range(34)]
    original.write(str(tmp_path / "graph"), format=name)
    expected = edge_set((names[one], names[other]) for one, other in original.get_edgelist())
    assert named_edges(read(tmp_path / "graph")) == expected


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_sparse_matrices_from_scipy(sample, tmp_path, layout):
    scipy.sparse.save_npz(tmp_path / "a.npz", networkx.to_scipy_sparse_array(sample, format=layout))
    graph = read(tmp_path / "a.npz")
    assert (named_edges(graph), graph.vertices, graph.dropped) == (edge_set(sample.edges), 41, ())


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_matrix_market_from_scipy(sample, tmp_path, dense, symmetry):
    matrix = networkx.to_scipy_sparse_array(sample) * 0.5
    scipy.io.mmwrite(tmp_path / "a.mtx", matrix.toarray() if dense else matrix, symmetry=symmetry)
    graph = read(tmp_path / "a.mtx")
    assert named_edges(graph) == edge_set((one + 1, other + 1) for one, other in sample.edges)
    assert (graph.vertices, graph.dropped) == (41, ("weights",))


@pytest.mark.parametrize("size", [3, 4, 12, 41])
@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("weight", [1, 2.5])
@pytest.mark.parametrize("prefix", ["", "node"])
def test_matrices_from_pandas(load, size, index, header, weight, prefix):
    original = networkx.relabel_nodes(networkx.path_graph(size), lambda end: f"{prefix}{end}")
    text = (networkx.to_pandas_adjacency(original, dtype=int) * weight).to_csv(
        index=index, header=header
    )
    numbered_rows = index and not header and not prefix  # which look like a column of entries
    graph = load(
        text, "a.csv", format={"adjacency-matrix": {"row_names": True}} if numbered_rows else None
    )
    expected = original if prefix and (index or header) else networkx.path_graph(size)
    assert named_edges(graph) == edge_set(expected.edges)


def test_an_edge_list_from_pandas_is_no_matrix(load):
    frame = pandas.DataFrame({"from": [0, 0, 1], "to": [1, 0, 1], "weight": 1})
    assert named_edges(load(frame.to_csv(), "a.csv")) == edge_set([(0, 1), (0, 0), (1, 1)])


@pytest.mark.parametrize(
    ("name", "text", "edges", "vertices"),
    [
        ("a.mtx", "%MatrixMarket matrix coordinate pattern\n% 4 4 2\n2 1\n3 2\n", PATH, 4),
        ("a.mtx", "%MatrixMarket matrix coordinate integer\n% 4 4 2\n2 1 1\n3 2 1\n", PATH, 4),
        ("a.mtx", BANNER + "% 1 2 3\n4 4 2\n2 1\n\n3 2", PATH, 4),
        ("a.mtx", "4 4 2\n2 1\n3 2\n", PATH, 4),
        ("a.txt", BANNER + "2 3 2\n1 1\n2 3\n", [(1, 3), (2, 5)], 5),
        ("a.txt", "4 4 2\n2 1\n3 2\n", PATH, 4),
        ("a.csv", "My matrix,,,\nname;a;b;c\na;0;0,5;0\nb;0,5;0;1\nc;0;1;0\n", LETTERS, 3),
        ("a.csv", ",c,b,a\na,0,1,0\nb,1,0,0\nc,0,0,0\n", LETTERS, 3),
        ("a.csv", ",a,b,c\na,,1,\nb,,,1\nc,,,\n", LETTERS, 3),
        ("a.txt", '"a" "b" "c"\n"a" NA 1 0\n"b" 1 NA 1\n"c" 0 1 NA\n', LETTERS, 3),
        ("a.csv", '"","X1","X2","X3"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n', PATH, 3),
        ("a.csv", ",x,y,z\na,1,0,0\nb,1,0,1\n", ["ax", "bx", "bz"], 5),
        ("a.txt", "3\n0 1 0\n1 0 1\n0 1 0\n", [(0, 1), (1, 2)], 3),
        ("a.txt", "a: b\nb: a, c\nc:\nd:\n", LETTERS, 4),
        ("a.adjlist", "b,a,c\nd\ne\nf\n", LETTERS, 6),
        ("a.sif", "b pp a c\nd\n", LETTERS, 4),
        ("a.sif", "a b\tbinds to\tc\nd e\n", [("a b", "c")], 3),
        ("a.graph", "% remark\n4 2\n2\n1 3\n2\n", PATH, 4),
        ("a.graph", "3 2 111 2\n9 1 1 2 7\n9 1 1 1 7 3 8\n9 1 1 2 8\n", PATH, 3),
        ("a", "4 2\n2\n1 3\n2\n\n", PATH, 4),
        ("a", "c remark\np sp 4 2\nn 1 s\na 1 2 9\na 2 3 9\n", PATH, 4),
        ("a.net", "My network\n*Vertices 3\n*Edges\n1 2\n2 3\n", PATH, 3),
        ("a.gr", "p tw 4 2\n1 2\n2 3\n", PATH, 4),
        ("a.net", '*Network x\n*Vertices 4\n*Edges :1 "likes"\n1 2\n*Arcs\n2: 2 3\n', PATH, 4),
        ("a.net", '*Vertices 3\n1 "x"\n2 "x"\n3 "y"\n*Edgeslist\n2 1 -3\n', PATH, 3),
        ("a.net", "*vertices 3\n0 a\n1 b\n2 c\n*edges 2\n0 1\nb c\n", LETTERS, 3),
        ("a.paj", "*Vertices 3\n*Edges\n1 2\n2 3\n*Partition p\n*Vertices 3\n1\n1\n2\n", PATH, 3),
        ("a.net", "*Vertices 3 1\n*Matrix\n0 1\n", [(1, 3)], 3),
        (
            "a",
            'Creator "x"\ngraph\n[ node [id 1 label "5"x7"] edge [source 1 target 1]]',
            [['5"x7']],
            1,
        ),
        ("a.d6", "&DI?AO?\n", [(0, 2), (0, 4), (3, 1), (3, 4)], 5),
        ("a", ":Fa@x^\n", [(0, 1), (0, 2), (1, 2), (5, 6)], 7),
        ("a", "DQc\n", [(0, 2), (0, 4), (1, 3), (3, 4)], 5),
        ("a.s6", ":@^\n", [(0, 0)], 1),
        (
            "a.gml",
            "graph [ node [ id 01 ] node [ id +2 ] edge [ source 1 target 2 ] ]",
            [(1, 2)],
            2,
        ),
        ("a.gml", 'graph [ node [ id 1 label "a"# one\n] node [ label "b"id 2 ] ]', [], 2),
        ("a.sif", 'a\tpp\t"b\nc\tpp\td"\n', [("a", '"b'), ("c", 'd"')], 4),
        ("a.mtx", BANNER.replace("pattern", "real") + "% 9 1 3\n3 3 2\n1 2 5\n2 3 5\n", PATH, 3),
        (
            "a.mtx",
            "%%MatrixMarket matrix array real symmetric\n2 2\n0D0\n1.0D+00\n0\n",
            [(1, 2)],
            2,
        ),
        ("a.gr", "p ocr 1 2 1 7\n3\n1\n2\n1 3\n", [(1, 3)], 3),
    ],
)
def test_files_as_people_save_them(load, name, text, edges, vertices):
    graph = load(text, name)
    assert (named_edges(graph), graph.vertices) == (edge_set(edges), vertices)


def test_dimacs_may_count_each_edge_twice_only_if_the_listing_is_whole(load):
    rows = [f"e {row} {column}\n" for row in range(1, 10) for column in range(1, row)]
    assert len(load("p edge 9 72\n" + "".join(rows)).edges) == 36
    with pytest.raises(GraphcodeError, match="declares 36 edges but has 18"):
        load("p edge 9 36\n" + "".join(rows[:18]))


def test_nested_graphml_with_the_labels_of_yed(load):
    node = '<node id="n{}"><data key="d"><y:NodeLabel>{}<y:Model/></y:NodeLabel></data>{}</node>'
    inner = "<graph>{}</graph>".format(node.format("0::n0", "b", ""))
    outer = node.format(0, "a", inner)
    edge = '<edge source="n0" target="n0::n0"/>'
    graph = load(f'<graphml><graph edgedefault="directed">{outer}{edge}</graph></graphml>')
    assert named_edges(graph) == edge_set(["ab"])
    assert {"directions", "nesting"} <= set(graph.dropped)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.mtx", BANNER + "3 3 5\n1 2\n", "declares 5 entries but has 1"),
        ("a.mtx", BANNER + "3 3 1\n1 4\n", "vertex 4"),
        ("a.mtx", BANNER + "2 3 1\n3 1\n", "outside"),
        ("a.mtx", BANNER + "3 3 2\n1 2\n1 x\n", "Line 4"),
        ("a.col", "p edge 3 5\ne 1 2\n", "declares 5 edges but has 1"),
        ("a.graph", "4 3\n2\n1 3\n", "4 vertices and 3 edges but has 2 and 1.5"),
        ("a.graph", "2 1\n2\n1\n2\n", "Line 4"),
        ("a.net", "*Vertices 2\n*Edges\n1 3\n", "Line 3"),
        ("a.net", '*Vertices 3\n1 "a"\n', "declares 3 vertices but has 1"),
        ("a.net", "*Vertices 2\n*Matrix\n0 1\n1\n", "needs 4 entries but has 3"),
        ("a.csv", "0,1,0,0\n1,0,1,0\n0,1,0,1\n", "3 rows and 4 columns"),
        ("a.csv", ",a,b,c\na,0,1,0\nb,1,0,1\n", "2 rows and 3 columns"),
        ("a.csv", ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1\n", "Line 4"),
        ("a.csv", ",a,b,c\na,0,NA,0\nb,1,0,1\nc,0,1,0\n", "Line 2.*NA"),
        ("a.csv", ",x,y,z\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "bipartite=false"),
        ("a.csv", ",a,b,c\na,0,1,0\nb,1,0,yes\nc,0,1,0\n", "Line 3.*yes"),
        ("a.adjlist", "a 1\nb {}\n", "multi-line"),
        ("a.sif", "a pp b\nb pp\n", "Line 2"),
        ("a.sif", "a\tpp\tb\nb pp c\n", "Line 2"),
        ("a.sif", "a,likes,b\nb,likes,c\n", "commas"),
        ("a.npy", "text", "numpy.save"),
        ("a.gml", "graph [ node [ id 1 ]", "cut short"),
        ("a.gml", "graph [\nnode [ id ] ]", "Line 2"),
        ("a.graphml", "<graphml><graph>\n<node id='a'/>", "Line 2.*cut short"),
        ("a.graphml", "<graphml><graph>\n<hyperedge/></graph></graphml>", "Line 2.*hyperedge"),
        ("a.gexf", "<gexf><graph>\n<edge source='a'/></graph></gexf>", "Line 2.*target"),
        ("a.g6", "DQc\nDQ\n", "Line 2.*need 2 characters"),
        ("a.npz", "text", "save_npz"),
    ],
)
def test_damage_is_named(load, name, text, message):
    with pytest.raises(GraphcodeError, match=message):
        load(text, name)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.mtx", BANNER + "4000000000 4000000000 1\n1 2\n"),
        ("a.col", "p edge 4000000000 1\ne 1 2\n"),
        ("a.graph", "4000000000 0\n"),
        ("a.net", "*Vertices 4000000000\n"),
        ("a.s6", ":~~~~~~~~\n"),
        ("a.s6", ":~~?D????\n" * 2),
    ],
)
def test_a_small_file_cannot_declare_billions(load, name, text):
    with pytest.raises(GraphcodeError, match="limit"):
        load(text, name)


@pytest.mark.parametrize("root", ["graphml", "gexf"])
def test_xml_entities_are_neither_expanded_nor_fetched(load, tmp_path, root):
    (tmp_path / "private").write_text("content")
    for entity in ['"text"', f'SYSTEM "{(tmp_path / "private").as_uri()}"']:
        with pytest.raises(GraphcodeError, match="entity 'name' is refused"):
            load(
                f"<!DOCTYPE {root} [<!ENTITY name {entity}>]><{root}><graph>&name;</graph></{root}>"
            )


def test_npz_is_never_unpickled(tmp_path):
    np.savez(tmp_path / "a.npz", np.array([[0, 1], [1, None]], object))
    with pytest.raises(GraphcodeError, match="pickled"):
        read(tmp_path / "a.npz")


def test_an_npz_array_gets_no_more_memory_than_it_has_bytes(tmp_path):
    header = io.BytesIO()
    fields = {"descr": "<i8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(header, fields)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("matrix.npy", header.getvalue())
    with pytest.raises(GraphcodeError, match="size 0"):
        read(tmp_path / "a.npz")


@pytest.mark.parametrize("entry", ["T", "T/T_A.txt", "T.zip"])
def test_a_tudataset_is_read_from_any_of_its_forms(tmp_path, entry):
    files = {"T/T_A.txt": "1, 2\n2, 1\n5, 4\n4, 5\n", "T/T_graph_indicator.txt": "1\n1\n2\n3\n3\n"}
    (tmp_path / "T").mkdir()
    with zipfile.ZipFile(tmp_path / "T.zip", "w") as archive:
        for name, text in files.items():
            (tmp_path / name).write_text(text)
            archive.writestr(name, text)
    graphs = read(tmp_path / entry)
    assert [graph.vertex_names() for graph in graphs] == [[1, 2], [3], [4, 5]]
    assert list(map(named_edges, graphs)) == [edge_set([(1, 2)]), set(), edge_set([(4, 5)])]


def test_a_tudataset_edge_cannot_join_two_graphs(load, tmp_path):
    (tmp_path / "T_graph_indicator.txt").write_text("1\n2\n")
    with pytest.raises(GraphcodeError, match="joins two graphs"):
        load("1, 2\n", "T_A.txt")
