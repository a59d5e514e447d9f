from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from graphcode_core import (
    Column,
    DamagedFileError,
    Graph,
    GraphcodeError,
    compress,
    decompress,
    train,
)
from graphcode_core.coding.container import unpack
from graphcode_sections.names import texts
from rich_graphs import contacts, contents, conversations, random_graph

pytestmark = pytest.mark.bounds
WORDS = ("names", "directions", "repeats", "weights", "attributes")
CHOICES = [words for count in range(1, 6) for words in combinations(WORDS, count)]


def round_trip(graph, keep="all", **options):
    packed = compress(graph, keep=keep, **{"coder": "iid"} | options)
    back, kept = decompress(packed.data, model=options.get("model")), graph.keeping(keep)
    if packed.labels:
        assert contents(back) == contents(kept)
    else:
        assert contents(back, packed.order.tolist()) == contents(kept, range(graph.vertices))
    return packed


def part(packed, name):
    return sum(size for title, size in packed.parts.items() if name in title)


@pytest.mark.parametrize("keep", CHOICES, ids="+".join)
def test_each_choice_keeps_what_it_names(keep):
    round_trip(random_graph(CHOICES.index(keep), most_columns=3), keep)


@pytest.mark.parametrize(
    ("seed", "coder"), [(0, "mix"), (1, "degree+triangle"), (2, "iid"), (3, "mix")]
)
def test_every_kind_of_column_over_any_coder(seed, coder):
    round_trip(random_graph(seed, 60, 200), WORDS[seed % 2 :], coder=coder)


@pytest.mark.parametrize(("vertices", "records"), [(0, 0), (1, 0), (1, 1), (1, 9), (5, 0), (2, 1)])
def test_the_smallest_graphs(vertices, records):
    round_trip(random_graph(1, vertices, records))


@pytest.mark.parametrize("keep", ["all", WORDS[1:]])
def test_the_graphs_of_a_collection_may_differ_in_all(keep):
    graphs = [random_graph(seed, 3 * seed, 5 * seed, 3) for seed in range(5)]
    graphs += [Graph(3, [(0, 1)], edge_columns={"weight": [kind(2)]}) for kind in (int, str)]
    graphs += [Graph(2, names=[(1, "a"), 2**70]), Graph(2, [(1, 1)])]
    packed = compress(graphs, keep=keep, coder="iid")
    for graph, back, order in zip(graphs, decompress(packed.data), packed.order, strict=True):
        numbers = range(graph.vertices)
        assert contents(back, order.tolist()) == contents(graph.keeping(keep), numbers)
        assert keep != "all" or back.vertex_names() == [graph.vertex_names()[v] for v in order]


@pytest.mark.parametrize("graph", [conversations(0, 700, 3000), contacts(0, 500, 200)])
def test_a_log_is_coded_in_the_order_of_time(graph):
    packed = round_trip(graph)
    assert (np.diff(decompress(packed.data).edge_columns["time"].values) >= 0).all()
    shuffled = np.random.default_rng(0).permutation(graph.edge_columns["time"].values)
    unordered = round_trip(graph.replace(edge_columns={"time": shuffled}))
    assert part(packed, "time") < 0.75 * part(unordered, "time")


def test_a_function_of_the_ends_costs_one_value_a_vertex():
    random = np.random.default_rng(0)
    pairs, codes = random.integers(50, size=(2000, 2)), random.integers(2**32, size=50)
    columns = {"from": codes[pairs[:, 0]], "to": codes[pairs[:, 1]], "half": codes[pairs[:, 0]] % 2}
    packed = round_trip(Graph(50, pairs, directed=True, repeats=True, edge_columns=columns))
    assert part(packed, "from") < 50 * 4 + 30
    assert part(packed, "edge=to") < 5
    assert part(packed, "half") < 20


def test_directions_that_follow_a_rule_cost_little():
    graph = Graph(400, list(nx.gnm_random_graph(400, 4000, seed=0).edges), directed=True)
    assert part(round_trip(graph), "directions") < 10
    coins = np.random.default_rng(0).random((4000, 1)) < 0.5
    tossed = graph.replace(records=np.where(coins, graph.records, graph.records[:, ::-1]))
    assert 495 < part(round_trip(tossed), "directions") < 520


def test_the_modes_of_a_connected_graph_cost_next_to_nothing():
    peer = nx.bipartite.random_graph(150, 150, 0.05, seed=0)
    assert part(round_trip(Graph(300, list(peer.edges), modes=np.arange(300) >= 150)), "modes") < 10


def test_vertices_that_look_alike_are_ordered_by_their_values():
    colours = np.random.default_rng(0).integers(4, size=1000)
    star = Graph(1000, [(0, leaf) for leaf in range(1, 1000)], vertex_columns={"colour": colours})
    assert part(round_trip(star, "attributes", coder="mix"), "colour") < 40
    assert part(round_trip(star, "all", coder="mix"), "colour") > 245


