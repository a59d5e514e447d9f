"""Lossless graph compression, and dependency graphs of tables by minimum description length.

Names are imported on first use, so that commands which need no numerics start at once.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "Compressed": "graphcode_tasks.compression.compress",
    "DamagedFileError": "graphcode_core.errors",
    "FileInfo": "graphcode_tasks.compression.info",
    "Graph": "graphcode_core.graph",
    "GraphcodeError": "graphcode_core.errors",
    "GraphicalModelMDL": "graphcode_tasks.select.scikit_learn",
    "Measurement": "graphcode_tasks.compression.measure",
    "Model": "graphcode_core.coding.model_file",
    "PluginError": "graphcode_core.errors",
    "Study": "graphcode_tasks.select.result",
    "Tree": "graphcode_core.tree",
    "build_tree": "graphcode_core.tree",
    "check": "graphcode_core.testing",
    "compress": "graphcode_tasks.compression.compress",
    "decompress": "graphcode_tasks.compression.compress",
    "experiment": "graphcode_tasks.experiment.task",
    "info": "graphcode_tasks.compression.info",
    "learning_experiment": "graphcode_tasks.learning_experiment",
    "measure": "graphcode_tasks.compression.measure",
    "new_plugin": "graphcode_tasks.new_plugin",
    "plugins": "graphcode_core.registry",
    "read": "graphcode_core.files.graphs",
    "register": "graphcode_core.registry",
    "run": "graphcode_core.recipe.running",
    "select": "graphcode_tasks.select.task",
    "train": "graphcode_tasks.compression.train",
    "write": "graphcode_core.files.graphs",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
