"""All that reaches into Numba's internals, for the versions that it was tried with."""

import hashlib
import pickle
from collections import defaultdict
from types import SimpleNamespace
from typing import Any

import numba.cpython.hashing  # noqa: F401  (it defines symbols that cached code may need)
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.core.typing.templates import builtin_registry

from graphcode_core.feedback import logger
from graphcode_core.jit import store
from graphcode_core.jit.fingerprint import Overloads, is_own_function
from graphcode_core.jit.kernels import helpers

# Numba compiles its runtime in every process. Only code that allocates or recurses refers to it.
_RUNTIME_SYMBOLS = (b"NRT_", b"nrt_", b".numba.unresolved")


def use_store(dispatcher: Any) -> None:
    """Keep the one signature of a dispatcher in `store`, under its name and the processor's."""
    processor = repr(dispatcher.targetctx.codegen().magic_tuple()).encode()
    name = f"{dispatcher.__qualname__}-{hashlib.sha256(processor).hexdigest()[:12]}"
    dispatcher._cache = _StoredCode(name)


def overload_finder() -> Overloads:
    """A look-up of what `@overload` and its kin have registered from outside Numba."""
    found: dict[object, list[object]] = defaultdict(list)
    for template in [*builtin_registry.functions, *builtin_registry.attributes]:
        maker = getattr(template, "_overload_func", None)
        key = getattr(template, "_attr", None) or getattr(template, "key", None)
        if is_own_function(maker) or (maker and is_own_function(key) and key not in helpers):
            options = sorted(getattr(template, "_jit_options", {}).items())
            found[key if isinstance(key, str) else id(key)] += [maker, *options]
    return lambda key: found.get(key if isinstance(key, str) else id(key), ())


class _StoredCode(NullCache):
    """A cache in which any fault is a miss.

    Unlike Numba's, it reads from read-only folders, and loads a kernel without first importing
    all that compiling one would need, which takes as long as importing Numba itself.
    """

    def __init__(self, name: str) -> None:
        self._name = name

    def load_overload(self, signature: Any, context: Any) -> CompileResult | None:
        try:
            if content := store.load(self._name):
                arguments, parts = pickle.loads(content)
                # A class that cannot be imported comes back as a copy, which is another type.
                if arguments == tuple(getattr(signature, "args", signature)):
                    if any(symbol in content for symbol in _RUNTIME_SYMBOLS):
                        rtsys.initialize(context)
                    return CompileResult._rebuild(context, *parts)
        except Exception:
            logger.debug("Could not load the kernel %s.", self._name, exc_info=True)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.lifted or result.library.has_dynamic_globals:
            return  # it holds addresses of this process
        try:
            store.save(self._name, dumps((tuple(result.signature.args), result._reduce())))
        except Exception:
            logger.debug("Could not save the kernel %s.", self._name, exc_info=True)


class _HelperCompiler(Compiler):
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


HELPER_OPTIONS = {"pipeline_class": _HelperCompiler}
