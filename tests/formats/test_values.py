"""Directions, repeats, modes and columns in the declared formats, checked by other programs."""

import html
import lzma
from collections import Counter

import igraph
import networkx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from graphcode_core import Column, Graph, GraphcodeError, read, register, write
from graphcode_core.graph.sources import load as load_any
from graphcode_core.protocols.formats import Format, build_graph

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # igraph's, on ids and comments

CLASSES = [networkx.Graph, networkx.DiGraph, networkx.MultiGraph, networkx.MultiDiGraph]
TEXTS = ["R&D", 'say "hi"', "<é>", " padded ", "two\nlines", "007", "{}", "50%s"]
NUMBERS = [0.1, -0.0, 1e-60, 1e22, float("inf"), 3.0]


def sample(kind):
    random = np.random.default_rng(0)
    graph = kind(name="R&D")
    for number, name in enumerate(TEXTS):
        graph.add_node(name, **({"age": 2**30 + number} if number % 2 else {"town": TEXTS[number]}))
    for number in range(30):
        ends = random.choice(TEXTS[:-1], 2).tolist()
        graph.add_edge(*ends, weight=NUMBERS[number % 6], **({"note": "a<b"} if number % 4 else {}))
    return graph


def contents(graph, *ignored):
    """All that a NetworkX graph holds but for keys, in a form that compares to the bit."""

    def plain(values):
        return repr(sorted((key, value) for key, value in values.items() if key not in ignored))

    ends = tuple if graph.is_directed() else frozenset
    edges = Counter(
        (ends([one, other]), plain(data)) for one, other, data in graph.edges(data=True)
    )
    return graph.is_directed(), {name: plain(data) for name, data in graph.nodes.items()}, edges


def igraph_contents(graph):
    def plain(item):
        return html.unescape(repr(sorted(item.attributes().items())))  # as igraph does not

    ends, names = tuple if graph.is_directed() else frozenset, graph.vs["id"]
    edges = Counter((ends(names[end] for end in edge.tuple), plain(edge)) for edge in graph.es)
    return graph.is_directed(), sorted(map(plain, graph.vs)), edges


def unpacked(data, name, folder):
    (folder / name).write_bytes(lzma.decompress((data / "rich" / f"{name}.xz").read_bytes()))
    return folder / name


def reordered(graph):
    """As a compressed file gives it back: with vertices and records in another order."""
    random = np.random.default_rng(0)
    graph = graph.replace(names=graph.vertex_names()).with_rows(
        random.permutation(len(graph.records))
    )
    return graph if graph.names is None else graph.renumbered(random.permutation(graph.vertices))


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("extension", ["gml", "graphml", "gexf"])
def test_networkx_and_we_read_each_other(tmp_path, notices, kind, extension):
    source, path = sample(kind), tmp_path / f"a.{extension}"
    ignored = ("id", "label", "networkx_key")
    getattr(networkx, f"write_{extension}")(source, path)
    assert contents(read(path, keep="all").to_networkx(), *ignored) == contents(source)
    write(load_any(source, keep="all"), path, force=True)
    theirs = getattr(networkx, f"read_{extension}")(path)
    assert (contents(theirs, *ignored), theirs.graph["name"]) == (contents(source), "R&D")
    assert all(theirs.has_edge(*edge) for edge in source.edges)  # under the same keys
    assert notices == []


@pytest.mark.parametrize("extension", ["gml", "graphml"])
def test_igraph_reads_our_names_and_values(tmp_path, extension):
    names, values = ["R&D", 'a "b" <c>', "x"], {"weight": [1e-5, 2.0], "note": ["Q&A", "b"]}
    path = tmp_path / f"a.{extension}"
    write(Graph(3, [(1, 0), (1, 2)], names=names, directed=True, edge_columns=values), path)
    theirs = igraph.read(str(path))
    if extension == "gml":
        assert theirs.vs["label"] == names
    else:  # igraph misreads an ampersand in an XML attribute, however it is written
        assert theirs.vs["id"][1:] == names[1:]
    assert theirs.get_edgelist() == [(1, 0), (1, 2)]
    assert {name: theirs.es[name] for name in values} == values


