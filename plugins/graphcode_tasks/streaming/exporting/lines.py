"""Joining columns into lines of text, without holding Python's lock."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphcode_core.protocols import compiled, kernel

Bytes = NDArray[np.uint8]

_WIDEST = len(str(-(2**63)))
_POWERS = 10 ** np.arange(20, dtype=np.uint64)
_TEN, _ZERO, _MINUS = np.uint64(10), np.uint64(ord("0")), ord("-")


def lines_of(fields: list[pa.Array], separator: str, line_end: str) -> bytes:
    """A line for each row of some columns of integers or texts, which have no gaps."""
    if not len(fields[0]):
        return b""
    if all(field.type == pa.int64() for field in fields):
        table = np.column_stack([field.to_numpy() for field in fields])
        marks = [np.array(list(mark.encode()), np.uint8) for mark in (separator, line_end)]
        text = np.empty(table.size * (_WIDEST + max(map(len, marks))), np.uint8)
        return text[: _spell_table(table, *marks, text)].tobytes()
    kind = pa.large_string()
    *texts, last = (field.cast(kind) for field in fields)
    last = pc.binary_join_element_wise(last, pa.scalar("", kind), pa.scalar(line_end, kind))
    _, ends, data = pc.binary_join_element_wise(*texts, last, pa.scalar(separator, kind)).buffers()
    return bytes(data[: np.frombuffer(ends, np.int64)[len(last)]])


def warm_up() -> None:
    """Compile the kernel, which only large outputs reach."""
    lines_of([pa.array([1])], " ", "\n")


@kernel
def _spell_table(table: NDArray[np.int64], separator: Bytes, line_end: Bytes, text: Bytes) -> int:
    at, (rows, columns) = 0, table.shape
    for row in range(rows):
        for column in range(columns):
            at = _spell_number(table[row, column], text, at)
            for byte in separator if column + 1 < columns else line_end:
                text[at] = byte
                at += 1
    return at


@compiled(inline=True)
def _spell_number(number: int, text: Bytes, at: int) -> int:
    """Gives where it ends."""
    text[at] = _MINUS
    at += number < 0
    size, length = np.uint64(abs(number)), 1
    while size >= _POWERS[length]:
        length += 1
    for place in range(at + length - 1, at - 1, -1):
        text[place] = _ZERO + size % _TEN
        size //= _TEN
    return at + length
