"""The kit passes sound plugins of every kind, and fails each of their mistakes."""

import errno
import json
import math
import pkgutil
import random
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from graphcode_core import Graph, GraphcodeError, check, compress, decompress, register, registry
from graphcode_core.jit import Kernel, building, store
from graphcode_core.protocols import compiled, kernel, notice
from graphcode_core.protocols.coders import (
    ContextModel,
    CountCoder,
    Decoded,
    Encoded,
    Session,
    WholeCoder,
    Wrapper,
    adjacent_cells,
    code_beta_binomial,
    code_uniform,
    coded_degree,
    coded_neighbours,
    mark,
    pivot,
)
from graphcode_core.protocols.formats import Format, Match
from graphcode_core.protocols.reports import Report
from graphcode_core.protocols.sections import Section
from graphcode_core.protocols.selection import Criterion
from graphcode_core.protocols.tables import Step, TableReader
from graphcode_core.protocols.tasks import Task
from graphcode_core.testing.base import Material
from graphcode_core.testing.coders import coder_checks
from graphcode_core.testing.compiling import compile as compile_kernels

KARATE = nx.karate_club_graph()
SLOPES = np.log(np.arange(1, 9))


def statuses(plugin, status, **options):
    register(plugin)
    findings = check(plugin.name, **options).findings
    return {each.check: each.reason for each in findings if each.status == status}


def failed(plugin, **options):
    return statuses(plugin, "failed", **options)


def changed(base, **attributes):
    return type(base.__name__, (base,), attributes)()


# Context models


def model(function):
    class Mine(ContextModel):
        name, contexts, compiled, mark_cells = "mine", 8, False, staticmethod(function)

    return Mine()


def marks_a_share(level):
    for neighbour in coded_neighbours(level, pivot(level)):
        for cell in adjacent_cells(level, neighbour):
            mark(level, cell, 1 / (1 + coded_degree(level, cell)))


def takes_a_logarithm(level):
    level.notes[0, 0] = math.log(1 + pivot(level))


def takes_a_power(level):
    level.notes[0, 0] = pivot(level) ** 1.5


def reads_logarithms(level):
    level.notes[0, 0] = SLOPES[pivot(level) % 8]


@pytest.mark.parametrize(
    ("function", "title", "words"),
    [
        (marks_a_share, "contexts in range, one for each cell", "0.5 would be cut down to 0"),
        (takes_a_logarithm, "exact arithmetic", "`math.log` differs"),
        (takes_a_power, "exact arithmetic", "`**` differs"),
        (reads_logarithms, "exact arithmetic", "`np.log` differs"),
    ],
)
def test_a_context_models_mistake(function, title, words):
    with pytest.raises(GraphcodeError) as caught:
        coder_checks(model(function), Material())[title]()
    assert words in str(caught.value) and f"{__file__}, line" in str(caught.value)


@dataclass(frozen=True)
class Capped(ContextModel):
    most: int = 3
    name, contexts = "capped", 8

    @property
    def mark_cells(self):
        most = self.most

        def mark_cells(level):
            for neighbour in coded_neighbours(level, pivot(level)):
                for cell in adjacent_cells(level, neighbour):
                    mark(level, cell, min(coded_degree(level, cell), most))

        return mark_cells


def test_a_models_options_reach_its_kernel_which_is_built_once_for_each():
    register(Capped())
    assert compress(KARATE, coder=Capped(0)).bytes != compress(KARATE, coder=Capped(5)).bytes
    packed, built = compress(KARATE, coder="capped:most=5"), len(building.built)
    assert nx.is_isomorphic(decompress(packed.data).to_networkx(), KARATE)
    assert len(building.built) == built


# Wrappers and whole coders


class DegreeOdds(CountCoder):
    room = None

    def begin(self, channel, vertices, edges, degrees):
        return np.ones(self.room or vertices + 1)

    @staticmethod
    @compiled
    def code_counts(channel, counts, coded, boosts):
        for index in range(len(counts.slots)):
            slots, yes, no = counts.slots[index], counts.yes[index], counts.no[index]
            hits = code_beta_binomial(channel, counts.hits[index], slots, yes, no + boosts[slots])
            counts.hits[index] = hits
            boosts[slots] += hits == 0


class Odds(Wrapper):
    name, counts = "odds", DegreeOdds()

    def start(self, statistics):
        return self.counts


@kernel
def code_ends(channel, ends, vertices):
    for index in range(len(ends)):
        ends[index] = code_uniform(channel, ends[index], vertices)


class Listing(Session):
    tie = 1

    def encode(self, channel, graph):
        code_ends(channel, graph.edges.flatten(), graph.vertices)
        order = np.arange(graph.vertices, dtype=np.int32)
        return Encoded(order, np.full_like(order, self.tie))

    def decode(self, channel, vertices, edges):
        ends = np.zeros(2 * edges, np.int32)
        code_ends(channel, ends, vertices)
        return Decoded(ends.reshape(-1, 2), np.full(vertices, self.tie, np.int32))


