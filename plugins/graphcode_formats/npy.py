"""One NumPy array: a square matrix, or edges of shape (m, 2) or (2, m)."""

import io
from collections.abc import Iterable, Iterator

import numpy as np

from graphcode_core.protocols import Graph, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source, array_graph
from graphcode_formats._arrays import load_array, refusing


class Npy(Format):
    """A NumPy array of edges, or a square matrix. Edges are written, in the shape (m, 2)."""

    name = "npy"
    extensions = (".npy",)
    holds = ("loops", "directions", "repeats")

    def match(self, source: Source) -> Match:
        return Match.SIGNATURE if source.data.startswith(b"\x93NUMPY") else super().match(source)

    def read(self, source: Source) -> Graph:
        with refusing("array", "numpy.save"):
            return array_graph(load_array(io.BytesIO(source.data), source.name), source.keep)

    def can_hold(self, graph: Graph, extension: str) -> Iterable[str]:
        return (*self.holds, *["names"] * _has_numbers(graph))

    def write(self, graph: Graph, extension: str) -> Iterator[bytes]:
        named = graph.names is not None and _has_numbers(graph)
        content = io.BytesIO()
        np.save(content, np.asarray(graph.names)[graph.records] if named else graph.records)
        yield content.getvalue()


def _has_numbers(graph: Graph) -> bool:
    """Whether the names are integers, which those of two modes need not stay."""
    names = graph.names
    return names is None or (names.dtype != object and len(np.unique(names)) == len(names))


@hookimpl
def graphcode_format() -> Format:
    return Npy()
