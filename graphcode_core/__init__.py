"""Lossless graph compression, and dependency graphs of tables by minimum description length.

Names are imported on first use, so that commands which need no numerics start at once.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "Graph": "graph",
    "GraphcodeError": "errors",
    "register": "registry",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
