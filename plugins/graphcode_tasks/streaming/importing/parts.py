"""The first stage of streaming: parts of the input, read and saved as scratch tables.

A table has the columns "source" and "target", and then "c0", "c1" and so on. A row without a
target stands for a vertex alone.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import pyarrow as pa
import pyarrow.compute as pc

from graphcode_core.protocols import Column
from graphcode_formats._tables.edges import ABSENT, attributes_of, edges_of, other_columns
from graphcode_formats._tables.ends import Ends
from graphcode_formats._tables.table import Pair, Table, as_texts
from graphcode_tasks.streaming.blocks.layout import ColumnType, Spelling
from graphcode_tasks.streaming.errors import NotStreamable
from graphcode_tasks.streaming.scratch import save
from graphcode_tasks.streaming.workers import Workers

ENDS = ["source", "target"]

_INTEGER = r"^(0|-?[1-9][0-9]{0,18})$"
_SHORT_INTEGER = r"^(0|-?[1-9][0-9]{0,13})$"
_SHORT_FRACTION = r"^-?(0|[1-9][0-9]{0,5})\.[0-9]{1,7}$"
_SPELLED_OUT = {"float": "0.5", "decimal": "0.1" + "23" * 15, "boolean": "true", "text": "x"}


class Part(NamedTuple):
    """A saved table, and what later stages must know of it.

    Attributes:
        lone: how many of its rows have no target.
        bounds: the least and the greatest id, if all are integers.
        are_digits: whether every id is written with digits alone.
        witnesses: for each column of raw cells, a few that force the same kind as all do.
    """

    path: Path
    rows: int
    lone: int
    bounds: tuple[int, int] | None
    are_digits: bool
    witnesses: list[set[str]]


class Declared(NamedTuple):
    """What a file says of itself, beside its rows."""

    directed: bool | None = None
    vertices: range | None = None


class Reader(Protocol):
    """The tables of one format.

    Attributes:
        columns: those to be kept. A kind is None while the cells are raw text.
        dropped: the words for the other columns.
    """

    columns: list[ColumnType]
    end_columns: dict[str, int]
    dropped: list[str]

    def read(self, workers: Workers) -> Iterator[Part]:
        """Save all rows among the scratch files."""

    def spelling(self) -> Spelling:
        """How the rows are written, for an exact file."""

    def declared(self, rows: int, bounds: tuple[int, int] | None) -> Declared:
        """Check what the file declares against what was found, and give the rest."""


def kept_columns(
    table: Table, ends: Ends, keep: frozenset[str]
) -> tuple[list[int], list[ColumnType], dict[str, int], list[str]]:
    """By a table's first rows, the places of the columns to keep and what a `Reader` tells."""
    found = other_columns(table, ends.columns, slice(None), keep)
    places = {name: place for place, name, _ in attributes_of(table, ends.columns)[0]}
    columns = found["edge_columns"]
    if not columns.keys() <= places.keys():
        raise NotStreamable("Attributes in dictionaries are not streamed. Save it as CSV.")
    types = [
        ColumnType(name, column.kind, column.dtype, column.is_weight)
        for name, column in columns.items()
    ]
    end_columns = found["end_columns"] if "attributes" in keep else {}
    return [places[name] for name in columns], types, end_columns, found["dropped"]


def are_plain_ids(ids: pa.ChunkedArray) -> bool:
    """Whether none is missing, or is spelled as a missing one may be."""
    if ids.null_count or pa.types.is_integer(ids.type):
        return not ids.null_count
    return not pc.any(pc.is_in(ids, pa.array(["", *ABSENT]))).as_py()


def with_any_ids(table: Table, ends: Pair, columns: Sequence[pa.Array]) -> list[pa.Array]:
    """The ends as the readers of tables take them, and then the columns of the same rows."""
    edges = edges_of(table, ends)
    sources, targets = map(as_texts, edges.ids.T)
    ids = [*sources, *edges.lone], [*targets, *[None] * len(edges.lone)]
    if not isinstance(edges.rows, slice):
        rows = pa.array([*edges.rows.nonzero()[0].tolist(), *[None] * len(edges.lone)], pa.int64())
        columns = [column.take(rows) for column in columns]
    return [*(pa.array(end, pa.string()) for end in ids), *columns]


def saved(
    arrays: Sequence[Any], folder: Path, *, are_raw: bool, has_text_ids: bool = False
) -> Part:
    """Save the ends and the columns. Ends that spell integers become such, unless typed as text."""
    ends, columns = arrays[:2], arrays[2:]
    if not has_text_ids and not all(pa.types.is_integer(end.type) for end in ends):
        integers = [_as_integers(end.cast(pa.string())) for end in ends]
        is_text = any(end is None for end in integers)
        ends = [end.cast(pa.string()) for end in ends] if is_text else integers
    table = pa.table([*ends, *columns], [*ENDS, *value_names(len(columns))])
    ids, bounds = pa.chunked_array(table[0].chunks + table[1].chunks), None
    if pa.types.is_integer(ids.type):
        least, most = (bound.as_py() for bound in pc.min_max(ids).values())
        bounds, are_digits = (least, most), least >= 0
    else:
        are_digits = pc.all(pc.ascii_is_decimal(ids)).as_py()
    witnesses = [_witnesses(column) if are_raw else set() for column in columns]
    return Part(save(table, folder), len(table), ends[1].null_count, bounds, are_digits, witnesses)


def value_names(count: int) -> list[str]:
    return [f"c{place}" for place in range(count)]


def settled(columns: Sequence[ColumnType], parts: Sequence[Part]) -> Iterator[ColumnType]:
    """The columns, each with the kind that all of its cells allow."""
    for place, column in enumerate(columns):
        cells = sorted({cell for part in parts for cell in part.witnesses[place]})
        yield column if column.kind else column._replace(kind=Column.from_texts(cells).kind)


def typed(cells: pa.ChunkedArray, kind: str) -> pa.ChunkedArray:
    """Raw cells in the form that `to_scratch` gives a column of their kind."""
    if kind == "text":
        return cells
    cells = pc.if_else(pc.equal(cells, "NA"), None, cells)
    if kind == "decimal":
        return cells
    if kind == "float":
        return pa.chunked_array([cells.cast(pa.float64()).combine_chunks().view(pa.int64())])
    return (pc.equal(pc.utf8_lower(cells), "true") if kind == "boolean" else cells).cast(pa.int64())


def _as_integers(cells: Any) -> Any:
    if pc.any(pc.invert(pc.match_substring_regex(cells[:1], _INTEGER))).as_py():
        return None
    try:
        integers = cells.cast(pa.int64())
    except pa.ArrowInvalid:
        return None
    return integers if integers.cast(pa.string()).equals(cells) else None


def _witnesses(cells: Any) -> set[str]:
    found, cells = set(), pc.unique(cells).drop_null()
    for pattern, witness in (_SHORT_INTEGER, "0"), (_SHORT_FRACTION, "0.5"):
        matches = pc.match_substring_regex(cells, pattern)
        found |= {witness} if pc.any(matches).as_py() else set()
        cells = cells.filter(pc.invert(matches))
    if others := [cell for cell in cells.to_pylist() if cell != "NA"]:
        kind = Column.from_texts(others[:100]).kind  # which spares most texts a full look
        kind = kind if kind == "text" else Column.from_texts(others).kind
        found.add(_SPELLED_OUT.get(kind) or max(others, key=len))
    return found
