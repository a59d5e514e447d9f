"""The coder, the block file, look-ups and damage."""

import csv
import math
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import graphcode_core as gc
from graphcode_coders.rows.block import new_block
from graphcode_coders.rows.lists import code_block
from graphcode_coders.rows.model import new_model
from graphcode_core.coding.channel import decoder
from graphcode_tasks.compression.decompress import verify
from graphcode_tasks.streaming import reader
from graphcode_tasks.streaming.blocks import pieces
from graphcode_tasks.streaming.blocks.layout import Archive, pack_head
from graphcode_tasks.streaming.reader import BlockFile


def packed(arcs, coder="rows", keep="all", **options):
    graph = gc.Graph(9000, arcs, directed=True, repeats=True, **options)
    return gc.compress(graph, coder=coder, keep=keep, verify=True).data


def records(file, **options):
    batches = BlockFile(file).edges(**options)
    return [
        pair for b in batches for pair in zip(b.sources.tolist(), b.targets.tolist(), strict=True)
    ]


def flipped(data, place):
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


@pytest.mark.bounds
@pytest.mark.parametrize(
    "graph",
    [
        nx.empty_graph(0),
        nx.empty_graph(3),
        nx.DiGraph([(0, 0)]),
        nx.complete_graph(140),
        nx.grid_2d_graph(3, 4),
        nx.MultiDiGraph([(0, 1)] * 9000 + [(1, 0)]),
        nx.MultiGraph([(2**63 - 1, -(2**63), {"weight": 0.5}), (5, 5, {"colour": "é"})]),
        nx.Graph([("b", "a"), ("a", "10"), ("10", "9")]),
        nx.Graph([("10", "9"), ("9", "09")]),
    ],
)
@pytest.mark.parametrize("coder", ["rows", "rows:both_ends=true"])
def test_graphs_come_back_as_from_mix(graph, coder):
    def named(data):
        found = gc.decompress(data).to_networkx()
        ends = tuple if found.is_directed() else frozenset
        return set(found), Counter((ends(e[:2]), repr(e[2])) for e in found.edges(data=True))

    ours = gc.compress(graph, coder=coder, keep="all").data
    assert named(ours) == named(gc.compress(graph, coder="iid", keep="all").data)


@pytest.mark.bounds
def test_the_widest_ids_and_any_bytes_stay_in_range():
    most = 4_000_000_000
    ends = np.array([[0, 0, 1, most - 1, most - 1], [1, most - 1, most - 1, 0, most - 1]])
    header = pieces.Header(vertices=most, records=5)
    arcs, _ = pieces.encode_edges(header, 0, pieces.Edges(*ends, {}))
    assert np.array_equal(
        pieces.decode_arcs(header, pieces.Piece(arcs, 0, len(arcs), 0, ""))[:2], ends
    )
    random, decoded = np.random.default_rng(0), 0
    for vertices in random.integers(1, 3000, 300).tolist():
        found = np.zeros((2, random.integers(1, 40)), np.int64)
        try:
            code_block(decoder(random.bytes(300)), new_model(), new_block(*found, vertices))
        except gc.DamagedFileError:
            continue
        decoded += 1
        assert 0 <= found.min() <= found.max() < vertices
    assert decoded


@pytest.mark.parametrize(
    "names", [None, np.arange(9000) - 7, np.arange(9000)[::-1] ** 2, [f"v{n}" for n in range(9000)]]
)
@pytest.mark.parametrize(
    ("coder", "keep"), [("rows", "all"), ("rows", "names"), ("rows:both_ends=true", "names")]
)
def test_neighbours_are_those_of_networkx(arcs, names, coder, keep):
    file = BlockFile(packed(arcs, coder, keep, names=names))
    names = list(range(9000)) if names is None else np.array(names).tolist()
    expected = nx.DiGraph() if keep == "all" else nx.Graph()
    expected.add_nodes_from(names)
    expected.add_edges_from((names[one], names[other]) for one, other in arcs)
    for name in [*names[::97], names[4000], names[-1]]:
        assert file.neighbours(name).tolist() == sorted(expected[name])
    for stranger in 10**9 + 7, "w", -8, 1.5:
        with pytest.raises(gc.GraphcodeError, match="has no vertex"):
            file.neighbours(stranger)


def test_a_look_up_decodes_one_block(arcs, monkeypatch):
    file, read = BlockFile(packed(arcs)), []
    monkeypatch.setattr(
        reader,
        "decode_arcs",
        lambda *given: read.append(given[1].number) or pieces.decode_arcs(*given),
    )
    file.neighbours(8990)
    assert read == [2]


