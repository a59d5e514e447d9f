"""The built-in tasks. Each names its function, so that `graphcode --help` imports none."""

from pkgutil import resolve_name
from typing import Any

from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.tasks import Task


class Compress(Task):
    """Compress a graph, or a collection of graphs, to a .gcz file."""

    name = "compress"
    function = "graphcode_tasks.compression.compress:compress"


class Decompress(Task):
    """Write out what a .gcz file holds."""

    name = "decompress"
    function = "graphcode_tasks.compression.decompress:decompress"

    def perform(self, *inputs: Any, **options: Any) -> Any:
        return resolve_name("graphcode_tasks.compression.decompress:restore")(*inputs, **options)

    def warm_up(self) -> None:
        resolve_name("graphcode_tasks.streaming.decompress:warm_up")()


class Verify(Task):
    """Test that a .gcz file decodes to what was stored, without writing anything."""

    name = "verify"
    function = "graphcode_tasks.compression.decompress:verify"


class Info(Task):
    """Describe a .gcz file and check its checksum."""

    name = "info"
    function = "graphcode_tasks.compression.info:info"


class Measure(Task):
    """Show code lengths side by side, without compressing to a file."""

    name, inputs = "measure", "either"
    function = "graphcode_tasks.compression.measure:measure"


class Train(Task):
    """Learn from example graphs, so that similar ones compress better."""

    name, inputs = "train", "all"
    function = "graphcode_tasks.compression.train:train"


class Select(Task):
    """Find which variables of a table depend on each other directly."""

    name = "select"
    function = "graphcode_tasks.select.task:select"


class Experiment(Task):
    """Rebuild the paper's tables on model selection."""

    name, inputs = "experiment", "none"
    function = "graphcode_tasks.experiment.task:experiment"


class LearningExperiment(Task):
    """Rebuild the paper's figure on learned coding."""

    name, inputs = "learning-experiment", "none"
    function = "graphcode_tasks.learning_experiment:learning_experiment"


class NewPlugin(Task):
    """Write an installable package with a coder, an estimator and their tests."""

    name, inputs = "new-plugin", "none"
    function = "graphcode_tasks.new_plugin:new_plugin"


@hookimpl
def graphcode_task() -> list[Task]:
    return [
        Compress(),
        Decompress(),
        Verify(),
        Info(),
        Measure(),
        Train(),
        Select(),
        Experiment(),
        LearningExperiment(),
        NewPlugin(),
    ]
