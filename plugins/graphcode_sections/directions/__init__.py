"""Directions: of each edge, whether it goes both ways, and if not, which way."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Graph, compiled, hookimpl, kernel, progress
from graphcode_core.protocols.coders import Channel, code_bit
from graphcode_core.protocols.sections import Part, Section
from graphcode_sections._union import (
    Pairs,
    Union,
    code_having,
    pair_keys,
    pieces,
    sources_of,
    with_replaced,
)
from graphcode_sections.directions.features import CONTEXTS, FEATURES, HABITS, describe, habit_of
from graphcode_sections.directions.state import (
    BOTH,
    IN,
    OUT,
    WAYS,
    Walk,
    Ways,
    begin,
    hear_witnesses,
    new_walk,
    settle,
)
from graphcode_sections.mixing.mixer import STRIDE, Mixer, decide, new_mixer, wide
from graphcode_sections.mixing.training import Memory

_SURE = 128  # odds from which a habit alone codes an answer, at a tenth of the cost of a mixer
_LONGEST_HABIT = 4096


class Directions(Section):
    """Which way each edge points."""

    name, needs, stage = "directions", ("directions",), 30

    def plan(self, parts: Sequence[Part]) -> list[Section]:
        return [self] if any(map(_lacks, parts)) else []

    def code(
        self, channel: Channel, parts: Sequence[Part], statistics: dict[str, Any]
    ) -> list[Part]:
        chosen = code_having(channel, parts, _lacks)
        union = Union([parts[index].known for index in chosen])
        edges = union.structure.edges
        ways = np.zeros(len(edges), np.int8)
        if sources := sources_of([parts[index] for index in chosen]):
            _find_ways(ways, edges, Union(sources).records)
        _code_ways(channel, union, ways, statistics)
        shares = pieces([len(graph.edges) for graph in union.graphs])
        return with_replaced(
            parts, chosen, list(map(_directed, union.graphs, (ways[share] for share in shares)))
        )


@hookimpl
def graphcode_section() -> Section:
    return Directions()


def _lacks(part: Part) -> bool:
    return part.source is not None and part.source.directed and not part.known.directed


def _find_ways(ways: Ways, edges: Pairs, arcs: Pairs) -> None:
    keys, (sources, targets) = pair_keys(*edges.T), arcs.T
    for way, low, high in ((OUT, sources, targets), (IN, targets, sources)):
        ways[np.searchsorted(keys, np.sort(pair_keys(low, high)[low < high]))] |= way


def _directed(graph: Graph, ways: Ways) -> Graph:
    low, high = graph.edges.T
    out, back = pair_keys(low, high)[ways != IN], pair_keys(high, low)[ways != OUT]
    keys = np.sort(np.concatenate([out, back, pair_keys(graph.loops, graph.loops)]))
    arcs = np.empty((len(keys), 2), np.int32)
    arcs[:, 0], arcs[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    return graph.replace(records=arcs, directed=True)


class _Question(NamedTuple):
    """`answers` counts the noes and yeses for each habit."""

    mixer: Mixer
    answers: NDArray[np.float64]


def _code_ways(channel: Channel, union: Union, ways: Ways, statistics: dict[str, Any]) -> None:
    memories = Memory(statistics, "mutual"), Memory(statistics, "outward")
    mixers = [each.resume(new_mixer(CONTEXTS, FEATURES, len(ways) // 4)) for each in memories]
    questions = [_Question(mixer, np.full((HABITS, 2), 0.5)) for mixer in mixers]
    walk = new_walk(union.lists)
    with progress("Directions", len(ways)) as report:
        for first in range(0, len(ways), STRIDE):
            edges = union.structure.edges[first : first + STRIDE].astype(np.int64, "C")
            _code_edges(channel, *questions, walk, edges, ways[first : first + STRIDE])
            report(first + len(edges))
    for memory, mixer in zip(memories, mixers, strict=True):
        memory.store(channel, mixer)


@kernel
def _code_edges(
    channel: Channel,
    mutual: _Question,
    outward: _Question,
    walk: Walk,
    edges: NDArray[np.int64],
    ways: Ways,
) -> None:
    for index in range(len(edges)):
        begin(walk, edges[index, 0], edges[index, 1])
        way = wide(BOTH)
        if not _ask(channel, mutual, walk, ways[index] == BOTH):
            way = wide(OUT if _ask(channel, outward, walk, ways[index] == OUT) else IN)
        ways[index] = way
        settle(walk, way)


@compiled
def _ask(channel: Channel, question: _Question, walk: Walk, answer: bool) -> bool:
    habit, answers = habit_of(walk), question.answers
    no, yes = answers[habit, 0], answers[habit, 1]
    if max(yes, no) > _SURE * min(yes, no):
        answer = code_bit(channel, answer, yes, no)
    else:
        hear_witnesses(walk)
        describe(question.mixer, walk)
        lasts = walk.ends[walk.edge.pivot].history % WAYS, walk.ends[walk.edge.other].history % WAYS
        answer = decide(channel, question.mixer, answer, wide(WAYS * lasts[0] + lasts[1]), yes / no)
    if yes + no > _LONGEST_HABIT:
        answers[habit, 0], answers[habit, 1] = no / 2.0 + 0.25, yes / 2.0 + 0.25
    answers[habit, wide(answer)] += 1.0
    return answer
