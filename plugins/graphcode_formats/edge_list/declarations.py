"""What an edge list says about itself, in count lines and comments."""

import math
import re
from typing import Any

import numpy as np

from graphcode_core.protocols import GraphcodeError, check_limit, notice
from graphcode_formats._checks import check_count, excerpt
from graphcode_formats._rows import is_count
from graphcode_formats._tables.edges import Edges
from graphcode_formats._tables.evidence import Profile
from graphcode_formats._tables.table import Ids, is_text
from graphcode_formats.edge_list.header import HEADER_REMEDY
from graphcode_formats.edge_list.layout import Layout

KONECT = re.compile(r"\s*%\s*(a?sym|bip)\b.*")

_COUNT = "([0-9]{1,18})"
_SNAP_COUNTS = re.compile(rf"^#\s*Nodes:\s*{_COUNT}\s+Edges:\s*{_COUNT}", re.MULTILINE)
_KONECT_COUNTS = re.compile(rf"{KONECT.pattern}\n%\s*{_COUNT} +{_COUNT} +{_COUNT} *\n")
_MANY_ROWS = 20


def declared(layout: Layout, edges: Edges, keep: frozenset[str]) -> tuple[Edges, dict[str, Any]]:
    """The edges without any count line, and the arguments of `build_graph` that are declared."""
    preamble, count_line = layout.preamble, layout.count_line
    if banner := KONECT.match(preamble):
        return _konect(banner, edges, keep)
    parts: dict[str, Any] = {"directed": _directed(preamble)}
    if snap := _SNAP_COUNTS.search(preamble):
        count = int(snap[2])
        check_count("edges", count, min(len(edges.ids), count))  # some list edges both ways
        return edges, parts
    if layout.first_row_open and (count_line := _hidden_count_line(layout, edges.ids)):
        edges = edges._replace(ids=edges.ids[1:], rows=slice(1, None))
    elif len(count_line) == 1:
        notice(f"The leading number {count_line[0]} was taken for a count.")
    elif count_line and len(edges.ids) != 2 * count_line[-1]:
        check_count("edges", count_line[-1], len(edges.ids))
    return edges, parts | (_vertex_range(edges.ids, count_line[0]) if count_line else {})


def declared_vertices(layout: Layout) -> int:
    """How many vertices the text before the edges declares, or 0."""
    if snap := _SNAP_COUNTS.search(layout.preamble):
        return int(snap[1])
    if konect := _KONECT_COUNTS.match(layout.preamble):
        return int(konect[3])
    return layout.count_line[0] if len(layout.count_line) > 1 else 0


def may_hide_counts(layout: Layout, start: Ids, rows: int) -> bool:
    """Whether the first of so many rows may be a count line, by the ids at their start alone."""
    vertices, edges = _first_counts(layout, start, rows)
    tops_ids = not is_text(start) and start[1:].max(initial=0) <= vertices < edges - 1
    return _counts_rows(vertices, edges, rows - 1) or tops_ids


def _first_counts(layout: Layout, ids: Ids, rows: int) -> tuple[int, int]:
    """The vertices and edges if the first row is "n m", "m n" or "n n m", and else zeros."""
    fields = layout.sample[0].fields if layout.first_row_open and len(ids) > 1 else [""]
    if not all(map(is_count, fields)) or fields[:-2] not in ([], [fields[1]]):
        return 0, 0
    vertices, edges = int(fields[0]), int(fields[-1])
    if edges < vertices == rows - 1 >= _MANY_ROWS and not np.any(ids[1:] == ids[0, 0]):
        vertices, edges = edges, vertices
    return (vertices, edges) if vertices >= Profile(ids[1:1001].ravel()).variety - 1 else (0, 0)


def _counts_rows(vertices: int, edges: int, rows: int) -> bool:
    return 0 < edges == rows or (2 * edges == rows and edges > vertices)


