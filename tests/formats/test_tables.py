"""Parquet, Feather, xlsx and JSON Lines, tables of vertices, and tables written for others."""

import gzip
from decimal import Decimal

import igraph
import networkx
import numpy as np
import pandas
import pyarrow.parquet
import pytest

from formats.named import edge_set, named_edges
from formats.test_input import tarred, zipped
from formats.test_writers import AWKWARD
from graphcode_core import Graph, GraphcodeError, read, write
from graphcode_core.protocols import Column

EDGES = pandas.DataFrame(
    {
        "year": [2001, 2002, 2003],
        "from": ["Zoë", "b, c", "007"],
        "to": ["b, c", "007", "Zoë"],
        "weight": [0.5, 1.25, 3.5],
        "note": ["x", None, 'say "y"'],
    }
)
VERTICES = pandas.DataFrame({"age": [1, 2, 3, 4], "name": ["007", "alone", "b, c", "Zoë"]})
SAVERS = {
    "csv": lambda frame, path: frame.to_csv(path),
    "parquet": lambda frame, path: frame.set_axis(frame.index[::-1].tolist()).to_parquet(path),
    "feather": lambda frame, path: frame.to_feather(path),
    "xlsx": lambda frame, path: frame.to_excel(path, startrow=2, startcol=1, index=False),
    "jsonl": lambda frame, path: frame.to_json(path, orient="records", lines=True),
    "json": lambda frame, path: frame.to_json(path, orient="records", indent=2),
}


def rows_of(frame):
    return sorted(map(repr, frame.astype(object).where(frame.notna(), None).to_dict("records")))


@pytest.mark.parametrize("extension", SAVERS)
def test_what_pandas_saves_is_read_by_content_alone(tmp_path, load, extension):
    SAVERS[extension](EDGES, tmp_path / f"a.{extension}")
    graph = load((tmp_path / f"a.{extension}").read_bytes(), "unnamed", keep="all")
    assert rows_of(graph.to_pandas()) == rows_of(EDGES)
    assert graph.weight_name == "weight"


@pytest.mark.parametrize("extension", SAVERS)
def test_a_table_of_vertices_is_taken_from_beside_the_edges(tmp_path, notices, extension):
    edges, vertices = tmp_path / f"got-Edges.{extension}", tmp_path / f"got-Nodes.{extension}"
    SAVERS[extension](EDGES, edges)
    SAVERS[extension](VERTICES, vertices)
    (tmp_path / "both.zip").write_bytes(
        zipped({one.name: one.read_bytes() for one in (edges, vertices)})
    )
    for path in edges, tmp_path / "both.zip":
        graph = read(path, keep="all")
        ages = dict(zip(graph.vertex_names(), graph.vertex_columns["age"].tolist(), strict=True))
        assert ages == {"007": 1, "alone": 2, "b, c": 3, "Zoë": 4}
    assert read(tmp_path / "both.zip").vertices == 4
    assert read(edges).vertices == 3
    assert "vertices=true" in notices[-1]


def test_a_table_of_vertices_can_be_named_or_be_in_the_folder(tmp_path, notices):
    (tmp_path / "edges.csv").write_text("1,2\n2,3\n")
    (tmp_path / "people.txt").write_text("9 x\n3 y\n2 x\n1 z\n")
    graph = read(tmp_path / "edges.csv", format="edge-list:vertices=people.txt", keep="all")
    assert graph.vertex_columns["column2"].tolist() == ["z", "x", "y", "x"]
    (tmp_path / "nodes.csv").write_text("Nummer\n1\n2\n3\n4\n")
    assert read(tmp_path).vertex_names() == [1, 2, 3, 4]
    (tmp_path / "people.txt").write_text("7 x\n8 y\n")
    with pytest.raises(GraphcodeError, match=r"people\.txt: No column"):
        read(tmp_path / "edges.csv", format="edge-list:vertices=people.txt")


def test_the_sheets_of_a_workbook_are_told_by_name(tmp_path, notices):
    path = tmp_path / "a.xlsx"
    with pandas.ExcelWriter(path) as book:
        VERTICES.to_excel(book, sheet_name="Nodes", index=False)
        pandas.DataFrame(np.eye(3, k=1), list("abc"), list("abc")).to_excel(book, sheet_name="Grid")
        EDGES.to_excel(book, sheet_name="Links", index=False)
    assert read(path).vertices == 4
    assert "not Grid" in notices[0]
    assert named_edges(read(path, format="xlsx:sheet=2")) == edge_set(["ab", "bc"])


def test_a_sheet_of_notes_is_passed_over_and_two_of_edges_are_asked_about(tmp_path, notices):
    def saved(*frames):
        with pandas.ExcelWriter(tmp_path / "a.xlsx") as book:
            for number, frame in enumerate(frames):
                frame.to_excel(book, sheet_name=f"S{number}", index=False)
        return tmp_path / "a.xlsx"

    assert len(read(saved(pandas.DataFrame({"About": ["Made today"]}), EDGES)).edges) == 3
    with pytest.raises(GraphcodeError, match=r"S0, S1.*sheet=NAME"):
        read(saved(EDGES, EDGES))


def test_a_netzschleuder_archive_gives_all_three_tables(load):
    files = {
        "edges.csv": "# source, target, weight\n0,1,2.5\n1,3,1\n",
        "nodes.csv": '# index, name, _pos\n0,a,"array([1., 2.])"\n1,b,\n2,c,\n3,d,\n',
        "gprops.csv": '# prop_name, value\nname,toy\ndescription,"two,\nlines"\n',
    }
    graph = load(zipped(files), "toy.csv.zip", keep="all")
    assert graph.vertex_columns["name"].tolist() == list("abcd")
    assert graph.edge_columns["weight"].tolist() == [2.5, 1]
    assert graph.graph_columns["description"].tolist() == ["two,\nlines"]


def test_an_ogb_archive_gives_its_collection(load, notices):
    files = {
        "edge": "0,1\n1,2\n0,1\n",
        "num-node-list": "4\n2\n",
        "num-edge-list": "2\n1\n",
        "node-feat": "1,0.5\n2,0.5\n3,0.5\n4,0.5\n5,0.25\n6,0.5\n",
        "edge_year": "2001\n2002\n2003\n",
        "graph-label": "0\n1\n",
    }
    packed = {f"x/raw/{name}.csv.gz": gzip.compress(text.encode()) for name, text in files.items()}
    first, second = load(
        zipped(packed | {"x/split/train.csv.gz": gzip.compress(b"0\n")}), keep="all"
    )
    assert (first.vertices, first.records.tolist()) == (4, [[0, 1], [1, 2]])
    assert second.vertex_columns["feat_1"].tolist() == [0.25, 0.5]
    assert second.edge_columns["year"].tolist() == [2003]
    assert second.graph_columns["label"].tolist() == [1]
    assert notices[-1].endswith("not train.csv.")


def test_a_suitesparse_archive_gives_its_main_matrix(load):
    banner = b"%%MatrixMarket matrix coordinate pattern symmetric\n"
    files = {"m/m_b.mtx": banner + b"2 2 1\n2 1\n", "m/m.mtx": banner + b"5 5 1\n2 1\n"}
    assert load(tarred(files), "m.tar.bz2").vertices == 5


def test_a_tudataset_folder_may_be_compressed_file_by_file(tmp_path):
    (tmp_path / "T_A.txt.gz").write_bytes(gzip.compress(b"1, 2\n2, 1\n"))
    (tmp_path / "T_graph_indicator.txt.gz").write_bytes(gzip.compress(b"1\n1\n2\n"))
    assert [graph.vertices for graph in read(tmp_path)] == [2, 1]


