"""Choosing the rows and columns to model. Whatever is left out or changed draws a notice."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import notice
from graphcode_core.wording import counted, listed
from graphcode_tables import scores
from graphcode_tables.columns import (
    group_labels,
    identifiers,
    matching,
    numeric_columns,
    refuse_matrix,
)
from graphcode_tables.prepared import Prepared
from graphcode_tables.redundancy import redundant_columns
from graphcode_tables.scores import Samples

Missing = Literal["drop", "mean"]
Transform = Literal["none", "rank"]

FEWEST_ROWS = 10
MOST_GROUPS = 50

_MOST_MISSING = 0.3
_MOST_REPEATED = 0.1
_KEEP = "--column '*' keeps such columns."
_WHOLE = ""  # the label of every row of a table without groups


class Table(Prepared):
    def pooled(self) -> Samples:
        """The rows of all groups."""
        return _in_own_order(np.concatenate(list(self.groups.values())))


def clean_table(
    cells: pd.DataFrame,
    *,
    group: str | None = None,
    columns: Sequence[str] = (),
    exclude: Sequence[str] = (),
    decimal: str | None = None,
    missing: Missing = "drop",
    transform: Transform = "none",
    screen: bool = False,
) -> Table:
    """The samples in the cells that `read_table` gives. `select` describes the options."""
    labels = pd.Series(_WHOLE, cells.index) if group is None else group_labels(cells, group)
    asked = matching(columns, list(cells))
    unwanted = {labels.name, *matching(exclude, list(cells))}
    wanted = [name for name in asked or cells if name not in unwanted]
    numbers, not_numbers = numeric_columns(cells[wanted], decimal)
    refuse_matrix(numbers)

    draft = _Draft(numbers, labels)
    draft.set_aside(not_numbers)
    if not asked:
        draft.set_aside(dict.fromkeys(identifiers(numbers), "id"), _KEEP)
    _drop_unusable_rows(draft)
    if not asked:
        _set_aside_sparse(draft)
    if missing == "drop":
        _drop_incomplete_rows(draft)
    _drop_small_groups(draft)
    _set_aside_uninformative(draft)
    if transform == "rank":
        draft.numbers = draft.by_group(scores.rank_scores)
        _set_aside_uninformative(draft)  # x and log x have become duplicates
    _check_shapes(draft, screen, transform)
    _notice_repeats(draft)
    _notice_filled(draft)
    return _finished(draft, len(cells))


@dataclass
class _Draft:
    """A table on its way, with each row's group."""

    numbers: pd.DataFrame
    labels: pd.Series
    reasons: dict[str, str] = field(default_factory=dict)

    @property
    def is_grouped(self) -> bool:
        return self.labels.name is not None

    def set_aside(self, reasons: Mapping[str, str], remedy: str = "") -> None:
        self.numbers = self.numbers.drop(columns=list(reasons), errors="ignore")
        self.reasons |= reasons
        if reasons:
            notice(
                f"Set aside {counted(len(reasons), 'column')}: {_told(reasons)}. {remedy}".strip()
            )
        if self.numbers.shape[1] < 2:
            why = f" Set aside: {_told(self.reasons)}." if self.reasons else ""
            raise GraphcodeError(
                f"A graph needs at least 2 columns of numbers, and the table has "
                f"{self.numbers.shape[1]}.{why} Give a row per sample and a column per variable."
            )

    def keep_rows(self, kept: pd.Series) -> None:
        self.numbers, self.labels = self.numbers[kept], self.labels[kept]

    def by_group(self, function: Callable[[Samples], Samples]) -> pd.DataFrame:
        values = self.numbers.to_numpy(copy=True)
        for rows in self.labels.groupby(self.labels).indices.values():
            values[rows] = function(values[rows])
        return pd.DataFrame(values, self.numbers.index, self.numbers.columns)

    def standard_scores(self) -> pd.DataFrame:
        """Each group standardised on its own, with missing cells at the mean."""
        return self.by_group(
            lambda rows: scores.standardised(np.where(np.isnan(rows), np.nanmean(rows, 0), rows))
        )


def _told(reasons: Mapping[str, str]) -> str:
    """'a, b (constant); c (id)'."""
    names: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        names.setdefault(reason, []).append(name)
    parts = [f"{listed(each)} ({reason})" for reason, each in names.items()]
    return "; ".join(parts if len(parts) <= 8 else [*parts[:8], "result.json lists the rest"])


def _drop_unusable_rows(draft: _Draft) -> None:
    for lack, unusable in (
        ("any number", draft.numbers.isna().all(axis="columns")),
        (f"a value of {draft.labels.name}", draft.labels.isna()),
    ):
        lines = draft.numbers.index.intersection(unusable.index[unusable])
        if len(lines):
            place = f"{unusable.index.name} {listed(lines)}"
            notice(f"Left out {counted(len(lines), 'row')} without {lack}: {place}.")
            draft.keep_rows(~draft.numbers.index.isin(lines))


