"""Lossless graph compression, and dependency graphs of tables by minimum description length.

Names are imported on first use, so that commands which need no numerics start at once.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "Compressed": "compression.codec",
    "DamagedFileError": "errors",
    "FileInfo": "compression.summary",
    "Graph": "graph",
    "GraphcodeError": "errors",
    "GraphicalModelMDL": "selection.sklearn",
    "Measurement": "compression.measuring",
    "Model": "coding.model_file",
    "PluginError": "errors",
    "Study": "study.result",
    "Tree": "tree",
    "build_tree": "tree",
    "check": "testing",
    "compress": "compression.codec",
    "decompress": "compression.codec",
    "experiment": "selection.experiment",
    "info": "compression.summary",
    "learning_experiment": "compression.experiment",
    "measure": "compression.measuring",
    "new_plugin": "scaffold",
    "plugins": "registry",
    "read": "reading.files",
    "register": "registry",
    "run": "recipe.running",
    "select": "study.select",
    "train": "compression.training",
    "write": "reading.files",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
