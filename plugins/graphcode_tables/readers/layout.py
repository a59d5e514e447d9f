"""Finding the header and the data among title rows, empty rows and footnotes."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain, islice, takewhile
from typing import Any

import numpy as np
import pandas as pd

from graphcode_core.protocols import GraphcodeError, check_limit, counted, listed, notice
from graphcode_tables.cells import is_number, is_text, readings
from graphcode_tables.names import ROW_NAMES, column_names, plain_text

Row = Sequence[Any]
Rows = dict[int, Row]  # by line number

_SUMMARY = re.compile(
    r"(grand |sub-?)?totals?|sum|summe|gesamt|mean|average|median|sd|std|count", re.IGNORECASE
)
_SURVEY_MARK = '{"ImportId":'  # Qualtrics puts the questions, and then this, under the names
_SAMPLED_ROWS = 50
_FEWEST_SAMPLES = 10


def frame_of(lines: Mapping[int, Row], header: bool | None) -> pd.DataFrame:
    """The data cells under their column names, indexed by line number."""
    rows = {line: row for line, row in lines.items() if not all(map(_is_blank, row))}
    check_limit("columns", max(map(len, rows.values()), default=0))
    start = _first_line(rows)
    titles = [line for line in rows if line < start]
    body = {line: row for line, row in rows.items() if line >= start}
    if header is None:
        header = _starts_with_header(body)
    heading = body.pop(start) if header else []
    survey_lines = _survey_lines(body)
    remarks = sorted({*survey_lines, *_remarks(body, heading)})
    for line in remarks:
        del body[line]
    if titles or remarks:
        shown = (f"{line} ({_opening(rows[line])})" for line in titles + remarks)
        notice(f"Skipped {counted(len(titles + remarks), 'line')} of no data: {listed(shown)}.")
    if not body:
        raise GraphcodeError("The table has a header but no rows of data.")
    frame = _rectangle(body, heading)
    if len(survey_lines) > 1:
        questions = zip(heading, rows[survey_lines[0]], strict=False)
        frame.attrs["labels"] = {plain_text(name): plain_text(text) for name, text in questions}
    return frame


def _is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _filled(row: Row) -> int:
    return sum(not _is_blank(cell) for cell in row)


def _opening(row: Row) -> str:
    text = " ".join(plain_text(cell) for cell in row[:8] if not _is_blank(cell))
    return f"'{text[:30]}…'" if len(text) > 30 else f"'{text}'"


def _first_line(rows: Rows) -> int:
    """The line of the header, or of the first row of data if there is no header."""
    if not rows:
        raise GraphcodeError("The table is empty.")
    lines = list(rows)
    sample = [rows[line] for line in lines[:: max(1, len(lines) // _SAMPLED_ROWS)]]
    width = np.median([_filled(row) for row in sample])
    numbers = np.median([sum(map(is_number, row)) for row in sample])
    words = np.median([sum(map(is_text, row)) for row in sample])
    wide = (line for line in lines if _filled(rows[line]) > max(1, width / 2))
    first = next(wide, lines[0])

    def is_wordy(line: int) -> bool:
        return sum(map(is_number, rows[line])) < numbers and sum(map(is_text, rows[line])) > words

    # Of several rows of words, the header is the fullest that no gap parts from the next.
    return max(
        takewhile(is_wordy, chain([first], wide)),
        default=first,
        key=lambda line: (
            not str(rows[line][0]).startswith("#"),
            min(1 + _filled(rows[line][1:]), width),  # the corner may be empty
            line + 1 in rows,
        ),
    )


def _starts_with_header(rows: Rows) -> bool:
    first, *others = list(rows.values())[:_SAMPLED_ROWS]
    columns = [[row[at] for row in others if at < len(row)] for at in range(len(first))]
    numeric = [
        (label, column)
        for label, column in zip(first, columns, strict=True)
        if 2 * sum(map(is_text, column)) <= len(column)
    ]
    words = sum(is_text(label) for label, _ in numeric)
    if words and words < sum(is_number(label) for label, _ in numeric):
        notice("The first row is mostly numbers, but is taken as names. If not, use --no-header.")
    only_row_numbers = len(numeric) == 1 and _is_blank(first[0]) and _is_blank(numeric[0][0])
    if words or not numeric or only_row_numbers:
        return True
    if _is_blank(first[0]) and _are_row_names(columns[0], first[1:]):
        notice(
            "The first row has an empty corner, so it is taken as names. If not, use --no-header."
        )
        return True
    if _counts_up([label for label, _ in numeric]) and not any(
        _counts_up(row[-len(numeric) :]) for row in others
    ):
        notice("The first row counts upwards, so it is taken as names. If not, use --no-header.")
        return True
    notice("The first row holds numbers, so it is taken as data. If it is names, use --header.")
    return False


def _are_row_names(column: Row, labels: Row) -> bool:
    """Whether the cells under an empty corner name their rows, and are no column with a gap."""
    if not column or any(map(_is_blank, column)):
        return False
    are_ids = all(plain_text(label).isdigit() for label in labels)
    are_distinct = len(set(labels)) == len(labels) and len(set(column)) == len(column)
    return are_distinct and (are_ids or all(map(is_text, column)) or _counts_up(column))


def _counts_up(row: Row) -> bool:
    """Whether the row is like 0, 1, 2 or 2001, 2002, 2003."""
    values = [readings(cell).get(".", np.nan) for cell in row if not _is_blank(cell)]
    return len(values) > 2 and values[0] % 1 == 0 and bool((np.diff(values) == 1).all())


def _survey_lines(rows: Rows) -> list[int]:
    """The lines with which a survey's export goes on describing its columns."""
    lines = list(islice(rows, 2))
    marked = [line for line in lines if str(rows[line][-1]).startswith(_SURVEY_MARK)]
    return [line for line in lines if marked and line <= marked[-1]]


