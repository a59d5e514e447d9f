"""Making a block file, and deciding when to."""

import shutil
from pathlib import Path
from typing import Any, NamedTuple

from graphcode_core.protocols import Graph, GraphcodeError, collect_notices, notice
from graphcode_core.protocols.engine import keep_words
from graphcode_core.protocols.tasks import (
    FilePath,
    atomic_write,
    inheriting,
)
from graphcode_tasks.streaming import Request, Work
from graphcode_tasks.streaming.blocks.layout import Archive
from graphcode_tasks.streaming.errors import NotStreamable
from graphcode_tasks.streaming.estimates import (
    Need,
    Room,
    need_of_archive,
    need_of_files,
    need_to_mix,
)
from graphcode_tasks.streaming.inputs import Input, inspect, is_pipe, paths_of, stored_size
from graphcode_tasks.streaming.memory import tell_if_too_little
from graphcode_tasks.streaming.workers import Workers, check_work

_FEWEST_STREAMED = 250_000  # rows, below which reading them whole is no slower
_SECTIONS = "a section that --keep names"
_ROWS_INSTEAD = "so the coder is rows, which makes a larger file."


class Written(NamedTuple):
    """A block file. `data` is None if it was streamed to a file, and `order` if streamed at all."""

    figures: dict[str, Any]
    data: bytes | None
    order: Any = None
    lost: tuple[str, ...] = ()
    dropped_loops: int = 0


def stream_files(
    source: Any, output: FilePath | None, request: Request, work: Work, force: bool
) -> Written | None:
    """`streaming.stream_files` for an input that may be large."""
    check_work(work)
    if work.scheduler is not None and request.coder not in ("auto", "rows"):
        notice(f"Only the coder rows runs on a cluster, so {request.coder} runs here.")
    if is_pipe(source) and (request.coder == "rows" or work.memory or work.scheduler):
        notice(f"{source} is a pipe, and is read whole. To stream it, give it as standard input.")
    paths, passed_over = paths_of(source)
    if not paths:
        return None
    try:
        first = inspect(paths[0])
    except GraphcodeError as error:  # an archive, or a fault that the ordinary reader will word
        need = need_of_archive(stored_size(paths))
        _check_room(paths[0], need, Room(work.memory), str(error))
        return None
    request = request._replace(keep=keep_words("all")) if request.exact else request
    room = Room(work.memory)
    need = need_of_files(first, first.stored + stored_size(paths[1:]), request.keep, request.exact)
    is_many = paths != [str(source)]
    is_named = request.coder == "rows" or (request.coder == "auto" and work.scheduler is not None)
    if is_many:  # which for another coder, for --exact, or in a list, stay apart
        streams = is_named and not request.exact and not isinstance(source, list | tuple)
    elif is_named:
        is_large = need.rows >= _FEWEST_STREAMED or not room.holds(need.reading)
        streams = is_large or request.exact or work.scheduler is not None
    else:
        streams = request.coder == "auto" and not room.holds(need.mixing)
    cause = "Only --coder rows streams, and it takes a folder or a pattern for one graph."
    if streams:
        try:
            told = [] if is_named else [f"mix {room.shortfall(need.mixing)}, {_ROWS_INSTEAD}"]
            if passed_over:
                names = ", ".join(Path(path).name for path in passed_over)
                told.append(f"Taken for no part of the graph, by their names: {names:.200}.")
            return _streamed(first, paths, output, request, work, force, told)
        except NotStreamable as error:
            if is_many:
                raise
            cause = str(error)
    _check_room(first.title, need, room, cause)
    if streams and (request.exact or work.scheduler is not None):
        notice(f"{first.title} is read whole, not streamed: {cause}")
    return None


def pack_loaded(loaded: Graph | list[Graph], request: Request, work: Work) -> Written | None:
    """The block file of a graph in memory, or None if it is to have an ordinary file."""
    from graphcode_tasks.streaming.blocks.graphs import beyond_blocks, pack_graph

    if isinstance(loaded, list):
        obstacle = "a collection"
    else:
        obstacle = _SECTIONS if request.names_sections else beyond_blocks(loaded)
    if obstacle or isinstance(loaded, list):
        notice(
            f"A block file cannot hold {obstacle}, so this is an ordinary one, without look-ups."
        )
        return None
    with Workers(work, None) as workers:
        data, order = pack_graph(
            loaded,
            workers,
            labels="names" in request.keep,
            both_ends=request.both_ends,
            verify=request.verify,
        )
    return Written(Archive(data).figures(), data, order)


def prefers_rows(graphs: list[Graph], work: Work) -> bool:
    """`streaming.prefers_rows` for graphs that may be large."""
    need, room = need_to_mix(graphs), Room(work.memory)
    if work.scheduler is None and not room.holds(need):
        notice(f"mix {room.shortfall(need)}, {_ROWS_INSTEAD}")
    return work.scheduler is not None or not room.holds(need)


def _check_room(title: str, need: Need, room: Room, cause: str) -> None:
    if not room.holds(need.reading):
        raise GraphcodeError(
            f"Reading {title} whole {room.shortfall(need.reading)}, and it cannot be "
            f"streamed: {cause} Otherwise give it more memory, or a larger --memory."
        )


def _streamed(
    first: Input,
    paths: list[str],
    output: FilePath | None,
    request: Request,
    work: Work,
    force: bool,
    told: list[str],
) -> Written:
    from graphcode_tasks.streaming.importing import pipeline

    if request.names_sections:
        raise NotStreamable(f"A block file cannot hold {_SECTIONS}.")
    try:
        with collect_notices() as notices:
            reader = pipeline.reader_of(first, paths, request)
    except GraphcodeError as error:  # of first lines that the whole file may yet explain
        if len(paths) > 1:
            raise
        raise NotStreamable(str(error).removeprefix(f"{first.title}: ")) from None
    several = [f"The {len(paths):,} files are read as parts of one graph."] * (len(paths) > 1)
    for message in [*told, *several, *(f"{first.title}: {message}" for message in notices)]:
        notice(message)
    tell_if_too_little(work.memory)
    with Workers(work, output) as workers:
        with workers.writing():
            path, lost, dropped_loops = pipeline.stream(reader, request, workers)
            if request.exact:
                pipeline.compare(path, first, workers)
        if output is not None:
            _copy(path, output, force, paths)
        data = path.read_bytes() if output is None else None
        return Written(Archive(path).figures(), data, None, lost, dropped_loops)


def _copy(path: Path, output: FilePath, force: bool, inputs: list[str]) -> None:
    with (
        inheriting(inputs, time=True),
        atomic_write(output, force) as file,
        path.open("rb") as made,
    ):
        shutil.copyfileobj(made, file)
