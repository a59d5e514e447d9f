"""Sections and options as a third party writes them, and the checksum of what is decoded."""

from dataclasses import dataclass, replace
from functools import partial

import networkx as nx
import numpy as np
import pytest

import stored
from graphcode_coders.mix import model as mix_model
from graphcode_coders.triangle import Triangle
from graphcode_core import (
    Graph,
    GraphcodeError,
    PluginError,
    compress,
    decompress,
    info,
    register,
    run,
    train,
)
from graphcode_core.coding.container import unpack
from graphcode_core.protocols.coders import (
    ContextModel,
    Decoded,
    Encoded,
    Session,
    WholeCoder,
    code_bit,
    code_number,
)
from graphcode_core.protocols.sections import Section
from graphs import named, random_graphs

KARATE = nx.karate_club_graph()


class PairByPair(Session):
    def __init__(self, odds):
        self.odds = odds

    def code(self, channel, vertices, edges):
        pairs = [(one, other) for one in range(vertices) for other in range(one + 1, vertices)]
        found = [pair for pair in pairs if code_bit(channel, pair in edges, 1.0, self.odds)]
        return np.array(found, np.int32).reshape(-1, 2), np.ones(vertices, np.int32)

    def encode(self, channel, graph):
        _, ties = self.code(channel, graph.vertices, set(map(tuple, graph.edges.tolist())))
        return Encoded(np.arange(graph.vertices, dtype=np.int32), ties)

    def decode(self, channel, vertices, edges):
        return Decoded(*self.code(channel, vertices, set()))


@dataclass(frozen=True)
class Pairs(WholeCoder):
    name = "pairs"
    odds: float = 1.0

    def start(self, statistics, marker):
        return PairByPair(self.odds)


@dataclass(frozen=True)
class Stamp(Section):
    """Stores a number, and checks it against the option of the same value."""

    name, skippable = "stamp", True
    number: int = 0
    copies: int = 1

    def plan(self, parts):
        return [replace(self, number=self.number + each) for each in range(self.copies)]

    def code(self, channel, parts, statistics):
        assert code_number(channel, self.number if parts[0].source else 0) == self.number
        return list(parts)


@pytest.mark.parametrize("choice", ["pairs:odds=6", {"pairs": {"odds": 6}}, Pairs(6.0)])
def test_a_file_stores_the_options_of_its_coder(choice):
    register(Pairs())
    packed = compress(KARATE, coder=choice, labels=True)
    assert packed.coder == "pairs:odds=6.0"
    assert packed.bytes < compress(KARATE, coder="pairs", labels=True).bytes
    register(Pairs(odds=3.0))  # another default changes no file
    assert nx.utils.edges_equal(decompress(packed.data).to_networkx().edges, KARATE.edges)


def test_an_instance_compresses_without_being_registered():
    packed = compress(KARATE, coder=Pairs(6.0))
    with pytest.raises(PluginError, match="needs the coder 'pairs'"):
        decompress(packed.data)


def test_a_recipe_sets_the_options_of_coders_and_sections(tmp_path):
    register(Pairs())
    register(Stamp())
    (tmp_path / "recipe.yaml").write_text(
        "task: compress\ninputs: networkx:karate_club\noutput: a.gcz\n"
        "coder: {pairs: {odds: 5}}\nkeep:\n- names\n- stamp: {number: 7}\n"
    )
    run(tmp_path / "recipe.yaml")
    figures = info(tmp_path / "a.gcz")
    assert figures.coder == "pairs:odds=5.0" and figures.labels
    assert list(figures.parts) == ["header", "structure", "names", "stamp:number=7,copies=1"]
    assert sum(figures.parts.values()) == (tmp_path / "a.gcz").stat().st_size


def test_a_file_holds_any_number_of_sections():
    register(Stamp())
    packed = compress(KARATE, keep="stamp:number=1,copies=300,names")
    assert len(unpack(packed.data).sections) == 301
    assert decompress(packed.data).vertices == 34


