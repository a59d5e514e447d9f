"""sparse6: the edges of each graph, loops included, as one line of text."""

from collections.abc import Iterator

import numpy as np

from graphcode_core.protocols import Graph, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source
from graphcode_formats import _nauty


class Sparse6(Format):
    """sparse6, with one graph on each line."""

    name = "sparse6"
    extensions = (".s6", ".sparse6")
    signature = r"\s*+>>sparse6<<"
    holds = ("isolated vertices", "loops", "repeats", "collections")

    def match(self, source: Source) -> Match:
        fits = _nauty.is_all_code(source.head) and source.head.lstrip().startswith(":")
        return max(super().match(source), Match.SHAPE if fits else Match.NONE)

    def read(self, source: Source) -> Graph | list[Graph]:
        return _nauty.read_graphs(source)

    def write(self, graph: Graph, extension: str) -> Iterator[bytes]:
        pairs = graph.records
        lower, higher = pairs[np.lexsort(pairs.T)].T
        width = max(graph.vertices - 1, 1).bit_length()
        advance = np.diff(higher, prepend=0)
        step = 1 << width
        groups = np.where(advance == 1, step | lower, lower)
        groups = np.insert(groups, np.flatnonzero(advance > 1), step | higher[advance > 1])
        bits = _nauty.to_bits(groups, width + 1).ravel()
        padding = np.ones(-len(bits) % 6, np.uint8)
        if graph.vertices == step and len(padding) > width and higher.max(initial=0) == step - 2:
            padding[0] = 0  # or the padding would read as a loop at the last vertex
        yield b":" + _nauty.encode(graph.vertices, np.concatenate([bits, padding]))


@hookimpl
def graphcode_format() -> Format:
    return Sparse6()
