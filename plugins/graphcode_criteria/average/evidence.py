"""What a table says about one pair of columns, given the rest of the graph.

The statistic is the pair's correlation less that of their two regressions' predictions. It has
mean zero if there is no edge, like a partial correlation given either end's neighbours, but
keeps more of the signal than either of those or their mean.
"""

import math
from typing import NamedTuple

import numpy as np

from graphcode_core.protocols import compiled
from graphcode_core.protocols.selection import Samples
from graphcode_criteria.average.neighbourhoods import Matrix, Neighbourhoods, is_crowded, project

_NORMAL_KURTOSIS = 3.0
_NEGLIGIBLE_JUMP = 0.01
_BARTLETT = 1.5  # rows to take off, so that the likelihood ratio is chi-squared when they are few
_MOST_EXPLAINED = 1 - 1e-9


class Sampling(NamedTuple):
    """How the table's correlations scatter by chance."""

    freedom: float  # the rows, less one for the mean
    tails: Matrix  # for two columns, the product is the jump in z that one shared row can cause
    shares: Matrix  # of the rows that bear on each pair; empty if all do


class Evidence(NamedTuple):
    z: float  # standard normal if there is no edge, with the sign of the partial correlation
    share: float


def sampling_of(samples: Samples) -> Sampling:
    excess = np.maximum(np.square(np.square(samples.values)).mean(axis=0) - _NORMAL_KURTOSIS, 0)
    shares = np.empty((0, 0)) if samples.pair_rows is None else samples.pair_rows / samples.rows
    return Sampling(samples.rows - 1.0, np.sqrt(excess / math.sqrt(samples.rows)), shares)


@compiled(inline=True)
def evidence_for(graph: Neighbourhoods, sampling: Sampling, one: int, other: int) -> Evidence:
    """For two vertices that are not joined, and not both crowded."""
    if is_crowded(graph, one):
        one, other = other, one
    covariance, noise, freedom = _from_one_end(graph, sampling, one, other)
    if not is_crowded(graph, other):
        _, far_noise, far_freedom = _from_one_end(graph, sampling, other, one)
        covariance = graph.moments[one, other] - _predictions_covariance(graph, one, other)
        counted_twice = graph.residuals[one] * graph.residuals[other] / sampling.freedom
        freedom = (noise * freedom + far_noise * far_freedom) / (noise + far_noise)
        noise = max(noise + far_noise - counted_twice, noise, far_noise)
    share = sampling.shares[one, other] if len(sampling.shares) else 1.0
    rows = share * max(freedom - _BARTLETT, 0.0)
    explained = min(covariance * covariance / (noise * freedom), _MOST_EXPLAINED)
    z = math.sqrt(-rows * math.log(1 - explained))
    jump = sampling.tails[one] * sampling.tails[other]
    if jump > _NEGLIGIBLE_JUMP:
        # The likelihood ratio's reward for a near perfect fit is for normal columns only.
        plain = math.sqrt(rows * explained)
        z = _tamed(plain + (z - plain) / (1 + jump * jump), jump)
    return Evidence(math.copysign(z, covariance), share)


@compiled(inline=True)
def _from_one_end(
    graph: Neighbourhoods, sampling: Sampling, vertex: int, other: int
) -> tuple[float, float, float]:
    """A pair's covariance given one end's neighbours, its variance and its degrees of freedom."""
    degree = graph.degrees[vertex]
    variance, covariance = project(graph, vertex, other, degree)
    freedom = sampling.freedom - degree
    return covariance, graph.residuals[vertex] * variance / freedom, freedom


@compiled(inline=True)
def _predictions_covariance(graph: Neighbourhoods, one: int, other: int) -> float:
    total = 0.0
    for place in range(graph.degrees[one]):
        neighbour, inner = graph.members[one, place], 0.0
        for far in range(graph.degrees[other]):
            moment = graph.moments[neighbour, graph.members[other, far]]
            inner += graph.coefficients[other, far] * moment
        total += graph.coefficients[one, place] * inner
    return total


@compiled(inline=True)
def _tamed(z: float, jump: float) -> float:
    """The normal deviate that is as rare as `z` is in a sum of rare jumps (Bennett's bound).

    Two rare items that meet in one row have a large correlation, but chance often does that.
    """
    ratio = jump * z
    return math.sqrt(max(2 * ((1 + ratio) * math.log1p(ratio) - ratio), 0.0)) / jump
