"""The graph format of METIS, Chaco and the tenth DIMACS challenge."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, Graph, GraphcodeError, check_limit, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source, build_graph
from graphcode_formats._attributes import Attributes
from graphcode_formats._checks import counts
from graphcode_formats._rows import lines
from graphcode_formats._writing import is_complete, weights_of

_HEADER = re.compile(
    r"(?:\s*+%.*+)*+\s*+"
    r"([0-9]{1,9})[ \t]+([0-9]{1,18})(?:[ \t]+[01]{1,3}(?:[ \t]+[0-9]+)?)?[ \t]*\n"
)


class _Header(NamedTuple):
    vertices: int
    edges: int
    vertex_fields: list[str]  # the names of what comes before the neighbours
    step: int  # 2 if a weight follows each neighbour


class Metis(Format):
    """METIS: a count line, then the neighbours of vertex 1, 2 and so on."""

    name = "metis"
    extensions = (".graph", ".metis", ".chaco")
    holds = ("isolated vertices", "weights", "vertex attributes")
    first_number = 1

    def match(self, source: Source) -> Match:
        if named := super().match(source):
            return named
        header = _HEADER.match(source.head)
        if not header:
            return Match.NONE
        sample = islice(lines(source.head, header.end()), 100)
        if len({len(content.split()) for _, _, content in sample} - {0}) < 2:
            return Match.NONE
        try:
            fits = source.text.count("\n", header.end()) <= int(header[1]) + 9 and self.read(source)
        except GraphcodeError:
            return Match.NONE
        return Match.SHAPE if fits else Match.NONE

    def read(self, source: Source) -> Graph:
        table = (
            (line, content.split())
            for line, _, content in lines(source.text)
            if not content.lstrip().startswith("%")
        )
        header = _header(*next((row for row in table if row[1]), (1, [])))
        degrees: list[int] = []
        neighbours: list[int] = []
        dropped: set[str] = set()
        of_edges = Attributes(source.keep, dropped, typed=False)
        of_vertices = Attributes(source.keep, dropped, typed=False)
        for line, fields in table:
            if fields and len(degrees) >= header.vertices:
                raise GraphcodeError(
                    f"Line {line} is past the {header.vertices} vertices declared. A blank line "
                    "is a vertex too. If the file is a list of edges, use --format edge-list."
                )
            found = _neighbours(fields, line, header)
            for name, text in zip(header.vertex_fields, fields, strict=False):
                of_vertices.put(len(degrees), name, text)
            if header.step > 1:
                weights = fields[len(header.vertex_fields) + 1 :: 2]
                of_edges.put_many(len(neighbours), "weight", weights, weight=True)
            degrees.append(len(found))
            neighbours += found
        owners = np.arange(1, len(degrees) + 1).repeat(degrees)
        pairs = np.column_stack([owners, np.array(neighbours, np.int64)])
        _check_complete(header, len(degrees), pairs)
        return build_graph(
            pairs,
            range(1, header.vertices + 1),
            directed=True,
            mirrored=True,
            dropped=sorted(dropped, reverse=True),
            keep=source.keep,
            edge_columns=of_edges.columns(len(pairs)),
            vertex_columns=of_vertices.columns(header.vertices),
        )

    def can_hold_column(self, owner: str, name: str, column: Column, extension: str) -> bool:
        if not is_complete(column, "integer"):
            return False
        known = owner == "edge" or re.fullmatch(r"size|weight(_[0-9]+)?", name) is not None
        return known and column.values.min(initial=1) >= (owner == "edge")

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        graph = graph.without_loops()
        weights = weights_of(graph)
        names = sorted(graph.vertex_columns, key=lambda name: (len(name), name))
        each = len(names) - ("size" in names)
        code = f"{'size' in names:d}{each > 0:d}{weights is not None:d}"
        details = f" {code}" * (code != "000") + f" {each}" * (each > 1)
        yield f"{graph.vertices} {len(graph.edges)}{details}\n"
        arcs = np.concatenate([graph.records[:, ::-1], graph.records])
        order = np.lexsort(arcs.T[::-1])
        entries = [arcs[order, 1] + 1]
        if weights is not None:
            entries.append(np.tile(weights.values, 2)[order])
        listed = iter(np.column_stack(entries).ravel().tolist())
        own = [graph.vertex_columns[name].tolist() for name in names]
        for degree, *values in zip(graph.degrees().tolist(), *own, strict=True):
            yield " ".join(map(str, [*values, *islice(listed, degree * len(entries))])) + "\n"


def _header(line: int, fields: list[str]) -> _Header:
    vertices, edges, *rest = counts(fields, line, "the numbers of vertices and edges", needed=2)
    check_limit("vertices", vertices)
    code = f"{rest[0] if rest else 0:03}"
    if not re.fullmatch("[01]{3}", code):
        raise GraphcodeError(
            f"Line {line} has the format code {rest[0]}, which METIS does not define. "
            "If the file is a list of edges, use --format edge-list."
        )
    sizes, vertex_weights, edge_weights = map(int, code)
    weights_each = max(rest[1], 1) if len(rest) > 1 else 1
    check_limit("columns", weights_each)
    names = ["weight", *(f"weight_{number}" for number in range(2, weights_each + 1))]
    return _Header(vertices, edges, ["size"] * sizes + names * vertex_weights, 1 + edge_weights)


def _neighbours(fields: list[str], line: int, header: _Header) -> list[int]:
    listed = fields[len(header.vertex_fields) :]
    if len(listed) % header.step:
        raise GraphcodeError(f"Line {line} has a neighbour without a weight. Add it.")
    found = counts(listed[:: header.step], line, "the numbers of neighbours")
    if found and not 1 <= min(found) <= max(found) <= header.vertices:
        raise GraphcodeError(
            f"Line {line} names a vertex outside 1 to {header.vertices}. Correct it."
        )
    return found


def _check_complete(header: _Header, rows: int, pairs: NDArray[np.int64]) -> None:
    entries, loops = len(pairs), np.count_nonzero(pairs[:, 0] == pairs[:, 1])
    # Editors trim the blank lines of final isolated vertices, so the entries decide.
    if 2 * header.edges in (entries, entries + loops):
        return
    if entries == header.edges and rows >= header.vertices:  # each edge once, or arcs counted
        return
    raise GraphcodeError(
        f"The file declares {header.vertices} vertices and {header.edges} edges but has "
        f"{min(rows, header.vertices)} and {entries / 2:.12g}. If it was not cut short, correct "
        "the counts. If it is a list of edges, use --format edge-list."
    )


@hookimpl
def graphcode_format() -> Format:
    return Metis()
