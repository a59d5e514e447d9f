"""The correlations of a table with missing cells, by expectation maximisation."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_tables.latent.forest import forest_correlation
from graphcode_tables.scores import Flags, Matrix, Samples, correlation_of, unit_diagonal

Indices = NDArray[np.intp]

_MOST_ROUNDS = 100
_TOLERANCE = 0.01  # of a correlation's standard error
_BATCH_CELLS = 1 << 22


class Filled(NamedTuple):
    values: Samples  # with each missing cell's expectation, given the rest of its row
    correlation: Matrix
    pair_rows: Matrix  # how many complete rows would tell as much about each pair


class _Batch(NamedTuple):
    """Rows that miss equally many cells, so that they can be solved at once."""

    rows: Indices
    patterns: Indices  # shape (patterns, missing): the distinct sets of missing columns
    pattern_of: Indices  # for each row

    def covariances(self, precision: Matrix) -> NDArray[np.float64]:
        """Of each pattern's missing cells, given the others."""
        blocks = precision[self.patterns[:, :, None], self.patterns[:, None, :]]
        return np.asarray(np.linalg.inv(blocks), float)


def fill(scores: Samples) -> Filled:
    """Fit a normal distribution to standardised columns, none of them constant."""
    absent = np.isnan(scores)
    batches, counts = list(_batches(absent)), (~absent).sum(axis=0)
    values, correlation = np.nan_to_num(scores), correlation_of(scores)
    means, deviations = np.zeros(len(counts)), np.ones(len(counts))
    for _ in range(_MOST_ROUNDS):
        precision = np.asarray(np.linalg.inv(_steadied(correlation, counts)), float)
        values = np.nan_to_num((scores - means) / deviations)
        unexplained = _expect(values, precision, batches)
        shifts = values.mean(axis=0)
        values -= shifts
        covariance = (values.T @ values + unexplained) / len(values)
        means, deviations = means + shifts * deviations, deviations * np.sqrt(np.diag(covariance))
        correlation, last = unit_diagonal(covariance), correlation
        if abs(correlation - last).max() < _TOLERANCE / np.sqrt(len(values)):
            break
    information = _information(len(values), precision, batches)
    return Filled(values, correlation, information.T @ information)


def _batches(absent: Flags) -> Iterator[_Batch]:
    gaps = absent.sum(axis=1)
    for count in np.unique(gaps[gaps > 0]):
        alike = np.flatnonzero(gaps == count)
        pieces = 1 + len(alike) * count * absent.shape[1] // _BATCH_CELLS
        for rows in np.array_split(alike, min(pieces, len(alike))):
            holes = absent[rows].nonzero()[1].reshape(len(rows), count)
            patterns, pattern_of = np.unique(holes, axis=0, return_inverse=True)
            yield _Batch(rows, patterns, pattern_of.ravel())


def _steadied(correlation: Matrix, counts: Indices) -> Matrix:
    """The matrix to predict with: nearer a forest's, the fewer cells a column has.

    With as many columns as rows, the estimate itself would predict any guess perfectly.
    """
    trust = counts / np.hypot(counts, len(counts))
    doubt = np.sqrt(1 - trust**2)
    forest = forest_correlation(correlation, float(np.median(counts)))
    return np.outer(trust, trust) * correlation + np.outer(doubt, doubt) * forest


def _expect(values: Samples, precision: Matrix, batches: list[_Batch]) -> Matrix:
    """Put expectations in place of the zeros of missing cells, and sum what they leave out."""
    pulls, unexplained = values @ precision, np.zeros_like(precision)
    for batch in batches:
        covariances = batch.covariances(precision)
        cells = batch.rows[:, None], batch.patterns[batch.pattern_of]
        values[cells] = -np.einsum("rij,rj->ri", covariances[batch.pattern_of], pulls[cells])
        totals = covariances * np.bincount(batch.pattern_of)[:, None, None]
        np.add.at(unexplained, (batch.patterns[:, :, None], batch.patterns[:, None, :]), totals)
    return unexplained


def _information(rows: int, precision: Matrix, batches: list[_Batch]) -> Samples:
    """For each cell, the share that is known of its residual given the other columns.

    That is 0 for a missing cell, and less than 1 for a cell whose neighbours are missing.
    """
    information = np.ones((rows, len(precision)))
    for batch in batches:
        links = precision[batch.patterns]
        lost = (batch.covariances(precision) @ links * links).sum(axis=1) / np.diag(precision)
        information[batch.rows] = np.maximum(1 - lost, 0)[batch.pattern_of]
    return information
