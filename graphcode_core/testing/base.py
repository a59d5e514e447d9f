"""What the checks of all kinds of plugin have in common."""

import sys
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from types import FrameType
from typing import NamedTuple

from graphcode_core.errors import GraphcodeError, PluginError
from graphcode_core.jit.reading import Place, in_core

# By title, in the order in which to run them. A check fails by raising.
Checks = dict[str, Callable[[], object]]

STORED = "stored file"

_LIBRARIES = {"matplotlib", "numba", "numpy", "pandas", "scipy", "sklearn", "typer"}
_LIBRARIES |= sys.stdlib_module_names


class Skipped(Exception):
    """A check cannot tell. The message says what it lacks."""


class Material(NamedTuple):
    """What the author gives the kit: the arguments of `check`."""

    fixtures: Path | None = None
    store: bool = False
    examples: Sequence[Path] = ()


def require(holds: object, otherwise: str) -> None:
    """Fail the check with this reason."""
    if not holds:
        raise PluginError(otherwise)


def is_authored(frame: FrameType) -> bool:
    """Whether a frame runs a plugin's code, and not the core's or a library's."""
    module = str(frame.f_globals.get("__name__"))
    return not in_core(module) and module.partition(".")[0] not in _LIBRARIES


def root_cause(error: BaseException) -> BaseException:
    """The exception that the engine has reworded as `error`."""
    while type(error) is PluginError and error.__cause__:
        error = error.__cause__
    return error


def reason(error: BaseException) -> str:
    """An error's message, with the author's line if it was not raised on purpose."""
    cause = root_cause(error)
    if isinstance(cause, GraphcodeError):
        return str(error)
    frames = [each for each in traceback.walk_tb(cause.__traceback__) if is_authored(each[0])]
    places = [f"{Place(frame.f_code.co_filename, line)}: " for frame, line in frames[-1:]]
    return "".join([*places, f"{type(cause).__name__}: {cause}"])
