"""Making a task into a command."""

import inspect
import json
import sys
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal, get_args, get_origin

import typer

from graphcode_core import batch
from graphcode_core.errors import GraphcodeError
from graphcode_core.files.output import is_standard_output
from graphcode_core.options import Argument, arguments
from graphcode_core.protocols.tasks import Task

_EMPTY = inspect.Parameter.empty


def command(task: Task) -> Callable[..., None]:
    """A function whose signature tells Typer the task's arguments and flags."""
    options = batch.task_options(task)
    parameters = [] if task.inputs == "none" else [_inputs(arguments(task.load())[0])]
    parameters += [parameter for option in options for parameter in _parameters(option)]
    as_json = typer.Option("--json", help="Print the result as one JSON object.")
    parameters.append(_parameter("_json", bool, as_json, False))
    parameters.append(
        inspect.Parameter("_context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context)
    )
    function = partial(_invoke, task, options)
    function.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    function.__annotations__ = {each.name: each.annotation for each in parameters}
    return function


def _invoke(task: Task, options: list[Argument], /, **given: Any) -> None:
    as_json, source_of = given["_json"], given["_context"].get_parameter_source
    typed = [each for each in options if source_of(each.name).name != "DEFAULT"]
    for argument in typed:
        if argument.option.path is None:  # a file may be a pipe, which can be read only once
            argument.check(given[argument.name])
    values = {each.name: given[each.name] for each in typed}
    values |= {each.name: [] for each in options if given.get(f"no_{each.name}")}
    run = batch.perform(task, given.get("inputs"), values, each=task.inputs == "each")
    is_single = len(run.outcomes) == 1
    result = run.outcomes[0].result if is_single else run
    if text := json.dumps(result.to_dict(), indent=2) if as_json else str(result):
        print(text, file=sys.stderr if _writes_to_stdout(options, given) else sys.stdout)
    if failure := task.failure(result) if is_single else batch.failure(run):
        raise GraphcodeError(failure)


def _writes_to_stdout(options: list[Argument], given: dict[str, Any]) -> bool:
    for argument in options:
        path = given[argument.name]
        if path is None and argument.option.default_from and given["inputs"] == ["-"]:
            path = argument.option.default_from("-")
        if argument.option.path == "output file" and is_standard_output(path):
            return True
    return False


def _inputs(source: Argument) -> inspect.Parameter:
    shown = typer.Argument(metavar=source.option.metavar or "IN", help=source.help)
    return _parameter("inputs", list[str], shown, _EMPTY)


def _parameters(argument: Argument) -> list[inspect.Parameter]:
    option, kind = argument.option, _shell_type(argument)
    default = _EMPTY if argument.is_required else argument.default
    metavar = option.metavar or ("NAME[:OPTION=VALUE]" if option.kind else None)
    shown: dict[str, Any] = {"help": argument.help, "metavar": metavar}
    if get_origin(kind) is tuple:
        shown["parser"], kind = _splitter(get_args(kind)), str
        default = _EMPTY if argument.is_required else None
    if argument.item_type:
        kind = list[str if get_origin(kind) is Literal else kind]  # type: ignore[misc]
        default = _EMPTY if argument.is_required else None
    if argument.is_required and not argument.is_keyword and argument.name != "output":
        return [_parameter(argument.name, kind, typer.Argument(**shown), default)]
    flags = [argument.flag, "-o"] if argument.name == "output" else [argument.flag]
    if kind is bool and default is not False:
        flags = [f"{argument.flag}/--no-{argument.flag[2:]}"]
    flagged = partial(typer.Option, rich_help_panel=option.panel)
    parameters = [_parameter(argument.name, kind, flagged(*flags, **shown), default)]
    if option.no_flag:
        denial = flagged(option.no_flag, help=f"Use no {argument.flag[2:]}.")
        parameters.append(_parameter(f"no_{argument.name}", bool, denial, False))
    return parameters


def _shell_type(argument: Argument) -> Any:
    """The type that a word of the command line becomes. Where there is a choice, it stays text."""
    [kind, *others] = argument.alternatives
    is_plain = kind in (bool, int, float) or get_origin(kind) in (Literal, tuple)
    return kind if is_plain and not others else str


def _splitter(kinds: tuple[Any, ...]) -> Callable[[str], tuple[Any, ...]]:
    def values(text: str) -> tuple[Any, ...]:  # some versions of Typer need a function with a name
        return tuple(kind(word) for kind, word in zip(kinds, text.split(","), strict=True))

    return values


def _parameter(name: str, kind: Any, shown: Any, default: Any) -> inspect.Parameter:
    annotation = Annotated[kind, shown]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )
