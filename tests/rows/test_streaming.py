"""Streaming in and out, against reading the same files whole."""

import errno
import gzip
import io
import lzma
import os
import signal
import subprocess
import sys
import tarfile
import threading
from collections import Counter
from functools import partial
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

import graphcode_core as gc
from graphcode_tasks.streaming import compress, is_block_file, parse_size, scratch
from graphcode_tasks.streaming.blocks import encoding
from graphcode_tasks.streaming.importing import numbering, pipeline, text

pytestmark = pytest.mark.usefixtures("streaming")

IDS = {
    "dense": lambda number: number + 1,
    "with gaps": lambda number: 3 * number - 50,
    "64-bit": lambda number: (number * 0x9E3779B97F4A7C15) % 2**64 - 2**63,
    "unsigned": lambda number: (number * 0x9E3779B97F4A7C15) % 2**64,
    "text": lambda number: f"http://é.org/{number}#top",
    "text at last": lambda number: "007" if number == 9000 else number,
}


def streamed(source, **options):
    result = gc.compress(source, coder="rows", **options)
    assert result.order is None  # as it is only if the input was streamed
    return result


def whole(source, keep="all", **options):
    graph = gc.read(source, keep=keep, **options)
    return gc.compress(graph, coder="rows", keep=keep)


def valued(arcs):
    """Rows whose last few change the kind of each column."""
    rows = [
        [*pair, n % 7, n % 3, ["a", "", "NA"][n % 3], n % 2] for n, pair in enumerate(arcs.tolist())
    ]
    return [*rows[:3000], *rows[:40], [1, 2, "0.50", "NA", '"x, ""y"""', "01"]]


@pytest.mark.parametrize("ids", IDS)
def test_any_ids_come_back_and_give_the_bytes_of_the_graph_in_memory(ids, arcs, saved, tmp_path):
    rows = [tuple(str(IDS[ids](end)) for end in pair) for pair in [*arcs.tolist(), (0, 9000)]]
    path = saved(rows)
    result = streamed(path, keep="all", verify=True)
    assert result.data == whole(path).data
    assert gc.decompress(result.data, tmp_path / "back.txt.gz") is None
    lines = gzip.decompress((tmp_path / "back.txt.gz").read_bytes()).decode().splitlines()
    assert Counter(tuple(line.split()) for line in lines if line[0] != "#") == Counter(rows)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["back.txt.gz", "edges.txt"]


@pytest.mark.parametrize("keep", ["", "names", "directions", "repeats", "directions,repeats"])
@pytest.mark.parametrize("listing", ["unsorted", "sorted", "both ways"])
def test_what_is_kept_and_dropped_is_as_in_memory(keep, listing, arcs, saved):
    rows = {
        "unsorted": arcs,
        "sorted": sorted(arcs.tolist()),
        "both ways": np.unique(np.concatenate([arcs, arcs[:, ::-1]]), axis=0),
    }
    path = saved(rows[listing], top="# Directed graph\n")
    result, expected = streamed(path, keep=keep), whole(path, keep)
    assert (result.data, set(result.dropped)) == (expected.data, set(expected.dropped))


def test_loops_are_dropped_and_edges_listed_at_both_ends(arcs, saved, caplog, tmp_path):
    path = saved([*arcs.tolist(), [9500, 9500]])
    options = {"coder": "rows:both_ends=true", "drop_loops": True, "labels": True}
    data = gc.compress(path, **options).data
    assert data == gc.compress(gc.read(path), **options).data
    gc.decompress(data, tmp_path / "back.txt")
    assert "cannot hold isolated vertices" in caplog.text
    pairs = np.loadtxt(tmp_path / "back.txt", int).tolist()
    assert pairs == sorted(map(sorted, {frozenset(p) for p in arcs.tolist() if p[0] != p[1]}))


@pytest.mark.parametrize("keep", ["all", "names,weights", "names,directions,attributes"])
def test_columns_get_the_kind_of_the_whole_file(keep, arcs, saved, tmp_path):
    path = saved(valued(arcs), "edges.csv", ",", "from,to,weight,count,word,code\n")
    data, expected = streamed(path, keep=keep).data, gc.read(path, keep=keep)
    assert gc.decompress(data).same_as(expected)
    for name in "back.csv", "back.parquet":
        assert gc.decompress(data, tmp_path / name) is None
        assert gc.read(tmp_path / name, keep=keep).same_as(expected)


