"""The `graphcode` command. Its subcommands are the installed tasks."""

import io
import logging
import os
import signal
import sys
from collections.abc import Container
from typing import Annotated

import typer

from graphcode_core import registry
from graphcode_core.cli.commands import command
from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import logger


def application(wanted: Container[str]) -> typer.Typer:
    """The program. Only the `wanted` tasks' functions are imported; the rest are only listed."""
    app = typer.Typer(
        help="Compress graphs losslessly, and find the dependency graph of a table.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.callback()(_options)
    chosen = [registry.get("task", name) for name in registry.names("task") if name in wanted]
    for task in chosen or registry.installed("task"):
        app.command(task.name, help=task.summary)(command(task) if chosen else lambda: None)
    return app


def main() -> None:
    """Run a command. A user's error is one message and exit status 1."""
    logger.addHandler(_ToStandardError(logging.WARNING))
    logger.propagate = False
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts are removed
    if isinstance(sys.stdout, io.TextIOWrapper):  # a code page may lack the letters of a name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        words = [word for word in sys.argv[1:] if not word.startswith("-")]
        application(words[:1])(prog_name="graphcode")
    except GraphcodeError as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit("Error: There is not enough memory for this input.")
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # nothing left to flush
        sys.exit(f"Error: {error}")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"graphcode {version(registry.DISTRIBUTION)}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time, because a progress bar swaps the stream to print above itself.
        print(record.getMessage(), file=sys.stderr)
