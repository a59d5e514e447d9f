"""Adjacency matrices as text, with or without the names of their rows and columns."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, Graph, GraphcodeError, hookimpl, notice
from graphcode_core.protocols.formats import Format, Match, Source, build_graph
from graphcode_formats._checks import excerpt, numbers
from graphcode_formats._rows import Row, is_counter
from graphcode_formats.adjacency_matrix.table import UNDEFINED, Table, find_table, is_matrix

_REMEDY = "--format adjacency-matrix:bipartite=true"
_MARGIN = re.compile(r"(?i)(grand )?totals?|all|sum")
_AMPLE_LINES = 500  # to tell a matrix by, without decoding all of a long edge list


@dataclass(frozen=True)
class AdjacencyMatrix(Format):
    """A table in which every entry but zero is an edge.

    Attributes:
        header: whether the first row names the columns.
        row_names: whether a column, the first or else the last, names the rows.
        bipartite: whether the rows and the columns are different vertices.

    An option that is None is inferred from the file.
    """

    header: bool | None = None
    row_names: bool | None = None
    bipartite: bool | None = None

    name = "adjacency-matrix"
    extensions = (".adjmat",)

    def match(self, source: Source) -> Match:
        try:
            enough = not source.head or source.head.count("\n") > _AMPLE_LINES
            fits = is_matrix(find_table(source.head if enough else source.text, None, None))
        except GraphcodeError:
            fits = False
        return max(super().match(source), Match.SHAPE if fits else Match.NONE)

    def read(self, source: Source) -> Graph:
        table = find_table(source.text, self.header, self.row_names)
        for row in table.titles:
            notice(f"Line {row.line}, {excerpt(row.fields)}, was taken for a title.")
        row_names, height, pairs, weights = _entries(table)
        _check_distinct(row_names, "row")
        _check_distinct(table.column_names, "column")
        for name in filter(_MARGIN.fullmatch, row_names[-1:] + table.column_names[-1:]):
            notice(f"{name!r} was read as a vertex. If it holds sums, remove it.")
        sides = row_names, table.column_names, height, table.width
        bipartite = _is_bipartite(*sides, pairs) if self.bipartite is None else self.bipartite
        if bipartite:
            pairs[:, 1] += height
            count, names = height + table.width, _both_sides(*sides)
        elif height == table.width:
            count, names = height, _one_side(row_names, table.column_names, pairs)
        else:
            raise GraphcodeError(
                f"The matrix has {height} rows and {table.width} columns. If it was not cut "
                f"short, and these are different vertices, use {_REMEDY}."
            )
        ends = np.array(names, object)[pairs.ravel()].tolist() if names else pairs
        return build_graph(
            ends,
            names or range(count),
            directed=not bipartite,
            mirrored=True,
            modes=np.arange(count) >= height if bipartite else None,
            keep=source.keep,
            edge_columns={"weight": Column.from_values(weights)} if (weights != 1).any() else {},
        )


def _entries(table: Table) -> tuple[list[str], int, NDArray[np.int64], NDArray[Any]]:
    """The row names, the number of rows, where entries are not zero, and those entries."""
    names: list[str] = []
    columns: list[NDArray[np.intp]] = []
    entries = [np.empty(0)]
    blanks, short = False, None
    for row in table.body:
        names += row.fields[: table.named_rows]
        cells = row.fields[table.named_rows :]
        blanks = blanks or "" in cells
        if len(cells) < table.width:
            short = short or row
        if len(cells) > table.width:
            raise _wrong_width(row, table)
        diagonal = len(columns)
        if diagonal < len(cells) and cells[diagonal].lower() in UNDEFINED:
            cells[diagonal] = "0"
        values = numbers(cells, row.line)
        columns.append(np.flatnonzero(values))
        entries.append(values[columns[-1]])
    if short and not blanks:  # where blanks stand for zeros, rows lose those at their ends
        raise _wrong_width(short, table)
    row_numbers = np.arange(len(columns)).repeat([len(found) for found in columns])
    pairs = np.column_stack([row_numbers, np.concatenate([row_numbers[:0], *columns])])
    weights = np.concatenate(entries)
    whole = (np.trunc(weights) == weights).all() and np.abs(weights).max(initial=0) < 2**53
    return names, len(columns), pairs, weights.astype(np.int64) if whole else weights


def _wrong_width(row: Row, table: Table) -> GraphcodeError:
    found = len(row.fields) - table.named_rows
    return GraphcodeError(
        f"Line {row.line} has {found} entries for {table.width} columns. Correct it."
    )


def _check_distinct(names: list[str], side: str) -> None:
    for name, count in Counter(names).items():
        if count > 1 or not name:
            raise GraphcodeError(f"Each {side} needs a name of its own, and {name!r} is none.")


def _is_bipartite(
    row_names: list[str], column_names: list[str], height: int, width: int, pairs: NDArray[np.int64]
) -> bool:
    if not row_names or not column_names or {*row_names} == {*column_names}:
        return False
    shared = {*map(_mangled, row_names)} & {*map(_mangled, column_names)}
    if height != width and shared:
        return False  # which is refused, since rows may be missing
    if height == width:
        same = list(map(_mangled, row_names)) == list(map(_mangled, column_names))
        if same or is_counter(row_names) or is_counter(column_names):
            return False
        cells = {*map(tuple, pairs.tolist())}
        if shared or cells == {cell[::-1] for cell in cells}:
            raise GraphcodeError(
                "The rows and the columns have different names. Say whether they are different "
                f"vertices with {_REMEDY} or bipartite=false."
            )
    notice("The rows and the columns have different names, so they are different vertices.")
    return True


def _mangled(name: str) -> str:
    """A name as it compares after R has made a column name of it."""
    return re.sub(r"^X(?=[^A-Za-z])|\W", "", name).lower()


def _both_sides(
    row_names: list[str], column_names: list[str], height: int, width: int
) -> list[str]:
    if not row_names and not column_names:
        return []
    sides = row_names or list(map(str, range(height))), column_names or list(map(str, range(width)))
    if {*sides[0]}.isdisjoint(sides[1]):
        return sides[0] + sides[1]
    return [f"row {name}" for name in sides[0]] + [f"column {name}" for name in sides[1]]


def _one_side(row_names: list[str], column_names: list[str], pairs: NDArray[np.int64]) -> list[str]:
    """The names of a square matrix. Columns in another order than the rows are renumbered."""
    if row_names and {*row_names} == {*column_names}:
        position = {name: index for index, name in enumerate(row_names)}
        pairs[:, 1] = np.array([position[name] for name in column_names])[pairs[:, 1]]
    elif column_names and is_counter(row_names) and not is_counter(column_names):
        return column_names
    return row_names or column_names


@hookimpl
def graphcode_format() -> Format:
    return AdjacencyMatrix()
