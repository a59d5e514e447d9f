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
    correlation_of,
    density,
    is_tied,
    thresholds,
)

Expansions = NDArray[np.float64]  # shape (columns, terms)

_TERMS = 32
_SMOOTH = np.eye(_TERMS)[0]  # of a column that is its own latent variable
_BISECTIONS = 24
_RIDGE = 1e-9
_ROWS_TO_KEEP = 40  # a pair's evidence is never thinned to less than this
_LEAST_SIGNAL = (0.15, 0.8)  # the latent share of the variance in any direction, by that rule
# The sandwich holds every other column fixed, and so takes in the noise of all. A selection holds
# only a few fixed. This power of that part of the loss did best on simulated ordinal tables.
_NEIGHBOURS_NOISE = 0.6
_FEWEST_OF_A_CAUSE = 20
_NOISIEST = 0.5  # share of a residual that is put down to its levels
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


def of_residuals(expansions: Expansions, left: Vector) -> Expansions:
    """The expansions after a regression that has left these shares of the variances.

    It takes from the latent part only, so the noise of the levels is a larger share of the rest.
    Two columns' noises agree as before if their fitted parts are correlated as their residuals
    are, and less if those are independent. The higher terms are set halfway between.
    """
    noise = np.maximum(1 - expansions[:, 0] ** 2, _RIDGE)
    growth = np.maximum(np.minimum(1 / left, _NOISIEST / noise), 1)
    slopes = np.sqrt(1 - noise * growth)
    higher = expansions[:, 1:] * growth[:, None] ** (1 / 2 - np.arange(2, _TERMS + 1) / 4)
    return np.column_stack([slopes, higher])


def with_causes_as_seen(expansions: Expansions, scores: Samples) -> Expansions:
    """Count as smooth the two-valued columns that act by their value, as sex or a treatment does.

    A latent variable behind such a column would imply more correlation among its neighbours
    than they have, and negative edges would have to make up for that.
    """
    fewer = np.minimum((scores > 0).sum(axis=0), (scores < 0).sum(axis=0))
    ends = (scores == np.fmin.reduce(scores)) | (scores == np.fmax.reduce(scores))
    two_valued = (ends | np.isnan(scores)).all(axis=0) & (fewer >= _FEWEST_OF_A_CAUSE)
    if not two_valued.any():
        return expansions
    observed = correlation_of(scores)
    latent = _pairwise(observed, expansions, len(scores)) - np.eye(len(observed))
    links = latent[two_valued]
    implied = (links**2).sum(axis=1) ** 2 - (links**4).sum(axis=1)
    found = (links @ latent * links).sum(axis=1)
    halfway = implied * (1 + expansions[two_valued, 0] ** 2) / 2
    clear = implied - found > _CLEARLY * np.sqrt(2 * (implied + 1 / len(scores)) / len(scores))
    causes = np.flatnonzero(two_valued)[clear & (found < halfway)]
    return np.where(np.isin(np.arange(len(observed)), causes)[:, None], _SMOOTH, expansions)


def uncover(observed: Matrix, expansions: Expansions, rows: Matrix) -> tuple[Matrix, Matrix]:
    """The latent correlations, and for each pair the share of its `rows` that they are worth.

    Where the levels hide nearly all that tells some columns apart, the estimate would be noise.
    Those columns are corrected only in part. Columns that no normal variables could give, such as
    one that implies another, are not corrected at all.
    """
    from scipy.linalg import eigh

    size, usual_rows = len(observed), max(float(np.median(rows)), 1.0)
    least = np.clip(np.sqrt(_ROWS_TO_KEEP / usual_rows), *_LEAST_SIGNAL)
    impossible = -np.sqrt(size / usual_rows) / 2
    ratios = np.ones_like(observed)
    np.divide(_pairwise(observed, expansions, rows), observed, ratios, where=abs(observed) > 1e-6)
    full = -np.log(expansions[:, 0])  # each column's correction, as the logarithm of a factor
    taken, ridge = full.copy(), _RIDGE * np.eye(size)
    while True:
        extent = np.add.outer(taken, taken) / np.maximum(np.add.outer(full, full), _RIDGE)
        latent = observed * ratios**extent
        noisy = observed * np.exp(np.add.outer(taken, taken))
        signals, directions = eigh(latent + ridge, noisy + ridge)
        blame = directions**2 * np.expm1(2 * taken)[:, None]
        is_blamed = (blame > 0) & (blame >= blame.max(axis=0) / 3)
        if not (weak := is_blamed[:, signals < least].any(axis=1)).any():
            break
        taken[weak] = np.maximum(0.9 * taken[weak] - 0.02 * full[weak], 0)
        taken[is_blamed[:, signals < impossible].any(axis=1)] = 0
    # The sandwich variance of a partial correlation, against that of one from smooth columns.
    shares, own = directions**2 @ signals**-1 / (directions**2 @ signals**-2), np.exp(-2 * taken)
    shares = np.minimum(own * (shares / own) ** _NEIGHBOURS_NOISE, 1)
    return latent, np.outer(shares, shares)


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
