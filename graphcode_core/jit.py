"""Compiling with Numba, lazily and with a disk cache that cannot go stale.

Nothing here imports Numba until a kernel is first called, so plugins are cheap to list.
"""

import gc
import hashlib
import inspect
import threading
from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial, update_wrapper
from types import CodeType, FunctionType
from typing import Any, TypeVar, overload

import numpy as np

from graphcode_core.feedback import logger

Function = TypeVar("Function", bound=Callable[..., Any])

# Later versions run without `jit_shortcuts`: slower to start, with the same results.
_NEWEST_KNOWN_NUMBA = (0, 68)

_unregistered: list[tuple[Callable[..., Any], dict[str, bool]]] = []
_registering = threading.Lock()
_ours: set[Callable[..., Any]] = set()


@overload
def compiled(function: Function, /) -> Function: ...
@overload
def compiled(*, inline: bool = ..., view: bool = ...) -> Callable[[Function], Function]: ...
def compiled(function: Any = None, /, *, inline: bool = False, view: bool = False) -> Any:
    """Let kernels call a function. Called from Python it stays plain Python.

    `inline=True` is for short hot functions that take large tuples of arrays.
    `view=True` lets it return a slice of an array to a kernel that does not allocate.
    """
    if function is None:
        return partial(compiled, inline=inline, view=view)
    _unregistered.append((function, {"forceinline": inline} | ({"_nrt": True} if view else {})))
    return function


@overload
def kernel(function: Callable[..., Any], /) -> "Kernel": ...
@overload
def kernel(*, allocates: bool) -> Callable[[Callable[..., Any]], "Kernel"]: ...
def kernel(function: Any = None, /, *, allocates: bool = False) -> Any:
    """Compile a function that Python calls, on its first call, and cache it on disk.

    Unless `allocates=True`, it and its callees may not create arrays, and in return pay for
    no reference counting. Return to Python every fraction of a second so that Ctrl-C works.
    """
    if function is None:
        return partial(kernel, allocates=allocates)
    return Kernel(function, _nrt=allocates)


class Kernel:
    """A function that is compiled when first called."""

    def __init__(self, function: Any, signature: Any = None, **options: Any) -> None:
        update_wrapper(self, function)
        self._function = function
        self._signature = signature
        self._options = options

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)

    def __reduce__(self) -> str:
        return str(self._function.__qualname__)

    def first_class(self) -> Any:
        """A value for kernels to call, whose type is the signature and not this function."""
        if self.dispatcher is self._function:
            return self._function
        from numba import types

        # Numba would type it by identity, and compile every caller again for each function.
        typed = {"_numba_type_": types.FunctionType(self._signature)}
        self.dispatcher.__class__ = type("FirstClass", (type(self.dispatcher),), typed)
        return self.dispatcher

    @cached_property
    def dispatcher(self) -> Any:
        """Numba's own object for the function."""
        import numba

        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            return self._function
        _register_callees()
        _listen_for_compiles()
        # Numba keys its cache on the function's name and own file alone.
        settings = (self._options, numba.config.BOUNDSCHECK)  # type: ignore[attr-defined]
        function = _renamed(self._function, _fingerprint(self._function, repr(settings)))
        _ours.add(function)
        dispatcher = numba.njit(error_model="numpy", nogil=True, **self._options)(function)
        try:
            _enable_caching(dispatcher, function)
        except RuntimeError:
            logger.debug("No cache for %s: no source file or no writable folder.", function)
        if self._signature is not None:
            dispatcher.compile(self._signature)
            dispatcher.disable_compile()
        return dispatcher


def record(**fields: int | float) -> Any:
    """Named 64-bit numbers that kernels and Python can both change in place."""
    layout = [(name, "f8" if isinstance(value, float) else "i8") for name, value in fields.items()]
    return np.array([tuple(fields.values())], _record_type(tuple(layout)))[0]


@cache
def _record_type(layout: tuple[tuple[str, str], ...]) -> np.dtype:
    return np.dtype((np.record, list(layout)), align=True)


def _enable_caching(dispatcher: Any, function: FunctionType) -> None:
    import numba

    if numba.version_info.short <= _NEWEST_KNOWN_NUMBA:
        from graphcode_core.jit_shortcuts import QuickCache

        dispatcher._cache = QuickCache(function)
    else:
        dispatcher.enable_caching()


def _register_callees() -> None:
    import numba
    from numba.extending import register_jitable

    shared: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    if numba.version_info.short <= _NEWEST_KNOWN_NUMBA:
        from graphcode_core.jit_shortcuts import CalleeCompiler

        shared["pipeline_class"] = CalleeCompiler
    with _registering:
        while _unregistered:
            function, options = _unregistered.pop()
            register_jitable(error_model="numpy", **shared, **options)(function)


@cache
def _listen_for_compiles() -> None:
    from numba.core import event

    class Announcer(event.Listener):
        announced = collecting = False

        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"].py_func in _ours:
                if not self.announced:
                    logger.warning("Compiling for this machine; later runs start at once.")
                self.announced, self.collecting = True, self.collecting or gc.isenabled()
                gc.disable()  # collections take a good part of a compile and free little

        def on_end(self, ended: Any) -> None:
            if ended.data["dispatcher"].py_func in _ours and self.collecting:
                self.collecting = False
                gc.enable()

    event.register("numba:compile", Announcer())


def _renamed(function: Any, suffix: str) -> FunctionType:
    copy = FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    copy.__qualname__ = f"{function.__name__}_{suffix}"
    return copy


def _fingerprint(function: FunctionType, settings: str) -> str:
    """A hash of the code and the constants that compiling `function` would take in."""
    digest = hashlib.sha256(settings.encode())
    pending: list[Any] = [function]
    seen = set()
    while pending:
        value = pending.pop()
        if isinstance(value, FunctionType | Kernel):
            value = inspect.unwrap(value)
            if value not in seen and not value.__module__.startswith(("numpy", "numba")):
                seen.add(value)
                pending += [value.__defaults__, *_ingredients(value)]
        elif isinstance(value, np.ndarray):
            digest.update(value.tobytes())
        elif isinstance(value, tuple):
            pending += value
        elif isinstance(value, int | float | str | bytes | np.generic):
            digest.update(repr(value).encode())
        elif isinstance(value, type):
            digest.update(repr((value, getattr(value, "_fields", ()))).encode())
    return digest.hexdigest()[:16]


def _ingredients(function: FunctionType) -> Iterator[Any]:
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    codes = [function.__code__]
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        yield from (code.co_code, code.co_names, code.co_consts)
        for value in map(function.__globals__.get, code.co_names):
            yield value
            if inspect.ismodule(value) and not value.__name__.startswith(("numpy", "numba")):
                yield from map(vars(value).get, code.co_names)
