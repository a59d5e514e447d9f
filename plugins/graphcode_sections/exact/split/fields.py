"""What a splitter finds in a text: fields, in rows. All else is left for the layout."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_sections.exact.spans import Integers

# Rows belong to a series. Even series fill the table of edges from its top, and odd ones that of
# the vertices. Only the first two have ends and ids; others are files with further columns.
EDGES, VERTICES = range(2)
# What a field is within its row. Keys from `COLUMN` on stand for columns.
SOURCE, TARGET, ID, COLUMN = range(4)

MOST_COLUMNS = 60


class Fields(NamedTuple):
    """Fields in the order of the text. A wrong guess costs only size.

    Attributes:
        starts, stops: where each is. Those that are `shown` do not overlap.
        keys: what each is. No row has a key twice.
        rows: the row of each, ascending.
        series: for each row, its series.
        shown: False for a field that the text only implies, such as the head of a list.
        implied: goes after the text, for such fields to point into.
    """

    starts: Integers
    stops: Integers
    keys: Integers
    rows: Integers
    series: Integers
    shown: NDArray[np.bool_]
    implied: bytes = b""

    def moved(self, before: int, size: int, beyond: int) -> "Fields":
        """The fields once their text of `size` bytes has so many others before and beyond it."""
        shifts = np.where(self.shown | (self.starts < size), before, before + beyond)
        return self._replace(starts=self.starts + shifts, stops=self.stops + shifts)


def in_rows(
    starts: Integers, stops: Integers, keys: Integers, rows: Integers, series: Integers
) -> Fields:
    """Fields that are all shown."""
    return Fields(starts, stops, keys, rows, series, np.ones(len(starts), np.bool_))


def joined(parts: Sequence[tuple[int, Fields]]) -> Fields:
    """The fields of several stretches that imply nothing, each with its place in the whole text."""
    rows = np.cumsum([0, *(len(fields.series) for _, fields in parts)])
    moved = [
        (
            each.starts + place,
            each.stops + place,
            each.keys,
            each.rows + first,
            each.series,
            each.shown,
        )
        for (place, each), first in zip(parts, rows, strict=False)
    ]
    starts, stops, keys, rows, series, shown = map(np.concatenate, zip(*moved, strict=True))
    return Fields(starts, stops, keys, rows, series, shown)
