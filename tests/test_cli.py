import json
import os
import signal
import subprocess
import sys
import time

import networkx as nx
import pytest

from graphcode_core import GraphcodeError, compress, decompress, read
from graphs import named

EDGES = "ann bob\nbob cy\ncy ann\ncy dee\ndee dee\n"


@pytest.fixture(autouse=True)
def edge_list(tmp_path):
    (tmp_path / "in.txt").write_text(EDGES)


def test_compress_info_and_decompress(graphcode, tmp_path):
    done = graphcode("compress", "in.txt", "-o", "a.gcz", "--json", "--verify")
    size = (tmp_path / "a.gcz").stat().st_size
    expected = {"vertices": 4, "edges": 4, "loops": 1, "bytes": size, "bits_per_edge": 2 * size}
    assert json.loads(done.stdout).items() >= expected.items()
    assert "Not kept: vertex names" in done.stderr
    assert json.loads(graphcode("info", "a.gcz", "--json").stdout).items() >= expected.items()
    graphcode("decompress", "a.gcz", "-o", "out.mtx")
    graphs = [read(tmp_path / name).to_networkx() for name in ("in.txt", "out.mtx")]
    assert nx.is_isomorphic(*graphs)


def test_labels_through_pipes(graphcode, tmp_path):
    packed = graphcode("compress", "-", "-o", "-", "--labels", stdin=EDGES.encode()).stdout
    text = graphcode("decompress", "-", "-o", "-", "--format", "edge-list", stdin=packed).stdout
    (tmp_path / "out.txt").write_bytes(text)
    assert named(read(tmp_path / "out.txt")) == named(read(tmp_path / "in.txt"))


def test_the_habits_of_xz(graphcode, tmp_path):
    inputs = [tmp_path / "in.txt", tmp_path / "other.txt"]
    for path in inputs:
        path.write_text(EDGES)
        path.chmod(0o640)
        os.utime(path, (10**9, 10**9))
    graphcode("compress", "in.txt", "other.txt", "--labels", "--jobs", "2")
    expected = named(read(inputs[0]))
    for path in inputs:
        path.unlink()
    assert graphcode("verify", "in.txt.gcz", "other.txt.gcz").stdout.count("4 edges") == 2
    assert len(list(tmp_path.iterdir())) == 2
    graphcode("decompress", "in.txt.gcz", "other.txt.gcz")
    assert [named(read(path)) for path in inputs] == [expected] * 2
    found = {(path.stat().st_mode & 0o777, path.stat().st_mtime) for path in tmp_path.iterdir()}
    assert found == {(0o640, 10**9)}


def test_standard_output_by_name_carries_only_the_data(graphcode):
    packed = graphcode("compress", "in.txt", "-o", "/dev/stdout", stdin=b"").stdout
    assert packed == graphcode("compress", "-", stdin=EDGES.encode()).stdout
    assert len(decompress(packed).edges) == 4


def test_a_compressed_file_is_not_compressed_again(tmp_path):
    (tmp_path / "a.bin").write_bytes(compress([(0, 1)]).data)
    with pytest.raises(GraphcodeError, match="compressed already"):
        compress(tmp_path / "a.bin")


def test_what_is_not_kept_is_named_with_its_option(caplog):
    graph = nx.DiGraph([(0, 1, {"weight": 2}), (1, 1, {"weight": 3}), (2, 2, {"weight": 1})])
    compress(graph, drop_loops=True, labels=True)
    assert caplog.messages[-1] == (
        "Not kept: directions, weights, 2 loops. "
        "--keep names,directions,weights keeps directions, weights."
    )


def test_output_in_a_code_page_that_lacks_a_name(graphcode, tmp_path):
    (tmp_path / "greek.txt").write_text("α β\nβ γ\n", "utf-8")
    assert r"\u03b2" in graphcode("tree", "greek.txt", PYTHONIOENCODING="cp1252").stdout


