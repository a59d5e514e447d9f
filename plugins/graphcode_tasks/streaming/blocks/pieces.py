"""Coding one block: its arcs with their repeats, its columns, or a run of names."""

import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from graphcode_coders.rows.block import Integers, new_block
from graphcode_coders.rows.lists import code_block
from graphcode_coders.rows.model import new_model
from graphcode_core.protocols import Column, DamagedFileError
from graphcode_core.protocols.coders import Channel, encoder, finish
from graphcode_core.protocols.engine import decoder, is_used_up
from graphcode_sections.columns.values import code_column
from graphcode_sections.mixing.integers import IntegerModel, require
from graphcode_tasks.streaming.blocks.layout import (
    BLOCK_NAMES,
    BLOCK_RECORDS,
    Header,
    Piece,
    deflated,
    inflated,
    sealed,
)

Decoded = TypeVar("Decoded")
Names = NDArray[Any]

_COUNT_BYTES = 2
_MOST_BYTES = 64  # of one number
_MODELLED_DIGITS = 3  # of a gap between ids
_END = b"\xff"  # of a name; UTF-8 never holds it


class Edges(NamedTuple):
    """Some edge records: their two ends, and each column's values by its name."""

    sources: NDArray[Any]
    targets: NDArray[Any]
    columns: dict[str, Column]


def selected(edges: Edges, rows: Any) -> Edges:
    columns = {name: column.take(rows) for name, column in edges.columns.items()}
    return Edges(edges.sources[rows], edges.targets[rows], columns)


def joined(parts: Sequence[Edges]) -> Edges:
    """One or more batches as one."""
    columns = {
        name: replace(
            column,
            values=np.concatenate([part.columns[name].values for part in parts]),
            missing=np.concatenate([part.columns[name].missing for part in parts]),
        )
        for name, column in parts[0].columns.items()
    }
    sources, targets, _ = zip(*parts, strict=True)
    return Edges(np.concatenate(sources), np.concatenate(targets), columns)


def by_length(name: str) -> tuple[int, str]:
    """The order of names that are all digits."""
    return len(name), name


def encode_edges(header: Header, number: int, edges: Edges) -> tuple[bytes, bytes]:
    """The two pieces of a block, whose records are sorted by their ends."""
    payload = _encode_arcs(header.vertices, edges.sources, edges.targets)
    arcs = sealed(payload, _checksum(edges[:2]), number)
    if not header.columns:
        return arcs, b""
    columns = [_compact(header, column) for column in edges.columns.values()]
    contents = [content for column in columns for content in _contents(column)]
    channel = encoder(4096 + _MOST_BYTES * BLOCK_RECORDS * len(columns) + 4 * _length(contents))
    _code_columns(channel, len(edges.sources), columns)
    return arcs, sealed(finish(channel), _checksum(contents), number)


def decode_arcs(header: Header, piece: Piece) -> Edges:
    """A block without its columns."""
    count = min(BLOCK_RECORDS, header.records - piece.number * BLOCK_RECORDS)
    return Edges(*_decoded(piece, partial(_decode_arcs, header.vertices, count), _checksum), {})


def decode_edges(header: Header, pieces: tuple[Piece, Piece]) -> Edges:
    edges = decode_arcs(header, pieces[0])
    if not header.columns:
        return edges
    code = partial(_code_columns, length=len(edges.sources), columns=[None] * len(header.columns))
    columns = _decoded(
        pieces[1],
        partial(_through_channel, code),
        lambda found: _checksum(content for column in found for content in _contents(column)),
    )
    named = zip(header.columns, columns, strict=True)
    return edges._replace(columns={declared.name: column for declared, column in named})


def encode_names(number: int, names: Names) -> bytes:
    """A block of ascending integers or texts. The index holds the first."""
    if names.dtype == object:
        payload = deflated(_spelled(names[1:]))
    else:
        channel = encoder(_MOST_BYTES * len(names))
        _code_ids(channel, names)
        payload = finish(channel)
    return sealed(payload, _names_checksum(names), number)