@pytest.mark.parametrize("ids", ["with gaps", "unsigned", "text"])
def test_parquet_files_are_parts_of_one_graph(ids, arcs, tmp_path):
    ends = {
        end: [IDS[ids](n) for n in arcs[:3000, at].tolist()]
        for at, end in enumerate(["src", "dst"])
    }
    frame = pd.DataFrame({"weight": np.arange(3000, dtype=np.float32) % 5, **ends})
    frame["seen"] = pd.to_datetime(np.arange(3000) // 100, unit="D").where(frame.index % 9 > 0)
    frame.to_parquet(tmp_path / "all.parquet")
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "_SUCCESS").touch()
    for at in 0, 1:
        frame[at::2].to_parquet(
            tmp_path / "parts" / f"{at}.parquet", row_group_size=700, index=False
        )
    data, expected = (
        streamed(tmp_path / "parts", keep="all").data,
        whole(tmp_path / "all.parquet").data,
    )
    assert gc.decompress(data).same_as(gc.decompress(expected))
    gc.decompress(data, tmp_path / "back.parquet")
    assert gc.decompress(whole(tmp_path / "back.parquet").data).same_as(gc.decompress(expected))


def test_the_bytes_do_not_depend_on_packing_parts_or_threads(arcs, saved, tmp_path, monkeypatch):
    path = saved(arcs, top="source target\n")
    expected = streamed(path, keep="all", jobs=1).data
    (tmp_path / "e.xz").write_bytes(lzma.compress(path.read_bytes().replace(b"\n", b"\r\n")))
    saved(arcs[:5000], "parts/a.txt", top="source target\n")
    saved(arcs[5000:6000], "parts/b.txt")
    saved([], "parts/c.txt")
    saved([], "parts/d.txt", top="source target\n")
    saved(arcs[6000:], "parts/e.txt", top="source target\n")
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(path.read_bytes())))
    )
    for source in tmp_path / "e.xz", tmp_path / "parts", tmp_path / "parts" / "*.txt", "-":
        assert streamed(source, keep="all", jobs=3, memory="1G").data == expected
    saved(arcs, "parts/f.txt", top="target source\n")
    with pytest.raises(gc.GraphcodeError, match=r"f\.txt: Its columns are not those of"):
        streamed(tmp_path / "parts")


def test_declarations_and_lone_vertices_count_as_in_memory(arcs, saved):
    files = [
        saved(arcs + 1, "out.konect", top=f"% asym unweighted\n% {len(arcs)} 9100 9100\n"),
        saved([*arcs.tolist(), [9999, ""]], "lone.csv", ",", "source,target\n"),
        saved(
            [*(["a", f"v{n}"] for n in range(9000)), ["", "w"]], "text.csv", ",", "source,target\n"
        ),
        saved(arcs, "counted.txt", top=f"9000 {len(arcs)}\n"),
    ]
    for path in files:
        assert gc.compress(path, coder="rows", keep="all").data == whole(path).data
    with pytest.raises(gc.GraphcodeError, match=r"99,?999"):
        streamed(saved(arcs, top="# Nodes: 9000 Edges: 99999\n"))


@pytest.mark.parametrize("name", ["edges.txt", "edges.gz"])
def test_an_error_far_down_names_its_line(name, arcs, saved, monkeypatch):
    monkeypatch.setattr(compress, "inspect", lambda path, read=compress.inspect: read(path, 9000))
    path = saved([*arcs.tolist(), [7], [1, 2]], name, top="# A graph\n")
    if name.endswith(".gz"):
        path.write_bytes(gzip.compress(path.read_bytes()))
    with pytest.raises(gc.GraphcodeError, match=f"{name}: Line {len(arcs) + 2}, '7'"):
        streamed(path)


