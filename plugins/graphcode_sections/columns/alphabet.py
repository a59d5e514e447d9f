"""A column as its distinct values in ascending order, and a symbol for each row."""

import json
import zlib
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from graphcode_core.protocols import Column, DamagedFileError, GraphcodeError
from graphcode_core.protocols.coders import Channel, code_uniform, is_counting, is_decoding
from graphcode_sections.mixing.integers import Int64s, IntegerModel, code_flag, code_size, require
from graphcode_sections.mixing.sets import (
    code_ascending,
    code_floats,
    code_sorted_texts,
    float_order,
    gap_model,
    sorted_texts,
)
from graphcode_sections.mixing.symbols import Int32s, Prior
from graphcode_sections.mixing.text import code_texts
from graphcode_sections.mixing.training import Memory

MISSING, ECHO, FIRST_VALUE = range(3)  # an echo is a value that repeats the vertex's name

_KINDS: tuple[Any, ...] = ("integer", "float", "decimal", "boolean", "text", "mixed")
_LARGEST_VOCABULARY = 1024


class Alphabet(NamedTuple):
    """The values of the symbols from `FIRST_VALUE` on, and how often every symbol occurs."""

    values: Column
    prior: Prior

    def column(self, symbols: Int32s, echo: Column | None = None) -> Column:
        """The column that some symbols stand for."""
        size = len(self.prior.counts)
        table = self.values.spread(np.arange(FIRST_VALUE, size), size)
        if echo is None:
            return table.take(symbols)
        rows = np.where(symbols == ECHO, len(table) + np.arange(len(symbols)), symbols)
        return stacked([table, echo]).take(rows)


def stacked(columns: Sequence[Column]) -> Column:
    """Columns of one kind, one below the other, with the type of the first."""
    if len(columns) == 1:
        return columns[0]
    values = np.concatenate([column.values for column in columns])
    missing = np.concatenate([column.missing for column in columns])
    return replace(columns[0], values=values, missing=missing)


def _filled(column: Column, values: Any) -> Column:
    return Column(column.kind, values, None, column.dtype, column.is_weight)


def code_type(channel: Channel, column: Column | None) -> Column:
    """Code all about a column but its rows, and give a column of that type without any."""
    given = Column("integer", []) if column is None else column
    kind = _KINDS[code_uniform(channel, _KINDS.index(given.kind), len(_KINDS))]
    dtype = "".join(code_texts(channel, [given.dtype] if given.dtype else []))
    return Column(kind, [], None, dtype, code_flag(channel, given.is_weight))


def symbolised(column: Column, echo: Column | None = None) -> tuple[Alphabet, Int32s]:
    """The alphabet of a column, and its symbols."""
    symbols = np.full(len(column), MISSING, np.int32)
    plain = ~column.missing
    if echo is not None:
        symbols[plain & (column.values == echo.values)] = ECHO
        plain &= symbols != ECHO
    ranks = _ranks(column if plain.all() else column.take(plain))
    symbols[plain] = ranks + FIRST_VALUE
    examples = np.zeros(ranks.max(initial=-1) + 1, np.int64)
    examples[ranks] = np.flatnonzero(plain)
    values = column.take(examples)
    counts = np.bincount(symbols, minlength=len(values) + FIRST_VALUE)
    return Alphabet(values, Prior(counts)), symbols


def _ranks(column: Column) -> Int64s:
    if column.values.dtype != object:
        keys = float_order(as_integers(column)) if column.kind == "float" else column.values
        return np.unique(keys, return_inverse=True)[1]
    texts = spelled(column)
    distinct = sorted_texts(set(texts))
    if column.kind == "decimal":
        distinct.sort(key=lambda text: Decimal(text) if Decimal(text).is_finite() else 0)
    rank = {text: number for number, text in enumerate(distinct)}
    return np.fromiter(map(rank.__getitem__, texts), np.int64, len(texts))


def spelled(column: Column) -> list[str]:
    """A text for each value that tells it from every other of its kind."""
    if column.kind == "text":
        return column.values.tolist()
    if column.values.dtype == object:
        return [text or "" for text in column.texts()]
    return list(map(str, as_integers(column).tolist()))


def as_integers(column: Column) -> Int64s:
    """The values of a column of integers or booleans, or the bits of floats."""
    values = column.values
    return values.view(np.int64) if column.kind == "float" else values.astype(np.int64)


