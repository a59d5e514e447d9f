"""Cytoscape's simple interaction format."""

from graphcode_core.protocols import Graph, GraphcodeError, hookimpl
from graphcode_core.protocols.formats import Format, Source, build_graph
from graphcode_formats._checks import excerpt
from graphcode_formats._rows import SPACED_COMMENT, rows


class Sif(Format):
    """Cytoscape SIF: a vertex, a kind of interaction, and its partners."""

    name = "sif"
    extensions = (".sif",)

    def read(self, source: Source) -> Graph:
        separator = "\t" if "\t" in source.text else " "
        vertices, ends = [], []
        for line, _, fields in rows(source.text, separator, SPACED_COMMENT):
            vertex, partners = fields[0], fields[2:]
            untabbed = (
                len(fields) == 1 and len(vertex.split()) > 2 and f" {_kind(source)} " in vertex
            )
            if len(fields) == 2 or not vertex or untabbed:
                raise GraphcodeError(
                    f"Line {line}, {excerpt(fields)}, should give a vertex, an interaction and a "
                    "partner, with tabs between them if any line has tabs."
                )
            vertices.append(vertex)
            ends += [end for partner in partners if partner for end in (vertex, partner)]
        return build_graph(ends, vertices, directed=None, dropped=["attributes"] * bool(ends))


def _kind(source: Source) -> str:
    """The first kind of interaction that stands between tabs."""
    return source.head.partition("\t")[2].partition("\t")[0]


@hookimpl
def graphcode_format() -> Format:
    return Sif()
