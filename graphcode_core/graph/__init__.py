"""The graph value that every part of graphcode passes around."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from graphcode_core.errors import GraphcodeError
from graphcode_core.limits import check_limit

_BLOCK = 1 << 15  # edges at a time, so that temporary arrays stay in the cache


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Graph:
    """An undirected graph on the vertices 0 to `vertices` - 1.

    It is built from pairs of vertex numbers in any order, loops and repeats included.

    Attributes:
        vertices: how many vertices there are, isolated ones included.
        edges: int32, shape (m, 2). Distinct, sorted, the lower vertex first, without loops.
        loops: int32, the sorted vertices that have a self-loop.
        names: one per vertex, as int64 or as objects; None if the numbers are the names.
        dropped: what the source had that this value does not hold, such as "directions",
            "weights", "attributes" or "repeated edges".
    """

    vertices: int
    edges: NDArray[np.int32]
    loops: NDArray[np.int32]
    names: NDArray[Any] | None
    dropped: tuple[str, ...]

    def __init__(
        self,
        vertices: int,
        edges: ArrayLike = (),
        *,
        names: Sequence[Any] | NDArray[Any] | None = None,
        dropped: Iterable[str] = (),
    ) -> None:
        check_limit("vertices", vertices)
        pairs = _checked_pairs(vertices, edges)
        dropped = list(dropped)
        edges, loops, repeats = _distinct(pairs, "directions" in dropped)
        vars(self).update(
            vertices=int(vertices),
            edges=edges,
            loops=loops,
            names=None if names is None else _checked_names(vertices, names),
            dropped=tuple(dict.fromkeys(dropped + ["repeated edges"] * repeats)),
        )
        self.edges.flags.writeable = self.loops.flags.writeable = False

    def __repr__(self) -> str:
        return (
            f"<Graph: {self.vertices} vertices, {len(self.edges)} edges, {len(self.loops)} loops>"
        )

    def degrees(self) -> NDArray[np.int64]:
        """The number of neighbours of each vertex. Loops do not count."""
        return np.bincount(self.edges.ravel(), minlength=self.vertices)

    def pairs(self) -> NDArray[np.int32]:
        """The edges followed by the loops, shape (m + loops, 2)."""
        return np.concatenate([self.edges, np.column_stack([self.loops, self.loops])])

    def vertex_names(self) -> list[Any]:
        """The name of each vertex, which is its number if it has no other."""
        return list(range(self.vertices)) if self.names is None else self.names.tolist()

    def to_scipy(self) -> Any:
        """The symmetric 0/1 adjacency matrix as a `csr_array`, with loops on the diagonal."""
        from scipy.sparse import csr_array

        entries = np.concatenate([self.edges[:, ::-1], self.pairs()])
        ones = np.ones(len(entries), np.int32)
        return csr_array((ones, tuple(entries.T)), shape=(self.vertices, self.vertices))

    def to_networkx(self) -> Any:
        """A `networkx.Graph` whose nodes are the vertex names."""
        import networkx

        names = self.vertex_names()
        graph = networkx.empty_graph(0)
        graph.add_nodes_from(names)
        graph.add_edges_from((names[one], names[other]) for one, other in self.pairs().tolist())
        return graph

    def to_igraph(self) -> Any:
        """An `igraph.Graph`, with any names in the vertex attribute `name`."""
        import igraph

        graph = igraph.Graph(n=self.vertices, edges=self.pairs().tolist())
        if self.names is not None:
            graph.vs["name"] = self.vertex_names()
        return graph


def _checked_pairs(vertices: int, edges: ArrayLike) -> NDArray[np.integer]:
    if vertices < 0:
        raise GraphcodeError(f"A graph cannot have {vertices} vertices.")
    pairs = np.asarray(edges)
    if pairs.size == 0:
        return np.empty((0, 2), np.int32)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
        raise GraphcodeError(
            f"Edges must be integers of shape (m, 2), not {pairs.dtype} of shape {pairs.shape}."
        )
    for vertex in (pairs.min(), pairs.max()):
        if not 0 <= vertex < vertices:
            raise GraphcodeError(f"An edge names vertex {vertex}, outside 0 to {vertices - 1}.")
    return pairs


def _distinct(
    pairs: NDArray[np.integer], directed: bool
) -> tuple[NDArray[np.int32], NDArray[np.int32], bool]:
    """The edges, the loops, and whether any is given twice, other than once in each direction."""
    keys = _sorted_keys(pairs)
    kept, count, loops, repeats, last = keys.view("<i4").reshape(-1, 2), 0, [], False, -2
    for start in range(0, len(keys), _BLOCK):
        block = np.concatenate([[last], keys[start : start + _BLOCK]])
        repeats, last = repeats or bool((block[1:] == block[:-1]).any()), block[-1]
        block |= 1
        higher, lower = block[1:].view("<i4").reshape(-1, 2).T
        is_new, higher = block[1:] != block[:-1], higher >> 1
        is_edge = higher != lower
        loops.append(lower[is_new > is_edge])
        if not (is_edge := is_edge & is_new).all():
            lower, higher = lower[is_edge], higher[is_edge]
        kept[count : count + len(lower), 0], kept[count : count + len(lower), 1] = lower, higher
        count += len(lower)
    looped = np.concatenate([np.empty(0, np.int32), *loops])
    check_limit("edges", count + len(looped))
    edges = kept[:count] if count > 0.9 * len(kept) else kept[:count].copy()
    once_or_both_ways = len(pairs) - len(looped) in (count, 2 * count)
    return edges, looped, repeats or not (directed or once_or_both_ways)


def _sorted_keys(pairs: NDArray[np.integer]) -> NDArray[np.int64]:
    """From the top bits down, a key holds the lower vertex, the higher one and the direction."""
    halves = np.empty((len(pairs), 2), "<i4")
    for start in range(0, len(pairs), _BLOCK):
        first, second = pairs[start : start + _BLOCK].T.astype(np.int32, order="C")
        halves[start : start + _BLOCK, 0] = 2 * np.maximum(first, second) + (first > second)
        halves[start : start + _BLOCK, 1] = np.minimum(first, second)
    keys = halves.view("<i8").ravel()
    if (keys[1:] < keys[:-1]).any():
        keys.sort()
    return keys


def _checked_names(vertices: int, names: Sequence[Any] | NDArray[Any]) -> NDArray[Any] | None:
    if len(names) != vertices:
        raise GraphcodeError(f"There are {len(names)} names for {vertices} vertices.")
    if not (isinstance(names, np.ndarray) and names.dtype.kind == "i"):
        plain = [name.item() if isinstance(name, np.generic) else name for name in names]
        if not all(type(name) is int and -(2**63) <= name < 2**63 for name in plain):
            return np.fromiter(plain, object, vertices)
        names = plain
    numbers = np.array(names, np.int64)
    return None if np.array_equal(numbers, np.arange(vertices)) else numbers
