"""Coding a file's graphs one after another with one model."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from graphcode_coders.mix.containers import Integers
from graphcode_coders.mix.degrees import code_histogram
from graphcode_coders.mix.effort import LEAST_EFFORT, Effort, Order, effort_for, orders_for
from graphcode_coders.mix.frontier import new_frontier, next_group
from graphcode_coders.mix.levels import Result, code_levels
from graphcode_coders.mix.model import Model, copy_model, learned_arrays
from graphcode_coders.mix.source import Numbers, Source, new_source, no_source
from graphcode_core.protocols import Graph, progress
from graphcode_core.protocols.coders import (
    Channel,
    Decoded,
    Encoded,
    Marker,
    Session,
    Statistics,
    code_uniform,
    divide_root,
    encoder,
    finish,
    new_level,
    open_level,
)

_BUDGET = 10_000  # ends of edges that the kernel gets through before Python can see a Ctrl-C
_NO_PAIRS = np.zeros((0, 2), np.int32)


class _Plan(NamedTuple):
    """What encoder and decoder agree on before the first level. `counts` is by degree."""

    counts: Integers
    effort: Effort
    order: Order


class MixSession(Session):
    """`model` goes on learning from graph to graph."""

    def __init__(self, model: Model, marker: Marker | None) -> None:
        self._model = model
        self._marker = marker

    def encode(self, channel: Channel, graph: Graph) -> Encoded:
        degrees, edges = graph.degrees(), len(graph.edges)
        counts = code_histogram(channel, self._model.degree, graph.vertices, edges, degrees)
        orders = orders_for(edges)
        choice = self.choose_order(graph, counts, orders) if len(orders) > 1 else 0
        plan = _Plan(counts, effort_for(edges), orders[code_uniform(channel, choice, len(orders))])
        source = new_source(graph, counts[_falling_degrees(counts)])
        ties = self._code_edges(channel, plan, source, _NO_PAIRS)
        return Encoded(np.argsort(source.node_of, kind="stable").astype(np.int32), ties)

    def decode(self, channel: Channel, vertices: int, edges: int) -> Decoded:
        counts = code_histogram(channel, self._model.degree, vertices, edges, None)
        orders = orders_for(edges)
        plan = _Plan(counts, effort_for(edges), orders[code_uniform(channel, 0, len(orders))])
        pairs = np.zeros((edges, 2), np.int32)
        return Decoded(pairs, self._code_edges(channel, plan, no_source(), pairs))

    def statistics(self) -> Statistics:
        return {name: array.copy() for name, array in learned_arrays(self._model).items()}

    def choose_order(self, graph: Graph, counts: Integers, orders: Sequence[Order]) -> int:
        """Which order a quick trial finds shortest, in real bytes: counted bits would need libm."""
        sizes, lengths = counts[_falling_degrees(counts)], []
        for order in orders:
            channel, source = encoder(64 * len(graph.edges)), new_source(graph, sizes)
            trial = MixSession(copy_model(self._model), None)
            trial._code_edges(channel, _Plan(counts, LEAST_EFFORT, order), source, _NO_PAIRS)
            lengths.append(len(finish(channel)))
        return lengths.index(min(lengths))

    def _code_edges(self, channel: Channel, plan: _Plan, source: Source, pairs: Numbers) -> Numbers:
        """Code every level, and give the ties."""
        degrees = _falling_degrees(plan.counts)
        ties = np.zeros(plan.counts.sum(), np.int32)
        if len(degrees) == 0:
            return _with_leftovers(ties, degrees)
        sizes = plan.counts[degrees]
        frontier = new_frontier(degrees, sizes, plan.effort, plan.order)
        self._model.group.sampling = self._model.block.sampling = plan.effort.sampling
        advance = partial(code_levels, channel, self._model, frontier, source, Result(pairs, ties))
        edges = int(frontier.state.layout.edges)
        if self._marker is None:
            with progress("mix", edges) as report:
                while frontier.state.totals.coded < edges:
                    report(advance(None, None, _BUDGET))
        else:
            shadow = new_level(len(frontier.nodes), edges, self._marker.contexts)
            divide_root(shadow, sizes)
            open_level(shadow, next_group(frontier))
            self._marker.run(shadow, edges, partial(advance, shadow), "mix")
        return _with_leftovers(ties, np.flatnonzero(frontier.nodes["members"]))


def _falling_degrees(counts: Integers) -> Integers:
    """The positive degrees that occur."""
    return np.flatnonzero(counts[1:])[::-1] + 1


def _with_leftovers(ties: Numbers, groups: Integers) -> Numbers:
    """Add the ties of those that were never a pivot: the `groups` left, and the isolated."""
    ends, leftovers = np.append(groups, len(ties) - 1), np.flatnonzero(ties == 0)
    ties[leftovers] = ends[np.searchsorted(ends, leftovers)] - leftovers + 1
    return ties
