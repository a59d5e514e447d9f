"""Deciding which file of an input holds the graph, and in which format."""

import os
import posixpath
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from graphcode_core import registry
from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import collect_notices, notice
from graphcode_core.files.output import FilePath
from graphcode_core.files.packing import COMPRESSORS, is_note, unpacked_name
from graphcode_core.files.source import Source, read_bytes, read_files
from graphcode_core.protocols.formats import Format, Match
from graphcode_core.wording import listed

_SUFFIXES = ("", *COMPRESSORS)


@dataclass
class _Beside:
    """`Source.beside`, which remembers what it has given."""

    content: Callable[[str], bytes | None]
    encoding: str | None
    given: set[str] = field(default_factory=set)

    def __call__(self, name: str) -> Source | None:
        if (data := self.content(name)) is None:
            return None
        self.given.add(name)
        return Source(posixpath.basename(unpacked_name(name)), data, self.encoding)


def formats_that(method: str) -> list[Format]:
    """The installed formats that can "read", or "write"."""
    return [plugin for plugin in registry.installed("format") if can(plugin, method)]


def can(plugin: Format, method: str) -> bool:
    return defines(plugin, method) or (method == "write" and defines(plugin, "write_files"))


def defines(plugin: Format, method: str) -> bool:
    return getattr(type(plugin), method) is not getattr(Format, method)


def open_sources(path: FilePath, formats: list[Format], encoding: str | None) -> list[Source]:
    """The files of an input that might hold its graph."""
    others: tuple[str, ...] = ()
    if os.fspath(path) != "-" and os.path.isdir(path):  # noqa: PTH112 (Path raises on long names)
        path = _main_file(Path(path), formats)
        beside = sorted(file.name for file in path.parent.iterdir() if file != path)
        others = tuple(unpacked_name(name) for name in beside if not is_note(name))
    files = {
        posixpath.normpath(name) if name else "": data for name, data in read_files(path).items()
    }
    if len(files) > 1:
        return [_member(name, files, encoding) for name in files]

    def on_disk(name: str) -> bytes | None:
        spellings = [Path(path).parent / (name + suffix) for suffix in _SUFFIXES]
        found = next(filter(os.path.isfile, spellings), None)
        return read_bytes(found) if found and os.fspath(path) != "-" else None

    [(name, data)] = files.items()
    return [
        Source(posixpath.basename(name), data, encoding, _Beside(on_disk, encoding), others=others)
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
    chosen, *rivals = sorted(best, key=lambda source: len(source.name))
    stem = PurePosixPath(chosen.name).stem
    # Files such as NAME_coord.mtx go with NAME.mtx.
    if rivals and not (needed and all(rival.name.startswith(f"{stem}_") for rival in rivals)):
        names = listed([source.name for source in best])
        raise GraphcodeError(f"It holds {len(best)} files ({names}). Unpack it and name one.")
    return replace(chosen)  # decoded afresh, so that a guessed encoding draws its notice


def choose_format(source: Source, formats: list[Format]) -> Format:
    """The format with the strongest evidence. The file's name settles a tie."""
    name = source.name.lower()
    scores = [(plugin.match(source), name.endswith(plugin.extensions)) for plugin in formats]
    best = [plugin for plugin, score in zip(formats, scores, strict=True) if score == max(scores)]
    if max(scores)[1]:
        best = foremost(best)
    if len(best) != 1:
        names = " or ".join(plugin.name for plugin in best)
        raise GraphcodeError(f"Its format could be {names}. Say which with --format.")
    return best[0]


def foremost(claimants: list[Format]) -> list[Format]:
    """Of formats that claim one extension, those that the user added go before the built-in."""
    return [one for one in claimants if not _is_built_in(one.name)] or claimants


def tell_of_unread(source: Source) -> None:
    """Name the files of an archive or folder that the reader of `source` did not ask for."""
    given = source.beside.given if isinstance(source.beside, _Beside) else set()
    if unread := [posixpath.basename(name) for name in source.others if name not in given]:
        read = listed([source.name, *(name for name in source.others if name in given)])
        notice(f"Only {read} {'were' if given else 'was'} read, not {listed(unread)}.")


def _is_built_in(name: str) -> bool:
    return registry.package_of("format", name) == registry.DISTRIBUTION


def _member(name: str, files: dict[str, bytes], encoding: str | None) -> Source:
    folder, base = posixpath.split(name)

    def in_archive(other: str) -> bytes | None:
        return files.get(posixpath.normpath(posixpath.join(folder, unpacked_name(other))))

    within = f"{folder}/" if folder else ""
    upward = "../" * within.count("/")
    others = tuple(
        other.removeprefix(within) if other.startswith(within) else upward + other
        for other in files
        if other != name
    )
    return Source(base, files[name], encoding, _Beside(in_archive, encoding), others=others)


def _main_file(folder: Path, formats: list[Format]) -> Path:
    patterns = {plugin.main_file for plugin in formats if plugin.main_file}
    found = {
        file
        for pattern in patterns
        for suffix in _SUFFIXES
        for file in folder.glob(pattern + suffix)
    }
    if len(found) != 1:
        raise GraphcodeError(f"{folder} is a folder. Name a file in it.")
    return found.pop()
