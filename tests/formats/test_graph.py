"""`Graph` and `Column` as values that users build themselves."""

import datetime
import decimal
import uuid

import networkx
import numpy as np
import pandas
import pytest

from formats.named import edge_set, named_edges
from graphcode_core import Column, Graph, GraphcodeError, compress, decompress, read, write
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


def test_times_and_marks_of_absence_come_back_with_their_types():
    moment = "2020-01-02 03:04:05.000000006"
    values = [
        *(datetime.time(0), datetime.time(1, 2, 3, 4, datetime.UTC), uuid.UUID(int=7)),
        *(np.datetime64("2020-01"), np.datetime64("NaT", "s"), np.timedelta64(5, "10ns")),
        *(pandas.NA, pandas.NaT, pandas.Timedelta(1001)),
        *(pandas.Timestamp(moment + zone) for zone in ("", "+00:00", "-03:30")),
    ]
    graph = Graph(len(values), vertex_columns={"a": values})
    back = decompress(compress(graph, keep="all").data).vertex_columns["a"].tolist()
    assert list(map(repr, back)) == list(map(repr, values))


@pytest.mark.parametrize(
    "tagged",
    [
        '"$time":1',
        '"$uuid":"00"',
        '"$uuid":5',
        '"$pandas":["read_csv"]',
        '"$numpy_time":["O",1]',
        '"$numpy_time":["datetime64[xx]",1]',
        '"$numpy_time":["datetime64[s]",1e99]',
        '"$pandas":["Timestamp",99999999999999999999,0]',
        '"$pandas":["Timestamp",1,99999999]',
    ],
)
def test_a_tagged_value_that_is_malformed_is_a_value_error(tagged):
    with pytest.raises(ValueError):
        Column.from_texts([f"{{{tagged}}}"], "mixed")


def test_times_of_day_in_a_table_are_kept(tmp_path):
    times = [datetime.time(0), datetime.time(13, 30)]
    frame = pandas.DataFrame({"source": [1, 2], "target": [2, 3], "at": times})
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    assert read(tmp_path / "a.xlsx", keep="all").edge_columns["at"].tolist() == [*map(str, times)]
    frame.to_parquet(tmp_path / "a.parquet")
    decompress(compress(tmp_path / "a.parquet", keep="all").data, tmp_path / "b.parquet")
    assert pandas.read_parquet(tmp_path / "b.parquet").equals(frame)


def test_a_column_called_weight_goes_with_the_weights():
    columns = {"weight": [1], "cost": Column("float", [0.5], is_weight=True)}
    graph = Graph(2, [(0, 1)], edge_columns=columns)
    assert graph.keeping("weights").edge_columns == graph.edge_columns
    once = graph.keeping("attributes")
    assert once.lost == ("names", "weights")
    assert once.keeping("attributes").same_as(once)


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