@pytest.mark.parametrize("ids", ["dense", "64-bit", "unsigned", "text"])
def test_a_sorted_list_comes_back_exactly(ids, arcs, tmp_path):
    pairs = sorted(tuple(map(IDS[ids], pair)) for pair in arcs[:9000].tolist())
    rows = [
        f"{one}\t{other}\t{n % 5}.{'50' if n > 8500 else '5'}"
        for n, (one, other) in enumerate(pairs)
    ]
    content = "\r\n".join(["\ufeff# Made by é", "source\ttarget\tweight", *rows]).encode()
    (tmp_path / "e.tsv").write_bytes(content)
    data = streamed(tmp_path / "e.tsv", exact=True).data
    gc.decompress(data, tmp_path / "back.tsv")
    assert (tmp_path / "back.tsv").read_bytes() == content
    assert gc.decompress(data).same_as(gc.decompress(whole(tmp_path / "e.tsv").data))


@pytest.mark.parametrize(
    ("last", "cause"), [("0 0\n", "sorted by source"), ("9000  1\n", "line 3,001 is not")]
)
def test_another_exact_list_is_read_whole_if_it_fits(last, cause, arcs, saved, caplog, monkeypatch):
    path = saved(sorted(arcs[:3000].tolist()))
    path.write_text(path.read_text() + last)
    gc.decompress(gc.compress(path, coder="rows", exact=True).data, path.with_name("back.txt"))
    assert path.with_name("back.txt").read_bytes() == path.read_bytes()
    assert cause in caplog.text
    monkeypatch.setattr("graphcode_tasks.streaming.estimates.allowed", lambda memory: 1000)
    with pytest.raises(gc.GraphcodeError, match=cause):
        gc.compress(path, exact=True, memory="1M")


def test_auto_takes_rows_only_if_mix_would_not_fit(arcs, saved, caplog, tmp_path):
    path = saved(arcs)
    assert gc.compress(saved(arcs[:200], "small.txt"), memory="2M").coder != "rows"
    assert "rows" not in caplog.text
    for source in path, gc.read(path):
        caplog.clear()
        result = gc.compress(source, memory="2M")
        assert result.coder == "rows"
        assert "may use 2 MB, so the coder is rows" in caplog.text
    gc.write(gc.read(path), tmp_path / "g.gml")
    with pytest.raises(gc.GraphcodeError, match=r"g\.gml whole would need about .* this is gml"):
        gc.compress(tmp_path / "g.gml", memory="2M")
    with tarfile.open(tmp_path / "g.tar", "w") as archive:
        archive.add(path)
    with pytest.raises(gc.GraphcodeError, match=r"g\.tar whole would need about .* Unpack it"):
        gc.compress(tmp_path / "g.tar", memory="2M")
    with pytest.raises(gc.GraphcodeError, match="as an edge list or as Parquet"):
        gc.decompress(result.data, tmp_path / "h.gml", memory="2M")


def test_the_bytes_do_not_depend_on_how_ids_are_numbered(arcs, saved, monkeypatch):
    paths = [
        saved([*(arcs + 5).tolist(), *([5, n] for n in range(5, 9005))]),
        saved(arcs * 2, "b.txt"),
    ]
    by_table = [streamed(path, labels=True).data for path in paths]
    monkeypatch.setattr(numbering, "_IDS_PER_ROW", 0)
    assert [streamed(path, labels=True).data for path in paths] == by_table


def test_sizes_are_read_as_people_write_them():
    sizes = ["2G", "1.5 gb", "300MiB", 2**21]
    assert list(map(parse_size, sizes)) == [2**31, 3 * 2**29, 300 * 2**20, 2**21]
    for size in "2", "lots", "-1G":
        with pytest.raises(gc.GraphcodeError, match="such as 500M"):
            parse_size(size)


def test_sorted_integers_need_no_duckdb(arcs, saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "duckdb", None)
    streamed(saved(sorted(arcs.tolist())), keep="all")


@pytest.mark.parametrize("ids", ["dense", "64-bit", "text"])
def test_a_missing_duckdb_is_named_before_all_is_read(ids, arcs, saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "duckdb", None)
    monkeypatch.setattr(text, "_CHUNK", 3000)
    monkeypatch.setattr(text, "saved", counting := Mock(wraps=text.saved))
    with pytest.raises(gc.GraphcodeError, match=r"'large' extra: pip install -U duckdb"):
        streamed(saved(map(IDS[ids], pair) for pair in arcs.tolist()), memory="2M")
    assert counting.call_count < 5


