"""A pair's prior odds of being an edge: logistic in the motifs that the edge would complete."""

import math
from typing import Annotated

import numpy as np

from graphcode_core.protocols import Record, compiled
from graphcode_criteria.average.neighbourhoods import Matrix, Neighbourhoods

Motifs = tuple[float, float, float, float, float, float, float]

LARGEST_LOG_ODDS = 50.0

_COUNT = 7
_CONSTANT, _LARGER_DEGREE = 0, 4  # their places among the motifs
_FIRST_DEGREE = 2.0  # the mean degree that is expected before the table is seen
_RIDGE = 0.3
# Few pairs cannot tell a dense graph from a complete one, so a prior on this many more, none of
# them edges, leans toward the sparser.
_ABSENT_PAIRS = 12.0
_LUCKY_EDGES = 1.0  # are not learned from, or the luckiest pair in noise would make room for more
_LONGEST_STEP = 1.0
_LEAST_CURVATURE = 0.25  # as a share of the error, lest one surprise throw the weights far


class MotifPrior(Record):
    """The weights, and the sums from which `learn_motifs` takes their next step."""

    weights: Annotated[Matrix, np.float64, _COUNT]
    resting: Annotated[Matrix, np.float64, _COUNT]  # what the ridge pulls them to
    usual_degree: float  # on the scale of `hubness`
    credence: float  # the share of each probability that is learned from
    gradient: Annotated[Matrix, np.float64, _COUNT]
    curvature: Annotated[Matrix, np.float64, (_COUNT, _COUNT)]


def first_motif_prior(size: int) -> MotifPrior:
    """Preferential attachment, so that every hub can form before the weights are learned."""
    prior = MotifPrior(usual_degree=math.log1p(_FIRST_DEGREE))
    prior.weights[_CONSTANT] = prior.resting[_CONSTANT] = math.log(_FIRST_DEGREE / size)
    prior.weights[_LARGER_DEGREE] = 1.0
    prior.credence = size**2 / (size**2 + 2 * _ABSENT_PAIRS)
    return prior


def hubness(size: int) -> Matrix:
    """For each degree, the log odds of one more edge under Laplace's rule, plus a constant."""
    degrees = np.arange(size)
    return np.log1p(degrees) - np.log1p(-degrees / size)


@compiled(inline=True)
def motifs_of(
    graph: Neighbourhoods, scale: Matrix, prior: MotifPrior, one: int, other: int
) -> Motifs:
    """For two vertices that are not joined. `scale` is their `hubness`."""
    degree, far_degree = graph.degrees[one], graph.degrees[other]
    triangles = squares = 0
    for place in range(degree):
        neighbour = graph.members[one, place]
        triangles += graph.joined[other, neighbour]
        for far in range(far_degree):
            squares += graph.joined[neighbour, graph.members[other, far]]
    return (
        1.0,
        math.log(1 + triangles) if triangles else 0.0,
        math.log(1 + squares) if squares else 0.0,
        1.0 if triangles or squares else 0.0,  # the ends are near each other
        scale[max(degree, far_degree)] - prior.usual_degree,
        scale[min(degree, far_degree)] - prior.usual_degree,
        1.0 * (degree == 0) + (far_degree == 0),  # isolated ends
    )


@compiled(inline=True)
def hub_excess(motifs: Motifs) -> float:
    """How far the end with more neighbours stands out from the usual vertex."""
    return motifs[_LARGER_DEGREE]


@compiled(inline=True)
def prior_log_odds(prior: MotifPrior, motifs: Motifs) -> float:
    total = 0.0
    for which in range(_COUNT):
        total += prior.weights[which] * motifs[which]
    return total


@compiled(inline=True)
def logistic(log_odds: float) -> float:
    return 1 / (1 + math.exp(min(-log_odds, LARGEST_LOG_ODDS)))


@compiled(inline=True)
def tally_motifs(prior: MotifPrior, motifs: Motifs, probability: float, weight: float) -> None:
    expected = logistic(prior_log_odds(prior, motifs))
    error = prior.credence * probability - expected
    curvature = weight * max(expected * (1 - expected), _LEAST_CURVATURE * abs(error))
    for which in range(_COUNT):
        prior.gradient[which] += weight * error * motifs[which]
        for another in range(_COUNT):
            prior.curvature[which, another] += curvature * motifs[which] * motifs[another]


@compiled
def learn_motifs(prior: MotifPrior, rate: float) -> None:
    """A Newton step of the logistic regression of the probabilities on the motifs, times `rate`."""
    prior.gradient[_CONSTANT] -= prior.credence * _LUCKY_EDGES
    for which in range(_COUNT):
        prior.gradient[which] -= _RIDGE * (prior.weights[which] - prior.resting[which])
        prior.curvature[which, which] += _RIDGE
    _solve_in_place(prior.curvature, prior.gradient)
    longest = _LONGEST_STEP
    for which in range(_COUNT):
        longest = max(longest, abs(prior.gradient[which]))
    for which in range(_COUNT):
        prior.weights[which] += rate * prior.gradient[which] * _LONGEST_STEP / longest
        prior.gradient[which] = 0.0
        for another in range(_COUNT):
            prior.curvature[which, another] = 0.0


@compiled(inline=True)
def _solve_in_place(matrix: Matrix, vector: Matrix) -> None:
    """Gauss-Jordan for a positive definite matrix. LAPACK takes seconds to compile against."""
    for pivot in range(_COUNT):
        for row in range(_COUNT):
            ratio = 0.0 if row == pivot else matrix[row, pivot] / matrix[pivot, pivot]
            vector[row] -= ratio * vector[pivot]
            for column in range(pivot, _COUNT):
                matrix[row, column] -= ratio * matrix[pivot, column]
    for row in range(_COUNT):
        vector[row] /= matrix[row, row]
