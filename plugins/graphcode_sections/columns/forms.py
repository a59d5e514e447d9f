"""The forms of an edge column: plain, a log's clock, or a function of an end or another column."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column
from graphcode_core.protocols.coders import Channel, encoder, finish
from graphcode_sections._union import pair_keys
from graphcode_sections.columns.alphabet import (
    ECHO,
    FIRST_VALUE,
    Alphabet,
    code_alphabet,
    stacked,
    symbolised,
)
from graphcode_sections.columns.clues import EdgeTable, edge_clues
from graphcode_sections.columns.helpers import Helper
from graphcode_sections.columns.log import code_log
from graphcode_sections.columns.values import Rows, listed
from graphcode_sections.mixing.integers import Int64s, code_size, require
from graphcode_sections.mixing.symbols import Int32s, code_symbols
from graphcode_sections.mixing.training import Memory

_PLAIN, _LOG, _FUNCTIONS = range(3)  # the functions are of the source, the target and each helper
_FEWEST_TICKS, _FULLEST_TICK = 64, 256
_SHORTEST_TRIAL, _LONGEST_TRIAL, _TRIAL_BYTES = 2_000, 10_000, 10_000_000


class EdgeRows(NamedTuple):
    """What the decoder knows of an edge column before its values.

    Attributes:
        empty: a column of its type without rows.
        earlier: the known edge columns of that kind.
        may_reorder: whether the records are sorted, and may be put in the order of a log.
    """

    empty: Column
    table: EdgeTable
    helpers: Sequence[Helper]
    earlier: Sequence[Column]
    memory: Memory
    may_reorder: bool

    def code(self, channel: Channel, column: Column | None) -> tuple[Column, Int64s | None]:
        """Code a column and return it, with the new order of the records if that is its order."""
        keys = [*self.table.records.T, *(helper.symbols for helper in self.helpers)]
        form = _PLAIN if column is None else self._best_form(column, keys)
        form = code_size(channel, form, _FUNCTIONS + len(keys) - 1)
        if form == _LOG:
            require(self.may_reorder and len(self.table.records))
            return self._code_log(channel, column)
        if form == _PLAIN:
            clues = partial(edge_clues, self.table)
            rows = Rows(self.empty, len(keys[0]), clues, self.helpers, self.memory)
            return rows.code(channel, column), None
        key = form - _FUNCTIONS
        other_end = keys[1 - key] if key < 2 else None
        return self._code_function(channel, column, keys[key], other_end), None

    def _best_form(self, column: Column, keys: Sequence[Int32s]) -> int:
        alphabet, symbols = symbolised(column)
        if np.count_nonzero(alphabet.prior.counts) < 2:
            return _PLAIN
        sizes = {index: _domain(symbols, key) for index, key in enumerate(keys)}
        best = min(sizes, key=sizes.__getitem__)
        if 2 * sizes[best] <= len(symbols):
            return _FUNCTIONS + best
        return _LOG if self.may_reorder and self._is_log(column, symbols) else _PLAIN

    def _code_function(
        self, channel: Channel, column: Column | None, key: Int32s, other_end: Int32s | None
    ) -> Column:
        """One value for each key, less those that an earlier column gave for the other end."""
        keys, firsts, key_of_row = np.unique(key, return_index=True, return_inverse=True)
        given, is_given = self.empty, np.zeros(len(keys), np.bool_)
        if other_end is not None:
            others, other_firsts = np.unique(other_end, return_index=True)
            shared, theirs = np.isin(keys, others), other_firsts[np.isin(others, keys)]
            own = None if column is None else column.take(firsts[shared])
            offers = [stacked([self.empty, each.take(theirs)]) for each in self.earlier]
            twin = code_size(channel, offers.index(own) + 1 if own in offers else 0, len(offers))
            if twin:
                given, is_given = offers[twin - 1], shared
        fresh = firsts[~is_given]
        helpers = [helper.take(fresh) for helper in self.helpers]
        rows = listed(self.empty, len(fresh), helpers, self.memory.about("function"))
        values = rows.code(channel, None if column is None else column.take(fresh))
        place_of_key = np.argsort(np.argsort(is_given, kind="stable"))
        return stacked([values, given]).take(place_of_key[key_of_row])

    def _is_log(self, column: Column, symbols: Int32s) -> bool:
        """Whether records with close values share ends so often that a log is shorter."""
        ticks = int(symbols.max())
        if ticks < _FEWEST_TICKS or ticks * _FULLEST_TICK < len(symbols):
            return False
        ends = self.table.records[np.argsort(symbols, kind="stable")]
        near, far = _sharing(ends[1:], ends[:-1]), _sharing(ends, np.roll(ends, len(ends) // 2, 0))
        if near < 2 * far + len(ends) // 50:
            return False
        size = min(max(len(symbols) // 12, _SHORTEST_TRIAL), _LONGEST_TRIAL)
        # The records among the lowest vertices still answer each other, and are still neighbours.
        sample = np.sort(np.argsort(self.table.records.max(axis=1), kind="stable")[:size])
        helpers = [helper.take(sample) for helper in self.helpers]
        trial = self._replace(table=self.table.take(sample), helpers=helpers, memory=Memory({}))
        alphabet, symbols = symbolised(column.take(sample))
        as_log, plain = encoder(_TRIAL_BYTES), encoder(_TRIAL_BYTES)
        trial._code_events(as_log, alphabet, symbols)
        code_symbols(plain, symbols, alphabet.prior, edge_clues(trial.table, helpers), trial.memory)
        return len(finish(as_log)) < len(finish(plain))

    def _code_log(self, channel: Channel, column: Column | None) -> tuple[Column, Int64s]:
        own, symbols = None, np.zeros(len(self.table.records), np.int32)
        if column is not None:
            own, symbols = symbolised(column)
        alphabet = code_alphabet(channel, own, self.empty, len(symbols))
        counts = alphabet.prior.counts
        require(not counts[ECHO])
        order = self._code_events(channel, alphabet, symbols)
        return alphabet.column(np.repeat(np.arange(len(counts), dtype=np.int32), counts)), order

    def _code_events(self, channel: Channel, alphabet: Alphabet, symbols: Int32s) -> Int64s:
        """The rows in the order of their symbols. A group's rows stay in their order."""
        is_first = np.diff(self.table.groups, prepend=-1) != 0
        arc_of_row, counts = np.cumsum(is_first) - 1, alphabet.prior.counts
        events = np.sort(pair_keys(symbols, arc_of_row)) & 0xFFFFFFFF
        ticks = counts[counts > 0], _clock(alphabet.values)[counts > 0]
        arcs, copies = self.table.records[is_first], np.bincount(arc_of_row)
        events = code_log(channel, arcs, copies, ticks, events, self.memory.about("log"))
        order = np.empty_like(events)
        order[np.argsort(events, kind="stable")] = np.arange(len(events))
        return order


def _domain(symbols: Int32s, key: Int32s) -> int:
    """How many keys there are if the symbols are a function of them, and else how many rows."""
    table = np.full(int(key.max()) + 1, -1, np.int32)
    table[key] = symbols
    return int((table >= 0).sum()) if (table[key] == symbols).all() else len(symbols)


def _sharing(ends: NDArray[Any], others: NDArray[Any]) -> int:
    return int(((ends == others) | (ends == others[:, ::-1])).any(axis=1).sum())


def _clock(values: Column) -> NDArray[np.float64]:
    """The time of each symbol, in which the median tick takes one unit."""
    gaps = np.ones(len(values) + FIRST_VALUE)
    if values.kind in ("integer", "float") and len(values) > 1:
        times = np.clip(np.nan_to_num(values.values.astype(np.float64)), -1e30, 1e30)
        steps = np.maximum(np.diff(times), 1e-30)
        gaps[FIRST_VALUE + 1 :] = np.minimum(steps / np.sort(steps)[len(steps) // 2], 1e6)
    return np.cumsum(gaps)
