"""Taking one hidden variable out of all columns, without leaving edges in its place.

Subtracting the rows' mean or first principal component takes a little of every column's own
noise along, and the shortfall then joins every pair. Here the hidden variable is drawn from its
distribution given the row, under a sparse model of what remains, so that the noise stays whole.
"""

from typing import NamedTuple

import numpy as np

from graphcode_tables.latent import gaps
from graphcode_tables.latent.forest import forest_correlation
from graphcode_tables.scores import Matrix, Samples, Vector, standardised, unit_diagonal

_ROUNDS = 30
_CAUTION = 0.6  # the forest takes links as if from this share of the rows, so none by chance
_LEAST_REMAINDER = 1e-6  # of a column's variance


class _Hidden(NamedTuple):
    loadings: Vector
    weights: Vector  # give its expectation from a row
    variance: float  # about that expectation


def one_factor(correlation: Matrix) -> Vector:
    """The loadings of the factor that best fits the correlations of distinct columns."""
    between = correlation - np.diag(np.diag(correlation))
    loadings = correlation[(between**2).sum(axis=1).argmax()]
    for _ in range(_ROUNDS):
        image = between @ loadings + loadings**3
        loadings = np.clip(image / np.sqrt(max(image @ loadings, 1e-12)), -0.999, 0.999)
    return loadings * np.sign(loadings.sum() or 1)


def without_hidden(values: Samples, loadings: Vector | None = None) -> Samples:
    """The columns less a hidden variable.

    With `loadings`, those are its known effects and nothing is known of its size. Otherwise it
    is a standard normal factor, and they are fitted.
    """
    absent, scores = np.isnan(values), standardised(values)
    varies = np.nan_to_num(scores).any(axis=0)
    if varies.sum() < 2:
        return scores
    known = scores[:, varies]
    if absent[:, varies].any():
        known = gaps.fill(known).values
    if loadings is not None:
        loadings = loadings[varies] / np.nanstd(values[:, varies], axis=0)
    hidden = _fitted(known.T @ known / len(known), len(known), loadings)
    drawn = known @ hidden.weights + np.sqrt(hidden.variance) * _unrelated(known)
    scores[:, varies] = known - np.outer(drawn, hidden.loadings)
    return np.where(absent, np.nan, scores)


def _fitted(covariance: Matrix, rows: int, given: Vector | None) -> _Hidden:
    """By expectation maximisation."""
    loadings = one_factor(unit_diagonal(covariance)) if given is None else given
    variances = np.diag(covariance) * (1 - loadings**2 if given is None else 1)
    weights = loadings / variances
    for done in range(_ROUNDS):
        variance = 1 / (float(loadings @ weights) + (given is None))
        weights = weights * variance
        echoes = covariance @ weights
        moment = weights @ echoes + variance
        loadings = echoes / moment if given is None else given
        hidden = _Hidden(loadings, weights, variance)
        shared = np.outer(loadings, echoes - moment * loadings / 2)
        remainder = covariance - shared - shared.T + _LEAST_REMAINDER * np.eye(len(shared))
        deviations = np.sqrt(np.diag(remainder))
        if given is None:
            loadings = loadings * np.sqrt(moment)
        # Strong links come in first, since leaving them out makes weak ones appear.
        trusted = _CAUTION * rows ** min(1.5 * done / _ROUNDS, 1)
        forest = forest_correlation(unit_diagonal(remainder), trusted)
        weights = np.linalg.solve(forest, loadings / deviations) / deviations
    return hidden


def _unrelated(scores: Samples) -> Vector:
    """A normal column that is uncorrelated with all these, whatever the order of the rows."""
    places = np.argsort(np.argsort((scores**2).sum(axis=1), kind="stable"))
    noise = np.random.default_rng(0).standard_normal(len(scores))[places]
    if len(scores) > 2 * scores.shape[1]:
        noise -= scores @ np.linalg.lstsq(scores, noise)[0]
    return (noise - noise.mean()) / noise.std()