def _remarks(rows: Rows, heading: Row) -> list[int]:
    """The lines of repeated headers, comments, and the notes and totals at the foot."""

    def is_footnote(line: int) -> bool:
        row = rows[line]
        label = next(cell for cell in row if not _is_blank(cell))
        if is_text(label) and _SUMMARY.fullmatch(plain_text(label).rstrip(":")):
            return sum(label in other for other in rows.values()) == 1  # not a group's name
        return is_text(label) and not any(map(is_number, row)) and not is_answers(row)

    def is_answers(row: Row) -> bool:
        """Whether it has several words, most of which recur in their columns or along the row."""
        words = [(at, cell) for at, cell in enumerate(row) if is_text(cell)]
        if len(words) >= _FEWEST_SAMPLES and 2 * len({cell for _, cell in words}) <= len(words):
            return True  # the groups of a table that has its variables in rows
        return len(words) > 1 and 2 * sum(uses(at)[cell] > 1 for at, cell in words) > len(words)

    @cache
    def uses(column: int) -> Counter[Any]:
        return Counter(row[column] for row in rows.values() if column < len(row))

    def is_comment(row: Row) -> bool:
        return str(row[0]).startswith("#") and not any(map(is_number, row))

    foot = set(takewhile(is_footnote, reversed(rows)))
    if len(foot) == len(rows):
        foot = set()
    return [line for line, row in rows.items() if line in foot or row == heading or is_comment(row)]


def _aligned(heading: Row, width: int, row: Row) -> Row:
    """The labels, each over its own column."""
    first, *others = heading
    if first == "#" and len(others) == width:  # NumPy writes its header as a comment
        return others
    if width == len(heading) + 1 and not _is_blank(row[-1]):  # R leaves row names unlabelled
        return ["", *heading]
    return [plain_text(first).removeprefix("# "), *others]


def _rectangle(rows: Rows, heading: Row) -> pd.DataFrame:
    [(width, _)] = Counter(map(len, rows.values())).most_common(1)
    if heading:
        heading = _aligned(heading, width, next(iter(rows.values())))
    usual, width = width, max(width if not heading else 0, len(heading))
    for line, row in rows.items():
        if _filled(row[width:]):
            raise GraphcodeError(
                f"Line {line} has {len(row)} cells, but the table has {width} columns. "
                "Put quotes round any cell that contains the separator."
            )
    if short := [line for line, row in rows.items() if len(row) < min(usual, width)]:
        notice(f"Some lines end early, and their last cells count as missing: {listed(short)}.")
    cells = np.full((len(rows), width), "", object)
    for place, row in enumerate(rows.values()):
        cells[place, : len(row)] = row[:width]
    labels = [*heading, *[""] * (width - len(heading))]
    used = [at for at in range(width) if not all(map(_is_blank, [labels[at], *cells[:, at]]))]
    if heading and _is_blank(labels[used[0]]):
        labels[used[0]] = ROW_NAMES
    names = column_names(labels[at] for at in used)
    return pd.DataFrame(cells[:, used], pd.Index(list(rows), name="line"), names, dtype=object)
