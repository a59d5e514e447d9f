"""Checking a whole recipe, and turning it into calls, before any work starts."""

import glob
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import ConfigDict, TypeAdapter, ValidationError

from graphcode_core import registry
from graphcode_core.errors import GraphcodeError, suggest
from graphcode_core.files.output import check_output
from graphcode_core.parallel import check_jobs
from graphcode_core.recipe.document import Document
from graphcode_core.recipe.tasks import TASKS, Task

_PATH_KEYS = ("output", "model", "plot", "fixtures")
_PLUGIN_KEYS = {
    "format": "format",
    "estimators": "estimator",
    "criterion": "criterion",
    "criteria": "criterion",
    "reports": "report",
}
_BATCH_KEYS = {"jobs": int, "scheduler": str}
_SAMPLE = re.compile(r"(networkx|sklearn):\w+")
_PACKED = (".gz", ".bz2", ".xz", ".zip")
_LENIENT = ConfigDict(arbitrary_types_allowed=True, coerce_numbers_to_str=True)


@dataclass(frozen=True)
class Call:
    """One call of a task's function. `source` is None if it takes no input."""

    source: str | list[str] | None
    arguments: dict[str, Any]


@dataclass(frozen=True)
class Plan:
    """The calls of a recipe, and how to spread them."""

    task: str
    calls: list[Call]
    jobs: int
    scheduler: str | None


def plan(document: Document, overrides: dict[str, Any]) -> Plan:
    """The checked recipe. `overrides` replace the keys of the same name where the task has them."""
    with document.at("task"):
        name = document.values.get("task")
        if not isinstance(name, str) or name not in TASKS:
            problem = "It is missing." if name is None else f"There is no task '{name}'."
            raise GraphcodeError(f"{problem} {suggest(str(name or ''), TASKS)}")
    task = TASKS[name]
    types = {key: parameter.annotation for key, parameter in task.parameters.items()}
    types |= {key: str for key in _PATH_KEYS if key in types}
    types |= {} if task.inputs == "none" else {"inputs": list[str]}
    types |= _BATCH_KEYS if task.inputs == "each" else {}
    values = _checked_values(document, task, types)
    values |= {key: value for key, value in overrides.items() if key in types}
    sources = values.pop("inputs", None)
    spread = {}
    if task.inputs == "each" and (len(sources) > 1 or "jobs" not in task.parameters):
        spread = {key: values.pop(key) for key in _BATCH_KEYS if key in values}
    calls = [
        Call(source, _for_input(values, source))
        for source in (sources if task.inputs == "each" else [sources])
    ]
    _check_outputs(document, task, calls, sources or [])
    return Plan(name, calls, spread.get("jobs", 1), spread.get("scheduler"))


def _checked_values(document: Document, task: Task, types: dict[str, Any]) -> dict[str, Any]:
    values = {}
    for key, value in document.values.items():
        with document.at(key):
            if key != "task" and key not in types:
                hint = suggest(str(key), types) if types else "It takes none."
                raise GraphcodeError(f"The task has no such key. {hint}")
            if key != "task" and value is not None:
                values[key] = _resolved(document, key, _typed(value, types[key]))
    required = [key for key, item in task.parameters.items() if item.default is item.empty]
    required += ["inputs"] * (task.inputs != "none") + ["output"] * task.needs_output
    for key in required:
        with document.at("task"):
            if key not in values:
                raise GraphcodeError(f"The task needs the key `{key}`.")
    return values


def _typed(value: Any, expected: Any) -> Any:
    wants_list = any(
        get_origin(each) in (list, Sequence) for each in (expected, *get_args(expected))
    )
    if wants_list and not isinstance(value, list):
        value = [value]
    try:
        return TypeAdapter(expected, config=_LENIENT).validate_python(value)
    except ValidationError as error:
        first = error.errors()[0]
        choices = re.findall(r"'([^']*)'", first["msg"]) if first["type"] == "literal_error" else []
        hint = suggest(str(first["input"]), choices) if choices else f"{first['msg']}."
        raise GraphcodeError(f"'{first['input']}' will not do. {hint}") from None


def _resolved(document: Document, key: str, value: Any) -> Any:
    """Check what a value names: files, relative to the recipe, or plugins."""
    folder, items = document.path.parent, value if isinstance(value, list) else [value]
    if key == "inputs":
        return _matching_files(folder, value)
    if key in _PATH_KEYS:
        value = _tidy(folder / Path(value).expanduser())
    if key == "model":
        from graphcode_core.coding.model_file import load_model

        load_model(value)
    if key == "jobs":
        check_jobs(value)
    for item in items:
        if key in _PLUGIN_KEYS:
            registry.resolve(_PLUGIN_KEYS[key], item)
        elif key in ("coder", "coders"):
            _check_coder(item, may_choose=document.values["task"] == "compress")
    return value


def _tidy(path: Path) -> str:
    """The path without its `..`, unless a link makes that another place."""
    short = Path(os.path.normpath(path))
    return str(short if short.resolve() == path.resolve() else path)


def _check_coder(name: str, may_choose: bool) -> None:
    from graphcode_core.coding.composition import compose

    if not (may_choose and name in ("auto", "best")):
        compose(name)


def _matching_files(folder: Path, patterns: list[str]) -> list[str]:
    found = []
    for pattern in patterns:
        path = Path(pattern).expanduser()
        if _SAMPLE.fullmatch(pattern):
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


def _for_input(values: dict[str, Any], source: Any) -> dict[str, Any]:
    if not isinstance(source, str):
        return values
    path = Path(source.partition(":")[2] if _SAMPLE.fullmatch(source) else source)
    stem = (path.with_suffix("") if path.suffix in _PACKED else path).stem
    return values | {
        key: values[key].replace("{stem}", stem) for key in ("output", "plot") if key in values
    }


def _check_outputs(document: Document, task: Task, calls: list[Call], inputs: list[str]) -> None:
    for key in ("output", "plot"):
        writers: dict[str, Any] = {}
        for call in calls:
            if key in call.arguments:
                path = call.arguments[key]
                with document.at(key):
                    if path in writers:
                        raise GraphcodeError(
                            f"{writers[path]} and {call.source} would both be written to {path}. "
                            "Put {stem} in the name, and give the inputs different names."
                        )
                    writers[path] = call.source
                    if task.needs_output or key == "plot":
                        clash = inputs if Path(path).exists() else []
                        check_output(path, call.arguments.get("force", False), clash)
                    if task.function_name == "decompress":
                        _check_format(path, call.arguments.get("format"))


def _check_format(path: str, format: Any) -> None:
    from graphcode_core.files.graphs import writer_for

    writer_for(path, format)
