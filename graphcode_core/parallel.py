"""Running one function on many items: here, in local processes, or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, TypeVar

from graphcode_core import registry
from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import collect_notices, notice, progress
from graphcode_core.protocols.plugin import KINDS, Plugin

Item = TypeVar("Item")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10


def parallel_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    label: str = "",
) -> Iterator[Result]:
    """`function(item)` for each item, in order, each as soon as it is ready.

    Workers get the plugins added by `register`, and their notices and errors come back.
    `jobs` and the need for Dask are checked at once, and the work starts when it is iterated.

    Args:
        jobs: how many processes to use; -1 is one per core.
        scheduler: the address of a Dask scheduler, whose workers then do the work.
        label: the text beside the progress bar.
    """
    check_jobs(jobs)
    check_scheduler(scheduler)
    return _mapped(function, items, jobs, scheduler, label)


def _mapped(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    jobs: int,
    scheduler: str | None,
    label: str,
) -> Iterator[Result]:
    work = list(items)
    if scheduler is not None:
        results = _on_cluster(function, work, scheduler)
    elif jobs != 1 and len(work) > 1:
        results = _in_processes(function, work, jobs)
    else:
        results = (function(item) for item in work)
    with progress(label, len(work)) as report, closing(results):
        for done, result in enumerate(results, 1):
            report(done)
            yield result


def check_jobs(jobs: int) -> None:
    """Refuse a number of processes that means nothing."""
    if jobs < 1 and jobs != -1:
        raise GraphcodeError(f"--jobs must be 1 or more, or -1 for every core, not {jobs}.")


def check_scheduler(address: str | None) -> None:
    """Refuse a scheduler if Dask is missing, without the time that importing it takes."""
    if address is not None and find_spec("distributed") is None:
        raise GraphcodeError(
            "--scheduler needs Dask. Install the 'dask' extra: pip install distributed"
        )


@dataclass(frozen=True)
class _Task:
    """One call, with what another process needs to make it."""

    function: Callable[[Any], Any]
    item: Any
    plugins: tuple[Plugin, ...]

    def run(self) -> tuple[Any, list[str]]:
        for plugin in self.plugins:
            registry.register(plugin)
        with collect_notices() as notices:
            return self.function(self.item), notices


def _tasks(function: Callable[[Any], Any], items: list[Any]) -> list[_Task]:
    unpackaged = tuple(
        registry.get(kind, name)
        for kind in KINDS
        for name in registry.names(kind)
        if registry.package_of(kind, name) is None
    )
    return [_Task(function, item, unpackaged) for item in items]


def _with_notices_repeated(outcomes: Iterable[tuple[Any, list[str]]]) -> Any:
    for result, notices in outcomes:
        for message in notices:
            notice(message)
        yield result


def _in_processes(function: Callable[[Any], Any], items: list[Any], jobs: int) -> Any:
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, delayed

    calls = (delayed(task.run)() for task in _tasks(function, items))
    # Without max_nbytes, large arrays would arrive read-only and be compiled for anew.
    pool = Parallel(n_jobs=jobs, return_as="generator", max_nbytes=None)
    try:
        yield from _with_notices_repeated(pool(calls))
    except BrokenExecutor as error:
        raise GraphcodeError(
            f"A worker process died, perhaps for lack of memory. Try fewer --jobs. ({error})"
        ) from error


def _on_cluster(function: Callable[[Any], Any], items: list[Any], address: str) -> Any:
    with cluster(address) as client:
        futures = [client.submit(task.run, pure=False) for task in _tasks(function, items)]
        yield from _with_notices_repeated(future.result() for future in futures)


@contextmanager
def cluster(address: str) -> Iterator[Any]:
    """A Dask client. If the cluster fails within the block, the error says what to do."""
    with _connect(address) as client:
        from distributed import CancelledError, KilledWorker
        from distributed.comm import CommClosedError

        try:
            if not client.nthreads():
                notice(f"The Dask scheduler at {address} has no workers yet. Waiting for one.")
            yield client
        except KilledWorker as error:
            raise GraphcodeError(
                f"One task killed several Dask workers, perhaps for lack of memory. ({error})"
            ) from error
        except Exception as error:
            is_lost = isinstance(error, CancelledError | CommClosedError)
            if not is_lost and client.status == "running":
                raise
            raise GraphcodeError(
                f"The connection to the Dask scheduler at {address} was lost. "
                "Check that it is running, and run the command again."
            ) from error


def _connect(address: str) -> Any:
    check_scheduler(address)
    from distributed import Client

    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise GraphcodeError(
            f"No Dask scheduler answers at {address}: {error}. "
            "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
        ) from error
