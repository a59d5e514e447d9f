"""The `mix` coder. Portability, damaged containers and labels are tested with the other coders."""

import contextlib
import math
from itertools import combinations
from statistics import geometric_mean

import networkx as nx
import numpy as np
import pytest

from graphcode_coders.mix import Mix, effort, session
from graphcode_coders.mix.degrees import code_histogram
from graphcode_coders.mix.model import starting_model
from graphcode_core import DamagedFileError, Graph, GraphcodeError, compress, read, register
from graphcode_core.coding.channel import counted_bits, counter, decoder, encoder, finish
from graphcode_core.protocols.coders import ContextModel, mark, pivot
from graphs import assert_same_under, manifest, random_graphs, round_trip, shuffled


def encode(graph):
    channel = encoder(100 + 16 * len(graph.edges))
    encoded = Mix().start(None, None).encode(channel, graph)
    return finish(channel), encoded


def decode(payload, vertices, edges):
    return Mix().start(None, None).decode(decoder(payload), vertices, edges)


def bits(graph, statistics=None):
    channel = counter()
    Mix().start(statistics, None).encode(channel, graph)
    return counted_bits(channel)


def decisions_per_edge(graph):
    coder = Mix().start(None, None)
    coder.encode(counter(), graph)
    learned = coder.statistics()
    return (learned["group_steps"] + learned["block_steps"]).item() / len(graph.edges)


def with_hubs(vertices, hubs):
    sparse = np.random.default_rng(0).integers(vertices, size=(2 * vertices, 2))
    pairs = np.concatenate([sparse, np.indices((hubs, vertices)).reshape(2, -1).T])
    return Graph(vertices, pairs[pairs[:, 0] != pairs[:, 1]])


@pytest.mark.parametrize("order", effort.ORDERS)
@pytest.mark.parametrize("work", [effort.effort_for(0), effort.LEAST_EFFORT, (0.6, 1, 1, 9.0)])
def test_every_order_and_effort_round_trips(monkeypatch, order, work):
    monkeypatch.setattr(session, "orders_for", lambda edges: (order,))
    monkeypatch.setattr(session, "effort_for", lambda edges: effort.Effort(*work))
    for graph in [*random_graphs(90, seed=1), with_hubs(400, 2)]:
        payload, encoded = encode(graph)
        decoded = decode(payload, graph.vertices, len(graph.edges))
        assert_same_under(encoded.order, graph, Graph(graph.vertices, decoded.edges))
        assert np.array_equal(decoded.ties, encoded.ties)
        assert all(
            encoded.order[at] == encoded.order[at : at + tie].min()
            for at, tie in enumerate(encoded.ties)
        )


def test_ties_tell_all_that_symmetry_can_about_a_star():
    star = Graph(9, [(3, leaf) for leaf in (0, 1, 5, 6, 8)])
    assert encode(star)[1].ties.tolist() == [1, 5, 4, 3, 2, 1, 3, 2, 1]


def test_the_encoder_takes_the_order_that_suits_the_graph(monkeypatch):
    graph = shuffled(nx.triangular_lattice_graph(40, 60), 0)
    chosen, lengths = bits(graph), []
    for order in effort.ORDERS:
        monkeypatch.setattr(session, "orders_for", lambda edges, order=order: (order,))
        lengths.append(bits(graph))
    assert chosen < np.mean(lengths)


def test_the_chances_of_all_graphs_add_up_to_at_most_one():
    lengths = {}
    for pairs in combinations(combinations(range(5), 2), 5):
        graph = Graph(5, pairs)
        lengths[encode(graph)[0]] = bits(graph)
    assert len(lengths) >= 6  # the graphs of 5 vertices and 5 edges, up to isomorphism
    assert 0.15 < sum(2**-length for length in lengths.values()) <= 1


