"""The `.gcz` file: a header, one range-coded payload and a checksum. Needs no numerics."""

import io
import zlib
from dataclasses import dataclass, field
from enum import IntFlag
from typing import NamedTuple

from graphcode_core.errors import DamagedFileError, GraphcodeError
from graphcode_core.limits import check_limit

MAGIC = b"GCZ"
FORMAT_VERSION = 1
MODEL_HASH_BYTES = 4
_CHECKSUM_BYTES = 4
_SHORTEST = len(MAGIC) + 5 + _CHECKSUM_BYTES

# The coder byte is 16 * outer + model, where 0 is none. An id keeps its meaning for ever.
_OUTER_IDS = {("degree", 1): 1, ("mix", 1): 2}
_MODEL_IDS = {("iid", 1): 1, ("triangle", 1): 2, ("common-neighbours", 1): 3, ("four-motif", 1): 4}
_ESCAPE = 0xFF


class _Sections(IntFlag):
    LOOPS = 1
    LABELS = 2
    COLLECTION = 4
    MODEL = 8


class CoderPart(NamedTuple):
    """One plugin of a coder. The package is only there to tell a user what to install."""

    name: str
    version: int
    package: str = ""


_CODERS = {
    16 * outer_id + model_id: tuple(CoderPart(*key) for key in (outer, model) if key)
    for outer, outer_id in [(None, 0), *_OUTER_IDS.items()]
    for model, model_id in [(None, 0), *_MODEL_IDS.items()]
    if outer or model
}
_CODER_BYTES = {parts: byte for byte, parts in _CODERS.items()}


@dataclass(frozen=True)
class Container:
    """A file's contents. Counts are totals; `graphs` is None unless it is a collection."""

    coder: tuple[CoderPart, ...]
    vertices: int
    edges: int
    loops: int
    labels: bool
    graphs: int | None
    model: bytes | None
    payload: bytes = field(repr=False)

    def check_limits(self) -> None:
        check_limit("vertices", self.vertices)
        check_limit("edges", self.edges)
        check_limit("graphs", self.graphs or 0)

    def pack(self) -> bytes:
        """The bytes of the file."""
        sections = (
            _Sections.LOOPS * (self.loops > 0)
            | _Sections.LABELS * self.labels
            | _Sections.COLLECTION * (self.graphs is not None)
            | _Sections.MODEL * (self.model is not None)
        )
        counts = [self.vertices, self.edges]
        counts += [self.loops] if self.loops else []
        counts += [self.graphs] if self.graphs is not None else []
        body = b"".join(
            [
                MAGIC,
                bytes([FORMAT_VERSION]),
                _pack_coder(self.coder),
                bytes([sections]),
                *map(_pack_number, counts),
                self.model or b"",
                self.payload,
            ]
        )
        return body + _checksum(body)


def unpack(data: bytes) -> Container:
    """Check a file and take it apart, without decoding the payload."""
    stream = _Fields(_checked_body(data))
    stream.take(len(MAGIC) + 1)
    coder = _unpack_coder(stream)
    [sections] = stream.take(1)
    if sections & ~sum(_Sections):
        raise _too_new("has a section")
    vertices, edges = stream.number(), stream.number()
    loops = stream.number() if sections & _Sections.LOOPS else 0
    graphs = stream.number() if sections & _Sections.COLLECTION else None
    model = stream.take(MODEL_HASH_BYTES) if sections & _Sections.MODEL else None
    labels = bool(sections & _Sections.LABELS)
    container = Container(coder, vertices, edges, loops, labels, graphs, model, stream.read())
    container.check_limits()
    if edges > vertices * (vertices - 1) // 2 or loops > vertices:
        raise DamagedFileError("The header gives more edges or loops than its vertices allow.")
    return container


def _checked_body(data: bytes) -> bytes:
    if not MAGIC.startswith(data[: len(MAGIC)]):
        raise GraphcodeError("This is not a .gcz file, or its first bytes are damaged.")
    if len(data) < _SHORTEST:
        raise DamagedFileError(f"The file is cut short: it has only {len(data)} bytes.")
    body, version = data[:-_CHECKSUM_BYTES], data[len(MAGIC)]
    intact = _checksum(body) == data[-_CHECKSUM_BYTES:]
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
    return zlib.crc32(body).to_bytes(_CHECKSUM_BYTES, "little")


def _pack_number(number: int) -> bytes:
    if number < 0x80:
        return bytes([number])
    return bytes([number & 0x7F | 0x80]) + _pack_number(number >> 7)


def _pack_text(text: str) -> bytes:
    return _pack_number(len(text.encode())) + text.encode()


def _pack_coder(parts: tuple[CoderPart, ...]) -> bytes:
    bare = tuple(CoderPart(part.name, part.version) for part in parts)
    if bare in _CODER_BYTES:
        return bytes([_CODER_BYTES[bare]])
    packed = bytes([_ESCAPE, len(parts)])
    for name, version, package in parts:
        built_in = (name, version) in _OUTER_IDS | _MODEL_IDS
        packed += _pack_text(name) + _pack_number(version) + _pack_text("" if built_in else package)
    return packed


def _unpack_coder(stream: "_Fields") -> tuple[CoderPart, ...]:
    [byte] = stream.take(1)
    if byte in _CODERS:
        return _CODERS[byte]
    if byte != _ESCAPE:
        raise _too_new(f"uses a built-in coder, number {byte},")
    [count] = stream.take(1)
    return tuple(CoderPart(stream.text(), stream.number(), stream.text()) for _ in range(count))


class _Fields(io.BytesIO):
    """Reads a header's fields in turn."""

    def take(self, count: int) -> bytes:
        taken = self.read(count)
        if len(taken) < count:
            raise DamagedFileError("The file ends inside its header.")
        return taken

    def number(self) -> int:
        number = 0
        for shift in range(0, 63, 7):
            [byte] = self.take(1)
            number |= (byte & 0x7F) << shift
            if byte < 0x80:
                return number
        raise DamagedFileError("A number in the header is too long.")

    def text(self) -> str:
        text = self.take(min(self.number(), 0xFFFF)).decode("ascii", "replace")
        if not (text.isascii() and text.isprintable()):
            raise DamagedFileError("A name in the header is not text.")
        return text
