"""What several writers share."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from numpy.typing import NDArray

from graphcode_core.protocols import Graph, GraphcodeError

_ROWS_AT_ONCE = 1 << 16


def formatted(template: str, rows: NDArray[Any]) -> Iterator[str]:
    """`template % row` for every row of a two-dimensional array, in large pieces."""
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        piece = rows[start : start + _ROWS_AT_ONCE]
        yield template * len(piece) % tuple(piece.ravel().tolist())


def name_texts(graph: Graph, forbidden: str = r"\0") -> list[str]:
    """The names as distinct strings, none of which matches the pattern `forbidden`."""
    texts = list(map(str, graph.vertex_names()))
    if len(set(texts)) < len(texts):
        [(text, _)] = Counter(texts).most_common(1)
        raise GraphcodeError(f"Two vertices would both be written as {text!r}. Rename one.")
    for text in filter(re.compile(rf"{forbidden}|[\0\ud800-\udfff]").search, texts):
        raise GraphcodeError(
            f"The name {text!r} cannot be written in this format. Rename it, or try .gml."
        )
    return texts
