"""Running a recipe."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import collect_notices, notice
from graphcode_core.files.output import FilePath
from graphcode_core.parallel import check_jobs, parallel_map
from graphcode_core.recipe.document import Document
from graphcode_core.recipe.planning import Call, plan
from graphcode_core.recipe.tasks import TASKS


@dataclass(frozen=True)
class Outcome:
    """What the task's function gave for one input, or the message of its error.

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
    """The outcomes of a recipe, in the order of its inputs."""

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


def run(
    recipe: FilePath, *, jobs: int | None = None, scheduler: str | None = None, force: bool = False
) -> RunResult:
    """Check a whole recipe, then run it. The arguments override the keys of the same name.

    With several inputs, one that fails is reported in its outcome and the rest complete.
    """
    if jobs is not None:
        check_jobs(jobs)
    overrides = {"jobs": jobs, "scheduler": scheduler, "force": force}
    planned = plan(Document(recipe), {key: value for key, value in overrides.items() if value})
    attempt = partial(_attempt if len(planned.calls) > 1 else _perform, planned.task)
    outcomes = parallel_map(
        attempt, planned.calls, jobs=planned.jobs, scheduler=planned.scheduler, label="Inputs"
    )
    return RunResult(planned.task, list(outcomes))


def _perform(task: str, call: Call) -> Outcome:
    sources = [] if call.source is None else [call.source]
    result = TASKS[task].function(*sources, **call.arguments)
    if task == "decompress":
        result = TASKS["info"].function(call.source)
    return Outcome(call.source if isinstance(call.source, str) else None, result, None)


def _attempt(task: str, call: Call) -> Outcome:
    source = str(call.source)
    with collect_notices() as notices:
        try:
            outcome = _perform(task, call)
        except (GraphcodeError, MemoryError) as error:
            outcome = Outcome(source, None, _attributed(source, str(error) or "Out of memory."))
    for message in notices:
        notice(_attributed(source, message))
    return outcome


def _attributed(source: str | None, text: str) -> str:
    if source is None or text.startswith(source):
        return text
    return f"{source}:\n{text}" if "\n" in text else f"{source}: {text}"
