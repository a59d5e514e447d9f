"""Compiling with Numba, lazily and with a disk cache that cannot go stale.

Nothing here imports Numba until a kernel is first called, so plugins are cheap to list.
"""

from graphcode_core.jit.kernels import Kernel, KernelError, compiled, interpreted, kernel
from graphcode_core.jit.records import Record, Records, record

__all__ = [
    "Kernel",
    "KernelError",
    "Record",
    "Records",
    "compiled",
    "interpreted",
    "kernel",
    "record",
]