@pytest.mark.parametrize("directed", [False, True])
def test_parquet_holds_every_kind_of_column(tmp_path, notices, directed):
    columns = {
        "score": Column("integer", [1, 0, -(2**63)], [False, True, False]),
        "length": Column("float", [np.nan, -0.0, 0], [False, False, True]).as_weight(),
        "narrow": np.array([1, 2, 3], np.float32),
        "price": [Decimal("1.10"), Decimal("2.25"), None],
        "ragged": [Decimal("1.1"), Decimal("2.25"), None],
        "flag": [True, None, False],
        "source": ["", None, "é"],
        "list": [[1, 2], [], None],
        "mixed": [(1, 2), "a", {"b": 1}],
        "when": Column("integer", [0, 10**18, 0], [False, False, True], "datetime64[ns]"),
    }
    graph = Graph(
        3, [(1, 0), (1, 0), (2, 2)], directed=directed, repeats=True, edge_columns=columns
    )
    write(graph, tmp_path / "a.parquet")
    back = read(tmp_path / "a.parquet", keep="all")
    renamed = {
        "source_" if name == "source" else name: one for name, one in graph.edge_columns.items()
    }
    assert back.same_as(graph.replace(edge_columns=renamed))
    table = pyarrow.parquet.read_table(tmp_path / "a.parquet")
    assert table["price"].to_pylist() == columns["price"]
    assert table["list"].to_pylist() == columns["list"]


@pytest.mark.parametrize("extension", ["csv", "tsv", "txt", "parquet", "konect"])
def test_two_modes_that_share_ids_come_back(tmp_path, notices, extension):
    modes, weights = [False, False, True, True], {"weight": [3, 4, 5]}
    graph = Graph(
        4, [(0, 2), (3, 0), (1, 2)], names=[1, 2, 1, 2], modes=modes, edge_columns=weights
    )
    write(graph, tmp_path / f"a.{extension}")
    assert not notices
    back = read(tmp_path / f"a.{extension}", keep="all")
    assert back.replace(end_columns=None).same_as(graph)


@pytest.mark.parametrize("extension", ["csv", "tsv", "txt"])
def test_columns_are_written_in_their_places(tmp_path, load, extension):
    graph = load(EDGES.to_csv(index=False), "in.csv", keep="all")
    path = tmp_path / f"a.{extension}"
    write(graph, path)
    assert read(path, keep="all").replace(end_columns=graph.end_columns).same_as(graph)
    if extension != "txt":
        frame = pandas.read_csv(path, sep=None, engine="python", dtype={"from": str, "to": str})
        assert rows_of(frame) == rows_of(EDGES)


@pytest.mark.parametrize("extension", ["csv", "tsv", "txt"])
def test_awkward_values_and_gaps_come_back(tmp_path, notices, extension):
    random, path = np.random.default_rng(0), tmp_path / f"a.{extension}"
    for _ in range(40):
        title, *names = random.choice(AWKWARD, 4, replace=False).tolist()
        values = random.permutation(np.array(["text", random.choice(AWKWARD), None], object))
        columns = {f"{title}!": values.tolist()}
        graph = Graph(3, [(0, 1), (1, 2), (2, 0)], names=names, directed=True, edge_columns=columns)
        write(graph, path, force=True)
        assert rows_of(read(path, keep="all").to_pandas()) == rows_of(graph.to_pandas())


def test_a_spreadsheet_finds_no_formula_in_a_column(tmp_path, notices):
    graph = Graph(4, [(0, 1), (1, 2), (2, 3)], edge_columns={"note": ["=1+1", "-", "'@a"]})
    write(graph, tmp_path / "a.csv")
    assert pandas.read_csv(tmp_path / "a.csv")["note"].tolist() == ["'=1+1", "-", "''@a"]
    assert read(tmp_path / "a.csv", keep="attributes").same_as(graph)


NAMED = Graph(
    4,
    [(0, 1), (1, 2), (2, 3)],
    names=["R&D", "a,b", "é/(x)", "it's"],
    edge_columns={"weight": [1.5, 2.5, 3.5]},
)