class Listed(WholeCoder):
    name, session = "listed", Listing()

    def start(self, statistics, marker):
        return self.session


@pytest.mark.parametrize(("plugin", "coder"), [(Odds(), "odds+triangle"), (Listed(), "listed")])
def test_a_wrapper_and_a_whole_coder_of_ones_own(plugin, coder, tmp_path):
    register(plugin)
    report = check(plugin.name, fixtures=tmp_path, store=True)
    assert {finding.status for finding in report.findings} == {"passed"}, str(report)
    packed = compress(KARATE, coder=coder, labels=True)
    assert nx.utils.edges_equal(decompress(packed.data).to_networkx().edges, KARATE.edges)


@pytest.mark.parametrize("room", [4, 1024])
def test_a_wrapper_that_overruns_an_array_is_never_run_compiled(room):
    plugin = changed(Odds, counts=changed(DegreeOdds, room=room))
    register(plugin)
    first, *others = check("odds").findings
    assert (first.check, first.status) == ("indices in bounds", "failed")
    assert "boosts[slots]" in first.reason and {each.status for each in others} == {"skipped"}


def test_a_whole_coders_mistakes():
    def trusting(self, channel, vertices, edges):
        decoded = Listing.decode(self, channel, vertices, edges)
        assert (decoded.edges[:, 0] < decoded.edges[:, 1]).all()
        return decoded

    session = changed(Listing, tie=2, decode=trusting)
    assert set(failed(changed(Listed, session=session))) == {
        "ties as promised",
        "survives damaged data",
    }


# Sections


class Parity(Section):
    """Repeats what the structure says, which is enough to be stored."""

    name = "parity"

    def code(self, channel, parts, statistics):
        for part in parts:
            self.note(code_uniform(channel, part.known.vertices % 2, 3))
        return list(parts)

    def note(self, parity):
        pass


def test_a_section(tmp_path):
    assert failed(Parity(), fixtures=tmp_path, store=True) == {}
    assert list(failed(changed(Parity, note=lambda self, parity: "ab"[parity]))) == [
        "survives damaged data"
    ]
    silent = changed(Parity, code=lambda self, channel, parts, statistics: parts)
    assert list(failed(silent, fixtures=tmp_path)) == ["stored file"]
    unused = changed(Parity, plan=lambda self, parts: [])
    assert "--example" in statuses(unused, "skipped")["round trips"]
    assert statuses(unused, "passed") == {}


def test_a_section_is_watched_on_an_example_that_is_much_work_for_the_others(tmp_path):
    nx.write_edgelist(nx.gnm_random_graph(400, 3000, seed=0), tmp_path / "a.txt", data=False)
    inexact = changed(
        Parity,
        plan=lambda self, parts: [self] if parts[0].known.vertices == 400 else [],
        note=lambda self, parity: math.log(1 + parity),
    )
    assert list(failed(inexact, examples=[tmp_path / "a.txt"])) == ["exact arithmetic"]


# Formats and table readers


class Pairs(Format):
    name, extensions, holds = "pairs", (".pairs",), ("isolated vertices", "loops")

    def write(self, graph, extension):
        yield json.dumps([graph.vertices, graph.pairs().tolist()])

    def read(self, source):
        try:
            return Graph(*json.loads(source.text))
        except (ValueError, TypeError) as error:
            raise GraphcodeError(f"It is no list of pairs: {error}") from None


class Sheet(TableReader):
    name, extensions = "sheet", (".sheet",)

    def read(self, source):
        return pd.DataFrame({"line": source.text.split()})


@dataclass
class Result:
    def to_dict(self):
        return {}


def documented(source: str, *, depth: int = 1) -> Result:
    """Look.

    Args:
        source: a file.
        depth: how far to look.
    """


def undocumented(source: str, *, depth: int = 1) -> Result: ...


class Look(Task):
    """Looks."""

    name, function = "look", staticmethod(documented)


class Doubling(Step):
    name = "doubling"

    def apply(self, table):
        notice("Doubled every value.")
        return table.with_values(2 * table.values)


def in_place(self, table):
    table.values.iloc[0] = 0
    return table


class Fewest(Criterion):
    name = "fewest"

    def score(self, trial):
        return trial.data_bits() + 10 * trial.edges


class Names(Report):
    name, files = "names-page", ("names.html",)

    def render(self, result, path):
        return {path.name: self.shown(json.dumps(result["options"]["seed"]), result).encode()}

    def shown(self, text, result):
        return text


