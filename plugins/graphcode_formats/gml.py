"""The Graph Modelling Language."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from graphcode_core.protocols import Column, Graph, GraphcodeError, hookimpl, notice
from graphcode_core.protocols.formats import KEY_COLUMN, Format, Source
from graphcode_formats._checks import excerpt
from graphcode_formats._declared import DeclaredGraph, one_or_many
from graphcode_formats._writing import (
    WHOLE_GRAPH,
    Field,
    as_simple,
    field,
    formatted,
    name_texts,
    pop_ids,
)

_GAP = r"(?:\s++|#.*+)*+"
_WORD = r'([^\s\[\]"]++)'
_KEY = r"[A-Za-z][0-9A-Za-z_]*+"
_STRICT = rf'{_GAP}(?:(\]|\Z)|({_KEY})(?!"){_GAP}(?:(\[)|"([^"]*+)"|{_WORD}))'
# Many files escape nothing, so that a quote ends a string only before white space or a bracket.
_LENIENT = rf'{_GAP}(?:(\]|\Z)|{_WORD}{_GAP}(?:(\[)|"((?:[^"]++|"(?![\s\]]))*+)"|{_WORD}))'
_INTEGER = re.compile(r"[-+]?[0-9]{1,1000}")
_REAL = re.compile(r"(?i)[-+]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[-+]?[0-9]++)?|inf|nan)")
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|([a-zA-Z]{2,8}));")
_NAMED = {"&": "&amp;", '"': "&quot;"}  # igraph decodes these, and no numbered entity
_LIST_START = "_networkx_list_start"  # comes first where a key is given once and means a list
_MAX_DEPTH = 100
_RESERVED = {
    "graph": ("node", "edge", "directed", "multigraph"),
    "node": ("id", "label"),
    "edge": ("source", "target"),
}

_Record = list[tuple[str, Any]]  # a value is a string, a `_Word` or another record


class _Word(str):
    """A value without quotes, which is usually a number."""

    __slots__ = ()


@dataclass(frozen=True)
class Gml(Format):
    """GML, with labels for names if they are distinct.

    Attributes:
        ascii: whether to write other characters as entities, which NetworkX needs and igraph
            does not decode, or else as UTF-8.
    """

    name = "gml"
    extensions = (".gml",)
    signature = rf'(?i)(?:{_GAP}(?:creator|version)\s++(?:"[^"]*+"|\S++))*+{_GAP}graph\s*+\['
    holds = (*WHOLE_GRAPH, "collections")

    ascii: bool = True

    def read(self, source: Source) -> Graph | list[Graph]:
        try:
            document = _parse(source.text, _STRICT)
        except GraphcodeError:
            document = _parse(source.text, _LENIENT)
        return one_or_many([_graph(record, source.keep) for record in _records(document, "graph")])

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        of_vertices, of_edges = dict(graph.vertex_columns), dict(graph.edge_columns)
        ids, labels = _ids_and_labels(graph, of_vertices)
        if KEY_COLUMN in of_edges and "key" not in of_edges:
            of_edges = {"key": of_edges.pop(KEY_COLUMN), **of_edges}
        opening = "graph [\n  directed %d" + "\n  multigraph 1" * graph.repeats + "{}\n"
        yield from formatted(
            opening,
            np.array([[graph.directed]]),
            self._fields("graph", graph.graph_columns, "\n  "),
        )
        label = field(labels, spell=partial(self._entry, "label"))
        node = "  node [ id %d{} ]\n"
        yield from formatted(node, ids[:, None], [label, *self._fields("node", of_vertices)])
        edge = "  edge [ source %d target %d{} ]\n"
        yield from formatted(edge, ids[graph.records], self._fields("edge", of_edges))
        yield "]\n"

    def _fields(self, owner: str, columns: Mapping[str, Column], gap: str = " ") -> list[Field]:
        fields, taken = [], set[str]()
        for name, column in columns.items():
            key = _free_key(owner, name, taken, columns)
            if column.kind == "boolean":
                notice(f"GML has no booleans, so those of {name!r:.40} were written as 1 and 0.")
            fits = column.kind == "mixed" and all(map(_is_held, column.values[~column.missing]))
            values = column if fits else as_simple(name, column)
            fields.append(field(values, gap, spell=partial(self._entry, key)))
        return fields

    def _entry(self, key: str, value: Any) -> str:
        if isinstance(value, list):
            items = value if len(value) > 1 else [_LIST_START, *value]
            return " ".join(self._entry(key, item) for item in items)
        if isinstance(value, dict):
            return " ".join([key, "[", *(self._entry(*entry) for entry in value.items()), "]"])
        if not isinstance(value, str):
            return f"{key} {_number_text(value)}"
        escaped = r'[^ -~]|["&]' if self.ascii else r'["&\0-\x1f\ud800-\udfff]'
        text = re.sub(escaped, lambda match: _NAMED.get(match[0], f"&#{ord(match[0])};"), value)
        return f'{key} "{text}"'


def _ids_and_labels(graph: Graph, columns: dict[str, Column]) -> tuple[np.ndarray, Column]:
    names, labels = Column("text", name_texts(graph)), columns.get("label")
    if (ids := pop_ids(columns, "integer")) is not None:
        return ids.values, names
    numbered = graph.names is None or graph.names.dtype != object
    if labels is not None and labels.kind == "text" and numbered:
        return np.array(graph.vertex_names(), np.int64), columns.pop("label")
    return np.arange(graph.vertices), names


def _free_key(owner: str, name: str, taken: set[str], columns: Mapping[str, Column]) -> str:
    """The name, or the nearest key that GML allows and that nothing else has."""
    key = re.sub(r"^(?![A-Za-z])", "x", re.sub(r"[^0-9A-Za-z_]", "_", name))
    while key in taken or key.lower() in _RESERVED[owner] or (key != name and key in columns):
        key += "_"
    if key != name:
        notice(f"GML does not allow {name!r:.40} for an attribute, so it is called {key[:40]}.")
    taken.add(key)
    return key


def _is_held(value: Any, in_list: bool = False) -> bool:
    if isinstance(value, list):
        return bool(value) and not in_list and all(_is_held(item, True) for item in value)
    if isinstance(value, dict):
        named = all(isinstance(key, str) and re.fullmatch(_KEY, key) for key in value)
        return named and all(map(_is_held, value.values()))
    return isinstance(value, int | float | str) and not isinstance(value, bool)


def _number_text(value: int | float | Decimal) -> str:
    if isinstance(value, int):
        return str(int(value))
    if value != value:
        return "NAN"
    if abs(value) == math.inf:
        return "+INF" if value > 0 else "-INF"
    mantissa, mark, exponent = str(value).upper().partition("E")
    return mantissa + ".0" * ("." not in mantissa) + mark + exponent  # a real needs its point


def _parse(text: str, pattern: str) -> _Record:
    entry = re.compile(pattern)
    open_records: list[_Record] = [[]]
    offset = 0
    while (match := entry.match(text, offset)) and len(open_records) < _MAX_DEPTH:
        end, key, bracket, string, word = match.groups()
        if end == "" and len(open_records) == 1:
            return open_records[0]
        if end == "" or (end and len(open_records) == 1):
            break
        if end:
            open_records.pop()
        elif bracket:
            open_records.append([])
            open_records[-2].append((key, open_records[-1]))
        else:
            open_records[-1].append((key, _Word(word) if word else _ENTITY.sub(_character, string)))
        offset = match.end()
    rest = text[offset:].lstrip()
    if not rest:
        raise GraphcodeError("The file ends inside a bracket, so it was probably cut short.")
    line = text.count("\n", 0, len(text) - len(rest)) + 1
    if len(open_records) == _MAX_DEPTH:
        raise GraphcodeError(
            f"Line {line} is inside {_MAX_DEPTH} brackets. Close the earlier ones."
        )
    found = excerpt(rest[:100].split("\n")[:1])
    raise GraphcodeError(f"Line {line} should give a key and its value, but has {found}.")


def _character(entity: re.Match[str]) -> str:
    decimal, hexadecimal, name = entity.groups()
    if name:
        from html.entities import name2codepoint

        code = ord("'") if name == "apos" else name2codepoint.get(name, 0)
    else:
        code = int(decimal or hexadecimal, 10 if decimal else 16)
    return chr(code) if 0 < code < 0xD800 or 0xE000 <= code < 0x110000 else entity[0]


def _records(record: _Record, wanted: str) -> Iterator[_Record]:
    for key, value in record:
        if key.lower() == wanted and isinstance(value, str):
            raise GraphcodeError(f"A {wanted} is {excerpt([value])}, not a list in brackets.")
        if key.lower() == wanted:
            yield value


def _values(record: _Record) -> dict[str, Any]:
    """A record's numbers, strings and records by key, with a list where a key is repeated."""
    lists: dict[str, list[Any]] = {}
    for key, value in record:
        lists.setdefault(key, []).append(_value(value))
    return {
        key: items[0] if len(items) == 1 else items[items[0] == _LIST_START :]
        for key, items in lists.items()
    }


