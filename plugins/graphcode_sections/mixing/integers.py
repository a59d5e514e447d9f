"""Codes for integers: a fixed one for single sizes and choices, and a learning one for arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import DamagedFileError, Record, compiled, kernel
from graphcode_core.protocols.coders import Channel, code_uniform, is_decoding
from graphcode_sections.mixing.mixer import STRIDE, Mixer, decide, join, new_mixer, set_key, wide

Int64s = NDArray[np.int64]

_OWN_CONTEXTS = 4
_LONGEST = 63
_LENGTH_DIGITS = 6
_SIGN_GATE, _LENGTH_GATE, _DIGIT_GATE, _LATE_DIGIT_GATE = range(4)
_SIGN_NODE, _LENGTH_NODES, _DIGIT_NODES = 0, 8, 128  # the nodes before 8 count a length's digits


def code_size(channel: Channel, size: int = 0, most: int = 2**63 - 1) -> int:
    """Code a number from 0 up to `most` in Elias's gamma code: 1 bit for 0, and 3 for 1 or 2."""
    wanted, length = int(size) + 1, 0
    while length <= _LONGEST and code_flag(channel, wanted >> (length + 1) > 0):
        length += 1
    number = 1
    for place in reversed(range(length)):
        number = 2 * number + code_flag(channel, wanted >> place & 1)
    require(number - 1 <= most)
    return number - 1


def code_flag(channel: Channel, flag: object = False) -> bool:
    """Code whether something is so, in one bit."""
    return bool(code_uniform(channel, int(bool(flag)), 2))


def require(consistent: object) -> None:
    """Refuse what was decoded unless it is consistent."""
    if not consistent:
        raise DamagedFileError("The coded data contradicts itself. Get a fresh copy of the file.")


class _State(Record):
    modelled: int
    last: int
    before: int
    level: int  # a running mean of the values' digits, in 256ths


class IntegerModel:
    """Codes arrays of int64, and learns from each for the next.

    A value is predicted from those before it, and from each array of contexts that comes with it.

    Args:
        size: about how many values there will be in all, which sizes the tables.
        contexts: how many arrays of contexts every call gives, at most 16.
        modelled: how many of a value's leading binary digits are predicted. The rest are raw.
    """

    def __init__(self, size: int, contexts: int = 0, modelled: int = 12) -> None:
        self.mixer = new_mixer(_OWN_CONTEXTS + contexts, 0, 4 * size)
        self._state = _State(modelled=modelled)
        self._keys = np.zeros(_OWN_CONTEXTS + contexts, np.int64)

    def code(self, channel: Channel, values: Any, *contexts: NDArray[Any]) -> Int64s:
        """Code `values` and return them. When decoding, only their number counts."""
        coded = np.zeros(len(values), np.int64)
        if not is_decoding(channel):
            coded[:] = values
        for first in range(0, len(coded), STRIDE):
            part = slice(first, first + STRIDE)
            given = np.empty((len(self._keys) - _OWN_CONTEXTS, len(coded[part])), np.int64)
            for row, context in zip(given, contexts, strict=True):
                row[:] = context[part]
            _code_integers(channel, self.mixer, self._state, self._keys, coded[part], given)
        return coded


@kernel
def _code_integers(
    channel: Channel, mixer: Mixer, state: _State, keys: Int64s, values: Int64s, given: Int64s
) -> None:
    for index in range(len(values)):
        keys[1] = join(1, folded(state.last))
        keys[2] = join(keys[1], folded(state.before))
        keys[3] = join(3, state.level >> 7)
        for context in range(len(given)):
            keys[_OWN_CONTEXTS + context] = join(4, folded(given[context, index]))
        value = values[index]
        negative = _ask(channel, mixer, keys, value < 0, _SIGN_NODE, _SIGN_GATE)
        size = ~value if negative else value
        length = _code_length(channel, mixer, keys, size)
        size = _code_digits(channel, mixer, keys, size, length, state.modelled)
        values[index] = ~size if negative else size
        state.before, state.last = state.last, values[index]
        state.level += (256 * length - state.level) >> 3


@compiled(inline=True)
def folded(value: Any) -> Any:
    """Any int64, or an array of them, made small enough for `join`."""
    return (value >> 31) + (value & 0x7FFFFFFF)


@compiled(inline=True)
def _code_length(channel: Channel, mixer: Mixer, keys: Int64s, size: int) -> int:
    """How many digits `size` has: the digits of that in unary, and then itself."""
    wanted = count = wide(0)
    while size >> wanted > 0:
        wanted += 1
    while count < _LENGTH_DIGITS and _ask(
        channel, mixer, keys, wanted >> count > 0, count + 1, _LENGTH_GATE
    ):
        count += 1
    length = min(count, 1)
    for place in range(count - 2, -1, -1):
        node = _LENGTH_NODES + ((2 * length + 1) << place)
        length = 2 * length + _ask(
            channel, mixer, keys, wanted >> place & 1 > 0, node, _LENGTH_GATE
        )
    return length


@compiled(inline=True)
def _code_digits(
    channel: Channel, mixer: Mixer, keys: Int64s, size: int, length: int, modelled: int
) -> int:
    number, left = min(length, 1), length - 1
    while left > max(length - modelled, 0):
        left -= 1
        node = _DIGIT_NODES + join(length, number)
        gate = _DIGIT_GATE if number < 4 else _LATE_DIGIT_GATE
        number = 2 * number + _ask(channel, mixer, keys, size >> left & 1 > 0, node, gate)
    while left > 0:
        taken = min(left, 16)
        left -= taken
        number = (number << taken) + code_uniform(
            channel, (size >> left) % (1 << taken), 1 << taken
        )
    return number


@compiled
def _ask(channel: Channel, mixer: Mixer, keys: Int64s, answer: bool, node: int, gate: int) -> bool:
    for context in range(len(keys)):
        set_key(mixer, context, keys[context] + node)
    return decide(channel, mixer, answer, gate, 1.0)
