"""A hash of all that compiling a function would take in: code, constants and types.

Numba's own cache looks only at the function's file, and so misses a change in any other.
"""

import hashlib
import operator
from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeGuard

import numpy as np
from numba import types

from graphcode_core.jit.kernels import helpers

# What Numba compiles in place of a function, or of an attribute of this name.
Overloads = Callable[[object], Iterable[object]]

_LIBRARIES = ("numba", "numpy")  # their versions stand for their code
_PLAIN = (int, float, complex, str, bytes, slice, range, np.dtype, type(None), type(...))

_first_seen: dict[FunctionType, list[object]] = {}


def fingerprint(*roots: object, overloads: Overloads) -> str | None:
    """The hash, or None if no hash can vouch for the compiled code."""
    digest = hashlib.sha256()
    pending = list(roots)
    seen: dict[int, tuple[int, object]] = {}  # holds each value, or its id could be reused
    while pending:
        value = pending.pop()
        if isinstance(value, _PLAIN) and not isinstance(value, Enum):
            digest.update(f"{value!r};".encode())
        elif id(value) in seen:
            digest.update(b"again %d;" % seen[id(value)][0])
        elif _is_unsettled(value):
            return None
        else:
            if callable(value):
                seen[id(value)] = len(seen), value
            parts = _parts(value, overloads)
            digest.update(f"{type(value).__name__} of {len(parts)};".encode())
            pending += parts
    return digest.hexdigest()[:32]


def is_own_function(value: object) -> TypeGuard[FunctionType]:
    """Whether this is Python code from outside NumPy and Numba."""
    return isinstance(value, FunctionType) and not _in_library(value.__module__)


def named_values(function: FunctionType) -> Iterator[object]:
    """What a function's names may refer to: in its closure, its globals, and their modules."""
    names = _names(function.__code__)
    values = [cell.cell_contents for cell in function.__closure__ or ()]
    values += [function.__globals__[name] for name in names if name in function.__globals__]
    opened = set()
    for value in values:
        yield value
        if isinstance(value, ModuleType) and not (value in opened or _in_library(value.__name__)):
            opened.add(value)
            values += [vars(value)[name] for name in names if name in vars(value)]


def _names(code: CodeType) -> list[str]:
    inner = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return [*code.co_names, *(name for each in inner for name in _names(each))]


def _in_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


def _is_unsettled(value: object) -> bool:
    """A jitclass is known by its address, and a helper keeps the globals it was compiled with."""
    if not is_own_function(value):
        return isinstance(value, type) and hasattr(value, "class_type")
    now = list(named_values(value))
    return any(map(operator.is_not, now, _first_seen.setdefault(value, now)))


def _parts(value: Any, overloads: Overloads) -> list[object]:
    """What a value is made of, as far as compiled code can tell."""
    match value:
        case FunctionType() if is_own_function(value):
            keys = [value, *_names(value.__code__)]
            stand_ins = [each for key in keys for each in overloads(key)]
            settings = value.__defaults__, _items(value.__kwdefaults__), _items(helpers.get(value))
            return [value.__code__, settings, *named_values(value), *stand_ins]
        case CodeType():
            names = value.co_names, value.co_varnames, value.co_freevars, value.co_argcount
            return [value.co_code, value.co_exceptiontable, value.co_consts, names]
        case tuple():
            return [getattr(value, "_fields", None), *value]
        case frozenset() | set():
            return [*sorted(value, key=repr)]
        case np.ndarray() | np.generic():
            content = hashlib.sha256(value.tobytes()).digest()
            return [value.dtype, value.shape, value.strides, content]
        case Enum():
            return [type(value), value.name]
        case types.FunctionType():
            return [value.key, value.signature.args]
        case types.Type():
            return [value.key]
        case type():
            members = [(name, each.value) for name, each in _items(_enum_members(value))]
            fields = getattr(value, "_fields", None), _items(getattr(value, "_field_defaults", {}))
            return [value.__module__, value.__qualname__, fields, *members]
        case ModuleType():
            return [value.__name__]
        case _ if callable(value):
            return [*_callable_parts(value), *overloads(value)]
    return []  # Numba cannot take it in: its name is an attribute's, or compiling will fail


def _callable_parts(value: Any) -> list[object]:
    """A library's function, or one under a decorator such as `@njit` or `@vectorize`."""
    parts = [getattr(value, name, None) for name in ("__module__", "__name__", "__wrapped__")]
    parts += [_items(getattr(value, name, None)) for name in ("targetoptions", "locals")]
    if getattr(value, "_frozen", False) or not getattr(value, "_can_compile", True):
        parts.append(repr(getattr(value, "nopython_signatures", None) or value.types))
    return parts


def _enum_members(kind: type) -> dict[str, Enum]:
    return dict(kind.__members__) if issubclass(kind, Enum) else {}


def _items(mapping: dict[str, Any] | None) -> tuple[tuple[str, Any], ...]:
    return tuple(sorted((mapping or {}).items()))
