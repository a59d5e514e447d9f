"""All that a plugin may use. This module serves every kind; each kind has its own beside it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from graphcode_core.errors import DamagedFileError, GraphcodeError, PluginError, suggest
from graphcode_core.feedback import collect_notices, notice, progress
from graphcode_core.limits import check_limit
from graphcode_core.protocols.plugin import Plugin, hookimpl
from graphcode_core.wording import counted, listed

if TYPE_CHECKING:
    from graphcode_core.graph import Column, Graph
    from graphcode_core.jit import Record, Records, compiled, kernel, record
else:

    def __getattr__(name: str) -> Any:
        # These need NumPy, which `graphcode --help` and `graphcode info` do without.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = "graph" if name in ("Column", "Graph") else "jit"
        return globals().setdefault(name, getattr(import_module(f"graphcode_core.{home}"), name))


__all__ = [
    "Column",
    "DamagedFileError",
    "Graph",
    "GraphcodeError",
    "Plugin",
    "PluginError",
    "Record",
    "Records",
    "check_limit",
    "collect_notices",
    "compiled",
    "counted",
    "hookimpl",
    "kernel",
    "listed",
    "notice",
    "progress",
    "record",
    "suggest",
]