def test_batches_are_the_sorted_records(arcs):
    assert records(packed(arcs)) == sorted(map(tuple, arcs.tolist()))


def test_damage_is_named_and_spares_the_other_blocks(arcs, caplog):
    data = packed(arcs)
    damaged = flipped(
        data, Archive(data).block(0)[0].length + Archive(data).figures()["parts"]["header"] + 9
    )
    for task in gc.decompress, gc.info, verify, records:
        with pytest.raises(gc.DamagedFileError, match=r"Block 2 of 3 \(vertices 4,000 .* damaged"):
            task(damaged)
    whole = records(data)
    assert records(damaged, skip_damaged=True) == whole[:8192] + whole[2 * 8192 :]
    assert "Block 2 of 3" in caplog.text
    assert BlockFile(damaged).neighbours(5).tolist() == BlockFile(data).neighbours(5).tolist()


def test_a_damaged_block_of_names_costs_only_its_vertices(arcs):
    data = packed(arcs, names=np.arange(9000) * 2)
    damaged = flipped(data, Archive(data).figures()["parts"]["header"])
    assert records(damaged, skip_damaged=True) == [r for r in records(data) if min(r) >= 2 * 4096]


def test_a_file_cut_short_keeps_its_first_blocks(arcs):
    data = packed(arcs)
    with pytest.raises(gc.DamagedFileError, match="cut short"):
        gc.decompress(data[:-1])
    with pytest.raises(gc.DamagedFileError, match="after its end"):
        gc.info(data + b"\0")
    assert records(data[:-1], skip_damaged=True) == records(data)[: 2 * 8192]


def test_every_changed_byte_and_every_cut_is_refused():
    graph = nx.DiGraph([("a", "b", {"weight": 2}), ("b", "c", {"weight": 3})])
    data = gc.compress(graph, coder="rows", keep="all").data
    for place in range(len(data)):
        for damaged in flipped(data, place), data[:place]:
            with pytest.raises(gc.GraphcodeError):
                gc.info(damaged)


def test_a_changed_coder_is_told_from_damage(arcs, monkeypatch):
    data = packed(arcs)
    monkeypatch.setattr("graphcode_coders.rows.model._FIRST_PACE", 0.4)
    gc.info(data)
    with pytest.raises(gc.DamagedFileError, match=r"Block 1 of 3 .* the coder has changed"):
        verify(data)


@pytest.mark.parametrize(
    "change",
    [
        {"vertices": "3"},
        {"records": -1},
        {"names": "roman"},
        {"offset": 2**63 - 1},
        {"columns": [["weight", "complex", "", True]]},
        {"columns": [["weight", "text", "", True]]},
        {"spelling": ["", " ", "\n", [0, 0, 1], True, ""]},
    ],
)
def test_a_header_that_another_program_wrote_is_damage(change):
    data = gc.compress(nx.Graph([(0, 1, {"weight": 2})]), coder="rows", keep="all").data
    archive = Archive(data)
    body = data[archive.figures()["parts"]["header"] :]
    assert pack_head(archive.header, archive.index) + body == data
    with pytest.raises(gc.DamagedFileError):
        gc.decompress(pack_head(replace(archive.header, **change), archive.index) + body)


@pytest.mark.parametrize(
    ("source", "obstacle"),
    [
        ("networkx:karate_club", "attributes of vertices"),
        ([nx.path_graph(2), nx.path_graph(3)], "a collection"),
        ([("a", 1)], "neither all integers nor all text"),
    ],
)
def test_an_ordinary_file_of_rows_is_explained(source, obstacle, caplog):
    with pytest.raises(gc.GraphcodeError, match="no block file"):
        BlockFile(gc.compress(source, coder="rows", keep="all").data)
    assert obstacle in caplog.text


def test_real_graphs_are_smaller_than_by_zuckerli(data):
    with (data / "rich" / "MANIFEST.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["set"] == "directed"]
    ratios = []
    for row in rows:
        path = data / "rich" / row["file"]
        result = gc.compress(path, coder="rows", keep="names,directions")
        assert result.edges + result.loops == int(row["records"])
        if row["file"] == "wiki-Vote.txt.xz":
            assert records(result.data) == sorted(map(tuple, np.loadtxt(path, int).tolist()))
        ratios.append(result.bytes / int(row["zuckerli"]))
    assert len(ratios) == 6
    assert math.prod(ratios) ** (1 / 6) < 0.85
