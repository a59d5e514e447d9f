import math

import networkx as nx

from graphcode_core import Graph, compress, measure
from graphcode_tasks.compression import choice
from graphs import CODERS, random_graphs, round_trip, shuffled


def test_best_keeps_the_shortest_and_names_it():
    for graph in random_graphs(40, 4)[::2]:
        sizes = {
            coder: compress(graph, coder=coder).bytes for coder in measure(graph).graphs[0].bits
        }
        packed, _ = round_trip(graph, "best")
        assert set(CODERS) <= set(sizes)
        assert packed.bytes == sizes[packed.coder] == min(sizes.values())


def test_best_says_what_it_skips(monkeypatch, caplog):
    monkeypatch.setattr(choice, "_MANY_PATHS", 0)
    measured = measure(nx.gnp_random_graph(220, 0.5, 1)).graphs[0].bits
    assert "triangle" in measured and "four-motif" not in measured
    assert "Skipped four-motif, degree+four-motif" in caplog.text


def test_auto_is_never_worse_than_mix_or_iid():
    for graph in [*random_graphs(9, 5), *random_graphs(150, 5)]:
        sizes = [compress(graph, coder=coder).bytes for coder in ("auto", "mix", "iid")]
        assert sizes[0] <= min(sizes[1:])


def test_on_tiny_graphs_auto_is_as_short_as_any_context_model():
    for graph in nx.graph_atlas_g()[::25]:
        assert compress(graph).bytes <= min(
            compress(graph, coder=each).bytes for each in CODERS[:4]
        )


def test_auto_tries_no_rival_on_a_graph_of_isolated_vertices(monkeypatch):
    tried, compose = [], choice.compose
    monkeypatch.setattr(choice, "compose", lambda name: tried.append(name) or compose(name))
    compress(Graph(100_000, [(0, 1)]))
    assert tried == ["mix"]


def test_auto_meets_the_entropy_of_a_random_graph():
    packed, _ = round_trip(shuffled(nx.gnm_random_graph(2000, 20000, 6), 6), "auto")
    entropy = math.log2(math.comb(math.comb(2000, 2), 20000)) - math.log2(math.factorial(2000))
    assert entropy < 8 * packed.bytes < 1.01 * entropy