def test_train_measure_and_plot(graphcode, tmp_path):
    graphcode("train", "in.txt", "networkx:karate_club", "-o", "m.gcm", "--coder", "triangle")
    [row] = json.loads(graphcode("measure", "in.txt", "--model", "m.gcm", "--json").stdout)[
        "graphs"
    ]
    assert row["score"] == row["bits"]["learned"] / row["bits"]["universal"]
    shown = graphcode(
        "measure", "in.txt", "--coder", "iid", "--coder", "triangle", "--plot", "p.svg"
    )
    assert "triangle" in shown.stdout and "triangle" in (tmp_path / "p.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("compress absent.txt", "no file absent.txt"),
        ("compress in.txt -o old.gcz", "--force"),
        ("compress in.txt -o in.txt --force", "also an input"),
        ("compress in.txt --coder triangel", "Did you mean 'triangle'?"),
        ("compress in.txt --coder degree", "degree+iid"),
        ("compress in.txt --coder iid+degree", "does not compose"),
        ("compress in.txt -o out.graphml", "named like a graph file"),
        ("compress in.txt old.gcz -o one.gcz", "{stem}"),
        ("decompress in.txt", "does not end in .gcz"),
        ("info in.txt", "not a .gcz file"),
        ("decompress old.gcz -o out.mtx", "old.gcz"),
    ],
)
def test_an_error_is_one_message_and_nothing_is_lost(graphcode, tmp_path, arguments, message):
    (tmp_path / "old.gcz").write_text("old")
    done = graphcode(*arguments.split(), status=1)
    assert message in done.stderr and done.stderr.count("\n") == 1 and not done.stdout
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "in.txt": EDGES,
        "old.gcz": "old",
    }


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [("--help", "numpy"), ("info a.gcz", "numpy"), ("plugins", "numba")],
)
def test_light_commands_stay_light(graphcode, tmp_path, arguments, unwanted):
    compress([(0, 1)], tmp_path / "a.gcz")
    imports = graphcode(*arguments.split(), PYTHONPROFILEIMPORTTIME="1").stderr
    assert " typer" in imports and f" {unwanted}" not in imports


def test_compiling_is_announced_once_and_cached(graphcode, tmp_path):
    arguments = ["tree", "in.txt"]
    first, second = (graphcode(*arguments, NUMBA_CACHE_DIR=str(tmp_path / "c")) for _ in range(2))
    assert (first.stderr.count("Compiling"), second.stderr) == (1, "")


def test_a_full_disk_leaves_the_earlier_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "old.gcz").write_text("old")
    compress([(0, 1)])
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(GraphcodeError, match="No space left"):
        compress([(0, 1)], tmp_path / "old.gcz", force=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.txt", "old.gcz"]
    assert (tmp_path / "old.gcz").read_text() == "old"


SLOW_COMMAND = """
import signal
import graphcode_core as gc
from graphcode_core.cli import main
from graphcode_core.protocols.coders import ContextModel

class Slow(ContextModel):
    name, contexts = "slow", 1

    @staticmethod
    def mark_cells(level):
        for step in range(300_000):
            level.notes[0, 0] = (level.notes[0, 0] * 31 + step) % 1009

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
gc.register(Slow())
gc.compress([(0, 1)], coder="slow")
print("compiled", flush=True)
main()
"""


def test_ctrl_c_stops_compiled_work_and_leaves_nothing(tmp_path):
    """Left alone, the slow coder would take many minutes over a million levels."""
    (tmp_path / "in.col").write_text("p edge 1000000 1\ne 1 2\n")
    command = [sys.executable, "-c", SLOW_COMMAND, "compress", "in.col", "--coder", "slow"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, text=True, **pipes) as process:
        try:
            assert process.stdout.readline() == "compiled\n"
            time.sleep(2)
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 130 and "Traceback" not in errors
    assert {path.name for path in tmp_path.iterdir()} == {"in.col", "in.txt"}


CARELESS_TASK = """
from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.tasks import Task

log = open("log.txt", "w")

class Careless(Task):
    name, inputs = "careless", "none"
    function = staticmethod(lambda: log.write("never flushed"))

graphcode_task = hookimpl(lambda: Careless())
"""


def test_a_file_that_a_third_party_leaves_open_is_written(graphcode, tmp_path):
    (tmp_path / "careless.py").write_text(CARELESS_TASK)
    (metadata := tmp_path / "careless-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Name: careless\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[graphcode.task]\ncareless = careless\n")
    graphcode("careless", PYTHONPATH=str(tmp_path))
    assert (tmp_path / "log.txt").read_text() == "never flushed"


@pytest.mark.parametrize(
    ("option", "message"), [("--jobs 0", "1 or more"), ("--keep exact", "use --exact")]
)
def test_a_bad_option_is_one_error_for_all_inputs(graphcode, option, message):
    errors = graphcode("compress", "in.txt", "other.txt", *option.split(), status=1).stderr
    assert errors.count(message) == 1


def test_the_file_of_the_present_folder_goes_beside_it(graphcode, tmp_path):
    graphcode("compress", ".", "--exact")
    assert tmp_path.with_name(f"{tmp_path.name}.gcz").is_file()
