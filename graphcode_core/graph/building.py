"""From the ids in a file to a graph with numbered vertices."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import notice
from graphcode_core.graph import Graph
from graphcode_core.graph.numbering import number_ids
from graphcode_core.limits import check_limit

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_DECIMAL = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]*)?([eE][-+]?[0-9]{1,2})?")


def build_graph(
    ends: Sequence[str] | NDArray[np.integer],
    vertices: Sequence[str] | range = (),
    *,
    labels: Sequence[str | None] = (),
    directed: bool | None = False,
    dropped: Iterable[str] = (),
) -> Graph:
    """The graph of some edges, with their ids for names and its vertices in order of id.

    Ids become integers if all are written as plain ones, so "007" and "7" stay distinct.

    Args:
        ends: the two ids of each edge in turn, as strings or as an integer array.
        vertices: ids that are vertices even without an edge. Strings go with strings. A range
            goes with an array, and must then hold every id.
        labels: one for each of `vertices`, or None. They replace the ids if they are distinct.
        directed: what the file says, or None if it does not. "directions" is added to `dropped`
            only when some are lost.
        dropped: what else the file has that a `Graph` does not hold.
    """
    dropped = list(dropped)
    names: Any
    if isinstance(vertices, range):
        numbers, names = _number_range(np.asarray(ends, np.int64).ravel(), vertices)
    elif isinstance(ends, np.ndarray):
        numbers, names = number_ids(ends.ravel())
    else:
        numbers, names = _number_strings(ends, vertices)
    count = len(vertices) if names is None else len(names)
    if any(label is not None for label in labels):
        label_of = dict(zip(map(str, vertices), labels, strict=True))
        ids = map(str, range(count) if names is None else names)
        texts = [name if (label := label_of.get(name)) is None else label for name in ids]
        if len(set(texts)) == count:
            names = _typed(texts)
        else:
            dropped.append("labels")
    return _graph(count, numbers.reshape(-1, 2), names, directed, dropped)


def _graph(
    count: int, pairs: NDArray[np.integer], names: Any, directed: bool | None, dropped: list[str]
) -> Graph:
    if directed is False:
        return Graph(count, pairs, names=names, dropped=dropped)
    graph = Graph(count, pairs, names=names, dropped=["directions", *dropped])
    edges, loops = len(graph.edges), len(graph.loops)
    repeats = "repeated edges" in graph.dropped
    symmetric = not repeats and len(pairs) == 2 * edges + loops
    some_mutual = not repeats and len(pairs) > edges + loops
    if symmetric or not (directed or some_mutual):
        # Only the sorted edges tell, and sorting them again would slow large files.
        object.__setattr__(graph, "dropped", graph.dropped[1:])
    return graph


def _number_range(
    ids: NDArray[np.int64], vertices: range
) -> tuple[NDArray[Any], NDArray[Any] | None]:
    first, last = vertices.start, vertices.stop - 1
    check_limit("vertices", last - first + 1)
    for end in (ids.min(), ids.max()) if ids.size else ():
        if not first <= end <= last:
            raise GraphcodeError(
                f"Entry {np.argmax(ids == end) // 2 + 1:,} names vertex {end}, but the vertices "
                f"are {first} to {last}. Correct the entry or the declared size."
            )
    return (ids - first, np.arange(first, last + 1)) if first else (ids, None)


def _number_strings(ends: Sequence[str], vertices: Sequence[str]) -> tuple[NDArray[Any], list[Any]]:
    texts = sorted({*ends, *vertices})
    if all(map(_DECIMAL.fullmatch, texts)):
        texts.sort(key=Decimal)
        _tell_of_twins(texts, Decimal)
    elif not all(map(str.isascii, texts)):
        _tell_of_twins(texts, partial(unicodedata.normalize, "NFC"))
    rank = {text: number for number, text in enumerate(texts)}
    return np.fromiter(map(rank.__getitem__, ends), np.int32, len(ends)), _typed(texts)


def _tell_of_twins(texts: list[str], meaning: Callable[[str], Hashable]) -> None:
    seen: dict[Hashable, str] = {}
    for text in texts:
        if (twin := seen.setdefault(meaning(text), text)) != text:
            notice(f"{twin!a} and {text!a} are two vertices. If they are one, write them alike.")
            return


def _typed(texts: list[str]) -> list[Any]:
    plain = all(_INTEGER.fullmatch(text) and -(2**63) <= int(text) < 2**63 for text in texts)
    return list(map(int, texts)) if plain else texts