@pytest.mark.parametrize(
    ("sound", "mistake", "title"),
    [
        (Pairs, {"holds": ("names", "loops")}, "reads back all that it holds"),
        (Pairs, {"read": lambda _, file: Graph(*json.loads(file.text))}, "survives damaged files"),
        (Pairs, {"holds": ("loops", "weight")}, "holds known things"),
        (Pairs, {"match": lambda self, source: Match.SIGNATURE}, "leaves other files alone"),
        (Sheet, {"read": lambda self, source: source.data}, "survives damaged files"),
        (Doubling, {"apply": in_place}, "applies to a table"),
        (
            Doubling,
            {"apply": lambda _, table: table.with_values(-table.values)},
            "applies to a table",
        ),
        (Fewest, {"score": lambda self, trial: math.nan}, "scores are numbers and repeatable"),
        (Fewest, {"score": lambda *_: random.random()}, "scores are numbers and repeatable"),
        (Fewest, {"score": lambda _, trial: 1e6 + random.random()}, "same result every time"),
        (Fewest, {"score": lambda self, trial: trial.edges}, "finds a chain"),
        (Names, {"shown": lambda self, text, result: json.dumps(result)}, "escapes names"),
        (Names, {"files": ("../names.html",)}, "gives its files and nothing else"),
        (Look, {"function": staticmethod(undocumented)}, "options are typed and documented"),
    ],
)
def test_every_other_kind_passes_when_sound_and_fails_with_a_mistake(sound, mistake, title):
    assert failed(sound()) == {}
    assert title in failed(changed(sound, **mistake))


@pytest.mark.parametrize(
    ("sound", "name"),
    [(Sheet, "extensions"), (Parity, "needs"), (Fewest, "estimators"), (Names, "files")],
)
def test_a_string_in_place_of_a_tuple(sound, name):
    with pytest.raises(GraphcodeError, match=rf"`{name}` .* Write \('names',\)"):
        failed(changed(sound, **{name: "names"}))


def test_a_readers_examples_are_read_and_damaged(tmp_path):
    example = tmp_path / "a.sheet"
    example.write_text("1 2 3 4 5 6 7 8 9")

    def read(self, source):
        words = source.text.split() if source.data.startswith(b"1 2 3 4 5 6") else []
        return pd.DataFrame([int(word) for word in words])

    assert failed(changed(Sheet, read=read)) == {}
    assert "--example" in statuses(Sheet(), "skipped")["reads the examples"]
    assert list(failed(changed(Sheet, read=read), examples=[example])) == ["survives damaged files"]


# What is built in


@pytest.mark.parametrize(
    "name",
    sorted(
        {name for kind in registry.KINDS for name in registry.names(kind)}
        - {*registry.names("coder"), *registry.names("estimator")}  # see test_plugins.py
        - {"matlab"}  # it starts a process for each of fifty reads
    ),
)
def test_a_built_in_conforms(name):
    report = check(name, fixtures=Path(__file__).parent / "fixtures" / "kit")
    assert report.passed, str(report)
    if name in registry.names("section"):
        assert {finding.status for finding in report.findings} == {"passed"}, str(report)


def test_compile_reaches_every_built_in_kernel():
    root = Path(__file__).parents[1]
    folders = [root / "graphcode_core", *(root / "plugins").glob("graphcode_*")]
    modules = [
        import_module(module.name)
        for folder in folders
        for module in pkgutil.walk_packages([folder], f"{folder.name}.")
        if not module.name.endswith("__main__")
    ]
    kernels = {
        each for module in modules for each in vars(module).values() if isinstance(each, Kernel)
    }
    for each in kernels:
        vars(each).pop("dispatcher", None)  # forget what other tests have built
    assert compile_kernels(jobs=1).failures == []
    missed = [
        f"{each.__module__}.{each.__name__}" for each in kernels if "dispatcher" not in vars(each)
    ]
    assert len(kernels) > 20 and not missed, f"Call from a plugin's `warm_up`: {sorted(missed)}"


def test_compile_fails_if_it_cannot_keep_what_it_built(monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(registry, "entry_points", lambda kind: {})
    monkeypatch.setattr(store, "load", lambda name: None)
    monkeypatch.setattr(store, "_write", full)
    register(changed(Doubling, warm_up=lambda self: kernel(lambda: 1)()))
    with pytest.raises(GraphcodeError, match="cannot be kept for later runs: No space"):
        compile_kernels(jobs=1)


def test_compile_names_a_plugin_that_fails_and_goes_on(monkeypatch):
    monkeypatch.setattr(registry, "entry_points", lambda kind: {})
    register(changed(Doubling, warm_up=lambda self: 1 / 0))
    register(Listed())
    result = compile_kernels(jobs=1)
    [failure] = result.failures
    assert failure.startswith("step doubling: ") and "ZeroDivisionError" in failure
    assert any(each.__qualname__.startswith("code_ends") for each in building.built)
