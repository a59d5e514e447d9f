"""A range coder behind one interface that encodes, decodes or only counts bits.

A model is written once. It passes each symbol in and goes on with the one that comes back:
when decoding, the symbol passed in is ignored. The arithmetic is integers and IEEE division
and multiplication, so every machine gets the same bytes.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.errors import DamagedFileError, GraphcodeError
from graphcode_core.jit import compiled, record

ENCODE, DECODE, COUNT = range(3)

# The width stays within (2**48, 2**56], so that 64 bits hold a carry as well.
_WINDOW_BYTES = 7
_FULL = 2**56
_NARROW = 2**48
_RAREST = 2.0**-30
_CHANCE_BITS = 16
CERTAIN = 1 << _CHANCE_BITS


class Channel(NamedTuple):
    """`state.low` is the start of the interval, or in a decoder the code's offset into it."""

    state: Any
    buffer: NDArray[np.uint8]


def encoder(capacity: int) -> Channel:
    """A channel that writes up to `capacity` bytes. Untouched capacity costs no memory."""
    return _channel(ENCODE, np.zeros(capacity, np.uint8))


def decoder(payload: bytes) -> Channel:
    """A channel that reads `payload`."""
    start = int.from_bytes(payload[:_WINDOW_BYTES].ljust(_WINDOW_BYTES, b"\0"))
    return _channel(DECODE, np.frombuffer(bytearray(payload), np.uint8), _WINDOW_BYTES, start)


def counter() -> Channel:
    """A channel that adds up ideal code lengths and writes nothing."""
    return _channel(COUNT, np.zeros(0, np.uint8))


def _channel(mode: int, buffer: NDArray[np.uint8], position: int = 0, low: int = 0) -> Channel:
    return Channel(record(mode=mode, low=low, width=_FULL, position=position, bits=0.0), buffer)


def counted_bits(channel: Channel) -> float:
    """The ideal length of all that has passed through a counter."""
    return float(channel.state.bits)


def finish(channel: Channel) -> bytes:
    """End an encoder and give its bytes."""
    state = channel.state
    state.low = -(-int(state.low) // _NARROW) * _NARROW
    _emit_byte(channel)
    return channel.buffer[: state.position].tobytes()


def is_used_up(channel: Channel) -> bool:
    """Whether a decoder stands exactly where the encoder finished."""
    return bool(channel.state.position == len(channel.buffer) + _WINDOW_BYTES - 1)


@compiled(inline=True)
def is_decoding(channel: Channel) -> bool:
    """Whether symbols come from the channel, so that the true ones are not at hand."""
    return channel.state.mode == DECODE


@compiled(inline=True)
def is_counting(channel: Channel) -> bool:
    """Whether nothing is written, as in `measure` and `train`."""
    return channel.state.mode == COUNT


@compiled
def code_bit(channel: Channel, bit: bool, yes: float, no: float) -> bool:
    """Code a decision whose outcomes have the positive weights `yes` and `no`."""
    yes_is_rare = yes < no
    chance = min(yes, no) / (yes + no)
    if not chance > 0.0:
        raise GraphcodeError("A decision was given a weight that is not a positive number.")
    is_rare = bit == yes_is_rare
    # A chance finer than the interval can resolve is paid in instalments.
    while True:
        if not _code_rare(channel, is_rare, max(chance, _RAREST)):
            return not yes_is_rare
        if chance >= _RAREST:
            return yes_is_rare
        chance /= _RAREST
        if chance > 1.0 - _RAREST:
            return yes_is_rare


@compiled(inline=True)
def _code_rare(channel: Channel, is_rare: bool, chance: float) -> bool:
    state = channel.state
    if state.mode == COUNT:
        state.bits -= math.log2(chance if is_rare else 1.0 - chance)
        return is_rare
    cut = int(state.width * chance)
    if state.mode == DECODE:
        is_rare = state.low < cut
    _narrow(channel, 0 if is_rare else cut, cut if is_rare else state.width - cut)
    return is_rare


@compiled(inline=True)
def code_chance(channel: Channel, bit: bool, chance: int) -> bool:
    """Code a decision that is true `chance` times in `CERTAIN`, with 0 < chance < CERTAIN.

    It is faster than `code_bit`, as it neither divides nor branches on the outcome.
    """
    state = channel.state
    if state.mode == COUNT:
        state.bits += math.log2(CERTAIN / (chance if bit else CERTAIN - chance))
        return bit
    cut = (state.width >> _CHANCE_BITS) * chance
    if state.mode == DECODE:
        bit = state.low < cut
    _narrow(channel, cut * (1 - bit), cut if bit else state.width - cut)
    return bit


@compiled
def peek_slot(channel: Channel, slot: int, slots: int) -> int:
    """Begin coding a run of equally likely slots, out of at most 2**32.

    Gives some slot inside the run; `take_slots` must follow with the whole run.
    """
    state = channel.state
    if state.mode == DECODE:
        return min(state.low // (state.width // slots), slots - 1)
    return slot


@compiled
def take_slots(channel: Channel, first: int, count: int, slots: int) -> None:
    """Finish `peek_slot`: the run is `count` slots from `first`."""
    state = channel.state
    if state.mode == COUNT:
        state.bits += math.log2(slots / count)
    else:
        unit = state.width // slots
        _narrow(channel, first * unit, count * unit)


@compiled
def code_uniform(channel: Channel, value: int, choices: int) -> int:
    """Code one of the equally likely values 0 to `choices` - 1, at most 2**32 of them."""
    value = peek_slot(channel, value, choices)
    take_slots(channel, value, 1, choices)
    return value


@compiled(inline=True)
def _narrow(channel: Channel, start: int, width: int) -> None:
    state = channel.state
    state.low += -start if state.mode == DECODE else start
    state.width = width
    if width <= _NARROW:
        _widen(channel)


@compiled
def _widen(channel: Channel) -> None:
    state = channel.state
    while state.width <= _NARROW:
        if state.mode == DECODE:
            _absorb_byte(channel)
        else:
            _emit_byte(channel)
        state.width <<= 8


@compiled(inline=True)
def _emit_byte(channel: Channel) -> None:
    state, buffer = channel
    if state.position >= len(buffer):
        raise GraphcodeError("The coder's output is out of all proportion to the graph.")
    if state.low >= _FULL:
        carried = state.position - 1
        while buffer[carried] == 0xFF:
            buffer[carried] = 0
            carried -= 1
        buffer[carried] += 1
    buffer[state.position] = (state.low >> 48) & 0xFF
    state.position += 1
    state.low = (state.low & (_NARROW - 1)) << 8


@compiled(inline=True)
def _absorb_byte(channel: Channel) -> None:
    state, buffer = channel
    if state.position >= len(buffer) + _WINDOW_BYTES - 1 or state.low >= state.width:
        raise DamagedFileError("The coded data ends early or is not valid.")
    byte = np.int64(buffer[state.position]) if state.position < len(buffer) else 0
    state.low = (state.low << 8) | byte
    state.position += 1
