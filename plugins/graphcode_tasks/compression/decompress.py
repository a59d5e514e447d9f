"""Getting back what a `.gcz` file holds."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from graphcode_core.protocols import Graph, GraphcodeError, notice
from graphcode_core.protocols.engine import check_destination, decode, keep_words, load_model, write
from graphcode_core.protocols.tasks import (
    FilePath,
    Jobs,
    Option,
    Scheduler,
    check_output,
    inheriting,
    unpacked_name,
)
from graphcode_tasks.compression.info import FileInfo, Stored, at_hand, describe, opened
from graphcode_tasks.compression.options import Format, Memory, ModelFile
from graphcode_tasks.compression.originals import Files, graph_of, restore_files, wants_bytes
from graphcode_tasks.streaming import Work

_Graphs = Graph | list[Graph]


class _Restored(NamedTuple):
    """The graphs come on demand, since an exact or a streamed file may never need them."""

    figures: FileInfo
    graphs: Callable[[], _Graphs | None]


def _original_name(source: str) -> str:
    if source == "-":
        return "-"
    if not Path(source).stem or Path(source).suffix.lower() != ".gcz":
        raise GraphcodeError(f"{source} does not end in .gcz. Name the file to write with -o.")
    return unpacked_name(Path(source).with_suffix(""))


def decompress(
    source: Stored,
    output: Annotated[
        FilePath | None, Option(metavar="OUT", path="output file", default_from=_original_name)
    ] = None,
    *,
    keep: Annotated[list[str] | str | None, Option(metavar="WHAT", check=keep_words)] = None,
    model: ModelFile = None,
    format: Format = None,
    force: bool = False,
    memory: Memory = None,
    jobs: Jobs = -1,
    scheduler: Scheduler = None,
) -> Graph | list[Graph] | None:
    """The graph in a `.gcz` file or its bytes, or the list of graphs in a collection.

    A file made with `exact` writes the original's bytes to `output`, unless another format is
    asked for. The result is None only if `output` was written without a graph: from an original
    that is none, or by streaming a large file of the coder rows.

    Args:
        source: a compressed file; - is standard input.
        output: a file to write to, such as graph.mtx; - is standard output. The command's
            default is the input's name without .gcz and an ending such as .gz.
        keep: restore only this much, in the words of compress. Columns left out are not decoded.
        model: the trained model, if one was used to compress.
        format: of the output, if its extension does not say.
        force: overwrite the output.
        memory: the most to use for a file of the coder rows, such as 2G.
        jobs: threads for rows; -1 is one per core. Given with several inputs, how many at once.
        scheduler: the address of a Dask scheduler, whose workers then decode its blocks.

    Examples:
        >>> packed = gc.compress([("ann", "bob"), ("bob", "cy")], keep="names")
        >>> list(gc.decompress(packed.data).to_networkx().edges)
        [('ann', 'bob'), ('bob', 'cy')]
    """
    work: dict[str, Any] = {"memory": memory, "jobs": jobs, "scheduler": scheduler}
    return _decompress(source, output, keep, model, format, force, **work).graphs()


def restore(source: Stored, **options: Any) -> FileInfo:
    """`decompress` for a command, which shows the file's figures and not its graph."""
    return _decompress(source, **options).figures


def verify(source: Stored, *, model: ModelFile = None, jobs: Jobs = -1) -> FileInfo:
    """Decode a `.gcz` file and check it against its checksums, without writing anything.

    Args:
        source: a compressed file; - is standard input.
        model: the trained model, if one was used to compress.
        jobs: threads for rows; -1 is one per core. Given with several inputs, how many at once.

    Examples:
        >>> gc.verify(gc.compress("networkx:karate_club").data).edges
        78
    """
    source, in_blocks = at_hand(source)
    if in_blocks:
        from graphcode_tasks.streaming.decompress import check_blocks

        return FileInfo(**check_blocks(source, Work(jobs=jobs)))
    return restore(source, model=model)


def _decompress(
    source: Stored,
    output: FilePath | None = None,
    keep: list[str] | str | None = None,
    model: ModelFile = None,
    format: Format = None,
    force: bool = False,
    **work: Any,
) -> _Restored:
    words = None if keep is None else keep_words(keep)
    source, in_blocks = at_hand(source)
    if in_blocks:
        from graphcode_tasks.streaming.decompress import restore_blocks

        graph, found = restore_blocks(
            source, output, Work(**work), keep=words, format=format, force=force
        )
        return _Restored(FileInfo(**found), graph)
    trained = None if model is None else load_model(model)
    with opened(source) as (container, size):
        figures = describe(container, size)
        as_original = figures.exact and format is None and words is None
        if output is not None and not as_original:
            check_destination(output, format, force, source, model)
        elif output is not None and not Path(output).is_dir():
            check_output(output, force, source, model)
        parts = decode(container, trained, keep=None if figures.exact else words)
    with inheriting(source, time=True):
        if as_original:
            return _Restored(figures, _restore_original(parts[0].files, output, force))
        known = parts[0].known if container.graphs is None else [part.known for part in parts]
        graphs = _reduced(graph_of(parts[0].files) if figures.exact else known, words)
        if output is not None:
            write(graphs, output, format=format, force=force)
    return _Restored(figures, lambda: graphs)


def _restore_original(
    files: Files, output: FilePath | None, force: bool
) -> Callable[[], _Graphs | None]:
    """Write the bytes, or their graph if `output` is named for another format."""
    if output is None:
        return partial(graph_of, files)
    if wants_bytes(files, output):
        restore_files(files, output, force)
        return partial(_graph_if_any, files)
    graphs = graph_of(files)
    write(graphs, output, force=force)
    notice(f"{output} holds the graph. For the same bytes, give the original's extension.")
    return lambda: graphs


def _reduced(graphs: _Graphs, words: frozenset[str] | None) -> _Graphs:
    if isinstance(graphs, list):
        return graphs if words is None else [graph.keeping(words) for graph in graphs]
    return graphs if words is None else graphs.keeping(words)


def _graph_if_any(files: Files) -> _Graphs | None:
    with suppress(GraphcodeError):
        return graph_of(files)
    return None
