"""Telling the measurements from the text and the ids, and the rows' groups."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from graphcode_core.errors import GraphcodeError, suggest
from graphcode_core.feedback import notice
from graphcode_core.wording import counted, listed
from graphcode_tables.cells import decimal_mark, numbers_of
from graphcode_tables.layout import plain_text

_ID_NAME = re.compile(
    r"(?i:(.*[ _.-])?(id|nr|no\.)|id[ _.-].*|index|row|#|unnamed: 0|\(row names\))|.*[a-z]I[Dd]"
)
_NO_GROUP = {"", "NA", "N/A", "NaN", "nan", "#N/A", "NULL", "?"}
_SHORTEST_COUNTER = 10


def matching(patterns: Sequence[str], names: Sequence[str]) -> list[str]:
    """The names that are among the patterns, or match one with * and ?, in their own order."""
    found: set[str] = set()
    for pattern in map(plain_text, patterns):
        matches = [pattern] if pattern in names else [n for n in names if fnmatchcase(n, pattern)]
        if not matches:
            raise GraphcodeError(f"The table has no column '{pattern}'. {_hint(pattern, names)}")
        found.update(matches)
    return [name for name in names if name in found]


def group_labels(cells: pd.DataFrame, group: str) -> pd.Series:
    """Each row's group as text, or None where it has none."""
    name = plain_text(group)
    if name not in cells:
        raise GraphcodeError(f"The table has no column '{name}'. {_hint(name, list(cells))}")
    labels = ("" if pd.isna(cell) else plain_text(cell) for cell in cells[name])
    known = [None if label in _NO_GROUP else label for label in labels]
    return pd.Series(known, cells.index, object, name)


def _hint(name: str, names: Sequence[str]) -> str:
    hint = suggest(name, names)
    return hint if hint.endswith("?") else f"It has {listed(names)}."


def numeric_columns(
    cells: pd.DataFrame, decimal: str | None
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The columns that are mostly numbers, and the reason for leaving each of the others."""
    mark = decimal or decimal_mark(cells)
    columns, reasons, unreadable = {}, {}, []
    for name, column in cells.items():
        values, strays = numbers_of(column, mark)
        count = np.count_nonzero(~np.isnan(values))
        if count <= len(strays):
            reasons[name] = "not numbers" if len(strays) else "empty"
            continue
        columns[name] = values
        unreadable += [
            f"'{plain_text(cell)[:30]}' in {name}, {cells.index.name} {line}"
            for line, cell in strays.items()
        ]
    if unreadable:
        count_of_cells = counted(len(unreadable), "cell")
        places = listed(f"({place})" for place in unreadable)
        notice(f"Took {count_of_cells} without a finite number as missing: {places}.")
    return pd.DataFrame(columns, cells.index), reasons


def identifiers(numbers: pd.DataFrame) -> list[str]:
    """The columns of whole numbers that are named like an id, or that count the rows."""
    whole = {
        name: values
        for name, column in numbers.items()
        if ((values := column.dropna().to_numpy()) % 1 == 0).all()
    }
    counters = [
        name
        for name, values in whole.items()
        if len(values) >= _SHORTEST_COUNTER and (np.diff(np.sort(values)) == 1).all()
    ]
    if 2 * len(counters) > numbers.shape[1]:  # a table of ranks
        counters = []
    return [name for name in whole if name in counters or _ID_NAME.fullmatch(name)]


def refuse_matrix(numbers: pd.DataFrame) -> None:
    """Stop if the table is a symmetric matrix, whole or as one triangle, and not samples."""
    size = len(numbers)
    matrix = numbers.to_numpy()[:, -size:]  # a first column may number the rows
    if size < 2 or numbers.shape[1] - size not in (0, 1) or np.isnan(np.diag(matrix)).any():
        return
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    if np.allclose(matrix, matrix.T, rtol=1e-3, atol=0):
        kind = "correlation" if np.allclose(np.diag(matrix), 1) else "covariance or other symmetric"
        raise GraphcodeError(
            f"The table is a {size} x {size} {kind} matrix, not samples. Each graph is judged by "
            "how well it predicts row after row, so give the table that the matrix came from."
        )
