"""The graphical lasso with a penalty for each entry (Friedman, Hastie and Tibshirani 2008)."""

from typing import NamedTuple

import numpy as np

from graphcode_core.protocols import kernel
from graphcode_core.protocols.selection import Fit
from graphcode_estimators._lasso import Matrix, new_workspace, solve

_MAX_SWEEPS = 1000


class State(NamedTuple):
    covariance: Matrix
    coefficients: Matrix  # row i regresses column i on the others


def graphical_lasso(
    correlation: Matrix, penalties: Matrix, start: State | None, tolerance: float
) -> Fit:
    """Maximise log det K - tr(SK) - sum(penalties * |K|) over precision matrices K.

    It stops when a sweep moves no entry of the inverse of K by more than `tolerance`.
    """
    if start is None:
        start = State(np.eye(len(correlation)), np.zeros_like(correlation))
    state = State(_feasible(correlation, penalties, start.covariance), start.coefficients.copy())
    residuals = np.empty(len(correlation))
    # Tighter inner solves save sweeps, and errors near a penalty's size would lose definiteness.
    inner = min(tolerance / 10, np.min(penalties, where=penalties > 0, initial=1.0) / 1000)
    for _ in range(_MAX_SWEEPS):
        change = _sweep(correlation, penalties, *state, residuals, inner)
        if not residuals.min() > 0:
            raise ArithmeticError("the correlations are too near singular for this penalty")
        if change <= tolerance:
            precision = _precision(state.coefficients, residuals)
            return Fit(precision != 0, precision, state)
    raise ArithmeticError(f"the graphical lasso did not converge in {_MAX_SWEEPS} sweeps")


@kernel(allocates=True)
def _feasible(correlation: Matrix, penalties: Matrix, covariance: Matrix) -> Matrix:
    """Move a covariance toward the correlations until it is within the penalties of them.

    The result is positive definite, and from such a start every sweep keeps it so.
    """
    size = len(correlation)
    share = 1.0
    for row in range(size):
        for column in range(row):
            distance = abs(covariance[row, column] - correlation[row, column])
            if share * distance > penalties[row, column]:
                share = penalties[row, column] / distance
    moved = correlation + share * (covariance - correlation)
    for row in range(size):
        moved[row, row] = correlation[row, row] + penalties[row, row]
    return moved


@kernel(allocates=True)
def _sweep(
    correlation: Matrix,
    penalties: Matrix,
    covariance: Matrix,
    coefficients: Matrix,
    residuals: Matrix,
    tolerance: float,
) -> float:
    """Solve for each row and column of the covariance in turn. Returns the largest change."""
    size = len(correlation)
    work, changes = new_workspace(size), np.zeros(size)
    for vertex in range(size):
        target, row, fitted = correlation[vertex], coefficients[vertex], work.fitted
        count = solve(covariance, target, penalties[vertex], vertex, row, tolerance, work)
        fitted[vertex] = residuals[vertex] = covariance[vertex, vertex]
        for place in range(count):
            residuals[vertex] -= work.coefficients[place] * fitted[work.columns[place]]
        for other in range(size):  # apart from the next loop, so that it is vectorised
            changes[other] = max(changes[other], abs(fitted[other] - covariance[vertex, other]))
            covariance[vertex, other] = fitted[other]
        for other in range(size):
            covariance[other, vertex] = fitted[other]
    return changes.max()


def _precision(coefficients: Matrix, residuals: Matrix) -> Matrix:
    half = coefficients * (-0.5 / residuals)[:, None]
    np.fill_diagonal(half, 0.5 / residuals)
    return half + half.T
