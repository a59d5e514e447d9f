"""Reading and writing graph files in any installed format."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from graphcode_core import registry
from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import collect_notices, notice
from graphcode_core.files import detection
from graphcode_core.files.fitting import Fitter
from graphcode_core.files.output import FilePath, atomic_write, check_output, check_writable
from graphcode_core.files.packing import COMPRESSORS, compressing
from graphcode_core.files.source import shown
from graphcode_core.graph import Graph
from graphcode_core.graph.words import FILE_COLUMN, Keep, keep_words
from graphcode_core.protocols.formats import Format
from graphcode_core.registry import PluginChoice

_Files = dict[str, Iterable[str | bytes] | None]

_DEFAULT_EXTENSION = ".txt"
_FOLDER_EXTENSION = ".graphml"
_LONGEST_STEM = 60  # characters, of up to four bytes each
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|(com|lpt)[0-9¹²³])(\.|$)")  # on Windows, in any folder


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

    Examples:
        >>> _ = Path("roads.csv").write_text("source,target,weight\\na,b,2.5\\nb,c,1\\n")
        >>> gc.read("roads.csv", keep="weights").edge_columns["weight"].tolist()
        [2.5, 1.0]
    """
    words = keep_words(keep) | {"names"}
    formats = detection.formats_that("read") if format is None else [_able_to("read", format)]
    sources = detection.open_sources(path, formats, encoding)
    with _about(shown(path)):
        source = replace(detection.choose_source(sources, formats), keep=words)
        if not source.data and not any(_is_main_file(source.name, one) for one in formats):
            raise GraphcodeError("The file is empty.")
        reader = detection.choose_format(source, formats)
    with _about(shown(path), f" (read as {reader.name})"):
        found = reader.read(source)
    with _about(shown(path)):
        detection.tell_of_unread(source)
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
        path: a file, compressed if it ends in .gz, .bz2, .xz or .zst, or "-" for standard
            output. A folder, which exists or ends in "/", gets one file for each graph.
        format: a name or `{name: {option: value}}`. By default the extension tells, and the
            files of a folder are GraphML.
        force: whether to replace existing files.

    Examples:
        >>> gc.write(gc.Graph(3, [(0, 1), (1, 2)]), "path.txt")
        >>> Path("path.txt").read_text().splitlines()
        ['0 1', '1 2']
    """
    writer = writer_for(path, format)
    members = list(graphs) if isinstance(graphs, Sequence) else [graphs]
    in_folder = _is_folder(path) or _spans_folder(writer)
    _check_members(members, writer, in_folder)
    extension = next(iter(writer.extensions), "") if in_folder else _suffixes(path)[0]
    fitter = Fitter(writer, extension)
    with _each_notice_once():
        if _spans_folder(writer):
            folder, name = _folder_and_name(path, writer)
            _save_all(folder, writer.write_files(list(map(fitter.fitted, members)), name), force)
        elif in_folder:
            _save_all(Path(path), _member_files(members, fitter), force)
        elif len(members) > 1:
            _save(path, writer.write_collection(map(fitter.fitted, members), extension), force)
        else:
            _save(path, writer.write(fitter.fitted(members[0]), extension), force)
    if fitter.lost:
        needs = {"vertex attributes" if what == "modes" else what for what in fitter.lost}
        keeper = _extensions(*needs, *["collections"] * (len(members) > 1), other_than=writer)
        remedy = f" To keep them, write one of: {keeper}." if keeper else ""
        what = fitter.described()
        notice(f"The {writer.name} format cannot hold {what}, so they were left out.{remedy}")


def check_destination(
    path: FilePath, format: PluginChoice | None, force: bool, *inputs: object
) -> None:
    """Fail now, before any work, if `write` could not save to `path` or would replace an input."""
    if not (_spans_folder(writer_for(path, format)) or _is_folder(path)):
        check_output(path, force, *inputs)


def writer_for(path: FilePath, format: PluginChoice | None = None) -> Format:
    """The format in which `write` would save `path`."""
    extension, compression = (_FOLDER_EXTENSION, "") if _is_folder(path) else _suffixes(path)
    if ".zip" in (extension, compression):
        raise GraphcodeError(f"Cannot write the zip archive {path}. Use .gz, .bz2, .xz or .zst.")
    if format is not None:
        return _able_to("write", format)
    wanted = extension or _DEFAULT_EXTENSION
    able = detection.formats_that("write")
    writers = [plugin for plugin in able if _is_main_file(Path(path).name, plugin)]
    writers = writers or detection.foremost([one for one in able if wanted in one.extensions])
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
    if not detection.can(plugin, method):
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


@contextmanager
def _each_notice_once() -> Iterator[None]:
    with collect_notices() as notices:
        yield
    for message in notices:
        notice(message)


def _suffixes(path: FilePath) -> tuple[str, str]:
    """The extensions of the format and of the compression. Either may be empty."""
    name = Path(os.fspath(path).lower())
    if name.suffix in COMPRESSORS:
        return Path(name.stem).suffix, name.suffix
    return name.suffix, ""


def _extensions(*needs: str, other_than: Format | None = None) -> str:
    able = [plugin for plugin in detection.formats_that("write") if {*needs} <= {*plugin.holds}]
    others = [plugin for plugin in able if not other_than or plugin.name != other_than.name]
    return ", ".join(plugin.extensions[0] for plugin in others if plugin.extensions)


def _check_members(members: list[Graph], writer: Format, in_folder: bool) -> None:
    if not members:
        raise GraphcodeError("There is no graph to write.")
    for member in members:
        if not isinstance(member, Graph):
            kind = f"{type(member).__module__.partition('.')[0]}.{type(member).__name__}"
            kind = kind.removeprefix("builtins.")
            raise GraphcodeError(f"Give a graphcode_core.Graph or a list of them, not {kind}.")
    if len(members) > 1 and not in_folder and "collections" not in writer.holds:
        raise GraphcodeError(
            f"The {writer.name} format holds one graph, and there are {len(members):,}. For a "
            f"collection, name a folder as in out/, or write one of: "
            f"{_extensions('collections', 'loops')}."
        )


def _is_folder(path: FilePath) -> bool:
    name = os.fspath(path)
    return name != "-" and (name.endswith(("/", os.sep)) or os.path.isdir(name))  # noqa: PTH112


def _spans_folder(writer: Format) -> bool:
    return detection.defines(writer, "write_files")


def _is_main_file(name: str, plugin: Format) -> bool:
    return _spans_folder(plugin) and fnmatchcase(name, plugin.main_file or "")


def _folder_and_name(path: FilePath, writer: Format) -> tuple[Path, str]:
    """Where a format that spans a folder goes, given that folder or its main file."""
    if os.fspath(path) == "-":
        raise GraphcodeError(f"The {writer.name} format is several files. Name a folder.")
    target = Path(path)
    if _is_folder(path) or not _is_main_file(target.name, writer):
        return target, target.resolve().name
    before, _, after = (writer.main_file or "").partition("*")
    return target.parent, target.name.removeprefix(before).removesuffix(after)


def _member_files(members: list[Graph], fitter: Fitter) -> _Files:
    """One file for each graph, named after the file it came from, or its name, or its number."""

    def content(graph: Graph) -> Iterator[str | bytes]:
        columns = {name: one for name, one in graph.graph_columns.items() if name != FILE_COLUMN}
        fitted = fitter.fitted(graph.replace(graph_columns=columns))
        yield from fitter.writer.write(fitted, fitter.extension)

    stems = list(map(_stem, members))
    usable = {stem.casefold() for stem in stems if stem and not _DEVICE.match(stem)}
    if len(usable) < len(stems):
        width = len(str(len(members)))
        stems = [f"{number:0{width}}-{stem}".rstrip("-") for number, stem in enumerate(stems, 1)]
    named = zip(stems, members, strict=True)
    return {stem + fitter.extension: content(graph) for stem, graph in named}


def _stem(graph: Graph) -> str:
    """What the graph is called, in characters that can only name a file within the folder."""
    column = graph.graph_columns.get(FILE_COLUMN) or graph.graph_columns.get("name")
    text = "" if column is None else column.texts()[0] or ""
    return re.sub(r"[^\w.+-]+", "_", text)[:_LONGEST_STEM].strip("._-")


def _save_all(folder: Path, files: _Files, force: bool) -> None:
    if os.path.isfile(folder):  # noqa: PTH113 (Path raises on long names)
        raise GraphcodeError(f"{folder} is a file. Name a folder.")
    for name, pieces in files.items():
        file = folder / name
        if file.name != name or os.path.islink(file):  # noqa: PTH114
            raise GraphcodeError(f"{file} may lead out of {folder}. Name another folder.")
        if pieces is not None:
            check_writable(file, force)
        elif os.path.exists(file):  # noqa: PTH110
            raise GraphcodeError(f"{file} would be read as part of the output. Remove it.")
    for name, pieces in files.items():
        if pieces is not None:
            _save(folder / name, pieces, force)


def _save(path: FilePath, pieces: Iterable[str | bytes], force: bool) -> None:
    with atomic_write(path, force) as file, compressing(file, path) as stream:
        for piece in pieces:
            stream.write(piece.encode() if isinstance(piece, str) else piece)
