"""From the ids in a file to a graph with numbered vertices."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import notice
from graphcode_core.graph import Graph
from graphcode_core.graph.columns import Column, Columns, are_plain_integers
from graphcode_core.graph.numbering import number_ids
from graphcode_core.graph.words import Keep, keep_words
from graphcode_core.limits import check_limit

Ids = Sequence[str] | NDArray[np.integer]

_DECIMAL = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]*)?([eE][-+]?[0-9]{1,2})?")


class _Numbered(NamedTuple):
    vertices: int
    ends: NDArray[np.integer]
    declared: NDArray[np.integer] | None  # the number of each declared vertex, unless its place
    names: Any


def build_graph(
    ends: Ids,
    vertices: Ids | range = (),
    *,
    labels: Sequence[str | None] = (),
    directed: bool | None = False,
    dropped: Iterable[str] = (),
    keep: Keep = None,
    multigraph: bool = False,
    mirrored: bool = False,
    two_mode: bool = False,
    modes: ArrayLike | None = None,
    edge_columns: Columns | None = None,
    vertex_columns: Columns | None = None,
    graph_columns: Columns | None = None,
    end_columns: Mapping[str, int] | None = None,
) -> Graph:
    """The graph of some edges, with their ids for names and its vertices in order of id.

    Ids become integers if all are written as plain ones, so "007" and "7" stay distinct.

    Args:
        ends: the two ids of each edge in turn, as strings or as an integer array.
        vertices: ids that are vertices even without an edge, given like `ends`. A range goes
            with an array, and must then hold every id.
        labels: one for each of `vertices`, or None. They replace the ids if they are distinct,
            and are otherwise the vertex column "label".
        directed: what the file says, or None if it does not. "directions" is added to `dropped`
            only when some are lost.
        dropped: what else the file has that the graph will not hold.
        keep: `Source.keep`. What it does not ask for is left out and named; names always stay.
        multigraph: whether the file declares itself one. Repeats are found without this.
        mirrored: whether the format lists an undirected edge once each way, as a matrix does.
            The graph is then undirected if every edge has a mirror image with the same values.
        two_mode: whether first and second ends are different vertices even if their ids agree.
        modes: for each of `vertices`, whether it is of the second mode. With `two_mode` this
            says on which side each belongs.
        edge_columns: each with one value per edge.
        vertex_columns: each with one value for each of `vertices`.
        graph_columns: each with one value.
        end_columns: as in `Graph`.

    Examples:
        >>> from graphcode_core.protocols.formats import build_graph
        >>> graph = build_graph(["30", "4", "4", "7"], directed=True)
        >>> graph.vertex_names(), graph.edges.tolist(), graph.lost
        ([4, 7, 30], [[0, 1], [0, 2]], ('directions',))
    """
    words, dropped = keep_words(keep), list(dropped)
    if two_mode:
        numbered, modes = _number_sides(ends, vertices, modes)
    else:
        numbered = _number(ends, vertices)
        if modes is not None:
            modes = _spread(Column("boolean", np.asarray(modes)), numbered).values
    columns = {name: _spread(column, numbered) for name, column in (vertex_columns or {}).items()}
    names = numbered.names
    if any(label is not None for label in labels):
        label_column = _spread(Column.from_texts(labels, "text"), numbered)
        ids = range(numbered.vertices) if names is None else names
        both = zip(ids, label_column.tolist(), strict=True)
        texts = [str(name) if label is None else label for name, label in both]
        by_mode = modes is not None and "attributes" in words  # each mode may use a label once
        keys = zip(texts, np.asarray(modes).tolist(), strict=True) if by_mode else texts
        if len(set(keys)) == numbered.vertices:
            names = _typed(texts)
        elif "attributes" in words:
            columns = {"label": label_column, **columns}
        else:
            dropped.append("labels")
    return reduced_graph(
        numbered.vertices,
        numbered.ends.reshape(-1, 2),
        words,
        directed=directed,
        multigraph=multigraph,
        mirrored=mirrored,
        dropped=dropped,
        names=names,
        modes=modes,
        edge_columns=edge_columns,
        vertex_columns=columns,
        graph_columns=graph_columns,
        end_columns=end_columns,
    )


def reduced_graph(
    vertices: int,
    pairs: NDArray[np.integer],
    words: frozenset[str],
    *,
    directed: bool | None,
    multigraph: bool = False,
    mirrored: bool = False,
    dropped: Sequence[str] = (),
    **parts: Any,
) -> Graph:
    """The graph of numbered records with their names, and as much more as `words` ask for."""
    ordered = directed is not False
    plain = Graph(vertices, pairs, dropped=["directions"] * ordered)
    repeated = "repeated edges" in plain.lost
    parallel = repeated if ordered else len(pairs) > len(plain.edges) + len(plain.loops)
    is_plain = words <= {"names"}  # and so spared the sorting that tells repeats apart
    repeats = (multigraph or parallel) and not is_plain
    whole = plain.replace(
        records=pairs, directed=ordered, repeats=repeats, dropped=dropped, **parts
    )
    if mirrored and ordered and not is_plain and (folded := _folded(whole)) is not None:
        whole, ordered = folded, False
    graph = whole.keeping(words | {"names"})
    lost = list(graph.lost)
    if ordered and not graph.directed:
        others = [what for what in lost if what != "directions"]
        lost = _lost_order(whole, directed, repeated) + others
    if is_plain and repeated:
        lost.append("repeated edges")
    elif not repeated and "repeated edges" not in dropped:  # each edge was listed both ways
        lost = [what for what in lost if what != "repeated edges"]
    return graph.replace(dropped=lost)


def _folded(graph: Graph) -> Graph | None:
    """The undirected graph with one record for each mirrored two, if all have a mirror image."""
    if not graph.same_as(graph.replace(records=graph.records[:, ::-1])):
        return None
    return graph.with_rows(np.less_equal(*graph.records.T)).replace(directed=False)


def _lost_order(whole: Graph, directed: bool | None, repeated: bool) -> list[str]:
    """What forgetting the order of ends loses: nothing if each edge is listed once each way."""
    edges, loops, records = len(whole.edges), len(whole.loops), whole.records
    if not repeated and len(records) == 2 * edges + loops:
        return []
    if directed or (not repeated and len(records) > edges + loops):
        return ["directions"]
    return ["order of ends"] * bool((records[:, 0] > records[:, 1]).any())


def _spread(column: Column, numbered: _Numbered) -> Column:
    declared = numbered.declared
    return column if declared is None else column.spread(declared, numbered.vertices)


def _number(ends: Any, vertices: Any) -> _Numbered:
    if isinstance(vertices, range):
        return _number_range(np.asarray(ends, np.int64).ravel(), vertices)
    if not isinstance(ends, np.ndarray):
        return _number_strings(ends, vertices)
    ids = np.concatenate([ends.ravel(), vertices]) if len(vertices) else ends.ravel()
    numbers, names = number_ids(ids)
    return _Numbered(len(names), numbers[: ends.size], numbers[ends.size :], names)


def _number_sides(ends: Any, vertices: Any, modes: Any) -> tuple[_Numbered, NDArray[np.bool_]]:
    """Number the first ends, and after them the second ends."""
    is_array = isinstance(ends, np.ndarray)
    ends = ends.ravel() if is_array else ends
    is_second = np.zeros(len(vertices), np.bool_) if modes is None else np.asarray(modes, np.bool_)
    ids = np.array(vertices, np.int64 if is_array else object)
    first, second = _number(ends[::2], ids[~is_second]), _number(ends[1::2], ids[is_second])
    declared = np.empty(len(ids), np.int64)
    declared[~is_second] = np.asarray(first.declared)
    declared[is_second] = np.asarray(second.declared) + first.vertices
    numbers = np.column_stack([first.ends, second.ends + first.vertices])
    if is_array:
        names: Any = np.concatenate([first.names, second.names])
    else:
        names = _typed([str(name) for name in (*first.names, *second.names)])
    return _Numbered(len(names), numbers, declared, names), np.arange(len(names)) >= first.vertices


def _number_range(ids: NDArray[np.int64], vertices: range) -> _Numbered:
    first, last = vertices.start, vertices.stop - 1
    check_limit("vertices", last - first + 1)
    for end in (ids.min(), ids.max()) if ids.size else ():
        if not first <= end <= last:
            raise GraphcodeError(
                f"Entry {np.argmax(ids == end) // 2 + 1:,} names vertex {end}, but the vertices "
                f"are {first} to {last}. Correct the entry or the declared size."
            )
    names = np.arange(first, last + 1) if first else None
    return _Numbered(len(vertices), ids - first if first else ids, None, names)


def _number_strings(ends: Sequence[str], vertices: Iterable[str]) -> _Numbered:
    texts = sorted({*ends, *vertices})
    if all(map(_DECIMAL.fullmatch, texts)):
        texts.sort(key=Decimal)
        _tell_of_twins(texts, Decimal)
    elif not all(map(str.isascii, texts)):
        _tell_of_twins(texts, partial(unicodedata.normalize, "NFKC"))
    rank = {text: number for number, text in enumerate(texts)}
    numbers, declared = (np.fromiter(map(rank.get, ids), np.int32) for ids in (ends, vertices))
    return _Numbered(len(texts), numbers, declared, _typed(texts))


def _tell_of_twins(texts: list[str], meaning: Callable[[str], Hashable]) -> None:
    seen: dict[Hashable, str] = {}
    for text in texts:
        if (twin := seen.setdefault(meaning(text), text)) != text:
            notice(f"{twin!a} and {text!a} are two vertices. If they are one, write them alike.")
            return


def _typed(texts: list[str]) -> list[Any]:
    return list(map(int, texts)) if are_plain_integers(texts) else texts