def test_gml_in_utf8_for_igraph(tmp_path):
    write(Graph(1, names=["é"]), tmp_path / "a.gml", format="gml:ascii=false")
    assert igraph.read(str(tmp_path / "a.gml")).vs["label"] == ["é"]


def test_gml_holds_nested_values_and_renames_what_it_must(tmp_path, notices):
    source = networkx.Graph()
    source.add_node("a", graphics={"x": 1.5, "Line": {"point": [{"x": 1}, {"x": 2}]}}, one=[7])
    source.add_node("b", **{"first name": "Bo", "id": 3})
    write(load_any(source, keep="all"), tmp_path / "a.gml")
    expected = {"a": source.nodes["a"], "b": {"first_name": "Bo", "id_": 3}}
    assert dict(networkx.read_gml(tmp_path / "a.gml").nodes.items()) == expected
    assert dict(read(tmp_path / "a.gml", keep="all").to_networkx().nodes.items()) == expected
    assert len(notices) == 2


@pytest.mark.parametrize(
    "name",
    [
        *["celegansneural.gml", "netscience.gml", "polblogs.gml", "polbooks.gml"],
        *["openflights_world.graphml", "osmnx-campolide.graphml"],
    ],
)
def test_real_markup_is_the_same_to_other_programs_after_writing(data, tmp_path, notices, name):
    original = unpacked(data, name, tmp_path)
    graph, copy = read(original, keep="all"), tmp_path / f"copy-{name}"
    write(reordered(graph), copy)
    if name.endswith(".gml"):
        before, after = (igraph_contents(igraph.read(str(path))) for path in (original, copy))
    else:
        name_type = type(graph.vertex_names()[0])
        before, after = (networkx.read_graphml(path, name_type) for path in (original, copy))
        assert networkx.utils.graphs_equal(before, after)
        before, after = contents(before), contents(graph.to_networkx())
    assert (before == after, graph.lost, notices) == (True, (), [])


def test_real_gexf_is_the_same_to_networkx_after_writing(data, tmp_path, notices):
    original = unpacked(data, "sp_school_day1.gexf", tmp_path)
    write(reordered(read(original, keep="all")), tmp_path / "copy.gexf")
    before, after = map(networkx.read_gexf, (original, tmp_path / "copy.gexf"))
    for values in after.nodes.values():
        values["viz"].get("color", {}).pop("a", 1)  # NetworkX adds it from version 1.2 of GEXF
    assert networkx.utils.nodes_equal(before.nodes(data=True), after.nodes(data=True))
    assert (contents(before)[2], notices) == (contents(after)[2], [])


def test_real_pajek_matrix_market_and_dimacs_files(data, tmp_path):
    path = unpacked(data, "cit-HepTh.net", tmp_path)
    theirs, ours = igraph.read(str(path)), read(path, keep="all")
    assert ours.vertex_names() == theirs.vs["name"]
    assert np.array_equal(ours.records, theirs.get_edgelist())
    path = unpacked(data, "bcsstk13.mtx", tmp_path)
    write(read(path, keep="all"), tmp_path / "copy.mtx")
    assert (scipy.io.mmread(path) != scipy.io.mmread(tmp_path / "copy.mtx")).nnz == 0
    path = unpacked(data, "rome99.gr", tmp_path)
    write(read(path, keep="all"), tmp_path / "copy.gr")
    original = [line for line in path.read_text().splitlines() if line[:1] in ("a", "p")]
    assert (tmp_path / "copy.gr").read_text().splitlines() == original


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize(
    "rows",
    [
        [[0, 2**53 + 1, 0], [0, 0, 3], [-4, 0, 5]],
        [[1.5, 1e-60, 0], [1e-60, 0, 0.1], [0, 0.1, 0]],
        [[0, -2.5, 0], [2.5, 0, 1], [0, -1, 0]],
        [[1, 2 - 1j, 0], [2 + 1j, 0, 0], [0, 0, 3]],
        [[0, 7, 0, 1], [2, 0, 0, 0], [0, 0, 0, 0]],
    ],
    ids=["general", "symmetric", "skew", "hermitian", "wide"],
)
def test_scipy_and_we_read_each_others_matrices(tmp_path, notices, rows, dense):
    matrix = np.array(rows)
    scipy.io.mmwrite(tmp_path / "a.mtx", matrix if dense else scipy.sparse.coo_array(matrix))
    graph = reordered(read(tmp_path / "a.mtx", keep="all"))
    readers = {"mtx": scipy.io.mmread, "npz": scipy.sparse.load_npz}
    if matrix.dtype.kind == "c" and dense:  # seldom, since reading it starts a process
        readers["mat"] = lambda path: scipy.io.loadmat(path)["A"]
    for extension, their_reader in readers.items():
        write(graph, tmp_path / f"b.{extension}")
        assert their_reader(tmp_path / f"b.{extension}").toarray().tolist() == rows
        assert read(tmp_path / f"b.{extension}", keep="all").to_scipy().toarray().tolist() == rows