def _set_aside_sparse(draft: _Draft) -> None:
    shares = draft.numbers.isna().mean()
    reasons = {
        name: f"{share:.0%} missing" for name, share in shares.items() if share > _MOST_MISSING
    }
    draft.set_aside(reasons, _KEEP)


def _drop_incomplete_rows(draft: _Draft) -> None:
    absent = draft.numbers.isna()
    complete = ~absent.any(axis="columns")
    if complete.all():
        return
    counts = absent.sum().sort_values(ascending=False, kind="stable")
    where = listed(f"{name} ({count:,})" for name, count in counts.items() if count)
    found = f"{complete.sum():,} of {len(complete):,} rows are complete"
    advice = f"Cells are missing in {where}. To keep more rows, use --exclude or --missing mean."
    if complete.sum() < FEWEST_ROWS:
        raise GraphcodeError(f"Only {found}, and {FEWEST_ROWS} are needed. {advice}")
    notice(f"{found}, and only those are used. {advice}")
    draft.keep_rows(complete)


def _drop_small_groups(draft: _Draft) -> None:
    if len(draft.labels) < FEWEST_ROWS:
        raise GraphcodeError(
            f"The table has {counted(len(draft.labels), 'usable row')}, and at least {FEWEST_ROWS} "
            "are needed. Rows are samples and columns are variables."
        )
    if not draft.is_grouped:
        return
    sizes = draft.labels.value_counts()
    small = sizes[sizes < FEWEST_ROWS]
    if not 2 <= len(sizes) - len(small) <= MOST_GROUPS:
        raise GraphcodeError(
            f"A comparison needs 2 to {MOST_GROUPS} groups of at least {FEWEST_ROWS} usable rows, "
            f"but {draft.labels.name} has {_sizes(sizes)}. Choose another --group."
        )
    if len(small):
        notice(f"Left out the groups with fewer than {FEWEST_ROWS} rows: {_sizes(small)}.")
        draft.keep_rows(~draft.labels.isin(small.index))


def _sizes(sizes: pd.Series) -> str:
    return listed(f"{label} ({counted(size, 'row')})" for label, size in sizes.items())


def _set_aside_uninformative(draft: _Draft) -> None:
    groups = draft.numbers.groupby(draft.labels)
    lowest, highest = groups.min(), groups.max()
    varies = highest - lowest > 1e-13 * highest.abs()  # by more than rounding
    draft.set_aside(
        {
            name: f"constant in group {column.idxmin()}"
            if column.any() or lowest[name].nunique() > 1
            else "constant"
            for name, column in varies.items()
            if not column.all()
        }
    )
    draft.set_aside(redundant_columns(draft.standard_scores()))


def _check_shapes(draft: _Draft, screen: bool, transform: str) -> None:
    limits = scores.NEAR_NORMAL if screen else scores.ROUGHLY_NORMAL
    unfit = draft.numbers.columns[~scores.within(draft.standard_scores().to_numpy(), limits)]
    if screen:
        draft.set_aside(dict.fromkeys(unfit, "not near normal"))
    elif len(unfit):
        remedy = "--screen" if transform == "rank" else "--transform rank or --screen"
        notice(
            f"Far from normal ({len(unfit):,} of {draft.numbers.shape[1]:,} columns): "
            f"{listed(unfit)}. Their edges may mislead; consider {remedy}."
        )


def _notice_repeats(draft: _Draft) -> None:
    repeats = draft.numbers.duplicated().sum()
    if repeats > _MOST_REPEATED * len(draft.numbers):
        notice(
            f"{repeats:,} of {len(draft.numbers):,} rows repeat another row. They are kept, but if "
            "they are copies and not new samples, the graph will have too many edges."
        )


def _notice_filled(draft: _Draft) -> None:
    if count := int(draft.numbers.isna().sum().sum()):
        whose = "column and group" if draft.is_grouped else "column"
        notice(f"Filled {counted(count, 'missing cell')} with the mean of the {whose}.")


def _finished(draft: _Draft, rows_read: int) -> Table:
    values = draft.standard_scores().to_numpy()
    rows = draft.labels.groupby(draft.labels).indices
    groups = {
        label or None: _in_own_order(values[rows[label]]) for label in _in_natural_order(rows)
    }
    return Table(tuple(draft.numbers), groups, rows_read, draft.reasons)


def _in_own_order(samples: Samples) -> Samples:
    """The rows sorted by their length, so that random draws do not depend on the file's order."""
    return samples[np.argsort((samples**2).sum(axis=1), kind="stable")]


def _in_natural_order(labels: Iterable[str]) -> list[str]:
    """Sorted so that 'day 2' comes before 'day 10'."""
    return sorted(
        labels, key=lambda label: (re.sub(r"\d+", lambda n: n[0].zfill(20), label), label)
    )
