"""Checking a whole recipe before any work starts, and running it."""

import glob
import os
import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import ConfigDict, TypeAdapter, ValidationError

from graphcode_core import registry
from graphcode_core.batch import SAMPLE, RunResult, perform, task_options
from graphcode_core.errors import GraphcodeError, suggest
from graphcode_core.options import Argument
from graphcode_core.parallel import check_jobs
from graphcode_core.protocols.tasks import FilePath, Option, Scheduler, Task
from graphcode_core.recipe.document import Document

_INPUTS = Argument("inputs", list[str], None, Option(required=True), "", is_keyword=False)
_LENIENT = ConfigDict(arbitrary_types_allowed=True, coerce_numbers_to_str=True)


def run(
    recipe: Annotated[FilePath, Option(metavar="RECIPE.yaml", path="input")],
    *,
    jobs: Annotated[int | None, Option(metavar="N")] = None,
    scheduler: Scheduler = None,
    force: bool = False,
) -> RunResult:
    """Check a whole recipe, then run it. The options override the keys of the same name.

    With several inputs, one that fails is reported in its outcome and the rest complete.

    Args:
        recipe: a YAML file that names a task, its inputs and its options.
        jobs: how many processes to use; -1 is one per core.
        scheduler: the address of a Dask scheduler to do the work on.
        force: overwrite existing output.

    Examples:
        >>> _ = Path("tree.yaml").write_text("{task: tree, inputs: 'networkx:karate_club'}")
        >>> len(gc.run("tree.yaml").outcomes[0].result.order)
        34
    """
    if jobs is not None:
        check_jobs(jobs)
    document = Document(recipe)
    task = _task(document)
    keys = {argument.name: argument for argument in task_options(task)}
    keys |= {} if task.inputs == "none" else {"inputs": _INPUTS}
    values = _checked_values(document, keys)
    overrides = {"jobs": jobs, "scheduler": scheduler, "force": force}
    values |= {key: value for key, value in overrides.items() if value and key in keys}
    inputs = values.pop("inputs", None)
    outputs = [path for key, path in values.items() if keys[key].option.path not in (None, "input")]
    apart = task.inputs == "either" and all("{stem}" in path for path in outputs)
    return perform(task, inputs, values, each=task.inputs == "each" or apart, at=document.at)


def _task(document: Document) -> Task:
    known = [name for name in registry.names("task") if name != run.__name__]
    with document.at("task"):
        name = document.values.get("task")
        if name not in known:
            problem = "It is missing." if name is None else f"There is no task '{name}'."
            raise GraphcodeError(f"{problem} {suggest(str(name or ''), known)}")
        return registry.get("task", name)


def _checked_values(document: Document, keys: dict[str, Argument]) -> dict[str, Any]:
    values = {}
    for key, value in document.values.items():
        with document.at(key):
            if key != "task" and key not in keys:
                hint = suggest(str(key), keys) if keys else "It takes none."
                raise GraphcodeError(f"The task has no such key. {hint}")
            if key != "task" and value is not None:
                values[key] = _resolved(_typed(value, keys[key]), keys[key], document.path.parent)
    for key, argument in keys.items():
        with document.at("task"):
            if argument.is_required and key not in values:
                raise GraphcodeError(f"The task needs the key `{key}`.")
    return values


def _typed(value: Any, argument: Argument) -> Any:
    if argument.item_type and not isinstance(value, list):
        value = [value]
    expected = str if argument.option.path else argument.type
    try:
        return TypeAdapter(expected, config=_LENIENT).validate_python(value)
    except ValidationError as error:
        first = error.errors()[0]
        choices = re.findall(r"'([^']*)'", first["msg"]) if first["type"] == "literal_error" else []
        hint = suggest(str(first["input"]), choices) if choices else f"{first['msg']}."
        raise GraphcodeError(f"'{first['input']}' will not do. {hint}") from None


def _resolved(value: Any, argument: Argument, folder: Path) -> Any:
    """Check what a value names: files, relative to the recipe, or plugins."""
    if argument is _INPUTS:
        return _matching_files(folder, value)
    if argument.option.path:
        value = _tidy(folder / Path(value).expanduser())
    argument.check(value)
    return value


def _tidy(path: Path) -> str:
    """The path without its `..`, unless a link makes that another place."""
    short = Path(os.path.normpath(path))
    return str(short if short.resolve() == path.resolve() else path)


def _matching_files(folder: Path, patterns: list[str]) -> list[str]:
    found = []
    for pattern in patterns:
        path = Path(pattern).expanduser()
        if SAMPLE.fullmatch(pattern):
            found.append(pattern)
        elif (folder / path).exists():
            found.append(str(folder / path))
        elif matches := glob.glob(str(path), root_dir=folder, recursive=True):  # noqa: PTH207
            found += [str(folder / each) for each in sorted(matches) if (folder / each).is_file()]
        else:
            raise GraphcodeError(f"No file matches '{pattern}' in {folder.resolve()}.")
    if not found:
        raise GraphcodeError("It names no file.")
    return list(dict.fromkeys(found))
