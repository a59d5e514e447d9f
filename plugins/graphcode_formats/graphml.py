"""GraphML, as NetworkX, igraph, Gephi and yEd write it."""

import re
from collections.abc import Iterator

import numpy as np

from graphcode_core.protocols import Graph, GraphcodeError, hookimpl
from graphcode_core.protocols.formats import Format, Source
from graphcode_formats import _xml
from graphcode_formats._declared import DeclaredGraph, one_or_many
from graphcode_formats._writing import formatted

_GENERATED_ID = re.compile(r"n[0-9]+(::n[0-9]+)*")


class GraphMl(Format):
    """GraphML. Nested graphs are flattened."""

    name = "graphml"
    extensions = (".graphml",)
    signature = _xml.root_signature("graphml")
    holds = ("names", "isolated vertices", "loops")

    def read(self, source: Source) -> Graph | list[Graph]:
        reader = _Reader()
        _xml.parse(source.text, reader)
        return one_or_many(reader.graphs)

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        names = np.array(_xml.escaped_names(graph), object)
        yield '<?xml version="1.0" encoding="UTF-8"?>\n'
        yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        yield '  <graph edgedefault="undirected">\n'
        yield from formatted('    <node id="%s"/>\n', names[:, None])
        yield from formatted('    <edge source="%s" target="%s"/>\n', names[graph.pairs()])
        yield "  </graph>\n</graphml>\n"


class _Reader:
    def __init__(self) -> None:
        self.graphs: list[DeclaredGraph] = []
        self.key_names: dict[str | None, str] = {}
        self.owners: list[tuple[str, str]] = []  # the open graphs, nodes and edges, with node ids
        self.key = ""
        self.data_depth = 0  # what a <data> holds is not structure, whatever its tags
        self.edge_defaults: list[bool] = []  # whether the edges of each open graph are directed

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self.data_depth:
            self.data_depth += 1
        elif tag == "data":
            self.data_depth = 1
            self.key = self.key_names.get(attributes.get("key"), attributes.get("key", ""))
        elif tag == "key":
            self.key_names[attributes.get("id")] = attributes.get("attr.name", "").lower()
        elif tag in ("hyperedge", "locator"):
            raise GraphcodeError(f"A <{tag}> cannot be read. Replace it with nodes and edges.")
        elif tag in ("graph", "node", "edge"):
            self.owners.append((tag, self._add(tag, attributes)))

    def end(self, tag: str, text: str) -> None:
        if self.data_depth:
            self.data_depth -= 1
            if self.owners and (not self.data_depth or tag == "NodeLabel"):
                self._take_data(tag, text)
        elif tag in ("graph", "node", "edge"):
            self.owners.pop()
            if tag == "graph":
                self.edge_defaults.pop()

    def _add(self, tag: str, attributes: dict[str, str]) -> str:
        if not self.owners:
            if tag != "graph":
                raise GraphcodeError(f"A <{tag}> stands outside any <graph>. Move it into one.")
            self.graphs.append(DeclaredGraph())
        graph = self.graphs[-1]
        if tag == "node":
            return graph.add_vertex(attributes.get("id"))
        if tag == "edge":
            graph.add_edge(attributes.get("source"), attributes.get("target"))
            default = "true" if self.edge_defaults[-1] else "false"
            graph.directed |= attributes.get("directed", default) in ("true", "1")
        else:
            self.edge_defaults.append(attributes.get("edgedefault") == "directed")
            if self.owners:
                graph.dropped.add("nesting")
        return ""

    def _take_data(self, tag: str, text: str) -> None:
        graph, (owner, identifier) = self.graphs[-1], self.owners[-1]
        # Where ids are the user's own, a "name" is one more attribute.
        named = self.key == "name" or tag == "NodeLabel"
        is_label = self.key == "label" or (named and _GENERATED_ID.fullmatch(identifier))
        if owner == "node" and is_label and text.strip() and graph.labels[identifier] is None:
            graph.labels[identifier] = text
        else:
            graph.dropped.add(
                "weights" if (owner, self.key) == ("edge", "weight") else "attributes"
            )


@hookimpl
def graphcode_format() -> Format:
    return GraphMl()
