"""Getting the bytes of an input: a file or standard input, unpacked if it is compressed."""

import bz2
import gzip
import io
import lzma
import os
import re
import shutil
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any

from graphcode_core.errors import DamagedFileError, GraphcodeError
from graphcode_core.files.output import FilePath
from graphcode_core.files.text import decode_text
from graphcode_core.limits import check_limit
from graphcode_core.wording import listed

COMPRESSORS: dict[str, Any] = {".gz": gzip, ".bz2": bz2, ".xz": lzma}

_SIGNATURES = {
    ".gz": re.compile(rb"\x1f\x8b"),
    ".bz2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    ".xz": re.compile(rb"\xfd7zXZ\0"),
}
_UNSUPPORTED = {
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"7z\xbc\xaf\x27\x1c": "7-Zip",
    b"Rar!\x1a": "RAR",
}
_NOTES = re.compile(r"(read_?me|licen[cs]e|copying)\b|\.|__MACOSX$", re.IGNORECASE)
_MAX_LAYERS = 4  # an archive can hold itself
_PLAUSIBLE_RATIO = 50
_BLOCK = 1 << 24
_HEAD = 1 << 16


@dataclass(frozen=True)
class Source:
    """One unpacked file, as a format sees it.

    Attributes:
        name: without folders or a suffix such as ".gz"; empty for standard input.
        data: the content.
        encoding: the text encoding that the user gave, if any.
        beside: gives another file of the same folder or archive by name, or None.
        keep: the words of --keep. A reader may skip the work for whatever they do not ask for.
    """

    name: str
    data: bytes = field(repr=False)
    encoding: str | None = None
    beside: Callable[[str], "Source | None"] = field(default=lambda name: None, repr=False)
    keep: frozenset[str] = frozenset()

    @cached_property
    def text(self) -> str:
        """The content as text, with "\\n" for every line end."""
        return decode_text(self.data, self.encoding)

    @cached_property
    def head(self) -> str:
        """The start of the text, to recognise it by. Empty if the file is not text."""
        start = self.data[:_HEAD]
        if self.encoding is None and start.isascii() and b"\0" not in start:
            return decode_text(start)  # a large file may never need decoding
        try:
            return self.text[:_HEAD]
        except GraphcodeError:
            return ""


def read_bytes(path: FilePath) -> bytes:
    """The content of one file, or of standard input for "-", unpacked.

    An .xlsx or .npz file is a zip archive too, but is left as it is.
    """
    files = read_files(path)
    if len(files) > 1:
        raise GraphcodeError(
            f"{shown(path)} holds {len(files)} files ({listed(files)}). Unpack it and name one."
        )
    return next(iter(files.values()))


def read_files(path: FilePath) -> dict[str, bytes]:
    """The unpacked files of an input by name: one, unless it is an archive of several."""
    data = _stored_bytes(path)
    try:
        return _unpacked("" if os.fspath(path) == "-" else Path(path).name, data, _MAX_LAYERS)
    except GraphcodeError as error:
        raise type(error)(f"{shown(path)}: {error}") from None


def shown(path: FilePath) -> str:
    """What messages call an input."""
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


def _stored_bytes(path: FilePath) -> bytes:
    if os.fspath(path) == "-":
        return _read_limited(sys.stdin.buffer)
    file = Path(path)
    try:
        if file.is_dir():
            raise GraphcodeError(f"{file} is a folder. Name a file in it.")
        with file.open("rb") as stream:
            check_limit("unpacked bytes", os.fstat(stream.fileno()).st_size)
            return stream.read() if file.is_file() else _read_limited(stream)
    except FileNotFoundError:
        raise GraphcodeError(f"There is no file {file}. Check the name and the folder.") from None
    except OSError as error:
        raise GraphcodeError(f"Cannot read {file}: {error.strerror or error}.") from None


def _read_limited(stream: IO[bytes]) -> bytes:
    content = io.BytesIO()
    while block := stream.read(_BLOCK):
        check_limit("unpacked bytes", content.tell() + len(block))
        content.write(block)
    return content.getvalue()


def _unpacked(name: str, data: bytes, layers: int) -> dict[str, bytes]:
    if layers < 0:
        raise GraphcodeError("Its archives are nested too deeply. Unpack it first.")
    for signature, kind in _UNSUPPORTED.items():
        if data.startswith(signature):
            raise GraphcodeError(f"It is packed with {kind}, which is not read. Unpack it first.")
    for suffix, pattern in _SIGNATURES.items():
        if pattern.match(data):
            inner = re.sub(r"(?i)\.(gz|gzip|bz2|xz)$", "", name)
            return _unpacked(inner, _decompressed(data, COMPRESSORS[suffix]), layers - 1)
    files = {}
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        files = _zip_members(data)
    elif data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        files = _tar_members(data)
    if len(files) == 1:
        return _unpacked(*files.popitem(), layers - 1)
    return files or {name: data}


@contextmanager
def _unpacking(*errors: type[Exception]) -> Iterator[None]:
    damage: tuple[type[Exception], ...] = (
        OSError,
        EOFError,
        ValueError,
        zlib.error,
        lzma.LZMAError,
        *errors,
    )
    try:
        yield
    except GraphcodeError:
        raise
    except damage as error:
        raise DamagedFileError(
            f"The archive is cut short or damaged ({error}). Copy or download it again."
        ) from None


def _decompressed(data: bytes, compressor: Any) -> bytes:
    with _unpacking(), compressor.open(io.BytesIO(data)) as stream:
        content = io.BytesIO()
        # A file that swells beyond belief is measured before memory is taken for the rest.
        while block := stream.read(_BLOCK):
            check_limit("unpacked bytes", stream.tell())
            if content.tell() <= _PLAUSIBLE_RATIO * len(data):
                content.write(block)
        if content.tell() < stream.tell():
            stream.seek(content.tell())
            shutil.copyfileobj(stream, content)
        return content.getvalue()


def _zip_members(data: bytes) -> dict[str, bytes]:
    """The files of a zip archive, or none if it is a workbook or a NumPy archive."""
    errors = (zipfile.BadZipFile, NotImplementedError, OverflowError)
    with _unpacking(*errors), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {item.filename: item for item in archive.infolist() if item.file_size}
        check_limit("unpacked bytes", sum(item.file_size for item in archive.infolist()))
        if any(item.flag_bits & 1 for item in members.values()):
            raise GraphcodeError("The archive needs a password. Unpack it first.")
        if "[Content_Types].xml" in members or any(name.endswith(".npy") for name in members):
            return {}
        return {name: archive.read(members[name]) for name in _without_notes(list(members))}


def _tar_members(data: bytes) -> dict[str, bytes]:
    import tarfile

    with _unpacking(tarfile.TarError), tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        members = {item.name: item for item in archive if item.isfile()}
        check_limit("unpacked bytes", sum(item.size for item in members.values()))
        streams = {name: archive.extractfile(members[name]) for name in _without_notes([*members])}
        return {name: stream.read() for name, stream in streams.items() if stream}


def _without_notes(names: list[str]) -> list[str]:
    """Leave out read-me files and the hidden files that archivers add."""
    kept = [name for name in names if not any(map(_NOTES.match, PurePosixPath(name).parts))]
    if not kept:
        raise GraphcodeError("The archive holds no data file.")
    return kept
