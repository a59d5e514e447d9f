"""The `.gcz` file: a header, a stream for each part, and two checksums. Needs no numerics."""

import io
import json
import zlib
from dataclasses import dataclass, field, replace
from enum import IntFlag
from typing import Any, NamedTuple

from graphcode_core.coding import assigned
from graphcode_core.errors import DamagedFileError, GraphcodeError
from graphcode_core.limits import check_limit

MAGIC = b"GCZ"
FORMAT_VERSION = 2
MODEL_HASH_BYTES = 4
CHECKSUM_BYTES = 4
_SHORTEST = len(MAGIC) + 5 + CHECKSUM_BYTES
_ESCAPE = 0xFF


class _Flags(IntFlag):
    LOOPS = 1
    LABELS = 2  # in version 1. Version 2 says with it that a list of sections follows.
    COLLECTION = 4
    MODEL = 8
    SECTIONS = LABELS


class _SectionFlags(IntFlag):
    """The low bits of a section's first number. The rest is its assigned number, or 0."""

    IS_LAST = 1
    HAS_OPTIONS = 2
    HAS_CHECKPOINT = 4


_SECTION_FLAG_BITS = len(_SectionFlags)


class Entry(NamedTuple):
    """How a file names a plugin. The package is only there to tell a user what to install.

    `settings` is its options as a JSON object without the braces.
    """

    name: str
    version: int
    package: str = ""
    settings: str = ""

    @property
    def options(self) -> dict[str, Any]:
        try:
            return dict(json.loads(f"{{{self.settings}}}"))
        except (ValueError, RecursionError):
            raise DamagedFileError(f"The options of '{self.name}' are not valid.") from None

    @property
    def title(self) -> str:
        """The plugin as the command line would choose it."""
        options = (
            f"{name}={value if isinstance(value, str) else json.dumps(value)}"
            for name, value in self.options.items()
        )
        return f"{self.name}:{','.join(options)}".removesuffix(":")


class Stream(NamedTuple):
    """One section. `checkpoint` is the checksum of all before it, if decoding may stop there."""

    entry: Entry
    payload: bytes = b""
    checkpoint: bytes | None = None


_CODERS = {
    16 * outer_id + model_id: tuple(Entry(*key) for key in (outer, model) if key)
    for outer, outer_id in [(None, 0), *assigned.OUTER_CODERS.items()]
    for model, model_id in [(None, 0), *assigned.CONTEXT_MODELS.items()]
    if outer or model
}
_CODER_BYTES = {entries: byte for byte, entries in _CODERS.items()}
_SECTIONS = {number: Entry(*key) for key, number in assigned.SECTIONS.items()}


@dataclass(frozen=True)
class Container:
    """A file's contents. Counts are totals; `graphs` is None unless it is a collection.

    `payload` is the structure, and `checksum` is that of all that the file decodes to. Version 1
    has no such checksum, and its sections lie within the payload.
    """

    coder: tuple[Entry, ...]
    vertices: int
    edges: int
    loops: int
    graphs: int | None
    model: bytes | None
    payload: bytes = field(default=b"", repr=False)
    sections: tuple[Stream, ...] = field(default=(), repr=False)
    checksum: bytes = b""
    version: int = FORMAT_VERSION

    def pack(self) -> bytes:
        """The bytes of the file, in the present version."""
        flags = (
            _Flags.LOOPS * (self.loops > 0)
            | _Flags.SECTIONS * bool(self.sections)
            | _Flags.COLLECTION * (self.graphs is not None)
            | _Flags.MODEL * (self.model is not None)
        )
        counts = [self.vertices, self.edges]
        counts += [self.loops] if self.loops else []
        counts += [self.graphs] if self.graphs is not None else []
        body = b"".join(
            [
                MAGIC,
                bytes([FORMAT_VERSION]),
                _pack_coder(self.coder),
                bytes([flags]),
                *map(_pack_number, counts),
                self.model or b"",
                *(
                    _pack_section(stream, place == len(self.sections))
                    for place, stream in enumerate(self.sections, 1)
                ),
                self.payload,
                self.checksum,
            ]
        )
        return body + _checksum(body)


def unpack(data: bytes) -> Container:
    """Check a file and take it apart, without decoding it."""
    fields = _Fields(_checked_body(data))
    version = fields.take(len(MAGIC) + 1)[-1]
    coder = _unpack_coder(fields, version)
    [flags] = fields.take(1)
    if flags & ~sum(_Flags):
        raise _too_new("has a flag")
    vertices, edges = fields.number(), fields.number()
    loops = fields.number() if flags & _Flags.LOOPS else 0
    graphs = fields.number() if flags & _Flags.COLLECTION else None
    model = fields.take(MODEL_HASH_BYTES) if flags & _Flags.MODEL else None
    header = Container(coder, vertices, edges, loops, graphs, model, version=version)
    check_limits(header)
    if edges > vertices * (vertices - 1) // 2 or loops > vertices:
        raise DamagedFileError("The header gives more edges or loops than its vertices allow.")
    if version == 1:
        inner = [Stream(_SECTIONS[flag]) for flag in (_Flags.LOOPS, _Flags.LABELS) if flags & flag]
        return replace(header, sections=tuple(inner), payload=fields.read())
    sections = _unpack_sections(fields) if flags & _Flags.SECTIONS else ()
    payload, checksum = fields.take(fields.left() - CHECKSUM_BYTES), fields.read()
    return replace(header, sections=sections, payload=payload, checksum=checksum)


