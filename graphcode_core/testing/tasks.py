"""The checks of tasks, and of the reports on their results."""

import copy
import json
from collections.abc import Callable
from contextlib import chdir, suppress
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, get_type_hints

from graphcode_core import registry
from graphcode_core.batch import task_options
from graphcode_core.errors import GraphcodeError
from graphcode_core.options import arguments
from graphcode_core.protocols.reports import Report
from graphcode_core.protocols.tasks import Task
from graphcode_core.testing.base import Checks, Material, Skipped, require
from graphcode_core.testing.samples import chain, sample_graphs

Files = dict[str, bytes]

_MARKUP = "<b id=x>&"  # a name that a page must show, and not obey
_PAGES = (".html", ".htm", ".svg", ".xml")


def task_checks(plugin: Task, material: Material) -> Checks:
    """The checks of a task's declaration. What it does is for its own tests."""
    return {
        "options are typed and documented": partial(_is_declared, plugin),
        "makes a command": partial(_makes_command, plugin),
        "result prints as JSON": partial(_result_prints, plugin),
    }


def report_checks(plugin: Report, material: Material) -> Checks:
    """The checks of a report, on the examples or else on its task's result for a sample."""

    @cache
    def renderings() -> list[tuple[Any, Files]]:
        examples = [json.loads(path.read_bytes()) for path in material.examples]
        results = examples or [_sample_result(registry.get("task", plugin.task))]
        return [(result, _files(plugin, result)) for result in results]

    def on_each(check: Callable[[Report, Any, Files], None]) -> None:
        for result, files in renderings():
            check(plugin, result, files)

    return {
        "its task is installed": partial(registry.get, "task", plugin.task),
        "gives its files and nothing else": partial(on_each, _are_declared),
        "same bytes every time": partial(on_each, _repeat),
        "escapes names": partial(on_each, _escape_names),
    }


def _is_declared(task: Task) -> None:
    function = task.load()
    require(type(task).__doc__, "its class needs a docstring, which `--help` shows.")
    require(
        task.inputs == "none" or arguments(function),
        'its function takes no input, so `inputs` must be "none".',
    )
    for option in task_options(task):
        require(option.help, f"`{option.name}` needs an entry under `Args:` in the docstring.")
    hints = get_type_hints(function)
    for option in arguments(function)[task.inputs != "none" :]:
        require(option.name in hints, f"`{option.name}` needs a type annotation.")


def _makes_command(task: Task) -> None:
    import typer

    from graphcode_core.cli.commands import command

    application = typer.Typer(add_completion=False)
    application.command(task.name)(command(task))
    flags = [flag for each in typer.main.get_command(application).params for flag in each.opts]
    require(len({*flags, "--help"}) > len(flags), "two options have the same flag.")


def _result_prints(task: Task) -> None:
    if type(task).perform is not Task.perform:
        return  # the result is not the function's
    result = get_type_hints(task.load()).get("return")
    if not isinstance(result, type) or result is Any:
        raise Skipped("annotate the function with the class of its result")
    require(hasattr(result, "to_dict"), f"its result, a {result.__name__}, needs `to_dict()`.")


def _sample_result(task: Task) -> Any:
    from pandas import DataFrame

    table = DataFrame(chain(rows=60)).add_prefix(_MARKUP)
    for sample in [] if task.inputs == "none" else [sample_graphs()[7], table]:
        with suppress(GraphcodeError, TypeError):
            return json.loads(json.dumps(task.load()(sample).to_dict()))
    raise Skipped(f"give it a result of `graphcode {task.name} --json` with --example")


def _files(report: Report, result: Any) -> Files:
    main, given = report.files[0] if report.files else "sample.svg", copy.deepcopy(result)
    with TemporaryDirectory() as folder, chdir(folder):
        files = report.render(given, Path(folder, main))
        require(not any(Path().iterdir()), "it wrote a file itself. Give the bytes instead.")
    require(isinstance(files, dict) and main in files, "it must give a dict that has `path.name`.")
    require(json.dumps(given) == json.dumps(result), "it changed the result that it was given.")
    return files


def _are_declared(report: Report, result: Any, files: Files) -> None:
    for name, content in files.items():
        require(isinstance(content, bytes), f"the content of {name} must be bytes.")
        require(Path(name).name == name, f"{name} must be a name without a folder.")
        require(not report.files or name in report.files, f"{name} is missing from `files`.")


def _repeat(report: Report, result: Any, files: Files) -> None:
    require(_files(report, result) == files, "the same result gave other bytes.")


def _escape_names(report: Report, result: Any, files: Files) -> None:
    for name, content in files.items():
        require(
            not name.endswith(_PAGES) or _MARKUP.encode() not in content,
            f"{name} has the column name {_MARKUP} as markup. Escape what comes from the user.",
        )
