"""One Gibbs sampler of graphs, which learns its prior as it goes."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Record, compiled, kernel
from graphcode_criteria.average.effects import (
    EffectPrior,
    explain,
    first_effect_prior,
    learn_effects,
    tally_effect,
)
from graphcode_criteria.average.evidence import Sampling, evidence_for
from graphcode_criteria.average.motifs import (
    LARGEST_LOG_ODDS,
    MotifPrior,
    first_motif_prior,
    hub_excess,
    hubness,
    learn_motifs,
    logistic,
    motifs_of,
    prior_log_odds,
    tally_motifs,
)
from graphcode_criteria.average.neighbourhoods import (
    Matrix,
    Neighbourhoods,
    empty_neighbourhoods,
    is_crowded,
    join,
    part,
)

ROUND = 16  # sweeps between two schedules

# Nats off the log odds that are reported: a prior fitted to the graphs it draws is too sure.
_CAUTION = 0.3
_FIRST_PARTNERS = 20
_FIRST_PERIOD = 64  # of the other pairs
_FIRST_HURDLE = 1 / 8  # nats a row
_HURDLE_STEP = 3.0
_BURN_IN_MEMORY = 16.0  # sweeps
_SWEEPS_A_LESSON = 2
_RARELY = 0.1  # a pair is visited so seldom that this is its chance to be drawn in each visit
_LONGEST_PERIOD = 1024
_WORK_OF_A_VISIT = 200
_PAIRS_A_CALL = 1_000_000  # so that Ctrl-C works
_MULTIPLIER, _MODULUS = 48271, 2**31 - 1  # Park and Miller's generator


class _State(Record):
    random: int
    hurdle: float  # nats off the log odds with which edges are drawn
    memory: float  # how many sweeps the means reach back
    work: int  # about the number of multiplications so far
    motifs: MotifPrior
    effects: EffectPrior


class _Pairs(NamedTuple):
    """One number for each pair, row by row above the diagonal."""

    periods: NDArray[np.uint16]  # sweeps from one visit to the next, a power of two
    means: NDArray[np.float32]  # of the probabilities given the rest of the graph
    spans: NDArray[np.float32]  # the sweeps that each mean stands for


class _Walk(NamedTuple):
    graph: Neighbourhoods
    sampling: Sampling
    hubness: Matrix
    pairs: _Pairs
    state: _State


class Chain:
    """Draws each pair in turn given all the others, and averages those probabilities.

    It is burnt in when made. `start` is the adjacency matrix of the first graph.
    """

    def __init__(
        self,
        moments: Matrix,
        sampling: Sampling,
        start: NDArray[np.bool_],
        random: np.random.Generator,
    ) -> None:
        size, count = len(moments), math.comb(len(moments), 2)
        self._sweeps = 0
        self._state = _State(
            random=random.integers(1, _MODULUS),
            motifs=first_motif_prior(size),
            effects=first_effect_prior(sampling.freedom),
        )
        self._pairs = _Pairs(np.ones(count, np.uint16), *np.zeros((2, count), np.float32))
        graph = empty_neighbourhoods(moments, sampling.freedom)
        self._walk = _Walk(graph, sampling, hubness(size), self._pairs, self._state)
        _join_all(graph, start)
        if not start.any():
            self._take_strongest_first()
        self._burn_in()

    @property
    def probabilities(self) -> NDArray[np.float32]:
        """Of the pairs above the diagonal, row by row."""
        return self._pairs.means

    @property
    def work(self) -> int:
        return int(self._state.work)

    def run(self, rounds: int, motif_rate: float = 1.0) -> None:
        for _ in range(rounds):
            self._schedule()
            for _ in range(ROUND // _SWEEPS_A_LESSON):
                self._sweep(_SWEEPS_A_LESSON)
                _learn(self._state, motif_rate)

    def _take_strongest_first(self) -> None:
        state, walk = self._state, self._walk
        self._pairs.periods[:] = np.where(_closest_pairs(walk.graph.moments), 1, _FIRST_PERIOD)
        state.hurdle = _FIRST_HURDLE * walk.sampling.freedom
        while state.hurdle > 1:
            self._sweep(1)
            state.hurdle /= _HURDLE_STEP
        state.hurdle, state.effects = 0.0, first_effect_prior(walk.sampling.freedom)

    def _burn_in(self) -> None:
        state, walk = self._state, self._walk
        self._pairs.periods[:] = 1
        self._sweep(1)
        _learn(state, 0.0)
        state.memory = _BURN_IN_MEMORY
        for motif_rate in (0.0, 1.0, 1.0):
            state.motifs.usual_degree = walk.hubness[walk.graph.degrees].mean()
            self.run(1, motif_rate)
        state.memory, self._pairs.spans[:] = math.inf, 0.0

    def _schedule(self) -> None:
        """Visit the unlikely pairs less often: in a wide table nearly all are."""
        longest = np.clip(len(self._walk.hubness) // 4, ROUND // 2, _LONGEST_PERIOD)
        waits = _RARELY / np.clip(self._pairs.means, _RARELY / longest, _RARELY)
        _, exponents = np.frexp(waits + 0.5)
        self._pairs.periods[:] = 1 << (exponents - 1)

    def _sweep(self, times: int) -> None:
        size = len(self._walk.hubness)
        step = max(_PAIRS_A_CALL // size, 1)
        for _ in range(times):
            self._sweeps += 1
            for first in range(0, size, step):
                _sweep(self._walk, self._sweeps, first, min(first + step, size), 1 / times)


def _closest_pairs(moments: Matrix) -> NDArray[np.bool_]:
    """Which pairs above the diagonal are among the most correlated of either end."""
    strengths = np.abs(moments).astype(np.float32)
    rank = max(len(moments) - 1 - _FIRST_PARTNERS, 0)
    close = strengths >= np.partition(strengths, rank)[:, [rank]]
    return (close | close.T)[~np.tri(len(moments), dtype=bool)]


@kernel
def _learn(state: _State, motif_rate: float) -> None:
    learn_effects(state.effects)
    learn_motifs(state.motifs, motif_rate)


@kernel
def _join_all(graph: Neighbourhoods, adjacency: NDArray[np.bool_]) -> None:
    for one in range(len(adjacency)):
        for other in range(one):
            if adjacency[one, other]:
                join(graph, one, other)


@kernel
def _sweep(walk: _Walk, sweep: int, first: int, last: int, weight: float) -> None:
    """Redraw the pairs that are due between some vertices and all later ones."""
    size, pairs, state = len(walk.hubness), walk.pairs, walk.state
    pair = first * (2 * size - first - 1) // 2
    for one in range(first, last):
        for other in range(one + 1, size):
            period = np.int64(pairs.periods[pair])
            if (sweep + one + other) & (period - 1) == 0:
                probability = _redraw(walk, one, other, weight * period)
                pairs.spans[pair] = min(pairs.spans[pair], state.memory) + period
                pairs.means[pair] += (probability - pairs.means[pair]) * period / pairs.spans[pair]
            pair += 1
        _try_sliding(walk, one)


@compiled(inline=True)
def _redraw(walk: _Walk, one: int, other: int, weight: float) -> float:
    if walk.graph.joined[one, other]:
        part(walk.graph, one, other)
    log_odds = _log_odds(walk, one, other, weight)
    if _uniform(walk.state) < logistic(log_odds - walk.state.hurdle):
        join(walk.graph, one, other)
    return logistic(log_odds - _CAUTION)


@compiled(inline=True)
def _try_sliding(walk: _Walk, vertex: int) -> None:
    """Offer to move the far end of one edge to a neighbour of that end (Metropolis).

    Of two similar columns, either may be the true partner. Redrawing alone would have to pass
    through a graph with both edges or neither, and seldom would.
    """
    graph, state = walk.graph, walk.state
    if graph.degrees[vertex] == 0:
        return
    old = _any_neighbour(graph, state, vertex)
    new = _any_neighbour(graph, state, old)
    if new == vertex or graph.joined[vertex, new]:
        return
    part(graph, vertex, old)
    gain = _log_odds(walk, vertex, new, 0.0) - _log_odds(walk, vertex, old, 0.0)
    chance = math.exp(min(gain, LARGEST_LOG_ODDS)) * (graph.degrees[old] + 1)
    join(graph, vertex, new if _uniform(state) * (graph.degrees[new] + 1) < chance else old)


@compiled
def _log_odds(walk: _Walk, one: int, other: int, weight: float) -> float:
    """Of an edge between two vertices that are not joined. The prior learns from it by `weight`."""
    graph, state = walk.graph, walk.state
    if is_crowded(graph, one) and is_crowded(graph, other):
        return -LARGEST_LOG_ODDS
    motifs = motifs_of(graph, walk.hubness, state.motifs, one, other)
    evidence = evidence_for(graph, walk.sampling, one, other)
    explanation = explain(state.effects, evidence, hub_excess(motifs))
    log_odds = prior_log_odds(state.motifs, motifs) + explanation.log_factor
    probability = logistic(log_odds)
    tally_motifs(state.motifs, motifs, probability, weight)
    tally_effect(state.effects, evidence, explanation, weight * probability)
    state.work += _WORK_OF_A_VISIT + (graph.degrees[one] + graph.degrees[other]) ** 2
    return log_odds


@compiled(inline=True)
def _any_neighbour(graph: Neighbourhoods, state: _State, vertex: int) -> int:
    place = int(_uniform(state) * graph.degrees[vertex])
    return np.int64(graph.members[vertex, place])  # type: ignore[return-value]


@compiled(inline=True)
def _uniform(state: _State) -> float:
    state.random = state.random * _MULTIPLIER % _MODULUS
    return state.random / _MODULUS
