"""Options and output that the commands share."""

import json
import re
import sys
from typing import Annotated, Any

import typer

Force = Annotated[bool, typer.Option("--force", help="Overwrite existing output.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]
Jobs = Annotated[int, typer.Option(help="Processes to use; -1 for one per core.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run the work on this Dask scheduler.")
]


def show(result: Any, as_json: bool, *, beside_data: bool = False) -> None:
    """Print a result; on standard error if standard output already carries data."""
    text = json.dumps(result.to_dict(), indent=2) if as_json else str(result)
    print(text, file=sys.stderr if beside_data else sys.stdout)


def plugin_choice(text: str | None) -> Any:
    """`NAME` or `NAME:OPTION=VALUE,OPTION=VALUE`, in the form that the Python API takes."""
    if text is None or ":" not in text:
        return text
    name, _, settings = text.partition(":")
    options: dict[str, Any] = {}
    for setting in re.split(r",(?=\w+=)", settings):
        option, _, value = setting.partition("=")
        try:
            options[option] = json.loads(value)
        except ValueError:
            options[option] = value
    return {name: options}
