"""GraphML, as NetworkX, igraph, Gephi, Cytoscape and yEd write it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from graphcode_core.protocols import Column, Graph, GraphcodeError, hookimpl
from graphcode_core.protocols.formats import ID_DTYPE, KEY_COLUMN, Format
from graphcode_formats import _xml
from graphcode_formats._attributes import Attributes
from graphcode_formats._declared import DeclaredGraph
from graphcode_formats._writing import Field, as_simple, field, formatted, pop_ids, pop_undirected

_GENERATED_ID = re.compile(r"n[0-9]+(::n[0-9]+)*")
_OWNERS = ("graph", "node", "edge")
_YED_LABELS = ("NodeLabel", "EdgeLabel")


@dataclass
class _Key:
    identifier: str
    name: str
    owner: str = "all"
    type: str = "string"
    default: Any = None

    def is_weight(self, owner: str) -> bool:
        return owner == "edge" and self.name.lower() == "weight"


class _Open(NamedTuple):
    """A graph, node or edge whose end is still to come."""

    tag: str
    values: Attributes
    row: int
    identifier: str = ""
    directed: bool = False  # of a graph: whether its edges are

    def add(self, name: str, value: Any, weight: bool = False, lost: str | None = None) -> None:
        """Keys may share a name, so a second value goes in a column of its own."""
        column, count = name, 1
        while (taken := self.values.get(self.row, column)) is not None and taken != value:
            count += 1
            column = f"{name}_{count}"
        self.values.put(self.row, column, value, weight=weight and count == 1, lost=lost)


class _Reader(_xml.Reader):
    def __init__(self, keep: frozenset[str]) -> None:
        super().__init__(keep)
        self.keys: dict[str, _Key] = {}
        self.key = _Key("", "")
        self.open: list[_Open] = []
        self.data_depth = 0  # what a <data> holds is not structure, whatever its tags
        self.is_drawing = False  # whether the open <data> holds elements, as yEd's do

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self.data_depth:
            self.data_depth += 1
            self._start_in_data(tag, attributes)
        elif tag == "data":
            self.data_depth, self.is_drawing = 1, False
            identifier = attributes.get("key", "")
            self.key = self.keys.get(identifier) or _Key(identifier, identifier)
        elif tag == "key":
            identifier = attributes.get("id", "")
            self.key = self.keys[identifier] = _Key(
                identifier,
                attributes.get("attr.name", identifier),
                attributes.get("for", "all"),
                attributes.get("attr.type", "string"),
            )
        elif tag in ("hyperedge", "locator"):
            raise GraphcodeError(f"A <{tag}> cannot be read. Replace it with nodes and edges.")
        elif tag == "graph":
            self.open.append(self._graph(attributes.get("edgedefault") == "directed"))
        elif tag in ("node", "edge"):
            if not self.open:
                raise _xml.outside_graph(tag)
            self.open.append(self._node(attributes) if tag == "node" else self._edge(attributes))

    def end(self, tag: str, text: str) -> None:
        if self.data_depth:
            self.data_depth -= 1
            if self.open and (not self.data_depth or tag in _YED_LABELS):
                self._take_data(tag, text)
        elif tag == "default" and text.strip():
            self.key.default = _xml.typed(text, self.key.type)
        elif tag == "desc" and self.open:
            self.open[-1].add("desc", text, lost="descriptions")
        elif tag in _OWNERS:
            self.open.pop()
            if not self.open:
                self._fill_defaults(self.graphs[-1])

    def _graph(self, directed: bool) -> _Open:
        if not self.open:
            self.graphs.append(DeclaredGraph(self.keep, directed, text_ids=True))
            return _Open("graph", self.graphs[-1].of_graph, 0, directed=directed)
        if "attributes" not in self.keep or self.open[-1].tag != "node":
            self.graphs[-1].dropped.add("nesting")
        return self.open[-1]._replace(tag="graph", directed=directed)

    def _node(self, attributes: dict[str, str]) -> _Open:
        graph, parent = self.graphs[-1], self.open[-1].identifier
        row = graph.add_vertex(attributes.get("id"))
        if parent:
            graph.of_vertices.put(row, "parent", parent, lost="nesting")
        return _Open("node", graph.of_vertices, row, attributes["id"])

    def _edge(self, attributes: dict[str, str]) -> _Open:
        graph = self.graphs[-1]
        usual = next(one.directed for one in reversed(self.open) if one.tag == "graph")
        directed = attributes.get("directed", "true" if usual else "false") in ("true", "1")
        ends = attributes.get("source"), attributes.get("target")
        row = graph.add_edge(*ends, attributes.get("id"), directed)
        for port in ("sourceport", "targetport"):
            if port in attributes:
                graph.of_edges.put(row, port, attributes[port], lost="ids")
        return _Open("edge", graph.of_edges, row)

    def _start_in_data(self, tag: str, attributes: dict[str, str]) -> None:
        self.is_drawing = True
        if tag == "Geometry" and self.open:
            for name, text in attributes.items():
                self.open[-1].add(name, _xml.typed(text, "double"))

    def _take_data(self, tag: str, text: str) -> None:
        graph, owner = self.graphs[-1], self.open[-1]
        key = _Key("", "label") if tag in _YED_LABELS else self.key
        if self.is_drawing and tag not in _YED_LABELS:
            graph.dropped.add("drawing styles" if "attributes" in self.keep else "attributes")
            return
        lost = None
        if owner.tag == "node" and text.strip() and self._is_label(tag, key, owner.identifier):
            if graph.labels[owner.row] is None:
                graph.labels[owner.row], lost = text, ""
            elif tag in _YED_LABELS:
                key = _Key("", "other label")
        owner.add(key.name, _xml.typed(text, key.type), key.is_weight(owner.tag), lost)

    def _is_label(self, tag: str, key: _Key, identifier: str) -> bool:
        """Where ids are the user's own, a "name" is one more attribute."""
        if tag in _YED_LABELS or key.name.lower() == "name":
            of_cytoscape = key.identifier == "name" and identifier.isdecimal()
            return of_cytoscape or _GENERATED_ID.fullmatch(identifier) is not None
        return key.name.lower() == "label"

    def _fill_defaults(self, graph: DeclaredGraph) -> None:
        tables = graph.of_graph, graph.of_vertices, graph.of_edges
        lengths = 1, len(graph.rows), len(graph.arcs)
        for owner, values, length in zip(_OWNERS, tables, lengths, strict=True):
            for key in self.keys.values():
                if key.default is not None and key.owner in (owner, "all"):
                    values.fill(length, key.name, key.default, weight=key.is_weight(owner))


