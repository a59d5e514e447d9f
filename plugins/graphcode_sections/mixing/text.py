"""A character mixer for text, which is best on sorted lines.

A byte is eight decisions. Where a line still repeats the one above, or a long match runs, one
decision first asks whether that goes on, so shared prefixes cost little time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Record, check_limit, compiled, kernel
from graphcode_core.protocols.coders import Channel, is_decoding
from graphcode_sections.mixing.integers import code_size, require
from graphcode_sections.mixing.mixer import (
    STRIDE,
    Mixer,
    decide,
    digits,
    join,
    new_mixer,
    scaled,
    set_features,
    set_key,
    wide,
)

_END = b"\xff"  # of a text; UTF-8 never holds it
_ORDERS = 7  # the contexts that are the last 0, 1, 2 ... bytes
_WORD, _WORDS, _SORTS, _ABOVE, _MATCH, _CONTEXTS = range(_ORDERS, _ORDERS + 6)
_FEATURES = 6
_SHORTEST_MATCH, _LONG_MATCH, _LONGEST_MATCH = 4, 24, 4096
_NO_BYTE = 256
_GUESS_NODES = 256
_SHARING_GATE, _MATCHING_GATE = 18, 19  # the gates before are by what the two guesses say


class _State(Record):
    line_end: int
    done: int
    line: int  # where it starts
    above: int  # the position in the line before that is under way in this one
    sharing: int  # whether the two have agreed so far
    match: int  # the position that followed the last `matched` bytes before
    matched: int
    word: int
    last_word: int
    sorts: int  # of the last few runs of bytes, a byte each
    run: int


class _Text(NamedTuple):
    """`latest` has the position that last followed each hash of a few bytes."""

    state: _State
    data: NDArray[np.uint8]
    keys: NDArray[np.int64]
    latest: NDArray[np.int64]


class TextModel:
    """Codes byte strings, and learns from each for the next.

    Args:
        size: about how many bytes there will be in all, which sizes the tables.
        line_end: the byte that ends a line.
    """

    def __init__(self, size: int, line_end: bytes = b"\n") -> None:
        self.mixer = new_mixer(_CONTEXTS, _FEATURES, 8 * size)
        self._line_end = line_end[0]

    def code(self, channel: Channel, data: bytes, length: int) -> bytes:
        """Code `data`, whose `length` the decoder knows, and return it."""
        check_limit("unpacked bytes", length)
        state = _State(line_end=self._line_end)
        buffer = np.zeros(length, np.uint8)
        if not is_decoding(channel):
            buffer[:] = np.frombuffer(data, np.uint8)
        latest = np.zeros(1 << min(length.bit_length() + 1, 22), np.int64)
        text = _Text(state, buffer, np.zeros(_CONTEXTS, np.int64), latest)
        while state.done < length:
            _code_bytes(channel, self.mixer, text, min(state.done + STRIDE, length))
        return buffer.tobytes()


def code_bytes(channel: Channel, data: bytes = b"", line_end: bytes = b"\n") -> bytes:
    """Code one byte string with its length, and return it."""
    length = code_size(channel, len(data))
    return TextModel(length, line_end).code(channel, data, length) if length else b""


def code_texts(channel: Channel, texts: Sequence[str] = ()) -> list[str]:
    """Code any number of texts, and return them."""
    data = b"".join(text.encode(errors="surrogatepass") + _END for text in texts)
    *lines, rest = code_bytes(channel, data, _END).split(_END)
    try:
        decoded = [line.decode(errors="surrogatepass") for line in lines]
    except UnicodeError:
        decoded = []
    require(not rest and len(decoded) == len(lines))
    return decoded


@kernel
def _code_bytes(channel: Channel, mixer: Mixer, text: _Text, stop: int) -> None:
    state, data = text.state, text.data
    while state.done < stop:
        above = wide(data[state.above]) if state.above < state.line else _NO_BYTE
        expected = wide(data[state.match]) if state.matched else _NO_BYTE
        _find_keys(text, above, expected)
        byte = _code_byte(channel, mixer, text, above, expected)
        data[state.done] = byte
        state.done += 1
        _follow_lines(state, byte, above)
        _follow_words(state, byte)
        _follow_match(text, byte == expected)


@compiled(inline=True)
def _find_keys(text: _Text, above: int, expected: int) -> None:
    state, keys = text.state, text.keys
    for order in range(1, _ORDERS):
        byte = wide(text.data[state.done - order]) if order <= state.done else 0
        keys[order] = join(keys[order - 1] + 1, byte)
    keys[_WORD] = join(state.word, 1)
    keys[_WORDS] = join(state.word, state.last_word)
    keys[_SORTS] = join(state.sorts, min(state.run, 30))
    keys[_ABOVE] = join(above, state.sharing)
    keys[_MATCH] = join(expected, digits(state.matched))


@compiled(inline=True)
def _code_byte(channel: Channel, mixer: Mixer, text: _Text, above: int, expected: int) -> int:
    state, byte = text.state, wide(text.data[text.state.done])
    if state.sharing or state.matched >= _LONG_MATCH:
        guess = above if state.sharing else expected
        _describe_guess(
            mixer, text, guess, 0 if expected == _NO_BYTE else 2 * (expected == above) - 1
        )
        gate = _SHARING_GATE if state.sharing else _MATCHING_GATE
        if decide(channel, mixer, byte == guess, gate, 1.0):
            return guess
    node, sure = wide(1), scaled(state.matched)
    for place in range(7, -1, -1):
        over, ahead = _leaning(above, node, place), _leaning(expected, node, place)
        leanings = (float(over), float(over * state.sharing), ahead * sure)
        set_features(mixer, 0, (*leanings, 0.0, sure, place / 4.0))
        for context in range(_CONTEXTS):
            set_key(mixer, context, text.keys[context] + node)
        set_key(mixer, _MATCH, join(digits(state.matched), 3 * place + ahead + 2))
        gate = (state.sharing * 3 + over + 1) * 3 + ahead + 1
        node = 2 * node + decide(channel, mixer, byte >> place & 1 > 0, gate, 1.0)
    return node & 0xFF


@compiled(inline=True)
def _describe_guess(mixer: Mixer, text: _Text, guess: int, agreement: int) -> None:
    """`agreement` is 1 if the line above and the match say the same, and -1 if they differ."""
    state, column = text.state, text.state.done - text.state.line
    set_features(mixer, 0, (0.0, 0.0, 0.0, float(agreement), scaled(state.matched), scaled(column)))
    for context in range(_CONTEXTS):
        set_key(mixer, context, text.keys[context] + _GUESS_NODES + guess)
    set_key(mixer, 0, join(state.sharing, min(column, 30)))
    set_key(mixer, _MATCH, join(digits(state.matched), agreement))


@compiled(inline=True)
def _leaning(guess: int, node: int, place: int) -> int:
    """1 or -1 for the next bit of a guess that has been right so far, and otherwise 0."""
    if guess == _NO_BYTE or (guess + 256) >> (place + 1) != node:
        return 0
    return 2 * (guess >> place & 1) - 1


@compiled(inline=True)
def _follow_lines(state: _State, byte: int, above: int) -> None:
    if byte == state.line_end:
        state.above, state.line, state.sharing = state.line, state.done, 1
    else:
        state.above += 1
        state.sharing &= byte == above


@compiled(inline=True)
def _follow_words(state: _State, byte: int) -> None:
    """The sorts of bytes are digits, capitals, small letters, and each other byte by itself."""
    is_letter = ord("a") <= byte | 32 <= ord("z") or 128 <= byte < 255
    is_digit = ord("0") <= byte <= ord("9")
    if is_letter or is_digit:
        state.word = join(state.word + 1, byte | 32)
    elif state.word:
        state.word, state.last_word = 0, state.word
    sort = ord("0") if is_digit else ord("A") | byte & 32 if is_letter else byte
    if sort == state.sorts & 0xFF:
        state.run += 1
    else:
        state.sorts, state.run = (state.sorts << 8 | sort) & 0xFFFFFF, 0


@compiled(inline=True)
def _follow_match(text: _Text, was_right: bool) -> None:
    state, data = text.state, text.data
    state.match += 1
    state.matched = min(state.matched + 1, _LONGEST_MATCH) if was_right else 0
    place = join(text.keys[_SHORTEST_MATCH - 1], wide(data[state.done - 1])) % len(text.latest)
    earlier, text.latest[place] = text.latest[place], state.done
    length = 0
    while length < min(earlier, _LONG_MATCH) and (
        data[earlier - 1 - length] == data[state.done - 1 - length]
    ):
        length += 1
    if length > state.matched:
        state.match, state.matched = earlier, length