def _value(value: Any) -> Any:
    if isinstance(value, list):
        return _values(value)
    if isinstance(value, _Word) and _INTEGER.fullmatch(value):
        return int(value)
    return float(value) if isinstance(value, _Word) and _REAL.fullmatch(value) else str(value)


def _find(record: _Record, wanted: str) -> tuple[str, str | None]:
    """The key, in any case but by preference as wanted, and its last plain value."""
    found = {
        key: value for key, value in record if key.lower() == wanted and isinstance(value, str)
    }
    key = wanted if wanted in found else next(iter(found), "")
    return key, found.get(key)


def _identifier(word: str | None) -> str | None:
    return str(int(word)) if isinstance(word, _Word) and _INTEGER.fullmatch(word) else word


def _graph(record: _Record, keep: frozenset[str]) -> DeclaredGraph:
    graph = DeclaredGraph(keep, _find(record, "directed")[1] == "1")
    graph.multigraph = _find(record, "multigraph")[1] == "1"
    own = [entry for entry in record if entry[0].lower() not in _RESERVED["graph"]]
    for key, value in _values(own).items():
        graph.of_graph.put(0, key, value, lost="" if key.lower() in ("id", "version") else None)
    for node in _records(record, "node"):
        _add_node(graph, node)
    for edge in _records(record, "edge"):
        _add_edge(graph, edge)
    return graph


