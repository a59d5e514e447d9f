"""The code of a layout. Each function both encodes and decodes, as its channel does."""

from enum import IntEnum, auto

import numpy as np

from graphcode_core.protocols.coders import Channel, code_uniform
from graphcode_sections.exact.general import code_general
from graphcode_sections.exact.layout import ALIGNMENTS, NOTHING, Layout, Pieces, Slot
from graphcode_sections.exact.spans import Integers, Spans, as_array
from graphcode_sections.exact.spelling import MOST_DIGITS, Form, Quirk, Style
from graphcode_sections.mixing.integers import IntegerModel, code_size, require

_NONE = np.zeros(0, np.int64)
_UNKNOWN = Layout([], [], Pieces(_NONE, _NONE, _NONE, _NONE), _NONE, _NONE, _NONE, _NONE)


class _Kind(IntEnum):
    """What a number stands for, which is its context."""

    LITERAL_SIZE = 0
    PIECE_LITERAL = auto()
    PIECE_SLOT = auto()
    PIECE_ALIGNMENT = auto()
    PIECE_WIDTH = auto()
    TEMPLATE_SIZE = auto()
    TEMPLATE_PIECE = auto()
    SERIES = auto()
    TEMPLATE = auto()
    RUN = auto()


def code_layout(channel: Channel, layout: Layout | None, size: int) -> Layout:
    """Code the layout of a text of `size` bytes."""
    return _LayoutCoder(channel, size).code(layout or _UNKNOWN)


class _LayoutCoder:
    def __init__(self, channel: Channel, size: int) -> None:
        self._channel, self._size = channel, size
        self._model = IntegerModel(min(size, 1 << 16), contexts=2)

    def code(self, given: Layout) -> Layout:
        literals, slots = self._literals(given.literals), self._slots(given.slots)
        count = self._count(len(given.pieces.slots))
        literal_of = self._labels(_Kind.PIECE_LITERAL, given.pieces.literals, count)
        slot_of = self._numbers(_Kind.PIECE_SLOT, given.pieces.slots, count, len(slots))
        alignments = self._numbers(
            _Kind.PIECE_ALIGNMENT, given.pieces.alignments, count, ALIGNMENTS, slot_of
        )
        widths = self._numbers(_Kind.PIECE_WIDTH, given.pieces.widths, count, None, literal_of)
        templates = self._count(len(given.template_sizes))
        sizes = self._numbers(_Kind.TEMPLATE_SIZE, given.template_sizes, templates)
        pieces = self._numbers(
            _Kind.TEMPLATE_PIECE, given.template_pieces, self._total(sizes), count
        )
        rows = self._count(len(given.series))
        series = self._runs(_Kind.SERIES, given.series, rows)
        template_of = self._runs(_Kind.TEMPLATE, given.templates, rows)
        require(literals and (literal_of < len(literals)).all() and (template_of < templates).all())
        kinds = Pieces(literal_of, slot_of, alignments, widths)
        return Layout(literals, slots, kinds, sizes, pieces, series, template_of)

    def _count(self, count: int) -> int:
        return code_size(self._channel, count, self._size + 1)

    def _total(self, counts: Integers) -> int:
        require(counts.sum(dtype=float) <= self._size + 1)
        return int(counts.sum())

    def _numbers(
        self,
        kind: _Kind,
        values: Integers,
        count: int,
        choices: int | None = None,
        context: Integers | None = None,
    ) -> Integers:
        """Code numbers from 0 up to `choices`, or else up to the size of the text."""
        kinds = np.full(count, kind)
        context = kinds if context is None else context * len(_Kind) + kind
        coded = self._model.code(self._channel, np.resize(values, count), kinds, context)
        require(((coded >= 0) & (coded < (self._size + 2 if choices is None else choices))).all())
        return coded

    def _labels(self, kind: _Kind, labels: Integers, count: int) -> Integers:
        """Code labels that are numbered as they first appear, so that a new one costs little."""
        is_new = np.diff(np.maximum.accumulate(labels), prepend=-1) > 0
        coded = self._numbers(kind, np.where(is_new, 0, labels + 1), count)
        return np.where(coded == 0, (coded == 0).cumsum(), coded) - 1

    def _runs(self, kind: _Kind, values: Integers, count: int) -> Integers:
        starts = np.flatnonzero(np.diff(values, prepend=-1))
        runs = self._count(len(starts))
        code = self._labels if kind == _Kind.TEMPLATE else self._numbers
        labels = code(kind, values[starts], runs)
        if not runs:
            require(not count)
            return labels
        lengths = self._numbers(_Kind.RUN, np.diff(starts) - 1, runs - 1, None, labels[:-1]) + 1
        require(self._total(lengths) < count)
        return labels.repeat(np.append(lengths, count - lengths.sum()))

    def _literals(self, literals: list[bytes]) -> list[bytes]:
        sizes = np.array([len(literal) for literal in literals], np.int64)
        sizes = self._numbers(_Kind.LITERAL_SIZE, sizes, self._count(len(literals)))
        text = code_general(self._channel, b"".join(literals), self._total(sizes))
        return Spans(as_array(text), sizes.cumsum() - sizes, sizes.cumsum()).tolist()

    def _slots(self, slots: list[Slot]) -> list[Slot]:
        channel, coded = self._channel, []
        for index in range(self._count(len(slots))):
            slot = slots[index] if slots else Slot(NOTHING)
            origin = code_size(channel, slot.origin - NOTHING) + NOTHING
            table, offset = (
                code_uniform(channel, slot.table, 2),
                code_size(channel, slot.offset, 2**32),
            )
            form = code_size(channel, slot.style.form, max(Form))
            digits = code_size(channel, slot.style.digits, MOST_DIGITS)
            quirks = code_size(channel, slot.style.quirks, sum(Quirk))
            coded.append(Slot(origin, int(table), offset, Style(form, digits, quirks)))
        return coded
