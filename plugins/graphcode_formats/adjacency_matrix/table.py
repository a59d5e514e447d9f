"""Finding the names around a matrix, and telling a matrix from edges with further columns."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from graphcode_core.protocols import GraphcodeError
from graphcode_formats._rows import Row, find_separator, is_counter, is_number, rows
from graphcode_formats._tables.words import named_ends

UNDEFINED = ("na", "nan", "-")  # usual on the diagonal

_SAMPLE = 30
_ZERO = re.compile(r"(0([.,]0*)?(e\+00)?)?")
_BIT = re.compile(r"-?[01]([.,]0*)?(e\+00)?|true|false|na|nan|-|", re.IGNORECASE)
_FRACTION = re.compile(r"-?[0-9]?[.,]0*[1-9][0-9]*")


class Table(NamedTuple):
    titles: list[Row]
    column_names: list[str]
    named_rows: bool
    width: int  # without the row names
    body: Iterator[Row]


def find_table(text: str, header: bool | None, named_rows: bool | None) -> Table:
    body = rows(text, find_separator(text))
    sample = list(islice(body, _SAMPLE))
    if not sample:
        raise GraphcodeError("The file has no rows: every line is blank or a comment.")
    widest = max(len(row.fields) for row in sample)
    titles = []
    while len(sample) > 1 and _is_title(sample[0].fields, widest):
        titles.append(sample.pop(0))
    if named_rows is not False and _has_names_last([row.fields for row in sample]):
        named_rows, sample, body = True, list(map(_last_first, sample)), map(_last_first, body)
    first, *below = (row.fields for row in sample)
    longer_below = any(len(fields) > len(first) for fields in below)
    if header is None:
        header = _is_header(first, below)
    if named_rows is None:
        worded = not all(_is_entry(row.fields[0]) for row in sample[header:])
        named_rows = worded or (header and (longer_below or _has_corner(first, below)))
    if not header:
        return Table(titles, [], named_rows, widest - named_rows, chain(sample, body))
    names = first[1:] if named_rows and not (first[0] and longer_below) else first
    return Table(titles, names, named_rows, len(names), chain(sample[1:], body))


def is_matrix(table: Table) -> bool:
    sample = [row.fields for row in islice(table.body, _SAMPLE)]
    cells = [fields[table.named_rows :] for fields in sample]
    entries = [field for fields in cells for field in fields[:1000]]
    if len(sample) < 2:
        return False
    row_names = {fields[0] for fields in sample}
    all_named = table.named_rows and bool(table.column_names) and len(row_names) == len(sample)
    if all_named and row_names <= {*table.column_names}:
        return True
    if not all(map(_is_entry, entries)) or max(map(len, cells)) > table.width:
        return False
    ragged = min(map(len, cells[:-1])) < table.width and "" not in entries
    if table.width < 3 or ragged or (table.width < 9 and _names_ends(table.column_names)):
        return False
    if all(map(_BIT.fullmatch, entries)):
        return len(sample) > 2 or all_named
    sparse = 3 * sum(bool(_ZERO.fullmatch(field)) for field in entries) > len(entries)
    return _is_weighted_square(cells, table.width) or (sparse and (all_named or table.width > 8))


def _has_names_last(sample: list[list[str]]) -> bool:
    """Whether the rows end with their names, as when a column is added to a data frame."""
    if len({*map(len, sample)}) > 1 or len(sample[0]) < 4:
        return False
    has_header = not all(map(_is_entry, sample[0][:-1]))
    body = sample[has_header:]
    names = {fields[-1] for fields in body}
    if len(names) < max(len(body), 3) or not all(_is_entry(fields[0]) for fields in body):
        return False
    if has_header:
        return names <= {*sample[0][:-1]}
    if any(map(_is_entry, names)) or len(body) != min(len(body[0]) - 1, _SAMPLE):
        return False
    bits = all(_BIT.fullmatch(field) for fields in body for field in fields[:-1])
    hollow = all(_ZERO.fullmatch(fields[place]) for place, fields in enumerate(body))
    return bits or (hollow and len(body) > 3)


def _last_first(row: Row) -> Row:
    return row._replace(fields=[row.fields[-1], *row.fields[:-1]])


def _names_ends(header: list[str]) -> bool:
    """Whether a header starts like "from, to" or "node1, node2", but does not go on to "node3"."""
    numbered = len({name.rstrip("0123456789ABCDEFGH") for name in header}) == 1
    return bool(named_ends(header[:2])) and not numbered


def _is_weighted_square(cells: list[list[str]], width: int) -> bool:
    complete = len(cells) == width or _SAMPLE // 2 < len(cells) < width
    if not complete or min(map(len, cells)) < width:
        return False
    corner = [tuple(fields[: len(cells)]) for fields in cells]
    return (
        corner == list(zip(*corner, strict=True))
        or all(_ZERO.fullmatch(fields[index]) for index, fields in enumerate(cells))
        or any(_FRACTION.fullmatch(field) for fields in cells for field in fields[:2])
    )


def _is_entry(field: str) -> bool:
    return is_number(field) or field.lower() in ("", "true", "false", *UNDEFINED)


def _is_title(fields: list[str], widest: int) -> bool:
    if _is_entry(fields[0]):  # a leading size, unlike a row that blanks have shortened
        return len(fields) <= 2 < widest and {*fields} == {str(widest)}
    return len(fields) == 1 or len(fields) < widest - 1


def _is_header(first: list[str], below: list[list[str]]) -> bool:
    if not all(map(_is_entry, first[1:])):
        return True
    distinct = len({*first}) == len(first) > 2
    square_with_it = len(below) + 1 == len(first) == len(below[0]) if below else True
    return distinct and (_has_corner(first, below) or (is_counter(first) and not square_with_it))


def _has_corner(first: list[str], below: list[list[str]]) -> bool:
    """Whether the first cell names neither a row nor a column."""
    row_names = [fields[0] for fields in below]
    return not first[0] or (not is_number(first[0]) and row_names == first[1 : len(below) + 1])
