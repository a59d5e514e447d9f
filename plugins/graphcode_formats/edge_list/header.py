"""Telling titles and a header from the first edges of an edge list."""

import re

from graphcode_core.protocols import GraphcodeError
from graphcode_formats._checks import excerpt
from graphcode_formats._rows import Row, is_count, is_number, rows
from graphcode_formats._tables.words import is_identifier, is_noun, named_ends

HEADER_REMEDY = "Say whether it is an edge with --format edge-list:header=false or header=true."

_MAX_TITLES = 20
_NUMBERED_END = re.compile(r"[0-9]+|(?<![A-Za-z])[A-Za-z]$|(?<=[a-z])[A-Z]$")


def count_leading(sample: list[Row], width: int) -> tuple[int, bool]:
    """How many rows stand before the edges, and whether the last of them is a header."""
    for index, row in enumerate(sample[:_MAX_TITLES]):
        below = sample[index + 1 :]
        if _is_header(row.fields, below, width) and not _is_alike(row, sample[:index]):
            return index + 1, True
        if _is_edge(row, below):
            break
    count, most = 0, min(_MAX_TITLES, len(sample) - 1)
    while count < most and _is_title(sample[count], sample[count + 1 :], width):
        count += 1
    if count and len(sample[count - 1].fields) == width:
        last = sample[count - 1]
        if any(map(is_number, last.fields[:2])):
            raise GraphcodeError(
                f"Line {last.line}, {excerpt(last.fields)}, is unlike those below. {HEADER_REMEDY}"
            )
        return count, True
    return count, False


def commented_header(preamble: str, separator: str, width: int) -> list[str]:
    """The names in a comment just above the rows, as SNAP, STRING and BioGRID write them."""
    last = preamble.rstrip().rpartition("\n")[2].lstrip("#% ")
    try:
        names = next(rows(last, separator), Row(0, 0, [])).fields
    except GraphcodeError:
        return []
    fits = len(names) == width or (len(names) > width and separator != " ")
    worded = len(names) > 1 and (named_ends(names) or is_identifier(names[0]))
    return names if fits and worded and all(len(name) < 80 for name in names) else []


def _is_header(fields: list[str], below: list[Row], width: int) -> bool:
    if len(fields) < 2 or all(map(is_number, fields[:2])):
        return False
    if len(fields) < width - 1 and not _is_tidy(fields):  # one name may stand for many features
        return False
    if [field.lower() for field in fields[:2]] in (["source", "target"], ["from", "to"]):
        return True
    if not fields[0] and len(fields) > 2:  # the corner above the index of a data frame
        return bool(named_ends(fields)) or all(row.fields[0] for row in below)
    if below and len(fields) > max(len(row.fields) for row in below) and not _is_tidy(fields):
        return False
    named = named_ends(fields)
    one, other = named[0] if named else (0, 1)
    shapes = {_shape(field) for row in below if row.fields != fields for field in row.fields[:100]}
    if _shape(fields[one]) in shapes or _shape(fields[other]) in shapes:
        return False
    nouns = all(map(is_noun, fields[:2]))
    numbered = fields[0].endswith("1") and fields[1] == f"{fields[0][:-1]}2"
    known = bool(named) or nouns or (numbered and len(below) > 1)
    return known or (len(fields) == width and _titles_numbers(fields, below))


def _is_tidy(fields: list[str]) -> bool:
    """Whether a row starts with the names of the ends, which a sentence about them does not."""
    return named_ends(fields[:3])[:1] in ([(0, 1)], [(1, 2)]) and fields[1].lower() != "from"


def _titles_numbers(fields: list[str], below: list[Row]) -> bool:
    """Whether a row of words stands over a column of numbers."""
    if any(map(is_number, fields)) or len(below) < (2 if len(fields) == 2 else 1):
        return False
    return any(
        all(is_number(row.fields[column]) for row in below if column < len(row.fields))
        and column < len(below[0].fields)
        for column in range(min(len(fields), 100))
    )


def _is_alike(row: Row, others: list[Row]) -> bool:
    shape = _shape(row.fields[0])
    return bool(shape) and any(_shape(other.fields[0]) == shape for other in others)


def _is_edge(row: Row, below: list[Row]) -> bool:
    ends = row.fields[:2]
    recurs = any(end in other.fields[:2] for other in below for end in ends)
    return len(ends) == 2 and (recurs or all(map(is_count, ends)))


def _is_title(row: Row, below: list[Row], width: int) -> bool:
    fields = row.fields
    if all(map(is_count, fields)) or (len(fields) > 1 and all(map(is_number, fields[:2]))):
        return False
    words = [field for field in fields[:2] if not is_number(field)]
    if any(word in other.fields[:2] for other in below for word in words if other.fields != fields):
        return False
    numeric = [all(map(is_number, other.fields[:2])) for other in below]
    if any(numeric) and all(numeric[numeric.index(True) : -1]) and 2 * sum(numeric) >= len(numeric):
        return True
    if len(fields) == 1:
        return True
    regular = all(len(other.fields) == width for other in below[len(below) // 4 :])
    return (
        len(fields) != width
        and regular
        and not _is_alike(row, below)
        and "{" not in "".join(fields)
    )


def _shape(field: str) -> str:
    """What "node1" shares with "node2", "Node A" with "Node B", and "u" with "v"."""
    return _NUMBERED_END.sub(lambda end: "0" if end[0].isdigit() else "a", field)
