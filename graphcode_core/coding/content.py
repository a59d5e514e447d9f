"""The checksum of what a file decodes to. It catches a coder that no longer does as it did."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from graphcode_core.coding.container import CHECKSUM_BYTES
from graphcode_core.graph import Column, Graph
from graphcode_core.protocols.sections import Part


def content_checksum(parts: Sequence[Part], files: Mapping[str, bytes] | None = None) -> bytes:
    """The CRC-32 of all that is known of the parts, and of the original files if any."""
    checksum = 0
    for part in parts:
        for value in _values(part.known):
            checksum = zlib.crc32(_plain(value), checksum)
    for name, content in sorted((files or {}).items()):
        checksum = zlib.crc32(content, zlib.crc32(_plain([name, len(content)]), checksum))
    return checksum.to_bytes(CHECKSUM_BYTES, "little")


def _values(graph: Graph) -> Iterator[Any]:
    yield [graph.vertices, len(graph.edges), graph.directed, graph.repeats, graph.end_columns]
    yield from (graph.edges, graph.loops, graph.names, graph.modes)
    if graph.directed or graph.repeats or graph.edge_columns:
        yield graph.records
    for columns in graph.edge_columns, graph.vertex_columns, graph.graph_columns:
        yield list(columns)
        for column in columns.values():
            yield from _column_values(column)


def _column_values(column: Column) -> Iterator[Any]:
    yield [column.kind, column.dtype, column.is_weight]
    yield column.missing
    yield column.texts() if column.kind in ("decimal", "mixed") else column.values


def _plain(value: Any) -> Any:
    """Bytes that depend neither on the machine's byte order nor on its version of Unicode."""
    if not isinstance(value, np.ndarray):
        return ascii(_built_in(value)).encode()
    if value.dtype == object:
        return _plain(value.tolist())
    return np.ascontiguousarray(value, value.dtype.newbyteorder("<")).ravel()


def _built_in(value: Any) -> Any:
    """A value as it will be decoded. NumPy's scalars and subclasses of str print otherwise."""
    if isinstance(value, list | tuple):
        is_plain = set(map(type, value)) <= {str, int, type(None)}
        items = value if is_plain else map(_built_in, value)
        return list(items) if isinstance(value, list) else tuple(items)
    if isinstance(value, dict):
        return {_built_in(key): _built_in(item) for key, item in value.items()}
    if isinstance(value, str):
        return str.__str__(value)
    return value.item() if isinstance(value, np.generic) else value
