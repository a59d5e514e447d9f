"""graph6: the upper triangle of each adjacency matrix as one line of text."""

from collections.abc import Iterable, Iterator

import numpy as np

from graphcode_core.protocols import Graph, GraphcodeError, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source
from graphcode_formats import _nauty

_MAX_WRITTEN = 20_000  # vertices; the line grows with their square


class Graph6(Format):
    """graph6 and digraph6, with one graph on each line."""

    name = "graph6"
    extensions = (".g6", ".graph6", ".d6")
    signature = r"\s*+>>(di)?graph6<<"
    holds = ("isolated vertices", "collections")

    def match(self, source: Source) -> Match:
        fits = _nauty.is_all_code(source.head) and not source.head.lstrip().startswith(":")
        return max(super().match(source), Match.SHAPE if fits else Match.NONE)

    def read(self, source: Source) -> Graph | list[Graph]:
        return _nauty.read_graphs(source)

    def can_hold(self, graph: Graph, extension: str) -> Iterable[str]:
        return (*self.holds, "directions", "loops") if extension == ".d6" else self.holds

    def write(self, graph: Graph, extension: str) -> Iterator[bytes]:
        if graph.vertices > _MAX_WRITTEN:
            raise GraphcodeError(
                f"graph6 is written for up to {_MAX_WRITTEN:,} vertices, not {graph.vertices:,}. "
                "Write .s6, which grows only with the edges."
            )
        if extension == ".d6":
            cells = np.zeros((graph.vertices, graph.vertices), np.uint8)
            cells[tuple(graph.records.T)] = 1
            yield b"&" + _nauty.encode(
                len(cells), (cells if graph.directed else cells | cells.T).ravel()
            )
            return
        lower, higher = graph.edges.T
        bits = np.zeros(graph.vertices * (graph.vertices - 1) // 2, np.uint8)
        bits[higher * (higher - 1) // 2 + lower] = 1
        yield _nauty.encode(graph.vertices, bits)


@hookimpl
def graphcode_format() -> Format:
    return Graph6()
