"""The two decorators: `kernel` for what Python calls, and `compiled` for what kernels call."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, partial, update_wrapper
from typing import Any, TypeVar, overload

from graphcode_core.errors import PluginError

Function = TypeVar("Function", bound=Callable[..., Any])

# Every function marked `@compiled`, with its options for Numba.
helpers: dict[Callable[..., Any], dict[str, bool]] = {}

_interpreting: ContextVar[bool] = ContextVar("interpreting", default=False)


class KernelError(PluginError):
    """A kernel does not compile. The message gives the line and the rule that it breaks."""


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
    helpers[function] = {"forceinline": inline} | ({"_nrt": True} if view else {})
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


@contextmanager
def interpreted() -> Iterator[None]:
    """Run the block's kernels as plain Python, which checks every index."""
    token = _interpreting.set(True)
    try:
        yield
    finally:
        _interpreting.reset(token)


class Kernel:
    """A function that is compiled when first called."""

    def __init__(self, function: Any, **options: bool) -> None:
        update_wrapper(self, function)
        self.function = function
        self.options = options

    def __call__(self, *arguments: Any) -> Any:
        return (self.function if _interpreting.get() else self.dispatcher)(*arguments)

    def __reduce__(self) -> str:
        return str(self.function.__qualname__)

    def first_class(self, *example: Any) -> Any:
        """A value for kernels to call with arguments like `example`. The call gives nothing.

        Its type is that signature and not this function, so a caller is compiled only once.
        """
        if _interpreting.get() or self.dispatcher is self.function:
            return self.function
        from graphcode_core.jit.building import fix_signature

        return fix_signature(self.dispatcher, example)

    @cached_property
    def dispatcher(self) -> Any:
        """Numba's own object for the function."""
        from graphcode_core.jit.building import new_dispatcher

        return new_dispatcher(self.function, self.options)