def test_a_random_graph_costs_little_more_than_its_entropy():
    vertices, edges = 2000, 20_000
    entropy = math.log2(math.comb(math.comb(vertices, 2), edges) // math.factorial(vertices))
    length = 8 * len(encode(shuffled(nx.gnm_random_graph(vertices, edges, seed=0), 0))[0])
    assert entropy < length < 1.02 * entropy


@pytest.mark.parametrize(
    "graph",
    [
        nx.star_graph(20_000),
        nx.complete_bipartite_graph(2, 10_000),
        nx.path_graph(20_000),
        nx.complete_graph(200),
        nx.empty_graph(20_000),
    ],
)
def test_plain_shapes_cost_next_to_nothing(graph):
    assert round_trip(shuffled(graph, 0), "mix")[0].bytes < 50


def test_decisions_per_edge_do_not_grow_with_the_hubs(monkeypatch):
    monkeypatch.setattr(session, "effort_for", lambda edges: effort.LEAST_EFFORT)
    monkeypatch.setattr(session, "orders_for", lambda edges: effort.ORDERS[:1])
    small, large = (decisions_per_edge(with_hubs(vertices, 3)) for vertices in (1000, 16_000))
    assert large < min(1.25 * small, 6)


def test_a_histogram_gets_cheap_once_it_is_familiar():
    degrees = shuffled(nx.karate_club_graph(), 0).degrees()
    model, lengths = starting_model(), []
    for _ in range(30):
        channel = counter()
        counts = code_histogram(channel, model.degree, 34, 78, degrees)
        lengths.append(counted_bits(channel))
    assert np.array_equal(counts, np.bincount(degrees))
    assert lengths[-1] < lengths[0] / 3


def test_any_payload_gives_a_simple_graph_or_a_clear_error():
    rng, decoded_some = np.random.default_rng(0), 0
    for _ in range(400):
        vertices = int(rng.integers(60))
        edges = int(rng.integers(rng.choice([2, vertices + 2, vertices * vertices // 2 + 2])))
        payload = [rng.bytes(600), rng.bytes(5), bytes(600), b"\xff" * 600][rng.integers(4)]
        with contextlib.suppress(DamagedFileError):
            pairs = decode(payload, vertices, edges).edges
            assert len(Graph(vertices, pairs).edges) == edges
            decoded_some += edges > 10
    assert decoded_some > 10


def test_statistics_carry_on_where_the_session_stopped():
    first, second = (shuffled(nx.powerlaw_cluster_graph(60, 3, 0.9, seed), 0) for seed in (0, 1))
    coder, channel = Mix().start(None, None), counter()
    coder.encode(counter(), first)
    learned = coder.statistics()
    coder.encode(channel, second)
    assert bits(second, learned) == pytest.approx(counted_bits(channel), abs=0.5)
    assert bits(first, learned) < bits(first)


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("group_weights", lambda array: array[:, :8]),
        ("block_output", lambda array: array + np.nan),
        ("degree_tables", lambda array: array - 1),
        ("pool_tallies", lambda array: array - 1),
        ("group_steps", lambda array: array + 0.5),
        ("grade_tallies", lambda array: None),
    ],
)
def test_unfit_statistics_are_refused_by_name(name, spoil):
    statistics = Mix().start(None, None).statistics()
    with pytest.raises(GraphcodeError, match=name):
        Mix().start({**statistics, name: spoil(statistics[name])}, None)


def test_a_context_model_can_tell_mix_what_it_cannot_see():

    graph = shuffled(nx.random_regular_graph(4, 300, seed=0), 0)
    plain, decoded = round_trip(graph, "mix")
    neighbours = decoded.to_scipy().tolil().rows

    class Oracle(ContextModel):
        """Marks the cells that hold the pivot's neighbours."""

        name, contexts, compiled = "oracle", 2, False

        @staticmethod
        def mark_cells(level):
            for cell in level.cell_of[neighbours[pivot(level)]]:
                if level.cells[cell].members:
                    mark(level, cell, 1)

    register(Oracle())
    assert round_trip(graph, "mix+oracle")[0].bytes < plain.bytes / 2


def test_a_motif_helps_where_it_tells_and_costs_little_where_not():
    def gain(graph):
        return compress(graph, coder="mix+four-motif").bytes / compress(graph, coder="mix").bytes

    factors = nx.random_regular_graph(6, 60, 1), nx.random_regular_graph(6, 50, 2)
    assert gain(nx.cartesian_product(*factors)) < 0.95
    assert gain(nx.barabasi_albert_graph(2000, 3, 1)) < 1.005


@pytest.mark.parametrize(
    ("name", "rival", "most"),
    [("paper", "paper_best_bits", 0.61), ("szip", "shuffle_coding_bits", 0.53)],
)
def test_sizes_on_real_graphs(data, name, rival, most):
    ratios = []
    for row in manifest(data, name):
        size = 8 * compress(read(data / "graphs" / row["file"]), coder="mix", drop_loops=True).bytes
        assert size < min(int(row[rival]), 1.03 * int(row["mix_estimate_bits"]) + 128)
        ratios.append(size / int(row[rival]))
    assert geometric_mean(ratios) < most
