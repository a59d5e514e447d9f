"""Adjacency lists, as NetworkX and textbooks write them."""

import re

from graphcode_core.protocols import Graph, GraphcodeError, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source, build_graph
from graphcode_formats._rows import find_separator, rows

_POINTER = r'^([^\S\n]*+(?:"[^"\n]*+"|[^\s:"#%]++))[^\S\n]*+(?::|->)(?=\s|\Z)'  # "a: b c", "a -> b"


class AdjacencyList(Format):
    """A vertex and then its neighbours on each line."""

    name = "adjacency-list"
    extensions = (".adjlist", ".adj")

    def match(self, source: Source) -> Match:
        sample = source.head.strip().split("\n")[:20]
        pointed = all(re.match(_POINTER, line) for line in sample)
        return max(super().match(source), Match.SHAPE if pointed else Match.NONE)

    def read(self, source: Source) -> Graph:
        text = source.text
        pointed, count = re.subn(_POINTER, r"\1 ", text, flags=re.MULTILINE)
        if 2 * count > text.strip().count("\n"):
            text, separator = re.sub(r'("[^"\n]*+")|[][,;]', r"\1 ", pointed), " "
        else:
            # A vertex without neighbours tells nothing about the separator.
            separator = find_separator(re.sub(r"(?m)^[^\s,;]*+\n", "", source.head))
        vertices, ends = [], []
        for line, _, (vertex, *neighbours) in rows(text, separator):
            if not vertex:
                raise GraphcodeError(f"Line {line} lists neighbours but no vertex. Add it.")
            if neighbours and neighbours[0].startswith("{"):
                raise GraphcodeError(
                    f"Line {line} has attributes, as in a multi-line adjacency list, which is "
                    "not read. Save the graph as an edge list or as GraphML."
                )
            vertices.append(vertex)
            ends += [end for neighbour in neighbours if neighbour for end in (vertex, neighbour)]
        if not vertices:
            raise GraphcodeError("The file has no vertices: every line is blank or a comment.")
        return build_graph(ends, vertices, directed=None, mirrored=True, keep=source.keep)


@hookimpl
def graphcode_format() -> Format:
    return AdjacencyList()
