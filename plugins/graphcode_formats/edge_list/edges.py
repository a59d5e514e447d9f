"""Reading the edges of a laid-out edge list."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Graph, GraphcodeError, notice
from graphcode_core.protocols.formats import Source, build_graph
from graphcode_formats._checks import excerpt
from graphcode_formats._integers import integer_pairs
from graphcode_formats._rows import COMMENT, SAMPLE, Row, is_count, is_number, rows
from graphcode_formats.edge_list import declarations
from graphcode_formats.edge_list.header import HEADER_REMEDY, named_columns
from graphcode_formats.edge_list.layout import COLUMNS_REMEDY, Layout

# A spreadsheet would run such a name, so in CSV it is written after an apostrophe.
FORMULA = re.compile(r"'*+(?!-[0-9]+\Z)[-=+@\t]")

_NUMERIC_ROW = re.compile(r"^ *[0-9]+[ \t,;]+[0-9]", re.MULTILINE)
_KONECT = re.compile(r"\s*%\s*(a?sym|bip)\b")
_FRACTION = re.compile(r"-?[0-9]*[.,]0*[1-9][0-9]*")

Ends = list[str] | NDArray[np.integer]


def read_edges(source: Source, lay_out: Callable[[str], Layout]) -> Graph:
    """`lay_out` finds the layout of the text, or of a start that holds enough rows."""
    head = source.head[: source.head.rfind("\n") + 1]
    if len(_NUMERIC_ROW.findall(head)) > 2 * SAMPLE:
        layout = lay_out(head)
        if (ends := _undecoded_ends(source.data, layout)) is not None:
            return _graph(ends, [], layout)
    layout = lay_out(source.text)
    return _graph(*_ends(source.text, layout), layout)


def _undecoded_ends(data: bytes, layout: Layout) -> Ends | None:
    """Straight from the bytes, if the edges start in them where they do in the text."""
    for line_end in "\n", "\r\n":
        before = layout.preamble.replace("\n", line_end).encode()
        if data.startswith(before):
            return _integer_ends(data, len(before), layout)
    return None


def _integer_ends(text: str | bytes, start: int, layout: Layout) -> Ends | None:
    if layout.comment is not COMMENT or 0 < len(layout.header) < layout.width:
        return None
    pairs = integer_pairs(text, start, layout.separator, layout.width, layout.columns)
    return None if pairs is None else pairs.ravel()


def _graph(ends: Ends, lone: list[str], layout: Layout) -> Graph:
    count_line = layout.count_line
    if layout.first_row_open and len(ends) > 2:
        if isinstance(ends, list):
            _question_first_row(ends, layout.sample[0])
        elif count_line := declarations.hidden_count_line(ends, layout.sample[0]):
            ends = ends[2:]
    declared_vertices = declarations.check_counts(layout.preamble, count_line, len(ends) // 2)
    vertices: Any = lone
    if re.match(r"\s*%\s*bip\b", layout.preamble):
        ends = _two_sided(ends)
    elif count_line and isinstance(ends, np.ndarray):
        vertices = declarations.vertex_range(ends, count_line[0])
    graph = build_graph(
        ends, vertices, directed=declarations.directed(layout), dropped=declarations.dropped(layout)
    )
    if graph.vertices < declared_vertices:
        notice(f"The file declares {declared_vertices} vertices but names only {graph.vertices}.")
    return graph


def _ends(text: str, layout: Layout) -> tuple[Ends, list[str]]:
    """The two ids of each edge in turn, and the ids of rows that lack the other end."""
    if not layout.sample:
        return [], []
    line, offset, _ = layout.sample[0]
    if (integers := _integer_ends(text, offset, layout)) is not None:
        return integers, []
    ends, lone = _ends_by_row(rows(text, layout.separator, layout.comment, offset, line), layout)
    numeric = not lone and all(is_count(end) and (end[0] != "0" or end == "0") for end in ends)
    if layout.comment is COMMENT:
        _tell_of_doubtful_comments(text[offset:] if numeric else text, layout)
    if numeric:
        return np.array(ends, np.int64), []
    if layout.separator == ",":
        ends = [end[1:] if end[0] == "'" and FORMULA.match(end, 1) else end for end in ends]
    _tell_of_stray_names(ends)
    return ends, lone


def _ends_by_row(table: Iterator[Row], layout: Layout) -> tuple[list[str], list[str]]:
    ends: list[str] = []
    lone: list[str] = []
    one, other = layout.columns
    expected = _expected_width(layout)
    for row in table:
        fields = row.fields
        if fields == layout.header:
            notice("The header is repeated further down, and was skipped there.")
            continue
        if len(fields) != expected:
            _check_width(row, layout)
        source = fields[one] if one < len(fields) else ""
        target = fields[other] if other < len(fields) else ""
        if source and target:
            ends += source, target
        elif layout.header and (name := source or target):
            if not lone:
                notice(f"Line {row.line} has one end only. Such rows give a vertex but no edge.")
            lone.append(name)
        else:
            raise GraphcodeError(
                f"Line {row.line}, {excerpt(fields)}, does not give two vertices. Correct it, or "
                "use --format adjacency-list if a line may name a vertex alone."
            )
    return ends, lone


def _expected_width(layout: Layout) -> int:
    # Between blanks, a header may be longer only because its names have several words.
    return layout.width if layout.separator == " " or not layout.header else len(layout.header)


def _check_width(row: Row, layout: Layout) -> None:
    """Refuse a row whose number of fields leaves in doubt which are the ends."""
    fields = row.fields
    if layout.columns_given or len(fields) < 2:
        return
    if layout.header and layout.separator != " ":
        harmless = len(fields) <= max(len(layout.header), layout.width * _all_numbers(fields))
    else:
        declared = (layout.header or _KONECT.match(layout.preamble)) and layout.columns == (0, 1)
        third = fields[2:3] or _usual_row(layout)[2:3]
        harmless = bool(declared and _all_numbers(fields[:2])) or any(map(_is_weight, third))
    if harmless:
        return
    raise GraphcodeError(
        f"Line {row.line}, {excerpt(fields)}, has {len(fields)} fields where "
        f"{_expected_width(layout)} are expected. Quote names that hold the separator, "
        f"use --format adjacency-list or --format metis if the file is one, or {COLUMNS_REMEDY}."
    )


def _usual_row(layout: Layout) -> list[str]:
    return next((row.fields for row in layout.sample if len(row.fields) == layout.width), [])


def _is_weight(field: str) -> bool:
    """Whether a third field is surely no vertex. A whole number could be a neighbour."""
    return field.startswith("{") or (is_number(field) and not is_count(field))


def _all_numbers(fields: list[str]) -> bool:
    return all(map(is_number, fields))


def _tell_of_doubtful_comments(text: str, layout: Layout) -> None:
    for match in re.finditer(r"^[#%]\w.*", text, re.MULTILINE):
        fields = match[0].split(layout.separator.strip(" ") or None)
        if len(fields) == layout.width and COMMENT.match(match[0]) and not named_columns(fields):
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
    if 2 * sum(map(bool, map(_FRACTION.fullmatch, names))) > len(names):
        notice("The ids are fractions, so the file may be a table of measurements and no graph.")


def _question_first_row(ends: list[str], row: Row) -> None:
    """A header in unknown words looks like an edge that touches no other."""
    uses = Counter(ends)
    if uses[ends[0]] > 1 or uses[ends[1]] > 1 or any(map(is_number, ends[:2])):
        return
    edges = zip(ends[::2], ends[1::2], strict=True)
    alone = sum(uses[one] == uses[other] == 1 for one, other in edges)
    doubt = f"Line {row.line}, {excerpt(row.fields)}, may be a header, as its names never recur."
    if 20 * alone <= len(ends) // 2 and not re.search("[0-9]", ends[0] + ends[1]):
        raise GraphcodeError(f"{doubt} {HEADER_REMEDY}")
    notice(f"{doubt} It was read as an edge; if it is none, use --format edge-list:header=true.")


def _two_sided(ends: Ends) -> Ends:
    """KONECT numbers each side of a bipartite graph from 1."""
    if isinstance(ends, list) or not ends.size or ends[1::2].min() > ends[::2].max():
        return ends
    shift = int(ends[::2].max()) + int(ends[1::2].min() == 0)
    if shift + int(ends[1::2].max()) >= 2**63:
        raise GraphcodeError("The ids are too large for a bipartite KONECT file.")
    notice(f"The graph is bipartite, so {shift} was added to the ids of the second column.")
    ends[1::2] += shift
    return ends
