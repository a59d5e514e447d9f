from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import GraphcodeError, compiled, hookimpl, kernel
from graphcode_core.protocols.selection import Estimator, Fit, Samples

Matrix = NDArray[np.float64]

_LOWEST_FINE = 2.0  # the AIC's price of a parameter
_STEPS_BELOW = 24  # coarse ones, for a table in which nearly every pair counts
_FINE_STEP, _COARSE_STEP = 1.04, 1.25
_RIDGE_ROWS = 1.0  # keeps every regression solvable, whatever its size
_TIE = 1e-7  # profits closer than this are equal, so that rounding decides nothing
_NEARLY_BEST = 0.7  # one round makes the changes that bring this share of the best one's profit
_HUB_DEGREE = 24  # a larger regression is costly and counts for little, so is solved once a round


class _Search(NamedTuple):
    adjacency: NDArray[np.bool_]
    degrees: NDArray[np.int64]
    gains: Matrix  # [i, j]: what column j gains, or has gained, in the regression of column i
    removed: NDArray[np.bool_]  # these edges stay out, so that the search must end
    discounts: Matrix  # off an edge's penalty, by the degree of an end


@dataclass(frozen=True)
class Stepwise(Estimator):
    """Add and remove edges by what they gain in the regressions of their two ends.

    The penalty is the gain that an edge must bring, on the chi-squared scale. The end with fewer
    neighbours counts for more: a hub's other neighbours hide most of what one more would add.

    Options:
        attachment: how much cheaper an edge is at a vertex that already has many. At 0 all edges
            cost the same. An edge's prior odds grow as its ends' degrees to this power.
    """

    name = "stepwise"

    attachment: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.attachment < np.inf:
            raise GraphcodeError("The estimator 'stepwise' needs an attachment of 0 or more.")

    def penalties(self, samples: Samples) -> Sequence[float]:
        strongest = np.abs(np.triu(samples.correlation, 1)).max() / (1 + _RIDGE_ROWS / samples.rows)
        largest_gain = -samples.rows * np.log1p(-(strongest**2))
        # Twice the gain at which an edge pays for its place and its parameter.
        ample = 2 * np.log(samples.rows * samples.columns**2)
        rising = [_LOWEST_FINE / _COARSE_STEP**step for step in range(_STEPS_BELOW, -1, -1)]
        while rising[-1] <= largest_gain:
            rising.append(rising[-1] * (_FINE_STEP if rising[-1] < ample else _COARSE_STEP))
        return rising[::-1]

    def fit(self, samples: Samples, penalty: float, start: Fit | None) -> Fit:
        moments = samples.correlation + np.eye(samples.columns) * (_RIDGE_ROWS / samples.rows)
        if start is None:
            start = Fit(np.zeros(moments.shape, bool), state=_first_gains(moments, samples.rows))
        degrees = np.arange(samples.columns)
        search = _Search(
            start.adjacency.copy(),
            start.adjacency.sum(axis=1),
            start.state.copy(),
            np.zeros_like(start.adjacency),
            2 * self.attachment * np.log((1 + degrees) / (1 - degrees / samples.columns)),
        )
        while True:
            # Degrees count relative to their mean, or each edge would make all others cheaper.
            price = penalty + 4 * self.attachment * np.log1p(search.degrees.mean())
            if not _improve(moments, samples.rows, price, search):
                return Fit(search.adjacency, state=search.gains)


@kernel(allocates=True)
def _first_gains(moments: Matrix, rows: int) -> Matrix:
    gains = np.empty_like(moments)
    for vertex in range(len(moments)):
        _regress(moments, rows, vertex, np.empty(0, np.int64), gains[vertex])
    return gains


@kernel(allocates=True)
def _improve(moments: Matrix, rows: int, price: float, search: _Search) -> bool:
    """Make the best change at each vertex, if it is among the best of all. False if none helps."""
    adjacency = search.adjacency
    profits = np.array([_best_change(vertex, price, search)[0] for vertex in range(len(moments))])
    if profits.max() == 0:
        return False
    bar = _NEARLY_BEST * profits.max()
    stale = np.zeros(len(moments), np.bool_)
    for vertex in range(len(moments)):
        if profits[vertex] < bar:
            continue
        profit, other = _best_change(vertex, price, search)
        if profit >= bar:
            present = adjacency[vertex, other]
            search.removed[vertex, other] = search.removed[other, vertex] = present
            adjacency[vertex, other] = adjacency[other, vertex] = not present
            for end in (vertex, other):
                search.degrees[end] += -1 if present else 1
                stale[end] = search.degrees[end] > _HUB_DEGREE
                if not stale[end]:
                    _regress(moments, rows, end, np.flatnonzero(adjacency[end]), search.gains[end])
    for hub in range(len(moments)):
        if stale[hub]:
            _regress(moments, rows, hub, np.flatnonzero(adjacency[hub]), search.gains[hub])
    return True


@compiled
def _best_change(vertex: int, price: float, search: _Search) -> tuple[float, int]:
    """The most that adding or removing an edge of a vertex brings, and that edge's other end."""
    adjacency, degrees, gains, removed, discounts = search
    best, partner = 0.0, vertex
    for other in range(len(gains)):
        present = np.int64(adjacency[vertex, other])
        here, there = degrees[vertex] - present, degrees[other] - present
        gain = (1 + there) * gains[vertex, other] + (1 + here) * gains[other, vertex]
        worth = gain / (2 + here + there) - price + discounts[here] + discounts[there]
        profit = -worth if present else worth
        if profit > best + _TIE and other != vertex and not removed[vertex, other]:
            best, partner = profit, other
    return best, partner


@compiled
def _regress(
    moments: Matrix, rows: int, vertex: int, neighbours: NDArray[np.int64], gains: Matrix
) -> None:
    """What each column gains, or as a neighbour has gained, in the regression of a vertex."""
    size, degree = len(moments), len(neighbours)
    # Gram-Schmidt on the neighbours. The last columns track the change of basis.
    basis = np.zeros((degree, size + degree))
    variances, covariances = np.diag(moments).copy(), moments[vertex].copy()
    for place, neighbour in enumerate(neighbours):
        for column in range(size):
            basis[place, column] = moments[neighbour, column]
        basis[place, size + place] = 1.0
        for earlier in range(place):
            overlap = basis[earlier, neighbour]
            for column in range(size + degree):
                basis[place, column] -= overlap * basis[earlier, column]
        scale = 1 / np.sqrt(variances[neighbour])
        for column in range(size + degree):
            basis[place, column] *= scale
        loading = basis[place, vertex]
        for column in range(size):
            variances[column] -= basis[place, column] ** 2
            covariances[column] -= basis[place, column] * loading
    residual = variances[vertex]
    for column in range(size):
        gains[column] = -rows * np.log(1 - covariances[column] ** 2 / variances[column] / residual)
    for place, neighbour in enumerate(neighbours):
        coefficient = spread = 0.0
        for later in range(place, degree):
            coefficient += basis[later, size + place] * basis[later, vertex]
            spread += basis[later, size + place] ** 2
        gains[neighbour] = rows * np.log(1 + coefficient**2 / spread / residual)
    gains[vertex] = 0.0


@hookimpl
def graphcode_estimator() -> Estimator:
    return Stepwise()
