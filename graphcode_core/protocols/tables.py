"""Table readers, which give a file's cells, and steps, which prepare them for `select`."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import TYPE_CHECKING, Any, ClassVar

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import notice
from graphcode_core.files.source import Source
from graphcode_core.protocols.formats import Match
from graphcode_core.protocols.plugin import Plugin
from graphcode_core.wording import counted, listed

if TYPE_CHECKING:
    from pandas import DataFrame, Series

__all__ = ["Match", "Source", "Stage", "Step", "Table", "TableReader"]

_REASONS_SHOWN = 8


class TableReader(Plugin, ABC):
    """A kind of file that holds a table.

    Attributes:
        extensions: the endings of its file names, in lower case, such as ".dta".
        signatures: the bytes with which its files, and no others, may start.
    """

    kind = "table-reader"
    extensions: ClassVar[tuple[str, ...]] = ()
    signatures: ClassVar[tuple[bytes, ...]] = ()

    def match(self, source: Source) -> Match:
        """How sure it is that it should read `source`. It is asked of every input."""
        if source.data.startswith(self.signatures):
            return Match.SIGNATURE
        return Match.NAME if source.name.lower().endswith(self.extensions) else Match.NONE

    @abstractmethod
    def read(self, source: Source) -> "DataFrame":
        """The cells, as numbers or text, under their columns' names. Bad input raises
        `GraphcodeError`.

        An index named "line" gives the rows' places in messages. `attrs["labels"]` may give a
        longer label by column, and `attrs["value_labels"]` a word by column and number.
        """


@dataclass(frozen=True, eq=False)
class Table:
    """A table on its way from the reader to the model. A step changes a copy, never this.

    Attributes:
        values: a column for each variable. Its index is that of `cells`, less any rows left out.
        cells: all that was read, for a step that needs a column which is no variable.
        groups, subjects: each row's label under `--group` and `--within`, indexed as `cells`.
        set_aside: the reason for leaving out each other column.
        rows_spent: how many rows' worth of evidence has gone into fitted means and slopes.
    """

    values: "DataFrame"
    cells: "DataFrame"
    groups: "Series | None" = None
    subjects: "Series | None" = None
    set_aside: Mapping[str, str] = field(default_factory=dict)
    rows_spent: float = 0

    def with_values(self, values: Any, rows_spent: float = 0) -> "Table":
        """The table with a new frame of values, or a new array under the same labels."""
        if not hasattr(values, "columns"):
            values = type(self.values)(values, self.values.index, self.values.columns)
        return replace(self, values=values, rows_spent=self.rows_spent + rows_spent)

    def without(self, reasons: Mapping[str, str], remedy: str = "") -> "Table":
        """The table less some columns, with a notice that gives the reason for each."""
        values = self.values.drop(columns=list(reasons), errors="ignore")
        table = replace(self, values=values, set_aside={**self.set_aside, **reasons})
        if reasons:
            count = counted(len(reasons), "column")
            notice(f"Set aside {count}: {_told(reasons)}. {remedy}".strip())
        if values.shape[1] < 2:
            why = f" Set aside: {_told(table.set_aside)}." if table.set_aside else ""
            raise GraphcodeError(
                f"A graph needs at least 2 columns of numbers, and the table has {values.shape[1]}."
                f"{why} {remedy or 'Give a row per sample and a column per variable.'}"
            )
        return table

    def parts(self) -> dict[str | None, Any]:
        """The positions in `values` of each group's rows. Without groups, the one key is None."""
        if self.groups is None:
            return {None: self.values.reset_index(drop=True).index.to_numpy()}
        return dict(self.values.groupby(self.groups.loc[self.values.index]).indices)


class Stage(Enum):
    """When a step runs, and so what it finds in `Table.values`.

    Attributes:
        CELLS: the cells as they were read, before the variables are chosen.
        NUMBERS: floats in the user's units, with NaN for a missing cell.
        SCORES: the same after the transform, adjusting and centring.
    """

    CELLS = "cells"
    NUMBERS = "numbers"
    SCORES = "scores"


class Step(Plugin, ABC):
    """One change to a table, with the notice that says so.

    Attributes:
        stage: when it runs. Steps of one stage run in the order given.
    """

    kind = "step"
    stage: ClassVar[Stage] = Stage.NUMBERS

    @abstractmethod
    def apply(self, table: Table) -> Table:
        """The changed table, or `table` itself. One that does not suit raises `GraphcodeError`."""


def _told(reasons: Mapping[str, str]) -> str:
    """'a, b (constant); c (id)'."""
    names = defaultdict(list)
    for name, reason in reasons.items():
        names[reason].append(name)
    parts = [f"{listed(each)} ({reason})" for reason, each in names.items()]
    if len(parts) > _REASONS_SHOWN:
        parts[_REASONS_SHOWN:] = ["result.json lists the rest"]
    return "; ".join(parts)
