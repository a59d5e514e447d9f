"""A sparse stand-in for a correlation matrix, which few rows suffice to fit."""

import math

import numpy as np

from graphcode_tables.scores import Matrix, beyond_chance

_STRONGEST = 1 - 1e-9


def forest_correlation(correlation: Matrix, rows: float) -> Matrix:
    """The correlations under the likeliest forest (Chow and Liu) of links that exceed chance."""
    size = len(correlation)
    least = math.tanh(beyond_chance(size * size, level=1.0) / math.sqrt(max(rows - 3, 1)))
    strengths = abs(correlation)
    implied = np.zeros((size, size))
    best, parents = np.zeros(size), np.zeros(size, int)  # each column's link into the forest
    waiting = np.ones(size, bool)
    for _ in range(size):
        column = np.where(waiting, best, -1).argmax()
        if best[column] > least:
            link = np.clip(correlation[column, parents[column]], -_STRONGEST, _STRONGEST)
            implied[column] = implied[:, column] = link * implied[parents[column]]
        implied[column, column], waiting[column] = 1, False
        closer = strengths[column] > best
        best[closer], parents[closer] = strengths[column, closer], column
    return implied