def test_options_that_cannot_work_are_refused_before_reading(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(gc.GraphcodeError, match="'dask' extra"):
        gc.compress(tmp_path / "absent.gml", scheduler="unused")
    with pytest.raises(gc.GraphcodeError, match="1 or more"):
        gc.compress([(1, 2)], coder="rows", jobs=0)


@pytest.fixture
def short_head(monkeypatch):
    monkeypatch.setattr(compress, "inspect", partial(compress.inspect, head=9000))
    monkeypatch.setattr(text, "_CHUNK", 3000)


def _table(titles, early, late=None):
    rows = [*[early] * 1200, *[late or early] * 300]
    return titles + "".join(row.format(n % 50, n % 47, n % 3) for n, row in enumerate(rows))


@pytest.mark.usefixtures("short_head")
@pytest.mark.parametrize(
    ("content", "streams"),
    [
        (_table("source,target,note\n", '{},{},"a\n1,2,b\nc{}"\n'), True),
        (_table("source,target,note\n", "{},{},x\n", '{},{},"' + "1,2,b\n" * 40 + '"\n'), False),
        (_table("source,target,note\n", "{},{},x\n", "{},{},\xe9\n"), False),
        (_table("Source,Target,Type\n", "{},{},Undirected\n", "{},{},Directed\n"), False),
        (_table("source,target\n7,\n", "{},{}.0\n"), True),
        (_table("source,target,weight\n", "{2},1,\n{2},1,-{2}.5\n"), True),
        (_table("source,target,,note\n", "{},{},,x\n", "{},{},{},x\n"), False),
    ],
    ids=["quotes", "late quotes", "encoding", "type", "floats", "ties", "blank column"],
)
def test_later_rows_mean_what_they_do_in_the_whole_file(content, streams, tmp_path):
    (path := tmp_path / "e.csv").write_bytes(content.encode("latin-1"))
    result = gc.compress(path, coder="rows", keep="all")
    assert (result.data, result.order is None) == (whole(path).data, streams)


@pytest.mark.usefixtures("short_head")
@pytest.mark.parametrize("top", ["50 1500\n", "1500 50\n", "50 750\n"])
@pytest.mark.parametrize("row", ["1{0:03} 1{1:03}\n", "v{0} v{1}\n"])
def test_a_count_line_is_no_edge_whatever_the_ids(top, row, tmp_path):
    (path := tmp_path / "e.txt").write_text(_table(top, row))
    graph = gc.decompress(gc.compress(path, coder="rows", keep="all").data)
    assert (graph.vertices, len(graph.records)) == (50, 1500)


@pytest.mark.usefixtures("short_head")
def test_doubts_are_told_as_for_the_whole_file(tmp_path, caplog):
    path = tmp_path / "e.txt"
    path.write_text(_table("", "v{} v{}\n", "#v{} v{}\n"))
    streamed(path)
    assert "were taken for comments" in caplog.text
    path.write_text(_table("wer wen\n", "v{} v{}\n"))
    with pytest.raises(gc.GraphcodeError, match="may be a header"):
        streamed(path)


def test_a_table_of_vertices_is_read_or_named(saved, caplog):
    path = saved([[1, 2]], "edges.csv", ",", "from,to\n")
    saved([[1, 30], [2, 40], [3, 50]], "nodes.csv", ",", "id,age\n")
    streamed(path, keep="all", format="edge-list:vertices=false")
    assert "nodes.csv" not in caplog.text
    streamed(path, keep="names")
    assert "nodes.csv was not read" in caplog.text
    graph = gc.decompress(gc.compress(path, coder="rows", keep="all").data)
    assert graph.vertex_columns["age"].tolist() == [30, 40, 50]


def test_digits_that_parquet_types_as_text_stay_text(tmp_path):
    path = tmp_path / "e.parquet"
    pd.DataFrame({"source": ["1", "10"], "target": ["2", "2"]}).to_parquet(path)
    data = streamed(path, keep="all").data
    assert gc.decompress(data).vertex_names() == ["1", "2", "10"]
    assert data == whole(path).data


def test_values_that_are_streamed_to_parquet_as_text_are_told(tmp_path, caplog):
    frame = pd.DataFrame({"source": [1], "target": [2], "day": [pd.Timestamp("2020").date()]})
    gc.decompress(gc.compress(frame, coder="rows", keep="all").data, tmp_path / "e.parquet")
    assert "'day' is written as text" in caplog.text


def test_weights_that_stay_text_are_told(saved, caplog):
    streamed(saved([[1, 2, "0,5"], [2, 3, "1,5"]], "e.csv", ";", "from;to;weight\n"), keep="all")
    assert "'weight' is kept as text" in caplog.text


def test_files_that_are_passed_over_are_named(saved, tmp_path, caplog):
    for name in "a.txt", "b.txt", "licenses.txt":
        saved([[1, 2], [2, 3]], f"parts/{name}")
    saved([], "parts/_SUCCESS")
    streamed(tmp_path / "parts")
    assert "by their names: licenses.txt." in caplog.text


def test_parquet_parts_must_agree_in_their_columns(tmp_path):
    times = pd.to_datetime(["2020-01-01", "2021-01-01"])
    frame = pd.DataFrame({"source": [1, 2], "target": [2, 3], "seen": times.as_unit("ms")})
    frame.to_parquet(tmp_path / "a.parquet")
    for other, cause in (
        (frame.assign(seen=times.as_unit("us")), "Give it one type"),
        (frame.assign(weight=1), "'weight' is in only one"),
    ):
        other.to_parquet(tmp_path / "b.parquet")
        with pytest.raises(gc.GraphcodeError, match=cause):
            streamed(tmp_path, keep="all")


def test_odd_names_are_written_to_come_back_or_refused(tmp_path):
    pairs = [("source", "target"), ("target", "a\xa0b\nc")]
    graph = gc.decompress(data := gc.compress(pairs, coder="rows", keep="all").data)
    assert gc.decompress(data, tmp_path / "e.csv") is None
    assert gc.decompress(whole(tmp_path / "e.csv").data).same_as(graph)
    with pytest.raises(gc.GraphcodeError, match="The name '' cannot be written"):
        gc.decompress(
            gc.compress([("", "a")], coder="rows", keep="all").data, tmp_path / "e.parquet"
        )


def test_a_section_that_is_named_gets_an_ordinary_file(arcs, saved, caplog):
    result = gc.compress(saved(arcs[:200]), coder="rows", keep="loops")
    assert not is_block_file(result.data)
    assert "a section that --keep names" in caplog.text


def test_a_small_file_is_compressed_without_the_rest_of_streaming(saved):
    script = "import sys, graphcode_core as gc; gc.compress(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", script, str(saved([[1, 2], [2, 3]]))]
    modules = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert [name for name in modules if "streaming" in name] == ["graphcode_tasks.streaming"]