def _add_node(graph: DeclaredGraph, node: _Record) -> None:
    (id_key, identifier), (label_key, label) = _find(node, "id"), _find(node, "label")
    name_key, name = _find(node, "name")
    shown = name if label is None else label
    row = graph.add_vertex(_identifier(identifier), None if shown is None else str(shown))
    for key, value in _values(node).items():
        if key == label_key:
            graph.of_vertices.put(row, "label", str(label), lost="")
        elif key != id_key:
            lost = "" if key == name_key and (not label or name == label) else None
            graph.of_vertices.put(row, key, value, lost=lost)


def _add_edge(graph: DeclaredGraph, edge: _Record) -> None:
    (source_key, source), (target_key, target) = _find(edge, "source"), _find(edge, "target")
    row = graph.add_edge(_identifier(source), _identifier(target), None, graph.directed)
    for key, value in _values(
        [one for one in edge if one[0] not in (source_key, target_key)]
    ).items():
        if key == "key" and graph.multigraph:
            graph.of_edges.put(row, KEY_COLUMN, value, lost="")
        else:
            weight, is_id = key.lower() in ("weight", "value"), key.lower() in ("id", "key")
            graph.of_edges.put(row, key, value, weight=weight, lost="ids" if is_id else None)


@hookimpl
def graphcode_format() -> Format:
    return Gml()
