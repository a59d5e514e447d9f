"""The libraries that only some readers need."""

from importlib import import_module
from types import ModuleType

from graphcode_core.protocols import GraphcodeError


def require(library: str, files: str) -> ModuleType:
    try:
        return import_module(library)
    except ImportError:
        raise GraphcodeError(
            f"Reading {files} files needs {library}. Run `pip install {library}`, or export the "
            "table as CSV."
        ) from None
