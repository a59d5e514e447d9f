"""`Graph` and `Column` as values that users build themselves."""

import decimal

import networkx
import numpy as np
import pandas
import pytest

from formats.named import edge_set, named_edges
from graphcode_core import Column, Graph, GraphcodeError, write
from graphcode_core.graph.sources import load


def test_a_data_frame_obeys_the_option_two_mode():
    frame = pandas.DataFrame({"user": [1, 1, 2], "film": [1, 5, 1]})
    graph = load(frame, "edge-list:two_mode=true", keep="all")
    assert (graph.vertex_names(), graph.modes.tolist()) == ([1, 2, 1, 5], [0, 0, 1, 1])
    assert graph.to_pandas().equals(frame)


def test_a_matrix_in_a_data_frame_is_read_or_refused():
    families = networkx.florentine_families_graph()
    matrix = networkx.to_pandas_adjacency(families)
    assert named_edges(load(matrix.sort_index())) == edge_set(families.edges)
    pivot = (3 * matrix).iloc[:4].rename_axis(index="one", columns="other")
    for frame in (3 * matrix).reset_index(), matrix.iloc[:4], pivot:
        with pytest.raises(GraphcodeError, match="seems to be a matrix"):
            load(frame)


def test_the_ends_may_be_in_an_index_without_a_name():
    frame = pandas.DataFrame({"a": list("aab"), "b": list("bcc"), "n": [5, 6, 7], "m": [8, 9, 9]})
    for ends in ["a"], ["a", "b"]:
        indexed = frame.set_index(ends).rename_axis([None] * len(ends))
        assert named_edges(load(indexed)) == edge_set(["ab", "ac", "bc"])


def test_masked_values_are_missing():
    assert Column.from_values(np.ma.masked_array([1, 2], [False, True])).tolist() == [1, None]


def test_a_series_keeps_its_type_and_its_gaps():
    for series in (
        pandas.Series(["2020-01-01", None], dtype="M8[s]"),
        pandas.Series([1, None], dtype="Int8"),
    ):
        assert Graph(2, vertex_columns={"a": series}).vertex_columns["a"].to_pandas().equals(series)


@pytest.mark.parametrize("value", [2020, "x"])
def test_a_lone_value_is_no_column(value):
    with pytest.raises(GraphcodeError, match="as a list"):
        Graph(1, graph_columns={"a": value})


@pytest.mark.parametrize("order", [[0, 0, 1], [0, 1], [0, 1, 3], [0, 1, -1]])
def test_renumbering_needs_each_vertex_once(order):
    with pytest.raises(GraphcodeError, match="once"):
        Graph(3, [(0, 1)]).renumbered(order)


def test_vertices_that_networkx_merges_draw_a_notice(notices):
    assert len(Graph(3, names=list("aba")).to_networkx()) == 2
    assert "share a name" in notices[0]


def test_the_text_of_a_decimal_does_not_depend_on_the_context():
    number = decimal.Decimal("1E+3")
    with decimal.localcontext(capitals=0):
        assert Column.from_values([number]).texts() == ["1E+3"]
        assert Column.from_values([[number]]).texts() == ['[{"$decimal":"1E+3"}]']


def test_networkx_reads_the_attribute_kind_in_gexf(tmp_path):
    write(Graph(2, [(0, 1)], edge_columns={"kind": ["road"]}), tmp_path / "a.gexf")
    assert networkx.read_gexf(tmp_path / "a.gexf").edges["0", "1"]["kind"] == "road"


def test_no_file_of_a_folder_is_named_like_a_device_of_windows(tmp_path):
    write([Graph(1, graph_columns={"name": [name]}) for name in ("Aux", "b")], tmp_path)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["1-Aux.graphml", "2-b.graphml"]