class _Writer:
    """Writes the graphs of one document, and gathers the keys that they need."""

    def __init__(self) -> None:
        self.keys: dict[tuple[str, str, str], str] = {}  # by owner, name and type

    def declarations(self) -> Iterator[str]:
        for (owner, name, kind), identifier in self.keys.items():
            yield (
                f'  <key id="{identifier}" for="{owner}" attr.name="{_xml.spelled(name)}" '
                f'attr.type="{kind}"/>\n'
            )

    def parts(self, graph: Graph) -> list[Iterable[str]]:
        """The pieces of a graph's text. Its keys are known before any piece is made."""
        of_vertices, of_edges = dict(graph.vertex_columns), dict(graph.edge_columns)
        ids = np.array(_vertex_ids(graph, of_vertices), object)
        marks = _edge_marks(graph, of_edges)
        own = self._data("graph", graph.graph_columns)
        of_nodes, of_links = self._data("node", of_vertices), self._data("edge", of_edges)
        kind = "directed" if graph.directed else "undirected"
        node = '    <node id="%s">{}</node>\n' if of_nodes else '    <node id="%s"/>\n'
        edge = '    <edge source="%s" target="%s"' + "%s" * len(marks)
        edge += ">" + "%s" * len(of_links) + "</edge>\n" if of_links else "/>\n"
        return [
            formatted('  <graph edgedefault="%s">{}\n', np.array([[kind]]), own),
            formatted(node, ids[:, None], of_nodes),
            formatted(edge, ids[graph.records], marks + of_links),
            ["  </graph>\n"],
        ]

    def _data(self, owner: str, columns: Mapping[str, Column]) -> list[Field]:
        fields = []
        for name, given in columns.items():
            column = as_simple(name, given)
            is_name = given.dtype == ID_DTYPE and name == "name" and name not in self.keys.values()
            new = name if is_name else f"d{len(self.keys)}"
            key = self.keys.setdefault((owner, name, _xml.type_of(column)), new)
            fields.append(field(column, f'<data key="{key}">', "</data>", _xml.spelled))
        return fields


def _vertex_ids(graph: Graph, columns: dict[str, Column]) -> list[str]:
    """The names, unless the graph has ids from such a file. The names then go in `columns`."""
    names = _xml.escaped_names(graph)
    ids = pop_ids(columns, "text")
    if ids is None:
        return names
    texts, own = list(map(str, graph.vertex_names())), ids.tolist()
    for name, column in columns.items():
        labels = (
            label or identifier for label, identifier in zip(column.texts(), own, strict=True)
        )
        if name.lower() in ("label", "name") and list(labels) == texts:
            columns[name] = replace(column, dtype=ID_DTYPE)  # gets Cytoscape's key, if "name"
            break
    else:
        columns["vertex name" if "label" in columns else "label"] = Column("text", texts)
    return list(map(_xml.spelled, own))


def _edge_marks(graph: Graph, columns: dict[str, Column]) -> list[Field]:
    """The XML attributes of edges besides their ends. Their columns are taken out."""
    marks = []
    ids = pop_ids(columns, "integer", "text")
    if (ids := columns.pop(KEY_COLUMN, None) if ids is None else ids) is not None:
        marks.append(field(ids, ' id="', '"', _xml.spelled))
    if (undirected := pop_undirected(graph, columns)) is not None:
        marks.append(field(undirected, "", "", lambda value: ' directed="false"' * value))
    return marks


class GraphMl(_xml.XmlFormat):
    """GraphML. Nested graphs are flattened."""

    name = "graphml"
    extensions = (".graphml",)
    signature = _xml.root_signature("graphml")
    holds = (*_xml.XmlFormat.holds, "collections")
    reader = _Reader

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        return self.write_collection([graph], extension)

    def write_collection(self, graphs: Iterable[Graph], extension: str) -> Iterator[str]:
        writer = _Writer()
        parts = [part for graph in graphs for part in writer.parts(graph)]
        yield _xml.DECLARATION
        yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        for part in (writer.declarations(), *parts):
            yield from part
        yield "</graphml>\n"


@hookimpl
def graphcode_format() -> Format:
    return GraphMl()
