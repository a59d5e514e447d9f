"""Computing on a table's values, each group on its own."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from graphcode_core.protocols.tables import Table
from graphcode_tables.scores import Samples, Vector

_NOTHING_LEFT = 1e-7  # of a column's deviation


def by_group(table: Table, function: Callable[[Samples], Samples]) -> pd.DataFrame:
    """The values after `function` has changed each group's."""
    values = table.values.to_numpy(float, copy=True)
    for rows in table.parts().values():
        values[rows] = function(values[rows])
    return pd.DataFrame(values, table.values.index, table.values.columns)


def units_of(table: Table) -> pd.Series:
    """A number for each set of rows that is centred together: a group, or a subject in one."""
    return _numbered(table, table.groups, None if is_paired_only(table) else table.subjects)


def is_paired_only(table: Table) -> bool:
    """Whether the subjects repeat across the groups, but hardly within one."""
    if table.groups is None or table.subjects is None:
        return False
    return _numbered(table, table.groups, table.subjects).duplicated(keep=False).mean() < 0.5


def _numbered(table: Table, *labels: pd.Series | None) -> pd.Series:
    whole = pd.Series(0, table.values.index)
    keys = [each.loc[whole.index] for each in labels if each is not None]
    return whole.groupby(keys).ngroup() if keys else whole


def centred(values: pd.DataFrame, units: pd.Series) -> pd.DataFrame:
    """The values less the means of their units."""
    return values - values.groupby(units).transform("mean")


def spans(values: Samples) -> Vector:
    """Each column's highest value less its lowest."""
    return np.fmax.reduce(values) - np.fmin.reduce(values)


def with_residuals(table: Table, residuals: pd.DataFrame, rows_spent: float, why: str) -> Table:
    """The table of what a fit has left, less the columns of which it left nothing."""
    before = spans(table.values.to_numpy())
    spent = ~(np.fmax.reduce(abs(residuals.to_numpy())) > _NOTHING_LEFT * before)
    reasons = dict.fromkeys(residuals.columns[spent], why)
    return table.with_values(residuals, rows_spent).without(reasons)
