"""Sorting many keys in linear time.

NumPy's own sort is as fast on most processors, but five times slower on some that have AVX-512.
"""

import numpy as np
from numpy.typing import NDArray

from graphcode_core.jit import kernel

Keys = NDArray[np.int64]

_MANY = 1 << 18  # fewer keys are not worth compiling for
_DIGIT_BITS = 11
_DIGIT_MASK = (1 << _DIGIT_BITS) - 1


def sorted_keys(keys: Keys) -> Keys:
    """Keys from 0 up, in order. The array given may be overwritten."""
    if not (keys[1:] < keys[:-1]).any():
        return keys
    if len(keys) < _MANY:
        return np.sort(keys)
    spare, used_bits = np.empty_like(keys), int(np.bitwise_or.reduce(keys))
    while used_bits:
        shift = (used_bits & -used_bits).bit_length() - 1
        _sort_by_digit(keys, spare, shift, np.zeros(_DIGIT_MASK + 1, np.int64))
        keys, spare, used_bits = spare, keys, used_bits & ~(_DIGIT_MASK << shift)
    return keys


@kernel
def _sort_by_digit(source: Keys, target: Keys, shift: int, places: Keys) -> None:
    for key in source:
        places[key >> shift & _DIGIT_MASK] += 1
    start = 0
    for digit in range(len(places)):
        places[digit], start = start, start + places[digit]
    for key in source:
        digit = key >> shift & _DIGIT_MASK
        target[places[digit]] = key
        places[digit] += 1
