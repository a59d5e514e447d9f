"""Making a kernel's machine code for one signature, or finding it on disk."""

import gc
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba.core import event
from numba.core.errors import ForceLiteralArg, NumbaError
from numba.extending import register_jitable

from graphcode_core.feedback import logger
from graphcode_core.jit.fingerprint import fingerprint
from graphcode_core.jit.kernels import helpers
from graphcode_core.jit.mistakes import check_is_function, explained

Dispatcher = Any  # Numba's object for a function, which holds its code for each signature
Signature = tuple[numba.types.Type, ...]

# Later versions do without `internals`: slower to start, with the same results.
NEWEST_KNOWN_NUMBA = (0, 68)

_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "OPT")

built: list[Dispatcher] = []  # each owns code that a kernel's dispatcher points to
announced = threading.Event()

_building = threading.RLock()
_registered: set[Callable[..., Any]] = set()


def new_dispatcher(function: FunctionType, options: dict[str, bool]) -> Dispatcher:
    """A dispatcher that gets its code from `_build`, or the function if Numba is switched off."""
    check_is_function(function)
    dispatcher = _jit(function, options)
    if dispatcher is not function:
        dispatcher.compile = partial(_add_signature, dispatcher, options)
    return dispatcher


def fix_signature(dispatcher: Dispatcher, example: tuple[Any, ...]) -> Dispatcher:
    """Compile for these arguments only, and let Numba type the function by its signature."""
    with _building:
        if not dispatcher.overloads:
            signature = numba.none(*map(numba.typeof, example))
            dispatcher.compile(signature)
            dispatcher.disable_compile()
            typed = {"_numba_type_": numba.types.FunctionType(signature)}
            dispatcher.__class__ = type("FirstClass", (type(dispatcher),), typed)
    return dispatcher


def _add_signature(dispatcher: Dispatcher, options: dict[str, bool], signature: Any) -> Any:
    arguments = tuple(getattr(signature, "args", signature))
    with _building, _without_collecting(), event.install_listener("numba:compile", _Announcer()):
        if arguments not in dispatcher.overloads:
            try:
                built.append(_build(dispatcher.py_func, options, signature, arguments))
            except (ForceLiteralArg, MemoryError):  # the first is Numba's way to ask again
                raise
            except Exception as error:
                raise explained(error, dispatcher.py_func, arguments, options["_nrt"]) from error
            dispatcher.add_overload(built[-1].overloads[arguments])
        return dispatcher.overloads[arguments].entry_point


def _build(
    function: FunctionType, options: dict[str, bool], signature: Any, arguments: Signature
) -> Dispatcher:
    """A dispatcher for this one signature, named after all that goes into its code."""
    internals = _internals()
    _register_helpers(internals.HELPER_OPTIONS if internals else {})
    overloads = internals.overload_finder() if internals else lambda key: ()
    key = fingerprint(function, arguments, tuple(options.items()), _tools(), overloads=overloads)
    name = f"{function.__name__.strip('<>')}_{key}"
    fresh = partial(_jit, _renamed(function, name), options)
    if key and not internals and (cached := _from_standard_cache(fresh, signature, arguments)):
        return cached
    dispatcher = fresh()
    if key and internals:
        internals.use_store(dispatcher)
    dispatcher.compile(signature)
    return dispatcher


def _from_standard_cache(
    fresh: Callable[[], Dispatcher], signature: Any, arguments: Signature
) -> Dispatcher | None:
    """Use Numba's own cache. After a fault, remove the entry and try once more."""
    for _ in range(2):
        dispatcher = fresh()
        try:
            dispatcher.enable_caching()
            dispatcher.compile(signature)
        except NumbaError:
            raise
        except Exception:
            logger.debug("The cache of %s failed.", dispatcher.__qualname__, exc_info=True)
            with suppress(OSError, TypeError):  # there may be no folder
                for path in Path(dispatcher.stats.cache_path).glob(f"*{dispatcher.__qualname__}*"):
                    path.unlink()
        if arguments in dispatcher.overloads:
            return dispatcher
    return None


def _internals() -> Any:
    if numba.version_info.short > NEWEST_KNOWN_NUMBA:
        return None
    from graphcode_core.jit import internals

    return internals


def _tools() -> tuple[str, ...]:
    settings = (repr(getattr(numba.config, name, None)) for name in _SETTINGS)
    return sys.version, numba.__version__, np.__version__, *settings


def _jit(function: FunctionType, options: dict[str, Any]) -> Dispatcher:
    return numba.njit(error_model="numpy", nogil=True, **options)(function)


def _register_helpers(shared: dict[str, Any]) -> None:
    for function in helpers.keys() - _registered:
        options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True} | helpers[function]
        register_jitable(error_model="numpy", **shared, **options)(function)
        _registered.add(function)


def _renamed(function: FunctionType, name: str) -> FunctionType:
    copy = FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    copy.__qualname__ = name
    return copy


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Garbage collections take a tenth of a compile, and free little."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


class _Announcer(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if not announced.is_set():
            announced.set()
            logger.warning("Compiling for this machine; later runs start at once.")

    def on_end(self, ended: event.Event) -> None:
        pass
