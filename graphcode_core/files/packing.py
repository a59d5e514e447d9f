"""Compressed files and archives, recognised by their content."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

from graphcode_core.errors import DamagedFileError, GraphcodeError
from graphcode_core.files import zstandard_file
from graphcode_core.files.output import FilePath
from graphcode_core.limits import check_limit

COMPRESSORS: dict[str, Any] = {".gz": gzip, ".bz2": bz2, ".xz": lzma, ".zst": zstandard_file}
MAX_LAYERS = 4  # an archive can hold itself

_SIGNATURES = {
    ".gz": re.compile(rb"\x1f\x8b"),
    ".bz2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    ".xz": re.compile(rb"\xfd7zXZ\0"),
    ".zst": re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"),
}
_UNSUPPORTED = {b"7z\xbc\xaf\x27\x1c": "7-Zip", b"Rar!\x1a": "RAR"}
_NOTES = re.compile(r"(read_?me|licen[cs]e|copying)\b|\.|__MACOSX$", re.IGNORECASE)
_PLAUSIBLE_RATIO = 50
_BLOCK = 1 << 24


def compressing(file: BinaryIO, path: FilePath) -> AbstractContextManager[Any]:
    """A context with a stream into `file`, compressed if `path` ends in .gz, .bz2, .xz or .zst."""
    suffix = Path(os.fspath(path).lower()).suffix
    if suffix == ".gz":  # without a name or a time, so that equal content gives equal files
        return gzip.GzipFile("", "wb", 6, file, mtime=0)
    return COMPRESSORS[suffix].open(file, "wb") if suffix in COMPRESSORS else nullcontext(file)


def compressor_of(start: bytes) -> Any:
    """The module whose `open` unpacks data that begins so, or None."""
    found = (suffix for suffix, pattern in _SIGNATURES.items() if pattern.match(start))
    return COMPRESSORS.get(next(found, ""))


def unpacked_name(path: FilePath) -> str:
    """A path without the suffix of a compressor, in any case: "a/b.csv" for "a/b.csv.gz"."""
    return re.sub(r"(?i)\.(gz|gzip|bz2|xz|zst|zstd)$", "", os.fspath(path))


def is_note(name: str) -> bool:
    """Whether a file is a read-me, a licence, or one of the hidden ones that archivers add."""
    return any(map(_NOTES.match, PurePosixPath(name).parts))


def is_zip(start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_tar(start: bytes) -> bool:
    return start[257:263] in (b"ustar\0", b"ustar ") and b"\0" in start[:257]


def peeled(name: str, data: bytes) -> tuple[str, bytes]:
    """A file's name and content from under all layers of compression."""
    for _ in range(MAX_LAYERS + 1):
        if (compressor := compressor_of(data)) is None:
            return name, data
        name, data = unpacked_name(name), _decompressed(data, compressor)
    raise _too_deep()


def unpacked(name: str, data: bytes, layers: int = MAX_LAYERS) -> dict[str, bytes]:
    """The files in some data by name: one, unless it is an archive of several."""
    if layers < 0:
        raise _too_deep()
    name, data = peeled(name, data)
    for signature, kind in _UNSUPPORTED.items():
        if data.startswith(signature):
            raise GraphcodeError(f"It is packed with {kind}, which is not read. Unpack it first.")
    members = _zip_members(data) if is_zip(data) else _tar_members(data) if is_tar(data) else {}
    if len(members) == 1:
        return unpacked(*members.popitem(), layers - 1)
    files, size = {}, 0
    for member in members:
        inner, content = peeled(member, members[member])
        files[member if inner in members or inner in files else inner] = content
        check_limit("unpacked bytes", size := size + len(content))
    return files or {name: data}


@contextmanager
def unpacking(*errors: type[Exception]) -> Iterator[None]:
    """Report what the block's libraries raise about damaged data."""
    damage = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
    try:
        yield
    except GraphcodeError:
        raise
    except damage + errors as error:
        raise DamagedFileError(
            f"The archive is cut short or damaged ({error}). Copy or download it again."
        ) from None


def _too_deep() -> GraphcodeError:
    return GraphcodeError("Its archives are nested too deeply. Unpack it first.")


def _decompressed(data: bytes, compressor: Any) -> bytes:
    content, size = io.BytesIO(), 0
    with unpacking():
        with compressor.open(io.BytesIO(data)) as stream:
            # A file that swells beyond belief is measured before memory is taken for the rest.
            while block := stream.read(_BLOCK):
                check_limit("unpacked bytes", size := size + len(block))
                if content.tell() <= _PLAUSIBLE_RATIO * len(data):
                    content.write(block)
        if content.tell() == size:
            return content.getvalue()
        with compressor.open(io.BytesIO(data)) as stream:
            return bytes(stream.read(size))


def _zip_members(data: bytes) -> dict[str, bytes]:
    """The files of a zip archive, or none if it is a workbook or a NumPy archive."""
    errors = (NotImplementedError, OverflowError)
    with unpacking(*errors), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {item.filename: item for item in archive.infolist() if item.file_size}
        check_limit("unpacked bytes", sum(item.file_size for item in archive.infolist()))
        if any(item.flag_bits & 1 for item in members.values()):
            raise GraphcodeError("The archive needs a password. Unpack it first.")
        arrays = members and all(name.endswith(".npy") for name in members)
        if arrays or "[Content_Types].xml" in members:
            return {}
        return {name: archive.read(members[name]) for name in _without_notes(list(members))}


def _tar_members(data: bytes) -> dict[str, bytes]:
    import tarfile

    with unpacking(tarfile.TarError), tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        members = {item.name: item for item in archive if item.isfile()}
        check_limit("unpacked bytes", sum(item.size for item in members.values()))
        streams = {name: archive.extractfile(members[name]) for name in _without_notes([*members])}
        return {name: stream.read() for name, stream in streams.items() if stream}


def _without_notes(names: list[str]) -> list[str]:
    kept = [name for name in names if not is_note(name)]
    if not kept:
        raise GraphcodeError("The archive holds no data file.")
    return kept
