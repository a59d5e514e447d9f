"""Parsing large tables of integer ids with whole-array operations.

This is only a shortcut. It declines any text that is not plainly such a table, and the caller
then goes line by line, which also finds what to tell the user.
"""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

_BLOCK = 1 << 17  # characters; the arrays of one block stay in the processor's cache
_MAX_DIGITS = 19
_PADDING = b"0" * 24  # so that whole words can be loaded before the first number
_EVERY_BYTE = 0x0101010101010101
_LAST_BYTES = np.array([2**64 - 2 ** (64 - 8 * count) for count in range(9)], np.uint64)
_SMALLEST = np.array([0, 0, *(10**power for power in range(1, _MAX_DIGITS))], np.int64)
_COMMENT = re.compile(rb"^[ \t]*[#%].*\n", re.MULTILINE)


def integer_pairs(
    text: str, start: int, separator: str, width: int, columns: tuple[int, int] = (0, 1)
) -> NDArray[np.int64] | None:
    """Two columns of the rows from offset `start`, shape (rows, 2).

    None unless every row has `width` fields, and those two are plain non-negative integers.
    """
    if max(columns) >= width or not separator.isascii():
        return None
    # The shortest row has one character and one separator for each id. Unused pages cost nothing.
    pairs = np.empty((min(text.count("\n", start), (len(text) - start) // 4) + 1, 2), np.int64)
    filled, mark = 0, separator.encode()
    for block in _blocks(text, start):
        if b'"' in block:
            return None
        if b"#" in block or b"%" in block:
            block = _COMMENT.sub(b"", block)
        if separator == " ":
            block = block.replace(b"\t", b" ")
        found = _parse(block, mark, width, columns)
        if found is None:
            found = _parse(_tidied(block, mark), mark, width, columns)
        if found is None:
            return None
        pairs[filled : filled + len(found)] = found
        filled += len(found)
    return pairs[:filled]


def _blocks(text: str, start: int) -> Iterator[bytes]:
    while start < len(text):
        stop = text.find("\n", start + _BLOCK) + 1 or len(text)
        block = text[start:stop].encode(errors="replace")
        yield block if block.endswith(b"\n") else block + b"\n"
        start = stop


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
    lengths = np.diff(stops, prepend=-1) - 1
    if separator == b" " and not lengths.all():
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
    if longest > _MAX_DIGITS or not lengths.all():
        return None
    padded = _PADDING + block
    total = np.zeros(len(stops), np.uint64)
    for done in range(0, longest, 8):
        words = np.ndarray(len(block), "<u8", padded, len(_PADDING) - done - 8, (1,))
        digits = words.take(stops)
        digits ^= ord("0") * _EVERY_BYTE
        digits &= _LAST_BYTES.take(lengths - done, mode="clip")
        if digits.view(np.uint8).max() > 9:
            return None
        total += _joined(digits) * 10**done
    numbers = total.view(np.int64)
    # A leading zero makes a number too small for its length, and an overflow makes it negative.
    return numbers if (numbers >= _SMALLEST.take(lengths)).all() else None


def _joined(digits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Join the eight digits of each word, first in twos, then in fours, then all. In place."""
    for bits, keep in [(8, 0x00FF00FF00FF00FF), (16, 0x0000FFFF0000FFFF), (32, 0xFFFFFFFF)]:
        digits *= (10 ** (bits // 8) << bits) + 1
        digits >>= bits
        digits &= keep
    return digits
