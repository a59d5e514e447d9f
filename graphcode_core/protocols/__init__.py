"""All that a plugin may use. This module serves every kind; each kind has its own beside it."""

from graphcode_core.errors import DamagedFileError, GraphcodeError
from graphcode_core.feedback import notice, progress
from graphcode_core.graph import Graph
from graphcode_core.jit import compiled, kernel, record
from graphcode_core.limits import check_limit
from graphcode_core.protocols.plugin import Plugin, hookimpl

__all__ = [
    "DamagedFileError",
    "Graph",
    "GraphcodeError",
    "Plugin",
    "check_limit",
    "compiled",
    "hookimpl",
    "kernel",
    "notice",
    "progress",
    "record",
]
