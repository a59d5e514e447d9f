"""The rows to use, and what to do about missing cells."""

import re
from dataclasses import replace
from itertools import takewhile
from typing import Literal

import pandas as pd

from graphcode_core.protocols import GraphcodeError, counted, listed, notice
from graphcode_core.protocols.tables import Table
from graphcode_tables.frames import by_group
from graphcode_tables.names import plain_text
from graphcode_tables.scores import filled
from graphcode_tables.steps.variables import KEEP

Missing = Literal["em", "drop", "mean"]

FEWEST_ROWS = 10

_MOST_GROUPS = 50
_CENTRE = re.compile(r"(mean|average|median):?", re.IGNORECASE)
_STATISTIC = re.compile(
    rf"{_CENTRE.pattern}|(n|count|sum|total|sd|std|stdev|sem?|var(iance)?|range|(min|max)(imum)?):?"
    r"|\d\d?%",
    re.IGNORECASE,
)
_MOST_MISSING = {"em": 0.9, "drop": 0.3, "mean": 0.3}


def without_summaries(table: Table) -> Table:
    """The table less a foot such as pandas' describe writes: "mean", "std", "min" and so on."""
    if table.values.empty:
        return table
    first = table.values.iloc[:, 0]
    foot = list(takewhile(_STATISTIC.fullmatch, map(plain_text, first.iloc[::-1])))
    if not any(map(_CENTRE.fullmatch, foot)) or first.isin(foot).sum() > len(set(foot)):
        return table  # they are names, or a group's
    lines = table.values.index[-len(foot) :]
    notice(f"Left out the summaries at the foot of the table: {listed(reversed(foot))}.")
    return replace(table, values=table.values.drop(lines), cells=table.cells.drop(lines))


def usable(table: Table, missing: Missing, keep_sparse: bool) -> Table:
    """The table less the rows, columns and groups that hold too little."""
    table = without_rows(table, table.values.isna().all(axis="columns"), "any number")
    for labels in (table.groups, table.subjects):
        if labels is not None:
            table = without_rows(table, labels.isna(), f"a value of {labels.name}")
    if not keep_sparse:
        shares = table.values.isna().mean()
        sparse = shares[shares > _MOST_MISSING[missing]]
        table = table.without(sparse.map("{:.0%} missing".format).to_dict(), KEEP)
    if missing == "drop":
        table = _complete_rows(table)
    table = with_enough_rows(table)
    if missing == "em":
        table = table.without(_scarce_columns(table))
        _notice_gaps(table.values)
    return table


def with_means(table: Table) -> Table:
    """The table with the mean of its column and group in each missing cell."""
    if not (count := int(table.values.isna().to_numpy().sum())):
        return table
    whose = "column" if table.groups is None else "column and group"
    notice(
        f"Filled {counted(count, 'missing cell')} with the mean of the {whose}. That can add "
        "false edges, which --missing em does not."
    )
    return table.with_values(by_group(table, filled))


def without_rows(table: Table, lacking: pd.Series, what: str) -> Table:
    """The table less the rows that are `lacking`, with a notice."""
    lacking = lacking.loc[table.values.index]
    if not lacking.any():
        return table
    places = f"{lacking.index.name or 'row'} {listed(lacking.index[lacking])}"
    notice(f"Left out {counted(lacking.sum(), 'row')} without {what}: {places}.")
    return table.with_values(table.values[~lacking])


def with_enough_rows(table: Table) -> Table:
    """The table less its small groups. Too few rows or groups are an error."""
    if len(table.values) < FEWEST_ROWS:
        raise GraphcodeError(
            f"The table has {counted(len(table.values), 'usable row')}, and at least {FEWEST_ROWS} "
            "are needed. Rows are samples and columns are variables; otherwise use --transpose."
        )
    if table.groups is None:
        return table
    labels = table.groups.loc[table.values.index]
    sizes = labels.value_counts()
    small = sizes[sizes < FEWEST_ROWS]
    if not 2 <= len(sizes) - len(small) <= _MOST_GROUPS:
        raise GraphcodeError(
            f"A comparison needs 2 to {_MOST_GROUPS} groups of at least {FEWEST_ROWS} usable rows, "
            f"but {labels.name} has {_sizes(sizes)}. Choose another --group."
        )
    if len(small):
        notice(f"Left out the groups with fewer than {FEWEST_ROWS} rows: {_sizes(small)}.")
    return table.with_values(table.values[~labels.isin(small.index)])


def _sizes(sizes: pd.Series) -> str:
    return listed(f"{label} ({counted(size, 'row')})" for label, size in sizes.items())


def _gaps(values: pd.DataFrame) -> str:
    counts = values.isna().sum().sort_values(ascending=False, kind="stable")
    return listed(f"{name} ({count:,})" for name, count in counts.items() if count)


def _complete_rows(table: Table) -> Table:
    complete = table.values.notna().all(axis="columns")
    if complete.all():
        return table
    found = f"{complete.sum():,} of {len(complete):,} rows are complete"
    advice = f"Cells are missing in {_gaps(table.values)}. --missing em keeps every row."
    if complete.sum() < FEWEST_ROWS:
        raise GraphcodeError(f"Only {found}, and {FEWEST_ROWS} are needed. {advice}")
    notice(f"{found}, and only those are used. {advice}")
    return table.with_values(table.values[complete])


def _scarce_columns(table: Table) -> dict[str, str]:
    reasons: dict[str, str] = {}
    for label, rows in table.parts().items():
        counts = table.values.iloc[rows].count()
        where = "" if label is None else f" in group {label}"
        scarce = counts[counts < min(FEWEST_ROWS, len(rows) / 2)]
        reasons |= {name: f"{counted(count, 'value')}{where}" for name, count in scarce.items()}
    return reasons


def _notice_gaps(values: pd.DataFrame) -> None:
    if count := int(values.isna().to_numpy().sum()):
        notice(
            f"Kept the rows with missing cells ({count:,} of {values.size:,}) and estimated by EM, "
            f"so that each pair counts only the rows that bear on it: {_gaps(values)}."
        )
