"""Reading and writing graph files in any installed format."""

import gzip
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from graphcode_core import registry
from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import collect_notices, notice
from graphcode_core.files import detection
from graphcode_core.files.output import FilePath, atomic_write
from graphcode_core.files.source import COMPRESSORS, shown
from graphcode_core.graph import Graph
from graphcode_core.graph.words import Keep, keep_words
from graphcode_core.protocols.formats import Format
from graphcode_core.registry import PluginChoice

_DEFAULT_EXTENSION = ".txt"


def read(
    path: FilePath,
    *,
    format: PluginChoice | None = None,
    encoding: str | None = None,
    keep: Keep = None,
) -> Graph | list[Graph]:
    """Read a graph file, or a collection as a list.

    Args:
        path: a file, which may be compressed or an archive, or "-" for standard input.
        format: a name or `{name: {option: value}}`. By default the file's content and name tell.
        encoding: of the text. By default it is detected.
        keep: what to deliver besides the structure and the names: "all", or some of
            "directions", "repeats", "weights" and "attributes".
    """
    words = keep_words(keep) | {"names"}
    formats = detection.formats_that("read") if format is None else [_able_to("read", format)]
    sources = detection.open_sources(path, formats, encoding)
    with _about(shown(path)):
        source = replace(detection.choose_source(sources, formats), keep=words)
        if not source.data:
            raise GraphcodeError("The file is empty.")
        reader = detection.choose_format(source, formats)
    with _about(shown(path), f" (read as {reader.name})"):
        found = reader.read(source)
    if isinstance(found, Graph):
        return found.keeping(words)
    return [graph.keeping(words) for graph in found]


def write(
    graphs: Graph | Sequence[Graph],
    path: FilePath,
    *,
    format: PluginChoice | None = None,
    force: bool = False,
) -> None:
    """Write a graph or a collection, with a notice of anything that the format cannot hold.

    Args:
        graphs: a `Graph`, or a sequence of them.
        path: a file, compressed if it ends in .gz, .bz2 or .xz, or "-" for standard output.
        format: a name or `{name: {option: value}}`. By default the extension tells.
        force: whether to replace an existing file.
    """
    writer = writer_for(path, format)
    members = list(graphs) if isinstance(graphs, Sequence) else [graphs]
    _check_members(members, writer)
    extension, compression = _suffixes(path)
    lost: set[str] = set()
    with _output(path, force) as file, _compressing(file, compression) as stream:
        for graph in map(_in_order_of_name, members):
            lost.update(_losses(graph, writer))
            for piece in writer.write(graph, extension):
                stream.write(piece.encode() if isinstance(piece, str) else piece)
    if lost:
        keeper = _extensions(*lost, *["collections"] * (len(members) > 1))
        remedy = f" To keep them, write one of: {keeper}." if keeper else ""
        what = " or ".join(sorted(lost))
        notice(f"The {writer.name} format cannot hold {what}, so they were left out.{remedy}")


def writer_for(path: FilePath, format: PluginChoice | None = None) -> Format:
    """The format in which `write` would save `path`."""
    extension, compression = _suffixes(path)
    if ".zip" in (extension, compression):
        raise GraphcodeError(f"Cannot write the zip archive {path}. Use .gz, .bz2 or .xz.")
    if format is not None:
        return _able_to("write", format)
    wanted = extension or _DEFAULT_EXTENSION
    writers = [plugin for plugin in detection.formats_that("write") if wanted in plugin.extensions]
    if len(writers) > 1:
        names = " or ".join(plugin.name for plugin in writers)
        raise GraphcodeError(f"The format of {path} could be {names}. Say which with --format.")
    if not writers:
        raise GraphcodeError(
            f"No format writes {extension} files. Give --format, or use one of: {_extensions()}."
        )
    return writers[0]


def _able_to(method: str, choice: PluginChoice) -> Format:
    plugin = registry.resolve("format", choice)
    if not detection.defines(plugin, method):
        others = ", ".join(other.name for other in detection.formats_that(method))
        raise GraphcodeError(f"The {plugin.name} format cannot {method}. Choose from: {others}.")
    return plugin


@contextmanager
def _about(name: str, detail: str = "") -> Iterator[None]:
    """Put the input's name before the block's errors and notices."""
    try:
        with collect_notices() as notices:
            yield
    except GraphcodeError as error:
        raise type(error)(f"{name}{detail}: {error}") from None
    for message in notices:
        notice(f"{name}: {message}")


def _suffixes(path: FilePath) -> tuple[str, str]:
    """The extensions of the format and of the compression. Either may be empty."""
    name = Path(os.fspath(path).lower())
    if name.suffix in COMPRESSORS:
        return Path(name.stem).suffix, name.suffix
    return name.suffix, ""


def _extensions(*needs: str) -> str:
    able = [plugin for plugin in detection.formats_that("write") if {*needs} <= {*plugin.holds}]
    return ", ".join(plugin.extensions[0] for plugin in able if plugin.extensions)


def _check_members(members: list[Graph], writer: Format) -> None:
    if not members:
        raise GraphcodeError("There is no graph to write.")
    for member in members:
        if not isinstance(member, Graph):
            raise GraphcodeError(f"Give a Graph or a list of them, not {type(member).__name__}.")
    if len(members) > 1 and "collections" not in writer.holds:
        raise GraphcodeError(
            f"The {writer.name} format holds one graph, and there are {len(members):,}. "
            f"For a collection, write one of: {_extensions('collections', 'loops')}."
        )


def _in_order_of_name(graph: Graph) -> Graph:
    names = graph.names
    if names is None or names.dtype == object or (names[1:] > names[:-1]).all():
        return graph
    return graph.renumbered(np.argsort(names, kind="stable"))


def _losses(graph: Graph, writer: Format) -> Iterator[str]:
    if "names" not in writer.holds and graph.names is not None:
        numbers = np.arange(graph.vertices) + writer.first_number
        if not np.array_equal(graph.names, numbers):
            yield "names"
    if "loops" not in writer.holds and len(graph.loops):
        yield "loops"
    if "isolated vertices" not in writer.holds:
        touched = np.zeros(graph.vertices, np.bool_)
        touched[graph.pairs() if "loops" in writer.holds else graph.edges] = True
        if not touched.all():
            yield "isolated vertices"


@contextmanager
def _output(path: FilePath, force: bool) -> Iterator[BinaryIO]:
    if os.fspath(path) != "-":
        with atomic_write(path, force) as stream:
            yield stream
        return
    sys.stdout.flush()
    yield sys.stdout.buffer
    sys.stdout.buffer.flush()


def _compressing(file: BinaryIO, suffix: str) -> AbstractContextManager[Any]:
    if suffix == ".gz":  # without a name or a time, so that equal graphs give equal files
        return gzip.GzipFile("", "wb", 6, file, mtime=0)
    return COMPRESSORS[suffix].open(file, "wb") if suffix else nullcontext(file)
