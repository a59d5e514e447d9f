"""Compressing graphs to `.gcz` files."""

import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from graphcode_core.protocols import GraphcodeError
from graphcode_core.protocols.engine import CoderChoice, as_list, load, load_model
from graphcode_core.protocols.tasks import (
    FilePath,
    Option,
    check_output,
    inheriting,
    installed,
    is_standard_output,
    unpack,
    write_bytes,
)
from graphcode_tasks.compression.choice import Packer, named_coder
from graphcode_tasks.compression.info import FileInfo, describe, is_gcz
from graphcode_tasks.compression.keeping import tell_lost, to_keep
from graphcode_tasks.compression.options import Encoding, Format, Keep, ModelFile


@dataclass(frozen=True, eq=False)
class Compressed(FileInfo):
    """The result of `compress`.

    Attributes:
        data: the bytes of the file.
        order: the input vertex that `decompress` calls 0, 1, 2 and so on; for a collection,
            a list with one such array per graph.
        dropped: what the input had that the file does not keep.
    """

    data: Any = field(repr=False)
    order: Any = field(repr=False)
    dropped: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"dropped": list(self.dropped)}


def _beside(source: str) -> str:
    return "-" if source == "-" else f"{Path(source)}.gcz"


def compress(
    source: Any,
    output: Annotated[
        FilePath | None, Option(metavar="OUT.gcz", path="output file", default_from=_beside)
    ] = None,
    *,
    keep: Keep = (),
    labels: bool = False,
    drop_loops: bool = False,
    coder: Annotated[CoderChoice, Option(metavar="NAME", check=named_coder)] = "auto",
    model: ModelFile = None,
    verify: bool = False,
    format: Format = None,
    encoding: Encoding = None,
    force: bool = False,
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
        drop_loops: leave out self-loops.
        coder: auto, best, or a name such as degree+triangle or NAME:OPTION=VALUE.
        model: a trained model. It also decides the coder.
        verify: decode and compare before writing. A third party's plugin always is.
        format: of the input, if it is not detected.
        encoding: of the input's text, if it is not detected.
        force: overwrite the output.
    """
    check_output(output, force, source, model)
    _refuse_mistakes(source, output)
    trained = None if model is None else load_model(model)
    words, sections = to_keep([keep, *["names"] * labels])
    packer = Packer(named_coder(coder, trained), trained, verify)
    loaded = load(source, format, encoding, words)
    graphs = [graph.keeping(words) for graph in as_list(loaded)]
    loops = sum(len(graph.loops) for graph in graphs)
    if drop_loops:
        graphs = [graph.without_loops() for graph in graphs]
    data, orders = packer.pack(graphs if isinstance(loaded, list) else graphs[0], sections)
    if output is not None:
        with inheriting(source, time=True):
            write_bytes(output, data, force)
    tell_lost(_merged(graph.lost for graph in graphs), words, loops * drop_loops)
    return Compressed(
        **vars(describe(unpack(data), len(data))),
        data=data,
        order=orders if isinstance(loaded, list) else orders[0],
        dropped=_merged(graph.dropped for graph in graphs),
    )


def _merged(lists: Any) -> tuple[str, ...]:
    found = dict.fromkeys(what for each in lists for what in each)
    return tuple(sorted(found, key=lambda what: (what != "names", what == "loops")))


def _refuse_mistakes(source: Any, output: FilePath | None) -> None:
    """Catch what was meant for `decompress`, and bytes that would garble a terminal."""
    if is_gcz(source):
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
