"""DuckDB, for sorting and joining beyond memory."""

import glob
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa

from graphcode_core.protocols import GraphcodeError, progress
from graphcode_tasks.streaming import MEGABYTE
from graphcode_tasks.streaming.errors import NotStreamable
from graphcode_tasks.streaming.memory import Budget, spelled
from graphcode_tasks.streaming.workers import unique_name

_BATCH = 1 << 17
_POLL_SECONDS = 0.1
_ROOM_PER_THREAD = 128 * MEGABYTE


class Sorter:
    """A connection whose long queries show their progress and hear Ctrl-C."""

    def __init__(self, connection: Any) -> None:
        self._connection = connection

    def tables(self, label: str, query: str) -> Iterator[pa.Table]:
        """The result in order, a batch at a time."""
        batches = self._watched(label, lambda: self._connection.sql(query).to_arrow_reader(_BATCH))
        return (pa.Table.from_batches([batch]) for batch in batches)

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


@contextmanager
def sorter(scratch: Path, budget: Budget) -> Iterator[Sorter]:
    try:
        import duckdb
    except ImportError:
        raise NotStreamable(
            "Sorting it needs DuckDB. Install the 'large' extra: pip install duckdb"
        ) from None
    settings: dict[str, Any] = {
        "memory_limit": f"{budget.room}B",
        "threads": max(min(budget.threads, budget.room // _ROOM_PER_THREAD), 1),
        "temp_directory": str(scratch / unique_name()),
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