def test_matlab_gets_no_integer_that_a_double_would_round(tmp_path, notices):
    write(Graph(3, [(0, 1)], edge_columns={"weight": [2**53 + 1]}), tmp_path / "a.mat")
    assert "cannot hold weights" in notices[0]


def test_a_suitesparse_matrix_gets_its_names_and_coordinates(load, tmp_path):
    (tmp_path / "a_nodename.txt").write_text("one\ntwo\n")
    scipy.io.mmwrite(tmp_path / "a_coord.mtx", np.array([[1.5, 2], [3, 4]]))
    graph = load(
        "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", "a.mtx", keep="all"
    )
    assert dict(graph.to_networkx().nodes.items()) == {
        "one": {"x": 1.5, "y": 2},
        "two": {"x": 3, "y": 4},
    }


def test_a_matlab_file_on_which_scipy_crashes_gets_a_message(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"A": np.eye(3)})
    content = (tmp_path / "a.mat").read_bytes()
    type_and_length = np.array([9, 72], np.uint32).tobytes()  # of the nine doubles
    assert content.count(type_and_length) == 1
    (tmp_path / "a.mat").write_bytes(
        content.replace(type_and_length, b"\x0e" + type_and_length[1:])
    )
    with pytest.raises(GraphcodeError, match="not a valid MATLAB file"):
        read(tmp_path / "a.mat")


def test_matlab_variables(tmp_path, notices):
    matrix = scipy.sparse.csc_array(np.ones((3, 3)) - np.eye(3))
    scipy.io.savemat(tmp_path / "a.mat", {"Problem": {"A": matrix}, "year": [7, 8, 9]})
    graph = read(tmp_path / "a.mat", keep="all")
    assert (len(graph.records), graph.vertex_columns["year"].tolist()) == (3, [7, 8, 9])
    scipy.io.savemat(tmp_path / "a.mat", {"one": matrix, "two": np.eye(3)})
    with pytest.raises(GraphcodeError, match=r"one, two.*variable"):
        read(tmp_path / "a.mat")
    assert len(read(tmp_path / "a.mat", format="matlab:variable=two").loops) == 3


def test_one_square_array_in_an_npz_is_a_matrix_however_small(tmp_path):
    np.savez(tmp_path / "a.npz", [[0, 1e-60], [1e-60, 0]])
    assert read(tmp_path / "a.npz", keep="all").to_pandas().values.tolist() == [[0, 1, 1e-60]]


def test_arrays_of_edges(tmp_path):
    ends = np.array([[5, 1, 1], [1, 2, 2]])
    np.save(tmp_path / "a.npy", ends)
    assert read(tmp_path / "a.npy").lost == ("order of ends", "repeated edges")
    write(read(tmp_path / "a.npy", keep="all"), tmp_path / "b.npy")
    assert np.load(tmp_path / "b.npy").tolist() == ends.T.tolist()
    np.savez(tmp_path / "a.npz", edge_index=ends, edge_weight=[0.5, 1, 2], x=np.eye(7)[:, :2])
    graph = read(tmp_path / "a.npz", keep="all")
    assert graph.to_pandas().values.tolist() == [[5, 1, 0.5], [1, 2, 1], [1, 2, 2]]
    assert (graph.vertices, list(graph.vertex_columns), graph.lost) == (7, ["x_1", "x_2"], ())


