"""How much memory there is, what needs how much, and how streaming shares it out."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from graphcode_core.protocols import notice
from graphcode_tasks.streaming import MEGABYTE, parse_size

# Peaks in bytes, measured and rounded up.
PROGRAM = 250 * MEGABYTE  # Python with NumPy, Numba and Arrow
_SORTER = 100 * MEGABYTE  # DuckDB, beside the limit that it is given
_THREAD = 64 * MEGABYTE  # with one part of the input in all its forms
_LEAST_SORTING = 96 * MEGABYTE
_LEAST = 512 * MEGABYTE

_CONTROL_GROUP_FILES = (  # a container's limit, its use, and what of that is only cache
    ("memory.max", "memory.current", "inactive_file"),
    ("memory/memory.limit_in_bytes", "memory/memory.usage_in_bytes", "total_inactive_file"),
)


class Budget(NamedTuple):
    """Bytes of memory, for each machine, and how many threads work within them here."""

    memory: int
    threads: int

    @property
    def room(self) -> int:
        """What is left for one large thing, such as a sort or a table of all ids."""
        return max((self.memory - PROGRAM - _SORTER) * 3 // 5, _LEAST_SORTING)


def spelled(size: float) -> str:
    megabytes = size / MEGABYTE
    return f"{megabytes:,.0f} MB" if megabytes < 1024 else f"{megabytes / 1024:,.1f} GB"


def allowed(memory: str | int | None) -> int:
    """The most that this process may hold: what the user gave, but no more than there is."""
    import psutil

    there_is = min([psutil.virtual_memory().available, *_left_in_container()])
    there_is += psutil.Process().memory_info().rss
    return min(parse_size(memory) or there_is, there_is)


def budget_for(memory: str | int | None, jobs: int, *, is_remote: bool = False) -> Budget:
    """Streaming gains little from more memory, so unasked it takes half of what there is."""
    given = parse_size(memory)
    size = allowed(None) // 2 if given is None else given if is_remote else allowed(given)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    affordable = max((size - PROGRAM) // 2 // _THREAD, 1)
    return Budget(size, min((cores or 1) if jobs == -1 else jobs, affordable))


def tell_if_too_little(memory: str | int | None) -> None:
    if (parse_size(memory) or _LEAST) < _LEAST:
        notice(f"Streaming may take up to {spelled(_LEAST)}, which is more than --memory.")


def _left_in_container() -> list[int]:
    root, found = Path("/sys/fs/cgroup"), []
    folders = [root]
    with suppress(OSError):  # a batch scheduler or systemd puts a job in a group of its own
        own = root / Path("/proc/self/cgroup").read_text().rpartition("0::/")[2].strip()
        folders = [own, *own.parents][: len(own.parts) - len(root.parts) + 1]
    for folder in folders:
        for limit, use, cache in _CONTROL_GROUP_FILES:
            with suppress(OSError, ValueError):  # no such group, or the limit is "max"
                left = int((folder / limit).read_text()) - int((folder / use).read_text())
                lines = (folder / use).with_name("memory.stat").read_text().splitlines()
                found.append(left + int(dict(map(str.split, lines)).get(cache, 0)))
    return found
