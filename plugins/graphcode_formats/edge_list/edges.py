"""Reading the edges of a laid-out edge list, and holding them to what the file declares."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Graph, GraphcodeError, notice
from graphcode_core.protocols.formats import build_graph
from graphcode_formats._checks import check_count, excerpt
from graphcode_formats._integers import integer_pairs
from graphcode_formats._rows import COMMENT, Row, is_count, is_number, rows
from graphcode_formats.edge_list.header import HEADER_REMEDY
from graphcode_formats.edge_list.layout import COLUMNS_REMEDY, Layout

# A spreadsheet would run such a name, so in CSV it is written after an apostrophe.
FORMULA = re.compile(r"'*+(?!-[0-9]+\Z)[-=+@\t]")

_SNAP_COUNTS = re.compile(r"^#\s*Nodes:\s*([0-9]{1,18})\s+Edges:\s*([0-9]{1,18})", re.MULTILINE)
_KONECT_COUNTS = re.compile(r"%\s*(?:a?sym|bip)\b.*\n%\s*([0-9]{1,18}) +([0-9]{1,18}) +[0-9]+ *\n")
_WEIGHT_NAME = re.compile(r"weight|value|score|count|strength|cost|dist|^w$", re.IGNORECASE)

Ends = list[str] | NDArray[np.int64]


def read_edges(text: str, layout: Layout) -> Graph:
    ends, lone = _ends(text, layout)
    count_line = layout.count_line
    if layout.first_row_open and len(ends) > 2:
        if isinstance(ends, list):
            _question_first_row(ends, layout.sample[0])
        elif count_line := _hidden_count_line(ends, layout.sample[0]):
            ends = ends[2:]
    declared_vertices = _check_declared(layout.preamble, count_line, len(ends) // 2)
    vertices: Any = lone
    if re.match(r"\s*%\s*bip\b", layout.preamble):
        ends = _two_sided(ends)
    elif count_line and isinstance(ends, np.ndarray):
        vertices = _declared_range(ends, count_line[0])
    graph = build_graph(ends, vertices, directed=_directed(layout), dropped=_dropped(layout))
    if graph.vertices < declared_vertices:
        notice(f"The file declares {declared_vertices} vertices but names only {graph.vertices}.")
    return graph


def _ends(text: str, layout: Layout) -> tuple[Ends, list[str]]:
    """The two ids of each edge in turn, and the ids of rows that lack the other end."""
    if not layout.sample:
        return [], []
    line, offset, _ = layout.sample[0]
    if layout.comment is COMMENT and not 0 < len(layout.header) < layout.width:
        pairs = integer_pairs(text, offset, layout.separator, layout.width, layout.columns)
        if pairs is not None:
            return pairs.ravel(), []
    ends, lone = _ends_by_row(rows(text, layout.separator, layout.comment, offset, line), layout)
    if not lone and all(is_count(end) and (end[0] != "0" or end == "0") for end in ends):
        return np.array(ends, np.int64), []
    if layout.comment is COMMENT:
        _tell_of_doubtful_comments(text, layout)
    if layout.separator == ",":
        ends = [end[1:] if end[0] == "'" and FORMULA.match(end, 1) else end for end in ends]
    _tell_of_stray_names(ends)
    return ends, lone


def _ends_by_row(table: Iterator[Row], layout: Layout) -> tuple[list[str], list[str]]:
    ends: list[str] = []
    lone: list[str] = []
    one, other = layout.columns
    needed = max(one, other) + 1
    for row in table:
        fields = row.fields
        if fields == layout.header:
            notice("The header is repeated further down, and was skipped there.")
            continue
        if len(fields) != (len(layout.header) or layout.width) or len(fields) < needed:
            _check_width(row, layout)
            fields = fields + [""] * (needed - len(fields))
        if fields[one] and fields[other]:
            ends += fields[one], fields[other]
        elif layout.header and (name := fields[one] or fields[other]):
            if not lone:
                notice(f"Line {row.line} has one end only. Such rows give a vertex but no edge.")
            lone.append(name)
        else:
            raise GraphcodeError(
                f"Line {row.line}, {excerpt(fields)}, does not give two vertices. Correct it, or "
                "use --format adjacency-list if a line may name a vertex alone."
            )
    return ends, lone


def _check_width(row: Row, layout: Layout) -> None:
    """Refuse a row whose number of fields leaves in doubt which are the ends."""
    fields = row.fields
    if layout.columns_given or len(fields) < 2:
        return
    if layout.header and layout.separator != " ":
        if len(fields) <= max(len(layout.header), layout.width * _all_numbers(fields)):
            return
    elif layout.header and _all_numbers(fields[:2]) and layout.columns == (0, 1):
        return
    else:
        # Only a missing or added weight is harmless, and a whole number could be a neighbour.
        extras = fields[2:] or next(
            row.fields[2:] for row in layout.sample if len(row.fields) == layout.width
        )
        if (
            not extras
            or extras[0].startswith("{")
            or (is_number(extras[0]) and not is_count(extras[0]))
        ):
            return
    raise GraphcodeError(
        f"Line {row.line}, {excerpt(fields)}, has {len(fields)} fields where "
        f"{len(layout.header) or layout.width} are expected. Quote names that hold the separator, "
        f"use --format adjacency-list or --format metis if the file is one, or {COLUMNS_REMEDY}."
    )


def _all_numbers(fields: list[str]) -> bool:
    return all(map(is_number, fields))


def _tell_of_doubtful_comments(text: str, layout: Layout) -> None:
    for match in re.finditer(r"^[#%]\w.*", text, re.MULTILINE):
        if (
            len(match[0].split(None if layout.separator == " " else layout.separator))
            == layout.width
        ):
            notice(
                f"Lines such as {excerpt([match[0]])} were taken for comments. "
                "If they are edges, use --format edge-list:comments=false."
            )
            return


def _tell_of_stray_names(ends: list[str]) -> None:
    names = set(ends)
    stray = [name for name in names if not is_number(name)]
    if 0 < len(stray) <= 2 and len(names) > 3 * len(stray):
        notice(f"Every id is a number but {excerpt(sorted(stray))}, which was read as a name too.")


def _question_first_row(ends: list[str], row: Row) -> None:
    """A header in unknown words looks like an edge that touches no other."""
    uses = Counter(ends)
    if uses[ends[0]] > 1 or uses[ends[1]] > 1 or any(map(is_number, ends[:2])):
        return
    alone = sum(
        uses[one] == uses[other] == 1 for one, other in zip(ends[::2], ends[1::2], strict=True)
    )
    doubt = f"Line {row.line}, {excerpt(row.fields)}, may be a header, since no other line has its names."
    if 20 * alone <= len(ends) // 2:
        raise GraphcodeError(f"{doubt} {HEADER_REMEDY}")
    notice(f"{doubt} It was read as an edge; if it is none, use --format edge-list:header=true.")


def _hidden_count_line(ends: NDArray[np.int64], row: Row) -> list[int]:
    """The counts in a first row "n m" or "n n m" that is as wide as the edges."""
    if not all(map(is_count, row.fields)) or row.fields[:-2] not in ([], [row.fields[1]]):
        return []
    vertices, declared, found = int(row.fields[0]), int(row.fields[-1]), len(ends) // 2 - 1
    if vertices < ends[2:2000].max() or vertices < (highest := int(ends[2:].max())):
        return []
    if declared == found or (2 * declared == found and declared > vertices):
        notice(
            f"Line {row.line}, {excerpt(row.fields)}, was taken for the numbers of vertices and "
            "edges. If it is an edge, use --format edge-list:header=false."
        )
        return [vertices, found]
    if (
        vertices <= 2 * highest + 1
        and vertices < 4 * found
        and vertices + 1 < declared <= vertices**2
    ):
        raise GraphcodeError(
            f"Line {row.line} seems to declare {declared} edges, but {found} follow. {HEADER_REMEDY}"
        )
    return []


def _check_declared(preamble: str, count_line: list[int], found: int) -> int:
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


def _declared_range(ends: NDArray[np.int64], count: int) -> range | tuple[()]:
    """The vertices that a count line implies, if the ids fit it."""
    first = int(ends.min(initial=1) > 0)
    return range(first, first + count) if ends.max(initial=0) < first + count else ()


def _two_sided(ends: Ends) -> Ends:
    """KONECT numbers each side of a bipartite graph from 1."""
    if isinstance(ends, list) or ends[1::2].min() > ends[::2].max():
        return ends
    shift = int(ends[::2].max()) + int(ends[1::2].min() == 0)
    if shift + int(ends[1::2].max()) >= 2**63:
        raise GraphcodeError("The ids are too large for a bipartite KONECT file.")
    notice(f"The graph is bipartite, so {shift} was added to the ids of the second column.")
    ends[1::2] += shift
    return ends


def _directed(layout: Layout) -> bool | None:
    words = {*re.findall(r"[a-z]+", layout.preamble.lower())}
    if "type" in words and layout.sample:  # Gephi's column
        words = {field.lower() for row in layout.sample for field in row.fields[2:]}
    if words & {"undirected", "sym", "bip"} and not words & {"directed", "asym"}:
        return False
    return True if words & {"directed", "asym"} else None


def _dropped(layout: Layout) -> list[str]:
    dropped = set()
    for row in layout.sample:
        extras = [
            (column, field)
            for column, field in enumerate(row.fields)
            if column not in layout.columns
        ]
        for column, field in extras:
            name = layout.header[column] if column < len(layout.header) else None
            if field in ("", "{}") or (name == "" and column == 0):
                continue
            if field.startswith("{"):
                keys = re.findall(r"'(\w+)':", " ".join(row.fields[column:]))
                dropped |= {"weights" if key == "weight" else "attributes" for key in keys}
                break
            weight = column == 2 if name is None else _WEIGHT_NAME.search(name)
            dropped.add("weights" if weight and is_number(field) else "attributes")
    return sorted(dropped, reverse=True)
