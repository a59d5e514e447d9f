"""Writing files whole or not at all."""

import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from graphcode_core.errors import GraphcodeError

FilePath = str | os.PathLike[str]


def check_writable(path: FilePath, force: bool) -> None:
    """Fail now, before any work, if `path` may not be written."""
    target = Path(path)
    if target.is_dir():
        raise GraphcodeError(f"{target} is a folder. Name a file to write.")
    if target.is_file() and not force:
        raise GraphcodeError(f"{target} already exists. Use --force to overwrite it.")


def check_output(path: FilePath | None, force: bool, *inputs: object) -> None:
    """`check_writable` for an optional output, which even `force` does not let be an input."""
    if path is None or path == "-":
        return
    for given in inputs:
        for item in given if isinstance(given, list | tuple) else [given]:
            if isinstance(item, str | os.PathLike) and _same_file(item, path):
                raise GraphcodeError(f"{path} is also an input. Name another file to write.")
    check_writable(path, force)


def _same_file(one: FilePath, other: FilePath) -> bool:
    try:
        return Path(one).samefile(other)
    except OSError:
        return False


def write_bytes(path: FilePath, data: bytes, force: bool) -> None:
    """Write a whole file, or for "-" standard output."""
    if path == "-":
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    with atomic_write(path, force) as stream:
        stream.write(data)


@contextmanager
def atomic_write(path: FilePath, force: bool) -> Iterator[BinaryIO]:
    """A binary stream that becomes `path` only if the block ends well. Folders are created."""
    check_writable(path, force)
    try:
        if Path(path).exists() and not Path(path).is_file():
            with Path(path).open("wb") as stream:  # a device or a pipe must not be replaced
                yield stream
        else:
            with _replacing(Path(path).resolve()) as stream:
                yield stream
    except OSError as error:
        raise GraphcodeError(f"Cannot write {path}: {error.strerror or error}.") from error


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as stream:
            if target.exists():
                draft.chmod(target.stat().st_mode)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
