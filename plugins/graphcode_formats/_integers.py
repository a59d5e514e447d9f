"""Parsing large tables of integers in compiled code.

This is only a shortcut. It declines any text that is not plainly such a table, and the caller
then goes line by line, which also finds what to tell the user.
"""

import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import compiled, kernel

Block: TypeAlias = bytearray | NDArray[np.uint8]  # whole lines, the last with its end

_SHORT = 1 << 18  # characters that are not worth compiling for
_BLOCK = 1 << 20
_MAX_THREADS = 4
_NARROW = 2**30  # numbers below it are kept in 32 bits, with room to add two
_EXTENSIBLE = 2**63 // 10  # a number below it can take another digit
_DECLINED = -1
_SKIPPED = -1
_SPACE, _TAB, _NEWLINE, _QUOTE, _HASH, _PERCENT, _MINUS, _ZERO, _NINE = b' \t\n"#%-09'


class _Shape(NamedTuple):
    """The separator's code, and for each field of a row its column in the result."""

    separator: int
    places: NDArray[np.int64]


def is_worth_compiling(text: str) -> bool:
    return len(text) > _SHORT


def integer_pairs(text: str, start: int, separator: str, width: int) -> NDArray[np.integer] | None:
    """The first two columns, if `integer_columns` gives them and none is negative."""
    pairs = integer_columns(text, start, separator, width, (0, 1))
    return None if pairs is None or pairs.min(initial=0) < 0 else pairs


def integer_columns(
    text: str, start: int, separator: str, width: int, columns: Sequence[int]
) -> NDArray[np.integer] | None:
    """Some columns of the rows from offset `start`, shape (rows, columns).

    None unless every row has `width` fields, and those columns hold plain integers.
    """
    if max(columns) >= width or not separator.isascii():
        return None
    from concurrent.futures import ThreadPoolExecutor

    def parse(span: slice) -> NDArray[np.integer] | None:
        block = text[span].encode(errors="replace")
        found = integer_block(block, separator, width, columns, is_worth_compiling(text))
        if found is None:
            return None
        is_narrow = found.min(initial=0) > -_NARROW and found.max(initial=0) < _NARROW
        return found.astype(np.int32 if is_narrow else np.int64)

    blocks: list[NDArray[np.integer]] = [np.empty((0, len(columns)), np.int32)]
    with ThreadPoolExecutor(min(_MAX_THREADS, os.cpu_count() or 1)) as threads:
        for block in threads.map(parse, _spans(text, start)):
            if block is None:
                threads.shutdown(cancel_futures=True)
                return None
            blocks.append(block)
    return np.concatenate(blocks)


def integer_block(
    block: bytes, separator: str, width: int, columns: Sequence[int], compile: bool = True
) -> NDArray[np.int64] | None:
    """`integer_columns` for some whole lines that end in "\\n", on the calling thread."""
    shape = _Shape(ord(separator), np.full(width, _SKIPPED))
    shape.places[list(columns)] = range(len(columns))
    lines = bytearray().join([block, b"\n"])
    found = np.empty((len(lines) // width + 1, len(columns)), np.int64)
    if compile:
        rows = _parse_compiled(np.frombuffer(lines, np.uint8), shape, found)
    else:
        rows = _parse_rows(lines, shape, found)
    return None if rows == _DECLINED else found[:rows]


def _spans(text: str, start: int) -> Iterator[slice]:
    while start < len(text):
        stop = text.find("\n", start + _BLOCK) + 1 or len(text)
        yield slice(start, stop)
        start = stop


@kernel
def _parse_compiled(block: Block, shape: _Shape, found: NDArray[np.int64]) -> int:
    return _parse_rows(block, shape, found)


@compiled(inline=True)
def _parse_rows(block: Block, shape: _Shape, found: NDArray[np.int64]) -> int:
    """Fill in the rows of `found` and count them. The block's last line end stops every scan."""
    at = rows = 0
    while at < len(block):
        at = _skip_blanks(block, at, shape.separator)
        if _byte(block, at) == _HASH or _byte(block, at) == _PERCENT:
            at = _skip_comment(block, at)
        elif _byte(block, at) != _NEWLINE:
            at = _parse_row(block, at, shape, found, rows)
            rows += 1
        if at == _DECLINED:
            return _DECLINED
        at += 1
    return rows


@compiled(inline=True)
def _parse_row(block: Block, at: int, shape: _Shape, found: NDArray[np.int64], row: int) -> int:
    """Give the place of the line end."""
    separator, width = shape.separator, len(shape.places)
    for field in range(width):
        if shape.places[field] == _SKIPPED:
            end = _skip_field(block, at, separator)
        else:
            end, found[row, shape.places[field]] = _number(block, at)
        if end == _DECLINED:
            return _DECLINED
        at = _skip_blanks(block, end, separator)
        if _byte(block, at) == _NEWLINE:
            return at if field == width - 1 else _DECLINED
        if _byte(block, at) == separator:
            at = _skip_blanks(block, at + 1, separator)
        elif separator != _SPACE or at == end:
            return _DECLINED
    return at if _byte(block, at) == _NEWLINE else _DECLINED


@compiled(inline=True)
def _number(block: Block, at: int) -> tuple[int, int]:
    """Its end and its value. With a leading zero it is a name, not a number."""
    negative = _byte(block, at) == _MINUS
    at = start = at + negative
    value = 0
    while _ZERO <= _byte(block, at) <= _NINE:
        if value >= _EXTENSIBLE:
            return _DECLINED, 0
        at, value = at + 1, 10 * value + (_byte(block, at) - _ZERO)
    if at == start or (_byte(block, start) == _ZERO and (negative or at > start + 1)):
        return _DECLINED, 0
    return at, -value if negative else value


@compiled(inline=True)
def _skip_field(block: Block, at: int, separator: int) -> int:
    while _byte(block, at) != separator and _byte(block, at) >= _SPACE:
        if _byte(block, at) == _QUOTE or (_byte(block, at) == _HASH and separator == _SPACE):
            return _DECLINED
        at += 1
    return at


@compiled(inline=True)
def _skip_blanks(block: Block, at: int, separator: int) -> int:
    while _byte(block, at) == _SPACE or (_byte(block, at) == _TAB and separator == _SPACE):
        at += 1
    return at


@compiled(inline=True)
def _skip_comment(block: Block, at: int) -> int:
    while _byte(block, at) == _HASH or _byte(block, at) == _PERCENT:
        at += 1
    if _byte(block, at) > _SPACE:
        return _DECLINED  # "#1 2" is in doubt
    while _byte(block, at) >= _SPACE or _byte(block, at) == _TAB:
        at += 1
    return at if _byte(block, at) == _NEWLINE else _DECLINED


@compiled(inline=True)
def _byte(block: Block, at: int) -> int:
    return int(block[np.uint64(at)])  # unsigned, to spare Numba its test for a negative index
