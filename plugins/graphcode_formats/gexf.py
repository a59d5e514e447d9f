"""GEXF, the format of Gephi."""

from collections.abc import Iterator

import numpy as np

from graphcode_core.protocols import Graph, GraphcodeError, hookimpl
from graphcode_core.protocols.formats import Format, Source
from graphcode_formats import _xml
from graphcode_formats._declared import DeclaredGraph, one_or_many
from graphcode_formats._writing import formatted

_STRUCTURE = {"id", "label", "source", "target", "type", "weight"}
_ATTRIBUTE_TAGS = {"attvalue", "color", "position", "size", "shape", "thickness", "spell", "parent"}


class Gexf(Format):
    """GEXF, with labels for names if they are distinct."""

    name = "gexf"
    extensions = (".gexf",)
    signature = _xml.root_signature("gexf")
    holds = ("names", "isolated vertices", "loops")

    def read(self, source: Source) -> Graph | list[Graph]:
        reader = _Reader()
        _xml.parse(source.text, reader)
        return one_or_many(reader.graphs)

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        names = np.array(_xml.escaped_names(graph), object)
        pairs = graph.pairs()
        edges = np.column_stack([np.arange(len(pairs)), names[pairs]])
        yield '<?xml version="1.0" encoding="UTF-8"?>\n'
        yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
        yield '  <graph defaultedgetype="undirected">\n    <nodes>\n'
        yield from formatted('      <node id="%s" label="%s"/>\n', np.column_stack([names, names]))
        yield "    </nodes>\n    <edges>\n"
        yield from formatted('      <edge id="%d" source="%s" target="%s"/>\n', edges)
        yield "    </edges>\n  </graph>\n</gexf>\n"


class _Reader:
    def __init__(self) -> None:
        self.graphs: list[DeclaredGraph] = []
        self.edge_type = "undirected"

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "graph":
            self.graphs.append(DeclaredGraph())
            self.edge_type = attributes.get("defaultedgetype", "undirected")
        elif tag in ("node", "edge"):
            if not self.graphs:
                raise GraphcodeError(f"A <{tag}> stands outside any <graph>. Move it into one.")
            self._add(self.graphs[-1], tag, attributes)
        elif tag in _ATTRIBUTE_TAGS and self.graphs:
            self.graphs[-1].dropped.add("attributes")

    def end(self, tag: str, text: str) -> None:
        pass

    def _add(self, graph: DeclaredGraph, tag: str, attributes: dict[str, str]) -> None:
        label = attributes.get("label") or None
        if attributes.keys() - _STRUCTURE or (tag == "edge" and label):
            graph.dropped.add("attributes")
        if tag == "node":
            graph.add_vertex(attributes.get("id"), label)
            return
        graph.add_edge(attributes.get("source"), attributes.get("target"))
        graph.directed |= attributes.get("type", self.edge_type) == "directed"
        if attributes.get("weight", "1") not in ("1", "1.0"):
            graph.dropped.add("weights")


@hookimpl
def graphcode_format() -> Format:
    return Gexf()
