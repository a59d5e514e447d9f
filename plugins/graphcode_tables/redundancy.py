"""Columns that others determine exactly. A Gaussian model would code them in no bits at all."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphcode_core.wording import listed

_UNEXPLAINED = 1e-9  # the share of a variance that rounding to five or six digits leaves


def redundant_columns(scores: pd.DataFrame) -> dict[str, str]:
    """The standardised columns to set aside, each with the columns that determine it.

    Names break ties, so the order of the columns does not matter.
    """
    scores = scores[sorted(scores)]
    names = scores.columns
    correlation = scores.to_numpy().T @ scores.to_numpy() / len(scores)
    copies = np.triu(1 - correlation**2 < _UNEXPLAINED, 1)
    is_copy = copies.any(axis=0)
    reasons = {
        names[column]: f"duplicate of {names[copies[:, column].argmax()]}"
        for column in np.flatnonzero(is_copy)
    }
    names, correlation = names[~is_copy], correlation[np.ix_(~is_copy, ~is_copy)]
    # With few rows, columns are combinations of each other whatever they measure.
    if len(scores.drop_duplicates()) > 1.1 * len(names) + 10:
        for column, parts in _combinations(correlation).items():
            reasons[names[column]] = f"linear combination of {listed(names[parts])}"
    return reasons


def _combinations(correlation: NDArray[np.float64]) -> dict[int, NDArray[np.intp]]:
    variances, directions = np.linalg.eigh(correlation)
    null = directions[:, variances < _UNEXPLAINED]
    dependent = []
    for _ in range(null.shape[1]):
        # The heaviest column of a dependency is usually the total, not one of its parts.
        column = int((null**2).sum(axis=1).round(6).argmax())
        row = null[column]
        null = null - np.outer(null @ row, row) / (row @ row)
        dependent.append(column)
    if not dependent:
        return {}
    kept = np.setdiff1d(np.arange(len(correlation)), dependent)
    weights = np.linalg.solve(correlation[kept][:, kept], correlation[kept][:, dependent])
    return {column: kept[abs(weights[:, at]) > 1e-3] for at, column in enumerate(dependent)}