def test_igraph_reads_ncol(tmp_path, notices):
    graph = NAMED.replace(names=["#R&D", "a,b", "é", "C#"])
    write(graph, tmp_path / "a.ncol")
    theirs = igraph.Graph.Read_Ncol(str(tmp_path / "a.ncol"))
    assert (theirs.vs["name"], theirs.es["weight"]) == (graph.vertex_names(), [1.5, 2.5, 3.5])
    assert named_edges(read(tmp_path / "a.ncol")) == named_edges(graph)
    with pytest.raises(GraphcodeError, match="'a b' cannot be written"):
        write(NAMED.replace(names=["a b", "c", "d", "e"]), tmp_path / "b.ncol")


def test_networkx_reads_an_edge_list_or_the_user_is_told_why_not(tmp_path, notices):
    write(NAMED, tmp_path / "a.txt")
    theirs = networkx.read_weighted_edgelist(tmp_path / "a.txt")
    assert networkx.utils.graphs_equal(theirs, NAMED.to_networkx())
    assert not notices
    assert named_edges(read(tmp_path / "a.txt")) == named_edges(NAMED)
    notices.clear()
    write(NAMED.replace(names=["C#", "a b", "c", "d"]), tmp_path / "b.txt")
    assert "comments=None" in notices[0]
    assert ".tsv" in notices[1]


def test_konect_output_has_the_lines_of_that_format(tmp_path, notices):
    columns = {"time": [5, 6], "note": ["a", "b"]}
    graph = Graph(4, [(2, 0), (2, 0)], directed=True, repeats=True, edge_columns=columns)
    write(graph, tmp_path / "a.konect")
    assert (tmp_path / "a.konect").read_text() == "% asym positive\n% 2 4 4\n3 1 1 5\n3 1 1 6\n"
    assert "edge attributes (note)" in notices[0]


FAMILIES = networkx.florentine_families_graph()
MATRIX = networkx.to_pandas_adjacency(FAMILIES, dtype=int)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("weight", [1, 7])
def test_a_matrix_may_have_its_row_names_last(load, header, weight):
    text = (MATRIX * weight).assign(name=MATRIX.index).to_csv(index=False, header=header)
    assert named_edges(load(text, "a.csv")) == edge_set(FAMILIES.edges)


@pytest.mark.parametrize("weight", [1, 7])
def test_a_matrix_is_not_taken_for_a_table_of_edges(load, weight):
    matrix = MATRIX * weight
    for content in matrix.to_parquet(), matrix.to_json(orient="values"):
        with pytest.raises(GraphcodeError, match="those of a matrix"):
            load(content, "a")


def test_sums_beside_a_matrix_draw_a_notice(load, notices):
    load(",a,b,All\na,0,1,1\nb,1,0,1\nAll,1,1,2\n", "a.csv")
    assert notices[0].endswith("'All' was read as a vertex. If it holds sums, remove it.")


@pytest.mark.parametrize("method", ["to_csv", "to_parquet"])
def test_an_index_without_a_name_is_not_passed_over(load, method):
    frame = pandas.DataFrame({"friend": list("bcc"), "weight": [5, 6, 7]}, list("aab"))
    assert named_edges(load(getattr(frame, method)(), "a")) == edge_set(["ab", "ac", "bc"])
    frame = pandas.DataFrame({"source": [1, 2], "target": [2, 3]}, ["first", "second"])
    [labels] = load(getattr(frame, method)(), "a", keep="all").edge_columns.values()
    assert labels.tolist() == ["first", "second"]


def test_a_json_tree_is_not_taken_for_one_edge(load):
    with pytest.raises(GraphcodeError, match="neither a list of edges"):
        load('{"id": "a", "children": [{"id": "b"}]}', "a.json")
    edge = '{"source": "a", "target": "b", "tags": ["x"]}'
    assert named_edges(load(edge, "a.jsonl")) == edge_set(["ab"])


def test_large_unsigned_integers_stay_numbers_in_parquet(tmp_path):
    counts = np.array([1, 2**64 - 1], np.uint64)
    write(Graph(3, [(0, 1), (1, 2)], edge_columns={"n": counts}), tmp_path / "a.parquet")
    assert pandas.read_parquet(tmp_path / "a.parquet")["n"].tolist() == counts.tolist()
    assert read(tmp_path / "a.parquet", keep="all").edge_columns["n"].tolist() == counts.tolist()
