"""Getting back what a `.gcz` file holds."""

from pathlib import Path
from typing import Annotated, Any

from graphcode_core.protocols import Graph, GraphcodeError
from graphcode_core.protocols.engine import check_destination, decode, keep_words, load_model, write
from graphcode_core.protocols.tasks import FilePath, Option, inheriting
from graphcode_tasks.compression.info import FileInfo, Packed, describe, opened
from graphcode_tasks.compression.options import Format, ModelFile


def _original_name(source: str) -> str:
    if source == "-":
        return "-"
    if not Path(source).stem or Path(source).suffix.lower() != ".gcz":
        raise GraphcodeError(f"{source} does not end in .gcz. Name the file to write with -o.")
    return source[: -len(".gcz")]


def decompress(
    source: Packed,
    output: Annotated[
        FilePath | None, Option(metavar="OUT", path="output file", default_from=_original_name)
    ] = None,
    *,
    keep: Annotated[list[str] | str | None, Option(metavar="WHAT", check=keep_words)] = None,
    model: ModelFile = None,
    format: Format = None,
    force: bool = False,
) -> Graph | list[Graph]:
    """The graph in a `.gcz` file or its bytes, or the list of graphs in a collection.

    Args:
        source: a compressed file; - is standard input.
        output: a file to write to, such as graph.mtx; - is standard output. The command's
            default is the input's name without .gcz.
        keep: restore only this much, in the words of compress. Columns left out are not decoded.
        model: the trained model, if one was used to compress.
        format: of the output, if its extension does not say.
        force: overwrite the output.
    """
    return _decompress(source, output, keep=keep, model=model, format=format, force=force)[0]


def restore(source: Packed, **options: Any) -> FileInfo:
    """`decompress` for a command, which shows the file's figures and not its graph."""
    return _decompress(source, **options)[1]


def verify(source: Packed, *, model: ModelFile = None) -> FileInfo:
    """Decode a `.gcz` file and check it against its checksums, without writing anything.

    Args:
        source: a compressed file; - is standard input.
        model: the trained model, if one was used to compress.
    """
    return restore(source, model=model)


def _decompress(
    source: Packed,
    output: FilePath | None = None,
    *,
    keep: list[str] | str | None = None,
    model: ModelFile = None,
    format: Format = None,
    force: bool = False,
) -> tuple[Graph | list[Graph], FileInfo]:
    if output is not None:
        check_destination(output, format, force, source, model)
    words = None if keep is None else keep_words(keep)
    trained = None if model is None else load_model(model)
    with opened(source) as (container, size):
        graphs = [part.known for part in decode(container, trained, keep=words)]
    if words is not None:
        graphs = [graph.keeping(words) for graph in graphs]
    result = graphs[0] if container.graphs is None else graphs
    if output is not None:
        with inheriting(source, time=True):
            write(result, output, format=format, force=force)
    return result, describe(container, size)
