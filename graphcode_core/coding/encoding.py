"""From graphs to a `.gcz` file or a trained model: the structure, then each section in turn."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from graphcode_core import registry
from graphcode_core.coding.channel import Channel, counter, encoder, finish
from graphcode_core.coding.composition import Composition, entries_of
from graphcode_core.coding.container import Container, Stream, check_limits, unpack
from graphcode_core.coding.content import content_checksum
from graphcode_core.coding.decoding import decode
from graphcode_core.coding.entries import blaming, entry_of
from graphcode_core.coding.model_file import (
    Model,
    learned_by_coder,
    learned_by_section,
    section_prefix,
)
from graphcode_core.coding.structure import encode_structure
from graphcode_core.errors import GraphcodeError, PluginError
from graphcode_core.graph import Graph
from graphcode_core.protocols.coders import Encoded
from graphcode_core.protocols.sections import Part, Section

_MOST_BYTES_PER_ITEM = 32


class Packed(NamedTuple):
    """A file's bytes, and for each graph the input vertex that the decoder calls 0, 1, 2, …"""

    data: bytes
    orders: list[Any]


class _Coded(NamedTuple):
    """One section, with the parts before and after it."""

    section: Section
    channel: Channel
    statistics: dict[str, Any]
    before: list[Part]
    after: list[Part]


def encode(
    source: Graph | Sequence[Graph],
    coder: Composition,
    sections: Sequence[Section] = (),
    *,
    model: Model | None = None,
    files: Mapping[str, bytes] | None = None,
    verify: bool = False,
) -> Packed:
    """The file of a graph, or of a list of them as a collection.

    Args:
        sections: between them they must keep all that the graphs hold beyond their edges.
        files: the originals, for a section that keeps them.
        verify: decode and compare. What a third party's plugin wrote always is.
    """
    is_collection = not isinstance(source, Graph)
    header = _header([source] if isinstance(source, Graph) else source, is_collection, coder, model)
    sections = sorted(sections, key=lambda section: section.stage)
    graphs, arranged = _arranged([source] if isinstance(source, Graph) else source, sections)
    channel = encoder(4096 + _MOST_BYTES_PER_ITEM * (header.vertices + header.edges + len(graphs)))
    encoded, _ = encode_structure(channel, graphs, is_collection, coder, learned_by_coder(model))
    parts, streams, plugins = _parts(graphs, encoded, files), [], list[Any](coder.plugins)
    for coded in _code_sections(parts, sections, model, partial(encoder, _room(graphs, files))):
        checkpoint = content_checksum(coded.before) if coded.section.skippable else None
        streams.append(Stream(entry_of(coded.section), finish(coded.channel), checkpoint))
        plugins.append(coded.section)
        parts = coded.after
    checksum = content_checksum(parts, files)
    data = replace(
        header, payload=finish(channel), sections=tuple(streams), checksum=checksum
    ).pack()
    entries = [*header.coder, *(stream.entry for stream in streams)]
    if verify or any(entry.package != registry.DISTRIBUTION for entry in entries):
        _verify(data, parts, model, plugins)
    return Packed(data, [order[part.places] for order, part in zip(arranged, parts, strict=True)])


def learn(graphs: Sequence[Graph], coder: Composition, sections: Sequence[Section] = ()) -> Model:
    """What the coder and the sections learn from coding some graphs."""
    sections = sorted(sections, key=lambda section: section.stage)
    graphs, _ = _arranged(graphs, sections)
    encoded, learned = encode_structure(counter(), graphs, False, coder, None)
    statistics = {name: np.array(array) for name, array in learned.items()}
    for coded in _code_sections(_parts(graphs, encoded, None), sections, None, counter):
        prefix = section_prefix(entry_of(coded.section))
        statistics |= {prefix + name: np.array(each) for name, each in coded.statistics.items()}
    if not statistics:
        raise GraphcodeError(f"The coder '{coder.name}' has no statistics to learn.")
    return Model(len(graphs), entries_of(coder), statistics)


def _header(
    graphs: Sequence[Graph], is_collection: bool, coder: Composition, model: Model | None
) -> Container:
    header = Container(
        coder=entries_of(coder),
        vertices=sum(graph.vertices for graph in graphs),
        edges=sum(len(graph.edges) for graph in graphs),
        loops=sum(len(graph.loops) for graph in graphs),
        graphs=len(graphs) if is_collection else None,
        model=None if model is None else bytes.fromhex(model.hash),
    )
    check_limits(header)
    return header


def _arranged(
    graphs: Sequence[Graph], sections: Sequence[Section]
) -> tuple[list[Graph], list[Any]]:
    """Each graph in the order that the first section with a wish asks for, and that order."""
    arranged, orders = [], []
    for graph in graphs:
        wishes = (section.arrange(graph) for section in sections)
        unchanged = np.arange(graph.vertices, dtype=np.int32)
        orders.append(next((order for order in wishes if order is not None), unchanged))
        arranged.append(graph if (orders[-1] == unchanged).all() else graph.renumbered(orders[-1]))
    return arranged, orders


def _parts(
    graphs: Sequence[Graph], encoded: Sequence[Encoded], files: Mapping[str, bytes] | None
) -> list[Part]:
    parts: list[Part] = []
    for graph, (order, ties) in zip(graphs, encoded, strict=True):
        source = graph.renumbered(order)
        known = Graph(source.vertices, source.edges)
        parts.append(Part(known, ties, source, order, files if files and not parts else {}))
    return parts


def _code_sections(
    parts: list[Part],
    sections: Sequence[Section],
    model: Model | None,
    new_channel: Callable[[], Channel],
) -> Iterator[_Coded]:
    for offered in sections:
        with blaming("section", offered.name):
            planned = list(offered.plan(parts))
        for section in planned:
            channel = new_channel()
            statistics = learned_by_section(model, entry_of(section))
            with blaming("section", section.name):
                before, parts = parts, list(section.code(channel, parts, statistics))
            yield _Coded(section, channel, statistics, before, parts)


def _room(graphs: Sequence[Graph], files: Mapping[str, bytes] | None) -> int:
    """More bytes than any section should write. Room that is not used costs no memory."""
    items, text = 0, sum(len(name) + len(content) for name, content in (files or {}).items())
    for graph in graphs:
        tables = graph.edge_columns, graph.vertex_columns, graph.graph_columns
        arrays = [column.values for table in tables for column in table.values()]
        items += 8 + graph.vertices + len(graph.records) + sum(map(len, arrays))
        for array in [*arrays, graph.names]:
            if array is not None and array.dtype == object:
                text += sum(map(len, map(str, array)))
    return (1 << 20) + _MOST_BYTES_PER_ITEM * items + 8 * text


def _verify(data: bytes, parts: list[Part], model: Model | None, plugins: list[Any]) -> None:
    try:
        decoded = decode(unpack(data), model, at_hand=plugins)
    except PluginError:
        decoded = None
    pairs = zip(parts, decoded or (), strict=False)
    if decoded is None or not all(
        one.source and one.source.same_as(other.known) for one, other in pairs
    ):
        suspects = [each for each in plugins if not _is_built_in(each)] or plugins
        names = dict.fromkeys(f"{plugin.kind} '{plugin.name}'" for plugin in suspects)
        raise PluginError(
            f"The {' or the '.join(names)} does not decode what it encoded, so no file was "
            "written with it. A decoder must make the encoder's calls, from what it already knows."
        )


def _is_built_in(plugin: Any) -> bool:
    return registry.package_of(plugin.kind, plugin.name) == registry.DISTRIBUTION
