"""The tasks that show the framework itself. They are plugins like any other."""

from typing import Any

from graphcode_core import batch
from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.tasks import Task


class Run(Task):
    """Check a recipe, then run it."""

    name, inputs = "run", "none"
    function = "graphcode_core.recipe.running:run"

    def failure(self, result: batch.RunResult) -> str | None:
        return batch.failure(result)


class Plugins(Task):
    """List the installed plugins, and any that are broken."""

    name, inputs = "plugins", "none"
    function = "graphcode_core.registry:plugins"


class Check(Task):
    """Run the conformance kit on a plugin."""

    name, inputs = "check", "none"
    function = "graphcode_core.testing:check"

    def failure(self, result: Any) -> str | None:
        return None if result.passed else f"'{result.name}' does not conform."


class Compile(Task):
    """Build every kernel ahead of use, for containers and clusters."""

    name, inputs = "compile", "none"
    function = "graphcode_core.testing.compiling:compile"

    def failure(self, result: Any) -> str | None:
        return "\n".join(result.failures) or None


class ShowTree(Task):
    """Print the binary tree of a small graph, level by level."""

    name = "tree"
    function = "graphcode_core.tree:build_tree"


@hookimpl
def graphcode_task() -> list[Task]:
    return [Run(), Plugins(), Check(), Compile(), ShowTree()]
