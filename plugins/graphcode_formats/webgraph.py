"""The text form of WebGraph: the number of vertices, and a line of successors for each."""

import re

import numpy as np

from graphcode_core.protocols import Graph, GraphcodeError, check_limit, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source, build_graph
from graphcode_formats._checks import counts

_START = re.compile(r"([0-9]{1,10}) *+\n[0-9 \t\n]*+")


class WebGraph(Format):
    """WebGraph's ASCIIGraph: a count, then the successors of vertex 0, of vertex 1 and so on."""

    name = "webgraph"
    extensions = (".graph-txt",)

    def match(self, source: Source) -> Match:
        start = _START.fullmatch(source.head)
        # Lines of equal length after a count are more likely edges.
        widths = {len(line.split()) for line in source.head.split("\n")[1:-1]} if start else set()
        fits = start and len(widths) > 2 and source.text.count("\n") == int(start[1]) + 1
        return max(super().match(source), Match.SHAPE if fits else Match.NONE)

    def read(self, source: Source) -> Graph:
        first, *rows = source.text.removesuffix("\n").split("\n")
        [vertices] = counts([first.strip()], 1, "the number of vertices")
        check_limit("vertices", vertices)
        if len(rows) < vertices or any(map(str.strip, rows[vertices:])):
            raise GraphcodeError(
                f"The file declares {vertices} vertices, but has a line for {len(rows)}. If it "
                "was not cut short, correct the count. "
                "A vertex without successors has a blank line."
            )
        degrees = np.zeros(vertices, np.int64)
        targets = []
        for vertex, row in enumerate(rows[:vertices]):
            targets.append(np.array(counts(row.split(), vertex + 2, "successors"), np.int64))
            degrees[vertex] = len(targets[-1])
        ends = [np.arange(vertices).repeat(degrees), np.concatenate([degrees[:0], *targets])]
        return build_graph(np.column_stack(ends), range(vertices), directed=True, keep=source.keep)


@hookimpl
def graphcode_format() -> Format:
    return WebGraph()
