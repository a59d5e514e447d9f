"""Columns that are constant, or that others determine. A Gaussian model codes them in no bits."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphcode_core.protocols import listed
from graphcode_core.protocols.tables import Table
from graphcode_tables.cells import is_text
from graphcode_tables.frames import by_group
from graphcode_tables.scores import filled

_UNEXPLAINED = 1e-9  # the share of a variance that rounding to five or six digits leaves
_MOSTLY_KNOWN = 0.7
_FEWEST_EVENTS = 10  # rarer ones may coincide in the complete rows by chance


def informative(table: Table, across_gaps: bool) -> Table:
    """The table less its constant columns, duplicates and exact linear combinations.

    With `across_gaps`, those are found too that hold only in complete rows, as a total does.
    """
    table = table.without(_constant_columns(table))
    table = table.without(_redundant_columns(by_group(table, filled), table.cells))
    if not across_gaps or table.values.notna().all(axis=None):
        return table
    known = table.values.loc[:, table.values.notna().mean() > _MOSTLY_KNOWN].dropna()
    known = known.loc[:, (known != known.median()).sum() >= _FEWEST_EVENTS]
    if known.shape[1] < 2 or not _has_spare_rows(known):
        return table
    scores = by_group(table.with_values(known), filled)
    return table.without(_redundant_columns(scores.loc[:, scores.any()], table.cells))


def _constant_columns(table: Table) -> dict[str, str]:
    values, parts = table.values.to_numpy(), table.parts()
    labels = sorted(parts, key=str)
    lowest = np.array([np.fmin.reduce(values[parts[label]]) for label in labels])
    highest = np.array([np.fmax.reduce(values[parts[label]]) for label in labels])
    varies = highest - lowest > 1e-13 * abs(highest)  # by more than rounding
    differs = varies.any(axis=0) | (np.fmax.reduce(lowest) > np.fmin.reduce(lowest))
    return {
        name: f"constant in group {labels[varies[:, at].argmin()]}" if differs[at] else "constant"
        for at, name in enumerate(table.values)
        if not varies[:, at].all()
    }


def _has_spare_rows(values: pd.DataFrame) -> bool:
    """With few rows, columns are combinations of each other whatever they measure."""
    needed = 1.1 * values.shape[1] + 10
    return len(values) > needed and len(values.drop_duplicates()) > needed


def _redundant_columns(scores: pd.DataFrame, cells: pd.DataFrame) -> dict[str, str]:
    """The standardised columns to set aside, each with the columns that determine it.

    Numbers stay before words, and then names break ties, so the columns' order does not matter.
    """
    worded = {name for name, cell in cells.iloc[0].items() if is_text(cell)}
    scores = scores[sorted(scores, key=lambda name: (name in worded, name))]
    names = scores.columns
    correlation = scores.to_numpy().T @ scores.to_numpy() / len(scores)
    copies = np.triu(1 - correlation**2 < _UNEXPLAINED, 1)
    is_copy = copies.any(axis=0)
    reasons = {
        names[column]: f"duplicate of {names[copies[:, column].argmax()]}"
        for column in np.flatnonzero(is_copy)
    }
    names, correlation = names[~is_copy], correlation[np.ix_(~is_copy, ~is_copy)]
    if _has_spare_rows(scores[names]):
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
