"""Rows with given correlations, since estimators and criteria work on rows."""

import numpy as np

from graphcode_tables.scores import Matrix, Samples, standardised


def recoloured(values: Samples, correlation: Matrix) -> Samples:
    """The standardised table nearest to `values` whose correlation matrix is the given one.

    A table with no more rows than columns cannot have every matrix, and is left as it is.
    """
    values = standardised(values)
    if len(values) <= values.shape[1]:
        return values
    variances, directions = np.linalg.eigh(correlation)
    root = (directions * np.sqrt(np.maximum(variances, 0))) @ directions.T
    left, _, right = np.linalg.svd(values @ root, full_matrices=False)
    return standardised(left @ right @ root)
