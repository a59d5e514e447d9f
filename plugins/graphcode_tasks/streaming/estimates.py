"""Whether a graph would fit in memory, told before it is read."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from graphcode_core.protocols import Graph
from graphcode_tasks.streaming import MEGABYTE
from graphcode_tasks.streaming.blocks.layout import Header
from graphcode_tasks.streaming.inputs import Input
from graphcode_tasks.streaming.memory import PROGRAM, allowed, spelled

# Peaks in bytes, measured and rounded up.
_PER_BYTE = 3  # of a text that is read whole
_PER_BYTE_OF_XML = 10
_PER_BYTE_OF_BRACKETS = 25  # as in GML, DOT and JSON
_PER_ARCHIVED_BYTE = 10  # a guess, for text that was packed to a third
_PER_ROW = 60
_PER_WORD = 200  # of a field that is held as a Python string
_MIX_PER_EDGE = 80
_MIX_PER_VERTEX = 200
_PER_KEPT_VALUE = 120  # of a direction or a cell, while its section is coded
_TABLES_PER_CELL, _MOST_TABLES = 1000, 300 * MEGABYTE  # of the columns' mixers
_EXACT_PER_BYTE = 30
_DECODED_PER_RECORD = 80
_DECODED_PER_CELL = 20

_FIELD = re.compile(rb"[^\s,;]+")
_INTEGER = re.compile(rb"(?<![^\s,;])[0-9]{1,18}(?![^\s,;])")
_MARKUP = re.compile(rb"^\s*(?:(<\w+[ >/])|\w* *[\[{])", re.MULTILINE)
_SAMPLE = 1 << 14
_NEGLIGIBLE = 4 * MEGABYTE  # asking the system would take a small run longer than its work


class Need(NamedTuple):
    """About how many rows there are, and the bytes to read them whole and to code them by mix."""

    rows: int
    reading: int
    mixing: int


class Room(NamedTuple):
    """The memory that may be used. A limit that the program alone exceeds is still of some use."""

    memory: str | int | None

    def holds(self, need: int) -> bool:
        if self.memory is None and need < _NEGLIGIBLE:
            return True
        total = allowed(self.memory)
        return need <= max(total - PROGRAM, total // 4)

    def shortfall(self, need: int) -> str:
        needed = spelled(need + PROGRAM)
        return f"would need about {needed} of memory, and may use {spelled(allowed(self.memory))}"


def need_of_files(first: Input, stored: int, keep: frozenset[str], exact: bool) -> Need:
    """For files like `first` that take `stored` bytes on disk in all."""
    scale = stored / max(first.stored, 1)
    size, sample = int(first.size * scale), first.head[-_SAMPLE:]
    rows, fields, integers = (
        size * count // max(len(sample), 1)
        for count in (
            sample.count(b"\n"),
            len(_FIELD.findall(sample)),
            len(_INTEGER.findall(sample)),
        )
    )
    words = min(fields - integers, fields if "attributes" in keep else 2 * rows)
    if exact:
        return Need(rows, _PER_BYTE * size, _EXACT_PER_BYTE * size)
    if shape := first.parquet_shape():
        rows = int(shape.rows * scale)
        fields, words, size = shape.fields * rows, shape.texts * rows, 8 * shape.fields * rows
    elif b"\0" in sample:
        return Need(0, _PER_BYTE * size, _PER_BYTE * size)
    elif markup := _MARKUP.search(first.head[:_SAMPLE]):
        need = size * (_PER_BYTE_OF_XML if markup[1] else _PER_BYTE_OF_BRACKETS)
        return Need(rows, need, need)
    reading = _PER_BYTE * size + _PER_ROW * rows + _PER_WORD * words
    cells = max(fields - 2 * rows, 0) if keep & {"weights", "attributes"} else 0
    return Need(rows, reading, max(reading, _to_mix(rows, "directions" in keep, cells)))


def need_of_archive(stored: int) -> Need:
    """For a file whose content cannot be sampled."""
    return Need(0, _PER_ARCHIVED_BYTE * stored, _PER_ARCHIVED_BYTE * stored)


def need_to_mix(graphs: Sequence[Graph]) -> int:
    """The graphs of a collection are coded one at a time."""
    needs = (
        _MIX_PER_VERTEX * graph.vertices
        + _to_mix(len(graph.edges), graph.directed, sum(map(len, graph.edge_columns.values())))
        for graph in graphs
    )
    return max(needs, default=0)


def need_to_decode(header: Header) -> int:
    """For a block file as a `Graph`."""
    texts = header.vertices * (header.names in ("text", "digits"))
    texts += header.records * sum(column.kind in ("text", "mixed") for column in header.columns)
    per_record = _DECODED_PER_RECORD + _DECODED_PER_CELL * len(header.columns)
    return per_record * header.records + _PER_WORD * texts


def _to_mix(edges: int, directed: bool, cells: int) -> int:
    tables = min(_TABLES_PER_CELL * cells, _MOST_TABLES)
    return _MIX_PER_EDGE * edges + _PER_KEPT_VALUE * (edges * directed + cells) + tables
