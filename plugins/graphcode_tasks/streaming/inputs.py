"""The files of an input, each known by its first bytes."""

import glob
import io
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from graphcode_core.protocols import GraphcodeError, collect_notices
from graphcode_core.protocols.formats import Format, Source
from graphcode_core.protocols.tasks import PluginChoice, installed, open_unpacked, resolve
from graphcode_tasks.streaming import MEGABYTE

HEAD = MEGABYTE

_STANDARD_INPUT = "-"
_NO_DATA = (".", "_", "readme", "license", "licence")  # how such files' names start
_PACKED_SAMPLE = 4 * MEGABYTE  # of unpacked bytes, from which the ratio is judged


class Input(NamedTuple):
    """One file.

    Attributes:
        name: without a suffix such as ".gz".
        head: its first unpacked bytes.
        stored: its length on disk.
        size: its unpacked length, which for a long packed file is an estimate.
    """

    path: str
    name: str
    head: bytes
    stored: int
    size: int
    is_packed: bool

    @property
    def title(self) -> str:
        return "standard input" if self.path == _STANDARD_INPUT else self.path

    @property
    def is_shared(self) -> bool:
        """Whether another process can open it."""
        return self.path != _STANDARD_INPUT

    def start(self, encoding: str | None) -> Source:
        """Its first whole lines, without a last row that is cut off within a quote."""
        if self.size == len(self.head):
            return Source(self.name, self.head, encoding)
        lines = self.head[: self.head.rfind(b"\n") + 1]
        stop, quotes = len(lines), lines.count(b'"')
        while quotes % 2 and stop > len(lines) // 2:
            start = lines.rfind(b"\n", 0, stop - 1) + 1
            stop, quotes = start, quotes - lines.count(b'"', start, stop)
        return Source(self.name, lines if quotes % 2 else lines[:stop], encoding)

    def format(self, choice: PluginChoice | None, encoding: str | None) -> Format:
        if choice is not None:
            return resolve("format", choice)
        start, name = self.start(encoding), self.name.lower()
        with collect_notices():
            return max(
                installed("format"),
                key=lambda format: (format.match(start), name.endswith(format.extensions)),
            )

    def parquet_shape(self) -> "ParquetShape | None":
        if not self.head.startswith(b"PAR1") or self.is_packed or not self.is_shared:
            return None
        import pyarrow.parquet

        with suppress(OSError, ValueError):  # the reader words what is wrong with it
            found = pyarrow.parquet.read_metadata(self.path)
            types = [found.schema.column(at).physical_type for at in range(found.num_columns)]
            return ParquetShape(found.num_rows, len(types), types.count("BYTE_ARRAY"))
        return None


class ParquetShape(NamedTuple):
    rows: int
    fields: int
    texts: int


def paths_of(source: Any) -> tuple[list[str], list[str]]:
    """The files that a path, a folder or a pattern names, and those passed over for their names.

    A list of paths gives the files of all. Any other source gives none.
    """
    if isinstance(source, list | tuple) and source and isinstance(source[0], str | os.PathLike):
        found = (paths_of(item)[0] for item in source if isinstance(item, str | os.PathLike))
        return [path for paths in found for path in paths], []
    if not isinstance(source, str | os.PathLike):
        return [], []
    path = os.fspath(source)
    if path == _STANDARD_INPUT or os.path.isfile(path):  # noqa: PTH113 (Path raises on long names)
        return [path], []
    if os.path.isdir(path):  # noqa: PTH112
        patterns = [plugin.main_file for plugin in installed("format") if plugin.main_file]
        if any(any(Path(path).glob(pattern)) for pattern in patterns):
            return [], []
        path = f"{glob.escape(path)}/*"
    files = sorted(glob.glob(path))  # noqa: PTH207 (Path takes no absolute pattern)
    others = {file for file in files if Path(file).name.lower().startswith(_NO_DATA)}
    files = [file for file in files if file not in others]
    if not all(Path(file).is_file() for file in files):
        return [], []
    return files, sorted(file for file in others if Path(file).exists() and stored_size([file]))


def is_pipe(source: Any) -> bool:
    with suppress(OSError, ValueError):
        return isinstance(source, str | os.PathLike) and Path(source).is_fifo()
    return False


def stored_size(paths: list[str]) -> int:
    return sum(Path(path).stat().st_size for path in paths if path != _STANDARD_INPUT)


def inspect(path: str, head: int = HEAD) -> Input:
    with opened(path) as (raw, name, stream):
        start = stream.read(head)
        unpacked = len(start) + (0 if stream is raw else len(stream.read(_PACKED_SAMPLE)))
        is_all, taken = not stream.read(1), raw.tell()
        stored = raw.seek(0, os.SEEK_END)
    size = unpacked if is_all else max(unpacked * stored // taken, unpacked + 1)
    return Input(path, name, start, stored, stored if stream is raw else size, stream is not raw)


@contextmanager
def opened(path: str) -> Iterator[tuple[IO[bytes], str, IO[bytes]]]:
    """A file as it is stored, and its unpacked name and content."""
    with _stored(path) as raw, open_unpacked(raw, Path(path).name.strip("-")) as (name, stream):
        yield raw, name, stream


@contextmanager
def _stored(path: str) -> Iterator[Any]:
    if path == _STANDARD_INPUT:
        stream = _rewindable_input()
        try:
            yield stream
        finally:
            stream.seek(0)
        return
    try:
        file = Path(path).open("rb")  # noqa: SIM115 (errors of the block are not those of opening)
    except OSError as error:
        raise GraphcodeError(f"Cannot read {path}: {error.strerror or error}.") from None
    with file:
        yield file


def _rewindable_input() -> IO[bytes]:
    """Standard input, replaced by a copy without a name if it could be read only once."""
    given = sys.stdin.buffer
    if not (isinstance(given, io.BufferedReader) and given.seekable()) or given.tell():
        copy: Any = tempfile.SpooledTemporaryFile(16 * MEGABYTE)  # noqa: SIM115
        try:
            shutil.copyfileobj(given, copy)
            copy.seek(0)
        except OSError as error:
            raise GraphcodeError(
                f"Cannot keep standard input in {tempfile.gettempdir()}: "
                f"{error.strerror or error}. Make room there, or set TMPDIR."
            ) from None
        sys.stdin = io.TextIOWrapper(io.BufferedReader(copy))
    return sys.stdin.buffer
