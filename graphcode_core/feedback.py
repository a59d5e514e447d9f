"""Notices and progress bars. Both go to standard error."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

logger = logging.getLogger("graphcode")

_QUIET_SECONDS = 0.5
_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)
_inside_progress: ContextVar[bool] = ContextVar("inside_progress", default=False)


def notice(message: str) -> None:
    """Tell the user something about their data or run, through the `graphcode` logger."""
    collected = _collected.get()
    if collected is None:
        logger.warning(message)
    elif message not in collected:
        collected.append(message)


@contextmanager
def collect_notices() -> Iterator[list[str]]:
    """Hold back the block's notices and give them as a list, each once."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def progress(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """Give a function to call with the amount done so far.

    A bar appears only on a terminal, for the outermost job, once it has proved long.
    """
    visible = not _inside_progress.get() and sys.stderr is not None and sys.stderr.isatty()
    started = time.monotonic()
    show: Callable[[float], None] | None = None

    def report(done: float) -> None:
        nonlocal show
        if visible and done < total and time.monotonic() - started > _QUIET_SECONDS:
            show = show or stack.enter_context(_bar(label, total))
            show(done)

    with ExitStack() as stack:
        if total > 1:  # a job of one step leaves the bar to that step
            stack.callback(_inside_progress.reset, _inside_progress.set(True))
        yield report


@contextmanager
def _bar(label: str, total: float) -> Iterator[Callable[[float], None]]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(label), total=total)
        yield lambda done: bar.update(task, completed=done)
