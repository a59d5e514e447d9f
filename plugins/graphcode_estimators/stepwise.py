from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import GraphcodeError, compiled, hookimpl, kernel
from graphcode_core.protocols.selection import Estimator, Fit, Samples

Matrix = NDArray[np.float64]
Adjacency = NDArray[np.bool_]

_STEP = 0.96
_LOWEST = 2.0
_RIDGE_ROWS = 1.0  # keeps every regression solvable, whatever its size
_TIE = 1e-7  # gains closer than this are equal, so that rounding decides nothing
_STAGE = 0.7


@dataclass(frozen=True)
class Stepwise(Estimator):
    """Add and remove edges by what they gain in the regressions of their two ends.

    The penalty is the gain that an edge must bring, on the chi-squared scale.

    Options:
        attachment: how much cheaper an edge is at a vertex that already has many. At 0 all edges
            cost the same; at 1 an edge's prior odds grow in proportion to its ends' degrees.
    """

    name = "stepwise"

    attachment: float = 0.0

    def __post_init__(self) -> None:
        if not self.attachment >= 0:
            raise GraphcodeError("The estimator 'stepwise' needs an attachment of 0 or more.")

    def penalties(self, samples: Samples) -> Sequence[float]:
        # Twice the gain at which an edge pays for its place and its parameter.
        highest = 2 * np.log(samples.rows * samples.columns**2)
        count = int(np.log(_LOWEST / highest) / np.log(_STEP)) + 1
        return (highest * _STEP ** np.arange(count)).tolist()

    def fit(self, samples: Samples, penalty: float, start: Fit | None) -> Fit:
        moments = samples.correlation + np.eye(samples.columns) * (_RIDGE_ROWS / samples.rows)
        if start is None:
            adjacency = np.zeros(moments.shape, bool)
            gains = _first_gains(moments, samples.rows)
        else:
            adjacency, gains = start.adjacency.copy(), start.state.copy()
        degrees = np.arange(samples.columns)
        discounts = 2 * self.attachment * np.log((1 + degrees) / (1 - degrees / samples.columns))
        while _improve(moments, samples.rows, penalty, discounts, adjacency, gains):
            pass
        return Fit(adjacency, state=gains)


@kernel(allocates=True)
def _first_gains(moments: Matrix, rows: int) -> Matrix:
    gains = np.empty_like(moments)
    for vertex in range(len(moments)):
        _regress(moments, rows, vertex, np.empty(0, np.int64), gains[vertex])
    return gains


@kernel(allocates=True)
def _improve(
    moments: Matrix,
    rows: int,
    penalty: float,
    discounts: Matrix,
    adjacency: Adjacency,
    gains: Matrix,
) -> bool:
    """Make the best change at each vertex, if it is among the best of all. False if none helps.

    Every change raises the penalised pseudo-likelihood, so the search ends.
    """
    size = len(moments)
    degrees = adjacency.sum(axis=1)
    profits = np.empty(size)
    for vertex in range(size):
        profits[vertex] = _best_change(vertex, penalty, discounts, adjacency, gains, degrees)[0]
    if profits.max() <= _TIE:
        return False
    bar = _STAGE * profits.max()
    for vertex in np.flatnonzero(profits >= bar):
        profit, other = _best_change(vertex, penalty, discounts, adjacency, gains, degrees)
        if profit >= bar:
            adjacency[vertex, other] = adjacency[other, vertex] = not adjacency[vertex, other]
            for end in (np.int64(vertex), np.int64(other)):
                neighbours = np.flatnonzero(adjacency[end])
                degrees[end] = len(neighbours)
                _regress(moments, rows, end, neighbours, gains[end])
    return True


@compiled
def _best_change(
    vertex: int,
    penalty: float,
    discounts: Matrix,
    adjacency: Adjacency,
    gains: Matrix,
    degrees: NDArray[np.int64],
) -> tuple[float, int]:
    """The most that adding or removing an edge of a vertex brings, and that edge's other end."""
    best, partner = 0.0, vertex
    for other in range(len(gains)):
        present = np.int64(adjacency[vertex, other])
        discount = discounts[degrees[vertex] - present] + discounts[degrees[other] - present]
        worth = (gains[vertex, other] + gains[other, vertex]) / 2 - (penalty - discount)
        profit = -worth if present else worth
        if profit > best + _TIE and other != vertex:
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
