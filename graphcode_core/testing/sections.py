"""The checks of a section."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from graphcode_core.coding.composition import Composition
from graphcode_core.coding.container import Container, unpack
from graphcode_core.graph import Graph
from graphcode_core.graph.sources import as_list, load
from graphcode_core.graph.words import keep_words
from graphcode_core.protocols.sections import Section
from graphcode_core.testing.base import STORED, Checks, Material, Skipped
from graphcode_core.testing.coding import Coding, PlainRun, built_in, decodes_stored, partner_model
from graphcode_core.testing.samples import rich_graphs


def section_checks(plugin: Section, material: Material) -> Checks:
    """The checks of a section, on graphs that keep what it needs and on those that keep all."""
    examples = [graph for path in material.examples for graph in as_list(load(path, keep="all"))]
    graphs = [*examples, *rich_graphs()]
    coding = section_coding(plugin, graphs, keep_words(plugin.needs))
    whole = section_coding(plugin, graphs, keep_words("all"))
    plain = PlainRun(coding, [[graph] for graph in coding.graphs])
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
    return Coding(plugin, Composition(None, partner_model()), [*others, plugin], kept)


def _spoiled(name: str, file: Container, junk: bytes) -> Container:
    streams = (
        each._replace(payload=junk) if each.entry.name == name else each for each in file.sections
    )
    return replace(file, sections=tuple(streams))
