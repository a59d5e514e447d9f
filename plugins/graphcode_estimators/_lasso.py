"""The lasso by coordinate descent on an active set, which three estimators are built on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import compiled

Matrix = NDArray[np.float64]

_MAX_PASSES = 1000


class Workspace(NamedTuple):
    """The active columns of one regression, packed so that a pass over them stays in cache."""

    columns: NDArray[np.uint32]
    gram: Matrix
    coefficients: Matrix
    gradient: Matrix
    fitted: Matrix  # for all columns: gram @ coefficients
    enters: NDArray[np.bool_]  # for all columns: whether it should be active and is not


@compiled
def new_workspace(size: int) -> Workspace:
    return Workspace(
        np.empty(size, np.uint32),
        np.empty(size * size),
        np.empty(size),
        np.empty(size),
        np.empty(size),
        np.empty(size, np.bool_),
    )


@compiled(inline=True)
def solve(
    gram: Matrix,
    target: Matrix,
    penalties: Matrix,
    vertex: int,
    coefficients: Matrix,
    tolerance: float,
    work: Workspace,
) -> int:
    """Minimise b'Gb / 2 - b'target + penalties'|b| in place, with b[vertex] held at zero.

    Leaves Gb in `work.fitted`, and returns how many coefficients are not zero.
    """
    count = 0
    for column in range(len(target)):
        work.columns[count] = column
        count += coefficients[column] != 0
    for _ in range(_MAX_PASSES):
        _descend(gram, target, penalties, coefficients, count, tolerance, work)
        count = _drop_zeros(coefficients, count, work)
        _combine(gram, count, work)
        work.fitted[vertex] = target[vertex]
        entrants = 0
        for column in range(len(target)):  # branch-free, since there are seldom any
            excess = abs(target[column] - work.fitted[column]) - penalties[column]
            work.enters[column] = enters = (excess > tolerance) & (coefficients[column] == 0)
            entrants += enters
        if entrants == 0:
            return count
        for column in range(len(target)):
            work.columns[count] = column
            count += work.enters[column]
    raise ArithmeticError("the lasso did not converge")


@compiled(inline=True)
def _descend(
    gram: Matrix,
    target: Matrix,
    penalties: Matrix,
    coefficients: Matrix,
    count: int,
    tolerance: float,
    work: Workspace,
) -> None:
    columns, values, gradient = work.columns, work.coefficients, work.gradient
    packed = work.gram[: count * count].reshape(count, count)
    for place in range(count):
        values[place], gradient[place] = coefficients[columns[place]], target[columns[place]]
    for place in range(count):
        row, value = columns[place], values[place]
        for other in range(count):
            packed[place, other] = gram[row, columns[other]]
        for other in range(count):
            gradient[other] -= value * packed[place, other]
    for _ in range(_MAX_PASSES):
        largest = 0.0
        for place in range(count):
            curvature, penalty = packed[place, place], penalties[columns[place]]
            pull = gradient[place] + curvature * values[place]
            value = (pull - min(max(pull, -penalty), penalty)) * (1 / curvature)
            step = value - values[place]
            if step != 0:
                values[place], largest = value, max(largest, abs(step))
                for other in range(count):
                    gradient[other] -= step * packed[place, other]
        if largest <= tolerance:
            break
    for place in range(count):
        coefficients[columns[place]] = values[place]


@compiled(inline=True)
def _drop_zeros(coefficients: Matrix, count: int, work: Workspace) -> int:
    kept = 0
    for place in range(count):
        column = work.columns[place]
        work.columns[kept], work.coefficients[kept] = column, coefficients[column]
        kept += coefficients[column] != 0
    return kept


@compiled(inline=True)
def _combine(gram: Matrix, count: int, work: Workspace) -> None:
    """Sum the active rows, four at a time because the sum's own traffic is what costs."""
    columns, values, fitted = work.columns, work.coefficients, work.fitted
    fitted[:] = 0.0
    for place in range(0, count - 3, 4):
        first, second, third, fourth = columns[place : place + 4]
        one, two, three, four = values[place : place + 4]
        for column in range(len(fitted)):
            fitted[column] += (one * gram[first, column] + two * gram[second, column]) + (
                three * gram[third, column] + four * gram[fourth, column]
            )
    for place in range(count - count % 4, count):
        row, value = columns[place], values[place]
        for column in range(len(fitted)):
            fitted[column] += value * gram[row, column]