def molecule(seed):
    peer = nx.random_labeled_tree(20, seed=seed)
    atoms = [["hydrogen", "oxygen", "nitrogen"][min(peer.degree[v], 3) - 1] for v in range(20)]
    bonds = [1 + (atoms[one] == atoms[other]) for one, other in peer.edges]
    return Graph(20, list(peer.edges), vertex_columns={"atom": atoms}, edge_columns={"bond": bonds})


def test_a_collection_and_a_model_learn_across_graphs():
    graphs = list(map(molecule, range(60)))
    alone = round_trip(graphs[0], "attributes")
    together = compress(graphs, keep="attributes", coder="iid")
    assert part(together, "attributes") < 3 * part(alone, "attributes")
    model = train(graphs[1:], keep="attributes", coder="iid")
    assert part(round_trip(graphs[0], "attributes", model=model), "attributes") <= 6
    for atoms in (["carbon"] * 20, [None, "oxygen"] * 10, range(20)):
        round_trip(graphs[0].replace(vertex_columns={"atom": atoms}), "attributes", model=model)


def test_a_model_that_saw_names_repeated_serves_a_graph_without():
    def labelled(labels):
        return Graph(4, [(0, 1)], names=list("abcd"), vertex_columns={"label": list(labels)})

    round_trip(labelled("xxxx"), model=train([labelled("abcx")], keep="all", coder="iid"))


def test_an_attribute_called_weight_stays_one_beside_graphs_that_it_weighs():
    columns = {"weight": [1], "value": Column("float", [0.5], is_weight=True)}
    graphs = [Graph(2, [(0, 1)], edge_columns=each) for each in (columns, {"weight": [2]})]
    back = decompress(compress(graphs, keep="all", coder="iid").data)
    assert list(map(contents, back)) == list(map(contents, graphs))


def test_numpys_scalars_count_as_pythons():
    texts = list(np.array(["x", "y"]))
    columns = {
        texts[0]: Column("text", texts),
        texts[1]: Column("float", [1, 2], None, "", np.True_),
    }
    graph = Graph(3, [(0, 1), (1, 2)], edge_columns=columns)
    assert decompress(compress(graph, keep="all", coder="iid").data).same_as(graph)


@pytest.mark.parametrize("keep", ["weights:edge=weight", "attributes:vertex=label"])
def test_a_column_cannot_be_picked(keep):
    with pytest.raises(GraphcodeError, match="cannot pick one"):
        compress(random_graph(0, most_columns=1), keep=keep, coder="iid")


def test_a_model_serves_other_graphs_of_every_kind():
    model = train([random_graph(0, most_columns=6)], keep="all", coder="iid")
    for seed in (0, 4):
        round_trip(random_graph(seed, most_columns=6), model=model)


@pytest.mark.parametrize("keep", ["names,directions", "weights,repeats", "repeats"])
def test_a_file_gives_any_part_of_what_it_keeps(keep):
    graph = random_graph(0, most_columns=2)
    keys = Column("integer", np.arange(len(graph.records)))
    graph = graph.replace(edge_columns={**graph.edge_columns, "networkx_key": keys})
    packed = compress(graph, keep="all", coder="iid")
    back = decompress(packed.data, keep=keep)
    assert contents(back, packed.order.tolist()) == contents(graph.keeping(keep), range(25))


@pytest.mark.parametrize(
    "names",
    [
        ["n9", "n10", "n11"],
        ["007", "010", "1234"],
        ["7", "07", "007"],
        ["١", "٢", "٣"],
        ["", "\udcff", "\xff"],
        [2**62, -(2**62), 0],
        [1.5, "1.5", (1, ("a", True))],
    ],
)
@pytest.mark.parametrize("most_mixed", [0, 100])
def test_names_come_back(names, most_mixed, monkeypatch):
    monkeypatch.setattr(texts, "_MOST_MIXED", most_mixed)
    round_trip(Graph(3, [(0, 1)], names=names), "names")


def test_a_damaged_stream_gives_the_stored_graph_or_is_refused():
    random = np.random.default_rng(0)
    for graph in random_graph(1, 12, 30, 4), conversations(0, 30, 150):
        file = unpack(compress(graph, keep="all", coder="iid").data)
        for place, stream in enumerate(file.sections):
            for _ in range(4):
                payload, streams = bytearray(stream.payload), list(file.sections[:place])
                payload[random.integers(len(payload))] ^= 1 << random.integers(8)
                streams += [stream._replace(payload=bytes(payload)), *file.sections[place + 1 :]]
                try:
                    back = decompress(replace(file, sections=tuple(streams)).pack())
                except GraphcodeError as error:
                    assert isinstance(error.__cause__, DamagedFileError) or "limit" in str(error)
                else:
                    assert contents(back) == contents(graph)
