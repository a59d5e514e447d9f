"""The payload of a file: for each graph its size, structure, loops and labels, in one stream."""

from collections.abc import Sequence

import numpy as np

from graphcode_core.coding.channel import Channel, decoder, encoder, finish, is_used_up
from graphcode_core.coding.composition import Composition
from graphcode_core.coding.container import Container
from graphcode_core.coding.integers import IntegerCoder, digits
from graphcode_core.coding.level import Numbers
from graphcode_core.errors import DamagedFileError, PluginError
from graphcode_core.feedback import progress
from graphcode_core.graph import Graph
from graphcode_core.protocols.coders import Encoded, Statistics
from graphcode_sections.names.permutation import decode_labels, encode_labels
from graphcode_sections.names.texts import NameCoder, pack_text

_SIZE_CONTEXTS = 32
_MOST_BYTES_PER_ITEM = 32


class _Extras:
    """The adaptive codes for all but the structure, which learn across a collection."""

    def __init__(self) -> None:
        self.names = NameCoder()
        self._vertices = IntegerCoder()
        self._edges = IntegerCoder(_SIZE_CONTEXTS)
        self._loops = IntegerCoder(_SIZE_CONTEXTS)

    def code_size(self, channel: Channel, vertices: int = 0, edges: int = 0) -> tuple[int, int]:
        vertices = self._vertices.code(channel, vertices)
        # Sparse graphs have about as many edges as a tree; the sign is the lowest digit.
        surplus, context = edges - (vertices - 1), min(vertices.bit_length(), _SIZE_CONTEXTS - 1)
        folded = self._edges.code(channel, 2 * abs(surplus) - (surplus < 0), context)
        return vertices, vertices - 1 + (-(folded + 1) // 2 if folded % 2 else folded // 2)

    def code_loops(self, channel: Channel, degrees: np.ndarray, looped: np.ndarray) -> Numbers:
        self._loops.code_all(channel, looped, digits(degrees))
        return np.flatnonzero(looped).astype(np.int32)


def encode_payload(
    graphs: Sequence[Graph], header: Container, coder: Composition, statistics: Statistics | None
) -> tuple[bytes, list[Numbers]]:
    """The payload for `header`, and each graph's vertex order. With labels, names are sorted."""
    texts = [pack_text(graph.names) if header.labels else b"" for graph in graphs]
    items = header.vertices + header.edges + len(graphs)
    channel = encoder(4096 + _MOST_BYTES_PER_ITEM * items + 2 * sum(map(len, texts)))
    extras, orders = _Extras(), []
    with coder.blaming():
        session = coder.start(statistics)
    with progress("Graphs", len(graphs)) as report:
        for graph, text in zip(graphs, texts, strict=True):
            if header.graphs is not None:
                extras.code_size(channel, graph.vertices, len(graph.edges))
            with coder.blaming():
                order, ties = _checked(session.encode(channel, graph), graph)
            if header.loops:
                looped = np.bincount(graph.loops, minlength=graph.vertices)
                extras.code_loops(channel, graph.degrees()[order], looped[order])
            if header.labels:
                extras.names.encode(channel, graph.names, text)
                renumbered = np.argsort(order).astype(np.int32)[graph.edges]
                encode_labels(channel, Graph(graph.vertices, renumbered), ties, order)
            orders.append(order)
            report(len(orders))
    return finish(channel), orders


def decode_payload(
    header: Container, coder: Composition, statistics: Statistics | None
) -> list[Graph]:
    """The graphs of a file."""
    channel, extras, graphs = decoder(header.payload), _Extras(), []
    left = np.array([header.vertices, header.edges, header.loops])
    count = 1 if header.graphs is None else header.graphs
    with coder.blaming():
        session = coder.start(statistics)
    with progress("Graphs", count) as report:
        for _ in range(count):
            vertices, edges = header.vertices, header.edges
            if header.graphs is not None:
                vertices, edges = extras.code_size(channel)
            left -= vertices, edges, 0
            _require(left.min() >= 0 and 0 <= edges <= vertices * (vertices - 1) // 2)
            with coder.blaming():
                pairs, ties = session.decode(channel, vertices, edges)
                graph = Graph(vertices, pairs)
            _require(len(graph.edges) == edges == len(pairs))
            graphs.append(_with_extras(channel, header, extras, graph, ties))
            left -= 0, 0, len(graphs[-1].loops)
            report(len(graphs))
    _require(not left.any() and is_used_up(channel))
    return graphs


def _with_extras(
    channel: Channel, header: Container, extras: _Extras, graph: Graph, ties: Numbers
) -> Graph:
    if not (header.loops or header.labels):
        return graph
    pairs, names = graph.edges, None
    if header.loops:
        loops = extras.code_loops(channel, graph.degrees(), np.zeros(graph.vertices, np.int64))
        pairs = np.concatenate([pairs, np.column_stack([loops, loops])])
    if header.labels:
        names = extras.names.decode(channel, graph.vertices)
        pairs = decode_labels(channel, graph, ties)[pairs]
    return Graph(graph.vertices, pairs, names=names)


def _checked(encoded: Encoded, graph: Graph) -> Encoded:
    order, ties = encoded
    if len(order) != graph.vertices or not np.bincount(order, minlength=len(order)).all():
        raise PluginError("its `order` is not a permutation of the vertices")
    if len(ties) != graph.vertices:
        raise PluginError("its `ties` do not have one entry for each vertex")
    return encoded


def _require(consistent: object) -> None:
    if not consistent:
        raise DamagedFileError("The coded data does not match the counts in its header.")
