"""Deciding which file of an input holds the graph, and in which format."""

import os
import posixpath
from collections.abc import Callable
from dataclasses import replace
from fnmatch import fnmatch
from functools import partial
from pathlib import Path

from graphcode_core import registry
from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import collect_notices, notice
from graphcode_core.files.output import FilePath
from graphcode_core.files.source import Source, read_bytes, read_files
from graphcode_core.protocols.formats import Format, Match
from graphcode_core.wording import listed


def formats_that(method: str) -> list[Format]:
    """The installed formats that define `method`, which is "read" or "write"."""
    return [plugin for plugin in registry.installed("format") if defines(plugin, method)]


def defines(plugin: Format, method: str) -> bool:
    return getattr(type(plugin), method) is not getattr(Format, method)


def open_sources(path: FilePath, formats: list[Format], encoding: str | None) -> list[Source]:
    """The files of an input that might hold its graph."""
    if os.fspath(path) != "-" and os.path.isdir(path):  # noqa: PTH112 (Path raises on long names)
        path = _main_file(Path(path), formats)
    files = read_files(path)

    def on_disk(name: str) -> Source | None:
        file = Path(path).parent / name
        found = os.fspath(path) != "-" and file.is_file()
        return Source(name, read_bytes(file), encoding) if found else None

    def in_archive(folder: str, name: str) -> Source | None:
        data = files.get(posixpath.normpath(posixpath.join(folder, name)))
        return None if data is None else Source(name, data, encoding)

    def finder(folder: str) -> Callable[[str], Source | None]:
        return on_disk if len(files) == 1 else partial(in_archive, folder)

    files = {posixpath.normpath(name) if name else "": data for name, data in files.items()}
    return [
        Source(posixpath.basename(name), data, encoding, finder(posixpath.dirname(name)))
        for name, data in files.items()
    ]


def choose_source(sources: list[Source], formats: list[Format]) -> Source:
    """The one file of an archive that is most clearly a graph."""
    if len(sources) == 1:
        return sources[0]
    with collect_notices():  # those about files that are not read would confuse
        matches = [max(plugin.match(source) for plugin in formats) for source in sources]
    # A file that only has a graph's name is as much a rival as one with a signature.
    needed = Match.NAME if max(matches) >= Match.NAME else Match.NONE
    best = [source for source, match in zip(sources, matches, strict=True) if match >= needed]
    if len(best) > 1:
        names = listed([source.name for source in best])
        raise GraphcodeError(f"It holds {len(best)} files ({names}). Unpack it and name one.")
    [chosen] = best
    if not any(fnmatch(chosen.name, plugin.main_file) for plugin in formats if plugin.main_file):
        others = listed([source.name for source in sources if source is not chosen])
        notice(f"Only {chosen.name} was read, not {others}.")
    return replace(chosen)  # decoded afresh, so that a guessed encoding draws its notice


def choose_format(source: Source, formats: list[Format]) -> Format:
    """The format with the strongest evidence. The file's name settles a tie."""
    name = source.name.lower()
    scores = [(plugin.match(source), name.endswith(plugin.extensions)) for plugin in formats]
    best = [plugin for plugin, score in zip(formats, scores, strict=True) if score == max(scores)]
    if len(best) != 1:
        names = " or ".join(plugin.name for plugin in best)
        raise GraphcodeError(f"Its format could be {names}. Say which with --format.")
    return best[0]


def _main_file(folder: Path, formats: list[Format]) -> Path:
    patterns = {plugin.main_file for plugin in formats if plugin.main_file}
    found = [file for pattern in patterns for file in folder.glob(pattern)]
    if len(found) != 1:
        raise GraphcodeError(f"{folder} is a folder. Name a file in it.")
    return found[0]
