"""The correlations of the normal variables behind columns with few levels or many ties.

A column's score is a step function of its latent variable. If `a` and `b` are the Hermite
coefficients of two such functions, latent correlation r gives the scores the correlation
sum(a[k] b[k] r^(k+1)), by Mehler's formula. Solving that for r serves ordinal, binary and
zero-heavy columns alike.
"""

import numpy as np
from numpy.typing import NDArray

from graphcode_tables.scores import (
    Flags,
    Matrix,
    Samples,
    Vector,
    density, is_tied,
    thresholds,
    unit_diagonal,
)

Expansions = NDArray[np.float64]  # shape (columns, terms)

_TERMS = 48
_SMOOTH = np.eye(_TERMS)[0]  # of a column that is its own latent variable
_BISECTIONS = 24
_LEAST_VARIANCE = 0.15  # of the latent variables in any direction, as a share of the scores'
_FEWEST_OF_A_CAUSE = 20
_CLEARLY = 3.0  # standard errors


def expansions_of(scores: Samples) -> Expansions:
    """The Hermite coefficients of each standardised column of normal scores."""
    return np.array([_expansion(column[~np.isnan(column)]) for column in scores.T])


def is_coarse(expansions: Expansions) -> Flags:
    return expansions[:, 0] < 1


def _expansion(column: Vector) -> Vector:
    levels, counts = np.unique(column, return_counts=True)
    if len(levels) == 1 or not is_tied(column):
        return _SMOOTH
    cuts = thresholds(counts)
    weights = np.diff(levels) * density(cuts)
    terms, before, polynomial = [], np.zeros(len(cuts)), np.ones(len(cuts))
    for order in range(1, _TERMS + 1):
        terms.append(weights @ polynomial / np.sqrt(order))
        following = (cuts * polynomial - np.sqrt(order - 1) * before) / np.sqrt(order)
        before, polynomial = polynomial, following
    return np.array(terms)


def with_causes_as_seen(expansions: Expansions, scores: Samples, observed: Matrix) -> Expansions:
    """Count as smooth the two-valued columns that act by their value, as sex or a treatment does.

    A latent variable behind such a column would imply more correlation among its neighbours
    than they have, and negative edges would have to make up for that.
    """
    fewer = np.minimum((scores > 0).sum(axis=0), (scores < 0).sum(axis=0))
    ends = (scores == np.fmin.reduce(scores)) | (scores == np.fmax.reduce(scores))
    two_valued = (ends | np.isnan(scores)).all(axis=0) & (fewer >= _FEWEST_OF_A_CAUSE)
    if not two_valued.any():
        return expansions
    latent = _pairwise(observed, expansions, len(scores)) - np.eye(len(observed))
    links = latent[two_valued]
    implied = (links**2).sum(axis=1) ** 2 - (links**4).sum(axis=1)
    found = (links @ latent * links).sum(axis=1)
    halfway = implied * (1 + expansions[two_valued, 0] ** 2) / 2
    clear = implied - found > _CLEARLY * np.sqrt(2 * np.maximum(implied, 0) / len(scores))
    causes = np.flatnonzero(two_valued)[clear & (found < halfway)]
    return np.where(np.isin(np.arange(len(observed)), causes)[:, None], _SMOOTH, expansions)


def uncover(observed: Matrix, expansions: Expansions, rows: Matrix) -> tuple[Matrix, Matrix]:
    """The latent correlations, and for each pair the share of its `rows` that they are worth."""
    slopes = np.outer(expansions[:, 0], expansions[:, 0])
    pairwise = _pairwise(observed, expansions, rows)
    # Estimates made pair by pair need not fit together. The coarsest columns give way first.
    floor = _LEAST_VARIANCE * observed
    variances, directions = np.linalg.eigh((pairwise - floor) * slopes)
    latent = unit_diagonal(floor + (directions * np.maximum(variances, 0)) @ directions.T / slopes)
    # The sandwich variance of a partial correlation, against that of one from smooth columns.
    precision = np.linalg.pinv(latent, hermitian=True)
    noise = (precision @ (observed / slopes) * precision).sum(axis=1)
    shares = np.diag(precision) / noise
    # Rare levels tell far more when they coincide than when they do not.
    with np.errstate(divide="ignore", invalid="ignore"):
        gain = np.where(abs(pairwise) > 1e-3, _implied(pairwise, expansions) / pairwise / slopes, 1)
    return latent, np.clip(np.outer(shares, shares) * gain, 0, 1)


def _pairwise(observed: Matrix, expansions: Expansions, rows: Matrix | int) -> Matrix:
    """Each pair's latent correlation, shrunk where so few rows bear on it that any would fit."""
    slopes = np.outer(expansions[:, 0], expansions[:, 0])
    shrinkage = (1 - slopes) / slopes / np.maximum(rows, 1)
    latent = np.zeros_like(observed)
    for halving in range(1, _BISECTIONS + 1):
        latent += np.sign(observed - _implied(latent, expansions) - shrinkage * latent) / 2**halving
    return np.where((slopes == 1) | np.eye(len(observed), dtype=bool), observed, latent)


def _implied(latent: Matrix, expansions: Expansions) -> Matrix:
    """The correlations that the scores would have."""
    total = np.zeros_like(latent)
    for terms in expansions.T[::-1]:
        total += terms[:, None] * terms
        total *= latent
    return total
