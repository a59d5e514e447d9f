"""Files with a row in each line: edge lists and tables, Pajek, and lists of neighbours."""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from graphcode_sections.exact.spans import Integers, spans_of
from graphcode_sections.exact.split.cells import Cells, cut
from graphcode_sections.exact.split.fields import (
    COLUMN,
    EDGES,
    ID,
    MOST_COLUMNS,
    SOURCE,
    TARGET,
    VERTICES,
    Fields,
    in_rows,
)

_PAJEK_PART = re.compile(rb"(?im)^\*(vertices|arcs|edges)")
_HEAD = 1 << 16
_SAMPLE_LINES = 2000
_MOST = 0.8
_QUOTE = ord('"')
_FRACTION = re.compile(rb"[-+]?[0-9]*[.,][0-9]+([eE][-+]?[0-9]+)?")


def split_lines(data: bytes) -> Iterator[Fields]:
    """Guesses at a file of lines, the likeliest first."""
    cells = cut(data)
    if not len(cells.widths):
        return
    if _PAJEK_PART.search(data[:_HEAD]):
        yield _pajek(data, cells)
    if np.bincount(cells.widths).max() < len(cells.widths) / 2 and cells.widths.max() > 4:
        yield _lists(data, cells)
    cells = _records(data, cells)
    if len(cells.widths) and np.median(cells.widths) <= MOST_COLUMNS:
        for ends in _likely_ends(cells):
            yield _table(cells, EDGES, ends)
        yield _table(cells, VERTICES)


def split_columns(data: bytes, series: int) -> Fields:
    """A file with no header, whose first two cells are the ends if it is the series of edges."""
    return _table(cut(data), series, (0, 1) if series == EDGES else ())


def _table(cells: Cells, series: int, ends: tuple[int, ...] = ()) -> Fields:
    keys = np.arange(cells.widths.max(initial=2)) + COLUMN
    keys[list(ends)] = (SOURCE, TARGET)[: len(ends)]
    return _fields(cells, keys[cells.places()], np.full(len(cells.widths), series))


def _fields(cells: Cells, keys: Integers, series: Integers) -> Fields:
    """The cells as fields, without their quotes in a column that has them as a rule."""
    text, starts, stops = cells.spans
    quoted = (text[starts] == _QUOTE) & (text[stops - 1] == _QUOTE) & (stops - starts > 1)
    if quoted.any():
        quoted &= (np.bincount(keys, quoted) > _MOST * np.bincount(keys))[keys]
    return in_rows(starts + quoted, stops - quoted, keys, cells.lines(), series)


def _pajek(data: bytes, cells: Cells) -> Fields:
    parts = list(_PAJEK_PART.finditer(data))
    kinds = np.array([EDGES, *(VERTICES if part[1][0] in b"vV" else EDGES for part in parts)])
    line_starts = cells.spans.starts[cells.firsts]
    series = kinds[np.searchsorted([part.start() for part in parts], line_starts)]
    places, is_edge = cells.places(), series.repeat(cells.widths) == EDGES
    keys = places + COLUMN
    keys[places == 0] = np.where(series == EDGES, SOURCE, ID)
    keys[(places == 1) & is_edge] = TARGET
    return _fields(cells, keys, series)


def _lists(data: bytes, cells: Cells) -> Fields:
    """A row for each neighbour. A line starts with its vertex, or as in METIS its place tells."""
    text, starts, stops = cells.spans
    line_numbers = np.searchsorted(np.flatnonzero(text == ord("\n")), starts[cells.firsts])
    declared, last = cells.line(0)[0], line_numbers[-1] - line_numbers[0]
    if declared.isdigit() and len(declared) < 12 and 0 <= int(declared) - last <= last // 4:
        heads = spans_of([b"%d" % number for number in (line_numbers - line_numbers[0]).tolist()])
        implied, is_target = heads.text.tobytes(), cells.lines() > 0
        head_starts, head_stops = heads.starts + len(data), heads.stops + len(data)
    else:
        implied, is_target = b"", cells.places() > 0
        head_starts, head_stops = starts[cells.firsts], stops[cells.firsts]
        head_stops = head_stops - (text[head_stops - 1] == ord(":"))
    lines = cells.lines()[is_target]
    shown = np.ones((len(lines), 2), np.bool_)
    shown[:, SOURCE] = not implied and cells.places()[is_target] == 1
    return Fields(
        np.column_stack([head_starts[lines], starts[is_target]]).ravel(),
        np.column_stack([head_stops[lines], stops[is_target]]).ravel(),
        np.tile([SOURCE, TARGET], len(lines)),
        np.arange(len(lines)).repeat(2),
        np.full(len(lines), EDGES),
        shown.ravel(),
        implied,
    )


def _records(data: bytes, cells: Cells) -> Cells:
    """Leave out a header, and where a letter marks the records as in DIMACS, all other lines."""
    text, starts, stops = cells.spans.take(cells.firsts)
    letters = np.where((stops - starts == 1) & (text[starts] >= ord("a")), text[starts], 0)
    mark = np.bincount(letters).argmax()
    wanted = np.ones(len(letters), np.bool_)
    if mark and cells.widths[letters == mark].min() > 2 and (letters > 0).mean() > _MOST:
        wanted = letters == mark
    elif len(wanted) > 1:
        first, second = cells.line(0), cells.line(1)
        wanted[0] = len(first) == len(second) and not data.startswith(b"%%MatrixMarket")
        for above, below in zip(first, second, strict=False):
            wanted[0] &= bool(re.search(rb"[0-9]", above)) or not re.search(rb"[0-9]", below)
    return cells if wanted.all() else cells.only(wanted)


def _likely_ends(cells: Cells) -> list[tuple[int, int]]:
    """The two columns with most values in common, and the first two that may hold names."""
    width = int(np.median(cells.widths))
    firsts = cells.firsts[cells.widths >= width]
    firsts = firsts[:: 1 + len(firsts) // _SAMPLE_LINES]
    columns = [cells.spans.take(firsts + place).tolist() for place in range(width)]
    values = {place: set(column) for place, column in enumerate(columns)}
    naming = [
        place
        for place, distinct in values.items()
        if len(distinct) > 1
        and sum(map(bool, map(_FRACTION.fullmatch, distinct))) < len(distinct) / 2
    ]

    def kinship(pair: tuple[int, int]) -> float:
        one, other = values[pair[0]], values[pair[1]]
        differing = sum(map(bytes.__ne__, columns[pair[0]], columns[pair[1]])) / len(firsts)
        shared = len(one & other)
        return round(np.log2(1 + differing * shared * shared / len(one | other)))

    pairs = list(combinations(naming, 2)) or [(0, 1)] * (width > 1)
    return list(dict.fromkeys([max(pairs, key=kinship), pairs[0]])) if pairs else []
