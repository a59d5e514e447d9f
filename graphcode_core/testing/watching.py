"""Running a coder or section as plain Python, to see what compiled code would let pass."""

import ast
import linecache
import math
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from inspect import getattr_static
from types import CodeType, FrameType, FunctionType
from typing import Any
from unittest.mock import patch

import numpy as np

from graphcode_core.coding.level import mark
from graphcode_core.jit import interpreted
from graphcode_core.jit.reading import Place, Use, in_core, uses
from graphcode_core.protocols.sections import Section
from graphcode_core.testing.base import is_authored

_MOST_CALLS = 250_000  # in one run, since plain Python is slow

# Their last digit differs between C libraries, and between processors under one library.
_INEXACT = frozenset(
    """exp exp2 expm1 expit log log2 log10 log1p logit logaddexp logaddexp2 xlogy pow power
    float_power cbrt hypot gamma lgamma gammaln betaln digamma erf erfc sin cos tan sinh cosh tanh
    asin acos atan atan2 asinh acosh atanh arcsin arccos arctan arctan2 arcsinh arccosh
    arctanh""".split()  # noqa: SIM905
)


class _Enough(BaseException):
    """The run has used up its calls."""


class Watch:
    """Sees every call of a run in plain Python.

    Attributes:
        decoding: set it while the decoder runs, whose arithmetic decides the probabilities.
        fractions: where a context that is no whole number was marked, and its value.
    """

    def __init__(self) -> None:
        self.decoding = False
        self.fractions: dict[Place, float] = {}
        self._decoders: dict[CodeType, Mapping[str, Any]] = {}
        self._calls = 0

    @contextmanager
    def running(self, plugin: object = None) -> Iterator[None]:
        """Run the block, or as much of it as the calls allow.

        Of a section only its own methods are watched, or its partners would use up the calls.
        """
        self._calls = 0
        with suppress(_Enough), ExitStack() as stack:
            if isinstance(plugin, Section):
                for name in ("arrange", "plan", "code"):
                    watched = self._watched(getattr_static(plugin, name))
                    stack.enter_context(patch.object(type(plugin), name, watched))
            else:
                stack.enter_context(self._watching())
            yield

    def _watched(self, method: Any) -> Callable[..., object]:
        def watched(section: Section, *arguments: Any) -> object:
            with self._watching():
                return method.__get__(section)(*arguments)

        return watched

    @contextmanager
    def _watching(self) -> Iterator[None]:
        previous = sys.gettrace()
        sys.settrace(self._see)
        try:
            with interpreted(), np.errstate(all="ignore"):
                yield
        finally:
            sys.settrace(previous)

    def saw_decoding(self, function: Callable[..., object]) -> bool:
        """Whether the decoder entered a function."""
        return getattr(function, "__code__", None) in self._decoders

    def inexact_uses(self) -> Iterator[Use]:
        """Where the decoder, or a constant that it reads, needs more than exact arithmetic."""
        pending = [(code, namespace, False) for code, namespace in self._decoders.items()]
        seen = set(self._decoders)
        for code, namespace, is_unwatched in pending:
            for use in uses(code, namespace):
                if _is_inexact(use.value):
                    yield use
                # The watch misses what `@njit` compiles, and what ran when the module was loaded.
                function = getattr(use.value, "py_func", use.value if is_unwatched else None)
                sources = [(each, namespace) for each in _assignments(use.name, code, namespace)]
                if isinstance(function, FunctionType) and not in_core(function.__module__):
                    sources.append((function.__code__, function.__globals__))
                pending += [(*source, True) for source in sources if source[0] not in seen]
                seen.update(source[0] for source in sources)

    def _see(self, frame: FrameType, event: str, argument: object) -> None:
        self._calls += 1
        is_own = is_authored(frame)
        if self._calls > _MOST_CALLS and (is_own or in_core(frame.f_globals.get("__name__"))):
            raise _Enough  # but not in the middle of a library's work
        if is_own and self.decoding and frame.f_code.co_name != "<module>":
            self._decoders[frame.f_code] = frame.f_globals
        if frame.f_code is mark.__code__ and frame.f_back and frame.f_locals["context"] % 1:
            caller = Place(frame.f_back.f_code.co_filename, frame.f_back.f_lineno)
            self.fractions.setdefault(caller, float(frame.f_locals["context"]))


def _is_inexact(value: object) -> bool:
    if getattr(value, "targetoptions", {}).get("fastmath"):
        return True
    name = getattr(value, "__name__", "")
    return name in _INEXACT and (isinstance(value, np.ufunc) or value is getattr(math, name, None))


def _assignments(name: str, user: CodeType, namespace: Mapping[str, Any]) -> list[CodeType]:
    """The statements of a module that give a name its number or its array."""
    if not isinstance(namespace.get(name), float | np.ndarray):
        return []
    with suppress(SyntaxError):  # a notebook's cell may hold more than Python
        statements = ast.parse("".join(linecache.getlines(user.co_filename))).body
        return [
            compile(ast.Module([statement], []), user.co_filename, "exec")
            for statement in statements
            if isinstance(statement, ast.Assign | ast.AnnAssign) and name in _targets(statement)
        ]
    return []


def _targets(statement: ast.AST) -> set[str]:
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return {node.id for node in names if isinstance(node.ctx, ast.Store)}
