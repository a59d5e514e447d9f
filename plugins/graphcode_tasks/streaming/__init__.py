"""Block files: graphs of any size, coded by `rows` within a budget of memory and read in parts.

Every run of `compress` imports this module, so it only tells whether the others are needed.

`compress` and `decompress` decide what is streamed, by the `estimates` of `memory`. `importing`
and `exporting` do the streaming, on `workers`. `blocks` is the file, and `reader` looks into one.
"""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from graphcode_core.protocols import GraphcodeError

if TYPE_CHECKING:
    from graphcode_core.protocols import Graph
    from graphcode_core.protocols.tasks import FilePath, PluginChoice
    from graphcode_tasks.streaming.compress import Written

PREFIX = b"GCZ\x02\xfe"
MEGABYTE = 1 << 20

# Inputs that take less memory than the program itself, so that no estimate is worth its time.
_SMALL_TEXT = MEGABYTE
_SMALL_FILE = 1 << 16  # which may be packed
_SMALL_GRAPH = 200_000  # vertices, records and cells

_SIZE = r"(?i)\s*([0-9]+(?:\.[0-9]*)?|\.[0-9]+)\s*(?:([kmgt])i?)?b?\s*"
_UNITS = "kmgt"


class Work(NamedTuple):
    """The options --memory, --jobs and --scheduler."""

    memory: str | int | None = None
    jobs: int = -1
    scheduler: str | None = None


class Request(NamedTuple):
    """What `compress` was asked for.

    Attributes:
        coder: "rows", "auto", or anything else for another, which is never replaced.
        names_sections: whether `keep` named a section, for which a block file has no place.
    """

    coder: str
    keep: frozenset[str]
    drop_loops: bool = False
    both_ends: bool = False
    verify: bool = False
    exact: bool = False
    format: "PluginChoice | None" = None
    encoding: str | None = None
    names_sections: bool = False


def stream_files(
    source: Any, output: "FilePath | None", request: Request, work: Work, force: bool
) -> "Written | None":
    """Compress files without holding their graph, or give None if they are to be read whole.

    It raises if they can be neither streamed nor read within the memory.
    """
    if request.coder != "rows" and _is_unbounded(work) and _is_small(source):
        return None
    from graphcode_tasks.streaming import compress

    return compress.stream_files(source, output, request, work, force)


def prefers_rows(graphs: "list[Graph]", work: Work) -> bool:
    """Whether `auto` should take rows for graphs that are in memory. If so, the user is told."""
    sizes = (each.vertices + len(each.records) * (1 + len(each.edge_columns)) for each in graphs)
    if _is_unbounded(work) and max(sizes, default=0) <= _SMALL_GRAPH:
        return False
    from graphcode_tasks.streaming import compress

    return compress.prefers_rows(graphs, work)


def is_block_file(source: object) -> bool:
    """Whether `source` is the path or the bytes of a block file."""
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source[: len(PREFIX)]) == PREFIX
    return _start_of(source) == PREFIX


def parse_size(size: str | int | None) -> int | None:
    """The bytes meant by a number, or by text such as "2G" or "500 MB", in powers of 1,024."""
    if size is None:
        return None
    match = re.fullmatch(_SIZE, str(size))
    unit = 1024 ** (_UNITS.index(match[2].lower()) + 1) if match and match[2] else 1
    if not match or float(match[1]) * unit < MEGABYTE:
        raise GraphcodeError(f"--memory takes a size such as 500M or 2G, not {str(size)[:40]!r}.")
    return int(float(match[1]) * unit)


def _is_unbounded(work: Work) -> bool:
    return work.memory is None and work.scheduler is None


def _is_small(source: Any) -> bool:
    if isinstance(source, list | tuple):
        return not (source and isinstance(source[0], str | os.PathLike))
    if not isinstance(source, str | os.PathLike):
        return True  # it is in memory already
    if (start := _start_of(source, 256)) is None:
        return False
    is_text = start.isascii() and b"\0" not in start
    return Path(source).stat().st_size <= (_SMALL_TEXT if is_text else _SMALL_FILE)


def _start_of(source: object, length: int = len(PREFIX)) -> bytes | None:
    """The first bytes of a regular file. A pipe is left unread."""
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):  # noqa: PTH113
        with suppress(OSError), Path(source).open("rb") as stream:
            return stream.read(length)
    return None
