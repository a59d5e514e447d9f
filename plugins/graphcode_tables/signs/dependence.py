"""Signs that rows are not independent samples, or that one cause moves all the columns."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from graphcode_core.protocols import listed
from graphcode_core.protocols.tables import Table
from graphcode_tables.cells import is_text, readings
from graphcode_tables.columns import is_id_name, joint_labels, labels_of
from graphcode_tables.frames import by_group, centred, units_of
from graphcode_tables.latent.factor import one_factor
from graphcode_tables.latent.forest import forest_correlation
from graphcode_tables.names import flags
from graphcode_tables.scores import beyond_chance, correlation_of, filled

_LEAST_AUTOCORRELATION = 0.4  # from here on, the variance of a correlation grows by over a third
_LEAST_SHARE_OF_SERIES = 0.15
_SHORTEST_SERIES = 8
_SAMPLED_CELLS = 30
_NEARBY = 4  # rows, over which sorting changes little and a series much
_LEAST_LIKENESS = 0.1
_FEWEST_SUBJECTS = 5
_FEWEST_UNNAMED_SUBJECTS = 10
_MOSTLY_KNOWN = 0.7
_LEFT_OF_A_TOTAL = 0.03  # of its variance
_ONE_PART = 0.8  # a column that explains more of another is its twin
_MOST_REPEATED = 0.1
_FEWEST_FOR_A_FACTOR = 6
_MOST_EXPLAINED = 0.75
_A_COLUMN = 0.97  # with such a loading, a column is the factor, and the graph allows for it


class Subjects(NamedTuple):
    """The columns that seem to name each row's subject, and how alike a subject's rows are."""

    names: tuple[str, ...]
    likeness: float

    def advice(self) -> str:
        return (
            f"Rows with the same {' and '.join(self.names)} are alike (intraclass correlation "
            f"{self.likeness:.2f}), so they are no independent samples and can give false edges. "
            f"Use {flags('--within', self.names)}."
        )

    def taken_out_of(self, table: Table) -> Table:
        table = replace(table, subjects=joint_labels(table.cells, list(self.names)))
        return table.with_values(centred(table.values, units_of(table)))


def repeated_subjects(table: Table) -> Subjects | None:
    """An id, a label or a rising number that recurs, with rows that are more alike than others."""
    scores, rows = by_group(table, filled), table.values.index
    labels = {
        name: labels_of(table.cells, name).loc[rows]
        for name in table.cells
        if _is_label(table, name)
    }
    found: dict[tuple[str, ...], float] = {
        (name,): _likeness(scores, column)
        for name, column in labels.items()
        if column.nunique() >= (_FEWEST_SUBJECTS if is_id_name(name) else _FEWEST_UNNAMED_SUBJECTS)
    }
    # Ids often start again in each study or site.
    for name in [name for (name,) in found if is_id_name(name) and not labels[name].is_unique]:
        for other in labels.keys() - {name}:
            both = joint_labels(table.cells, [name, other]).loc[rows]
            if (likeness := _likeness(scores, both)) > found[name,] + _LEAST_LIKENESS:
                found[name, other] = likeness
    return _likeliest(found) or _likeliest(_numbered_blocks(table, scores))


def _is_label(table: Table, name: str) -> bool:
    """Whether the column holds ids or words, be it set aside or never asked for."""
    if name in table.set_aside or name in table.values:
        return table.set_aside.get(name) in ("id", "not numbers")
    return is_id_name(name) or is_text(table.cells.at[table.values.index[0], name])


def _likeliest(found: dict[tuple[str, ...], float]) -> Subjects | None:
    names = max(sorted(found), key=found.__getitem__, default=())
    if not names or found[names] < _LEAST_LIKENESS * (1 if is_id_name(names[0]) else 2):
        return None
    return Subjects(names, found[names])


def _likeness(scores: pd.DataFrame, labels: pd.Series) -> float:
    """The columns' mean intraclass correlation, or 0 if few rows repeat or chance could give it."""
    frame = scores[labels.notna()]
    units = frame.groupby(labels.dropna().to_numpy())
    spare = len(frame) - units.ngroups
    if spare < 0.2 * len(scores) or units.ngroups < 2:
        return 0.0
    inside = ((frame - units.transform("mean")) ** 2).sum() / spare
    each = 1 - inside / frame.var().clip(lower=1e-12)
    error = np.sqrt(2 * units.ngroups / spare / len(frame))
    # What a design varies within each subject, such as the visit, must not offset the others.
    likeness = each.clip(lower=-error).mean()
    return float(likeness) if likeness > 2 * error else 0.0


def _numbered_blocks(table: Table, scores: pd.DataFrame) -> dict[tuple[str, ...], float]:
    """The likeness in each column that numbers blocks of rows, whatever it is called."""
    found: dict[tuple[str, ...], float] = {}
    for name, column in table.cells.loc[scores.index].items():
        if not _is_in_order(column):
            continue
        labels = labels_of(table.cells, name).loc[scores.index]
        if labels.nunique() < _FEWEST_UNNAMED_SUBJECTS or not labels.str.isdigit().all():
            continue
        others = scores.drop(columns=name, errors="ignore")
        likeness = _likeness(others, labels)
        if likeness and _jump_between_blocks(others, labels, likeness):
            found[name,] = likeness
    return found


