"""From cells to variables."""

from collections import defaultdict
from dataclasses import dataclass, replace

import pandas as pd

from graphcode_core.protocols import GraphcodeError, counted, listed, notice
from graphcode_core.protocols.tables import Table
from graphcode_tables import columns
from graphcode_tables.names import ROW_NAMES, flags, matching
from graphcode_tables.words import coded, scale_of

KEEP = "--column '*' keeps such columns."

_ORDER = "--levels 'low<mid<high' gives words an order, and --adjust allows for categories."
_MOST_CATEGORIES = 12


@dataclass(frozen=True)
class Variables:
    """Chooses the columns, reads their numbers and ordered words, and sets ids aside.

    Without `guess_words`, words count only when `levels` orders them. If `literal`, only columns
    that are called an id or count the rows are taken for ids, and <0.5 is no number.
    """

    columns: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    group: str | None = None
    within: tuple[str, ...] = ()
    levels: tuple[str, ...] = ()
    decimal: str | None = None
    guess_words: bool = True
    literal: bool = False

    def apply(self, table: Table) -> Table:
        cells = table.values
        table = self._labelled(table)
        asked = matching(self.columns, cells)
        roles = [*self.exclude, *self.within, *([] if self.group is None else [self.group])]
        unwanted = set(matching(roles, cells))
        wanted = [name for name in asked or cells if name not in unwanted]
        unmeasured = dict.fromkeys(columns.survey_records(cells), "survey metadata")
        unmeasured[ROW_NAMES] = "id"
        unmeasured = {name: why for name, why in unmeasured.items() if name in wanted and not asked}
        if not self.literal:
            wanted = [name for name in wanted if name not in unmeasured]

        words = self._words(cells[wanted])
        others = cells[wanted].drop(columns=words)
        numbers, reasons = columns.numeric_columns(others, self.decimal, not self.literal)
        columns.refuse_matrix(numbers)
        values = pd.concat([numbers, words], axis="columns")
        table = table.with_values(values[[name for name in wanted if name in values]])
        texts = (name for name, reason in reasons.items() if reason == "not numbers")
        has_categories = any(_has_categories(cells, name) for name in texts)
        table = table.without(reasons, _ORDER if has_categories else "")
        if asked:
            return table

        ids = dict.fromkeys(columns.identifiers(numbers), "id")
        likely = dict.fromkeys(columns.unit_numbers(numbers), "id") | unmeasured
        if not self.literal:
            return table.without(ids | likely, KEEP)
        if doubtful := [name for name in likely if name in numbers and name not in ids]:
            notice(f"Some columns seem to be no measurements: {flags('--exclude', doubtful)}.")
        return table.without(ids, KEEP)

    def _labelled(self, table: Table) -> Table:
        cells = table.values
        if self.group is not None:
            name, *others = matching([self.group], cells)
            if others:
                raise GraphcodeError(f"--group takes one column, not {listed([name, *others])}.")
            table = replace(table, groups=columns.labels_of(cells, name))
        if self.within:
            subjects = columns.joint_labels(cells, matching(self.within, cells))
            table = replace(table, subjects=subjects)
        return table

    def _words(self, cells: pd.DataFrame) -> pd.DataFrame:
        scales = [scale_of(order) for order in self.levels]
        found = {
            name: words
            for name, column in cells.items()
            if (words := coded(column, scales, guess=self.guess_words))
        }
        for order, scale in zip(self.levels, scales, strict=True):
            if not any(coded(cells[name], [scale], guess=False) for name in found):
                raise GraphcodeError(
                    f"No column has only the words of --levels '{order}'. Name every word, or "
                    "give the others as --missing-code."
                )
        if found:
            names = defaultdict(list)
            for name, words in found.items():
                names[words.order].append(name)
            orders = listed(f"{listed(each)} ({order})" for order, each in names.items())
            unanswered = sorted({word for words in found.values() for word in words.unanswered})
            rest = f" Taken as missing: {listed(unanswered)}." if unanswered else ""
            notice(f"Ordered the words of {counted(len(found), 'column')}: {orders}.{rest}")
        return pd.DataFrame({name: words.values for name, words in found.items()}, cells.index)


def _has_categories(cells: pd.DataFrame, name: str) -> bool:
    return 1 < columns.labels_of(cells, name).nunique() <= _MOST_CATEGORIES
