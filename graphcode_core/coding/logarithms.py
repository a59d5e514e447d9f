"""A rough logarithm and its inverse which, unlike the C library's, agree on every machine."""

import numpy as np

from graphcode_core.jit import compiled

_MANTISSA = 2.0**23
_EXPONENT_BIAS = 127.0


@compiled(inline=True)
def log2(value: float) -> float:
    """Exact at powers of two and straight between them: the bits of a float, read as a number."""
    return np.float32(value).view(np.int32) * (1 / _MANTISSA) - _EXPONENT_BIAS


@compiled(inline=True)
def exp2(power: float) -> float:
    """The inverse of `log2`, for powers from -126 to 127."""
    return np.float64(np.int32((power + _EXPONENT_BIAS) * _MANTISSA).view(np.float32))
