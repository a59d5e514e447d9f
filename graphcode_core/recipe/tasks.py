"""The tasks. A task's keys are the keyword arguments of its Python function."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, get_type_hints

import graphcode_core


@dataclass(frozen=True)
class Task:
    """`inputs` says whether the function is called for each input, once for all, or has none."""

    function_name: str
    inputs: Literal["each", "all", "none"]
    needs_output: bool = False

    @property
    def function(self) -> Callable[..., Any]:
        return getattr(graphcode_core, self.function_name)

    @property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """The arguments that keys may set, with their annotations resolved."""
        hints = get_type_hints(self.function, include_extras=True)
        parameters = list(inspect.signature(self.function).parameters.values())
        return {
            parameter.name: parameter.replace(annotation=hints[parameter.name])
            for parameter in parameters[self.inputs != "none" :]
        }


TASKS = {
    "compress": Task("compress", "each", needs_output=True),
    "decompress": Task("decompress", "each", needs_output=True),
    "info": Task("info", "each"),
    "measure": Task("measure", "each"),
    "tree": Task("build_tree", "each"),
    "train": Task("train", "all", needs_output=True),
    "select": Task("select", "each"),
    "experiment": Task("experiment", "none"),
    "learning-experiment": Task("learning_experiment", "none"),
    "plugins": Task("plugins", "none"),
    "check": Task("check", "none"),
    "new-plugin": Task("new_plugin", "none"),
}
