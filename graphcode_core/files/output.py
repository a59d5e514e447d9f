"""Writing files whole or not at all, and no more openly than their inputs."""

import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

from graphcode_core.errors import GraphcodeError

FilePath = str | os.PathLike[str]

_STANDARD_OUTPUT = 1
_DESCRIPTOR = re.compile(r"/(?:dev|proc/(?:self|[0-9]+))/fd/([0-9]{1,9})")
_MAX_LINKS = 40


class _Heritage(NamedTuple):
    inputs: tuple[os.stat_result, ...] = ()
    time: bool = False


_NO_HERITAGE = _Heritage()
_heritage: ContextVar[_Heritage] = ContextVar("heritage", default=_NO_HERITAGE)


@contextmanager
def inheriting(*inputs: object, time: bool = False) -> Iterator[None]:
    """Files written in the block get the permissions that all the inputs have in common.

    Args:
        inputs: paths, or lists of them. Whatever names no file or folder is passed over.
        time: whether they also get the latest of the inputs' modification times.
    """
    found = []
    for path in _paths(inputs):
        with suppress(OSError, ValueError):
            if Path(path).is_file() or Path(path).is_dir():
                found.append(Path(path).stat())
    token = _heritage.set(_Heritage(tuple(found), time))
    try:
        yield
    finally:
        _heritage.reset(token)


def is_standard_output(path: FilePath | None) -> bool:
    """Whether `path` is "-" or another name of standard output, such as /dev/stdout."""
    return path is not None and _descriptor(path) == _STANDARD_OUTPUT


def check_writable(path: FilePath, force: bool) -> None:
    """Fail now, before any work, if `path` may not be written."""
    if _descriptor(path) is not None:
        return
    with _writing(path), suppress(FileNotFoundError):
        mode = Path(path).stat().st_mode
        if stat.S_ISDIR(mode):
            raise GraphcodeError(f"{Path(path)} is a folder. Name a file to write.")
        if stat.S_ISREG(mode) and not force:
            raise GraphcodeError(f"{Path(path)} already exists. Use --force to overwrite it.")


def check_output(path: FilePath | None, force: bool, *inputs: object) -> None:
    """Fail now if `path` exists without `force`, or is one of the inputs. None passes."""
    if path is None or path == "-":
        return
    for given in _paths(inputs):
        with suppress(OSError):
            if Path(given).samefile(path):
                raise GraphcodeError(f"{path} is also an input. Name another file to write.")
    check_writable(path, force)


def write_bytes(path: FilePath, data: bytes, force: bool) -> None:
    """Write a whole file, or for "-" standard output."""
    with atomic_write(path, force) as stream:
        stream.write(data)


@contextmanager
def atomic_write(path: FilePath, force: bool) -> Iterator[BinaryIO]:
    """A binary stream that becomes `path` only if the block ends well. Folders are created.

    Standard output, devices and pipes are written as they are, since they cannot be replaced.
    """
    check_writable(path, force)
    descriptor = _descriptor(path)
    if descriptor == _STANDARD_OUTPUT:
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    target = Path(path)
    with _writing(path):
        if descriptor is not None:  # opening it by name would empty a file given with >>
            with os.fdopen(descriptor, "wb", closefd=False) as stream:
                yield stream
        elif target.exists() and not target.is_file():
            with target.open("wb") as stream:
                yield stream
        else:
            with _replacing(target.resolve()) as stream:
                yield stream


def _paths(inputs: tuple[object, ...]) -> Iterator[FilePath]:
    for given in inputs:
        for item in given if isinstance(given, list | tuple) else [given]:
            if isinstance(item, str | os.PathLike) and item != "-":
                yield item


def _descriptor(path: FilePath) -> int | None:
    """The open file that a name such as "-", /dev/stdout or /dev/fd/3 stands for."""
    if os.fspath(path) == "-":
        return _STANDARD_OUTPUT
    link = Path(path).absolute()
    with suppress(OSError, ValueError):  # which is how readlink says that the links have ended
        for _ in range(_MAX_LINKS):
            if match := _DESCRIPTOR.fullmatch(os.path.normpath(link)):
                return int(match[1])
            link = link.parent / link.readlink()
    return None


@contextmanager
def _writing(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise GraphcodeError(f"Cannot write {path}: {error.strerror or error}.") from error


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    inputs, time = _heritage.get()
    models = [*inputs, target.stat()] if target.exists() else [*inputs]
    # The draft is private from its first moment: whoever opens a file may go on reading it.
    opener = partial(os.open, mode=0o600 if models else 0o666)
    try:
        with open(draft, "xb", opener=opener) as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):  # some file systems have no permissions to set
            if time and inputs:
                latest = max(inputs, key=lambda status: status.st_mtime_ns)
                os.utime(draft, ns=(latest.st_atime_ns, latest.st_mtime_ns))
            if models:
                _permit(draft, models)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _permit(file: Path, models: list[os.stat_result]) -> None:
    """Give the file the permissions that all the models have."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(file, -1, models[0].st_gid)
    mode, group = 0o777, file.stat().st_gid
    for model in models:
        mode &= model.st_mode & (0o666 if stat.S_ISDIR(model.st_mode) else 0o777)
        if model.st_gid != group:  # to that file, the members of this group are anybody
            mode &= ~stat.S_IRWXG | (model.st_mode & stat.S_IRWXO) << 3
    file.chmod(mode)
