"""GEXF, the format of Gephi."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, Graph, hookimpl
from graphcode_core.protocols.formats import Format
from graphcode_formats import _xml
from graphcode_formats._attributes import Attributes
from graphcode_formats._declared import DeclaredGraph
from graphcode_formats._writing import Field, as_simple, field, formatted, pop_ids, pop_undirected

_STRUCTURE = ("id", "label", "source", "target", "type", "weight")
_TIMES = ("start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals")
_OF_GRAPH = ("name", "mode", "timeformat", "timerepresentation", "timezone", *_TIMES)
_VIZ = {  # the elements that say how to draw, with the types of their attributes
    "color": {"r": "long", "g": "long", "b": "long", "a": "double", "hex": "string"},
    "position": {"x": "double", "y": "double", "z": "double"},
    "size": {"value": "double"},
    "thickness": {"value": "double"},
    "shape": {"value": "string", "uri": "string"},
}


@dataclass
class _Attribute:
    title: str
    type: str = "string"
    default: Any = None


class _Open(NamedTuple):
    """A node or an edge whose end is still to come."""

    tag: str
    values: Attributes
    row: int
    identifier: str | None


class _Reader(_xml.Reader):
    def __init__(self, keep: frozenset[str]) -> None:
        super().__init__(keep)
        self.declared: dict[tuple[str, str], _Attribute] = {}  # by class and id
        self.attribute = _Attribute("")
        self.owner = "node"  # the class of the attributes being declared
        self.open: list[_Open] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "graph":
            self._start_graph(attributes)
        elif tag == "attributes":
            self.owner = attributes.get("class", "node")
        elif tag == "attribute":
            identifier = attributes.get("id", "")
            title, kind = attributes.get("title", identifier), attributes.get("type", "string")
            self.attribute = self.declared[self.owner, identifier] = _Attribute(title, kind)
        elif tag in ("node", "edge"):
            self._start_element(tag, attributes)
        elif self.open:
            self._take(self.open[-1], tag, attributes)

    def end(self, tag: str, text: str) -> None:
        if tag in ("node", "edge"):
            self.open.pop()
        elif tag == "default" and text.strip():
            self.attribute.default = _xml.typed(text, self.attribute.type)
        elif tag == "graph":
            graph = self.graphs[-1]
            for (owner, _), declared in self.declared.items():
                if declared.default is not None and owner == "edge":
                    weight = declared.title == "weight"
                    graph.of_edges.fill(
                        len(graph.arcs), declared.title, declared.default, weight=weight
                    )
                elif declared.default is not None:
                    graph.of_vertices.fill(len(graph.rows), declared.title, declared.default)

    def _start_graph(self, attributes: dict[str, str]) -> None:
        graph = DeclaredGraph(self.keep, attributes.get("defaultedgetype") == "directed")
        self.graphs.append(graph)
        for name in _OF_GRAPH:
            if attributes.get(name, "") not in ("", "static"):
                graph.of_graph.put(0, name, attributes[name], lost="graph attributes")

    def _start_element(self, tag: str, attributes: dict[str, str]) -> None:
        if not self.graphs:
            raise _xml.outside_graph(tag)
        graph, identifier = self.graphs[-1], attributes.get("id")
        label = attributes.get("label") or None
        if tag == "node":
            values, row = graph.of_vertices, graph.add_vertex(identifier, label)
            if self.open:
                values.put(row, "pid", self.open[-1].identifier, lost="ids")
        else:
            values, row = graph.of_edges, _add_edge(graph, attributes)
        if label:
            values.put(row, "label", label, lost="" if tag == "node" else None)
        for name, text in attributes.items():
            if name not in _STRUCTURE:
                values.put(row, name, text)
        self.open.append(_Open(tag, values, row, identifier))

    def _take(self, element: _Open, tag: str, attributes: dict[str, str]) -> None:
        values, row = element.values, element.row
        if tag == "attvalue":
            key = attributes.get("for", attributes.get("id", ""))
            declared = self.declared.get((element.tag, key)) or _Attribute(key)
            value = _xml.typed(attributes.get("value", ""), declared.type)
            if times := {name: attributes[name] for name in _TIMES if name in attributes}:
                _append(element, declared.title, {"value": value, **times})
            else:
                weight = (element.tag, declared.title) == ("edge", "weight")
                values.put(row, declared.title, value, weight=weight, lost="attributes")
        elif tag == "spell":
            _append(element, "spells", attributes)
        elif tag == "parent":
            _append(element, "parents", attributes.get("for"))
        elif tag in _VIZ:
            for name, text in attributes.items():
                value = _xml.typed(text, _VIZ[tag].get(name, "string"))
                values.put(row, _viz_column(tag, name), value)


def _add_edge(graph: DeclaredGraph, attributes: dict[str, str]) -> int:
    directed = attributes["type"] == "directed" if "type" in attributes else graph.directed
    ends = attributes.get("source"), attributes.get("target")
    row = graph.add_edge(*ends, attributes.get("id"), directed)
    if (weight := attributes.get("weight")) is not None:
        lost = "" if weight in ("1", "1.0") else None
        graph.of_edges.put(row, "weight", _xml.typed(weight, "double"), weight=True, lost=lost)
    return row


def _append(element: _Open, name: str, item: Any) -> None:
    earlier = element.values.get(element.row, name)
    if isinstance(earlier, list):
        earlier.append(item)
    else:
        items = [item] if earlier is None else [{"value": earlier}, item]
        element.values.put(element.row, name, items)


def _viz_column(tag: str, attribute: str) -> str:
    return f"viz.{tag}" if attribute == "value" else f"viz.{tag}.{attribute}"


class _Elements:
    """The text of all nodes or all edges. Each method takes the columns that it writes."""

    def __init__(self, tag: str, columns: dict[str, Column], is_dynamic: bool) -> None:
        self.tag = tag
        self.columns = columns
        self.declarations = {"static": "", "dynamic": ""}
        own = ("pid",) if tag == "node" else ("label", "kind", "weight")
        self.marks = self._marks(*own, *_TIMES * is_dynamic)
        self.inner = self._spells() + self._viz()
        self.values = [self._values(number, name) for number, name in enumerate(columns)]

    def declared(self) -> Iterator[str]:
        for mode, lines in self.declarations.items():
            if lines:
                yield f'    <attributes class="{self.tag}" mode="{mode}">\n'
                yield f"{lines}    </attributes>\n"

    def lines(self, opening: str, rows: NDArray[Any]) -> Iterator[str]:
        """`opening` is the start of a tag, with a "%s" for each value of a row."""
        content = f"<attvalues>{'%s' * len(self.values)}</attvalues>" * bool(self.values)
        content += "%s" * len(self.inner)
        closing = f">{content}</{self.tag}>\n" if content else "/>\n"
        template = f"      {opening}{'%s' * len(self.marks)}{closing}"
        return formatted(template, rows, self.marks + self.values + self.inner)

    def _marks(self, *names: str) -> list[Field]:
        marks = []
        for name in filter(self.columns.__contains__, names):
            column = as_simple(name, self.columns[name])
            if column.is_numeric if name == "weight" else column.kind == "text":
                if name != "kind":  # which NetworkX reads only as an ordinary attribute
                    del self.columns[name]
                marks.append(field(column, f' {name}="', '"', _xml.spelled))
        return marks

    def _spells(self) -> list[Field]:
        if "spells" not in self.columns or not _is_timed(self.columns["spells"], set()):
            return []
        return [field(self.columns.pop("spells"), "<spells>", "</spells>", partial(_tags, "spell"))]

    def _viz(self) -> list[Field]:
        fields: list[Field] = []
        for tag, attributes in _VIZ.items():
            names = {name: _viz_column(tag, name) for name in attributes}
            found = {
                name: self.columns.pop(one) for name, one in names.items() if one in self.columns
            }
            if found:
                fields.append(partial(_viz_tags, tag, found))
        return fields

    def _values(self, number: int, name: str) -> Field:
        column = self.columns[name]
        if _is_timed(column, {"value"}):
            values = [item["value"] for items in column.tolist(()) for item in items]
            mode, kind = "dynamic", _xml.type_of(as_simple(name, Column.from_values(values)))
            texts = field(column, "", "", partial(_tags, f'attvalue for="{number}"'))
        else:
            column = as_simple(name, column)
            mode, kind = "static", _xml.type_of(column)
            texts = field(column, f'<attvalue for="{number}" value="', '"/>', _xml.spelled)
        self.declarations[mode] += (
            f'      <attribute id="{number}" title="{_xml.spelled(name)}" type="{kind}"/>\n'
        )
        return texts


def _is_timed(column: Column, needed: set[str]) -> bool:
    """Whether every value is a list of entries with times and the `needed` keys, as read here."""

    def is_entry(item: Any) -> bool:
        if not isinstance(item, dict) or not needed <= item.keys() <= {*needed, *_TIMES}:
            return False
        return all(
            isinstance(one, int | float | str) and str(one).isprintable() for one in item.values()
        )

    lists = column.values[~column.missing].tolist() if column.kind == "mixed" else [None]
    return all(isinstance(items, list) and items and all(map(is_entry, items)) for items in lists)


def _attributes(values: Mapping[str, Any]) -> str:
    present = {name: value for name, value in values.items() if value is not None}
    return "".join(f' {name}="{_xml.spelled(value)}"' for name, value in present.items())


def _tags(opening: str, entries: list[dict[str, Any]]) -> str:
    return "".join(f"<{opening}{_attributes(entry)}/>" for entry in entries)


def _viz_tags(tag: str, columns: dict[str, Column], rows: slice) -> list[str]:
    values = zip(*(column.take(rows).tolist() for column in columns.values()), strict=True)
    texts = (_attributes(dict(zip(columns, row, strict=True))) for row in values)
    return [f"<viz:{tag}{text}/>" if text else "" for text in texts]


def _node_rows(graph: Graph, columns: dict[str, Column]) -> NDArray[Any]:
    """The id and the label of each node."""
    names = ids = labels = _xml.escaped_names(graph)
    if (own := pop_ids(columns, "integer", "text")) is not None:
        ids = list(map(_xml.spelled, own.tolist()))
        if "label" in columns and columns["label"].missing.any():
            del columns["label"]  # they are the names, with ids for the gaps
    elif "label" in columns and columns["label"].kind == "text":
        given = zip(columns.pop("label").tolist(), names, strict=True)
        labels = [name if label is None else _xml.spelled(label) for label, name in given]
    return np.array([ids, labels], object).T


class Gexf(_xml.XmlFormat):
    """GEXF, with labels for names if they are distinct."""

    name = "gexf"
    extensions = (".gexf",)
    signature = _xml.root_signature("gexf")
    reader = _Reader

    def can_hold_column(self, owner: str, name: str, column: Column, extension: str) -> bool:
        known = owner != "graph" or (name in _OF_GRAPH and column.kind == "text")
        return known and super().can_hold_column(owner, name, column, extension)

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        own = {name: column.tolist()[0] for name, column in graph.graph_columns.items()}
        of_vertices, of_edges = dict(graph.vertex_columns), dict(graph.edge_columns)
        node_rows, records = _node_rows(graph, of_vertices), graph.records
        ids, undirected = pop_ids(of_edges, "integer", "text"), pop_undirected(graph, of_edges)
        edge_ids = range(len(records)) if ids is None else map(_xml.spelled, ids.tolist())
        edge_rows = np.column_stack([np.fromiter(edge_ids, object), node_rows[:, 0][records]])
        is_dynamic = "timeformat" in own or own.get("mode") == "dynamic"
        nodes = _Elements("node", of_vertices, is_dynamic)
        edges = _Elements("edge", of_edges, is_dynamic)
        if undirected is not None:
            edges.marks.append(field(undirected, "", "", lambda mark: ' type="undirected"' * mark))
        kind = "directed" if graph.directed else "undirected"
        yield _xml.DECLARATION
        yield '<gexf xmlns="http://www.gexf.net/1.2draft" '
        yield 'xmlns:viz="http://www.gexf.net/1.2draft/viz" version="1.2">\n'
        yield f'  <graph defaultedgetype="{kind}"{_attributes(own)}>\n'
        yield from (*nodes.declared(), *edges.declared(), "    <nodes>\n")
        yield from nodes.lines('<node id="%s" label="%s"', node_rows)
        yield "    </nodes>\n    <edges>\n"
        yield from edges.lines('<edge id="%s" source="%s" target="%s"', edge_rows)
        yield "    </edges>\n  </graph>\n</gexf>\n"


@hookimpl
def graphcode_format() -> Format:
    return Gexf()
