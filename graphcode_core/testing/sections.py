"""The checks of a section."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np

from graphcode_core.coding.composition import Composition
from graphcode_core.coding.container import Container, unpack
from graphcode_core.graph import Graph
from graphcode_core.graph.sources import as_list, load
from graphcode_core.graph.words import keep_words
from graphcode_core.protocols.sections import Part, Section
from graphcode_core.testing.base import STORED, Checks, Material, Skipped
from graphcode_core.testing.coding import Coding, PlainRun, built_in, decodes_stored, partner_model
from graphcode_core.testing.samples import rich_graphs, sample_files, tiny_graph


def section_checks(plugin: Section, material: Material) -> Checks:
    """The checks of a section, on graphs that keep what it needs and on those that keep all."""
    examples = [graph for path in material.examples for graph in as_list(load(path, keep="all"))]
    graphs = [*examples, tiny_graph(), *rich_graphs()]
    coding = section_coding(plugin, graphs, keep_words(plugin.needs))
    whole = section_coding(plugin, graphs, keep_words("all"))
    given, samples = coding.graphs[: len(examples)], coding.graphs[len(examples) :]
    plain = PlainRun(coding, [*([graph] for graph in given), samples[:4], samples[4:]])
    stored = f"{plugin.name}-section-v{plugin.version}.gcz"
    checks: Checks = {
        "round trips": coding.round_trips,
        "round trips with all else kept": whole.round_trips,
        "same bytes every time": coding.repeats,
        "round trips when trained": coding.trains,
        "survives damaged data": partial(coding.rejects_junk, partial(_spoiled, plugin.name)),
        STORED: partial(decodes_stored, coding, material, stored),
    }

    @cache
    def is_used() -> bool:
        files = (unpack(coding.pack(graph)) for graph in coding.graphs)
        return any(each.entry.name == plugin.name for file in files for each in file.sections)

    def if_used(run: Callable[[], object]) -> None:
        if not is_used():
            raise Skipped("it finds nothing to code in the samples. Give a graph with --example")
        run()

    return plain.checks() | plain.guarded({key: partial(if_used, checks[key]) for key in checks})


def section_coding(plugin: Section, graphs: list[Graph], words: frozenset[str]) -> Coding:
    """A section among the built-in ones, which code whatever it leaves."""
    others = [
        section
        for section in built_in("section")
        if section.name != plugin.name and ("names" in words or section.needs != ("names",))
    ]
    kept = [graph.keeping(words) for graph in graphs]
    coder = Composition(None, partner_model())
    return Coding(plugin, coder, [*others, plugin], kept, _files_for(plugin))


def _files_for(plugin: Section) -> dict[str, bytes] | None:
    """Original files, if the section has something to code only when it is given them."""
    part, files = Part(Graph(0), np.ones(0, np.int32), Graph(0)), sample_files()
    with suppress(Exception):  # the checks will report it
        if not plugin.plan([part]) and plugin.plan([replace(part, files=files)]):
            return files
    return None


def _spoiled(name: str, file: Container, junk: bytes) -> Container:
    streams = (
        each._replace(payload=junk) if each.entry.name == name else each for each in file.sections
    )
    return replace(file, sections=tuple(streams))