def test_a_named_section_is_kept_beside_rows():
    register(Stamp())
    assert "stamp:number=7,copies=1" in compress(KARATE, keep="stamp:number=7", coder="rows").parts


def test_sections_that_are_left_out_are_not_decoded():
    register(Stamp())
    container = unpack(compress(KARATE, keep="names,stamp").data)
    names, stamp = container.sections
    spoilt = replace(container, sections=(names, stamp._replace(payload=b"\xff"))).pack()
    assert len(decompress(spoilt, keep="names").edges) == 78
    with pytest.raises(PluginError, match="'stamp'"):
        decompress(spoilt)


def test_a_section_that_loses_something_writes_no_file():
    class Forgetful(Section):
        name = "forgetful"

        def code(self, channel, parts, statistics):
            return [part.knowing(Graph(part.known.vertices)) for part in parts]

    with pytest.raises(PluginError, match="section 'forgetful' does not decode"):
        compress(KARATE, keep=Forgetful())


def test_a_wrong_word_is_refused():
    with pytest.raises(GraphcodeError, match="Did you mean 'weights'"):
        compress(KARATE, keep="names,wieghts")


def test_the_fixed_overhead_is_14_bytes():
    packed = compress(KARATE)
    assert packed.parts["header"] == 14 + len([packed.vertices, packed.edges])


def test_a_trained_model_learns_the_sections():
    graphs = [Graph(30, graph.edges, names=range(0, 90, 3)) for graph in random_graphs(30, 1)[:5]]
    plain, full = (train(graphs[1:], coder="triangle", keep=keep) for keep in ("", "names"))
    packed = compress(graphs[0], model=full, labels=True)
    assert packed.parts["names"] < compress(graphs[0], model=plain, labels=True).parts["names"]
    assert named(decompress(packed.data, model=full)) == named(graphs[0])


def outcomes_after(change, files):
    """How many files are refused once the coder has changed. The others must decode rightly."""
    before = [named(decompress(data)) for data in files]
    change()
    refused = 0
    for data, expected in zip(files, before, strict=True):
        try:
            assert named(decompress(data)) == expected
        except PluginError as error:
            assert "has changed" in str(error) and "damaged" not in str(error)
            refused += 1
    return refused


def test_an_edited_coder_never_gives_a_wrong_graph():
    def model(mark_cells):
        fields = {"name": "mine", "contexts": 2, "compiled": False}
        return type("Mine", (ContextModel,), fields | {"mark_cells": staticmethod(mark_cells)})()

    def late(level):
        if level.state.number > 3:
            Triangle.mark_cells(level)

    register(model(Triangle.mark_cells))
    files = [compress(graph, coder="mine").data for graph in nx.graph_atlas_g()[300::5]]
    assert outcomes_after(lambda: register(model(late)), files) > len(files) / 2


def test_weights_of_mix_moved_by_one_ulp_never_give_a_wrong_graph(monkeypatch):
    weights = mix_model._starting_weights()
    moved = {name: np.nextafter(array, np.float32(np.inf)) for name, array in weights.items()}
    graphs = [graph for seed in range(6) for graph in random_graphs(25, seed)]
    files = [compress(graph, coder="mix").data for graph in graphs]
    change = partial(monkeypatch.setattr, mix_model, "_starting_weights", lambda: moved)
    assert outcomes_after(change, files) > 0


def test_the_checksum_catches_a_coder_that_reads_the_same_bytes_otherwise(monkeypatch):
    def mirrored(self, channel, vertices, edges):
        pairs, ties = self.code(channel, vertices, set())
        return Decoded(vertices - 1 - pairs, ties)

    register(Pairs())
    files = [compress(KARATE, coder="pairs").data]
    assert outcomes_after(lambda: monkeypatch.setattr(PairByPair, "decode", mirrored), files) == 1


def test_a_file_of_version_1_says_so():
    figures = info(stored.FOLDER / "labels-text.gcz")
    assert (figures.format_version, figures.labels) == (1, True)
