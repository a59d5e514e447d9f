"""Matrices, arrays of edges, lists of pairs and data frames, turned into `Graph` values."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.errors import GraphcodeError, suggest
from graphcode_core.feedback import notice
from graphcode_core.graph import Graph
from graphcode_core.graph.building import reduced_graph
from graphcode_core.graph.columns import Column
from graphcode_core.graph.numbering import number_ids
from graphcode_core.graph.words import IMAGINARY_COLUMN, Keep, keep_words
from graphcode_core.limits import check_limit
from graphcode_core.wording import listed

_END_NAMES = [
    ("source", "target"),
    ("src", "dst"),
    ("from", "to"),
    ("u", "v"),
    ("i", "j"),
    ("head", "tail"),
    ("subject", "object"),
]
_ABSENT = object()
_GLANCE = 200  # rows by which a matrix is told


def array_graph(array: Any, keep: Keep = None, directed: bool | None = None, **parts: Any) -> Graph:
    """The graph of a sparse or square matrix, or of edges in an array of shape (m, 2) or (2, m).

    A matrix has an edge for each entry but zero, and is undirected if it is symmetric. A sparse
    one that is not square has two modes, its rows and then its columns.

    Args:
        array: of NumPy or SciPy.
        keep: as for `build_graph`.
        directed: as for `build_graph`, if the array holds edges.
        parts: `dropped` and columns as for `Graph`, and for a matrix `names`.

    Examples:
        >>> import numpy as np
        >>> from graphcode_core.protocols.formats import array_graph
        >>> array_graph(np.array([[0, 2, 0], [2, 0, 0], [0, 0, 0]]), keep="all")
        <Graph: 3 vertices, 1 edges, 0 loops, 1 columns>
    """
    words = keep_words(keep) | {"names"}
    if not isinstance(array, np.ndarray):
        return _from_matrix(array, words, **parts)
    if array.size == 0:
        return Graph(0)
    if is_square(array):
        return _from_matrix(array, words, **parts)
    if array.ndim != 2 or 2 not in array.shape:
        raise GraphcodeError(
            f"Edges have the shape (m, 2) or (2, m), and a matrix is square, unlike {array.shape}."
        )
    return _from_ends(array if array.shape[1] == 2 else array.T, words, directed, **parts)


def is_square(array: NDArray[Any]) -> bool:
    """Whether an array is read as a matrix. One of 2 by 2 is read as two edges."""
    return array.ndim == 2 and array.shape[0] == array.shape[1] != 2 and array.dtype.kind in "biufc"


def is_edge(item: Any) -> bool:
    if isinstance(item, np.ndarray):
        return item.ndim == 1
    return isinstance(item, list | tuple) and len(item) > 0 and np.isscalar(item[0])


def from_edges(edges: Sequence[Any], words: frozenset[str]) -> Graph:
    """The graph of pairs, or of triples that all end in a weight or a dict of attributes."""
    size = 3 if all(is_edge(edge) and _has_data(edge) for edge in edges) else 2
    for edge in edges:
        if not is_edge(edge) or len(edge) != size:
            raise GraphcodeError(f"An edge is a pair of vertices, not {edge!r:.60}.")
    rows = [edge[2] for edge in edges] if size == 3 else []
    rows = [row if isinstance(row, Mapping) else {"weight": row} for row in rows]
    columns, dropped = {}, []
    for name in dict.fromkeys(name for row in rows for name in row):
        word = "weights" if name == "weight" else "attributes"
        if word in words:
            columns[name] = Column.from_values([row.get(name, _ABSENT) for row in rows], _ABSENT)
        else:
            dropped.append(word)
    ends = np.fromiter((end for edge in edges for end in edge[:2]), object).reshape(-1, 2)
    return _from_ends(ends, words, "directions" in words, edge_columns=columns, dropped=dropped)


def from_frame(
    frame: Any, words: frozenset[str], source: Any, target: Any, two_mode: bool | None
) -> Graph:
    """The graph of an edge table, or of a matrix whose rows are named like its columns."""
    if source is None and target is None and not two_mode and _is_adjacency(frame):
        square = frame.iloc[:, frame.columns.get_indexer(frame.index)]
        return _from_matrix(square.to_numpy(), words, names=frame.index.tolist())
    may_be_matrix = _may_be_matrix(frame)
    if _has_data_in_index(frame):
        frame = frame.reset_index(allow_duplicates=True)
    titles = list(map(str, frame.columns))
    if len(titles) < 2 or len(set(titles)) < len(titles):
        raise GraphcodeError("An edge table needs two or more columns, each with its own name.")
    places = _end_places(titles, source, target, may_be_matrix)
    ends = frame.iloc[:, places]
    if (empty := ends.isna().any(axis=1).to_numpy()).any():
        raise GraphcodeError(f"Row {np.argmax(empty):,} lacks an end. Fill it in or remove it.")
    columns, dropped = {}, ["row labels"] * (frame.index.dtype.kind not in "iu" and len(frame) > 0)
    for place, title in enumerate(titles):
        is_weight = title.lower() == "weight"
        if place not in places and ("weights" if is_weight else "attributes") in words:
            column = Column.from_values(frame.iloc[:, place])
            columns[title] = column.as_weight() if is_weight else column
        elif place not in places:
            dropped.append("weights" if is_weight else "attributes")
    alike = len({dtype.kind for dtype in ends.dtypes}) == 1  # or large integers would be rounded
    return _from_ends(
        ends.to_numpy() if alike else ends.astype(object).to_numpy(),
        words,
        False if two_mode else None,
        two_mode=bool(two_mode),
        edge_columns=columns,
        dropped=dropped,
        end_columns={titles[place]: place for place in places},
    )


def _has_data(edge: Any) -> bool:
    return len(edge) == 3 and isinstance(edge, tuple) and isinstance(edge[2], Real | Mapping)


def _is_adjacency(frame: Any) -> bool:
    if len(frame) != len(frame.columns) or len(frame) < 3 or not frame.columns.is_unique:
        return False
    numeric = all(dtype.kind in "biuf" for dtype in frame.dtypes)
    return numeric and {*frame.index} == {*frame.columns}


def _may_be_matrix(frame: Any) -> bool:
    """Whether its numbers come of a pivot, or are all bits, or are a square with no diagonal."""
    entries = frame.select_dtypes(["number", "bool"], "timedelta")
    if min(entries.shape) < 3:
        return False
    pivoted = frame.columns.name is not None and entries.shape == frame.shape
    start = entries.head(_GLANCE).to_numpy(float, na_value=0)
    is_hollow = len(entries) == len(entries.columns) and not start.diagonal().any()
    are_bits = len(frame.columns) - len(entries.columns) < 2 and np.isin(start, (0, 1)).all()
    return bool(pivoted or is_hollow or are_bits)


def _has_data_in_index(frame: Any) -> bool:
    """Whether the index has a name, several levels, or names that recur, as vertices do."""
    index = frame.index
    recurs = index.dtype.kind == "O" and not index.is_unique
    return bool(index.nlevels > 1 or index.name is not None or recurs)


def _end_places(titles: list[str], source: Any, target: Any, may_be_matrix: bool) -> list[int]:
    if source is not None or target is not None:
        places = [_place(titles, given, default) for default, given in enumerate((source, target))]
        if places[0] == places[1]:
            raise GraphcodeError("The source and the target are one column. Name two.")
        return places
    lowered = [title.lower() for title in titles]
    for pair in _END_NAMES:
        if set(pair) <= set(lowered):
            return [lowered.index(name) for name in pair]
    if may_be_matrix:
        raise GraphcodeError(
            "The data frame seems to be a matrix. If so, name its rows like its columns, or give "
            "it as a SciPy sparse array. If it holds edges, name their ends source and target."
        )
    if len(titles) > 2:
        notice(
            f"The columns {listed(title[:40] for title in titles[:2])} were taken for the ends. "
            "To choose others, name them source and target."
        )
    return [0, 1]


def _place(titles: list[str], given: Any, default: int) -> int:
    """The place of a column that is given by its name, or by its number from 1."""
    if given is None:
        return default
    if str(given) in titles and not isinstance(given, int):
        return titles.index(str(given))
    if str(given).isdecimal() and 1 <= int(given) <= len(titles):
        return int(given) - 1
    raise GraphcodeError(f"There is no column {given!r:.40}. {suggest(str(given), titles[:50])}")


def _from_ends(
    ends: NDArray[Any],
    words: frozenset[str],
    directed: bool | None,
    two_mode: bool = False,
    **parts: Any,
) -> Graph:
    if ends.dtype.kind == "f":
        if not ((abs(ends) < 2**53) & (ends == ends.round())).all():
            raise GraphcodeError("The edge array holds a vertex that is not a whole number.")
        ends = ends.astype(np.int64)
    number = number_ids if ends.dtype.kind in "iu" else _number_objects
    if two_mode:
        (rows, first), (columns, second) = map(number, ends.T)
        numbers = np.column_stack([rows.astype(np.int64), columns.astype(np.int64) + len(first)])
        names: Any = [*first, *second]
        parts["modes"] = np.arange(len(names)) >= len(first)
    else:
        numbers, names = number(ends.ravel())
    return reduced_graph(
        len(names), numbers.reshape(-1, 2), words, directed=directed, names=names, **parts
    )


def _number_objects(ends: NDArray[Any]) -> tuple[NDArray[Any], Any]:
    """Number integers in ascending order, and other names as they come."""
    places: dict[Any, int] = {}
    try:
        numbered = (places.setdefault(end, len(places)) for end in ends.ravel().tolist())
        numbers = np.fromiter(numbered, np.int64)
    except TypeError:
        raise GraphcodeError("A vertex must be a number, a string or a tuple.") from None
    names = Column.from_values(name if np.isscalar(name) else "" for name in places)
    return number_ids(names.values[numbers]) if names.kind == "integer" else (numbers, list(places))


def _from_matrix(
    matrix: Any, words: frozenset[str], dropped: Sequence[str] = (), **parts: Any
) -> Graph:
    if matrix.ndim != 2:
        raise GraphcodeError(f"An adjacency matrix must be square, not of shape {matrix.shape}.")
    height, width = matrix.shape
    vertices = height if height == width else height + width
    check_limit("vertices", vertices)
    pairs, values = _entries(matrix)
    if height != width:
        pairs[:, 1] += height
        parts["modes"] = np.arange(vertices) >= height
    weighted = bool((values != 1).any())
    if weighted and "weights" in words:
        parts["edge_columns"] = _weight_columns(values)
    dropped = [*["weights"] * (weighted and "weights" not in words), *dropped]
    return reduced_graph(
        vertices, pairs, words, directed=height == width, mirrored=True, dropped=dropped, **parts
    )


def _weight_columns(values: NDArray[Any]) -> dict[str, Column]:
    """The edge columns of a matrix's values: "weight", and for complex ones also "imaginary"."""
    parts = {"weight": values.real}
    if values.dtype.kind == "c":
        parts[IMAGINARY_COLUMN] = values.imag
    return {name: Column.from_values(part.copy()).as_weight() for name, part in parts.items()}


def _entries(matrix: Any) -> tuple[NDArray[np.int64], NDArray[Any]]:
    if isinstance(matrix, np.ndarray):
        dense = np.asarray(matrix)
        return np.argwhere(dense), dense[dense != 0]
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    return np.column_stack([entries.row, entries.col]).astype(np.int64), entries.data
