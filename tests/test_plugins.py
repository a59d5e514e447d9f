import itertools
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from graphcode_coders.triangle import Triangle
from graphcode_core import PluginError, check, compress, plugins, register, registry
from graphcode_core.coding.container import unpack
from graphcode_core.protocols.coders import (
    ContextModel,
    adjacent_cells,
    cell_size,
    coded_neighbours,
    mark,
    pivot,
)
from graphcode_core.protocols.plugin import KINDS, Hooks
from graphcode_core.protocols.selection import Estimator, Fit
from graphcode_core.testing import Conformance
from graphs import random_graphs, round_trip

ROOT = Path(__file__).parents[1]
KARATE = nx.karate_club_graph()


def built_in(kind):
    return [n for n in registry.names(kind) if registry.package_of(kind, n) == "graphcode-core"]


for plugin_name in built_in("coder") + built_in("estimator"):
    attributes = {"name": plugin_name, "fixtures": ROOT / "tests" / "fixtures" / "kit"}
    globals()[f"Test_{plugin_name}"] = type("Test", (Conformance,), attributes)


def add_model(function, contexts=2, compiled=False):
    fields = {"contexts": contexts, "compiled": compiled, "mark_cells": staticmethod(function)}
    register(type("Mine", (ContextModel,), {"name": "mine", **fields})())


def failed(name, **options):
    return {
        each.check: each.reason
        for each in check(name, **options).findings
        if each.status == "failed"
    }


@pytest.mark.parametrize("outer", ["", "degree+", "mix+"])
def test_a_plain_python_model_gives_the_compiled_ones_payload(outer):
    add_model(Triangle.mark_cells)
    for graph in random_graphs(30, 1):
        packed, _ = round_trip(graph, f"{outer}mine")
        assert packed.coder == f"{outer}mine"
        same = compress(graph, coder=f"{outer}triangle")
        assert unpack(packed.data).payload == unpack(same.data).payload


def out_of_range(level):
    for neighbour in coded_neighbours(level, pivot(level)):
        for cell in adjacent_cells(level, neighbour):
            mark(level, cell, 2)


def splits_a_cell(level):
    for neighbour in coded_neighbours(level, pivot(level)):
        for cell in adjacent_cells(level, neighbour):
            if cell_size(level, cell) > 1:
                mark(level, cell - 1, 1)


def overruns_its_notes(level):
    level.notes[len(level.notes), 0] = 1


def misspelt(level):
    marc(level, 0, 1)  # noqa: F821


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (out_of_range, "context outside"),
        (splits_a_cell, "a cell has one context"),
        (overruns_its_notes, "out of bounds"),
        (misspelt, "marc"),
    ],
)
def test_a_mistake_is_one_line_that_names_the_plugin(function, cause, compiled, tmp_path):
    add_model(function, compiled=compiled)
    with pytest.raises(PluginError, match=f"'degree.mine' failed: .*{cause}") as caught:
        compress(KARATE, tmp_path / "out.gcz", coder="degree+mine")
    assert "\n" not in str(caught.value) and not list(tmp_path.iterdir())


@pytest.mark.parametrize("function", [out_of_range, splits_a_cell])
def test_the_kit_catches_bad_contexts(function):
    add_model(function)
    assert "contexts in range, one for each cell" in failed("mine")


def test_a_model_with_a_memory_of_its_own_writes_no_file_and_fails_the_kit():
    calls = itertools.count()

    def fickle(level):
        if next(calls) % 7 < 3:
            Triangle.mark_cells(level)

    add_model(fickle)
    with pytest.raises(PluginError, match="does not decode what it encoded"):
        compress(KARATE, coder="mine")
    assert {"round trips", "same bytes every time", "round trips as degree+mine"} <= set(
        failed("mine")
    )


def test_the_kit_catches_a_missing_file_and_a_changed_format(tmp_path):
    add_model(Triangle.mark_cells)
    assert "missing" in failed("mine", fixtures=tmp_path)["stored file"]
    assert check("mine", fixtures=tmp_path, store=True).passed
    add_model(lambda level: None)
    assert list(failed("mine", fixtures=tmp_path, store=True)) == ["stored file"]


def test_the_kit_catches_a_lopsided_estimator():
    class Lopsided(Estimator):
        name = "lopsided"

        def fit(self, samples, penalty, start):
            return Fit(np.triu(abs(samples.correlation) > penalty))

    register(Lopsided())
    assert "symmetric" in failed("lopsided")["graphs are symmetric and repeatable"]


def test_best_goes_on_without_a_coder_that_fails(caplog):
    add_model(out_of_range)
    assert "mine" not in compress(KARATE, coder="best").coder
    assert "'mine' failed" in caplog.text


def test_a_built_in_name_cannot_be_registered():
    with pytest.raises(PluginError, match="taken by graphcode-core"):
        register(Triangle())


def test_broken_and_duplicate_plugins_take_nothing_else_down(graphcode, tmp_path):
    metadata = tmp_path / "site" / "rival-1.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: rival\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(
        "[graphcode.coder]\ntriangle = raises\nraises = raises\nmisnamed = misnamed\n"
    )
    (metadata.parent / "raises.py").write_text("1 / 0")
    (metadata.parent / "misnamed.py").write_text(
        "from graphcode_core.protocols import hookimpl\n@hookimpl\ndef graphcode_coder(what): ..."
    )
    site = {"PYTHONPATH": str(metadata.parent)}
    listed = graphcode("plugins", **site).stdout
    assert "'raises' of rival is broken: ZeroDivisionError" in listed
    assert "'misnamed' of rival is broken" in listed and "what" in listed
    assert "The name 'triangle' is already taken. [rival]" in listed
    graphcode("compress", "networkx:karate_club", "-o", "a.gcz", "--coder", "triangle", **site)


def test_malformed_entry_points_of_another_package_hide_nothing(graphcode, tmp_path):
    metadata = tmp_path / "site" / "sloppy-1.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: sloppy\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[graphcode.coder]\nno equals sign\n")
    done = graphcode("plugins", PYTHONPATH=str(metadata.parent))
    assert "sloppy cannot be read" in done.stderr and "triangle" in done.stdout


def test_every_hook_has_a_working_built_in_and_a_reference_page():
    assert {name for name in vars(Hooks) if name.startswith("graphcode_")} == {
        f"graphcode_{kind}".replace("-", "_") for kind in KINDS
    }
    assert all(row.summary and not row.problem for row in plugins())
    pages = "".join(page.read_text() for page in (ROOT / "docs" / "plugins").iterdir())
    assert all(built_in(kind) and f"graphcode_{kind}".replace("-", "_") in pages for kind in KINDS)
