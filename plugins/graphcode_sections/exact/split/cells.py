"""Cutting lines into cells, at a separator that the text itself suggests."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_sections.exact.spans import Bytes, Integers, Spans

_BLANKS = b" \t"
_SEPARATORS = (b"\t", b";", b",", b"|")
# Two numbers, or two names and a dictionary, whatever separates the rest.
_SPACED_ENDS = re.compile(rb" *+(\d++ ++\d++(\s|$)|\S++ \S++ \{)")
_COMMENTS = b"#%*"
_SAMPLE_BYTES = 1 << 14
_SPACE, _QUOTE, _LINE_FEED, _RETURN = b' "\n\r'
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


class Cells(NamedTuple):
    """The cells of the lines that are neither empty nor comments.

    Attributes:
        spans: each cell, without the blanks around it.
        firsts, widths: for each line, its first cell and how many it has.
    """

    spans: Spans
    firsts: Integers
    widths: Integers

    def only(self, lines: NDArray[np.bool_]) -> "Cells":
        """The cells of some lines."""
        widths = self.widths[lines]
        return Cells(self.spans.take(lines.repeat(self.widths)), widths.cumsum() - widths, widths)

    def line(self, index: int) -> list[bytes]:
        """The cells of one line."""
        first = self.firsts[index]
        return self.spans.take(slice(first, first + self.widths[index])).tolist()

    def lines(self) -> Integers:
        """The line of each cell."""
        return np.arange(len(self.widths)).repeat(self.widths)

    def places(self) -> Integers:
        """The place of each cell in its line."""
        return np.arange(len(self.spans.starts)) - self.firsts.repeat(self.widths)


def cut(data: bytes) -> Cells:
    """The cells of a text."""
    text = np.frombuffer(bytearray(data) + b"\n", np.uint8)
    if data.startswith(_BYTE_ORDER_MARK):
        text[: len(_BYTE_ORDER_MARK)] = _LINE_FEED
    is_line_end = (text == _LINE_FEED) | (text == _RETURN)
    line_ends, separator = np.flatnonzero(is_line_end), _separator(data)
    is_gap = among(text, separator)
    if _QUOTE in data:
        is_gap &= ~_quoted(text, line_ends)
    is_gap |= is_line_end
    if separator == _BLANKS:
        bounds = np.flatnonzero(np.diff(is_gap, prepend=True))
        starts, stops = bounds[::2].copy(), bounds[1::2].copy()
    else:
        stops = np.flatnonzero(is_gap)
        starts = np.append(0, stops[:-1] + 1)
        starts, stops = _trimmed(text, starts, stops) if _SPACE in data else (starts, stops)
    widths = np.diff(np.searchsorted(starts, line_ends, "right"), prepend=0)
    widths = widths[widths > 0]
    firsts = widths.cumsum() - widths
    is_empty = (widths == 1) & (starts[firsts] == stops[firsts])
    is_comment = among(text[starts[firsts]], _COMMENTS)
    return Cells(Spans(text, starts, stops), firsts, widths).only(~is_empty & ~is_comment)


def among(text: Bytes, wanted: bytes) -> NDArray[np.bool_]:
    """Whether each byte is one of those `wanted`."""
    return np.logical_or.reduce([text == byte for byte in wanted])


def _separator(data: bytes) -> bytes:
    """The separator that gives most lines the same number of cells, two at least."""
    middle = data[len(data) // 2 :][:_SAMPLE_BYTES].splitlines()[1:-1]
    lines = middle if len(data) > _SAMPLE_BYTES and middle else data[:_SAMPLE_BYTES].splitlines()
    lines = [line for line in lines if line.strip() and line[0] not in _COMMENTS]
    if all(map(_SPACED_ENDS.match, lines)):
        return _BLANKS
    best, most = _BLANKS, 0.0
    for separator in (*_SEPARATORS, _BLANKS):
        bare = (b"q".join(line.split(b'"')[::2]) for line in lines)
        widths = Counter(
            len(line.split(None if separator == _BLANKS else separator)) for line in bare
        )
        del widths[1]
        for _, agreeing in widths.most_common(1):
            share = round((widths.total() + agreeing / 2) / len(lines), 1)
            if share > most:
                best, most = separator, share
    return best


def _quoted(text: Bytes, line_ends: Integers) -> NDArray[np.bool_]:
    """Whether each byte follows an odd number of quotes in its line."""
    odd = np.logical_xor.accumulate(text == _QUOTE)
    at_start = np.append(False, odd[line_ends[:-1]])
    return odd ^ at_start.repeat(np.diff(line_ends, prepend=-1))


def _trimmed(text: Bytes, starts: Integers, stops: Integers) -> tuple[Integers, Integers]:
    solid = np.append(-1, np.flatnonzero(text != _SPACE))
    starts = solid[np.searchsorted(solid, starts)]
    return starts, np.maximum(starts, solid[np.searchsorted(solid, stops) - 1] + 1)
