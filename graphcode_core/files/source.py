"""Getting the bytes of an input: a file or standard input, unpacked if it is compressed."""

import io
import os
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any

from graphcode_core.errors import DamagedFileError, GraphcodeError
from graphcode_core.files import packing
from graphcode_core.files.output import FilePath
from graphcode_core.files.text import decode_text
from graphcode_core.limits import check_limit
from graphcode_core.wording import listed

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
        others: if the user named a whole folder or archive, its other files as `beside` calls them.
    """

    name: str
    data: bytes = field(repr=False)
    encoding: str | None = None
    beside: Callable[[str], "Source | None"] = field(default=lambda name: None, repr=False)
    keep: frozenset[str] = frozenset()
    others: tuple[str, ...] = field(default=(), repr=False)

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
        return packing.unpacked(_name(path), data)
    except GraphcodeError as error:
        raise type(error)(f"{shown(path)}: {error}") from None


def read_content(path: FilePath) -> tuple[str, bytes, bool]:
    """A file's name and bytes from under any compression, and whether there was some.

    Archives stay as they are, and so does a file whose compression is damaged.
    """
    stored = _stored_bytes(path)
    try:
        name, data = packing.peeled(_name(path), stored)
    except DamagedFileError:
        name, data = _name(path), stored
    return name, data, data is not stored


@contextmanager
def open_unpacked(file: io.BufferedReader, name: str) -> Iterator[tuple[str, IO[bytes]]]:
    """The name and a stream of what an open file of any size holds: itself, unless it is packed.

    It is a context. Of archives, only a zip with one data file can be streamed. Damage raises
    `DamagedFileError` when it is reached.

    Args:
        file: open for reading bytes.
        name: the file's own, of which the suffix of a compressor is taken off.
    """
    stream = file
    with ExitStack() as stack:
        for _ in range(packing.MAX_LAYERS):
            start = stream.peek(_HEAD)
            if compressor := packing.compressor_of(start):
                name, inner = packing.unpacked_name(name), compressor.open(stream)
            elif packing.is_zip(start) and stream.seekable():
                name, inner = _only_member(stream)
            elif packing.is_zip(start) or packing.is_tar(start):
                raise GraphcodeError("It is an archive, which cannot be streamed. Unpack it first.")
            else:
                break
            stream = io.BufferedReader(_Unpacking(stack.enter_context(inner)), _HEAD)
        yield name, stream


def shown(path: FilePath) -> str:
    """What messages call an input."""
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


class _Unpacking(io.RawIOBase):
    """A stream whose damage is reported as that of a file read whole is."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with packing.unpacking():
            block = self._stream.read(len(buffer))
        buffer[: len(block)] = block
        return len(block)


def _only_member(file: IO[bytes]) -> tuple[str, IO[bytes]]:
    with packing.unpacking(RuntimeError), zipfile.ZipFile(file) as archive:
        files = [item.filename for item in archive.infolist() if item.file_size]
        names = [name for name in files if not packing.is_note(name)]
        if len(names) != 1:
            raise GraphcodeError(f"It holds {len(names)} files. Unpack it and name one.")
        return PurePosixPath(names[0]).name, archive.open(names[0])


def _name(path: FilePath) -> str:
    return "" if os.fspath(path) == "-" else Path(path).name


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
