"""Cytoscape's simple interaction format."""

from graphcode_core.protocols import Column, Graph, GraphcodeError, hookimpl
from graphcode_core.protocols.formats import Format, Source, build_graph
from graphcode_formats._checks import excerpt
from graphcode_formats._rows import SPACED_COMMENT, lines


class Sif(Format):
    """Cytoscape SIF: a vertex, a kind of interaction, and its partners."""

    name = "sif"
    extensions = (".sif",)

    def read(self, source: Source) -> Graph:
        separator = "\t" if "\t" in source.text else None
        vertices, ends, kinds = list[str](), list[str](), list[str]()
        for line, _, content in lines(source.text):
            fields = [field.strip() for field in content.rstrip().split(separator)]
            if not any(fields) or SPACED_COMMENT.match(content):
                continue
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
            kinds += fields[1:2] * (len(ends) // 2 - len(kinds))
        if not ends and vertices and all("," in vertex or ";" in vertex for vertex in vertices):
            raise GraphcodeError(
                "Its fields are separated by commas or semicolons, which SIF does not allow. "
                "Use --format edge-list."
            )
        columns = {"interaction": Column.from_texts(kinds, "text")} if ends else None
        return build_graph(ends, vertices, directed=None, keep=source.keep, edge_columns=columns)


def _kind(source: Source) -> str:
    """The first kind of interaction that stands between tabs."""
    return source.head.partition("\t")[2].partition("\t")[0]


@hookimpl
def graphcode_format() -> Format:
    return Sif()
