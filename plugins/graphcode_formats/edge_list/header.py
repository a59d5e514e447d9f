"""Telling titles and a header from the first edges of an edge list."""

import re
from itertools import chain, combinations

from graphcode_core.protocols import GraphcodeError
from graphcode_formats._checks import excerpt
from graphcode_formats._rows import Row, is_count, is_counter, is_number

HEADER_REMEDY = "Say whether it is an edge with --format edge-list:header=false or header=true."

_MAX_TITLES = 20
_END_WORDS = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "trg"),
    ("src", "tgt"),
    ("source", "destination"),
    ("source", "dest"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("head", "tail"),
    ("start", "end"),
]
_FILLERS = {"id", "node", "vertex", "name", "label", "index"}
_THINGS = """
    actor airport alter author bait character child cited citing city col column country ego
    employee first followee follower friend gene interactor item left manager member movie
    neighbor neighbour object page paper parent person prey product protein regulator right row
    second station subject tf user var word
"""
_NOUNS = {*_FILLERS, *_THINGS.split(), *chain(*_END_WORDS)}
_NUMBERED_END = re.compile(r"[0-9]+|(?<![A-Za-z])[A-Za-z]$|(?<=[a-z])[A-Z]$")
_INDEX_NAMES = {"", "index", "edge", "edge id", "unnamed 0", "row", "no"}


def count_leading(rows: list[Row], width: int) -> tuple[int, bool]:
    """How many rows stand before the edges, and whether the last of them is a header."""
    for index, row in enumerate(rows[:_MAX_TITLES]):
        below = rows[index + 1 :]
        if _is_header(row.fields, below, width) and not _is_alike(row, rows[:index]):
            return index + 1, True
        if _is_edge(row, below):
            break
    count, most = 0, min(_MAX_TITLES, len(rows) - 1)
    while count < most and _is_title(rows[count], rows[count + 1 :], width):
        count += 1
    if count and len(rows[count - 1].fields) == width:
        last = rows[count - 1]
        if any(map(is_number, last.fields[:2])):
            raise GraphcodeError(
                f"Line {last.line}, {excerpt(last.fields)}, is unlike those below. {HEADER_REMEDY}"
            )
        return count, True
    return count, False


def named_columns(header: list[str]) -> tuple[int, int] | None:
    """The columns that a header calls the ends, such as "from" and "to", or "gene1" and "gene2"."""
    words = [_words(name) for name in header[:100]]
    cores = [" ".join(word for word in name if word not in _FILLERS) for name in words]
    for first, second in _END_WORDS:
        if first in cores and second in cores:
            return cores.index(first), cores.index(second)
    pairs = combinations(range(len(words)), 2)
    return next(
        ((one, other) for one, other in pairs if _are_twins(words[one], words[other])), None
    )


def has_index(header: list[str], rows: list[Row]) -> bool:
    """Whether the first column only numbers the rows."""
    name = " ".join(_words(header[0])) if len(header) > 2 else None
    return name in _INDEX_NAMES or (name == "id" and counts_rows(rows))


def counts_rows(rows: list[Row]) -> bool:
    """Whether the first fields count up from 0 or 1."""
    firsts = [row.fields[0] for row in rows]
    return len(rows) > 1 and is_counter(firsts)


def _are_twins(first: list[str], second: list[str]) -> bool:
    """Whether two names differ only as "gene 1" and "gene 2", or "from city" and "to city" do."""
    if len(first) != len(second) or len(first) < 2 or not _NOUNS & {*first}:
        return False
    differing = [(one, other) for one, other in zip(first, second, strict=True) if one != other]
    return len(differing) == 1 and differing[0] in [("1", "2"), ("a", "b"), *_END_WORDS]


def _is_header(fields: list[str], below: list[Row], width: int) -> bool:
    if len(fields) < max(2, width - 1) or all(map(is_number, fields[:2])):
        return False
    if [field.lower() for field in fields[:2]] in (["source", "target"], ["from", "to"]):
        return True
    if not fields[0] and len(fields) > 2:  # the corner above the index of a data frame
        return named_columns(fields) is not None or all(row.fields[0] for row in below)
    if below and len(fields) > max(len(row.fields) for row in below) and not _is_tidy(fields):
        return False
    one, other = named_columns(fields) or (0, 1)
    shapes = {_shape(field) for row in below if row.fields != fields for field in row.fields[:100]}
    if _shape(fields[one]) in shapes or _shape(fields[other]) in shapes:
        return False
    nouns = all(_NOUNS & {*_words(field)} for field in fields[:2])
    numbered = fields[0].endswith("1") and fields[1] == f"{fields[0][:-1]}2"
    known = named_columns(fields) is not None or nouns or (numbered and len(below) > 1)
    return known or (len(fields) == width and _titles_numbers(fields, below))


def _is_tidy(fields: list[str]) -> bool:
    """Whether a row starts with the names of the ends, which a sentence about them does not."""
    return named_columns(fields[:3]) in [(0, 1), (1, 2)] and fields[1].lower() != "from"


def _titles_numbers(fields: list[str], below: list[Row]) -> bool:
    """Whether a row of words stands over a further column of numbers."""
    if any(map(is_number, fields)) or not below:
        return False
    return any(
        all(is_number(row.fields[column]) for row in below if column < len(row.fields))
        and column < len(below[0].fields)
        for column in range(2, min(len(fields), 100))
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


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[0-9]+", name[:100])]


def _shape(field: str) -> str:
    """What "node1" shares with "node2", "Node A" with "Node B", and "u" with "v"."""
    return _NUMBERED_END.sub(lambda end: "0" if end[0].isdigit() else "a", field)
