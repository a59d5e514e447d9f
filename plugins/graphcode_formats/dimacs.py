"""The DIMACS formats for colouring, cliques, flows and shortest paths, and that of PACE."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Graph, GraphcodeError, check_limit, hookimpl, notice
from graphcode_core.protocols.formats import Format, Source, build_graph
from graphcode_formats._checks import check_count, counts, excerpt
from graphcode_formats._rows import lines
from graphcode_formats._writing import formatted


class Dimacs(Format):
    """DIMACS: a line "p edge n m", then a line "e u v" for each edge."""

    name = "dimacs"
    extensions = (".dimacs", ".col", ".clq", ".gr")
    signature = r"(?:\s*+[c#%].*+)*+\s*+p[ \t]+(?!cnf)[a-zA-Z]+[ \t]+[0-9]+[ \t]+[0-9]+\s"
    holds = ("isolated vertices", "loops")
    first_number = 1

    def read(self, source: Source) -> Graph:
        table = ((line, content.split()) for line, _, content in lines(source.text))
        table = ((line, fields) for line, fields in table if fields and fields[0][0] not in "c#%")
        vertices, declared = _problem(*next(table, (1, [""])))
        ends, dropped, directed = [], set(), False
        for line, fields in table:
            if fields[0] in ("n", "v", "d", "x"):
                dropped.add("attributes")
                continue
            directed |= fields[0] == "a"
            values = fields[1:] if fields[0] in ("e", "a") else fields
            ends += counts(values[:2], line, "the two ends of an edge", needed=2)
            if len(values) > 2:
                dropped.add("weights")
        pairs = np.array(ends, np.int64).reshape(-1, 2)
        if declared == 2 * len(pairs) and _is_lower_triangle(pairs, vertices):
            notice(
                f"The file declares {declared} edges, which counts each of its {len(pairs)} twice."
            )
        else:
            check_count("edges", declared, len(pairs))
        return build_graph(
            pairs, range(1, vertices + 1), directed=directed, dropped=sorted(dropped)
        )

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        pairs = graph.pairs()
        yield f"p edge {graph.vertices} {len(pairs)}\n"
        yield from formatted("e %d %d\n", pairs + 1)


def _problem(line: int, fields: list[str]) -> list[int]:
    if fields[0] != "p" or len(fields) < 3:
        raise GraphcodeError(
            f"Line {line} should be 'p edge VERTICES EDGES', not {excerpt(fields)}."
        )
    size = counts(fields[:4][-2:], line, "the numbers of vertices and edges")
    check_limit("vertices", size[0])
    return size


def _is_lower_triangle(pairs: NDArray[np.int64], vertices: int) -> bool:
    """Whether the edges run in order to the last vertex, as those of a cut file would not."""
    rows, columns = pairs.T
    ordered = (rows > columns).all() and (np.diff(rows) >= 0).all()
    return bool(ordered and len(rows) > vertices and rows[-1] == vertices)


@hookimpl
def graphcode_format() -> Format:
    return Dimacs()
