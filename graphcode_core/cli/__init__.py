"""The `graphcode` command. Each subcommand imports what it needs only when it runs."""

import atexit
import gc
import logging
import os
import signal
import sys

import typer

from graphcode_core.cli import graphs, project
from graphcode_core.cli.select import select
from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import logger

_OBJECTS_PER_COLLECTION = 100_000

app = typer.Typer(
    help="Compress graphs losslessly, and find the dependency graph of a table.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.callback()(project.options)
for command in (
    graphs.compress,
    graphs.decompress,
    graphs.info,
    graphs.measure,
    graphs.train,
    graphs.tree,
    select,
    project.run,
    project.plugins,
    project.new_plugin,
    project.check,
):
    app.command()(command)


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time, because a progress bar swaps the stream to print above itself.
        print(record.getMessage(), file=sys.stderr)


def main() -> None:
    """Run a command. A user's error is one message and exit status 1."""
    logger.addHandler(_ToStandardError(logging.WARNING))
    logger.propagate = False
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts are removed
    # Imports make many objects and no garbage, and searching them slows a short run.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)
    try:
        app(prog_name="graphcode")
    except GraphcodeError as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit("Error: There is not enough memory for this input.")
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # nothing left to flush
        sys.exit(f"Error: {error}")
