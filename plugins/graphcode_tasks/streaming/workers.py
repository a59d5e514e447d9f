"""Where the work is done: on threads here, or on a Dask cluster. Both share a scratch folder."""

import secrets
import shutil
import tempfile
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar

from graphcode_core.protocols import GraphcodeError, collect_notices, notice, progress
from graphcode_core.protocols.tasks import FilePath, cluster, is_standard_output, parallel_map
from graphcode_tasks.streaming import Work
from graphcode_tasks.streaming.memory import budget_for

Result = TypeVar("Result")
Job = Callable[[], Result]

_AHEAD = 2  # jobs for each thread that may be under way or waiting to be collected


class Workers(ExitStack):
    """Runs jobs, and removes all that they left in `scratch` however its block ends."""

    def __init__(self, work: Work, output: FilePath | None) -> None:
        super().__init__()
        check_work(work)
        self.budget = budget_for(work.memory, work.jobs, is_remote=work.scheduler is not None)
        self._scheduler, self._output = work.scheduler, output
        self._told: set[str] = set()
        self._cleaning = self.enter_context(ExitStack())  # last of all, once no job writes

    @property
    def are_remote(self) -> bool:
        return self._scheduler is not None

    @cached_property
    def scratch(self) -> Path:
        """A private folder beside the output, where there must be room in any case."""
        folder = _scratch_parent(self._output)
        with _writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            scratch = Path(tempfile.mkdtemp(prefix=".graphcode-", dir=folder)).resolve()
        self._cleaning.callback(_remove, scratch)
        if self.are_remote and not self.run(scratch.is_dir):
            raise GraphcodeError(
                f"The workers cannot see {folder}. The input and the output must be on a file "
                "system that they share, under the same paths."
            )
        return scratch

    def writing(self) -> Any:
        """A block in which a failure to write scratch files is worded for the user."""
        return _writing(self.scratch.parent)

    def run(self, job: Job[Result]) -> Result:
        """One long job. Here it stays in the calling thread, to show progress and hear Ctrl-C."""
        return self._collected(self._submit(job)) if self.are_remote else job()

    def map(
        self, label: str, total: float, jobs: Iterable[tuple[float, Job[Result]]]
    ) -> Iterator[Result]:
        """The results in order. Each job comes with how much of `total` is done after it."""
        return self.enter_context(closing(self._results(label, total, jobs)))

    def each(self, label: str, jobs: Iterable[Job[Result]], count: int) -> Iterator[Result]:
        """`map` for `count` jobs of equal size."""
        return self.map(label, count, enumerate(jobs, 1))

    def _results(
        self, label: str, total: float, jobs: Iterable[tuple[float, Job[Result]]]
    ) -> Generator[Result, None, None]:
        waiting: deque[tuple[float, Any]] = deque()
        with progress(label, total) as report:
            for done, job in jobs:
                waiting.append((done, self._submit(job)))
                while len(waiting) > _AHEAD * self._threads():
                    yield self._next(waiting, report)
            while waiting:
                yield self._next(waiting, report)

    def _next(self, waiting: deque[tuple[float, Any]], report: Callable[[float], None]) -> Any:
        done, future = waiting.popleft()
        result = self._collected(future)
        report(done)
        return result

    def _collected(self, future: Any) -> Any:
        result, notices = future.result()
        for message in notices:
            if message not in self._told:
                self._told.add(message)
                notice(message)
        return result

    def _submit(self, job: Job[Any]) -> Any:
        if self.are_remote:
            return self._client.submit(partial(_with_notices, job), key=f"rows-{unique_name()}")
        return self._pool.submit(_with_notices, job)

    def _threads(self) -> int:
        return self._remote_threads if self.are_remote else self.budget.threads

    @cached_property
    def _remote_threads(self) -> int:
        self._client.wait_for_workers(1)
        return int(sum(self._client.nthreads().values()))

    @cached_property
    def _client(self) -> Any:
        return self.enter_context(cluster(str(self._scheduler)))

    @cached_property
    def _pool(self) -> ThreadPoolExecutor:
        pool = ThreadPoolExecutor(self.budget.threads)
        self.callback(pool.shutdown, cancel_futures=True)
        return pool


def check_work(work: Work) -> None:
    """Refuse options that would fail only once the work is shared out."""
    parallel_map(abs, [], jobs=work.jobs, scheduler=work.scheduler)  # checks, and runs nothing


def unique_name() -> str:
    """For a scratch file: a job that is run again must not write into its first attempt."""
    return secrets.token_hex(8)


def _with_notices(job: Job[Result]) -> tuple[Result, list[str]]:
    with collect_notices() as notices:
        return job(), notices


def _scratch_parent(output: FilePath | None) -> Path:
    if output is None or is_standard_output(output):
        return Path(tempfile.gettempdir())
    is_device = Path(output).exists() and not Path(output).is_file()
    return Path(tempfile.gettempdir()) if is_device else Path(output).resolve().parent


def _remove(scratch: Path) -> None:
    with suppress(OSError):  # renamed first, so that a remote job still running can add nothing
        scratch = scratch.rename(f"{scratch}-done")
    shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise GraphcodeError(
            f"Cannot write scratch files in {folder}: {error.strerror or error}. "
            "Make room there, or put the output on another disk."
        ) from error
