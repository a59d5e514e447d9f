"""Stretches of a text, in bulk: telling which are equal, and joining them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import compiled, kernel
from graphcode_sections.mixing.mixer import wide

Integers = NDArray[np.int64]
Bytes = NDArray[np.uint8]

_STRIDE = 1 << 20
_SPREAD = 0x2545F491
_HASH_MASK = 2**32 - 1


class Spans(NamedTuple):
    """Span i is `text[starts[i] : stops[i]]`. Kernels want the text to be writable."""

    text: Bytes
    starts: Integers
    stops: Integers

    def take(self, which: NDArray[np.generic] | slice) -> "Spans":
        """Some of the spans."""
        return Spans(self.text, self.starts[which], self.stops[which])  # type: ignore[index]

    def tolist(self) -> list[bytes]:
        """Each span's bytes."""
        view, bounds = self.text.data, zip(self.starts.tolist(), self.stops.tolist(), strict=True)
        return [view[start:stop].tobytes() for start, stop in bounds]


def as_array(data: bytes) -> Bytes:
    """A writable copy."""
    return np.frombuffer(bytearray(data), np.uint8)


def spans_of(texts: list[bytes]) -> Spans:
    """One span for each text."""
    lengths = np.fromiter(map(len, texts), np.int64, len(texts))
    stops = lengths.cumsum()
    return Spans(as_array(b"".join(texts)), stops - lengths, stops)


def ranges(starts: Integers, lengths: Integers) -> Integers:
    """The numbers of several ranges, one range after another."""
    return np.repeat(starts - lengths.cumsum() + lengths, lengths) + np.arange(lengths.sum())


def number_spans(spans: Spans) -> tuple[Integers, Integers]:
    """Number the distinct contents as they appear: each span's number, and each number's first."""
    count = len(spans.starts)
    numbers, firsts = np.zeros(count, np.int64), np.zeros(count + 1, np.int64)
    table, distinct = np.zeros(2 << count.bit_length(), np.int32), 0
    for first in range(0, count, _STRIDE):
        distinct = _number(
            spans, first, min(first + _STRIDE, count), table, numbers, firsts, distinct
        )
    return numbers, firsts[:distinct].copy()


def number_rows(values: NDArray[np.int32], bounds: Integers) -> tuple[Integers, Integers]:
    """As `number_spans`, for the rows `values[start:stop]` whose two bounds are given."""
    starts, stops = np.ascontiguousarray(bounds) * values.itemsize
    return number_spans(Spans(values.view(np.uint8), starts, stops))


def join(spans: Spans, gaps: Integers) -> bytes:
    """The spans one after another, each behind so many spaces."""
    places = (spans.stops - spans.starts + gaps).cumsum()
    joined = np.full(places[-1] if len(places) else 0, ord(" "), np.uint8)
    _copy(spans, places, joined)
    return joined.tobytes()


@kernel
def _number(
    spans: Spans,
    first: int,
    stop: int,
    table: NDArray[np.int32],
    numbers: Integers,
    firsts: Integers,
    distinct: int,
) -> int:
    """`table` is a hash table of numbers plus one. Gives the new count of distinct contents."""
    for span in range(first, stop):
        code = 0
        for place in range(spans.starts[span], spans.stops[span]):
            code = (code + wide(spans.text[place]) + 1) * _SPREAD
            code = (code ^ (code >> 27)) & _HASH_MASK
        slot = code & (len(table) - 1)
        while table[slot] and not _equal(spans, span, firsts[table[slot] - 1]):
            slot = (slot + 1) & (len(table) - 1)
        if not table[slot]:
            firsts[distinct] = span
            distinct += 1
            table[slot] = distinct
        numbers[span] = table[slot] - 1
    return distinct


@compiled(inline=True)
def _equal(spans: Spans, one: int, other: int) -> bool:
    text, starts, stops = spans
    length, same = stops[one] - starts[one], 0
    if length != stops[other] - starts[other]:
        return False
    while same < length and text[starts[one] + same] == text[starts[other] + same]:
        same += 1
    return same == length


@kernel
def _copy(spans: Spans, stops: Integers, joined: Bytes) -> None:
    for span in range(len(stops)):
        shift = stops[span] - spans.stops[span]
        for place in range(spans.starts[span], spans.stops[span]):
            joined[place + shift] = spans.text[place]