PAJEK = """*Network two kinds
*Vertices 4 2
1 "ann" 0.1 0.2 box ic "Red"
2 "x" 0.3 0.4 ellipse
3 "x" 0.5 0.6 box
4 "club" 0.7 0.8 box
*Arcs :1 "hates"
1 4 2.5
*Edges :2 "likes"
1 3 1.0 c "Blue"
2 3 1.0

*Partition year
*Vertices 4
7
8
9
9
"""
GEXF = """<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">
<graph mode="dynamic" timeformat="double" defaultedgetype="directed">
<attributes class="node"><attribute id="0" title="town" type="string"><default>Rome</default>
</attribute><attribute id="1" title="size" type="integer"/></attributes><nodes>
<node id="a" label="Ann" start="1.0"><attvalues><attvalue for="1" value="4" start="1.0"/>
<attvalue for="1" value="5" start="2.0"/></attvalues></node>
<node id="b" label="Bob"><attvalues><attvalue for="0" value="Oslo"/></attvalues></node></nodes>
<edges><edge id="x" source="a" target="b" weight="2"><spells><spell start="1.0" end="2.0"/></spells>
</edge><edge id="y" source="b" target="b" type="undirected"/></edges></graph></gexf>"""
GRAPHML = """<graphml><key id="{0}" for="node" attr.name="{0}" attr.type="string"/>
<key id="w" for="edge" attr.name="weight" attr.type="double"><default>2.5</default></key>
<graph edgedefault="directed"><node id="72"><data key="{0}">Bob</data></node>
<node id="71"><data key="{0}">Ann</data></node><edge source="71" target="72" directed="false"/>
<edge source="72" target="71"><data key="w">1</data></edge></graph></graphml>"""


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.paj", PAJEK),
        ("a.graph", "3 2 111 2\n9 1 4 2 7\n8 2 5 1 7 3 8\n7 3 6 2 8\n"),
        ("a.gr", "p tw 3 2\n1 2\n2 3\n"),
        ("a.gr", "p ocr 2 1 2\n1 3\n2 3\n"),
        ("a.dimacs", "p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 4\n"),
        ("a.dimacs", "p min 2 1\nn 1 4\nn 2 -4\na 1 2 0 9 3\n"),
        ("a.col", "p edge 2 2\nn 2 7\ne 1 2\ne 1 2\n"),
        ("a.d6", "&DI?AO?\n"),
        ("a.s6", ":A_\n"),
    ],
)
def test_files_in_the_form_that_we_write_come_back_as_they_were(
    load, tmp_path, notices, name, text
):
    graph = load(text, name, keep="all")
    write(graph, tmp_path / name, force=True)
    assert ((tmp_path / name).read_text(), graph.lost, notices) == (text, (), [])


def test_igraph_reads_our_pajek_with_modes_and_values(load, tmp_path):
    graph = load(PAJEK.replace("*Arcs :1", "*Edges :1"), "a.paj", keep="all")
    assert graph.edge_columns["relation"].tolist() == ["hates", "likes", "likes"]
    columns = {name: one for name, one in graph.edge_columns.items() if name != "relation"}
    write(graph.replace(edge_columns=columns), tmp_path / "b.net")
    theirs = igraph.read(str(tmp_path / "b.net"))
    assert (theirs.vs["type"], theirs.vs["y"]) == ([0, 0, 1, 1], [0.2, 0.4, 0.6, 0.8])
    assert (theirs.es["weight"], theirs.es["color"][1]) == ([2.5, 1, 1], "Blue")


@pytest.mark.parametrize(
    ("name", "text", "table", "lost"),
    [
        ("a.gexf", GEXF, {"town": ["Rome", "Oslo"], "id": ["a", "b"]}, {"ids", "default values"}),
        ("a.graphml", GRAPHML.format("name"), {"id": ["71", "72"]}, {"ids", "weights"}),
        ("a.graphml", GRAPHML.format("label"), {"id": ["71", "72"]}, {"ids", "default weights"}),
    ],
)
def test_ids_defaults_times_and_mixed_directions(load, tmp_path, notices, name, text, table, lost):
    assert lost <= set(load(text, name).lost)
    graph = load(text, name, keep="all")
    assert graph.vertex_names() == ["Ann", "Bob"]
    assert {key: graph.vertex_columns[key].tolist() for key in table} == table
    assert graph.edge_columns["undirected"].values.sum() == 1
    write(graph, tmp_path / name, force=True)
    assert (read(tmp_path / name, keep="all").same_as(graph), notices) == (True, [])


