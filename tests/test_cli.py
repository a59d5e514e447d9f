import json
import os
import signal
import subprocess
import sys
import time

import networkx as nx
import pytest

from graphcode_core import GraphcodeError, compress, read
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
