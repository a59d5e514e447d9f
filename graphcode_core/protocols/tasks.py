"""Tasks: one function, from which a command, a recipe task and a Python function all come."""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

from graphcode_core.coding.container import Container, unpack
from graphcode_core.files.output import (
    FilePath,
    atomic_write,
    check_output,
    inheriting,
    is_standard_output,
    write_bytes,
)
from graphcode_core.files.packing import compressing, unpacked_name
from graphcode_core.files.source import open_unpacked, read_bytes, read_content
from graphcode_core.parallel import check_jobs, cluster, parallel_map
from graphcode_core.protocols.plugin import Plugin, PluginChoice
from graphcode_core.registry import installed, options_of, package_of, resolve

__all__ = [
    "Container",
    "FilePath",
    "Jobs",
    "Option",
    "PluginChoice",
    "Scheduler",
    "Task",
    "atomic_write",
    "check_output",
    "cluster",
    "compressing",
    "inheriting",
    "installed",
    "is_standard_output",
    "open_unpacked",
    "options_of",
    "package_of",
    "parallel_map",
    "read_bytes",
    "read_content",
    "resolve",
    "unpack",
    "unpacked_name",
    "write_bytes",
]


@dataclass(frozen=True)
class Option:
    """What the command and the recipe need to know of an argument beyond its type and default.

    Write it as `Annotated[TYPE, Option(...)]`. The help text is the argument's entry under
    `Args:` in the function's docstring.

    Attributes:
        flag: the command's flag, if it is not the argument's name with hyphens.
        no_flag: a second flag, which gives an empty list.
        metavar, panel: what `--help` calls the value, and the heading that it stands under.
        kind: the kind of plugin that the value, or each of its items, chooses.
        path: what the value names. In a recipe it is relative to the recipe, and `{stem}` in an
            output stands for the input's name.
        required: commands and recipes must give it, though Python need not.
        default_from: gives commands and recipes a default, from the input's path.
        check: raises `GraphcodeError` for a bad value, before any work starts.
    """

    flag: str | None = None
    no_flag: str | None = None
    metavar: str | None = None
    panel: str | None = None
    kind: str | None = None
    path: Literal["input", "output file", "output folder"] | None = None
    required: bool = False
    default_from: Callable[[str], str] | None = None
    check: Callable[[Any], object] | None = None


Jobs = Annotated[int, Option(metavar="N", check=check_jobs)]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS")]


class Task(Plugin):
    """A command. Its options are the annotated arguments of `function`.

    The result prints as the command does, and its `to_dict()` is what `--json` prints.

    Attributes:
        function: a `staticmethod`, or "MODULE:FUNCTION" to put off a slow import.
        inputs: whether the first argument takes "each" input in turn or a list of "all", or
            whether there is "none". "either" is "all", but for a recipe whose outputs all have
            `{stem}` in them.
    """

    kind = "task"
    function: ClassVar[Callable[..., Any] | str]
    inputs: ClassVar[Literal["each", "all", "either", "none"]] = "each"

    def load(self) -> Callable[..., Any]:
        """The function itself."""
        function = type(self).function
        return pkgutil.resolve_name(function) if isinstance(function, str) else function

    def perform(self, *inputs: Any, **options: Any) -> Any:
        """The result for a command or a recipe to show. By default the function's own."""
        return self.load()(*inputs, **options)

    def failure(self, result: Any) -> str | None:
        """Why the command should end with status 1 after it has shown `result`, if it should."""
        return None
