"""The graphs of a file side by side as one, so that a section learns across them in one pass."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Graph
from graphcode_core.protocols.coders import Channel, adjacency
from graphcode_core.protocols.sections import Adjacency, Part
from graphcode_sections.mixing.integers import Int64s, IntegerModel, code_size, require

Pairs = NDArray[np.int32]


class Union:
    """The disjoint union of some graphs. Vertices and records follow the order of the graphs."""

    def __init__(self, graphs: Sequence[Graph]) -> None:
        self.graphs = graphs
        self.sizes = np.array([graph.vertices for graph in graphs], np.int64)
        self.vertices = int(self.sizes.sum())
        self.firsts = np.cumsum(self.sizes) - self.sizes

    def joined(self, pairs: Sequence[Pairs]) -> Pairs:
        """Some pairs of vertices from each graph, in the union's numbers."""
        if len(pairs) == 1:
            return pairs[0]
        shifts = np.repeat(self.firsts, list(map(len, pairs)))
        return np.concatenate(pairs) + shifts.astype(np.int32)[:, None]

    @cached_property
    def records(self) -> Pairs:
        return self.joined([graph.records for graph in self.graphs])

    @cached_property
    def structure(self) -> Graph:
        if len(self.graphs) == 1:
            return self.graphs[0]
        return Graph(self.vertices, self.joined([graph.edges for graph in self.graphs]))

    @cached_property
    def lists(self) -> Adjacency:
        return adjacency(self.structure)

    @cached_property
    def degrees(self) -> Int64s:
        return self.structure.degrees()

    @cached_property
    def graph_of(self) -> NDArray[np.int32]:
        """The graph that each vertex is in."""
        return np.repeat(np.arange(len(self.graphs), dtype=np.int32), self.sizes)


def sources_of(parts: Sequence[Part]) -> list[Graph]:
    """What is to be kept of each part, and nothing when decoding."""
    return [part.source for part in parts if part.source is not None]


def code_each(channel: Channel, numbers: Sequence[int], parts: int) -> list[int]:
    """Code a small number for each part. They are mostly all alike, and none when decoding."""
    common = code_size(channel, numbers[0] + 1 if len(set(numbers)) == 1 else 0)
    if common:
        return [common - 1] * parts
    coded = IntegerModel(parts).code(channel, numbers or np.zeros(parts))
    require((coded >= 0).all())
    return coded.tolist()


def code_having(channel: Channel, parts: Sequence[Part], has: Callable[[Part], bool]) -> list[int]:
    """Code which parts have something, as at least one does, and give their indices."""
    flags = [int(has(part)) for part in parts if part.source is not None]
    chosen = np.flatnonzero(code_each(channel, flags, len(parts))).tolist()
    require(chosen)
    return chosen


def with_replaced(
    parts: Sequence[Part], chosen: Sequence[int], known: Sequence[Graph]
) -> list[Part]:
    """The parts, of which the `chosen` now know more."""
    coded = list(parts)
    for index, graph in zip(chosen, known, strict=True):
        coded[index] = parts[index].knowing(graph)
    return coded


def pieces(lengths: Sequence[int] | NDArray[Any]) -> list[slice]:
    """Consecutive slices of these lengths."""
    ends = np.cumsum(lengths).tolist()
    return [slice(end - length, end) for end, length in zip(ends, lengths, strict=True)]


def pair_keys(sources: NDArray[Any], targets: NDArray[Any]) -> Int64s:
    """One number for each pair, in the order of its source and then its target."""
    return sources.astype(np.int64) << 32 | targets


def find(keys: Int64s, wanted: Int64s) -> NDArray[np.intp]:
    """Where each wanted key first is among the sorted `keys`, or -1."""
    if not len(keys):
        return np.full(len(wanted), -1)
    places = np.searchsorted(keys, wanted)
    return np.where(keys.take(places, mode="clip") == wanted, places, -1)
