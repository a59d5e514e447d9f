"""DuckDB, for sorting and joining beyond memory."""

import glob
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pyarrow as pa

from graphcode_core.protocols import GraphcodeError, progress
from graphcode_tasks.streaming import MEGABYTE
from graphcode_tasks.streaming.errors import NotStreamable
from graphcode_tasks.streaming.memory import Budget, spelled
from graphcode_tasks.streaming.workers import unique_name

NO_SORTER = (
    "Sorting it needs DuckDB 1.3 or later. Install the 'large' extra: pip install -U duckdb"
    " (on a cluster, for every worker)."
)

_OLDEST = (1, 3)
_BATCH = 1 << 17
_POLL_SECONDS = 0.1
_ROOM_PER_THREAD = 128 * MEGABYTE


class Sorter:
    """A connection whose long queries show their progress and hear Ctrl-C."""

    def __init__(self, connection: Any) -> None:
        self._connection = connection

    def tables(self, label: str, query: str) -> Iterator[pa.Table]:
        """The result in order, a batch at a time."""
        batches = self._watched(label, partial(self._batches, query))
        return (pa.Table.from_batches([batch]) for batch in batches)

    def _batches(self, query: str) -> Any:
        result = self._connection.sql(query)
        if hasattr(type(result), "to_arrow_reader"):  # its name since DuckDB 1.5
            return result.to_arrow_reader(_BATCH)
        return result.fetch_arrow_reader(_BATCH)

    def _watched(self, label: str, call: Callable[[], Any]) -> Any:
        with ThreadPoolExecutor(1) as thread, progress(label, 100) as report:
            future = thread.submit(call)
            try:
                while not wait([future], _POLL_SECONDS).done:
                    report(max(self._connection.query_progress(), 0))
            finally:
                while not future.done():
                    self._connection.interrupt()
                    wait([future], _POLL_SECONDS)
        return future.result()


def has_sorter() -> bool:
    """Told without importing DuckDB, which a sorted list never needs."""
    if find_spec("duckdb") is None:
        return False
    with suppress(PackageNotFoundError, ValueError):
        return tuple(map(int, version("duckdb").split(".")[:2])) >= _OLDEST
    return True


@contextmanager
def sorter(scratch: Path, budget: Budget) -> Iterator[Sorter]:
    if not has_sorter():
        raise NotStreamable(NO_SORTER)
    import duckdb

    settings: dict[str, Any] = {
        "memory_limit": f"{budget.room}B",
        "threads": max(min(budget.threads, budget.room // _ROOM_PER_THREAD), 1),
        "temp_directory": str(scratch / unique_name()),
        "default_null_order": "nulls_first",  # as a graph in memory sorts its missing values
        "autoinstall_known_extensions": False,
        "enable_external_file_cache": False,
    }
    pa.default_memory_pool().release_unused()
    try:
        with duckdb.connect(config=settings) as connection:
            connection.execute("SET enable_progress_bar = true")
            connection.execute("SET enable_progress_bar_print = false")
            yield Sorter(connection)
    except duckdb.IOException as error:
        raise OSError(_first_line(error)) from error
    except duckdb.OutOfMemoryException as error:
        if "temp" in _first_line(error) or "offload" in _first_line(error):  # of disk, that is
            raise OSError(_first_line(error)) from error
        raise GraphcodeError(
            f"Sorting needs more than {spelled(budget.memory)}. Give a larger --memory."
        ) from error


def reading(paths: list[Path]) -> str:
    """The SQL for the rows of some scratch tables."""
    literal = (glob.escape(str(path)).replace("'", "''") for path in paths)
    files = ", ".join(f"'{path}'" for path in literal)
    return f"read_parquet([{files}], hive_partitioning = false, union_by_name = true)"


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0].rstrip(".")
