"""Parsing large tables of integer ids with whole-array operations.

This is only a shortcut. It declines any text that is not plainly such a table, and the caller
then goes line by line, which also finds what to tell the user.
"""

import os
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

_BLOCK = 1 << 18  # characters; the arrays of one block stay in the processor's cache
_MAX_THREADS = 4  # NumPy releases the interpreter lock
_MAX_DIGITS = 19
_PADDING = b"0" * 24  # so that whole words can be loaded before the first number
_SMALLEST = np.array([0, 0, *(10**power for power in range(1, _MAX_DIGITS))], np.int64)
_COMMENT = re.compile(rb"^[ \t]*[#%]++(?!\S).*\n", re.MULTILINE)  # "#1 2" is in doubt


def integer_pairs(
    text: str, start: int, separator: str, width: int, columns: tuple[int, int] = (0, 1)
) -> NDArray[np.int64] | None:
    """Two columns of the rows from offset `start`, shape (rows, 2).

    None unless every row has `width` fields, and those two are plain non-negative integers.
    """
    if max(columns) >= width or not separator.isascii():
        return None
    parse = partial(_parse_block, text, separator.encode(), width, columns)
    spans = list(_spans(text, start))
    if len(spans) < 2:
        return parse((start, len(text)))
    parsed = []
    with ThreadPoolExecutor(min(_MAX_THREADS, os.cpu_count() or 1)) as threads:
        for pairs in threads.map(parse, spans):
            if pairs is None:
                threads.shutdown(cancel_futures=True)
                return None
            parsed.append(pairs)
    return np.concatenate(parsed)


def _spans(text: str, start: int) -> Iterator[tuple[int, int]]:
    while start < len(text):
        stop = text.find("\n", start + _BLOCK) + 1 or len(text)
        yield start, stop
        start = stop


def _parse_block(
    text: str, separator: bytes, width: int, columns: tuple[int, int], span: tuple[int, int]
) -> NDArray[np.int64] | None:
    block = text[slice(*span)].encode(errors="replace")
    if b'"' in block:
        return None
    if not block.endswith(b"\n"):
        block += b"\n"
    if b"#" in block or b"%" in block:
        block = _COMMENT.sub(b"", block)
        if re.search(rb"(?m)^[ \t]*[#%]", block):
            return None
    if separator == b" " and b"\t" in block:
        block = block.replace(b"\t", b" ")
    pairs = _parse(block, separator, width, columns)
    return _parse(_tidied(block, separator), separator, width, columns) if pairs is None else pairs


def _tidied(block: bytes, separator: bytes) -> bytes:
    """The block without padding, trailing separators or blank lines."""
    for untidy, tidy in [
        (b"  ", b" "),
        (b" " + separator, separator),
        (separator + b" ", separator),
        (b" \n", b"\n"),
        (b"\n ", b"\n"),
        (separator + b"\n", b"\n"),
        (b"\n\n", b"\n"),
    ]:
        for _ in range(8):  # a longer run is left to the caller
            if untidy not in block:
                break
            block = block.replace(untidy, tidy)
    return block.lstrip(b" \n")


def _parse(
    block: bytes, separator: bytes, width: int, columns: tuple[int, int]
) -> NDArray[np.int64] | None:
    if not block:
        return np.empty((0, 2), np.int64)
    characters = np.frombuffer(block, np.uint8)
    is_line_end = characters == ord("\n")
    stops = np.flatnonzero(is_line_end | (characters == ord(separator)))
    rows = np.count_nonzero(is_line_end)
    if len(stops) != rows * width or not is_line_end[stops[width - 1 :: width]].all():
        return None
    lengths = stops.copy()
    lengths[1:] -= stops[:-1] + 1
    if separator == b" " and width > 2 and not lengths.all():
        return None
    if (width, columns) != (2, (0, 1)):
        stops, lengths = (
            values.reshape(-1, width).take(columns, 1).ravel() for values in (stops, lengths)
        )
    numbers = _numbers(block, stops, lengths)
    return None if numbers is None else numbers.reshape(-1, 2)


def _numbers(
    block: bytes, stops: NDArray[np.intp], lengths: NDArray[np.intp]
) -> NDArray[np.int64] | None:
    """The integers that end at `stops`, read eight digits to a machine word."""
    longest = int(lengths.max())
    if longest > _MAX_DIGITS or lengths.min() == 0:
        return None
    padded = _PADDING + block
    total = np.zeros(len(stops), np.uint64)
    for done in range(0, longest, 8):
        size = 1 if longest - done == 1 else 8  # ids of nine digits are common, and a byte is quick
        words = np.ndarray(len(block), f"<u{size}", padded, len(_PADDING) - done - size, (1,))
        digits = words.take(stops)
        digits ^= int.from_bytes(b"0" * size)
        digits &= _masks(done, size).take(lengths)
        if digits.view(np.uint8).max() > 9:
            return None
        value = _joined(digits) if size == 8 else digits
        total += value * np.uint64(10**done) if done else value
    numbers = total.view(np.int64)
    # A leading zero makes a number too small for its length, and an overflow makes it negative.
    return numbers if (numbers >= _SMALLEST.take(lengths)).all() else None


@cache
def _masks(done: int, size: int) -> NDArray[np.unsignedinteger]:
    """For each length of number, the bytes that it fills in the word `done` digits from its end."""
    filled = [min(max(length - done, 0), size) for length in range(_MAX_DIGITS + 1)]
    return np.array([256**size - 256 ** (size - count) for count in filled], f"<u{size}")


def _joined(digits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Join the eight digits of each word, first in twos, then in fours, then all. In place."""
    for bits, keep in [(8, 0x00FF00FF00FF00FF), (16, 0x0000FFFF0000FFFF), (32, 0xFFFFFFFF)]:
        digits *= (10 ** (bits // 8) << bits) + 1
        digits >>= bits
        digits &= keep
    return digits
