"""A table that is ready to model."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphcode_core.protocols.tables import Table
from graphcode_tables.latent import gaps, levels
from graphcode_tables.latent.recolouring import recoloured
from graphcode_tables.scores import Matrix, Samples, correlation_of, standardised

# With fewer rows a column, coarse levels bias a correlation far less than chance does.
_ROWS_TO_UNCOVER = 2


class Completed(NamedTuple):
    """Finite, standardised rows whose correlations are the best estimate of the variables'.

    `pair_rows` is how many full rows the evidence on each pair is worth; None if all of them.
    """

    values: Samples
    pair_rows: Matrix | None


@dataclass(frozen=True, eq=False)
class Completion:
    """Makes up for missing cells and coarse levels.

    It is applied to each set of rows that is fitted, so that halves and shuffled groups carry
    the same errors of estimation as the true groups do.
    """

    expansions: levels.Expansions | None = None
    unspent: float = 1.0  # the share of the rows that is left after centring and adjusting

    def __call__(self, rows: Samples) -> Completed:
        scores = standardised(rows)
        values = np.nan_to_num(scores)
        varies = values.any(axis=0)
        has_gaps = np.isnan(scores[:, varies]).any()
        is_coarse = self.expansions is not None and varies.any()
        if not has_gaps and not is_coarse and self.unspent == 1:
            return Completed(values, None)
        pair_rows = np.full((rows.shape[1],) * 2, float(len(rows)))
        if has_gaps or is_coarse:
            block = np.ix_(varies, varies)
            known = values[:, varies]
            correlation = correlation_of(known)
            if has_gaps:
                known, correlation, pair_rows[block] = gaps.fill(scores[:, varies])
            if self.expansions is not None:
                expansions = self.expansions[varies]
                correlation, shares = levels.uncover(correlation, expansions, pair_rows[block])
                pair_rows[block] *= shares
            values[:, varies] = recoloured(known, correlation)
        return Completed(values, pair_rows * self.unspent)


@dataclass(frozen=True, eq=False)
class Prepared:
    """Samples that are ready to model.

    Attributes:
        variables: the names of the columns.
        groups: each group's rows, shape (rows, variables), with columns of mean 0 and variance 1
            and NaN in missing cells. A table without groups has the one key None.
        rows_read: how many rows the source had.
        set_aside: the reason for leaving out each other column.
        subjects: with `within`, the number of each row's subject, the same in every group.
        group: the name of the column that gave the groups.
        labels: the longer labels that the file gives to variables.
        complete: turns any of the rows into finite ones.
    """

    variables: tuple[str, ...]
    groups: dict[str | None, Samples]
    rows_read: int
    set_aside: dict[str, str]
    subjects: dict[str | None, NDArray[np.intp]] = field(default_factory=dict)
    group: str | None = None
    labels: dict[str, str] = field(default_factory=dict)
    complete: Completion = field(default_factory=Completion)


def prepared(table: Table, expansions: pd.DataFrame | None) -> Prepared:
    """The table after its last step. `expansions` is from `coarseness`."""
    parts = table.parts()
    scores = table.values.to_numpy(float, copy=True)
    for rows in parts.values():
        scores[rows] = standardised(scores[rows])
    # Sorted by content, so that random draws do not depend on the order of the file.
    lengths = np.nansum(scores**2, axis=1)
    parts = {
        label: parts[label][np.argsort(lengths[parts[label]], kind="stable")]
        for label in _in_natural_order(parts)
    }
    groups = {label: scores[rows] for label, rows in parts.items()}
    subjects = _subject_numbers(table, lengths)
    labels = table.cells.attrs.get("labels", {})
    return Prepared(
        variables=tuple(table.values),
        groups=groups,
        rows_read=len(table.cells),
        set_aside=dict(table.set_aside),
        subjects={} if subjects is None else {key: subjects[rows] for key, rows in parts.items()},
        group=None if table.groups is None else str(table.groups.name),
        labels={name: labels[name] for name in table.values if name in labels},
        complete=Completion(
            None if expansions is None else expansions.loc[table.values.columns].to_numpy(),
            _unspent(table),
        ),
    )


def coarseness(scored: Table, adjusted: Table) -> pd.DataFrame | None:
    """The expansion of each variable, if any has levels that must be allowed for.

    `scored` holds latent normal scores, and `adjusted` what centring and covariates left of them.
    All groups share the result, since a shuffled group has rows of each.
    """
    values = scored.values[adjusted.values.columns]
    groups = [standardised(values.to_numpy()[rows]) for rows in scored.parts().values()]
    sizes = list(map(len, groups))
    if min(sizes) < _ROWS_TO_UNCOVER * values.shape[1]:
        return None
    each = [levels.with_causes_as_seen(levels.expansions_of(rows), rows) for rows in groups]
    is_coarse = np.any([levels.is_coarse(expansions) for expansions in each], axis=0)
    if not is_coarse.any():
        return None
    expansions = np.where(is_coarse[:, None], np.average(each, axis=0, weights=sizes), each[0])
    if adjusted.rows_spent:
        left = adjusted.values.loc[:, is_coarse].var() / values.loc[:, is_coarse].var()
        shares = left.to_numpy() / _unspent(adjusted)
        expansions[is_coarse] = levels.of_residuals(expansions[is_coarse], shares)
    return pd.DataFrame(expansions, values.columns)


def _unspent(table: Table) -> float:
    return max(len(table.values) - table.rows_spent, 1) / len(table.values)


def _subject_numbers(table: Table, lengths: NDArray[np.float64]) -> NDArray[np.intp] | None:
    if table.subjects is None:
        return None
    subjects, _ = table.subjects.loc[table.values.index].factorize(sort=True)
    order = np.argsort(np.bincount(subjects, lengths).round(6), kind="stable")
    return np.argsort(order)[subjects]


def _in_natural_order(labels: Iterable[str | None]) -> list[str | None]:
    """Sorted so that 'day 2' comes before 'day 10'."""
    return sorted(
        labels, key=lambda label: (re.sub(r"\d+", lambda n: n[0].zfill(20), label or ""), label)
    )
