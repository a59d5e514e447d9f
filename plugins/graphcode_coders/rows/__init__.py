"""The `rows` coder. `graphcode_tasks.streaming` stores its blocks apart, with an index."""

from dataclasses import dataclass

import numpy as np

from graphcode_coders.rows.block import BLOCK, new_block
from graphcode_coders.rows.lists import code_block
from graphcode_coders.rows.model import new_model
from graphcode_core.protocols import Graph, hookimpl, progress
from graphcode_core.protocols.coders import (
    Channel,
    Decoded,
    Encoded,
    Marker,
    Session,
    Statistics,
    WholeCoder,
)


@dataclass(frozen=True)
class Rows(WholeCoder):
    """Adjacency lists in order of id, in blocks: fast, parallel and larger than memory.

    Attributes:
        both_ends: list an undirected edge at both of its ends in a block file, which about
            doubles the file and lets a look-up read one block.
    """

    both_ends: bool | None = None

    name = "rows"

    def start(self, statistics: Statistics | None, marker: Marker | None) -> Session:
        return _Session()


class _Session(Session):
    """Within one stream, the model carries on from block to block and from graph to graph."""

    def __init__(self) -> None:
        self._model = new_model()

    def encode(self, channel: Channel, graph: Graph) -> Encoded:
        self._code(channel, np.array(graph.edges.T, np.int64, order="C"), graph.vertices)
        return Encoded(np.arange(graph.vertices, dtype=np.int32), np.ones(graph.vertices, np.int32))

    def decode(self, channel: Channel, vertices: int, edges: int) -> Decoded:
        ends = np.zeros((2, edges), np.int64)
        self._code(channel, ends, vertices)
        return Decoded(np.array(ends.T, np.int32, order="C"), np.ones(vertices, np.int32))

    def _code(self, channel: Channel, ends: np.ndarray, vertices: int) -> None:
        with progress("Edges", ends.shape[1]) as report:
            for first in range(0, ends.shape[1], BLOCK):
                sources, targets = ends[:, first : first + BLOCK]
                code_block(channel, self._model, new_block(sources, targets, vertices))
                report(first + len(sources))


@hookimpl
def graphcode_coder() -> WholeCoder:
    return Rows()
