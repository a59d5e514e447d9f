"""All that a text holds beyond its table, and the text from the two.

Each row is written by a *template*, which is a list of *pieces*. A piece is some literal text,
some spaces and then a *slot*: a value of the row in some style. Comments and stray lines are just
part of the next piece's literal.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column
from graphcode_sections.exact.spans import Integers, Spans, join, ranges, spans_of
from graphcode_sections.exact.spelling import Style, spell
from graphcode_sections.exact.split.fields import COLUMN, EDGES, ID, TARGET
from graphcode_sections.exact.table import Table
from graphcode_sections.mixing.integers import require

# Where a slot's value comes from, beside the keys of fields.
NOTHING, ROW_NUMBER = -2, -1
# What a piece's width counts beside its spaces: nothing, its own value, or the value before.
ALIGNMENTS = 3


class Slot(NamedTuple):
    """An end, the vertex's id, a column of a table, or the row's number plus `offset`."""

    origin: int
    table: int = EDGES
    offset: int = 0
    style: Style = Style()


class Pieces(NamedTuple):
    """For each piece, the index of its literal and its slot, and how its spaces are counted."""

    literals: Integers
    slots: Integers
    alignments: Integers
    widths: Integers


class Layout(NamedTuple):
    """The parts of a text.

    Attributes:
        literals: the last one ends the text.
        template_sizes, template_pieces: how many pieces each template has, and all those in turn.
        series: for each row of the text, its series.
        templates: for each row in the order of `alike_together`, its template.
    """

    literals: list[bytes]
    slots: list[Slot]
    pieces: Pieces
    template_sizes: Integers
    template_pieces: Integers
    series: Integers
    templates: Integers


def alike_together(table: Table, series: Integers) -> tuple[Integers, Integers]:
    """The text's rows in an order that gives long runs of one template, and each row's number.

    Rows are alike if they lack the same values, and either all start a source's list or none do.
    """
    order, numbers = [np.zeros(0, np.int64)], np.zeros(len(series), np.int64)
    for each in np.unique(series).tolist():
        rows = np.flatnonzero(series == each)
        require(len(rows) <= (len(table.ends), len(table.ids))[each % 2])
        numbers[rows], likeness = np.arange(len(rows)), np.zeros(len(rows), np.int64)
        for column in table.columns[each % 2]:
            likeness = 2 * likeness + column.missing[: len(rows)]
        if each == EDGES:
            likeness = 2 * likeness + (np.diff(table.ends[: len(rows), 0], prepend=-1) != 0)
        order.append(rows[np.argsort(likeness, kind="stable")])
    return np.concatenate(order), numbers


def rebuild(layout: Layout, table: Table, size: int) -> bytes:
    """The text, which must have `size` bytes."""
    order, row_numbers = alike_together(table, layout.series)
    templates = np.zeros(len(order), np.int64)
    templates[order] = layout.templates
    sizes = layout.template_sizes[templates]
    require(sizes.sum() <= 2 * size + 1)
    firsts = (layout.template_sizes.cumsum() - layout.template_sizes)[templates]
    pieces = layout.template_pieces[ranges(firsts, sizes)]
    words = list(layout.literals)
    chosen = np.full(2 * len(pieces) + 1, len(words) - 1)  # literals and values by turns
    chosen[:-1:2] = layout.pieces.literals[pieces]
    chosen[1::2] = _fill(
        layout.slots, table, layout.pieces.slots[pieces], row_numbers.repeat(sizes), words
    )
    spans = spans_of(words).take(chosen)
    gaps = np.zeros(len(chosen), np.int64)
    gaps[1::2] = _spaces(layout.pieces, pieces, spans.take(slice(1, None, 2)))
    require(gaps.min() >= 0 and (spans.stops - spans.starts + gaps).sum(dtype=float) == size)
    return join(spans, gaps)


def aligned_lengths(lengths: Integers) -> Integers:
    """For each alignment, what it counts of the values that have these lengths."""
    return np.stack([np.zeros_like(lengths), lengths, np.append(0, lengths)[:-1]])


def _spaces(kinds: Pieces, pieces: Integers, values: Spans) -> Integers:
    if not kinds.alignments.any():
        return kinds.widths[pieces]
    counted = aligned_lengths(values.stops - values.starts)
    return kinds.widths[pieces] - counted[kinds.alignments[pieces], np.arange(len(pieces))]


def _fill(
    slots: list[Slot], table: Table, slot_of: Integers, rows: Integers, words: list[bytes]
) -> Integers:
    """Spell the values into `words`, and give the index there of each field's."""
    chosen = np.full(len(slot_of), len(words))
    words.append(b"")
    ids_at: dict[Style, int] = {}
    for index, slot in enumerate(slots):
        members = np.flatnonzero(slot_of == index)
        if slot.origin == NOTHING or not len(members):
            continue
        if 0 <= slot.origin <= ID:
            if slot.style not in ids_at:
                ids_at[slot.style] = len(words)
                words += spell(table.ids.values, slot.style)
            is_end = slot.origin <= TARGET
            vertices = table.ends[rows[members], slot.origin] if is_end else rows[members]
            require(vertices.max() < len(table.ids))
            chosen[members] = ids_at[slot.style] + vertices
        else:
            values, places = _distinct_values(slot, table, rows[members])
            chosen[members] = len(words) + places
            words += spell(values, slot.style)
    return chosen


def _distinct_values(
    slot: Slot, table: Table, rows: Integers
) -> tuple[NDArray[np.generic], Integers]:
    if slot.origin == ROW_NUMBER:
        return rows + slot.offset, np.arange(len(rows))
    column: Column = table.columns[slot.table][slot.origin - COLUMN].take(rows)
    _, examples, places = np.unique(column.ranks(), True, True)
    return column.values[examples], places
