"""Columns that are not normal: replacing them by normal scores, or leaving them out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from graphcode_core.protocols import counted, hookimpl, listed, notice
from graphcode_core.protocols.tables import Step, Table
from graphcode_tables import scores
from graphcode_tables.frames import by_group

_LIKELY = 1.645  # the z value that one normal column in twenty exceeds


@dataclass(frozen=True)
class NormalScores(Step):
    """Replaces skewed, heavy-tailed and coarse columns by their latent normal scores."""

    name = "normal-scores"
    _spare: tuple[str, ...] = ()

    def apply(self, table: Table) -> Table:
        values = table.values.drop(columns=list(self._spare), errors="ignore")
        if values.empty:
            return table
        parts = [values.to_numpy()[rows] for rows in table.parts().values()]
        abnormality = np.max([scores.abnormality(part) for part in parts], axis=0)
        tied = values.columns.isin(tied_columns(table))
        # Ranks cost a normal column a little, so one column must first be abnormal beyond doubt.
        is_sure = abnormality.max() > scores.beyond_chance(values.shape[1] * len(parts))
        chosen = values.columns[tied | (is_sure & (abnormality > _LIKELY))]
        if not len(chosen):
            return table
        notice(
            f"Modelled {len(chosen):,} of {counted(table.values.shape[1], 'column')} through "
            f"latent normal scores, being skewed, heavy-tailed or coarse: {listed(chosen)}."
        )
        return _replaced(table, by_group(table.with_values(values[chosen]), scores.latent_scores))


@dataclass(frozen=True)
class Ranks(Step):
    """Replaces every column by the normal quantiles of its ranks."""

    name = "rank"
    _spare: tuple[str, ...] = ()

    def apply(self, table: Table) -> Table:
        values = table.values.drop(columns=list(self._spare), errors="ignore")
        if values.empty:
            return table
        notice(f"Replaced {counted(values.shape[1], 'column')} by the normal scores of the ranks.")
        return _replaced(table, by_group(table.with_values(values), scores.rank_scores))


def screened(table: Table) -> Table:
    """The table with only the columns that are near normal."""
    return table.without(dict.fromkeys(unfit_columns(table, scores.NEAR_NORMAL), "not near normal"))


def tied_columns(table: Table) -> list[str]:
    columns = zip(table.values, table.values.to_numpy().T, strict=True)
    return [name for name, column in columns if scores.is_tied(column)]


def unfit_columns(table: Table, limits: tuple[float, float]) -> list[str]:
    """The columns whose skewness or kurtosis is beyond the limits."""
    is_fit = scores.within(by_group(table, scores.filled).to_numpy(), limits)
    return list(table.values.columns[~is_fit])


def _replaced(table: Table, columns: pd.DataFrame) -> Table:
    values = table.values.to_numpy(copy=True)
    values[:, table.values.columns.get_indexer(columns.columns)] = columns.to_numpy()
    return table.with_values(values)


@hookimpl
def graphcode_step() -> list[Step]:
    return [NormalScores(), Ranks()]
