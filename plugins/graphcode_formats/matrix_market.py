"""Matrix Market, including the damaged banners and size lines of Network Repository."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, Graph, GraphcodeError, check_limit, hookimpl, notice
from graphcode_core.protocols.formats import IMAGINARY_COLUMN, Format, Source, build_graph
from graphcode_formats import _writing
from graphcode_formats._arrays import is_complex
from graphcode_formats._checks import check_count, counts, excerpt, number_columns, numbers
from graphcode_formats._integers import integer_pairs
from graphcode_formats._rows import Row, is_number, lines, rows

_COMMENTED_SIZE = r"%+\s*([0-9]{1,18})\s+([0-9]{1,18})\s+([0-9]{1,18})\s*"
_STORED_ZERO = r"(?m)\n *+[0-9]++[ \t]++[0-9]++[ \t]++-?0[.0]*+(?:[eE][-+]?0++)?+ *+$"
_TWO_MODES = "% The rows and the columns are the two modes of a graph.\n"
_MIRROR_SIGNS = {"skew-symmetric": (-1, -1), "hermitian": (1, -1)}  # of the real and imaginary part


@dataclass
class _Matrix:
    height: int
    width: int
    pairs: NDArray[np.integer]  # counted from 1
    columns: dict[str, Column] = field(default_factory=dict)
    dropped: list[str] = field(default_factory=list)


class MatrixMarket(Format):
    """Matrix Market, with an edge for each stored entry."""

    name = "matrix-market"
    extensions = (".mtx", ".mm")
    signature = r"(?i)\s*+%+\s*MatrixMarket"
    holds = ("isolated vertices", "loops", "directions", "repeats", "weights", "modes")
    first_number = 1

    def read(self, source: Source) -> Graph:
        words = _banner(source)
        symmetric = bool({"symmetric", *_MIRROR_SIGNS} & {*words})
        matrix = _dense(source, words, symmetric) if "array" in words else _sparse(source, words)
        directed = not symmetric if words else None
        for word in _MIRROR_SIGNS.keys() & words if matrix.columns else ():
            _mirror(matrix, _MIRROR_SIGNS[word])
            directed = True
        count, modes = max(matrix.height, matrix.width), None
        if not symmetric and (matrix.height != matrix.width or _TWO_MODES in source.head):
            count, directed = matrix.height + matrix.width, False
            modes = _separate_columns(matrix, count)
        return build_graph(
            matrix.pairs,
            range(1, count + 1),
            labels=_companion_names(source, count),
            directed=directed,
            keep=source.keep,
            modes=modes,
            edge_columns=matrix.columns,
            vertex_columns=_companion_coordinates(source, count, matrix.dropped),
            dropped=matrix.dropped,
        )

    def can_hold(self, graph: Graph, extension: str) -> Iterable[str]:
        lacks = {"modes"} if _writing.mode_sizes(graph) is None else set()
        return {*self.holds, *["edge attributes"] * is_complex(graph)} - lacks

    def can_hold_column(self, owner: str, name: str, column: Column, extension: str) -> bool:
        return column.is_weight and _writing.is_complete(column)

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        values = list(graph.edge_columns.values())
        kind = ("pattern", "real", "complex")[len(values)]
        kind = "integer" if kind == "real" and values[0].kind == "integer" else kind
        sizes = _writing.mode_sizes(graph)
        height, width = sizes or (graph.vertices, graph.vertices)
        symmetric = not (sizes or graph.directed)
        entries = (
            graph.records - (0, height) if sizes else graph.records[:, :: -1 if symmetric else 1]
        )
        yield f"%%MatrixMarket matrix coordinate {kind} {'symmetric' if symmetric else 'general'}\n"
        yield _TWO_MODES * bool(sizes and height == width)
        yield f"{height} {width} {len(entries)}\n"
        yield from _writing.formatted("%d %d{}\n", entries + 1, list(map(_writing.field, values)))


def _banner(source: Source) -> list[str]:
    banner = re.match(r"\s*+%+\s*matrixmarket(.*)", source.head.lower())
    return banner[1].split() if banner else []


def _sparse(source: Source, words: list[str]) -> _Matrix:
    text = source.text
    first_rows = list(islice(rows(text, " "), 2))
    if not first_rows:
        raise GraphcodeError("The line that gives rows, columns and entries is missing.")
    size = _commented_size(text, first_rows)
    if size is None:
        line, _, fields = first_rows.pop(0)
        meaning = "the numbers of rows, columns and entries (without them, use --format edge-list)"
        size = counts(fields[:3], line, meaning, needed=3)
    height, width, declared = size
    check_limit("vertices", max(height, width))
    pairs = _entries(text, first_rows[0]) if first_rows else np.empty((0, 2), np.int64)
    check_count("entries", declared, len(pairs))
    matrix = _Matrix(height, width, pairs)
    if first_rows and len(first_rows[0].fields) > 2:
        if {"weights", "attributes"} & source.keep:
            matrix.columns = _values(text, first_rows[0], words)
        if "weights" not in source.keep:
            matrix.dropped.append("weights")
            matrix.columns = {
                name: one for name, one in matrix.columns.items() if not one.is_weight
            }
            if re.search(_STORED_ZERO, text):
                notice(
                    "Some stored entries are zero. They were read as edges, like all the others."
                )
    return matrix


def _values(text: str, first: Row, words: list[str]) -> dict[str, Column]:
    """The columns after the first two. Network Repository has more than the banner says."""
    weights = ["weight", IMAGINARY_COLUMN] if "complex" in words else ["weight"]
    kind = np.int64 if "integer" in words else np.float64
    found = None
    if {"real", "double", "complex", "integer"} & {*words}:
        found = number_columns(text[first.offset :], [np.int32, np.int32, *[kind] * len(weights)])
    if found is not None:
        columns = list(map(Column.from_values, found[2:]))
    else:
        table = [row.fields[2:] for row in rows(text, " ", offset=first.offset, line=first.line)]
        width = max(map(len, table))
        check_limit("columns", width)
        columns = [
            Column.from_texts([_cell(row, place) for row in table]) for place in range(width)
        ]
    named = {name: column.as_weight() for name, column in zip(weights, columns, strict=False)}
    others = enumerate(columns[len(weights) :], len(weights) + 3)
    return named | {f"column{place}": column for place, column in others}


def _cell(fields: list[str], place: int) -> str | None:
    if place >= len(fields):
        return None
    text = fields[place]
    return re.sub("[dD]", "e", text).replace(",", ".").lstrip("+") if is_number(text) else text


def _mirror(matrix: _Matrix, signs: tuple[int, int]) -> None:
    """Add the entries above the diagonal, whose values differ from those that are stored."""
    stored, below = len(matrix.pairs), np.flatnonzero(np.not_equal(*matrix.pairs.T))
    matrix.pairs = np.concatenate([matrix.pairs, matrix.pairs[below, ::-1]])
    sign_of = dict(zip(["weight", IMAGINARY_COLUMN], signs, strict=True))
    for name, column in matrix.columns.items():
        both = matrix.columns[name] = column.take(np.concatenate([np.arange(stored), below]))
        if name in sign_of and both.is_numeric:
            both.values[stored:][~both.missing[stored:]] *= sign_of[name]


def _commented_size(text: str, first_rows: list[Row]) -> list[int] | None:
    """The size in a comment, unless the first row is a size line."""
    first = first_rows[0]
    found = [re.fullmatch(_COMMENTED_SIZE, line) for _, _, line in lines(text[: first.offset])]
    size = next((list(map(int, match.groups())) for match in reversed(found) if match), None)
    if size is None or len(first.fields) != 3:
        return size
    if len(first_rows[-1].fields) != 3 or first.fields == list(map(str, size)):
        return None
    # Both could be the size of a weighted matrix, so the number of entries decides.
    following = sum(1 for _ in rows(text, " ")) - 1
    sound = text.startswith("%%") or size[2] != following + 1  # the damage includes the banner
    return None if first.fields[2] == str(following) and sound else size


def _entries(text: str, first: Row) -> NDArray[np.integer]:
    pairs = integer_pairs(text, first.offset, " ", len(first.fields))
    if pairs is not None:
        return pairs
    entries = rows(text, " ", offset=first.offset, line=first.line)
    meaning = "a row and a column"
    return np.array([counts(row.fields[:2], row.line, meaning, 2) for row in entries], np.int64)


def _dense(source: Source, words: list[str], symmetric: bool) -> _Matrix:
    height, width, values = _array(source.text, words, symmetric)
    stored = np.flatnonzero(values)
    if symmetric:
        pairs = np.column_stack(np.triu_indices(height, "skew-symmetric" in words)[::-1])[stored]
    else:
        pairs = np.column_stack(np.divmod(stored, max(height, 1))[::-1])
    matrix = _Matrix(height, width, pairs + 1)
    weighted = (values[stored] != 1).any()
    if "weights" in source.keep and (weighted or "skew-symmetric" in words):
        matrix.columns = {"weight": Column.from_values(values.real[stored]).as_weight()}
        if values.dtype.kind == "c":
            matrix.columns[IMAGINARY_COLUMN] = Column.from_values(values.imag[stored]).as_weight()
    elif weighted:
        matrix.dropped.append("weights")
    return matrix


def _array(text: str, words: list[str], symmetric: bool) -> tuple[int, int, NDArray[Any]]:
    """The size of a dense matrix, and its values column by column."""
    size, *entries = list(rows(text, " ")) or [Row(1, 0, [])]
    height, width, *rest = counts(size.fields, size.line, "the numbers of rows and columns", 2)
    if rest or (symmetric and height != width):
        raise GraphcodeError(f"The size {excerpt(size.fields)} does not suit the banner above it.")
    check_limit("vertices", max(height, width))
    values = np.concatenate([[], *(numbers(row.fields, row.line) for row in entries)])
    if "complex" in words:
        values = values[: len(values) // 2 * 2].view(np.complex128)
    elif "integer" in words and entries:
        [values] = number_columns(text[entries[0].offset :], [np.int64]) or [values]
    skew = "skew-symmetric" in words
    declared = height * (height + 1 - 2 * skew) // 2 if symmetric else height * width
    if len(values) != declared:
        raise GraphcodeError(f"The file declares {declared} entries but has {len(values)}.")
    return height, width, values


def _separate_columns(matrix: _Matrix, count: int) -> NDArray[np.bool_]:
    """Number the columns after the rows, and give the mode of each vertex."""
    height, width, pairs = matrix.height, matrix.width, matrix.pairs
    outside = ((pairs < 1) | (pairs > (height, width))).any(axis=1)
    if outside.any():
        raise GraphcodeError(
            f"Entry {np.argmax(outside) + 1:,} lies outside the {height} by {width} matrix. "
            "Correct the entry or the declared size."
        )
    if height != width:
        notice(
            "The matrix is not square, so it is a bipartite graph: "
            f"column 1 is vertex {height + 1}."
        )
    check_limit("vertices", count)
    pairs[:, 1] += height
    return np.arange(count) >= height


def _companion(source: Source, ending: str) -> Source | None:
    """One of the files that the SuiteSparse collection puts beside a matrix."""
    named = source.name.endswith(".mtx")
    return source.beside(source.name.removesuffix(".mtx") + ending) if named else None


def _companion_names(source: Source, count: int) -> list[str]:
    for endings in (["_nodename.txt"], ["_rowname.txt", "_colname.txt"]):
        files = filter(None, (_companion(source, ending) for ending in endings))
        names = [line.strip() for file in files for _, _, line in lines(file.text)]
        if len(names) == count:
            return names
    return []


def _companion_coordinates(source: Source, count: int, dropped: list[str]) -> dict[str, Column]:
    if (file := _companion(source, "_coord.mtx")) is None:
        return {}
    if "attributes" in source.keep and "array" in (words := _banner(file)):
        height, width, values = _array(file.text, words, False)
        if height == count and width <= 3 and values.dtype.kind != "c":
            return dict(
                zip("xyz", map(Column.from_values, values.reshape(width, count)), strict=False)
            )
    dropped.append("attributes")
    return {}


@hookimpl
def graphcode_format() -> Format:
    return MatrixMarket()
