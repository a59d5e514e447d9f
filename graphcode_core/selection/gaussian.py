"""The Gaussian of a given graph: the likeliest one to report, and a shrunken one to predict."""

import math
from typing import NamedTuple

import numpy as np

from graphcode_core.feedback import notice
from graphcode_core.graph import Graph
from graphcode_core.selection.completion import complete
from graphcode_core.selection.predictive import PSEUDO_ROWS, prior_variances
from graphcode_core.selection.samples import (
    Adjacency,
    Matrix,
    Samples,
    effective_rows,
    one_thread,
)

_TRACE_OF_A_ROW = 0.01  # of independent columns, so that the likeliest fit always exists
_SHRINKAGES = (0.0, 0.001, 0.01, 0.1, 0.5)  # tried in turn until the completion converges


class Likeliest(NamedTuple):
    """The likeliest Gaussian of standardised columns under a graph.

    Attributes:
        precision: shape (p, p).
        bits: of the weights and then the rows, in a two-part code.
    """

    precision: Matrix
    bits: float


def likeliest(scores: Matrix, graph: Graph, pair_rows: Matrix | None = None) -> Likeliest:
    """The maximum-likelihood `precision` under a graph, and the `bits` of its weights and rows.

    `scores` has columns of mean 0 and variance 1, or zeros. `pair_rows` is as in `Samples`.
    """
    with one_thread():
        moments = scores.T @ scores / (len(scores) + _TRACE_OF_A_ROW)
        np.fill_diagonal(moments, 1.0)
        precision = _completed(moments, graph.to_scipy().toarray().astype(bool))
        log_determinant = float(np.linalg.slogdet(precision).logabsdet)
    rows = effective_rows(len(scores), pair_rows)
    deviance = rows * (len(precision) * math.log(2 * math.pi * math.e) - log_determinant)
    return Likeliest(precision, len(graph.edges) * math.log2(rows) / 2 + deviance / math.log(4))


def predictive_precision(samples: Samples, adjacency: Adjacency) -> Matrix:
    """The fit that the predictive code would use for one more row, pseudo-rows included."""
    scatter = samples.rows * samples.correlation + np.diag(PSEUDO_ROWS * prior_variances(samples))
    roots = np.sqrt(scatter.diagonal())
    return _completed(scatter / np.outer(roots, roots), adjacency)


def _completed(correlation: Matrix, adjacency: Adjacency) -> Matrix:
    for shrinkage in _SHRINKAGES:
        moments = correlation * (1 - shrinkage)
        np.fill_diagonal(moments, 1.0)
        try:
            precision = complete(moments, adjacency)
        except ArithmeticError:
            continue
        if shrinkage:
            notice(
                "The columns are all but collinear, so the weights were fitted to correlations "
                f"shrunk by {100 * shrinkage:g}%."
            )
        return precision
    raise ArithmeticError("the covariance completion did not converge")
