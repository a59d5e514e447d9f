"""Compressing graphs to `.gcz` files."""

import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from graphcode_core.protocols import Graph, GraphcodeError
from graphcode_core.protocols.engine import CoderChoice, compose, load, load_model
from graphcode_core.protocols.tasks import (
    FilePath,
    Jobs,
    Option,
    Scheduler,
    check_output,
    inheriting,
    installed,
    is_standard_output,
    unpack,
    write_bytes,
)
from graphcode_tasks.compression.choice import Packer, as_list, named_coder
from graphcode_tasks.compression.info import FileInfo, describe, is_gcz
from graphcode_tasks.compression.keeping import Keeping, tell_lost, to_keep
from graphcode_tasks.compression.options import Encoding, Format, Keep, Memory, ModelFile
from graphcode_tasks.streaming import Request, Work, prefers_rows, stream_files


@dataclass(frozen=True, eq=False)
class Compressed(FileInfo):
    """The result of `compress`.

    Attributes:
        data: the bytes of the file; None if a large graph was streamed to `output`.
        order: the input vertex that `decompress` calls 0, 1, 2 and so on; for a collection,
            a list with one such array per graph. None with `exact`, or if it was streamed.
        dropped: what the input had that the file does not keep.
    """

    data: Any = field(repr=False)
    order: Any = field(repr=False)
    dropped: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"dropped": list(self.dropped)}


def _beside(source: str) -> str:
    path = Path(source)
    return "-" if source == "-" else f"{path.resolve() if path.name in ('', '..') else path}.gcz"


def compress(
    source: Any,
    output: Annotated[
        FilePath | None, Option(metavar="OUT.gcz", path="output file", default_from=_beside)
    ] = None,
    *,
    keep: Keep = (),
    labels: bool = False,
    exact: bool = False,
    drop_loops: bool = False,
    coder: Annotated[CoderChoice, Option(metavar="NAME", check=named_coder)] = "auto",
    model: ModelFile = None,
    verify: bool = False,
    format: Format = None,
    encoding: Encoding = None,
    force: bool = False,
    memory: Memory = None,
    jobs: Jobs = -1,
    scheduler: Scheduler = None,
) -> Compressed:
    """Compress a graph, or a list of graphs into one collection.

    In Python, `source` may also be a `Graph`, a NetworkX or igraph graph, a square matrix, a data
    frame of edges, pairs of vertex names, or a list of any of these.

    Args:
        source: a graph file; - is standard input.
        output: the file to write; - is standard output. The command's default is IN.gcz.
        keep: what to keep beside the structure: all, or some of names, directions, repeats,
            weights and attributes, with commas between. A section's name adds that section.
        labels: keep the vertex names.
        exact: keep the file itself, so that the same bytes come back.
        drop_loops: leave out self-loops.
        coder: a name such as degree+triangle or NAME:OPTION=VALUE, or auto or best.
        model: a trained model. It also decides the coder.
        verify: decode and compare before writing. A third party's plugin always is.
        format: of the input, if it is not detected.
        encoding: of the input's text, if it is not detected.
        force: overwrite the output.
        memory: the most to use for an input, such as 2G. If mix needs more, auto takes rows.
        jobs: threads for rows; -1 is one per core. Given with several inputs, how many at once.
        scheduler: the address of a Dask scheduler, whose workers then run rows.

    Examples:
        >>> packed = gc.compress("networkx:karate_club", keep="names")
        >>> packed.vertices, packed.edges, packed.dropped
        (34, 78, ('weights', 'attributes'))
    """
    check_output(output, force, source, model)
    _refuse_mistakes(source, output, exact, drop_loops)
    trained = None if model is None else load_model(model)
    packer = Packer(named_coder(coder, trained), trained, verify)
    keeping = to_keep([keep, *["names"] * labels])
    work = Work(memory, jobs, scheduler)
    request = Request(
        packer.name,
        keeping.words,
        drop_loops=drop_loops,
        both_ends=getattr(getattr(packer.coder, "outer", None), "both_ends", False),
        verify=verify,
        exact=exact,
        format=format,
        encoding=encoding,
        names_sections=keeping.names_sections,
    )
    if streamed := stream_files(source, output, request, work, force):
        tell_lost(streamed.lost, keeping.words, streamed.dropped_loops)
        dropped = Graph(0, dropped=streamed.lost).dropped
        return Compressed(**streamed.figures, data=streamed.data, order=None, dropped=dropped)
    if exact:  # imported here, to spare every other run the time
        from graphcode_tasks.compression.exact import pack_exact
        from graphcode_tasks.compression.originals import read_originals

        result = _result(pack_exact(read_originals(source, format, encoding), packer))
    else:
        loaded = load(source, format, encoding, keeping.words)
        result = _compress_graphs(loaded, packer, keeping, request, work)
    if output is not None:
        with inheriting(source, _files_within(source), time=True):
            write_bytes(output, result.data, force)
    return result