def _from_spelled(empty: Column, texts: list[str]) -> Column:
    try:
        if empty.values.dtype == object:
            return stacked([empty, Column.from_texts(texts, empty.kind)])
        numbers = np.array(list(map(int, texts)), np.int64)
    except (ValueError, TypeError, OverflowError, RecursionError, GraphcodeError) as error:
        raise DamagedFileError(f"A stored value is no {empty.kind}.") from error
    return _filled(empty, numbers.view(np.float64) if empty.kind == "float" else numbers)


def code_alphabet(
    channel: Channel, alphabet: Alphabet | None, empty: Column, rows: int
) -> Alphabet:
    """Code the distinct values and the counts of a column with the type of `empty`."""
    values, prior = alphabet or (empty, Prior(np.zeros(FIRST_VALUE, np.int64)))
    specials = [code_size(channel, count, rows) for count in prior.counts[:FIRST_VALUE]]
    left = size = rows - sum(specials)
    require(left >= 0)
    if not code_flag(channel, len(values) == left):
        size = 1 + code_size(channel, max(len(values) - 1, 0), left - 1)
    values = _code_distinct(channel, values, size)
    counts = _code_counts(channel, prior.counts[FIRST_VALUE:], size, left)
    return Alphabet(values, Prior(np.concatenate([specials, counts])))


def _code_counts(channel: Channel, counts: Int64s, size: int, total: int) -> Int64s:
    """Code `size` positive numbers of a known total."""
    coded = np.ones(size, np.int64)
    if 1 < size < total:
        given = coded if is_decoding(channel) else counts
        coded[:-1] += IntegerModel(size).code(channel, given[:-1] - 1)
        require(coded.min() > 0 and coded.max() <= total and coded.sum() <= total)
    coded[-1:] += total - coded.sum()
    return coded


def _code_distinct(channel: Channel, values: Column, size: int) -> Column:
    if not size:
        return values
    if values.values.dtype == object:
        texts = code_sorted_texts(channel, spelled(values), size)
        return _from_spelled(values, texts) if is_decoding(channel) else values
    given = np.zeros(size) if is_decoding(channel) else values.values
    if values.kind == "float":
        return _filled(values, code_floats(channel, given))
    return _filled(values, code_ascending(channel, gap_model(size), given.astype(np.int64)))


def remember(channel: Channel, alphabet: Alphabet, memory: Memory) -> Alphabet:
    """When training, store a small alphabet. Gives it as those who `recall` it will have it."""
    if not is_counting(channel) or len(alphabet.values) > _LARGEST_VOCABULARY:
        return alphabet
    text = json.dumps([alphabet.values.kind, spelled(alphabet.values)]).encode()
    memory.put("values", np.frombuffer(text, np.uint8))
    memory.put("counts", alphabet.prior.counts)
    return recall(alphabet.values.take(slice(0)), memory) or alphabet


def recall(empty: Column, memory: Memory) -> Alphabet | None:
    """The alphabet that a model has for a column of this kind."""
    text, counts = memory.get("values"), memory.get("counts")
    if text is None or counts is None:
        return None
    try:
        kind, texts = json.loads(text.tobytes())
    except (ValueError, TypeError) as error:
        raise DamagedFileError("The model's values are not valid.") from error
    if kind != empty.kind:
        return None
    require(counts.shape == (len(texts) + FIRST_VALUE,))
    require(counts.min() >= 0 and counts.max() < 2**31)
    prior = Prior(counts.astype(np.int64), exact=False, salt=zlib.crc32(text.tobytes()) >> 1)
    return Alphabet(_from_spelled(empty, texts), prior)


def translated(symbols: Int32s, own: Alphabet, other: Alphabet) -> Int32s | None:
    """The same values as symbols of another alphabet, if it has seen them all."""
    if len(own.values) > len(other.values):
        return None
    symbol_of = {text: symbol for symbol, text in enumerate(spelled(other.values), FIRST_VALUE)}
    theirs = [symbol_of.get(text, -1) for text in spelled(own.values)]
    found = np.array([MISSING, ECHO, *theirs], np.int32)[symbols]
    return found if found.min() >= 0 and other.prior.counts[found].all() else None
