"""The bytes of a block file: a head with the index, and then sealed pieces. Needs no Numba.

docs/large-graphs.md has the layout.
"""

import json
import lzma
import os
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import chain, starmap
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import DamagedFileError, GraphcodeError, check_limit
from graphcode_tasks.streaming import PREFIX

VERSION = 1
BLOCK_RECORDS = 1 << 13
BLOCK_NAMES = 1 << 12

# The lengths of a block's two pieces, its first and last source, and its highest target.
ENTRY = np.dtype([(name, "<u4") for name in ("arcs", "values", "first", "last", "reach")])

# The fields of a `Header` in the order in which they are stored, with their types in JSON.
_STORED = {
    **dict.fromkeys(("vertices", "records", "edges", "loops"), int),
    **dict.fromkeys(("isolated", "directed", "repeats", "both_ends"), bool),
    "names": str,
    "offset": int,
    "columns": list,
    "end_columns": dict,
    "spelling": list | None,
}
_NAMES = ("", "range", "integer", "text", "digits")
_KINDS = ("integer", "float", "decimal", "boolean", "text", "mixed")

_WORD = 4
_OPENING = len(PREFIX) + 1 + _WORD
_LZMA = [{"id": lzma.FILTER_LZMA2, "preset": 6, "dict_size": 1 << 20, "pb": 0}]
_MOST_SWELLING = 1 << 14  # LZMA cannot reach it
_FAULTS_SHOWN = 5
_SALVAGE = "In Python, BlockFile(FILE).edges(skip_damaged=True) gives what is left."
_FRESH_COPY = "Get a fresh copy of the file."


class ColumnType(NamedTuple):
    name: str
    kind: Any
    dtype: str = ""
    is_weight: bool = False


class Spelling(NamedTuple):
    """What turns records back into the bytes of a sorted list. Texts hold one byte a character.

    Attributes:
        places: where the source, the target and then each column stand in a row.
        is_closed: whether the last row has a line end.
        extension: that of the original's name.
    """

    preamble: str
    separator: str
    line_end: str
    places: list[int]
    is_closed: bool
    extension: str


