"""From the fields of a text to its table, and to the slot that gives each field back."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column
from graphcode_sections.exact.layout import NOTHING, ROW_NUMBER, Slot
from graphcode_sections.exact.spans import Integers, Spans, number_spans
from graphcode_sections.exact.spelling import UNSPELLED, Spelled, parse
from graphcode_sections.exact.split.fields import (
    COLUMN,
    EDGES,
    ID,
    MOST_COLUMNS,
    SOURCE,
    TARGET,
    VERTICES,
    Fields,
)
from graphcode_sections.exact.table import Table

_FEWEST_CELLS = 12  # fewer are cheaper as text than as a column
_LARGEST_OFFSET = 2**32
_NO_SLOT = -1


class Tabulated(NamedTuple):
    """A table, and the fields and rows that went into it, each field with its slot's index."""

    table: Table
    slots: list[Slot]
    fields: Fields
    slot_of: Integers


def tabulate(text: NDArray[np.uint8], fields: Fields) -> Tabulated:
    """Type the fields. Those that would not pay, or do not fit, stay in the text."""
    return _Tabulator(text, fields).result()


class _Tabulator:
    def __init__(self, text: NDArray[np.uint8], fields: Fields) -> None:
        self._spans = Spans(text, fields.starts, fields.stops)
        self._fields = fields
        self._slots = {Slot(NOTHING): 0}
        self._slot_of = np.full(len(fields.keys), _NO_SLOT)
        self._is_kept = np.ones(len(fields.series), np.bool_)  # for each row
        self._columns: tuple[list[Column], list[Column]] = ([], [])

    def result(self) -> Tabulated:
        ends, ids = self._read_ends()
        fields, sizes = self._fields, (len(ends), len(ids))
        row_numbers = np.zeros(len(fields.series), np.int64)
        for series in np.flatnonzero(np.bincount(fields.series)).tolist():
            rows = np.flatnonzero(self._is_kept & (fields.series == series))
            row_numbers[rows] = np.arange(len(rows))
            self._is_kept[rows[sizes[series % 2] :]] = False
        for table, members in self._members_of_columns():
            self._read_column(table, members, row_numbers[fields.rows[members]], sizes[table], ids)
        used = (self._slot_of != _NO_SLOT) & fields.shown & self._is_kept[fields.rows]
        rows = (self._is_kept.cumsum() - 1)[fields.rows[used]]
        kept = Fields(
            fields.starts[used],
            fields.stops[used],
            fields.keys[used],
            rows,
            fields.series[self._is_kept],
            fields.shown[used],
        )
        return Tabulated(Table(ends, ids, self._columns), [*self._slots], kept, self._slot_of[used])

    def _parse(self, members: Integers, *, floats: bool = True) -> tuple[Spelled, Integers]:
        """The distinct cells among some fields, and which of them each field has."""
        spans = self._spans.take(members)
        cells, firsts = number_spans(spans)
        return parse(spans.take(firsts).tolist(), np.bincount(cells), floats=floats), cells

    def _assign(self, members: Integers, slot: Slot, spelled: Spelled, cells: Integers) -> None:
        slots = [slot._replace(style=style) for style in spelled.styles]
        indexes = [self._slots.setdefault(each, len(self._slots)) for each in slots]
        style_of = spelled.style_of[cells]
        self._slot_of[members] = np.where(style_of == UNSPELLED, 0, np.array(indexes)[style_of])

    def _read_ends(self) -> tuple[Integers, Column]:
        """The ends of the edge rows and the ids of the vertices. Rows without them are given up."""
        fields = self._fields
        members = np.flatnonzero(fields.keys < COLUMN)
        spelled, cells = self._parse(members, floats=False)
        _, examples, ranks = np.unique(spelled.column.ranks(), True, True)
        named = np.full((COLUMN, len(fields.series)), -1)  # by key and row
        ranks = np.where(spelled.column.missing, -1, ranks)
        named[fields.keys[members], fields.rows[members]] = ranks[cells]
        is_edge = (named[SOURCE] >= 0) & (named[TARGET] >= 0)
        self._is_kept[(fields.series == EDGES) & ~is_edge] = False
        ends = named[: TARGET + 1, is_edge].T
        declared = self._declared(named[ID])
        undeclared = np.bincount(ends.ravel(), minlength=len(examples)) > 0
        undeclared[declared] = False
        order = np.append(declared, np.flatnonzero(undeclared))
        numbers = np.zeros(len(examples), np.int64)
        numbers[order] = np.arange(len(order))
        ends, ids = numbers[ends], spelled.column.take(examples[order])
        if not len(declared):
            ends, ids = self._numbered_by_row(ends, ids)
        # A file that always has the higher end first is as good as undirected too.
        is_flipped = bool((ends[:, 0] >= ends[:, 1]).all())
        for key, origin in enumerate((TARGET, SOURCE, ID) if is_flipped else (SOURCE, TARGET, ID)):
            has_key = fields.keys[members] == key
            if has_key.any():
                self._assign(members[has_key], Slot(origin), spelled, cells[has_key])
        return np.ascontiguousarray(ends[:, ::-1] if is_flipped else ends), ids

    def _declared(self, named: Integers) -> Integers:
        """The ids of the vertex rows. A row with none, or one that is taken, is given up."""
        rows = np.flatnonzero(named >= 0)
        rows = np.sort(rows[np.unique(named[rows], return_index=True)[1]])
        if (self._fields.keys == ID).any():
            self._is_kept[self._fields.series == VERTICES] = False
            self._is_kept[rows] = True
        return named[rows]

    def _numbered_by_row(self, ends: Integers, ids: Column) -> tuple[Integers, Column]:
        """Vertex rows without ids are those of 1, 2, 3 and so on, if the ends agree."""
        rows = np.bincount(self._fields.series[self._is_kept])[VERTICES::2].max(initial=0)
        if not len(ids):
            return ends, Column("integer", np.arange(rows))
        if ids.kind == "integer" and ids.values[0] >= 1 and ids.values[-1] <= rows:
            return ids.values[ends] - 1, Column("integer", np.arange(rows) + 1)
        self._is_kept[self._fields.series % 2 == VERTICES] = False
        return ends, ids

    def _members_of_columns(self) -> Iterator[tuple[int, Integers]]:
        """The table and the fields of each column."""
        fields = self._fields
        members = np.flatnonzero((fields.keys >= COLUMN) & self._is_kept[fields.rows])
        series = fields.series[fields.rows[members]]
        labels = series * (fields.keys.max(initial=0) + 1) + fields.keys[members]
        order = np.argsort(labels, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
            if len(group) >= _FEWEST_CELLS:
                yield int(series[group[0]]) % 2, members[group]

    def _read_column(
        self, table: int, members: Integers, rows: Integers, size: int, ids: Column
    ) -> None:
        """Add a column, unless it is constant, counts the rows or repeats another."""
        spelled, cells = self._parse(members)
        columns = self._columns[table]
        if len(spelled.column) == 1 or len(columns) == MOST_COLUMNS:
            return
        column = spelled.column.take(cells).spread(rows, size)
        if (offset := _offset_from_rows(column)) is not None:
            slot = Slot(ROW_NUMBER, offset=offset)
        elif table == VERTICES and column == ids:
            slot = Slot(ID)
        else:
            if column not in columns:
                columns.append(column)
            slot = Slot(COLUMN + columns.index(column))
        self._assign(members, slot._replace(table=table), spelled, cells)


def _offset_from_rows(column: Column) -> int | None:
    if column.kind != "integer":
        return None
    offsets = (column.values - np.arange(len(column)))[~column.missing]
    is_counter = 0 <= offsets[0] < _LARGEST_OFFSET and (offsets == offsets[0]).all()
    return int(offsets[0]) if is_counter else None
