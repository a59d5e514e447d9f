"""Dempster's completion: the Gaussian that matches given moments on a graph, and adds nothing.

Its covariance equals the moments on the diagonal and the edges, and its precision is zero
elsewhere. A vertex whose neighbours form a clique is a plain regression on them and is peeled
off, which solves forests and chordal graphs outright. Each connected core that remains is
solved by regressing its vertices in turn (Hastie, Tibshirani and Friedman, algorithm 17.1).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.jit import compiled, kernel
from graphcode_core.selection.samples import Adjacency, Matrix

Indices = NDArray[np.uint32]  # unsigned, so that compiled code does not test for negative ones

MAX_SWEEPS = 2000
_SWEEPS_PER_CALL = 10
_TOLERANCE = 1e-16
# A step raises the determinant for any factor below 2, and overshooting saves most sweeps.
_OVERSHOOT = 1.3


class Regressions(NamedTuple):
    """Each of some vertices regressed on some others."""

    vertices: Indices
    starts: Indices  # where the predictors of each vertex begin, and one more for the end
    predictors: Indices
    coefficients: Matrix  # one per predictor
    residuals: Matrix  # the variance that each vertex has left


class Core(NamedTuple):
    """A connected part of a graph from which no vertex can be peeled."""

    members: Indices
    regressions: Regressions  # of each member on its neighbours, numbered within the core


def complete(moments: Matrix, adjacency: Adjacency) -> Matrix:
    """The precision matrix of the completion of positive definite `moments`."""
    peeled, cores = decompose(adjacency)
    factor = np.zeros((len(peeled.vertices), len(moments)))
    _regress_all(moments, peeled)
    _write_equations(peeled, factor)
    precision = factor.T @ (factor / peeled.residuals[:, None])
    for members, regressions in cores:
        block = np.ix_(members, members)
        covariance = moments[block]
        for _ in range(MAX_SWEEPS // _SWEEPS_PER_CALL):
            if _relax(covariance, regressions, _TOLERANCE, _SWEEPS_PER_CALL):
                break
        else:
            raise ArithmeticError("the covariance completion did not converge")
        equations = np.zeros_like(covariance)
        _write_equations(regressions, equations)
        precision[block] += equations / regressions.residuals[:, None]
    return (precision + precision.T) / 2


def decompose(adjacency: Adjacency) -> tuple[Regressions, list[Core]]:
    """The peeled vertices, each with the neighbours that outlasted it, and the cores."""
    parents, labels = _peel(adjacency)
    peeled = np.flatnonzero(labels < 0)
    cores = []
    for label in range(labels.max(initial=-1) + 1):
        members = np.flatnonzero(labels == label)
        inner = _regressions(np.arange(len(members)), adjacency[members][:, members])
        cores.append(Core(members.astype(np.uint32), inner))
    return _regressions(peeled, parents[peeled]), cores


def _regressions(vertices: NDArray[np.intp], predictors: Adjacency) -> Regressions:
    owners, columns = np.divmod(np.flatnonzero(predictors), max(predictors.shape[1], 1))
    return Regressions(
        vertices.astype(np.uint32),
        np.searchsorted(owners, np.arange(len(vertices) + 1)).astype(np.uint32),
        columns.astype(np.uint32),
        np.zeros(len(columns)),
        np.ones(len(vertices)),
    )


@kernel(allocates=True)
def _peel(adjacency: Adjacency) -> tuple[Adjacency, NDArray[np.int64]]:
    """Each peeled vertex's parents, and each vertex's core, which is -1 for a peeled one."""
    size = len(adjacency)
    parents = adjacency.copy()
    remains = np.ones(size, np.bool_)
    worth_trying = np.ones(size, np.bool_)
    neighbours = np.empty(size, np.int64)
    while worth_trying.any():
        for vertex in np.flatnonzero(worth_trying):
            worth_trying[vertex] = False
            degree = 0
            for other in range(size):
                if parents[vertex, other]:
                    neighbours[degree] = other
                    degree += 1
            if _is_clique(adjacency, neighbours[:degree]):
                remains[vertex] = False
                for other in neighbours[:degree]:
                    parents[other, vertex] = False
                    worth_trying[other] = True
    return parents, _components(adjacency, remains)


@compiled
def _is_clique(adjacency: Adjacency, vertices: NDArray[np.int64]) -> bool:
    for place in range(len(vertices)):
        for earlier in range(place):
            if not adjacency[vertices[place], vertices[earlier]]:
                return False
    return True


@compiled
def _components(adjacency: Adjacency, wanted: NDArray[np.bool_]) -> NDArray[np.int64]:
    labels = np.full(len(wanted), -1)
    count = 0
    for root in range(len(wanted)):
        if wanted[root] and labels[root] < 0:
            labels[root] = count
            pending = [root]
            while pending:
                vertex = pending.pop()
                for other in range(len(wanted)):
                    if adjacency[vertex, other] and wanted[other] and labels[other] < 0:
                        labels[other] = count
                        pending.append(other)
            count += 1
    return labels


@compiled
def workspace(regressions: Regressions) -> Matrix:
    """Room for the largest of the regressions."""
    starts, most = regressions.starts.astype(np.int64), 0
    for which in range(len(regressions.vertices)):
        most = max(most, starts[which + 1] - starts[which])
    return np.empty((most + 1, most + 1))


@compiled(inline=True)
def regress(moments: Matrix, regressions: Regressions, which: int, work: Matrix) -> None:
    """Solve one regression by Gaussian elimination, with the vertex itself in the last place."""
    vertices, starts, predictors, coefficients, residuals = regressions
    start = np.uint64(starts[which])
    count = np.uint64(starts[which + 1]) - start
    vertex = vertices[which]
    one = np.uint64(1)
    for row in range(count):
        predictor = predictors[start + row]
        for column in range(row, count):
            work[row, column] = moments[predictor, predictors[start + column]]
        work[row, count] = moments[vertex, predictor]
    work[count, count] = moments[vertex, vertex]
    for pivot in range(count):
        work[pivot, pivot] = inverse = 1 / work[pivot, pivot]
        for row in range(pivot + one, count + one):
            ratio = work[pivot, row] * inverse
            for column in range(row, count + one):
                work[row, column] -= ratio * work[pivot, column]
    residuals[which] = work[count, count]
    for step in range(count):
        place = count - one - step
        total = work[place, count]
        for column in range(place + one, count):
            total -= work[place, column] * coefficients[start + column]
        coefficients[start + place] = total * work[place, place]


@compiled
def relax(covariance: Matrix, regressions: Regressions, tolerance: float, sweeps: int) -> bool:
    """Move the entries off the graph toward the completion, and say whether they have settled.

    The others never change, and the matrix stays positive definite. `tolerance` bounds a vertex's
    squared steps in one sweep, in units of residual variance.
    """
    size, residuals = len(covariance), regressions.residuals
    work = workspace(regressions)
    implied, moved = np.empty(size), np.empty(size)
    for _ in range(sweeps):
        moved[:] = 0.0
        for vertex in range(size):
            regress(covariance, regressions, vertex, work)
            _imply(covariance, regressions, vertex, implied)
            weight = 1 / residuals[vertex]
            for other in range(size):
                step = implied[other] - covariance[vertex, other]
                moved[other] += weight * step * step
                implied[other] = covariance[vertex, other] + _OVERSHOOT * step
            for other in range(size):
                covariance[vertex, other] = covariance[other, vertex] = implied[other]
        if (moved / residuals).mean() <= tolerance:
            return True
    return False


@compiled(inline=True)
def _imply(covariance: Matrix, regressions: Regressions, vertex: int, implied: Matrix) -> None:
    """The covariances that a vertex would have if it depended on its neighbours alone."""
    implied[:] = 0.0
    for entry in range(regressions.starts[vertex], regressions.starts[vertex + 1]):
        neighbour, coefficient = regressions.predictors[entry], regressions.coefficients[entry]
        for other in range(len(implied)):
            implied[other] += coefficient * covariance[neighbour, other]
    implied[vertex] = covariance[vertex, vertex]


@kernel(allocates=True)
def _relax(covariance: Matrix, regressions: Regressions, tolerance: float, sweeps: int) -> bool:
    return relax(covariance, regressions, tolerance, sweeps)


@kernel(allocates=True)
def _regress_all(moments: Matrix, regressions: Regressions) -> None:
    work = workspace(regressions)
    for which in range(len(regressions.vertices)):
        regress(moments, regressions, which, work)


def _write_equations(regressions: Regressions, equations: Matrix) -> None:
    """Fill a row for each regression, such that row @ sample is its error."""
    rows = np.arange(len(equations))
    equations[rows, regressions.vertices] = 1.0
    owners = np.repeat(rows, np.diff(regressions.starts))
    equations[owners, regressions.predictors] = -regressions.coefficients