def _jump_between_blocks(scores: pd.DataFrame, labels: pd.Series, likeness: float) -> bool:
    """Whether the blocks differ as subjects do, and not as parts of a sorted table or a series."""
    blocks = scores.groupby(labels, sort=False)
    # The means of a sorted table change smoothly from block to block.
    bends = np.median((np.diff(blocks.mean(), n=2, axis=0) ** 2).mean(axis=1)) / 6
    by_chance = (1 - likeness) * (1 / blocks.size()).mean()
    error = 2 * by_chance / np.sqrt(blocks.ngroups)
    # A series moves no more at the end of a month than on any other day.
    steps, starts = (scores.diff() ** 2).mean(axis="columns"), labels != labels.shift()
    is_abrupt = steps[starts].mean() > (1 + likeness) * steps[~starts].mean()
    return bool(is_abrupt and bends - by_chance > max(_LEAST_LIKENESS, 2 * error))


def serial_dependence(table: Table) -> str | None:
    """Rows that resemble the row before, more than any sorting of the table explains."""
    units = units_of(table)
    if units.value_counts().median() < _SHORTEST_SERIES:
        return None
    order = np.argsort(units.to_numpy(), kind="stable")
    scores = by_group(table, filled).to_numpy()[order]
    steps = np.diff(scores, axis=0)
    lag = _NEARBY if _is_sorted(table) else 0
    apart = ((scores[lag:] - scores[:-lag]) ** 2).mean(axis=0) if lag else 2.0
    likeness = 1 - (steps**2).mean(axis=0) / np.maximum(apart, 1e-12)
    # A column that seldom changes is a key of the sorting, or a trait of a block of rows.
    moves = ((steps > 0).mean(axis=0) > 0.05) & ((steps < 0).mean(axis=0) > 0.05)
    chance = beyond_chance(len(likeness)) / np.sqrt(len(scores))
    serial = moves & (abs(likeness) > max(_LEAST_AUTOCORRELATION, chance))
    if serial.sum() < max(2, min(3, len(serial) / 2), _LEAST_SHARE_OF_SERIES * len(serial)):
        return None
    return (
        f"Each row resembles the one before in {listed(table.values.columns[serial])}. Serial "
        "dependence and trends give false edges. If the rows are in order of time, use --series."
    )


def _is_sorted(table: Table) -> bool:
    """Whether a column that is no id and no clock runs in order, or in blocks of equal cells."""
    rows = table.values.index
    for name, column in table.cells.loc[rows].items():
        if table.set_aside.get(name) == "id" and column.is_unique:
            continue
        if table.set_aside.get(name) == "not numbers":
            labels = labels_of(table.cells, name).loc[rows].dropna()
            blocks = (labels != labels.shift()).sum()
            if 1 < blocks <= min(2 * labels.nunique(), len(rows) / _NEARBY):
                return True
        elif column.dtype.kind != "M" and _is_in_order(column):
            return True
    return False


def _is_in_order(column: pd.Series) -> bool:
    sample = column.iloc[:: max(1, len(column) // _SAMPLED_CELLS)]
    steps = np.diff([next(iter(each.values())) for each in map(readings, sample) if each])
    return bool(np.count_nonzero(steps) and ((steps >= 0).all() or (steps <= 0).all()))


def common_factor(table: Table) -> str | None:
    """One factor that fits most of the correlation, and better than a sparse graph does."""
    rows, size = table.values.shape
    if size < _FEWEST_FOR_A_FACTOR:
        return None
    correlation = correlation_of(by_group(table, filled).to_numpy())
    loadings, pairs = one_factor(correlation), np.triu_indices(size, 1)
    total = (correlation[pairs] ** 2).sum()
    left = ((correlation - np.outer(loadings, loadings))[pairs] ** 2).sum()
    is_wide = np.quantile(abs(loadings), 0.25) > max(0.25, 2 / np.sqrt(rows))
    is_hidden = abs(loadings).max() < _A_COLUMN
    if not is_wide or not is_hidden or left > (1 - _MOST_EXPLAINED) * total:
        return None
    tree = forest_correlation(correlation, rows=np.inf)  # with every link, however weak
    if 2 * left > ((correlation - tree)[pairs] ** 2).sum():
        return None
    return (
        f"One common factor explains {min(1 - left / total, 0.99):.0%} of the correlation, and by "
        "itself gives many weak edges. --step common-factor takes it out, and so does --adjust "
        "if a column measures it."
    )


def near_totals(table: Table) -> str | None:
    """Columns that several others all but determine, and no single one does."""
    values = table.values.loc[:, table.values.notna().mean() > _MOSTLY_KNOWN].dropna()
    rows, size = values.shape
    if size < 3 or rows < 3 * size + 30:
        return None
    correlation = correlation_of(values.to_numpy())
    closest = (np.triu(correlation, 1) + np.tril(correlation, -1)) ** 2
    precision, totals = np.linalg.inv(correlation + 1e-9 * np.eye(size)), []
    candidates = correlation.any(axis=0) & (closest.max(axis=0) < _ONE_PART)
    while True:
        inflation = np.diag(precision) * candidates * (1 - size / rows)
        if inflation[total := inflation.argmax()] < 1 / _LEFT_OF_A_TOTAL:
            break
        totals.append(values.columns[total])
        precision = precision - np.outer(
            precision[total], precision[total] / precision[total, total]
        )
    if not totals:
        return None
    return (
        f"Other columns all but determine {listed(totals)}. A total gives negative edges among its "
        f"parts, so if these are totals, use {flags('--exclude', totals[:8])}."
    )


def copied_rows(table: Table) -> str | None:
    """More equal rows than the columns' levels would give by chance."""
    repeats, rows = table.values.duplicated().sum(), len(table.values)
    if repeats <= _MOST_REPEATED * rows:
        return None
    shuffled = np.random.default_rng(0).permuted(np.sort(table.values.to_numpy(), axis=0), axis=0)
    if pd.DataFrame(shuffled).duplicated().sum() > repeats / 100:
        return None
    return (
        f"{repeats:,} of {rows:,} rows repeat another row. They are kept, but if they are copies "
        "and not new samples, the graph will have too many edges."
    )
