"""Performing a task on its inputs, which is all that a command and a recipe have in common."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import collect_notices, notice
from graphcode_core.files.output import check_output
from graphcode_core.files.packing import unpacked_name
from graphcode_core.options import Argument, arguments
from graphcode_core.parallel import check_scheduler, parallel_map
from graphcode_core.protocols.tasks import Jobs, Scheduler, Task

SAMPLE = re.compile(r"(networkx|sklearn):(\w+)")


@dataclass(frozen=True)
class Outcome:
    """What the task gave for one input, or the message of its error.

    For `decompress` the result is the `FileInfo`, so that a batch holds no graph in memory.
    """

    input: str | None
    result: Any
    error: str | None

    def to_dict(self) -> dict[str, Any]:
        result = None if self.error else self.result.to_dict()
        return {"input": self.input, "result": result, "error": self.error}


@dataclass(frozen=True)
class RunResult:
    """The outcomes of a task, in the order of its inputs."""

    task: str
    outcomes: list[Outcome]

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.error]

    def to_dict(self) -> dict[str, Any]:
        return {"task": self.task, "outcomes": [outcome.to_dict() for outcome in self.outcomes]}

    def __str__(self) -> str:
        return "\n".join(
            _attributed(outcome.input, str(outcome.result))
            for outcome in self.outcomes
            if not outcome.error
        )


class _Call(NamedTuple):
    """One call of a task. `source` is None if it takes no input."""

    source: str | list[str] | None
    options: dict[str, Any]


def task_options(task: Task) -> list[Argument]:
    """What a command or a recipe may set, beside the inputs."""
    own = arguments(task.load())[task.inputs != "none" :]
    names = {argument.name for argument in own}
    spread = arguments(_spread) if task.inputs == "each" else []
    return own + [argument for argument in spread if argument.name not in names]


def perform(
    task: Task,
    inputs: list[str] | None,
    options: dict[str, Any],
    *,
    each: bool,
    at: Callable[[str], AbstractContextManager[Any]] = nullcontext,
) -> RunResult:
    """Check all outputs, then call the task once, or for `each` input.

    With several calls, one that fails is reported in its outcome and the rest complete. `at`
    gives the context in which an option is checked.
    """
    check_scheduler(options.get("scheduler"))
    sources: list[Any] = inputs if inputs and each else [inputs]
    own = {argument.name: argument for argument in arguments(task.load())}
    spread = {
        name: options[name]
        for name in ("jobs", "scheduler")
        if name in options and (len(sources) > 1 or name not in own)
    }
    options = {name: value for name, value in options.items() if name not in spread}
    calls = [_Call(source, options.copy()) for source in sources]
    for argument in own.values():
        if argument.option.path in ("output file", "output folder"):
            with at(argument.name):
                _name_outputs(argument, calls, inputs or [])
    work = partial(_attempt if len(calls) > 1 else _call, task)
    return RunResult(task.name, _spread(**spread)(work, calls))


def failure(run: RunResult) -> str | None:
    """What went wrong with the inputs of a batch, if anything."""
    errors = [str(outcome.error) for outcome in run.failures]
    summary = f"{len(errors)} of {len(run.outcomes)} inputs failed."
    return "\n".join([summary, *errors]) if errors else None


def _spread(*, jobs: Jobs = 1, scheduler: Scheduler = None) -> Callable[..., list[Outcome]]:
    """The options of a batch itself.

    Args:
        jobs: how many inputs to work on at once; -1 is one per core.
        scheduler: the address of a Dask scheduler to do the work on.
    """
    return lambda work, calls: list(
        parallel_map(work, calls, jobs=jobs, scheduler=scheduler, label="Inputs")
    )


def _name_outputs(argument: Argument, calls: list[_Call], inputs: list[str]) -> None:
    """Give each call its own output, and fail if one is in the way."""
    writers: dict[str, Any] = {}
    for source, options in calls:
        path = options.get(argument.name)
        if isinstance(source, str) and path is not None:
            path = path.replace("{stem}", _stem(source))
        elif isinstance(source, str) and argument.option.default_from:
            path = argument.option.default_from(source)
        if path is None:
            continue
        if path in writers:
            raise GraphcodeError(
                f"{writers[path]} and {source} would both be written to {path}. "
                "Put {stem} in the name, and give the inputs different names."
            )
        writers[path], options[argument.name] = source, path
        if argument.option.path == "output file" and Path(path).is_file():
            check_output(path, options.get("force", False), inputs)


def _stem(source: str) -> str:
    name = sample[2] if (sample := SAMPLE.fullmatch(source)) else unpacked_name(source)
    return Path(name.removesuffix(".zip")).stem


def _call(task: Task, call: _Call) -> Outcome:
    inputs = [] if call.source is None else [call.source]
    result = task.perform(*inputs, **call.options)
    return Outcome(call.source if isinstance(call.source, str) else None, result, None)


def _attempt(task: Task, call: _Call) -> Outcome:
    source = str(call.source)
    with collect_notices() as notices:
        try:
            outcome = _call(task, call)
        except (GraphcodeError, MemoryError) as error:
            outcome = Outcome(source, None, _attributed(source, str(error) or "Out of memory."))
    for message in notices:
        notice(_attributed(source, message))
    return outcome


def _attributed(source: str | None, text: str) -> str:
    if source is None or text.startswith(source):
        return text
    return f"{source}:\n{text}" if "\n" in text else f"{source}: {text}"
