"""Starts and ends the `graphcode` command, which `python -m graphcode_core` is too."""

import atexit
import gc
import os
import sys

_OBJECTS_PER_COLLECTION = 400_000


def start() -> None:
    # Imports make many objects and no garbage, and searching them slows a short run.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    may_hurry = False
    atexit.register(lambda: _end(may_hurry))  # before any import registers, so that it runs last
    from graphcode_core import cli, registry

    try:
        cli.main()
    except SystemExit as ending:
        # A third party's plugin may count on the teardown to close its files.
        may_hurry = not ending.code and not registry.loaded_third_parties
        raise


def _end(may_hurry: bool) -> None:
    """Spare a run that succeeded Python's teardown, which is a twelfth of a short one."""
    if may_hurry:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(0)


if __name__ == "__main__":
    start()
