"""A table as estimators see it: free of units, and in an order that the file did not choose."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from graphcode_core.errors import GraphcodeError

Matrix = NDArray[np.float64]
Adjacency = NDArray[np.bool_]

MIN_ROWS = 2


class Samples:
    """Rows of numbers with each column centred and scaled to unit variance.

    Attributes:
        values: shape (rows, columns). A constant column is all zeros.
        correlation: shape (columns, columns), with ones on the diagonal.
        rows, columns: how many there are.
        pair_rows: shape (columns, columns), how many full rows the evidence on each pair is
            worth, where cells were missing or coarse. None if it is `rows` for all.
        effective_rows: the mean of that over the pairs.
    """

    def __init__(self, values: ArrayLike, pair_rows: Matrix | None = None) -> None:
        self.values, _ = _standardised(np.asarray(values, np.float64))
        self.rows, self.columns = self.values.shape
        self.correlation: Matrix = self.values.T @ self.values / self.rows
        np.fill_diagonal(self.correlation, 1.0)
        self.pair_rows, self.effective_rows = pair_rows, effective_rows(self.rows, pair_rows)
        self.values.flags.writeable = self.correlation.flags.writeable = False


class Arranged(NamedTuple):
    """The varying columns of a table, with the way back to the caller's order and units."""

    samples: Samples
    columns: NDArray[np.intp]  # the caller's number for each column of `samples`
    deviations: Matrix  # of all the caller's columns; zero for a constant one


def effective_rows(rows: int, pair_rows: Matrix | None) -> float:
    if pair_rows is None or len(pair_rows) < 2:
        return rows
    return max(float(pair_rows.mean(where=~np.eye(len(pair_rows), dtype=bool))), 1.0)


def arrange(table: ArrayLike, seed: int, pair_rows: Matrix | None = None) -> Arranged:
    """Standardise a table, sort its columns by content, and shuffle its rows from a sorted order.

    The sort keys are unchanged by reordering, shifting, scaling or negating columns and by
    reordering rows. They mix in the correlations, so that columns with the same histogram, such
    as ranks or coin flips, still differ. Rows tie if they are equal or opposite, which a
    zero-mean Gaussian cannot tell apart.
    """
    values, deviations = _standardised(_checked(table))
    varying = np.flatnonzero(deviations)
    values = values[:, varying]
    correlation = values.T @ values / len(values)
    order = np.argsort(-_column_keys(values, correlation), kind="stable")
    values, correlation = values[:, order], correlation[np.ix_(order, order)]

    random = np.random.default_rng(seed)
    weighted = values * random.uniform(1, 2, len(order))
    rows = np.argsort(np.einsum("ij,ij->i", weighted @ correlation, weighted), kind="stable")
    columns = varying[order]
    if pair_rows is not None:
        pair_rows = pair_rows[np.ix_(columns, columns)]
    return Arranged(Samples(values[random.permutation(rows)], pair_rows), columns, deviations)


@contextmanager
def one_thread() -> Iterator[None]:
    """Keep BLAS to one thread: it is faster on matrices this small, and repeatable to the bit."""
    with _thread_pools().limit(limits=1, user_api="blas"):
        yield


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  (Numba uses SciPy's BLAS, which must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _column_keys(values: Matrix, correlation: Matrix) -> Matrix:
    """Larger for better connected columns.

    Those go first. The other way round, a graph coder would learn for free whom to pass over.
    """
    echoes = values @ correlation
    row_weights = np.sqrt(1 + np.abs(np.einsum("ij,ij->i", echoes, values)))
    return row_weights @ np.sqrt(1 + np.abs(echoes) + np.abs(values))


def _standardised(table: Matrix) -> tuple[Matrix, Matrix]:
    centred = table - table[0]  # exactly zero in a constant column, which a mean would not give
    spans = np.abs(centred).max(axis=0)
    centred /= np.where(spans > 0, spans, 1.0)  # so that squares neither overflow nor vanish
    centred -= centred.mean(axis=0)
    deviations = np.sqrt(np.einsum("ij,ij->j", centred, centred) / len(table))
    centred /= np.where(spans > 0, deviations, 1.0)
    return np.ascontiguousarray(centred), deviations * spans


def _checked(table: ArrayLike) -> Matrix:
    try:
        if np.iscomplexobj(table):
            raise TypeError("some are complex")
        values = np.asarray(table, np.float64)
    except (TypeError, ValueError) as error:
        raise GraphcodeError(f"The samples must be a table of real numbers: {error}.") from None
    if values.ndim != 2 or len(values) < MIN_ROWS or values.shape[1] == 0:
        raise GraphcodeError(
            f"The samples must be a table of at least {MIN_ROWS} rows and one column, "
            f"not of shape {values.shape}."
        )
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise GraphcodeError(
            f"The samples hold {values[row, column]} in row {row}, column {column}. "
            "Drop or fill such cells first."
        )
    return values
