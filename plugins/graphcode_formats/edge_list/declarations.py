"""What an edge list says about itself, in count lines, comments and further columns."""

import re
from collections.abc import Iterator
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import GraphcodeError, notice
from graphcode_formats._checks import check_count, excerpt
from graphcode_formats._rows import Row, is_count, is_number
from graphcode_formats.edge_list.header import HEADER_REMEDY
from graphcode_formats.edge_list.layout import Layout

_SNAP_COUNTS = re.compile(r"^#\s*Nodes:\s*([0-9]{1,18})\s+Edges:\s*([0-9]{1,18})", re.MULTILINE)
_KONECT_COUNTS = re.compile(r"%\s*(?:a?sym|bip)\b.*\n%\s*([0-9]{1,18}) +([0-9]{1,18}) +[0-9]+ *\n")
_WEIGHT_NAME = re.compile(r"weight|value|score|count|strength|cost|dist|^w$", re.IGNORECASE)


def hidden_count_line(ends: NDArray[np.integer], row: Row) -> list[int]:
    """The counts in a first row "n m" or "n n m" that is as wide as the edges."""
    if not all(map(is_count, row.fields)) or row.fields[:-2] not in ([], [row.fields[1]]):
        return []
    vertices, declared, found = int(row.fields[0]), int(row.fields[-1]), len(ends) // 2 - 1
    if vertices < ends[2:1000].max() or vertices < (highest := int(ends[2:].max())):
        return []
    if declared == found or (2 * declared == found and declared > vertices):
        notice(
            f"Line {row.line}, {excerpt(row.fields)}, was taken for the numbers of vertices and "
            "edges. If it is an edge, use --format edge-list:header=false."
        )
        return [vertices, found]
    dense_ids = vertices <= 2 * highest + 1 and vertices < 4 * found
    if dense_ids and vertices + 1 < declared <= vertices**2:
        raise GraphcodeError(
            f"Line {row.line} seems to declare {declared} edges, but {found} follow. "
            f"{HEADER_REMEDY}"
        )
    return []


def check_counts(preamble: str, count_line: list[int], found: int) -> int:
    """Check any declared number of edges. Return the declared number of vertices, or 0."""
    if count_line:
        if len(count_line) > 1 and found != 2 * count_line[-1]:
            check_count("edges", count_line[-1], found)
        elif len(count_line) == 1:
            notice(f"The leading number {count_line[0]} was taken for a count.")
        return 0 if count_line == [found] else count_line[0]
    if match := _SNAP_COUNTS.search(preamble):
        vertices, edges = map(int, match.groups())
    elif match := _KONECT_COUNTS.match(preamble):
        edges, vertices = map(int, match.groups())
    else:
        return 0
    check_count("edges", edges, min(found, edges))  # both list some edges in two directions
    return vertices


def vertex_range(ends: NDArray[np.integer], count: int) -> range | tuple[()]:
    """The vertices that a count line implies, if the ids fit it."""
    first = int(ends.min(initial=1) > 0)
    return range(first, first + count) if ends.max(initial=0) < first + count else ()


def directed(layout: Layout) -> bool | None:
    words = {*re.findall(r"[a-z]+", layout.preamble.lower())}
    if "type" in words and layout.sample:  # Gephi's column
        words = {field.lower() for row in layout.sample for field in row.fields[2:]}
    if words & {"undirected", "sym", "bip"} and not words & {"directed", "asym"}:
        return False
    return True if words & {"directed", "asym"} else None


def dropped(layout: Layout) -> list[str]:
    """What the columns besides the ends hold."""
    kinds = {kind for row in layout.sample for kind in _extras(row.fields, layout)}
    return sorted(kinds, reverse=True)


def _extras(fields: list[str], layout: Layout) -> Iterator[str]:
    for column, (field, name) in enumerate(zip_longest(fields, layout.header[: len(fields)])):
        if column in layout.columns or field in ("", "{}") or (column, name) == (0, ""):
            continue
        if field.startswith("{"):
            keys = re.findall(r"'(\w+)':", " ".join(fields[column:]))
            yield from ("weights" if key == "weight" else "attributes" for key in keys)
            return
        weight = column == 2 if name is None else _WEIGHT_NAME.search(name)
        yield "weights" if weight and is_number(field) else "attributes"
