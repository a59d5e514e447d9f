"""Collections as a TUDataset, as a folder of files, and in one file."""

import lzma
import tarfile

import networkx
import pandas
import pytest

from graphcode_core import Graph, GraphcodeError, read, write
from graphcode_core.graph.sources import load as load_any


def tudataset_tables(folder):
    """Each part as rows of numbers. Those of the edges are joined, and sorted by their ends."""
    parts = {
        path.stem.removeprefix(folder.name): pandas.read_csv(path, header=None)
        for path in folder.glob(f"{folder.name}_*.txt")
        if "readme" not in path.name
    }
    edges = [parts.pop(name) for name in sorted(parts) if name.startswith(("_A", "_edge"))]
    joined = sorted(pandas.concat(edges, axis=1).values.tolist())
    return joined, {name: table.values.tolist() for name, table in parts.items()}


@pytest.mark.parametrize("name", ["MUTAG", "AIDS"])
def test_a_real_tudataset_is_written_back_whole(data, tmp_path, notices, name):
    with tarfile.open(data / "rich" / f"{name}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    graphs = read(data / "rich" / f"{name}.tar.xz", keep="all")
    notices.clear()
    write(graphs, tmp_path / "out" / name, format="tudataset")
    assert tudataset_tables(tmp_path / "out" / name) == tudataset_tables(tmp_path / name)
    assert (graphs[0].directed, notices) == (False, [])


def test_a_tudataset_with_compressed_parts_and_values_that_differ_by_direction(tmp_path):
    parts = {"A": "1, 2\n2, 1\n", "graph_indicator": "1\n1\n2\n", "edge_attributes": "0.5\n1\n"}
    for name, text in parts.items():
        (tmp_path / f"T_{name}.txt.xz").write_bytes(lzma.compress(text.encode()))
    first, second = read(tmp_path, keep="all")
    assert first.to_pandas().values.tolist() == [[1, 2, 0.5], [2, 1, 1]]
    assert (second.vertex_names(), len(second.edge_columns["edge_attribute"])) == ([3], 0)
    (tmp_path / "T_node_labels.txt").write_text("1\n")
    with pytest.raises(GraphcodeError, match="has 1 rows and should have 3"):
        read(tmp_path, keep="all")


def test_a_stale_part_of_a_tudataset_is_not_left_to_be_read(tmp_path):
    write([Graph(1, vertex_columns={"node_label": [4]})], tmp_path / "T_A.txt")
    assert read(tmp_path, keep="all")[0].vertex_columns["node_label"].tolist() == [4]
    with pytest.raises(GraphcodeError, match=r"T_node_labels\.txt would be read"):
        write([Graph(1)], tmp_path / "T_A.txt", force=True)


def test_a_folder_gets_one_file_for_each_graph_and_nothing_escapes_it(tmp_path):
    names = ["../../up", "/root", "a\\b\0", "..", "Same", "same"]
    graphs = [Graph(2, [(0, 1)], graph_columns={"file": [name]}) for name in names]
    write(graphs, f"{tmp_path}/deep/out/", format="gml")
    files = sorted(str(path.relative_to(tmp_path / "deep")) for path in tmp_path.rglob("*.gml"))
    assert files == [
        f"out/{stem}.gml" for stem in ["1-up", "2-root", "3-a_b", "4", "5-Same", "6-same"]
    ]


def test_several_files_come_back_under_their_names(tmp_path, notices):
    for name in "ab":
        (tmp_path / f"{name}.txt").write_text(f"{name} c\n")
    write(load_any([tmp_path / "a.txt", tmp_path / "b.txt"], keep="all"), f"{tmp_path}/out/")
    assert list(networkx.read_graphml(tmp_path / "out" / "b.graphml").edges) == [("b", "c")]


@pytest.mark.parametrize("extension", ["gml", "graphml", "net"])
def test_a_collection_keeps_its_names_in_one_file(tmp_path, extension):
    graphs = [Graph(2, [(0, 1)], names=list(names)) for names in ("ab", "cd")]
    write(graphs, tmp_path / f"a.{extension}")
    assert [graph.vertex_names() for graph in read(tmp_path / f"a.{extension}")] == [
        ["a", "b"],
        ["c", "d"],
    ]