@pytest.mark.parametrize(
    ("name", "text", "lost"),
    [
        ("a.net", '*Vertices 2\n*Edges :1 "likes"\n1 2\n', ("relations",)),
        ("a.net", "*Vertices 2 1\n*Edges\n1 2\n", ("modes",)),
        ("a.gml", 'graph [ node [ id 0 label "b" ] node [ id 1 label "a" ] ]', ()),
        ("a.gml", 'graph [ node [ id 7 label "b" ] node [ id 1 label "a" ] ]', ("ids",)),
    ],
)
def test_what_is_lost_is_named_and_dropped_stays_coarse(load, name, text, lost):
    graph = load(text, name)
    assert (graph.lost, graph.dropped) == (lost, ())


@pytest.mark.parametrize(
    ("extension", "lost"),
    [
        ("mtx", "edge attributes (note) or vertex attributes (age)"),
        ("npz", "edge attributes (note) or repeats or vertex attributes (age) or weights"),
        ("s6", "directions or edge attributes (note) or vertex attributes (age) or weights"),
    ],
)
def test_writers_name_what_they_cannot_hold(tmp_path, notices, extension, lost):
    of_edges = {"weight": [1, 2], "note": ["a", "b"]}
    graph = Graph(
        2, [(1, 0)] * 2, directed=True, edge_columns=of_edges, vertex_columns={"age": [1, 2]}
    )
    write(graph, tmp_path / f"a.{extension}")
    [message] = notices
    assert f"cannot hold {lost}," in message
    assert ".graphml" in message


def test_modes_that_share_names_stay_apart_in_a_format_without_modes(tmp_path, notices):
    write(build_graph(["1", "1", "2", "1"], two_mode=True), tmp_path / "a.graphml")
    theirs = networkx.read_graphml(tmp_path / "a.graphml")
    assert dict(theirs.nodes(data="bipartite")) == {"1:1": 0, "1:2": 0, "2:1": 1}
    assert "share names" in notices[0]


def test_a_format_that_knows_nothing_of_values_gets_a_plain_graph(tmp_path, notices):
    class Plain(Format):
        name = "plain-pairs"
        extensions = (".plain-pairs",)
        holds = ("names", "loops")

        def read(self, source):
            return build_graph(source.text.split(), directed=True, dropped=["weights"])

        def write(self, graph, extension):
            yield " ".join(map(str, graph.pairs().ravel()))

    register(Plain())
    path = tmp_path / "a.plain-pairs"
    write(Graph(2, [(1, 0)], directed=True, edge_columns={"weight": [2]}), path)
    assert "cannot hold directions or weights" in notices[0]
    assert (path.read_text(), read(path, keep="all").dropped) == ("0 1", ("directions", "weights"))


def test_graphml_keys_of_one_name_keep_both_values(load):
    keys = '<key id="a" attr.name="kind"/><key id="b" attr.name="kind"/>'
    node = '<node id="v"><data key="a">x</data><data key="b">y</data></node>'
    graph = load(f"<graphml>{keys}<graph>{node}</graph></graphml>", keep="all")
    found = {name: column.tolist() for name, column in graph.vertex_columns.items()}
    assert found == {"kind": ["x"], "kind_2": ["y"]}


def test_a_type_that_arrow_stores_as_another_is_named(load, notices):
    months = pd.period_range("2020-01", periods=2, freq="M")
    load(pd.DataFrame({"source": [1, 2], "target": [2, 3], "month": months}).to_parquet())
    assert any("'month' loses its type 'pandas.period'" in notice for notice in notices)


def test_long_doubles_are_not_rounded_in_silence(notices):
    third = np.ones(1, np.longdouble) / 3
    Column.from_values(third * 0)
    assert not notices
    kept = Column.from_values(third).values
    assert bool(notices) == (kept[0] != third[0])  # some platforms have no longer double
