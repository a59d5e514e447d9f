"""The folder of compiled kernels: one file each, named by a hash of all that it was made from.

There is no index to race on. A file appears whole, by renaming, and starts with a checksum,
so whatever is wrong with one makes it a miss.
"""

import hashlib
import os
import sys
import uuid
from contextlib import suppress
from pathlib import Path

from graphcode_core.feedback import logger

MOST_BYTES = 200_000_000  # beyond which the files least recently used are removed
faults: set[str] = set()  # why saves have failed, as the user has been told

_SUFFIX = ".kernel"
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def writable_folder() -> Path | None:
    """Where new kernels go."""
    return next(filter(_can_write, _folders()), None)


def load(name: str) -> bytes | None:
    """What was saved under a name, in the writable folder or in any that is read-only."""
    own = writable_folder()
    for folder in _folders():
        if folder == own or not _can_write(folder):
            path = folder / (name + _SUFFIX)
            with suppress(OSError):
                stored = path.read_bytes()
                content = stored[_CHECKSUM_BYTES:]
                if stored[:_CHECKSUM_BYTES] == _checksum(name, content):
                    with suppress(OSError):
                        os.utime(path)
                    return content
    return None


def save(name: str, content: bytes) -> None:
    """Keep `content` for later runs, or tell the user once why that cannot be done."""
    try:
        _write(name + _SUFFIX, _checksum(name, content) + content)
    except OSError as error:
        fault = (
            f"Compiled code cannot be kept for later runs: {error.strerror or error}. "
            "Set NUMBA_CACHE_DIR to a folder that can take it."
        )
        if fault not in faults:
            faults.add(fault)
            logger.warning(fault)


def _write(name: str, content: bytes) -> None:
    folder = writable_folder()
    if folder is None:
        raise OSError("no cache folder is writable")
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / f"draft-{uuid.uuid4().hex}{_SUFFIX}"
    try:
        draft.write_bytes(content)
        draft.replace(folder / name)
    finally:
        draft.unlink(missing_ok=True)
    with suppress(OSError):  # another process may be at it too
        _prune(folder)


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def _prune(folder: Path) -> None:
    files = [(path.stat(), path) for path in folder.glob("*" + _SUFFIX)]
    total = 0
    for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
        total += status.st_size
        if total > MOST_BYTES:
            path.unlink()


def _folders() -> list[Path]:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    folders = [Path(chosen, "graphcode")] if chosen else []
    folders.append(Path(__file__).with_name("__pycache__") / "kernels")
    with suppress(RuntimeError):  # a user of a container may have no home
        folders.append(_user_cache() / "graphcode")
    return folders


def _user_cache() -> Path:
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    default = "Library/Caches" if sys.platform == "darwin" else ".cache"
    return Path(os.environ.get(variable) or Path.home() / default)


def _can_write(folder: Path) -> bool:
    """Whether a folder takes new files, or can be made."""
    nearest = next(filter(os.path.lexists, [folder, *folder.absolute().parents]), folder)
    return os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()