def _hidden_count_line(layout: Layout, ids: Ids) -> list[int]:
    """The counts in a first row that is as wide as the edges."""
    vertices, edges = _first_counts(layout, ids, len(ids))
    if not edges:
        return []
    (line, _, fields), rest = layout.sample[0], ids[1:]
    highest = math.inf if is_text(ids) else int(rest.max())
    counts_edges = _counts_rows(vertices, edges, len(rest))
    is_id = (str(edges) if is_text(ids) else edges) in rest
    is_stranger = len(rest) >= _MANY_ROWS and edges > vertices and not is_id
    exact = (counts_edges or is_stranger) and vertices == Profile(rest.ravel()).variety
    if counts_edges and (exact or vertices >= highest):
        notice(
            f"Line {line}, {excerpt(fields)}, was taken for the numbers of vertices and edges. "
            "If it is an edge, use --format edge-list:header=false."
        )
        return [vertices, edges]
    dense = highest <= vertices <= 2 * highest + 1 and vertices < 4 * len(rest)
    if exact or (counts_edges and is_stranger) or (dense and vertices + 1 < edges <= vertices**2):
        raise GraphcodeError(
            f"Line {line} seems to declare {vertices} vertices and {edges} edges, but "
            f"{len(rest)} edges among {Profile(rest.ravel()).variety} follow. {HEADER_REMEDY}"
        )
    return []


def _vertex_range(ids: Ids, count: int) -> dict[str, range]:
    """The vertices that a count implies, if the ids fit it."""
    if is_text(ids) or ids.min(initial=0) < 0:
        return {}
    first = int(ids.min(initial=1) > 0)
    return {"vertices": range(first, first + count)} if ids.max(initial=0) < first + count else {}


def _directed(preamble: str) -> bool | None:
    words = {*re.findall(r"[a-z]+", preamble.lower())}
    if words & {"directed", "asym"}:
        return True
    return False if words & {"undirected", "sym"} else None


def _konect(
    banner: re.Match[str], edges: Edges, keep: frozenset[str]
) -> tuple[Edges, dict[str, Any]]:
    counts = _KONECT_COUNTS.match(banner.string)
    count, *sides = map(int, counts.groups()[1:]) if counts else (0, 0, 0)
    check_count("edges", count, min(len(edges.ids), count))
    if "dynamic" in banner[0] and "weights" not in keep:
        notice(
            "Edges that the file removes again (-1) are in the graph all the same. "
            "To keep the record of additions and removals, use --keep all."
        )
    parts: dict[str, Any] = {"directed": banner[1] == "asym"}
    if banner[1] != "bip":
        return edges, parts | (_vertex_range(edges.ids, sides[0]) if counts else {})
    if is_text(edges.ids) or edges.ids.min(initial=1) < 0:
        return edges, parts
    ids, two_modes = _two_sides(edges.ids.astype(np.int64), sides, "attributes" in keep)
    return edges._replace(ids=ids), parts | two_modes


def _two_sides(ids: Ids, counts: list[int], with_modes: bool) -> tuple[Ids, dict[str, Any]]:
    """KONECT numbers each side from 1. Without modes, only a shift keeps the sides apart."""
    check_limit("vertices", sum(counts))
    counted = ids.min(initial=1) > 0 and (ids.max(axis=0, initial=0) <= counts).all()
    sides = [
        np.arange(1, count + 1) if counted else Profile(end).values
        for count, end in zip(counts, ids.T, strict=True)
    ]
    parts = {"modes": np.repeat([False, True], list(map(len, sides))), "two_mode": with_modes}
    if not with_modes and all(map(len, sides)) and sides[1][0] <= sides[0][-1]:
        shift = int(sides[0][-1]) + int(sides[1][0] == 0)
        if shift + int(sides[1][-1]) >= 2**63:
            raise GraphcodeError("The ids are too large for a bipartite KONECT file.")
        notice(f"The graph is bipartite, so {shift} was added to the ids of the second column.")
        ids[:, 1] += shift
        sides[1] += shift
    return ids, parts | {"vertices": np.concatenate(sides)}
