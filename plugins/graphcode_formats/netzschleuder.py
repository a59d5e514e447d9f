"""The CSV archives of the Netzschleuder catalogue."""

from graphcode_core.protocols import Column, Graph, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source
from graphcode_formats._rows import SPACED_COMMENT, rows
from graphcode_formats.edge_list import EdgeList

_EDGES, _VERTICES, _PROPERTIES = "edges.csv", "nodes.csv", "gprops.csv"


class Netzschleuder(Format):
    """A Netzschleuder archive or folder, with edges.csv, nodes.csv and gprops.csv."""

    name = "netzschleuder"

    def match(self, source: Source) -> Match:
        fits = source.name == _EDGES and {_VERTICES, _PROPERTIES} <= {*source.others}
        return Match.SIGNATURE if fits else Match.NONE

    def read(self, source: Source) -> Graph:
        graph = EdgeList(header=False, separator=",", source=1, target=2, vertices=_VERTICES).read(
            source
        )
        properties = source.beside(_PROPERTIES)
        found = rows(properties.text, ",", SPACED_COMMENT) if properties else ()
        columns = {name: Column.from_texts([",".join(value)]) for _, _, (name, *value) in found}
        return graph.replace(graph_columns=columns)


@hookimpl
def graphcode_format() -> Format:
    return Netzschleuder()
