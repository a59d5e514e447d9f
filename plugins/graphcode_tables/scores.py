"""Putting columns on a common scale, and judging how far they are from normal."""

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]

# The largest skewness and excess kurtosis, in size.
NEAR_NORMAL = (1.0, 2.0)
ROUGHLY_NORMAL = (2.0, 7.0)


def standardised(samples: Samples) -> Samples:
    """Columns with mean 0 and variance 1. A constant column becomes zeros."""
    varies = np.ptp(samples, axis=0) > 0
    scaled = samples[:, varies] / abs(samples[:, varies]).max(axis=0)  # squares must not overflow
    scores = np.zeros(samples.shape)
    scores[:, varies] = (scaled - scaled.mean(axis=0)) / scaled.std(axis=0)
    return scores


def normal_scores(samples: Samples) -> Samples:
    """The standard normal quantile of rank / (N + 1). Ties share a rank, and NaN stays."""
    from scipy.special import ndtri
    from scipy.stats import rankdata

    ranks = rankdata(samples, axis=0, nan_policy="omit")
    return ndtri(ranks / (np.count_nonzero(~np.isnan(samples), axis=0) + 1))


def within(scores: Samples, limits: tuple[float, float]) -> NDArray[np.bool_]:
    """Which standardised columns have a shape within the limits, and more than two values."""
    skewness, kurtosis = (scores**3).mean(axis=0), (scores**4).mean(axis=0) - 3
    # Kurtosis has this least value only on two points.
    two_valued = kurtosis < skewness**2 - 2 + 0.05
    return (abs(skewness) <= limits[0]) & (abs(kurtosis) <= limits[1]) & ~two_valued
