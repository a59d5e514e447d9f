"""Matrix Market, including the damaged banners and size lines of Network Repository."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Graph, GraphcodeError, check_limit, hookimpl, notice
from graphcode_core.protocols.formats import Format, Source, build_graph
from graphcode_formats._checks import check_count, counts, excerpt, numbers
from graphcode_formats._integers import integer_pairs
from graphcode_formats._rows import Row, lines, rows
from graphcode_formats._writing import formatted

_COMMENTED_SIZE = re.compile(r"%+\s*([0-9]{1,18})\s+([0-9]{1,18})\s+([0-9]{1,18})\s*")
_STORED_ZERO = re.compile(r"\n *+[0-9]++[ \t]++[0-9]++[ \t]++-?0[.0]*+(?:[eE][-+]?0++)?+ *+$", re.M)


class MatrixMarket(Format):
    """Matrix Market, with an edge for each stored entry."""

    name = "matrix-market"
    extensions = (".mtx", ".mm")
    signature = r"(?i)\s*+%+\s*MatrixMarket"
    holds = ("isolated vertices", "loops")
    first_number = 1

    def read(self, source: Source) -> Graph:
        banner = re.match(r"\s*+%+\s*matrixmarket(.*)|", source.head.lower())
        words = banner[1].split() if banner and banner[1] else []
        symmetric = bool({"symmetric", "skew-symmetric", "hermitian"} & {*words})
        if "array" in words:
            height, width, pairs, weighted = _dense(source.text, words, symmetric)
        else:
            height, width, pairs, weighted = _coordinates(source.text)
        dropped = ["weights"] * weighted
        if weighted and "array" not in words and _STORED_ZERO.search(source.text):
            notice(
                "Some stored entries are zero. They were read as edges, like all stored entries."
            )
        if height == width or symmetric:
            directed = not symmetric if words else None
            return build_graph(
                pairs, range(1, max(height, width) + 1), directed=directed, dropped=dropped
            )
        return _bipartite(height, width, pairs, dropped)

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        pairs = graph.pairs()
        yield "%%MatrixMarket matrix coordinate pattern symmetric\n"
        yield f"{graph.vertices} {graph.vertices} {len(pairs)}\n"
        yield from formatted("%d %d\n", pairs[:, ::-1] + 1)


def _coordinates(text: str) -> tuple[int, int, NDArray[np.integer], bool]:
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
    return height, width, pairs, bool(first_rows) and len(first_rows[0].fields) > 2


def _commented_size(text: str, first_rows: list[Row]) -> list[int] | None:
    """The size in a comment, unless the first row is a size line."""
    first = first_rows[0]
    found = [_COMMENTED_SIZE.fullmatch(line) for _, _, line in lines(text[: first.offset])]
    size = next((list(map(int, match.groups())) for match in reversed(found) if match), None)
    if size is None or len(first.fields) != 3:
        return size
    if len(first_rows[-1].fields) != 3 or first.fields == list(map(str, size)):
        return None
    # Both could be the size of a weighted matrix, so the number of entries decides.
    following = sum(1 for _ in rows(text, " ")) - 1
    return None if first.fields[2] == str(following) and size[2] != following + 1 else size


def _entries(text: str, first: Row) -> NDArray[np.integer]:
    pairs = integer_pairs(text, first.offset, " ", len(first.fields))
    if pairs is not None:
        return pairs
    entries = rows(text, " ", offset=first.offset, line=first.line)
    meaning = "a row and a column"
    return np.array([counts(row.fields[:2], row.line, meaning, 2) for row in entries], np.int64)


def _dense(
    text: str, words: list[str], symmetric: bool
) -> tuple[int, int, NDArray[np.integer], bool]:
    size, *entries = list(rows(text, " ")) or [Row(1, 0, [])]
    height, width, *rest = counts(size.fields, size.line, "the numbers of rows and columns", 2)
    if rest or (symmetric and height != width):
        raise GraphcodeError(f"The size {excerpt(size.fields)} does not suit the banner above it.")
    check_limit("vertices", max(height, width))
    values = np.concatenate([[], *(numbers(row.fields, row.line) for row in entries)])
    if "complex" in words:
        values = np.hypot(values[:-1:2], values[1::2])
    skew = "skew-symmetric" in words
    declared = height * (height + 1 - 2 * skew) // 2 if symmetric else height * width
    if len(values) != declared:
        raise GraphcodeError(f"The file declares {declared} entries but has {len(values)}.")
    stored = np.flatnonzero(values)
    if symmetric:
        pairs = np.column_stack(np.triu_indices(height, skew))[stored]
    else:
        pairs = np.column_stack(np.divmod(stored, max(height, 1))[::-1])
    return height, width, pairs + 1, bool((values[stored] != 1).any())


def _bipartite(height: int, width: int, pairs: NDArray[np.integer], dropped: list[str]) -> Graph:
    outside = ((pairs < 1) | (pairs > (height, width))).any(axis=1)
    if outside.any():
        raise GraphcodeError(
            f"Entry {np.argmax(outside) + 1:,} lies outside the {height} by {width} matrix. "
            "Correct the entry or the declared size."
        )
    notice(
        f"The matrix is not square, so it is a bipartite graph: column 1 is vertex {height + 1}."
    )
    pairs[:, 1] += height
    return build_graph(pairs, range(1, height + width + 1), dropped=dropped)


@hookimpl
def graphcode_format() -> Format:
    return MatrixMarket()
