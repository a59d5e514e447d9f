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
        table = self.values.spread(
            np.arange(len(self.values)) + FIRST_VALUE, len(self.prior.counts)
        )
        if echo is None:
            return table.take(symbols)
        rows = np.where(symbols == ECHO, len(table) + np.arange(len(symbols)), symbols)
        return stacked([table, echo]).take(rows)


def stacked(columns: Sequence[Column]) -> Column:
    """Columns of one kind, one below the other, with the type of the first."""
    if len(columns) == 1:
        return columns[0]
    values = np.concatenate([column.values for column in columns])
    return replace(
        columns[0], values=values, missing=np.concatenate([column.missing for column in columns])
    )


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
    values, ranks = _distinct(column if plain.all() else column.take(plain))
    symbols[plain] = ranks + FIRST_VALUE
    return Alphabet(
        values, Prior(np.bincount(symbols, minlength=len(values) + FIRST_VALUE))
    ), symbols


def _distinct(column: Column) -> tuple[Column, Any]:
    if column.values.dtype == object:
        texts = spelled(column)
        distinct = sorted_texts(set(texts))
        if column.kind == "decimal":
            distinct.sort(key=lambda text: Decimal(text) if Decimal(text).is_finite() else 0)
        rank = {text: number for number, text in enumerate(distinct)}
        ranks = np.fromiter(map(rank.__getitem__, texts), np.int64, len(texts))
    else:
        is_float = column.kind == "float"
        keys = float_order(column.values.view(np.int64)) if is_float else column.values
        distinct, ranks = np.unique(keys, return_inverse=True)
    examples = np.zeros(len(distinct), np.int64)
    examples[ranks] = np.arange(len(ranks))
    return column.take(examples), ranks


def spelled(column: Column) -> list[str]:
    """A text for each value that tells it from every other of its kind."""
    if column.kind == "text":
        return column.values.tolist()
    if column.values.dtype == object:
        return [text or "" for text in column.texts()]
    return list(map(str, _as_integers(column).tolist()))


def _as_integers(column: Column) -> Int64s:
    return (
        column.values.view(np.int64) if column.kind == "float" else column.values.astype(np.int64)
    )


def _from_spelled(empty: Column, texts: list[str]) -> Column:
    try:
        if empty.values.dtype == object:
            return stacked([empty, Column.from_texts(texts, empty.kind)])
        numbers = np.array(list(map(int, texts)), np.int64)
    except (ValueError, TypeError, OverflowError, RecursionError, GraphcodeError) as error:
        raise DamagedFileError(f"A stored value is no {empty.kind}.") from error
    return replace(
        empty, values=numbers.view(np.float64) if empty.kind == "float" else numbers, missing=None
    )


def code_alphabet(
    channel: Channel, alphabet: Alphabet | None, empty: Column, rows: int
) -> Alphabet:
    """Code the distinct values and the counts of a column with the type of `empty`."""
    values, counts = (
        (empty, np.zeros(FIRST_VALUE))
        if alphabet is None
        else (alphabet.values, alphabet.prior.counts)
    )
    specials = [code_size(channel, count, rows) for count in counts[:FIRST_VALUE]]
    left = rows - sum(specials)
    require(left >= 0)
    size = (
        left
        if code_flag(channel, len(values) == left)
        else 1 + code_size(channel, max(len(values) - 1, 0), left - 1)
    )
    values = _code_distinct(channel, values, size)
    repeats = counts[FIRST_VALUE:-1] - 1 if alphabet else np.zeros(max(size - 1, 0))
    if 1 < size < left:
        repeats = IntegerModel(size).code(channel, repeats)
        require(repeats.min() >= 0 and repeats.max() <= left and repeats.sum() <= left - size)
    last = [left - len(repeats) - repeats.sum()] if size else []
    return Alphabet(values, Prior(np.concatenate([specials, repeats + 1, last]).astype(np.int64)))


def _code_distinct(channel: Channel, values: Column, size: int) -> Column:
    if not size:
        return values
    if values.values.dtype == object:
        texts = code_sorted_texts(channel, spelled(values), size)
        return _from_spelled(values, texts) if is_decoding(channel) else values
    given = np.zeros(size) if is_decoding(channel) else values.values
    if values.kind == "float":
        return replace(values, values=code_floats(channel, given), missing=None)
    numbers = code_ascending(channel, gap_model(size), given.astype(np.int64))
    return replace(values, values=numbers, missing=None)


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
    require(
        counts.shape == (len(texts) + FIRST_VALUE,) and 0 <= counts.min() <= counts.max() < 2**31
    )
    prior = Prior(counts.astype(np.int64), exact=False, salt=zlib.crc32(text.tobytes()) >> 1)
    return Alphabet(_from_spelled(empty, texts), prior)


def translated(symbols: Int32s, own: Alphabet, other: Alphabet) -> Int32s | None:
    """The same values as symbols of another alphabet, if it has seen them all."""
    if len(own.values) > len(other.values):
        return None
    symbol_of = {text: symbol for symbol, text in enumerate(spelled(other.values), FIRST_VALUE)}
    table = np.array(
        [MISSING, ECHO, *(symbol_of.get(text, -1) for text in spelled(own.values))], np.int32
    )
    found = table[symbols]
    return found if found.min() >= 0 and other.prior.counts[found].all() else None
