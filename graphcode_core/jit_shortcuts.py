"""Two shortcuts through Numba's internals, for the versions that they were tried with."""

from types import SimpleNamespace
from typing import Any

import numba.cpython.hashing  # noqa: F401  (it defines symbols that cached code may need)
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys


class QuickCache(FunctionCache):
    """Loads a kernel without first importing all that compiling one would need.

    That takes as long as importing Numba itself. A compile still does it.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


class CalleeCompiler(Compiler):
    """Leaves optimising and code generation to the kernel that calls a function.

    Numba would do both for every function together with all that it calls, so that a function
    five calls deep is compiled six times.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _LinkOnly(self.state.targetctx.codegen(), "callee")


class _LinkOnly(JITCodeLibrary):
    """LLVM code that is only ever linked into other code."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0
