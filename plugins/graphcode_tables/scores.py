"""Putting columns on a common scale, and judging how far they are from normal.

A missing cell is NaN, and stays so.
"""

import math

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]  # shape (rows, columns)
Matrix = NDArray[np.float64]  # shape (columns, columns)
Vector = NDArray[np.float64]
Flags = NDArray[np.bool_]

# The largest skewness and excess kurtosis, in size.
NEAR_NORMAL = (1.0, 2.0)
ROUGHLY_NORMAL = (2.0, 7.0)

_MOST_TIED = 0.005  # the chance that three cells are equal


def standardised(samples: Samples) -> Samples:
    """Columns with mean 0 and variance 1. A constant column becomes zeros."""
    varies = np.fmax.reduce(samples) > np.fmin.reduce(samples)
    scaled = samples[:, varies] / np.fmax.reduce(abs(samples[:, varies]))  # or squares overflow
    scores = np.where(np.isnan(samples), np.nan, 0.0)
    scores[:, varies] = (scaled - np.nanmean(scaled, axis=0)) / np.nanstd(scaled, axis=0)
    return scores


def filled(samples: Samples) -> Samples:
    """Standardised columns, with their means in the missing cells."""
    return standardised(np.nan_to_num(standardised(samples)))


def correlation_of(samples: Samples) -> Matrix:
    """A quick correlation matrix, which missing cells weaken."""
    scores = filled(samples)
    return scores.T @ scores / len(scores)


def unit_diagonal(covariance: Matrix) -> Matrix:
    roots = np.sqrt(np.diag(covariance))
    return covariance / np.outer(roots, roots)


def rank_scores(samples: Samples) -> Samples:
    """The standard normal quantile of rank / (N + 1). Ties share a rank."""
    from scipy.special import ndtri
    from scipy.stats import rankdata

    ranks = rankdata(samples, axis=0, nan_policy="omit")
    return ndtri(ranks / (np.count_nonzero(~np.isnan(samples), axis=0) + 1))


def latent_scores(samples: Samples) -> Samples:
    """The mean of a standard normal variable over the share of its range that each value takes."""
    scores = np.full(samples.shape, np.nan)
    for column, score in zip(samples.T, scores.T, strict=True):
        known = ~np.isnan(column)
        _, levels, counts = np.unique(column[known], return_inverse=True, return_counts=True)
        heights = np.pad(density(thresholds(counts)), 1)
        if len(counts):
            score[known] = (-np.diff(heights) * counts.sum() / counts)[levels]
    return scores


def is_tied(column: Vector) -> bool:
    """Whether ties hide a part of the order that matters, as on a scale of up to 14 levels."""
    _, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    return bool((counts * (counts - 1.0) * (counts - 2)).sum() > _MOST_TIED * counts.sum() ** 3.0)


def thresholds(counts: NDArray[np.intp]) -> Vector:
    """Where to cut a standard normal variable into levels of these sizes."""
    from scipy.special import ndtri

    return ndtri(counts.cumsum()[:-1] / counts.sum())


def density(points: Vector) -> Vector:
    return np.exp(-(points**2) / 2) / math.sqrt(2 * math.pi)


def abnormality(samples: Samples) -> Vector:
    """Each column's Shapiro-Francia statistic, as a z value by Royston's approximation."""
    from scipy.special import ndtri

    counts = np.maximum(np.count_nonzero(~np.isnan(samples), axis=0), 5)
    places = np.arange(1, len(samples) + 1)[:, None]
    expected = ndtri(np.where(places <= counts, (places - 0.375) / (counts + 0.25), 0.5))
    ordered = np.nan_to_num(np.sort(standardised(samples), axis=0))
    fit = (ordered * expected).sum(axis=0) ** 2 / counts / (expected**2).sum(axis=0)
    size = np.log(counts)
    mean = -1.2725 + 1.0521 * (np.log(size) - size)
    deviation = 1.0308 - 0.26758 * (np.log(size) + 2 / size)
    return (np.log(np.maximum(1 - fit, 1e-300)) - mean) / deviation


def beyond_chance(tests: float, level: float = 0.002) -> float:
    """The z value that the largest of so many exceeds with probability `level`."""
    from scipy.special import ndtri

    return float(-ndtri(level / max(tests, 1)))


def within(scores: Samples, limits: tuple[float, float]) -> Flags:
    """Which standardised columns have a shape within the limits, and more than two values."""
    skewness, kurtosis = np.nanmean(scores**3, axis=0), np.nanmean(scores**4, axis=0) - 3
    # Kurtosis has this least value only on two points.
    two_valued = kurtosis < skewness**2 - 2 + 0.05
    return (abs(skewness) <= limits[0]) & (abs(kurtosis) <= limits[1]) & ~two_valued
