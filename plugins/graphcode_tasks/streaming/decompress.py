"""Getting back what a block file holds."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import PurePath
from typing import Any

from graphcode_core.protocols import Graph, GraphcodeError
from graphcode_core.protocols.engine import check_destination, keep_words, write, writer_for
from graphcode_core.protocols.formats import Format
from graphcode_core.protocols.tasks import (
    FilePath,
    PluginChoice,
    atomic_write,
    check_output,
    compressing,
    inheriting,
    unpacked_name,
)
from graphcode_tasks.streaming import Work
from graphcode_tasks.streaming.blocks.decoding import check_all
from graphcode_tasks.streaming.blocks.graphs import unpack_graph
from graphcode_tasks.streaming.blocks.layout import Archive, Header
from graphcode_tasks.streaming.errors import naming
from graphcode_tasks.streaming.estimates import Room, need_to_decode
from graphcode_tasks.streaming.workers import Workers

_FEWEST_STREAMED = 250_000  # records, below which Python callers get the graph as well
_STREAMED_FORMATS = ("edge-list", "parquet")
_DIALECTS = (".ncol", ".konect")  # of edge lists, whose writers need the whole graph


def describe_blocks(source: bytes | FilePath) -> dict[str, Any]:
    """Check the bytes of every block, and give the fields of a `FileInfo`."""
    with naming(source):
        archive = Archive(source)
        archive.check_bytes()
    return archive.figures()


def restore_blocks(
    source: bytes | FilePath,
    output: FilePath | None,
    work: Work,
    *,
    keep: frozenset[str] | None = None,
    format: PluginChoice | None = None,
    force: bool = False,
) -> tuple[Callable[[], Graph | None], dict[str, Any]]:
    """Write `output`, and give a function for the graph, and the fields of a `FileInfo`.

    The function gives None if the graph is large and was streamed.
    """
    with naming(source):
        archive = Archive(source)
        archive.report([])
    graph = cache(partial(_graph, source, archive, work, keep))
    if output is None:
        return graph, archive.figures()
    header = archive.header
    is_large = header.records >= _FEWEST_STREAMED or not Room(work.memory).holds(
        need_to_decode(header)
    )
    is_whole = keep is None or _kept(header) <= keep
    extension = _extension(output)
    own = header.spelling and (header.spelling.extension, "", ".txt")
    writer = None
    if not (own and extension in own and format is None and keep is None):
        check_destination(output, format, force, source)
        writer = writer_for(output, format)
    streams = is_whole and (is_large or work.scheduler is not None) and extension not in _DIALECTS
    with inheriting(source, time=True):
        if writer is None or (streams and writer.name in _STREAMED_FORMATS):
            check_output(output, force, source)
            _stream(source, archive, output, writer, work, force)
            return (lambda: None) if is_large else graph, archive.figures()
        write(graph(), output, format=format, force=force)
    return graph, archive.figures()


def check_blocks(source: bytes | FilePath, work: Work) -> dict[str, Any]:
    """Decode every block and name those that fail. Gives the fields of a `FileInfo`."""
    with naming(source), Workers(work, None) as workers:
        archive = Archive(source)
        check_all(archive, workers)
    return archive.figures()


def warm_up() -> None:
    """Compile the kernel that only large outputs reach."""
    from graphcode_tasks.streaming.exporting.lines import warm_up

    warm_up()


def _graph(source: object, archive: Archive, work: Work, keep: frozenset[str] | None) -> Graph:
    need, room = need_to_decode(archive.header), Room(work.memory)
    with naming(source), Workers(work, None) as workers:
        if not room.holds(need):
            raise GraphcodeError(
                f"The whole graph {room.shortfall(need)}. Write all of it as an edge list or as "
                "Parquet, which are streamed, or read parts in Python with BlockFile."
            )
        graph = unpack_graph(archive, workers)
    return graph if keep is None else graph.keeping(keep)


def _stream(
    source: object,
    archive: Archive,
    output: FilePath,
    writer: Format | None,
    work: Work,
    force: bool,
) -> None:
    """Without a `writer`, the original's bytes."""
    from graphcode_tasks.streaming.exporting import records

    with (
        Workers(work, output) as workers,
        atomic_write(output, force) as file,
        compressing(file, output) as stream,
        naming(source),
    ):
        if writer is None:
            stream.writelines(records.exact_text(archive, workers))
        else:
            records.write_records(archive, writer, _extension(output), stream, workers)


def _extension(output: FilePath) -> str:
    return PurePath(unpacked_name(str(output))).suffix.lower()


def _kept(header: Header) -> frozenset[str]:
    """The words of --keep for what the file holds."""
    words = {"names": header.names, "directions": header.directed, "repeats": header.repeats}
    columns = ["weights" if column.is_weight else "attributes" for column in header.columns]
    return keep_words([*filter(words.get, words), *columns])
