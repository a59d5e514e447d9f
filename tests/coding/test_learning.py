import gzip
import json

import networkx as nx
import pytest

import graphcode_core as gc
from graphcode_core import DamagedFileError, Graph, GraphcodeError
from graphcode_core.coding.container import unpack
from graphs import CODERS, assert_same_under, named, random_graphs, round_trip, shuffled


def rings(seeds):
    return [shuffled(nx.watts_strogatz_graph(40, 4, 0.05, seed), seed) for seed in seeds]


@pytest.mark.bounds
@pytest.mark.parametrize("coder", ["triangle", "degree+common-neighbours", "mix"])
def test_a_collection_keeps_its_order_loops_and_labels(coder):
    graphs = [Graph(0), *random_graphs(20, 1), Graph(3, [(1, 1)], names="xyz"), Graph(0)]
    packed = gc.compress(graphs, coder=coder)
    assert (packed.graphs, packed.loops) == (len(graphs), 1)
    for order, graph, decoded in zip(packed.order, graphs, gc.decompress(packed.data), strict=True):
        assert_same_under(order, graph, decoded)
    labelled = gc.decompress(gc.compress(graphs, coder=coder, labels=True).data)
    assert list(map(named, labelled)) == list(map(named, graphs))


def test_a_list_of_one_graph_stays_a_list():
    assert len(gc.decompress(gc.compress([nx.path_graph(3)]).data)) == 1


@pytest.mark.parametrize("coder", ["degree+triangle", "mix"])
def test_a_collection_learns_across_its_graphs(coder):
    graphs = rings(range(40))
    apart = sum(len(unpack(gc.compress(graph, coder=coder).data).payload) for graph in graphs)
    assert gc.compress(graphs, coder=coder).bytes < 0.95 * apart


@pytest.mark.parametrize("coder", CODERS)
def test_learning_half_of_mutag_shortens_the_other_half(coder, data):
    graphs = gc.read(data / "collections" / "MUTAG.zip")
    model = gc.train(graphs[::2], coder=coder)

    def payloads(**options):
        packed = [round_trip(graph, coder, **options)[0] for graph in graphs[1::2]]
        return sum(len(unpack(each.data).payload) for each in packed)

    assert payloads(model=model) < payloads()


@pytest.mark.bounds
@pytest.mark.parametrize("coder", ["degree+common-neighbours", "mix", "mix+triangle"])
def test_what_training_never_saw_still_codes(coder):
    model = gc.train([nx.path_graph(5)] * 3, coder=coder)
    for graph in [nx.complete_graph(40), nx.star_graph(500), nx.empty_graph(9)]:
        round_trip(shuffled(graph, 0), coder, model=model)


def test_a_missing_or_wrong_model_is_named(tmp_path):
    right = gc.train(rings(range(3)), tmp_path / "right.gcm", coder="degree+iid")
    gc.train(rings(range(4)), tmp_path / "wrong.gcm", coder="degree+iid")
    packed = gc.compress(rings([9])[0], model=right)
    assert (packed.coder, packed.model) == ("degree+iid", right.hash)
    assert gc.decompress(packed.data, model=tmp_path / "right.gcm").vertices == 40
    with pytest.raises(GraphcodeError, match=f"{right.hash}.*`model`"):
        gc.decompress(packed.data)
    with pytest.raises(GraphcodeError, match=f"{right.hash}.*wrong.gcm"):
        gc.decompress(packed.data, model=tmp_path / "wrong.gcm")
    with pytest.raises(GraphcodeError, match="not 'triangle'"):
        gc.compress(rings([9]), model=right, coder="triangle")


def test_a_damaged_or_newer_model_file_is_refused(tmp_path):
    stored, path = gc.train(rings([1]), coder="iid").data, tmp_path / "model.gcm"
    path.write_bytes(stored[:-5])
    with pytest.raises(DamagedFileError, match="cut short"):
        gc.measure(rings([1]), model=path)
    stored = gzip.decompress(stored)
    path.write_bytes(stored[:-40] + b"\x01" + stored[-39:])
    with pytest.raises(DamagedFileError, match="checksum"):
        gc.measure(rings([1]), model=path)
    path.write_bytes(stored[:3] + b"\x03" + stored[4:])
    with pytest.raises(GraphcodeError, match=r"version 3.*Upgrade"):
        gc.measure(rings([1]), model=path)


@pytest.mark.parametrize("coder", ["degree+triangle", "mix"])
def test_scores_find_planted_graphs(coder):
    model, graphs = gc.train(rings(range(30)), coder=coder), rings(range(30, 60))
    graphs[7], graphs[21] = nx.gnm_random_graph(40, 80, 1), nx.barabasi_albert_graph(40, 2, 1)
    rows = gc.measure(graphs, model=model).graphs
    ranked = sorted(rows, key=lambda row: -row.score)
    assert {row.name for row in ranked[:2]} == {"graph[7]", "graph[21]"}


def test_the_learning_experiment_finds_what_the_paper_does(tmp_path):
    gc.learning_experiment(tmp_path, sizes=[], degrees=[8], vertices=200, training_graphs=8)
    points = json.loads((tmp_path / "learning.json").read_text())["points"]
    random, attachment, ring = (point["bits"] for point in points)
    assert random["iid"] < 1.002 * min(random.values())
    assert attachment["degree+triangle"] < attachment["triangle"]
    assert min(ring, key=ring.get) == "degree+common-neighbours"
    assert (tmp_path / "learning.png").read_bytes().startswith(b"\x89PNG")