def check_limits(header: Container) -> None:
    """Refuse counts that are too large, before any memory is taken for them."""
    check_limit("vertices", header.vertices)
    check_limit("edges", header.edges)
    check_limit("graphs", header.graphs or 0)


def _checked_body(data: bytes) -> bytes:
    if not MAGIC.startswith(data[: len(MAGIC)]):
        raise GraphcodeError("This is not a .gcz file, or its first bytes are damaged.")
    if len(data) < _SHORTEST:
        raise DamagedFileError(f"The file is cut short: it has only {len(data)} bytes.")
    body, version = data[:-CHECKSUM_BYTES], data[len(MAGIC)]
    intact = _checksum(body) == data[-CHECKSUM_BYTES:]
    if version > FORMAT_VERSION:
        raise GraphcodeError(
            f"The file {'' if intact else 'is damaged or '}has format version {version}, and this "
            f"release reads up to {FORMAT_VERSION}. Upgrade graphcode-core."
        )
    if not intact or version == 0:
        raise DamagedFileError(
            "The file is damaged or cut short: its checksum does not match. Get a fresh copy."
        )
    return body


def _too_new(what: str) -> GraphcodeError:
    return GraphcodeError(f"The file {what} that this release lacks. Upgrade graphcode-core.")


def _checksum(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(CHECKSUM_BYTES, "little")


def _pack_number(number: int) -> bytes:
    if number < 0x80:
        return bytes([number])
    return bytes([number & 0x7F | 0x80]) + _pack_number(number >> 7)


def _pack_text(text: str) -> bytes:
    return _pack_number(len(text.encode())) + text.encode()


def _pack_name(entry: Entry) -> bytes:
    is_assigned = (entry.name, entry.version) in assigned.OUTER_CODERS | assigned.CONTEXT_MODELS
    package = "" if is_assigned else entry.package
    return _pack_text(entry.name) + _pack_number(entry.version) + _pack_text(package)


def _pack_coder(entries: tuple[Entry, ...]) -> bytes:
    bare = tuple(entry._replace(package="") for entry in entries)
    if bare in _CODER_BYTES:
        return bytes([_CODER_BYTES[bare]])
    spelled = (_pack_name(entry) + _pack_text(entry.settings) for entry in entries)
    return bytes([_ESCAPE, len(entries)]) + b"".join(spelled)


def _unpack_coder(fields: "_Fields", version: int) -> tuple[Entry, ...]:
    [byte] = fields.take(1)
    if byte in _CODERS:
        return _CODERS[byte]
    if byte != _ESCAPE:
        raise _too_new(f"uses a built-in coder, number {byte},")
    [count] = fields.take(1)
    return tuple(
        fields.entry()._replace(settings=fields.text() if version > 1 else "") for _ in range(count)
    )


def _pack_section(stream: Stream, is_last: bool) -> bytes:
    entry, payload, checkpoint = stream
    number = assigned.SECTIONS.get((entry.name, entry.version), 0)
    flags = (
        _SectionFlags.IS_LAST * is_last
        | _SectionFlags.HAS_OPTIONS * bool(entry.settings)
        | _SectionFlags.HAS_CHECKPOINT * bool(checkpoint)
    )
    return b"".join(
        [
            _pack_number(number << _SECTION_FLAG_BITS | flags),
            b"" if number else _pack_name(entry),
            _pack_text(entry.settings) if entry.settings else b"",
            checkpoint or b"",
            _pack_number(len(payload)),
            payload,
        ]
    )


def _unpack_sections(fields: "_Fields") -> tuple[Stream, ...]:
    streams, flags = [], 0
    while not flags & _SectionFlags.IS_LAST:
        flags = fields.number()
        number = flags >> _SECTION_FLAG_BITS
        if number and number not in _SECTIONS:
            raise _too_new(f"has a built-in section, number {number},")
        entry = _SECTIONS[number] if number else fields.entry()
        if flags & _SectionFlags.HAS_OPTIONS:
            entry = entry._replace(settings=fields.text())
        checkpoint = fields.take(CHECKSUM_BYTES) if flags & _SectionFlags.HAS_CHECKPOINT else None
        streams.append(Stream(entry, fields.take(fields.number()), checkpoint))
    return tuple(streams)


class _Fields(io.BytesIO):
    """Reads a file's fields in turn."""

    def left(self) -> int:
        return len(self.getvalue()) - self.tell()

    def take(self, count: int) -> bytes:
        if not 0 <= count <= self.left():
            raise DamagedFileError("The file ends inside its header.")
        return self.read(count)

    def number(self) -> int:
        number = 0
        for shift in range(0, 63, 7):
            [byte] = self.take(1)
            number |= (byte & 0x7F) << shift
            if byte < 0x80:
                return number
        raise DamagedFileError("A number in the header is too long.")

    def text(self) -> str:
        text = self.take(self.number()).decode("ascii", "replace")
        if not (text.isascii() and text.isprintable()):
            raise DamagedFileError("A name in the header is not text.")
        return text

    def entry(self) -> Entry:
        return Entry(self.text(), self.number(), self.text())
