"""Lossless graph compression, and dependency graphs of tables by minimum description length.

Every installed task is a function here. Names are imported on first use, so that commands which
need no numerics start at once; `__init__.pyi` lists the built-in ones for editors.
"""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules, resolve_name
from types import FunctionType
from typing import Any

_OWN = {
    "Column": "graph",
    "DamagedFileError": "errors",
    "Graph": "graph",
    "GraphcodeError": "errors",
    "Model": "coding.model_file",
    "PluginError": "errors",
    "Tree": "tree",
    "build_tree": "tree",
    "read": "files.graphs",
    "register": "registry",
    "write": "files.graphs",
}


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return sorted({*_OWN, *_supplied()})
    if name in _OWN:
        value = getattr(import_module(f"{__name__}.{_OWN[name]}"), name)
    elif name.startswith("_") or name in _submodules() or name not in _supplied():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    else:
        value = _supplied()[name]()
    if isinstance(value, FunctionType):
        value = import_module(f"{__name__}.options").speaking_python(value, name)
    return globals().setdefault(name, value)


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), *(name for name in globals() if name.startswith("__"))]


@cache
def _submodules() -> set[str]:
    return {module.name for module in iter_modules(__path__)}


def _supplied() -> dict[str, Any]:
    """How to load each name that plugins add: their tasks, and their `graphcode.export`s."""
    registry = import_module(f"{__name__}.registry")
    tasks = {
        name.replace("-", "_"): lambda name=name: registry.get("task", name).load()
        for name in registry.names("task")
        if name not in _submodules()
    }
    return tasks | {
        name: lambda entry=entries[0]: resolve_name(entry.value)
        for name, entries in registry.entry_points("export").items()
    }
