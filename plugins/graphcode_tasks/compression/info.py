"""What a `.gcz` file holds, read from its header. Needs no numerics."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from typing import Any

from graphcode_core.coding.container import FORMAT_VERSION, Container, unpack
from graphcode_core.errors import GraphcodeError
from graphcode_core.files.output import FilePath
from graphcode_core.files.source import read_bytes
from graphcode_core.wording import counted


@dataclass(frozen=True, eq=False)
class FileInfo:
    """A compressed file in figures, which are totals for a collection.

    `edges` leaves out the loops, `graphs` is None unless the file is a collection, and `model`
    is the hash of the trained model that it needs, if any.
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

    @property
    def bits_per_edge(self) -> float | None:
        """Of the whole file; None if it has no edge."""
        return 8 * self.bytes / self.edges if self.edges else None

    def to_dict(self) -> dict[str, Any]:
        figures = {field.name: getattr(self, field.name) for field in fields(FileInfo)}
        return figures | {"bits_per_edge": self.bits_per_edge}

    def __str__(self) -> str:
        contents = [] if self.graphs is None else [counted(self.graphs, "graph")]
        contents += [counted(self.vertices, "vertex", "vertices"), counted(self.edges, "edge")]
        contents += [counted(self.loops, "loop")] if self.loops else []
        contents += ["labels"] if self.labels else []
        rate = f" ({self.bits_per_edge:.2f} bits per edge)" if self.edges else ""
        model = f", model {self.model}" if self.model else ""
        return f"{', '.join(contents)} in {self.bytes:,} bytes{rate}, coder {self.coder}{model}"


def info(source: bytes | FilePath) -> FileInfo:
    """Check the checksum of a `.gcz` file, or of its bytes, and describe it without decoding."""
    with opened(source) as (container, size):
        return describe(container, size)


def describe(container: Container, size: int) -> FileInfo:
    return FileInfo(
        vertices=container.vertices,
        edges=container.edges,
        loops=container.loops,
        coder="+".join(part.name for part in container.coder),
        bytes=size,
        labels=container.labels,
        graphs=container.graphs,
        model=(container.model and container.model.hex()) or None,
        format_version=FORMAT_VERSION,
    )


@contextmanager
def opened(source: bytes | FilePath) -> Iterator[tuple[Container, int]]:
    """A file's contents and size. Errors in the block are given the file's name."""
    if isinstance(source, bytes | bytearray | memoryview):
        yield unpack(bytes(source)), len(source)
        return
    data = read_bytes(source)
    try:
        yield unpack(data), len(data)
    except GraphcodeError as error:
        raise type(error)(f"{source}: {error}") from error
