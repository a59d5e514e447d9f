"""Taking out what known covariates explain."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from graphcode_core.protocols import GraphcodeError, listed, notice
from graphcode_core.protocols.tables import Table
from graphcode_tables import scores
from graphcode_tables.columns import is_id_name, labels_of, numeric_columns
from graphcode_tables.frames import centred, units_of, with_residuals
from graphcode_tables.names import matching
from graphcode_tables.scores import Samples, Vector
from graphcode_tables.steps.rows import FEWEST_ROWS, with_enough_rows, without_rows

_MOST_CODES = 12  # whole numbers with no more values than this may stand for categories
_NO_EFFECT = 1e-9


def adjusted(table: Table, columns: Sequence[str], decimal: str | None) -> Table:
    """The residuals of each variable from a regression on the covariates, if there are any."""
    if not columns:
        return table
    table, design = design_of(table, columns, decimal)
    values, spent = table.values.to_numpy(copy=True), 0
    for rows in table.parts().values():
        terms = int(np.linalg.matrix_rank(design[rows]))
        if len(rows) - terms < FEWEST_ROWS - 1:
            raise GraphcodeError(
                f"Adjusting takes {terms:,} terms, too many for {len(rows):,} rows. Give "
                "--adjust fewer columns, or ones with fewer categories."
            )
        values[rows] = _residuals(values[rows], design[rows])
        spent += terms
    residuals = table.with_values(values).values
    return with_residuals(table, residuals, spent, "determined by the covariates")


def design_of(table: Table, columns: Sequence[str], decimal: str | None) -> tuple[Table, Samples]:
    """The rows that have every covariate, and their centred terms. It gives the notice."""
    names = matching(columns, table.cells)
    numbers, _ = numeric_columns(table.cells[names], decimal)
    covariates = [numbers[n] if n in numbers else labels_of(table.cells, n) for n in names]
    for covariate in covariates:
        table = without_rows(table, covariate.isna(), f"a value of {covariate.name}")
    table = with_enough_rows(table)
    covariates = [covariate.loc[table.values.index] for covariate in covariates]
    kinds = (
        f"{each.name} ({each.nunique():,} categories)" if _is_categorical(each) else each.name
        for each in covariates
    )
    notice(f"Took out of every variable what {listed(kinds)} can explain.")
    terms = pd.DataFrame(np.hstack(list(map(_terms, covariates))), table.values.index)
    return table, centred(terms, units_of(table)).to_numpy().round(12)


def _is_categorical(covariate: pd.Series) -> bool:
    if covariate.dtype == object:
        return True
    is_coded = covariate.nunique() <= min(_MOST_CODES, len(covariate) / FEWEST_ROWS)
    return bool((covariate % 1 == 0).all()) and (is_coded or is_id_name(str(covariate.name)))


def _terms(covariate: pd.Series) -> Samples:
    if _is_categorical(covariate):
        if covariate.nunique() > len(covariate) / 2:
            raise GraphcodeError(
                f"{covariate.name} has {covariate.nunique():,} categories in {len(covariate):,} "
                "rows, too many to adjust for. Give --adjust numbers or a few categories."
            )
        return pd.get_dummies(covariate).to_numpy(float)
    values = scores.standardised(covariate.to_numpy()[:, None])
    if scores.abnormality(values).item() < scores.beyond_chance(1):
        return values
    return np.hstack([values, scores.latent_scores(values)])  # it may act on either scale


def _residuals(values: Samples, design: Samples) -> Samples:
    design = np.column_stack([np.ones(len(design)), design])
    residuals = np.full(values.shape, np.nan)
    patterns, pattern_of = np.unique(~np.isnan(values.T), axis=0, return_inverse=True)
    for number, known in enumerate(patterns):
        cells = np.ix_(known, pattern_of.ravel() == number)
        slopes = np.linalg.lstsq(design[known], values[cells])[0]
        residuals[cells] = values[cells] - design[known] @ slopes
    for column, residual in zip(values.T, residuals.T, strict=True):
        if scores.is_tied(column):
            known = ~np.isnan(column)
            residual[known] = _straightened(column[known], residual[known], design[known])
    return residuals


def _straightened(values: Vector, residuals: Vector, design: Samples) -> Vector:
    """The residuals of a column with few levels, less the curve that a straight fit leaves.

    Its mean flattens towards a floor or a ceiling, and columns that share the bend would be joined.
    """
    fitted = values - residuals
    if fitted.std() <= _NO_EFFECT * values.std():
        return residuals
    index = (fitted - fitted.mean()) / fitted.std()
    terms = np.column_stack([design, index**2, index**3])
    return residuals - terms @ np.linalg.lstsq(terms, residuals, rcond=_NO_EFFECT)[0]
