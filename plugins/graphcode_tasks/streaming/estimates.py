"""Whether a graph would fit in memory, told before it is read."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from graphcode_core.protocols import Graph
from graphcode_tasks.streaming.inputs import Input
from graphcode_tasks.streaming.memory import PROGRAM, allowed, spelled

# Peaks in bytes, measured and rounded up.
_PER_BYTE = 3  # of a text that is read whole
_PER_BYTE_OF_MARKUP = 8
_PER_ROW = 60
_PER_WORD = 90  # of a field that is held as a Python string
_MIX_PER_EDGE = 80
_MIX_PER_VERTEX = 200
_PER_KEPT_VALUE = 120  # of a direction or a cell, while its section is coded
_EXACT_PER_BYTE = 30
_DECODED_PER_RECORD = 100

_FIELD = re.compile(rb"[^\s,;]+")
_INTEGER = re.compile(rb"(?<![^\s,;])[0-9]{1,18}(?![^\s,;])")
_SAMPLE = 1 << 14


class Need(NamedTuple):
    """About how many rows there are, and the bytes to read them whole and to code them by mix."""

    rows: int
    reading: int
    mixing: int


class Room(NamedTuple):
    """The memory that may be used. A limit that the program alone exceeds is still of some use."""

    total: int

    def holds(self, need: int) -> bool:
        return need <= max(self.total - PROGRAM, self.total // 4)

    def shortfall(self, need: int) -> str:
        needed = spelled(need + PROGRAM)
        return f"would need about {needed} of memory, and may use {spelled(self.total)}"


def room_in(memory: str | int | None) -> Room:
    return Room(allowed(memory))


def need_of_files(first: Input, stored: int, keep: frozenset[str], exact: bool) -> Need:
    """For files like `first` that take `stored` bytes on disk in all."""
    scale = stored / max(first.stored, 1)
    size, sample = int(first.size * scale), first.head[-_SAMPLE:]
    if shape := first.parquet_shape():
        rows = int(shape.rows * scale)
        fields, words, size = shape.fields * rows, shape.texts * rows, 8 * shape.fields * rows
    elif re.search(rb"[<\[{\0]", sample) and not re.search(rb"^[0-9]+\s+[0-9]+\s", sample, re.M):
        need = size * (_PER_BYTE if b"\0" in sample else _PER_BYTE_OF_MARKUP)
        return Need(size * sample.count(b"\n") // len(sample), need, need)
    else:
        rows, fields, integers = (
            size * count // max(len(sample), 1)
            for count in (
                sample.count(b"\n"),
                *(len(p.findall(sample)) for p in (_FIELD, _INTEGER)),
            )
        )
        words = min(fields - integers, fields if "attributes" in keep else 2 * rows)
    reading = _PER_BYTE * size + _PER_ROW * rows + _PER_WORD * words
    values = rows * ("directions" in keep)
    values += max(fields - 2 * rows, 0) if keep & {"weights", "attributes"} else 0
    mixing = _EXACT_PER_BYTE * size if exact else _MIX_PER_EDGE * rows + _PER_KEPT_VALUE * values
    return Need(rows, _PER_BYTE * size if exact else reading, max(reading, mixing))


def need_to_mix(graphs: Sequence[Graph]) -> int:
    """The graphs of a collection are coded one at a time."""
    return max(
        (
            _MIX_PER_EDGE * len(graph.edges)
            + _MIX_PER_VERTEX * graph.vertices
            + _PER_KEPT_VALUE * len(graph.edges) * (graph.directed + len(graph.edge_columns))
            for graph in graphs
        ),
        default=0,
    )


def need_to_decode(records: int, columns: int, texts: int) -> int:
    """For a block file as a `Graph`. `texts` counts the names and values that are strings."""
    return (_DECODED_PER_RECORD + 20 * columns) * records + _PER_WORD * texts
