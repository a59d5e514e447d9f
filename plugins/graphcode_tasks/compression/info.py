"""What a `.gcz` file holds, read from its header. Needs no numerics."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

from graphcode_core.protocols import GraphcodeError, counted
from graphcode_core.protocols.tasks import Container, FilePath, Option, read_bytes, unpack
from graphcode_tasks._layout import aligned
from graphcode_tasks.streaming import is_block_file

Stored = Annotated[bytes | FilePath, Option(metavar="IN.gcz")]


@dataclass(frozen=True, eq=False)
class FileInfo:
    """A compressed file in figures, which are totals for a collection.

    `edges` leaves out the loops, `graphs` is None unless the file is a collection, and `model`
    is the hash of the trained model that it needs, if any. `parts` has the bytes of the header,
    the structure and each section.
    """

    vertices: int
    edges: int
    loops: int
    coder: str
    bytes: int
    labels: bool
    graphs: int | None
    model: str | None
    format_version: int
    parts: dict[str, int]

    @property
    def bits_per_edge(self) -> float | None:
        """Of the whole file; None if it has no edge."""
        return 8 * self.bytes / self.edges if self.edges else None

    @property
    def exact(self) -> bool:
        """Whether the original's bytes come back. The counts are then the encoder's guess."""
        return "exact" in self.parts

    def to_dict(self) -> dict[str, Any]:
        figures = {field.name: getattr(self, field.name) for field in fields(FileInfo)}
        return figures | {"bits_per_edge": self.bits_per_edge, "exact": self.exact}

    def __str__(self) -> str:
        if self.exact and not self.vertices:
            return f"The original's bytes in {self.bytes:,} bytes, by a general coder"
        contents = [] if self.graphs is None else [counted(self.graphs, "graph")]
        contents += [counted(self.vertices, "vertex", "vertices"), counted(self.edges, "edge")]
        contents += [counted(self.loops, "loop")] if self.loops else []
        contents += ["the original's bytes"] if self.exact else ["labels"] if self.labels else []
        rate = f" ({self.bits_per_edge:.2f} bits per edge)" if self.edges else ""
        model = f", model {self.model}" if self.model else ""
        line = f"{', '.join(contents)} in {self.bytes:,} bytes{rate}, coder {self.coder}{model}"
        if self.parts.keys() <= {"header", "structure", "loops"}:
            return line
        rows = [(f"  {part}", f"{size:,}") for part, size in self.parts.items()]
        return f"{line}\n{aligned(rows)}"


def info(source: Stored) -> FileInfo:
    """Check the checksum of a `.gcz` file, or of its bytes, and describe it without decoding.

    Args:
        source: a compressed file; - is standard input.

    Examples:
        >>> list(gc.info(gc.compress("networkx:karate_club", keep="names").data).parts)
        ['header', 'structure', 'names']
    """
    source, in_blocks = at_hand(source)
    if in_blocks:
        from graphcode_tasks.streaming.decompress import describe_blocks

        return FileInfo(**describe_blocks(source))
    with opened(source) as (container, size):
        return describe(container, size)


def at_hand(source: Stored) -> tuple[Stored, bool]:
    """A source that can be read twice, and whether it is a block file."""
    if isinstance(source, str | os.PathLike) and not is_gcz(source):
        data = read_bytes(source)  # standard input, a pipe or a packed file
        if is_block_file(data) or not os.path.isfile(source):  # noqa: PTH113
            source = data
    return source, is_block_file(source)


def is_gcz(source: Any) -> bool:
    """Whether `source` is the path of a compressed file, whatever its name."""
    if not (isinstance(source, str | os.PathLike) and os.path.isfile(source)):  # noqa: PTH113
        return False
    with suppress(OSError), Path(source).open("rb") as stream:
        return stream.read(4) in (b"GCZ\1", b"GCZ\2")
    return False


def describe(container: Container, size: int) -> FileInfo:
    """The figures of a file of `size` bytes."""
    parts = Counter({"structure": len(container.payload)})
    for stream in container.sections if container.version > 1 else ():
        parts[stream.entry.title] += len(stream.payload)
    return FileInfo(
        vertices=container.vertices,
        edges=container.edges,
        loops=container.loops,
        coder="+".join(entry.title for entry in container.coder),
        bytes=size,
        labels=any(stream.entry.name == "names" for stream in container.sections),
        graphs=container.graphs,
        model=(container.model and container.model.hex()) or None,
        format_version=container.version,
        parts={"header": size - parts.total(), **parts},
    )


@contextmanager
def opened(source: Stored) -> Iterator[tuple[Container, int]]:
    """A file's contents and size. Errors in the block are given the file's name."""
    if isinstance(source, bytes | bytearray | memoryview):
        yield unpack(bytes(source)), len(source)
        return
    data = read_bytes(source)
    try:
        yield unpack(data), len(data)
    except GraphcodeError as error:
        raise type(error)(f"{source}: {error}") from error
