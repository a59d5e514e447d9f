"""Writing files whole or not at all."""

import os
import secrets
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
