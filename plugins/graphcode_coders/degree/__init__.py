"""Class 2: code the pivot's degree, then the contexts' counts given their sum."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_coders.degree.conditional import Convolutions, code_given_sum, new_convolutions
from graphcode_core.protocols import compiled, hookimpl
from graphcode_core.protocols.coders import (
    Channel,
    CountCoder,
    Counts,
    Statistics,
    Wrapper,
    code_bit,
)


class _State(NamedTuple):
    """Of the pivots that might have had degree d, how many `stopped` there or `passed` it."""

    stopped: NDArray[np.float64]
    passed: NDArray[np.float64]
    convolutions: Convolutions


class DegreeCounts(CountCoder):
    """Learns the degree distribution while it codes, so that no histogram need be sent."""

    def __init__(self, statistics: Statistics | None) -> None:
        self._seen = np.zeros((2, 0)) if statistics is None else statistics["degrees"]

    def begin(
        self, channel: Channel, vertices: int, edges: int, degrees: NDArray[np.int32] | None
    ) -> _State:
        seen, self._seen = self._seen, np.zeros((2, max(vertices, self._seen.shape[1])))
        self._seen[:, : seen.shape[1]] = seen
        return _State(self._seen[0], self._seen[1], new_convolutions(vertices))

    def statistics(self) -> Statistics:
        used = np.flatnonzero(self._seen.any(axis=0)).max(initial=0) + 1
        return {"degrees": self._seen[:, :used]}

    @staticmethod
    @compiled(inline=True)
    def code_counts(channel: Channel, counts: Counts, coded: int, state: _State) -> None:
        slots = hits = 0
        for index in range(len(counts.slots)):
            slots, hits = slots + counts.slots[index], hits + counts.hits[index]
        degree = _code_degree(channel, state, coded + hits, coded, coded + slots)
        code_given_sum(channel, counts, degree - coded, state.convolutions)


@compiled(inline=True)
def _code_degree(channel: Channel, state: _State, degree: int, lowest: int, highest: int) -> int:
    for candidate in range(lowest, highest):
        prior = 1.0 / (candidate + 2)  # a power law, until the graph shows otherwise
        stop, go_on = state.stopped[candidate] + prior, state.passed[candidate] + (1.0 - prior)
        if code_bit(channel, degree == candidate, stop, go_on):
            state.stopped[candidate] += 1.0
            return candidate
        state.passed[candidate] += 1.0
    return highest


class Degree(Wrapper):
    """Codes each pivot's degree first; write it degree+NAME over any context model."""

    name = "degree"

    def start(self, statistics: Statistics | None) -> DegreeCounts:
        return DegreeCounts(statistics)


@hookimpl
def graphcode_coder() -> Degree:
    return Degree()
