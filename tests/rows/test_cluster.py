"""Block files on a Dask cluster of separate processes."""

import gzip
import os

import pytest
from distributed import Client, LocalCluster

import graphcode_core as gc
from graphcode_tasks.streaming import scratch
from graphcode_tasks.streaming.blocks import decoding, encoding


@pytest.fixture
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, processes=True, **options) as cluster, Client(cluster) as client:
        yield client


@pytest.mark.usefixtures("streaming")
def test_workers_do_it_all_and_one_may_die(client, arcs, saved, tmp_path, monkeypatch):
    def die_once(mark=str(tmp_path / "died")):
        from graphcode_tasks.streaming.blocks import encoding

        def encode(*arguments, original=encoding.encode_edges):
            try:
                os.mkdir(mark)  # noqa: PTH102
            except FileExistsError:
                return original(*arguments)
            os._exit(1)

        encoding.encode_edges = encode

    saved(arcs[:9000] * 2, "parts/a.txt")
    packed = saved(arcs[9000:] * 2, "parts/b.txt.gz")
    packed.write_bytes(gzip.compress(packed.read_bytes()))
    expected = gc.compress(tmp_path / "parts", coder="rows", keep="all").data
    gc.decompress(expected, tmp_path / "here.txt")

    client.run(die_once)
    for module, name in (
        (scratch.pq, "write_table"),
        (encoding, "encode_edges"),
        (decoding, "decode_edges"),
    ):
        monkeypatch.setattr(module, name, None)  # so that the client cannot do the work
    address = client.scheduler.address
    gc.compress(tmp_path / "parts", tmp_path / "g.gcz", coder="rows", keep="all", scheduler=address)
    gc.decompress(tmp_path / "g.gcz", tmp_path / "there.txt", scheduler=address)
    assert (tmp_path / "g.gcz").read_bytes() == expected
    assert (tmp_path / "there.txt").read_bytes() == (tmp_path / "here.txt").read_bytes()
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "died",
        "g.gcz",
        "here.txt",
        "parts",
        "there.txt",
    ]
