"""The rows of one column: its alphabet, then a symbol for each row."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from graphcode_core.protocols import Column
from graphcode_core.protocols.coders import Channel
from graphcode_sections.columns.alphabet import (
    ECHO,
    Alphabet,
    code_alphabet,
    code_type,
    recall,
    remember,
    symbolised,
    translated,
)
from graphcode_sections.columns.clues import list_clues
from graphcode_sections.columns.helpers import Candidate, Helper, as_helper, code_helpers
from graphcode_sections.mixing.integers import code_flag, require
from graphcode_sections.mixing.symbols import Clues, Int32s, code_symbols
from graphcode_sections.mixing.training import Memory

_FEWEST_MAGNITUDES = 32


class Rows(NamedTuple):
    """What the decoder knows of a column before its values.

    Attributes:
        empty: a column of its type without rows.
        echo: for each row, a value that it may well repeat.
    """

    empty: Column
    length: int
    clues: Callable[[Sequence[Helper]], Clues]
    helpers: Sequence[Helper]
    memory: Memory
    echo: Column | None = None

    def code(self, channel: Channel, column: Column | None) -> Column:
        """Code the column, which is None when decoding, and return it."""
        if not self.length:
            return self.empty
        if self.empty.kind == "float" and code_flag(channel, _mirrors(column)):
            return self._code_signed(channel, column)
        return self._code_plain(channel, column)

    def _code_plain(self, channel: Channel, column: Column | None) -> Column:
        alphabet, symbols = self._code_alphabet(channel, column)
        counts = alphabet.prior.counts
        if alphabet.prior.exact and code_flag(channel, (np.diff(symbols) >= 0).all()):
            symbols = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        else:
            memory = self.memory.about("symbols")
            code_symbols(channel, symbols, alphabet.prior, self.clues(self.helpers), memory)
        require(self.echo is not None or not (symbols == ECHO).any())
        return alphabet.column(symbols, self.echo) if column is None else column

    def _code_alphabet(self, channel: Channel, column: Column | None) -> tuple[Alphabet, Int32s]:
        own, symbols = None, np.zeros(self.length, np.int32)
        if column is not None:
            own, symbols = symbolised(column, self.echo)
            if (trained := remember(channel, own, self.memory)) is not own:
                return trained, symbols
        if known := recall(self.empty, self.memory):
            theirs = symbols if own is None else translated(symbols, own, known)
            if code_flag(channel, theirs is not None) and theirs is not None:
                return known, theirs
        return code_alphabet(channel, own, self.empty, self.length), symbols

    def _code_signed(self, channel: Channel, column: Column | None) -> Column:
        """Magnitudes, and then signs."""
        signs = None if column is None else Column("boolean", np.signbit(column.values))
        sizes = None if column is None else replace(column, values=np.abs(column.values))
        sizes = self._code_plain(channel, sizes)
        helpers, memory = [as_helper(Candidate(sizes)), *self.helpers], self.memory.about("signs")
        signs = Rows(Column("boolean", []), self.length, self.clues, helpers, memory).code(
            channel, signs
        )
        return replace(sizes, values=np.where(signs.values, -sizes.values, sizes.values))


def _mirrors(column: Column | None) -> bool:
    """Whether many values of a float column occur with both signs, as in a matrix."""
    if column is None or not (column.values < 0).any() or np.isnan(column.values).any():
        return False
    values = np.unique(column.values)
    return _FEWEST_MAGNITUDES < len(np.unique(np.abs(values))) < 0.95 * len(values)


def code_column(channel: Channel, column: Column | None, length: int, *known: Column) -> Column:
    """Code any column, given its length and other columns of its rows, and return it."""
    helpers = code_helpers(channel, column, list(map(Candidate, known)))
    return listed(code_type(channel, column), length, helpers, Memory({})).code(channel, column)


def listed(empty: Column, length: int, helpers: Sequence[Helper], memory: Memory) -> Rows:
    """The rows of a column that belongs to no edges or vertices."""
    return Rows(empty, length, partial(list_clues, length), helpers, memory)
