"""The structure's stream: each graph's size in a collection, then its edges by the coder."""

from collections.abc import Iterator, Sequence

import numpy as np

from graphcode_core.coding.channel import Channel
from graphcode_core.coding.composition import Composition
from graphcode_core.coding.container import Container
from graphcode_core.coding.entries import blaming
from graphcode_core.coding.integers import IntegerCoder
from graphcode_core.errors import DamagedFileError, PluginError
from graphcode_core.feedback import progress
from graphcode_core.graph import Graph
from graphcode_core.protocols.coders import Encoded, Statistics
from graphcode_core.protocols.sections import Part

_SIZE_CONTEXTS = 32


def encode_structure(
    channel: Channel,
    graphs: Sequence[Graph],
    is_collection: bool,
    coder: Composition,
    statistics: Statistics | None,
) -> tuple[list[Encoded], Statistics]:
    """How the decoder will number each graph, and what the coder has learned."""
    sizes, encoded = _Sizes(), []
    with blaming("coder", coder.name), progress("Graphs", len(graphs)) as report:
        session = coder.start(statistics)
        for graph in graphs:
            if is_collection:
                sizes.code(channel, graph.vertices, len(graph.edges))
            encoded.append(_checked(session.encode(channel, graph), graph))
            report(len(encoded))
        return encoded, session.statistics()


def decode_structure(
    channel: Channel, header: Container, coder: Composition, statistics: Statistics | None
) -> Iterator[Part]:
    """Each graph in turn. In version 1 its sections follow it in the same channel."""
    sizes, left = _Sizes(), np.array([header.vertices, header.edges])
    count = 1 if header.graphs is None else header.graphs
    with blaming("coder", coder.name):
        session = coder.start(statistics)
    with progress("Graphs", count) as report:
        for done in range(1, count + 1):
            vertices, edges = left.tolist() if header.graphs is None else sizes.code(channel)
            left -= vertices, edges
            require(left.min() >= 0 and 0 <= edges <= vertices * (vertices - 1) // 2)
            with blaming("coder", coder.name):
                pairs, ties = session.decode(channel, vertices, edges)
                graph = Graph(vertices, pairs)
            require(len(graph.edges) == edges == len(pairs))
            yield Part(graph, ties)
            report(done)
    require(not left.any())


def require(consistent: object) -> None:
    """Refuse coded data that contradicts its header."""
    if not consistent:
        raise DamagedFileError("The coded data does not match its header.")


class _Sizes:
    """The adaptive code for the sizes of a collection's graphs."""

    def __init__(self) -> None:
        self._vertices, self._edges = IntegerCoder(), IntegerCoder(_SIZE_CONTEXTS)

    def code(self, channel: Channel, vertices: int = 0, edges: int = 0) -> tuple[int, int]:
        vertices = self._vertices.code(channel, vertices)
        # Sparse graphs have about as many edges as a tree; the sign is the lowest digit.
        surplus, context = edges - (vertices - 1), min(vertices.bit_length(), _SIZE_CONTEXTS - 1)
        folded = self._edges.code(channel, 2 * abs(surplus) - (surplus < 0), context)
        return vertices, vertices - 1 + (-(folded + 1) // 2 if folded % 2 else folded // 2)


def _checked(encoded: Encoded, graph: Graph) -> Encoded:
    order, ties = encoded
    if len(order) != graph.vertices or not np.bincount(order, minlength=len(order)).all():
        raise PluginError("its `order` is not a permutation of the vertices")
    if len(ties) != graph.vertices:
        raise PluginError("its `ties` do not have one entry for each vertex")
    return encoded
