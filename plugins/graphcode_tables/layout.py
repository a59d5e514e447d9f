"""Finding the header and the data among title rows, empty rows and footnotes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, takewhile
from typing import Any

import numpy as np
import pandas as pd

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import notice
from graphcode_core.limits import check_limit
from graphcode_core.wording import counted, listed
from graphcode_tables.cells import is_number, is_text, readings

Row = Sequence[Any]
Rows = dict[int, Row]  # by line number

_SUMMARY = re.compile(
    r"(grand |sub-?)?totals?|sum|summe|gesamt|mean|average|median|sd|std|count", re.IGNORECASE
)
_NOT_IN_A_NAME = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")
_SAMPLED_ROWS = 50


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
    remarks = _remarks(body, heading)
    for line in remarks:
        del body[line]
    if titles or remarks:
        shown = (f"{line} ({_opening(rows[line])})" for line in titles + remarks)
        notice(f"Skipped {counted(len(titles + remarks), 'line')} of no data: {listed(shown)}.")
    if not body:
        raise GraphcodeError("The table has a header but no rows of data.")
    return _rectangle(body, heading)


def column_names(labels: Iterable[Any]) -> list[str]:
    """Distinct one-line names. A column without a label is called V and its number."""
    wanted = [plain_text(label) or f"V{place}" for place, label in enumerate(labels, 1)]
    names: dict[str, str] = {}
    taken = set(wanted)
    for label in wanted:
        name, copy = label, 1
        while name in names or (copy > 1 and name in taken):
            copy += 1
            name = f"{label} ({copy})"
        names[name] = label
    if renamed := [name for name, label in names.items() if name != label]:
        notice(f"Some columns share a name. The later ones are now called {listed(renamed)}.")
    return list(names)


def plain_text(cell: Any) -> str:
    """A label on one line, without the control characters that XML forbids."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = "" if cell is None else unicodedata.normalize("NFC", str(cell))
    return _NOT_IN_A_NAME.sub(" ", text).strip()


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
    wide = (line for line in lines if _filled(rows[line]) > max(1, width / 2))
    first = next(wide, lines[0])
    wordy = takewhile(lambda line: sum(map(is_number, rows[line])) < numbers, chain([first], wide))
    # Of several rows of words, the header is the fullest that no gap parts from the next.
    return max(
        wordy,
        default=first,
        key=lambda line: (
            not str(rows[line][0]).startswith("#"),
            min(_filled(rows[line]), width),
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
    if words or not numeric:
        return True
    if _counts_up([label for label, _ in numeric]) and not any(
        _counts_up(row[-len(numeric) :]) for row in others
    ):
        notice("The first row counts upwards, so it is taken as names. If not, use --no-header.")
        return True
    notice("The first row holds numbers, so it is taken as data. If it is names, use --header.")
    return False


def _counts_up(row: Row) -> bool:
    """Whether the row is like 0, 1, 2 or 2001, 2002, 2003."""
    values = [readings(cell).get(".", np.nan) for cell in row if not _is_blank(cell)]
    return len(values) > 2 and values[0] % 1 == 0 and bool((np.diff(values) == 1).all())


def _remarks(rows: Rows, heading: Row) -> list[int]:
    """The lines of repeated headers, comments, and the notes and totals at the foot."""

    def is_footnote(line: int) -> bool:
        row = rows[line]
        label = next(cell for cell in row if not _is_blank(cell))
        if is_text(label) and _SUMMARY.fullmatch(plain_text(label).rstrip(":")):
            return sum(label in other for other in rows.values()) == 1  # not a group's name
        return is_text(label) and not any(map(is_number, row))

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
        labels[used[0]] = "(row names)"
    names = column_names(labels[at] for at in used)
    return pd.DataFrame(cells[:, used], pd.Index(list(rows), name="line"), names, dtype=object)