def decode_names(header: Header, piece: Piece, first: Any) -> Names:
    count = min(BLOCK_NAMES, header.vertices - piece.number * BLOCK_NAMES)

    def texts(payload: bytes) -> Names:
        lines = inflated(payload).split(_END)[:-1]
        require(len(lines) == count - 1)
        return np.array([first, *(line.decode() for line in lines)], object)

    if header.names != "integer":
        return _decoded(piece, texts, _names_checksum)
    code = partial(_code_ids, ids=np.full(count, first, np.int64))
    return _decoded(piece, partial(_through_channel, code), _names_checksum)


def _decoded(
    piece: Piece, decode: Callable[[bytes], Decoded], checksum: Callable[[Decoded], int]
) -> Decoded:
    payload, expected = piece.payload()
    try:
        found = decode(payload)
    except (DamagedFileError, UnicodeError):
        raise piece.decodes_otherwise() from None
    if checksum(found) != expected:
        raise piece.decodes_otherwise()
    return found


def _through_channel(code: Callable[[Channel], Decoded], payload: bytes) -> Decoded:
    channel = decoder(payload)
    found = code(channel)
    require(is_used_up(channel))
    return found


def _encode_arcs(vertices: int, sources: Integers, targets: Integers) -> bytes:
    """The number of distinct arcs, and then the arcs, with their copies if there are any."""
    is_new = np.ones(len(sources) + 1, np.bool_)
    is_new[1:-1] = (sources[1:] != sources[:-1]) | (targets[1:] != targets[:-1])
    copies = None
    if not is_new.all():
        starts = np.flatnonzero(is_new)
        sources, targets, copies = sources[starts[:-1]], targets[starts[:-1]], np.diff(starts) - 1
    channel = encoder(_MOST_BYTES * (len(sources) + 1))
    code_block(channel, new_model(), new_block(sources, targets, vertices, copies))
    return len(sources).to_bytes(_COUNT_BYTES, "little") + finish(channel)


def _decode_arcs(vertices: int, count: int, payload: bytes) -> tuple[Integers, Integers]:
    distinct = int.from_bytes(payload[:_COUNT_BYTES], "little")
    require(0 < distinct <= count)
    sources, targets, copies = np.zeros((3, distinct), np.int64)
    block = new_block(sources, targets, vertices, copies if distinct < count else None)
    _through_channel(
        lambda channel: code_block(channel, new_model(), block), payload[_COUNT_BYTES:]
    )
    if distinct == count:
        return sources, targets
    require(distinct + copies.sum() == count)
    return sources.repeat(copies + 1), targets.repeat(copies + 1)


def _code_columns(channel: Channel, length: int, columns: Sequence[Column | None]) -> list[Column]:
    return [code_column(channel, column, length) for column in columns]


def _compact(header: Header, column: Column) -> Column:
    """A column without what the header says of it. An exact file's cells may be spelled values."""
    if not header.spelling:
        return replace(column, dtype="", is_weight=False)
    cells = column.texts()
    typed = Column.from_texts(cells)
    return typed if typed.texts() == cells else column


def _code_ids(channel: Channel, ids: Integers) -> Integers:
    model = IntegerModel(len(ids), modelled=_MODELLED_DIGITS)
    gaps = model.code(channel, np.diff(ids) - 1) + 1
    return np.cumsum(np.append(ids[:1], gaps))


def _spelled(texts: Iterable[str]) -> bytes:
    return b"".join([text.encode(errors="surrogatepass") + _END for text in texts])


def _names_checksum(names: Names) -> int:
    return _checksum([_spelled(names) if names.dtype == object else names])


def _contents(column: Column) -> tuple[Any, Any]:
    if column.values.dtype != object:
        return column.missing, column.values
    return column.missing, _spelled(text or "" for text in column.texts())


def _length(contents: Iterable[Any]) -> int:
    return sum(len(content) for content in contents if isinstance(content, bytes))


def _checksum(contents: Iterable[Any]) -> int:
    checksum = 0
    for content in contents:
        if isinstance(content, np.ndarray):
            content = np.ascontiguousarray(content, content.dtype.newbyteorder("<"))
        checksum = zlib.crc32(content, checksum)
    return checksum
