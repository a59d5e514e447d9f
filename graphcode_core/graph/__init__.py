"""The graph value that every part of graphcode passes around."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from graphcode_core.errors import GraphcodeError
from graphcode_core.graph import exports
from graphcode_core.graph.checks import check_length, checked_columns, checked_names, checked_pairs
from graphcode_core.graph.columns import Column, Columns
from graphcode_core.graph.records import (
    Pairs,
    distinct_rows,
    has_repeats,
    lower_first,
    simplified,
    sorted_rows,
)
from graphcode_core.graph.words import DETAILS, KEY_COLUMN, Keep, keep_words
from graphcode_core.limits import check_limit

__all__ = ["Column", "Graph"]

_FLAGS = ("vertices", "directed", "repeats", "end_columns", "vertex_columns", "graph_columns")
_PARTS = {*_FLAGS[1:], "records", "names", "modes", "edge_columns", "dropped"}


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Graph:
    """A graph on the vertices 0 to `vertices` - 1: an undirected structure, and what rides on it.

    It is built from pairs of vertex numbers in any order, loops included. Unless `repeats` is
    set, records that agree in their ends and all their values become one. Records that differ
    in a value never do; the graph then has `repeats`.

    Attributes:
        vertices: how many vertices there are, isolated ones included.
        edges: int32, shape (m, 2). Distinct, sorted, the lower vertex first, without loops.
        loops: int32, the sorted vertices that have a self-loop.
        names: one per vertex, as int64 or as objects; None if the numbers are the names.
        directed: whether the order of a record's ends counts.
        repeats: whether it is a multigraph, in which several records may join the same ends.
        modes: for a two-mode graph, whether each vertex is of the second mode; otherwise None.
        edge_columns: by name, each with one value per row of `records`.
        vertex_columns: by name, each with one value per vertex.
        graph_columns: by name, each with one value.
        end_columns: for an edge table, the names of its two columns of ends, source first, and
            their places among all its columns. Otherwise empty.
        lost: all that the source had and this value does not hold, in more detail than `dropped`.

    Examples:
        >>> graph = gc.Graph(3, [(1, 0), (0, 1), (1, 2)], names=list("abc"), directed=True)
        >>> graph.edges.tolist(), len(graph.records)
        ([[0, 1], [1, 2]], 3)
        >>> sorted(graph.to_networkx().successors("b"))
        ['a', 'c']
    """

    vertices: int
    edges: Pairs
    loops: NDArray[np.int32]
    names: NDArray[Any] | None
    directed: bool
    repeats: bool
    modes: NDArray[np.bool_] | None
    edge_columns: Columns
    vertex_columns: Columns
    graph_columns: Columns
    end_columns: Mapping[str, int]
    lost: tuple[str, ...]
    _records: Pairs | None

    def __init__(
        self,
        vertices: int,
        edges: ArrayLike = (),
        *,
        names: Sequence[Any] | NDArray[Any] | None = None,
        dropped: Iterable[str] = (),
        directed: bool = False,
        repeats: bool = False,
        modes: ArrayLike | None = None,
        edge_columns: Mapping[str, Column | Iterable[Any]] | None = None,
        vertex_columns: Mapping[str, Column | Iterable[Any]] | None = None,
        graph_columns: Mapping[str, Column | Iterable[Any]] | None = None,
        end_columns: Mapping[str, int] | None = None,
    ) -> None:
        check_limit("vertices", vertices)
        pairs = checked_pairs(vertices, edges)
        simple, same_way_twice = simplified(pairs)
        check_limit("edges", len(simple))
        is_loop = simple[:, 0] == simple[:, 1]
        proper = simple.compress(~is_loop, axis=0) if is_loop.any() else simple
        vars(self).update(vertices=int(vertices), edges=proper, loops=simple[is_loop, 0])
        self.edges.flags.writeable = self.loops.flags.writeable = False
        self._set(
            records=pairs if directed or repeats or edge_columns else None,
            names=names,
            dropped=dropped,
            directed=directed,
            repeats=repeats,
            modes=modes,
            edge_columns=edge_columns,
            vertex_columns=vertex_columns,
            graph_columns=graph_columns,
            end_columns=end_columns,
        )
        if not repeats and len(pairs) > len(simple):
            self._merge_repeats()
            # To list every undirected edge once each way is no repetition.
            both_ways = len(pairs) == 2 * len(self.edges) + len(self.loops)
            ordered = directed or "directions" in self.lost or both_ways
            merged = self._records is None or len(self._records) < len(pairs)
            if merged and (same_way_twice or not ordered):
                self._set(dropped=[*self.lost, "repeated edges"])

    def __repr__(self) -> str:
        parts = [f"{self.vertices} vertices, {len(self.edges)} edges, {len(self.loops)} loops"]
        if self.directed or self.repeats:
            parts.append(f"{len(self.records)} {'directed ' * self.directed}records")
        if count := len(self.edge_columns) + len(self.vertex_columns) + len(self.graph_columns):
            parts.append(f"{count} columns")
        return f"<Graph: {', '.join(parts)}>"

    @property
    def records(self) -> Pairs:
        """The rows of the edge table, int32 of shape (r, 2). Undirected, the lower end is first."""
        return self.pairs() if self._records is None else self._records

    @property
    def dropped(self) -> tuple[str, ...]:
        """The main items of `lost`: "directions", "weights", "attributes", "repeated edges"."""
        return tuple(what for what in self.lost if what not in DETAILS)

    @property
    def weight_name(self) -> str | None:
        """The name of the edge column that holds the weights, if there is one."""
        return next((name for name, column in self.edge_columns.items() if column.is_weight), None)

    def degrees(self) -> NDArray[np.int64]:
        """The number of neighbours of each vertex. Loops do not count."""
        return np.bincount(self.edges.ravel(), minlength=self.vertices)

    def pairs(self) -> Pairs:
        """The edges followed by the loops, shape (m + loops, 2)."""
        return np.concatenate([self.edges, np.column_stack([self.loops, self.loops])])

    def vertex_names(self) -> list[Any]:
        """The name of each vertex, which is its number if it has no other."""
        return list(range(self.vertices)) if self.names is None else self.names.tolist()

    def replace(self, **parts: Any) -> "Graph":
        """The same structure with other parts, named as for `Graph`. Nothing is sorted or merged.

        New `records` must join just the pairs that `edges` and `loops` do.

        Examples:
            >>> gc.Graph(2, [(0, 1)]).replace(names=["a", "b"]).vertex_names()
            ['a', 'b']
        """
        if unknown := parts.keys() - _PARTS:
            raise TypeError(f"A graph has no part {min(unknown)!r} to replace.")
        graph = copy.copy(self)
        graph._set(**parts)
        return graph

    def renumbered(self, order: ArrayLike) -> "Graph":
        """The graph whose vertex i is this one's `order[i]`. Records stay in their rows.

        Names move with their vertices, and a graph without names stays without.

        Examples:
            >>> graph = gc.Graph(3, [(0, 1)], names=list("abc")).renumbered([2, 0, 1])
            >>> graph.vertex_names(), graph.edges.tolist()
            (['c', 'a', 'b'], [[1, 2]])
        """
        old = np.asarray(order, np.int64)
        new = np.full(self.vertices, -1, np.int32)
        if old.shape == new.shape and ((old >= 0) & (old < self.vertices)).all():
            new[old] = np.arange(self.vertices)
        if old.shape != new.shape or (new < 0).any():
            raise GraphcodeError(f"The order must have each of the {self.vertices} vertices once.")
        return Graph(self.vertices, new[self.pairs()]).replace(
            records=new[self.records] if self._records is not None or self.edge_columns else None,
            names=None if self.names is None else self.names[old],
            dropped=self.lost,
            directed=self.directed,
            repeats=self.repeats,
            modes=None if self.modes is None else self.modes[old],
            edge_columns=self.edge_columns,
            vertex_columns=_taken(self.vertex_columns, old),
            graph_columns=self.graph_columns,
            end_columns=self.end_columns,
        )

    def with_rows(self, rows: Any) -> "Graph":
        """The graph with its records reordered, repeated or thinned by an index array or a mask.

        The structure stays, so every edge and loop must keep a record. To remove edges, build
        another `Graph`.
        """
        return self.replace(
            records=self.records[rows], edge_columns=_taken(self.edge_columns, rows)
        )

    def sorted(self) -> "Graph":
        """The same graph with its records in order of their ends, and then of their values."""
        columns = [self.edge_columns[name] for name in sorted(self.edge_columns)]
        return self.with_rows(sorted_rows(self.records, columns))

    def without_loops(self) -> "Graph":
        """The graph without the records that join a vertex to itself."""
        graph = self
        if self._records is not None or self.edge_columns:
            graph = self.with_rows(np.not_equal(*self.records.T))
        graph = graph.replace(dropped=[*self.lost, *["loops"] * bool(len(self.loops))])
        vars(graph)["loops"] = self.loops[:0]
        return graph

    def same_as(self, other: "Graph") -> bool:
        """Whether the two agree vertex for vertex, and hold the same records in any order.

        Examples:
            >>> gc.Graph(3, [(0, 1), (1, 2)]).same_as(gc.Graph(3, [(2, 1), (1, 0)]))
            True
        """
        if any(getattr(self, part) != getattr(other, part) for part in _FLAGS):
            return False
        if not (_same_array(self.names, other.names) and _same_array(self.modes, other.modes)):
            return False
        if self._records is not None or other._records is not None:
            self, other = self.sorted(), other.sorted()
        same_records = np.array_equal(self.records, other.records)
        return same_records and self.edge_columns == other.edge_columns

    def keeping(self, keep: Keep) -> "Graph":
        """The graph with only what the words of `keep` ask for. The rest is added to `lost`.

        Modes count as attributes, and also as names if only they tell two vertices apart.

        Examples:
            >>> graph = gc.Graph(2, [(1, 0)], directed=True, edge_columns={"weight": [0.5]})
            >>> graph.keeping("names,weights").lost
            ('directions',)
        """
        words = keep_words(keep)
        attributes = "attributes" in words
        directed = self.directed and "directions" in words
        repeats = self.repeats and "repeats" in words
        word_of = {name: _word_for(name, column) for name, column in self.edge_columns.items()}
        columns = {name: self.edge_columns[name] for name in word_of if word_of[name] in words}
        modes = self.modes is not None and (
            attributes or ("names" in words and len(set(self.vertex_names())) < self.vertices)
        )
        graph = self.replace(
            records=self._records if directed or repeats or columns else None,
            names=self.names if "names" in words else None,
            directed=directed,
            repeats=repeats,
            modes=self.modes if modes else None,
            edge_columns=columns,
            vertex_columns=self.vertex_columns if attributes else None,
            graph_columns=self.graph_columns if attributes else None,
            end_columns=self.end_columns if attributes else None,
        )
        if not repeats and (self.repeats or directed != self.directed):
            graph._merge_repeats()
        had = {*word_of.values(), *["attributes"] * bool(self.vertex_columns or self.graph_columns)}
        merged = self.repeats and not repeats and len(graph.records) < len(self.records)
        lost = {
            "directions": directed != self.directed,
            "weights": "weights" in had - words,
            "attributes": "attributes" in had - words,
            "modes": self.modes is not None and not modes,
            "repeated edges": merged and (directed == self.directed or has_repeats(self.records)),
        }
        names = ["names"] * bool(self.vertices and "names" not in words)
        return graph.replace(dropped=[*names, *self.lost, *filter(lost.get, lost)])

    def to_scipy(self) -> Any:
        """The adjacency matrix as a `csr_array`: of weights if there are any, and else of ones.

        It is symmetric unless the graph is directed. Repeated records add up. The matrix of a
        two-mode graph has the first mode for rows and the second for columns.
        """
        return exports.to_scipy(self)

    def to_networkx(self) -> Any:
        """A NetworkX graph of the class that fits, whose nodes are the vertex names."""
        return exports.to_networkx(self)

    def to_igraph(self) -> Any:
        """An `igraph.Graph`, with any names in the vertex attribute `name`."""
        return exports.to_igraph(self)

    def to_pandas(self) -> Any:
        """A data frame with a row for each record: the names of its ends, and its values.

        Examples:
            >>> gc.Graph(2, [(0, 1)], names=["a", "b"], edge_columns={"km": [7]}).to_pandas()
              source target  km
            0      a      b   7
        """
        return exports.to_pandas(self)

    def _set(self, **parts: Any) -> None:
        state = vars(self)
        if "records" in parts:
            records = parts.pop("records")
            state["_records"] = None if records is None else checked_pairs(self.vertices, records)
        if "dropped" in parts:
            state["lost"] = tuple(dict.fromkeys(parts.pop("dropped")))
        if parts.get("names") is not None:
            parts["names"] = checked_names(self.vertices, parts["names"])
        if parts.get("modes") is not None:
            parts["modes"] = np.asarray(parts["modes"], np.bool_)
            check_length("modes", parts["modes"], self.vertices)
        state.update(parts)
        records = self._records
        if records is not None and not self.directed:
            state["_records"] = lower_first(records)
        count = len(self.edges) + len(self.loops) if records is None else len(records)
        state.update(
            directed=bool(self.directed),
            repeats=bool(self.repeats),
            edge_columns=_with_weight(checked_columns(self.edge_columns, count)),
            vertex_columns=checked_columns(self.vertex_columns, self.vertices),
            graph_columns=checked_columns(self.graph_columns, 1),
            end_columns=dict(self.end_columns or {}),
        )

    def _merge_repeats(self) -> None:
        if self._records is not None:
            rows = distinct_rows(self._records, self.edge_columns.values())
            if not rows.all():
                self._set(records=self._records[rows], edge_columns=_taken(self.edge_columns, rows))
            self._set(repeats=bool(self.edge_columns) and has_repeats(self.records))


def _word_for(name: str, column: Column) -> str:
    if column.is_weight or name == "weight":  # which becomes the weights once the others are gone
        return "weights"
    return "repeats" if name == KEY_COLUMN else "attributes"


def _taken(columns: Columns, rows: Any) -> Columns:
    return {name: column.take(rows) for name, column in columns.items()}


def _with_weight(columns: Columns) -> Columns:
    if "weight" not in columns or any(column.is_weight for column in columns.values()):
        return columns
    return {**columns, "weight": columns["weight"].as_weight()}


def _same_array(one: NDArray[Any] | None, other: NDArray[Any] | None) -> bool:
    if one is None or other is None:
        return one is other
    return bool(one.tolist() == other.tolist())
