"""The encoder's side: which input vertices are in which group."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_coders.mix.containers import Integers, push, wide
from graphcode_coders.mix.near import is_near
from graphcode_coders.mix.state import Frontier, Nodes, leaf_of
from graphcode_core.protocols import Graph, Record, compiled
from graphcode_core.protocols.coders import adjacency

Numbers = NDArray[np.int32]


class _Cursor(Record):
    pivot: int  # as an input vertex
    used: int  # entries of `rosters`


class Source(NamedTuple):
    """A graph being encoded.

    Attributes:
        starts, neighbours: the sorted adjacency lists.
        node_of: the group of each input vertex, or once it is coded its new number.
        rosters: each group's input vertices as it was formed, in ascending order.
        cursors: where a group's roster goes on. Vertices that have left it are skipped.
        fronts: the group into which a group's hits of this level went.
    """

    state: _Cursor
    starts: Numbers
    neighbours: Numbers
    node_of: Numbers
    rosters: Numbers
    cursors: Numbers
    fronts: Numbers


def new_source(graph: Graph, sizes: Integers) -> Source:
    """The source for a graph that has `sizes` vertices of each degree, from the highest down."""
    vertices, ends, lists = graph.vertices, np.cumsum(sizes), adjacency(graph)
    ranked = np.argsort(-np.diff(lists.starts), kind="stable")
    source = Source(
        _Cursor(used=vertices),
        lists.starts,
        lists.neighbours,
        np.full(vertices, vertices, np.int32),
        np.zeros(vertices + len(graph.edges), np.int32),
        np.zeros(vertices, np.int32),
        np.zeros(vertices, np.int32),
    )
    source.node_of[ranked[: sizes.sum()]] = np.repeat(ends - 1, sizes)
    source.rosters[:vertices] = ranked
    source.cursors[ends - 1] = ends - sizes
    return source


def no_source() -> Source:
    """What a decoder passes, so that one kernel serves both."""
    return Source(_Cursor(), *[np.zeros(0, np.int32)] * 6)


@compiled(inline=True)
def choose_vertex(source: Source, group: int, number: int) -> None:
    """Give the pivot's number to the lowest input vertex of its group."""
    while source.node_of[source.rosters[source.cursors[group]]] != group:
        source.cursors[group] += 1
    source.state.pivot = source.rosters[source.cursors[group]]
    source.node_of[source.state.pivot] = number


@compiled(inline=True)
def reveal_hits(source: Source, frontier: Frontier) -> None:
    """Set each group's `wanted`, and queue those that are not near."""
    pivot = source.state.pivot
    for index in range(source.starts[pivot], source.starts[pivot + 1]):
        group = wide(source.node_of[source.neighbours[index]])
        node = frontier.nodes[group]
        if node.members > 0:
            node.wanted += 1
            if node.wanted == 1 and not is_near(node):
                push(frontier.far_hits, leaf_of(frontier.state.layout, node, group))


@compiled(inline=True)
def move_hits(source: Source, nodes: Nodes) -> None:
    """Move the pivot's neighbours to the groups that they are about to form."""
    pivot = source.state.pivot
    for index in range(source.starts[pivot + 1] - 1, source.starts[pivot] - 1, -1):
        vertex = source.neighbours[index]
        group = source.node_of[vertex]
        node = nodes[group]
        if node.wanted > 0:
            source.fronts[group] = group - node.members + node.wanted
            if node.wanted < node.members:
                source.state.used += node.wanted
                source.cursors[source.fronts[group]] = source.state.used
            node.wanted = 0
        if node.members > 1 and source.fronts[group] != group:
            front = source.node_of[vertex] = source.fronts[group]
            source.cursors[front] -= 1
            source.rosters[source.cursors[front]] = vertex
