"""What several writers share."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, Graph, GraphcodeError, listed, notice
from graphcode_core.protocols.formats import ID_DTYPE
from graphcode_formats._attributes import UNDIRECTED_COLUMN

WHOLE_GRAPH = (
    *("names", "isolated vertices", "loops", "directions", "repeats", "weights"),
    *("edge attributes", "vertex attributes", "graph attributes"),
)

_ROWS_AT_ONCE = 1 << 16

Field = Callable[[slice], Sequence[str]]  # gives a piece of text for each of some rows


def formatted(template: str, rows: NDArray[Any], fields: Sequence[Field] = ()) -> Iterator[str]:
    """`template % row` for every row of a two-dimensional array, in large pieces.

    The texts of `fields` follow the row's own values. "{}" stands for a "%s" for each of them.
    """
    template = template.replace("{}", "%s" * len(fields))
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        span = slice(start, start + _ROWS_AT_ONCE)
        piece = rows[span]
        if fields:
            texts = (np.array(field(span), object) for field in fields)
            piece = np.column_stack([piece.astype(object), *texts])
        yield template * len(piece) % tuple(piece.ravel().tolist())


def field(
    column: Column, before: str = " ", after: str = "", spell: Callable[[Any], str] = str
) -> Field:
    """Each value of a column between two texts, and nothing for a missing one."""

    def texts(rows: slice) -> list[str]:
        part = column.take(rows)
        both = zip(part.tolist(), part.missing.tolist(), strict=True)
        return ["" if missing else before + spell(value) + after for value, missing in both]

    return texts


def name_texts(graph: Graph, forbidden: str = r"\0") -> list[str]:
    """The names as strings that are distinct within a mode, and do not match `forbidden`."""
    texts = list(map(str, graph.vertex_names()))
    modes = [False] * len(texts) if graph.modes is None else graph.modes.tolist()
    if len(set(texts)) < len(texts):
        [((text, _), count)] = Counter(zip(texts, modes, strict=True)).most_common(1)
        if count > 1:
            raise GraphcodeError(f"Two vertices would both be written as {text!r:.60}. Rename one.")
    for text in filter(re.compile(rf"{forbidden}|[\0\ud800-\udfff]").search, texts):
        raise GraphcodeError(
            f"The name {text!r:.60} cannot be written in this format. Rename it, or try .gml."
        )
    return texts


def as_simple(name: str, column: Column) -> Column:
    """The column as numbers, booleans or text, with a notice if it has to become text."""
    if column.kind != "mixed" and not column.is_time:
        return column
    if (numbers := column.as_numbers()) is not None and numbers.kind == "float":
        return numbers
    notice(f"The format has no type for the values of {name!r:.40}, so they were written as text.")
    both = zip(column.tolist(), cell_texts(column), strict=True)
    return Column.from_values(value if isinstance(value, str) else text for value, text in both)


def cell_texts(column: Column) -> list[str | None]:
    """The values as text, with dates and times in the ISO form that other programs read."""
    if column.kind != "mixed":
        return column.texts()
    both = zip(column.tolist(), column.texts(), strict=True)
    return [value.isoformat() if isinstance(value, date | time) else text for value, text in both]


def is_complete(column: Column, *kinds: str) -> bool:
    """Whether a column has no gaps, and is of one of some kinds or else of numbers."""
    fits = column.kind in kinds and not column.is_time if kinds else column.is_numeric
    return fits and not column.missing.any()


def pop_ids(columns: dict[str, Column], *kinds: str) -> Column | None:
    """Take out the column of a file's own ids, if it still gives each row a different one."""
    for name, column in columns.items():
        if column.dtype == ID_DTYPE and is_complete(column, *kinds):
            distinct = column.ranks().max(initial=0) == len(column)
            return columns.pop(name) if distinct else None
    return None


def pop_undirected(graph: Graph, columns: dict[str, Column]) -> Column | None:
    """Take out the column that marks the edges of a mixed graph."""
    column = columns.get(UNDIRECTED_COLUMN)
    mixed = graph.directed and column is not None and is_complete(column, "boolean")
    return columns.pop(UNDIRECTED_COLUMN) if mixed else None


def mode_sizes(graph: Graph) -> tuple[int, int] | None:
    """How many vertices each mode has, if every record leads from the first to the second."""
    if graph.modes is None:
        return None
    starts, ends = graph.modes[graph.records].T
    if (starts == ends).any() or (graph.directed and starts.any()):
        return None
    return int(np.count_nonzero(~graph.modes)), int(np.count_nonzero(graph.modes))


def weights_of(graph: Graph) -> Column | None:
    return None if graph.weight_name is None else graph.edge_columns[graph.weight_name]


def tell_left_out(columns: Iterable[str], reason: str) -> None:
    if names := [name[:40] for name in columns]:
        notice(f"Left out, because {reason}: {listed(names)}. To keep them, write .graphml.")
