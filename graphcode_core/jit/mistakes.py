"""Turning a failed compile into the author's line and the rule that it breaks."""

import inspect
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import FunctionType, MethodType
from typing import Any

import numpy as np

from graphcode_core.jit.kernels import Kernel, KernelError, helpers
from graphcode_core.jit.reading import Place, Use, in_core, uses

_MAKERS = (np.zeros, np.ones, np.empty, np.full, np.array, np.arange, list, sorted)
_MAKERS_BY_EXAMPLE = (np.zeros_like, np.ones_like, np.empty_like, np.full_like)

_NO_SELF = "compiled code has no `self`. Make it a static method, and pass in the numbers it needs"
_NO_ARRAYS = (
    "compiled code may not create arrays or lists, as `.copy()` and arithmetic on whole arrays "
    "also do. Make them in Python and pass them in; a context model has `level.notes`"
)
_NO_DICTS = "compiled code has no dicts or sets. Index an array instead"
_VALUES = "numbers, NumPy arrays, records and tuples of them"


def check_is_function(function: Any) -> None:
    """Refuse a method."""
    code = getattr(function, "__code__", None)
    if code and (isinstance(function, MethodType) or code.co_varnames[:1] == ("self",)):
        raise KernelError(f"{Place.of(code)}: {_NO_SELF}.")


def explained(
    error: Exception, kernel: FunctionType, arguments: tuple[Any, ...], allocates: bool
) -> KernelError:
    """One sentence in place of what Numba raised for these argument types."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    functions = _reached(kernel)
    authored = [function for function in functions if not in_core(function.__module__)] or functions
    for name, kind in zip(kernel.__code__.co_varnames, arguments, strict=False):
        if "pyobject" in str(kind) or (str(kind).startswith("reflected") and not allocates):
            return KernelError(
                f"{Place.of(authored[0].__code__)}: `{name}` is or holds a Python object, and "
                f"compiled code takes only {_VALUES}."
            )
    for function in functions:
        for use in _uses(function):
            if rule := _broken_rule(use, text, allocates):
                return KernelError(f"{_culprit(use, function)}: {rule}.")
    return KernelError(f"{_reported_place(text, authored)}: {_reported_cause(text)}.")


def _reached(kernel: FunctionType) -> list[FunctionType]:
    functions = [kernel]
    for function in functions:
        called = (use.value for use in _uses(function) if isinstance(use.value, FunctionType))
        new = dict.fromkeys(each for each in called if each in helpers and each not in functions)
        functions += new
    return functions


def _uses(function: FunctionType) -> Iterator[Use]:
    closure: Mapping[str, object] = inspect.getclosurevars(function).nonlocals
    return uses(function.__code__, {**function.__globals__, **closure})


def _broken_rule(use: Use, text: str, allocates: bool) -> str | None:
    _, name, value = use
    if name == "self" or isinstance(value, MethodType):
        return _NO_SELF
    if isinstance(value, dict | set) or (not allocates and (value is dict or value is set)):
        return _NO_DICTS
    if not allocates and any(value is maker for maker in _MAKERS + _MAKERS_BY_EXAMPLE):
        return _NO_ARRAYS
    if isinstance(value, Kernel):
        return f"`{name}` is called from compiled code, so it needs @compiled in place of @kernel"
    is_refused = f"'{name.rpartition('.')[2]}'" in text
    if is_refused and isinstance(value, FunctionType) and value not in helpers:
        return f"`{name}` is called from compiled code, so it needs @compiled"
    if isinstance(value, list) or f"Untyped global name '{name}'" in text:
        return f"`{name}` is a Python object, and compiled code can use only {_VALUES}"
    return None


def _culprit(use: Use, user: FunctionType) -> Place:
    """The use, unless the fault lies in how the author defined the function that it names."""
    code = getattr(use.value, "__code__", None)
    lies_in_definition = in_core(user.__module__) or isinstance(use.value, MethodType)
    return Place.of(code) if code and lies_in_definition else use.place


def _reported_place(text: str, authored: list[FunctionType]) -> Place:
    """Numba lists the innermost place first, with a path that may be relative."""
    files = {Path(each.__code__.co_filename).name: each.__code__.co_filename for each in authored}
    for file, line in re.findall(r'([^\s"]+)(?:", line | \()(\d+)', text):
        if Path(file).name in files:
            return Place(files[Path(file).name], int(line))
    return Place.of(authored[0].__code__)


def _reported_cause(text: str) -> str:
    if "NRT required" in text:
        return _NO_ARRAYS
    if "Only accept returning of array" in text:
        return f"{_NO_ARRAYS}. A helper that returns a slice needs @compiled(view=True)"
    innermost = re.split(r"Failed in nopython mode pipeline.*", text)[-1]
    lines = [line.strip(" >") for line in innermost.splitlines() if line.strip()]
    cause = " ".join(lines[: 1 + lines[0].endswith(":")]) if lines else "it gives no reason"
    return f"Numba cannot compile this: {cause.rstrip('.')}"