@dataclass(frozen=True)
class Header:
    """What every block needs to know.

    Attributes:
        records: the rows stored, which with `both_ends` are two for each edge.
        edges, loops: how many distinct pairs of ends there are of each sort.
        isolated: whether some vertex has no record.
        names: "" if they are not kept, "range" if they count from `offset`, "integer", "text",
            or "digits" for texts of digits alone, which are in order of length first.
        spelling: for an exact file, whose blocks hold each column as the text of its cells.
    """

    vertices: int = 0
    records: int = 0
    edges: int = 0
    loops: int = 0
    isolated: bool = False
    directed: bool = False
    repeats: bool = False
    both_ends: bool = False
    names: str = ""
    offset: int = 0
    columns: tuple[ColumnType, ...] = ()
    end_columns: dict[str, int] = field(default_factory=dict)
    spelling: Spelling | None = None

    @property
    def blocks(self) -> int:
        return -(-self.records // BLOCK_RECORDS)

    @property
    def name_blocks(self) -> int:
        return 0 if self.names in ("", "range") else -(-self.vertices // BLOCK_NAMES)


class Index(NamedTuple):
    """An `ENTRY` for each block of edges; the first name and length of each block of names."""

    entries: NDArray[Any]
    first_names: list[Any]
    name_lengths: list[int]


class Piece(NamedTuple):
    """Where a sealed piece lies. `title` names it in messages."""

    file: Path | bytes
    start: int
    length: int
    number: int
    title: str

    def payload(self) -> tuple[bytes, int]:
        """Its coded bytes, and the checksum of what they should decode to."""
        data = _read(self.file, self.start, self.length)
        if len(data) < self.length:
            raise DamagedFileError(f"{self.title} is missing, as the file is cut short.")
        if _word(zlib.crc32(data[:-_WORD], self.number)) != data[-_WORD:]:
            raise DamagedFileError(f"{self.title} is damaged.")
        return data[: -2 * _WORD], int.from_bytes(data[-2 * _WORD : -_WORD], "little")

    def decodes_otherwise(self) -> DamagedFileError:
        return DamagedFileError(
            f"{self.title} is intact but does not decode to what was stored, so the coder has "
            "changed. Use the release of graphcode that wrote the file."
        )


def sealed(payload: bytes, content: int, number: int) -> bytes:
    """A payload with the checksum `content` of what it stands for, and one of its own bytes."""
    data = payload + _word(content)
    return data + _word(zlib.crc32(data, number))


def faults_of(attempts: Iterable[Callable[[], object]]) -> list[str]:
    """The messages of those that meet damage."""
    faults = []
    for attempt in attempts:
        try:
            attempt()
        except DamagedFileError as error:
            faults.append(str(error))
    return faults


def pack_head(header: Header, index: Index) -> bytes:
    """All that precedes the pieces."""
    values = [getattr(header, name) for name in _STORED]
    text = json.dumps([values, index.first_names, index.name_lengths], separators=(",", ":"))
    steps = index.entries.copy()
    steps["first"][1:] -= index.entries["last"][:-1]
    steps["last"] -= index.entries["first"]
    planes = steps.view(np.uint8).reshape(-1, ENTRY.itemsize).T
    packed = deflated(text.encode() + b"\n" + planes.tobytes())
    head = PREFIX + bytes([VERSION]) + _word(len(packed)) + packed
    return head + _word(zlib.crc32(head))


def deflated(data: bytes) -> bytes:
    return lzma.compress(data, lzma.FORMAT_RAW, filters=_LZMA)


def inflated(data: bytes) -> bytes:
    try:
        unpacker = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=_LZMA)
        return unpacker.decompress(data, _MOST_SWELLING * len(data))
    except lzma.LZMAError:
        raise DamagedFileError("The coded data is not valid.") from None


class Archive:
    """A block file of which the head has been read."""

    def __init__(self, source: bytes | str | os.PathLike[str]) -> None:
        self.file = Path(source).absolute() if isinstance(source, str | os.PathLike) else source
        head = self._checked_head()
        try:
            self.header, self.index = _unpack_head(head)
        except (ValueError, TypeError, RecursionError) as error:
            raise DamagedFileError(f"The header is not valid. {_FRESH_COPY}") from error
        entries = self.index.entries
        lengths = np.column_stack([entries["arcs"], entries["values"]]).ravel()
        self._name_starts = np.cumsum([len(head), *self.index.name_lengths])
        self._starts = np.cumsum(np.append(self._name_starts[-1:], lengths))

    @property
    def size(self) -> int:
        """How many bytes the whole file should have."""
        return int(self._starts[-1])

    def figures(self) -> dict[str, Any]:
        """The fields of a `FileInfo`."""
        header, entries = self.header, self.index.entries
        sizes = {
            "header": self._name_starts[0],
            "structure": entries["arcs"].sum(),
            "names": sum(self.index.name_lengths),
            "columns": entries["values"].sum(),
        }
        parts = {part: int(size) for part, size in sizes.items() if size}
        return {
            "vertices": header.vertices,
            "edges": header.edges,
            "loops": header.loops,
            "coder": "rows:both_ends=true" if header.both_ends else "rows",
            "bytes": self.size,
            "labels": bool(header.names),
            "graphs": None,
            "model": None,
            "format_version": PREFIX[3],
            "parts": parts | ({"exact": 0} if header.spelling else {}),  # it is in the header
        }

    def check_bytes(self) -> None:
        """Check every piece against the checksum of its bytes, without decoding."""
        names = map(self.name_block, range(self.header.name_blocks))
        blocks = chain.from_iterable(map(self.block, range(self.header.blocks)))
        self.report(faults_of(piece.payload for piece in chain(names, blocks) if piece.length))

    def report(self, faults: list[str]) -> None:
        """Raise if the file has the wrong length, or if pieces were found to have faults."""
        found = self.file.stat().st_size if isinstance(self.file, Path) else len(self.file)
        shown = list(dict.fromkeys(faults))
        if len(shown) > _FAULTS_SHOWN + 1:
            shown[_FAULTS_SHOWN:] = [f"{len(shown) - _FAULTS_SHOWN:,} more blocks fail."]
        if found != self.size:
            fault = "is cut short" if found < self.size else "has other bytes after its end"
            shown.insert(0, f"The file {fault}: it has {found:,} bytes, not {self.size:,}.")
        if shown:
            raise DamagedFileError(f"{' '.join(shown)} {_FRESH_COPY} {_SALVAGE}")

    def block(self, number: int) -> tuple[Piece, Piece]:
        """The pieces of a block's arcs and of its values."""
        start, middle, stop = self._starts[2 * number : 2 * number + 3].tolist()
        first, last = (int(self.index.entries[end][number]) for end in ("first", "last"))
        title = f"Block {number + 1:,} of {self.header.blocks:,} (vertices {first:,} to {last:,})"
        return self._piece(start, middle, number, title), self._piece(middle, stop, number, title)

    def name_block(self, number: int) -> Piece:
        start, stop = self._name_starts[number : number + 2].tolist()
        title = f"Block {number + 1:,} of the {self.header.name_blocks:,} of names"
        return self._piece(start, stop, number, title)

    def _piece(self, start: int, stop: int, number: int, title: str) -> Piece:
        if isinstance(self.file, Path):
            return Piece(self.file, start, stop - start, number, title)
        return Piece(self.file[start:stop], 0, stop - start, number, title)

    def _checked_head(self) -> bytes:
        opening = _read(self.file, 0, _OPENING)
        if not opening.startswith(PREFIX):
            raise GraphcodeError(
                "It is no block file. `graphcode compress --coder rows` makes one, or says why not."
            )
        length = int.from_bytes(opening[-_WORD:], "little")
        head = _read(self.file, 0, _OPENING + length + _WORD)
        if _word(zlib.crc32(head[:-_WORD])) != head[-_WORD:]:
            raise DamagedFileError(f"The header is damaged or cut short. {_FRESH_COPY}")
        if (version := head[len(PREFIX)]) != VERSION:
            raise GraphcodeError(
                f"It is a block file of version {version}, and this release reads version "
                f"{VERSION}. Upgrade graphcode."
            )
        return head


def _unpack_head(head: bytes) -> tuple[Header, Index]:
    text, _, planes = inflated(head[_OPENING:-_WORD]).partition(b"\n")
    values, first_names, name_lengths = json.loads(text)
    header = _unpack_header(values)
    _expect(len(first_names) == len(name_lengths) == header.name_blocks)
    _expect(all(map(_is_integer if header.names == "integer" else _is_text, first_names)))
    _expect(all(_is_integer(length) and 0 < length < 2**32 for length in name_lengths))
    rows = np.frombuffer(planes, np.uint8).reshape(ENTRY.itemsize, header.blocks).T
    entries = rows.copy().view(ENTRY).ravel()
    ends = np.column_stack([entries["first"], entries["last"]]).cumsum()
    entries["first"], entries["last"] = ends[::2], ends[1::2]
    return header, Index(entries, first_names, name_lengths)


def _unpack_header(values: list[Any]) -> Header:
    """Its checksum held, so what fails here was written by another program."""
    _expect(_are(values, _STORED.values()))
    *plain, columns, end_columns, spelling = values
    _expect(all(_are(column, (str, str, str, bool)) and column[1] in _KINDS for column in columns))
    _expect(len({column[0] for column in columns}) == len(columns))
    _expect(all(map(_is_integer, end_columns.values())))
    if spelling is not None:
        _expect(_are(spelling, (str, str, str, list, bool, str)))
        spelling = Spelling(*spelling)
        _expect(all(map(_is_integer, spelling.places)))
        _expect(sorted(spelling.places) == list(range(2 + len(columns))))
        (spelling.preamble + spelling.separator + spelling.line_end).encode("latin-1")
    stored: list[Any] = [*plain, tuple(starmap(ColumnType, columns)), end_columns, spelling]
    header = Header(**dict(zip(_STORED, stored, strict=True)))
    _expect(min(header.vertices, header.records, header.edges, header.loops) >= 0)
    _expect(header.names in _NAMES)
    _expect(_is_integer(header.offset) and _is_integer(header.offset + max(header.vertices - 1, 0)))
    check_limit("vertices in blocks", header.vertices)
    return header


def _are(values: list[Any], types: Iterable[Any]) -> bool:
    return all(starmap(isinstance, zip(values, types, strict=True)))


def _is_integer(value: object) -> bool:
    return type(value) is int and -(2**63) <= value < 2**63


def _is_text(value: object) -> bool:
    return isinstance(value, str) and value.encode(errors="ignore").decode() == value


def _expect(condition: bool) -> None:
    if not condition:
        raise ValueError("A field of the header is out of its range.")


def _read(file: Path | bytes, start: int, length: int) -> bytes:
    if not isinstance(file, Path):
        return bytes(file[start : start + length])
    try:
        with file.open("rb") as stream:
            left = stream.seek(0, os.SEEK_END) - start
            stream.seek(start)
            return stream.read(max(min(length, left), 0))
    except OSError as error:
        raise GraphcodeError(f"Cannot read {file}: {error.strerror or error}.") from None


def _word(number: int) -> bytes:
    return number.to_bytes(_WORD, "little")
