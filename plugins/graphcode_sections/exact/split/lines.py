"""Files with a row in each line: edge lists and tables, Pajek, and lists of neighbours."""

import re
from collections.abc import Iterator, Mapping
from itertools import combinations, islice, pairwise

import numpy as np
from numpy.typing import NDArray

from graphcode_sections.exact.spans import Integers, Spans, spans_of
from graphcode_sections.exact.split.cells import Cells, among, cut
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
    joined,
)

_PAJEK_PART = re.compile(rb"(?im)^\*(vertices|arcs|edges)(list)?")
_MOST_PARTS = 100
_FIRST_TWO = {0: SOURCE, 1: TARGET}
_HEAD = 1 << 16
_SAMPLE_LINES = 2000
_MOST = 0.8
_QUOTE = ord('"')
_CLOSERS = b"}]),;"  # as in NetworkX's {'weight': 0.5}
_FRACTION = re.compile(rb"[-+]?[0-9]*[.,][0-9]+([eE][-+]?[0-9]+)?")


def split_lines(data: bytes) -> Iterator[Fields]:
    """Guesses at a file of lines, the likeliest first."""
    cells = cut(data)
    if not len(cells.widths):
        return
    if _PAJEK_PART.search(data[:_HEAD]):
        yield _pajek(data, cells)
    if np.bincount(cells.widths).max() < len(cells.widths) / 2 and cells.widths.max() > 4:
        yield _metis_lists(data, cells) or _headed_lists(cells)
    cells = _records(data, cells)
    if len(cells.widths) and np.median(cells.widths) <= MOST_COLUMNS:
        for source, target in _likely_ends(cells):
            yield _table(cells, EDGES, {source: SOURCE, target: TARGET})
        yield _table(cells, VERTICES, {})


def split_columns(data: bytes, series: int) -> Fields:
    """A file with no header, whose first two cells are the ends if it is the series of edges."""
    return _table(cut(data), series, _FIRST_TWO if series == EDGES else {})


def _table(cells: Cells, series: int, roles: Mapping[int, int]) -> Fields:
    """The cells as fields, without the quotes or the closing sign that their column has.

    `roles` gives the keys of the places that are no plain columns.
    """
    key_at = np.arange(cells.widths.max(initial=2)) + COLUMN
    key_at[list(roles)] = list(roles.values())
    keys, (text, starts, stops) = key_at[cells.places()], cells.spans
    quoted = (text[starts] == _QUOTE) & (text[stops - 1] == _QUOTE) & (stops - starts > 1)
    quoted = _as_a_rule(quoted, keys)
    closed = _as_a_rule(among(text[stops - 1], _CLOSERS) & (stops > starts), keys)
    all_series = np.full(len(cells.widths), series)
    return in_rows(starts + quoted, stops - (quoted | closed), keys, cells.lines(), all_series)


def _as_a_rule(found: NDArray[np.bool_], keys: Integers) -> NDArray[np.bool_]:
    """What is `found`, in those columns only where most cells have it."""
    if not found.any():
        return found
    return found & (np.bincount(keys, found) > _MOST * np.bincount(keys))[keys]


def _pajek(data: bytes, cells: Cells) -> Fields:
    parts = list(islice(_PAJEK_PART.finditer(data), _MOST_PARTS))
    bounds = [*(part.start() for part in parts), len(data)]
    line_starts, found = cells.spans.starts[cells.firsts], []
    for part, (start, stop) in zip(parts, pairwise(bounds), strict=True):
        lines = cells.only((start <= line_starts) & (line_starts < stop))
        if part[1][0] in b"vV":
            found.append(_table(lines, VERTICES, {0: ID}))
        else:
            found.append(_headed_lists(lines) if part[2] else _table(lines, EDGES, _FIRST_TWO))
    return joined([(0, fields) for fields in found])


def _headed_lists(cells: Cells) -> Fields:
    """Each line has a vertex and then its neighbours."""
    text, starts, stops = cells.spans.take(cells.firsts)
    stops = np.maximum(starts, stops - (text[stops - 1] == ord(":")))
    return _neighbour_rows(cells, cells.places() > 0, Spans(text, starts, stops))


def _metis_lists(data: bytes, cells: Cells) -> Fields | None:
    """The first line has the number of vertices, and line i after it the neighbours of i."""
    text, starts, _ = cells.spans
    numbers = np.searchsorted(np.flatnonzero(text == ord("\n")), starts[cells.firsts])
    declared, numbers = cells.line(0)[0], numbers - numbers[0]
    if not (declared.isdigit() and len(declared) < 12):
        return None
    if not numbers[-1] <= int(declared) <= 1.25 * numbers[-1]:  # the last lines may be empty
        return None
    implied, starts, stops = spans_of([b"%d" % number for number in numbers.tolist()])
    heads = Spans(text, starts + len(data), stops + len(data))
    fields = _neighbour_rows(cells, cells.lines() > 0, heads)
    return fields._replace(shown=fields.keys == TARGET, implied=implied.tobytes())


def _neighbour_rows(cells: Cells, is_target: NDArray[np.bool_], heads: Spans) -> Fields:
    """A row for each target, with the head of its line as the source. Only the first shows it."""
    lines, targets = cells.lines()[is_target], cells.spans.take(is_target)
    shown = np.ones((len(lines), 2), np.bool_)
    shown[:, SOURCE] = np.diff(lines, prepend=-1) > 0
    return Fields(
        np.column_stack([heads.starts[lines], targets.starts]).ravel(),
        np.column_stack([heads.stops[lines], targets.stops]).ravel(),
        np.tile([SOURCE, TARGET], len(lines)),
        np.arange(len(lines)).repeat(2),
        np.full(len(lines), EDGES),
        shown.ravel(),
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
