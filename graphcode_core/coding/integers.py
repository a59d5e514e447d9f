"""An adaptive code for the integers around a graph: sizes, gaps between ids, loop flags."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.coding.channel import Channel, code_bit, code_uniform, is_decoding
from graphcode_core.coding.refinement import STRIDE
from graphcode_core.errors import DamagedFileError
from graphcode_core.jit import compiled, kernel

Integers = NDArray[np.int64]

_MOST_DIGITS = 40
_MODELLED_DIGITS = 3


class IntegerCoder:
    """Codes numbers below 2**40, learning their sizes and leading digits in each context.

    Given a section's `statistics`, it starts from what they hold under `key`, and learns there.
    """

    def __init__(
        self, contexts: int = 1, statistics: dict[str, NDArray[Any]] | None = None, key: str = ""
    ) -> None:
        # By context, number of digits, and the digits so far (0 while counting them).
        fresh = np.zeros((contexts, _MOST_DIGITS + 1, 1 << _MODELLED_DIGITS, 2))
        self._seen = fresh if statistics is None else statistics.setdefault(key, fresh)
        if (self._seen.shape, self._seen.dtype) != (fresh.shape, fresh.dtype):
            raise DamagedFileError(f"The model's array '{key}' has the wrong shape.")

    def code_all(self, channel: Channel, values: Integers, contexts: Integers) -> None:
        """Code `values`, which are filled in when decoding."""
        if not _all_below(contexts[: len(values)], len(self._seen)) or len(contexts) < len(values):
            raise ValueError(f"each number needs a context from 0 to {len(self._seen) - 1}")
        if not (is_decoding(channel) or _all_below(values, 1 << _MOST_DIGITS)):
            raise ValueError(f"a number is negative, or not below 2**{_MOST_DIGITS}")
        for first in range(0, len(values), STRIDE):
            part = slice(first, first + STRIDE)
            _code_integers(channel, values[part], contexts[part], self._seen)

    @staticmethod
    def digits(numbers: NDArray[np.integer]) -> Integers:
        """How many binary digits each number has: a context for what goes with it."""
        return np.frexp(numbers)[1].astype(np.int64)

    def code(self, channel: Channel, value: int = 0, context: int = 0) -> int:
        """Code one number."""
        values = np.array([value], np.int64)
        self.code_all(channel, values, np.array([context], np.int64))
        return int(values[0])


def _all_below(numbers: Integers, limit: int) -> bool:
    return not len(numbers) or (numbers.min() >= 0 and numbers.max() < limit)


@kernel
def _code_integers(
    channel: Channel, values: Integers, contexts: Integers, seen: NDArray[np.float64]
) -> None:
    for index in range(len(values)):
        value, tables, length = values[index], seen[contexts[index]], 0
        while length < _MOST_DIGITS and _code_learned(
            channel, value >> length > 0, tables[length, 0]
        ):
            length += 1
        number = min(length, 1)
        for place in range(length - 2, -1, -1):
            digit = (value >> place) & 1
            if number < 1 << _MODELLED_DIGITS:
                digit = int(_code_learned(channel, digit == 1, tables[length, number]))
            else:
                digit = code_uniform(channel, digit, 2)
            number = 2 * number + digit
        values[index] = number


@compiled
def _code_learned(channel: Channel, bit: bool, seen: NDArray[np.float64]) -> bool:
    bit = code_bit(channel, bit, seen[1] + 0.5, seen[0] + 0.5)
    seen[int(bit)] += 1.0
    return bit
