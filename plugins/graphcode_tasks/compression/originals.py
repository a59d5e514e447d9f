"""The originals of `--exact`: reading a file or folder, writing it back, and its graph.

They are kept as bytes by name. One file has its own name, which is empty for standard input. The
names in a folder start with "./", and those of empty folders end in "/".
"""

import json
import os
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from graphcode_core.protocols import (
    DamagedFileError,
    Graph,
    GraphcodeError,
    check_limit,
    collect_notices,
    listed,
    notice,
)
from graphcode_core.protocols.engine import load
from graphcode_core.protocols.formats import Match, Source
from graphcode_core.protocols.tasks import (
    FilePath,
    PluginChoice,
    atomic_write,
    compressing,
    installed,
    is_standard_output,
    options_of,
    read_content,
    resolve,
    unpacked_name,
)

Files = Mapping[str, bytes]

_INSIDE = "./"
_HOW_TO_READ = "/"  # no file has this name; it holds --format and --encoding
_LONGEST_NAME = 48  # bytes; the end of a name is what tells the format
_ZIP = b"PK\x03\x04"


def read_originals(
    path: FilePath, format: PluginChoice | None = None, encoding: str | None = None
) -> Files:
    """What is to come back of a file, a folder or standard input."""
    if not isinstance(path, str | os.PathLike):
        raise GraphcodeError("--exact keeps the bytes of a file. Give its path, or use --keep all.")
    if os.fspath(path) != "-" and os.path.isdir(path):  # noqa: PTH112 (Path raises on long names)
        files = _read_folder(Path(path))
    else:
        name, data, was_packed = read_content(path)
        if was_packed:
            notice(f"{path} is packed. What comes back is its unpacked content, byte for byte.")
        if data.startswith(_ZIP) and name.lower().endswith(".zip"):
            notice(f"{path} is kept as the zip archive that it is. Unpacked, it would shrink more.")
        files = {os.fsencode(name)[-_LONGEST_NAME:].decode(errors="ignore"): data}
    if format is not None or encoding is not None:
        reader = format and resolve("format", format)
        choice = reader and {reader.name: options_of(reader)}
        files[_HOW_TO_READ] = json.dumps([choice, encoding], default=str).encode()
    return files


def wants_bytes(files: Files, output: FilePath) -> bool:
    """Whether `output` is named for the original, and not for another format of its graph."""
    name = _single_name(files)
    wanted, given = _extension(os.fspath(output)), _extension(name or "")
    formats = installed("format")
    asked = [plugin for plugin in formats if wanted in plugin.extensions]
    if wanted == given or not asked:
        return True
    if name is None:
        return False
    if any(given in plugin.extensions for plugin in formats):
        return wanted == ".txt" and given in asked[0].extensions  # which says nothing of commas
    with collect_notices():
        source = Source(name, files[name])
        matches = {plugin.name: plugin.match(source) for plugin in formats}
    fit, best = max(matches[plugin.name] for plugin in asked), max(matches.values())
    return fit == best or (fit > Match.NONE and best < Match.SIGNATURE)


def restore_files(files: Files, output: FilePath, force: bool) -> None:
    """Write the file or the folder. A name that ends in .gz, .bz2 or .xz gets it packed."""
    name = _single_name(files)
    if name is None:
        _write_folder(files, output, force)
        return
    # An original that still has such a name was not unpacked.
    packing = "" if Path(name).suffix.lower() == Path(output).suffix.lower() else output
    with atomic_write(output, force) as file, compressing(file, packing) as stream:
        stream.write(files[name])


def graph_of(files: Files, keep: Any = "all") -> Graph | list[Graph]:
    """The graph that the ordinary reader finds in the originals."""
    try:
        format, encoding = json.loads(files.get(_HOW_TO_READ, b"[null, null]"))
    except (ValueError, TypeError):
        raise DamagedFileError("The stored options for reading are not valid.") from None
    name = _single_name(files)
    with tempfile.TemporaryDirectory() as private:
        path = Path(private, _relative(name) if name else "original")
        restore_files(files, path, force=False)
        try:
            with collect_notices() as notices:
                graph = load(path, format, encoding, keep)
        except GraphcodeError as error:
            message = str(error).replace(private + os.sep, "")
            raise type(error)(f"{message} The original's bytes can still be restored.") from None
    for message in notices:
        notice(message.replace(private + os.sep, ""))
    return graph


def _single_name(files: Files) -> str | None:
    """The name of the one original, or None if they are a folder."""
    names = [name for name in files if name != _HOW_TO_READ]
    return names[0] if len(names) == 1 and not names[0].startswith(_INSIDE) else None


def _extension(name: str) -> str:
    return PurePosixPath(unpacked_name(name).lower()).suffix


def _read_folder(folder: Path) -> dict[str, bytes]:
    files, others, size = {}, [], 0
    try:
        for path in _walk(folder):
            name = _INSIDE + path.relative_to(folder).as_posix()
            if path.is_file():
                check_limit("unpacked bytes", size := size + path.stat().st_size)
                files[name] = path.read_bytes()
            elif path.is_dir() and not path.is_symlink():
                files[name + "/"] = b""
            else:
                others.append(name.removeprefix(_INSIDE))
    except OSError as error:
        raise GraphcodeError(f"Cannot read {error.filename}: {error.strerror}.") from None
    if others:
        notice(f"Not kept, being neither a file nor a plain folder: {listed(others)}.")
    return files or {_INSIDE: b""}


def _walk(folder: Path) -> Iterator[Path]:
    """All below a folder in order of name, but for folders that are not empty."""
    for path in sorted(folder.iterdir()):
        inner = list(_walk(path)) if path.is_dir() and not path.is_symlink() else []
        yield from inner or [path]


def _write_folder(files: Files, output: FilePath, force: bool) -> None:
    if is_standard_output(output):
        raise GraphcodeError("The original is a folder. Name one to write with -o.")
    folder = Path(output)
    targets = {name: folder / _relative(name) for name in files if name != _HOW_TO_READ}
    for name, target in targets.items():
        if not Path(os.path.realpath(target)).is_relative_to(os.path.realpath(folder)):
            raise GraphcodeError(f"A link leads {target} out of {folder}. Name a new folder.")
        if not force and not name.endswith("/") and target.exists():
            raise GraphcodeError(f"{target} already exists. Use --force to overwrite it.")
    for name, target in targets.items():
        if name.endswith("/"):
            _make_folder(target)
        else:
            with atomic_write(target, force) as stream:
                stream.write(files[name])


def _make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise GraphcodeError(f"Cannot make the folder {path}: {error.strerror}.") from None


def _relative(name: str) -> Path:
    """A stored name as a path that cannot lead out of the folder that it is joined to."""
    path = Path(name)
    if path.anchor or ".." in path.parts or "\0" in name:
        raise DamagedFileError(f"The stored name {name!r} would lead out of the folder.")
    return path