def test_a_list_of_files_is_judged_by_all(arcs, saved):
    with pytest.raises(gc.GraphcodeError, match="whole would need about"):
        gc.compress([saved(arcs[:200], "a.txt"), saved(arcs, "b.txt")], memory="2M")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe_is_said_to_be_read_whole(tmp_path, caplog):
    os.mkfifo(pipe := tmp_path / "e.txt")
    threading.Thread(target=pipe.write_text, args=["1 2\n2 3\n"], daemon=True).start()
    assert gc.compress(pipe, coder="rows").edges == 2
    assert "give it as standard input" in caplog.text


@pytest.fixture
def ctrl_c():
    """A background job starts with the signal ignored."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.parametrize(
    ("module", "name"),
    [(scratch.pq, "write_table"), (encoding, "encode_edges"), (pipeline.shutil, "copyfileobj")],
)
def test_ctrl_c_and_a_full_disk_leave_nothing(module, name, arcs, saved, tmp_path, monkeypatch):
    def fill_disk(*arguments, **options):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def interrupt(*arguments, **options):
        if not presses:
            presses.append(name)
            signal.raise_signal(signal.SIGINT)
        return original(*arguments, **options)

    path, presses, original = saved(arcs), [], getattr(module, name)
    monkeypatch.setattr(module, name, interrupt)
    with pytest.raises(KeyboardInterrupt):
        gc.compress(path, tmp_path / "out.gcz", coder="rows", jobs=1)
    monkeypatch.setattr(module, name, fill_disk)
    with pytest.raises(gc.GraphcodeError, match="No space left on device"):
        gc.compress(path, tmp_path / "out.gcz", coder="rows")
    assert list(tmp_path.iterdir()) == [path]