def _compress_graphs(
    loaded: Graph | list[Graph], packer: Packer, keeping: Keeping, request: Request, work: Work
) -> Compressed:
    graphs = [graph.keeping(keeping.words) for graph in as_list(loaded)]
    loops = sum(len(graph.loops) for graph in graphs)
    if request.drop_loops:
        graphs = [graph.without_loops() for graph in graphs]
    kept = graphs if isinstance(loaded, list) else graphs[0]
    dropped = _merged(graph.dropped for graph in graphs)
    if request.coder == "auto" and prefers_rows(graphs, work):
        packer = packer._replace(coder=compose("rows"))
    result = _in_blocks(kept, dropped, request, work) if packer.name == "rows" else None
    if result is None:
        data, orders = packer.pack(kept, keeping.sections)
        result = _result(data, orders if isinstance(loaded, list) else orders[0], dropped)
    tell_lost(_merged(graph.lost for graph in graphs), keeping.words, loops * request.drop_loops)
    return result


def _in_blocks(
    kept: Graph | list[Graph], dropped: tuple[str, ...], request: Request, work: Work
) -> Compressed | None:
    """The block file of a graph, unless it is one that needs an ordinary file."""
    from graphcode_tasks.streaming.compress import pack_loaded

    if (blocks := pack_loaded(kept, request, work)) is None:
        return None
    return Compressed(**blocks.figures, data=blocks.data, order=blocks.order, dropped=dropped)


def _result(data: bytes, order: Any = None, dropped: tuple[str, ...] = ()) -> Compressed:
    figures = vars(describe(unpack(data), len(data)))
    return Compressed(**figures, data=data, order=order, dropped=dropped)


def _files_within(source: Any) -> list[Path]:
    """Those of a folder, since one private file must make the output private."""
    is_folder = isinstance(source, str | os.PathLike) and os.path.isdir(source)  # noqa: PTH112
    return [path for path in Path(source).rglob("*") if path.is_file()] if is_folder else []


def _merged(lists: Iterable[Iterable[str]]) -> tuple[str, ...]:
    found = dict.fromkeys(what for each in lists for what in each)
    return tuple(sorted(found, key=lambda what: (what != "names", what == "loops")))


def _refuse_mistakes(source: Any, output: FilePath | None, exact: bool, drop_loops: bool) -> None:
    """Catch what was meant for `decompress`, and bytes that would garble a terminal."""
    if exact and drop_loops:
        raise GraphcodeError("--exact keeps every byte, so it cannot go with --drop-loops.")
    if is_gcz(source) and not exact:
        raise GraphcodeError(f"{source} is compressed already. `graphcode decompress` opens it.")
    if is_standard_output(output) and sys.stdout.isatty():
        raise GraphcodeError("Compressed data is not written to a terminal. Name a file with -o.")
    suffix = Path(output or "").suffix.lower()
    formats = installed("format") if suffix not in ("", ".gcz") else ()
    if any(suffix in plugin.extensions for plugin in formats):
        raise GraphcodeError(
            f"{output} is named like a graph file, but compress writes a .gcz file. Name it "
            f"{output}.gcz; `graphcode decompress` turns that into {suffix}."
        )
