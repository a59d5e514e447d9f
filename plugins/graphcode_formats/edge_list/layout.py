"""Inferring from its first rows how an edge list is laid out."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from graphcode_core.protocols import GraphcodeError, notice
from graphcode_formats._checks import excerpt
from graphcode_formats._rows import (
    COMMENT,
    HEAD,
    SAMPLE,
    SPACED_COMMENT,
    Row,
    find_separator,
    is_count,
    is_number,
    rows,
)
from graphcode_formats.edge_list.header import count_leading, counts_rows, has_index, named_columns

OWN_COMMENT = "# source target\n"  # says that edges follow, and nothing else
COLUMNS_REMEDY = "name the columns of the ends, as in --format edge-list:source=1,target=2"

_NO_COMMENT = re.compile(r"(?!)")
_HASHTAG = re.compile(r"^[^\s,;]++[ \t,;]#\w", re.MULTILINE)


@dataclass(frozen=True)
class Layout:
    separator: str
    comment: re.Pattern[str]
    preamble: str  # the text before the first edge
    header: list[str]
    sample: list[Row]  # the first edges
    width: int  # the usual number of fields
    columns: tuple[int, int]
    columns_given: bool
    count_line: list[int]  # "n", "n m" or "n n m", where its form alone shows it to be one
    first_row_open: bool  # whether the first row may yet prove to be no edge


def find_layout(
    text: str,
    separator: str | None,
    header: bool | None,
    columns: tuple[int | str, int | str] | None,
    comments: bool | None,
) -> Layout:
    comment = _comment_pattern(text, comments)
    if text.startswith(OWN_COMMENT) and header is None:
        header = False
    separator = separator or find_separator(text, comment)
    sample = list(islice(rows(text, separator, comment), SAMPLE))
    if not sample and header is None:
        raise GraphcodeError("The file has no edges: every line is blank or a comment.")
    widths = Counter(len(row.fields) for row in reversed(sample))
    width = max(widths, key=lambda count: (count > 1, widths[count]), default=2)
    if header is None and columns and not all(str(column).isdigit() for column in columns):
        header = True
    leading, names = _leading_rows(sample, width, header)
    may_count = header is None and not named_columns(names)  # or a short row lacks a cell
    count_line, used = _count_line(sample[leading:], width) if may_count else ([], 0)
    sample = sample[leading + used :]
    if names and len(names) == width - 1 and counts_rows(sample):
        names = ["", *names]  # R leaves out the name of its column of row names
    if names and comments is None and not _is_numeric(sample):
        comment = SPACED_COMMENT  # under a header, #tag is a name
        sample = list(islice(_rows_after(text, separator, comment, leading), SAMPLE))
    return Layout(
        separator=separator,
        comment=comment,
        preamble=text[: sample[0].offset] if sample else text,
        header=names,
        sample=sample,
        width=width,
        columns=_given_columns(columns, names) if columns else _columns(names, sample, width),
        columns_given=columns is not None,
        count_line=count_line,
        first_row_open=header is None and not names and not count_line,
    )


def _rows_after(text: str, separator: str, comment: re.Pattern[str], leading: int) -> Iterator[Row]:
    header = next(islice(rows(text, separator), leading - 1, None), Row(1, 0, []))
    return islice(rows(text, separator, comment, header.offset, header.line), 1, None)


def _comment_pattern(text: str, comments: bool | None) -> re.Pattern[str]:
    if comments is None:
        return SPACED_COMMENT if _HASHTAG.search(text, 0, HEAD) else COMMENT
    return COMMENT if comments else _NO_COMMENT


def _leading_rows(sample: list[Row], width: int, header: bool | None) -> tuple[int, list[str]]:
    """How many rows are titles or the header, and the header's names."""
    if header is False or not sample:
        return 0, []
    if header:
        index = next((index for index, row in enumerate(sample) if len(row.fields) > 1), 0)
        count, has_header = index + 1, True
    else:
        count, has_header = count_leading(sample, width)
    names = sample[count - 1].fields if has_header else []
    for row in sample[: count - has_header]:
        notice(f"Line {row.line}, {excerpt(row.fields)}, was taken for a title.")
    if names and not header and not named_columns(names):
        notice(
            f"Line {sample[count - 1].line}, {excerpt(names)}, was taken for a header. "
            "If it is an edge, use --format edge-list:header=false."
        )
    return count, names


def _count_line(sample: list[Row], width: int) -> tuple[list[int], int]:
    """The counts in leading rows that are too short or too long for edges, and those rows."""
    first, second = [*(row.fields for row in sample[:2]), [], []][:2]
    if not second or not all(map(is_count, first)):
        return [], 0
    if len(first) == len(second) == 1 and is_count(second[0]) and width > 1:
        return [int(first[0]), int(second[0])], 2
    regular = all(len(row.fields) == width for row in sample[1:-1])
    enough = int(first[0]) >= len({end for row in sample[1:] for end in row.fields[:2]})
    plausible = len(first) == 1 or (enough and first[:-2] in ([], [first[1]]))
    if regular and plausible and len(first) != width:
        return list(map(int, first)), 1
    return [], 0


def _is_numeric(sample: list[Row]) -> bool:
    return bool(sample) and all(is_number(field) for row in sample for field in row.fields[:2])


def _given_columns(columns: tuple[int | str, int | str], header: list[str]) -> tuple[int, int]:
    found = []
    for column in columns:
        if column in header:
            found.append(header.index(str(column)))
        elif is_count(str(column)) and int(column) > 0:
            found.append(int(column) - 1)
        else:
            known = f"one of {excerpt(header)} or " if header else ""
            raise GraphcodeError(f"There is no column {column!r}. Give {known}a number from 1.")
    return found[0], found[1]


def _columns(header: list[str], sample: list[Row], width: int) -> tuple[int, int]:
    if named := named_columns(header):
        return named
    # Spreadsheets leave empty columns, and aligning with tabs makes them.
    used = {index for row in sample for index, field in enumerate(row.fields) if field}
    if has_index(header, sample):
        used.discard(0)
    one, other, *rest = sorted(used) if len(used) > 1 else (0, 1)
    if rest and len(header) > other:
        notice(
            f"The columns '{header[one]}' and '{header[other]}' were taken for the ends of the "
            f"edges. To take others, {COLUMNS_REMEDY}."
        )
    elif rest and width > 2:
        _check_third_column(sample, one, other, rest[0])
    return one, other


def _check_third_column(sample: list[Row], *columns: int) -> None:
    """Refuse to guess when a third column holds vertices, as in "a likes b"."""
    first, second, third = (
        {row.fields[column] for row in sample if column < len(row.fields)} for column in columns
    )
    if not first & second and 2 * len(second & third) > len(third) > 10:
        notice(
            "Columns 2 and 3 share values that column 1 lacks, but the first two were taken for "
            f"the ends of the edges. To take others, {COLUMNS_REMEDY}."
        )
    names = not all(map(is_number, third))
    relation = len(second) <= 3 and not first & second and not any(map(is_number, second))
    arrow = second <= {"--", "->", "-", "=>", "<->", "pp", "pd"}
    if arrow or (names and (third & (first | second) or (relation and len(third) > len(second)))):
        raise GraphcodeError(
            f"Column {columns[2] + 1} may hold vertices too, as in {excerpt(sample[0].fields)}. "
            f"Use --format adjacency-list or --format sif, or {COLUMNS_REMEDY}."
        )
