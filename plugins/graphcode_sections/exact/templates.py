"""Finding the layout of a text, given the fields that its table can give back."""

import numpy as np

from graphcode_sections.exact.layout import (
    NOTHING,
    Layout,
    Pieces,
    aligned_lengths,
    alike_together,
)
from graphcode_sections.exact.spans import Bytes, Integers, Spans, number_rows, number_spans, ranges
from graphcode_sections.exact.tabulate import Tabulated

_SAMPLE = 10_000


def find_layout(text: Bytes, tabulated: Tabulated) -> Layout:
    """The layout from which `rebuild` makes `text`."""
    table, slots, fields, slot_of = tabulated
    # A cell that no style spells is the end of a literal.
    is_empty = np.array([slot.origin == NOTHING for slot in slots])[slot_of]
    starts = np.where(is_empty, fields.stops, fields.starts)
    previous_stops = np.append(0, fields.stops)
    literals, literal_of, spaces = _literals(Spans(text, previous_stops[:-1].copy(), starts))
    alignments, widths = _aligned(slot_of, spaces, fields.stops - starts)
    described = np.stack([literal_of, slot_of, alignments, widths], axis=1, dtype=np.int32)
    bounds = np.arange(len(described)) + np.array([[0], [1]])
    piece_of, pieces = number_rows(described.ravel(), bounds * described.shape[1])

    sizes = np.bincount(fields.rows, minlength=len(fields.series))
    order, _ = alike_together(table, fields.series)
    firsts, sizes = (sizes.cumsum() - sizes)[order], sizes[order]
    templates, examples = number_rows(piece_of.astype(np.int32), np.stack([firsts, firsts + sizes]))
    return Layout(
        [*literals, text[previous_stops[-1] :].tobytes()],
        slots,
        Pieces(*described[pieces].T.astype(np.int64)),
        sizes[examples],
        piece_of[ranges(firsts[examples], sizes[examples])],
        fields.series,
        templates,
    )


def _literals(between: Spans) -> tuple[list[bytes], Integers, Integers]:
    """The distinct literals, and for each span its literal and the spaces that follow."""
    numbers, firsts = number_spans(between)
    padded, literals = between.take(firsts).tolist(), dict[bytes, int]()
    indexes = [literals.setdefault(each.rstrip(b" "), len(literals)) for each in padded]
    spaces = [len(each) - len(each.rstrip(b" ")) for each in padded]
    return [*literals], np.array(indexes, np.int64)[numbers], np.array(spaces, np.int64)[numbers]


def _aligned(slot_of: Integers, spaces: Integers, lengths: Integers) -> tuple[Integers, Integers]:
    """Give each slot the alignment under which its width varies least."""
    if spaces.max(initial=0) <= 1:
        return np.zeros_like(spaces), spaces
    widths = spaces + aligned_lengths(lengths)
    best = np.zeros(slot_of.max() + 1, np.int64)
    for slot in range(len(best)):
        members = np.flatnonzero(slot_of == slot)
        sample = widths[:, members[:: 1 + len(members) // _SAMPLE]]
        best[slot] = np.count_nonzero(np.diff(sample), axis=1).argmin()
    return best[slot_of], widths[best[slot_of], np.arange(len(spaces))]
