"""Parsing large tables of integer ids in compiled code.

This is only a shortcut. It declines any text that is not plainly such a table, and the caller
then goes line by line, which also finds what to tell the user.
"""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import compiled, kernel

_SHORT = 1 << 18  # characters that are not worth compiling for
_BLOCK = 1 << 20
_MAX_THREADS = 4
_SHORTEST_ROW = len("0 0\n")
_NARROW = 2**30  # ids below it are kept in 32 bits, with room to add two
_EXTENSIBLE = 2**63 // 10  # a number below it can take another digit
_POSITIVE = 2**62 - 1
_EACH_BYTE = 0x0101010101010101
_PADDING = b"\n" * 8  # ends the last line, and lets a word be read anywhere in it
_DECLINED = -1
_SPACE, _TAB, _RETURN, _NEWLINE, _QUOTE, _HASH, _PERCENT, _ZERO, _NINE = b' \t\r\n"#%09'


class _Shape(NamedTuple):
    """The separator's code, the fields in a row, and the places of the two wanted."""

    separator: int
    width: int
    source: int
    target: int


def integer_pairs(
    text: str | bytes, start: int, separator: str, width: int, columns: tuple[int, int] = (0, 1)
) -> NDArray[np.integer] | None:
    """Two columns of the rows from offset `start`, shape (rows, 2).

    None unless every row has `width` fields, and those two are plain non-negative integers.
    """
    if max(columns) >= width or columns[0] == columns[1] or not separator.isascii():
        return None
    parse = partial(_parse_block, text, _Shape(ord(separator), width, *columns))
    if len(text) <= _SHORT:
        return parse((start, len(text)))
    found: NDArray[np.integer] = np.empty((len(text) // _SHORTEST_ROW + 1, 2), np.int32)
    rows = 0  # untouched room costs no memory
    with ThreadPoolExecutor(min(_MAX_THREADS, os.cpu_count() or 1)) as threads:
        for pairs in threads.map(parse, _spans(text, start)):
            if pairs is None:
                threads.shutdown(cancel_futures=True)
                return None
            if found.dtype == np.int32 and pairs.max(initial=0) >= _NARROW:
                narrow, found = found, np.empty(found.shape, np.int64)
                found[:rows] = narrow[:rows]
            found[rows : rows + len(pairs)] = pairs
            rows += len(pairs)
    return found[:rows]


def _spans(text: Any, start: int) -> Iterator[tuple[int, int]]:
    line_end = "\n" if isinstance(text, str) else b"\n"
    while start < len(text):
        stop = text.find(line_end, start + _BLOCK) + 1 or len(text)
        yield start, stop
        start = stop


def _parse_block(
    text: str | bytes, shape: _Shape, span: tuple[int, int]
) -> NDArray[np.int64] | None:
    if isinstance(text, str):
        block = text[slice(*span)].encode(errors="replace") + _PADDING
    else:
        block = b"".join([memoryview(text)[slice(*span)], _PADDING])
    pairs = np.empty((len(block) // _SHORTEST_ROW + 1, 2), np.int64)
    if len(text) <= _SHORT:
        rows = _parse_rows(block, shape, pairs)
    else:
        rows = _parse_compiled(np.frombuffer(block, np.uint8), shape, pairs)
    return None if rows == _DECLINED else pairs[:rows]


@kernel
def _parse_compiled(block: Any, shape: _Shape, pairs: NDArray[np.int64]) -> int:
    return _parse_rows(block, shape, pairs)


@compiled(inline=True)
def _parse_rows(block: Any, shape: _Shape, pairs: NDArray[np.int64]) -> int:
    """Fill in `pairs` and count them. The block's padding stops every scan."""
    at = rows = 0
    while at < len(block):
        at = _skip_blanks(block, at, shape.separator)
        if _byte(block, at) == _HASH or _byte(block, at) == _PERCENT:
            at = _skip_comment(block, at)
        elif _byte(block, at) != _NEWLINE:
            at = _parse_row(block, at, shape, pairs, rows)
            rows += 1
        if at == _DECLINED:
            return _DECLINED
        at += 1
    return rows


@compiled(inline=True)
def _parse_row(block: Any, at: int, shape: _Shape, pairs: NDArray[np.int64], row: int) -> int:
    """Give the place of the line end."""
    separator = shape.separator
    for column in range(shape.width):
        if column == shape.source or column == shape.target:
            end, pairs[row, int(column == shape.target)] = _number(block, at)
        else:
            end = _skip_field(block, at, separator)
        if end == _DECLINED:
            return _DECLINED
        at = end if _byte(block, end) == _NEWLINE else _skip_blanks(block, end, separator)
        if _byte(block, at) == _NEWLINE:
            return at if column == shape.width - 1 else _DECLINED
        if _byte(block, at) == separator:
            at = _skip_blanks(block, at + 1, separator)
        elif separator != _SPACE or at == end:
            return _DECLINED
    return at if _byte(block, at) == _NEWLINE else _DECLINED


@compiled(inline=True)
def _number(block: Any, start: int) -> tuple[int, int]:
    """Its end and its value. With a leading zero it is a name, not a number."""
    at, value = _eight_digits(block, start)
    while _ZERO <= _byte(block, at) <= _NINE:
        if value >= _EXTENSIBLE:
            return _DECLINED, 0
        at, value = at + 1, 10 * value + (_byte(block, at) - _ZERO)
    if at == start or (_byte(block, start) == _ZERO and at > start + 1):
        return _DECLINED, 0
    return at, value


@compiled(inline=True)
def _eight_digits(block: Any, at: int) -> tuple[int, int]:
    """Their end and value, by arithmetic on one word. `(at, 0)` if there are fewer."""
    word = 0
    for place in range(8):
        word |= int(block[(at & _POSITIVE) + place]) << 8 * place
    word ^= _ZERO * _EACH_BYTE
    if word & ~(15 * _EACH_BYTE) or (word + 6 * _EACH_BYTE) & 16 * _EACH_BYTE:
        return at, 0
    twos = (10 * word + (word >> 8)) & 0x00FF00FF00FF00FF
    fours = (100 * twos + (twos >> 16)) & 0x0000FFFF0000FFFF
    return at + 8, (10_000 * fours + (fours >> 32)) & 0xFFFFFFFF


@compiled(inline=True)
def _skip_field(block: Any, at: int, separator: int) -> int:
    while _byte(block, at) != separator and _byte(block, at) >= _SPACE:
        if _byte(block, at) == _QUOTE:
            return _DECLINED
        at += 1
    return at


@compiled(inline=True)
def _skip_blanks(block: Any, at: int, separator: int) -> int:
    while _byte(block, at) == _SPACE or (_byte(block, at) == _TAB and separator == _SPACE):
        at += 1
    if _byte(block, at) == _RETURN and _byte(block, at + 1) == _NEWLINE:
        return at + 1
    return at


@compiled(inline=True)
def _skip_comment(block: Any, at: int) -> int:
    while _byte(block, at) == _HASH or _byte(block, at) == _PERCENT:
        at += 1
    if _byte(block, at) > _SPACE:
        return _DECLINED  # "#1 2" is in doubt
    while _byte(block, at) >= _SPACE or _byte(block, at) == _TAB:
        at += 1
    at = _skip_blanks(block, at, _SPACE)
    return at if _byte(block, at) == _NEWLINE else _DECLINED


@compiled(inline=True)
def _byte(block: Any, at: int) -> int:
    return int(block[at & _POSITIVE])  # spares Numba its test for a negative index
