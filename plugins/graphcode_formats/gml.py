"""The Graph Modelling Language."""

import re
from collections.abc import Iterator
from html.entities import name2codepoint
from typing import Any

from graphcode_core.protocols import Graph, GraphcodeError, hookimpl
from graphcode_core.protocols.formats import Format, Source
from graphcode_formats._checks import excerpt
from graphcode_formats._declared import DeclaredGraph, one_or_many
from graphcode_formats._writing import formatted, name_texts

_GAP = r"(?:\s++|#.*+)*+"
# A quote ends a string only before white space or a bracket, since many files do not escape any.
_STRING = r'"((?:[^"]++|"(?![\s\]]))*+)"'
_ENTRY = re.compile(rf'{_GAP}(?:(\]|\Z)|([^\s\[\]"]++){_GAP}(?:(\[)|{_STRING}|([^\s\[\]"]++)))')
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|([a-zA-Z]{2,8}));")
_STRUCTURE = {"node", "edge", "directed", "multigraph", "version", "id"}

_Record = list[tuple[str, Any]]  # a value is a string or another record


class Gml(Format):
    """GML, with labels for names if they are distinct."""

    name = "gml"
    extensions = (".gml",)
    signature = rf'(?i)(?:{_GAP}(?:creator|version)\s++(?:"[^"]*+"|\S++))*+{_GAP}graph\s*+\['
    holds = ("names", "isolated vertices", "loops")

    def read(self, source: Source) -> Graph | list[Graph]:
        return one_or_many([_graph(record) for record in _records(_parse(source.text), "graph")])

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        yield "graph [\n  directed 0\n"
        for number, name in enumerate(name_texts(graph)):
            label = re.sub(r'[^ -~]|["&]', lambda match: f"&#{ord(match[0])};", name)
            yield f'  node [ id {number} label "{label}" ]\n'
        yield from formatted("  edge [ source %d target %d ]\n", graph.pairs())
        yield "]\n"


def _parse(text: str) -> _Record:
    open_records: list[_Record] = [[]]
    offset = 0
    while match := _ENTRY.match(text, offset):
        end, key, bracket, string, word = match.groups()
        if end == "" and len(open_records) == 1:
            return open_records[0]
        if end == "" or (end and len(open_records) == 1):
            break
        if end:
            open_records.pop()
        elif bracket:
            open_records.append([])
            open_records[-2].append((key.lower(), open_records[-1]))
        else:
            open_records[-1].append((key.lower(), word or _ENTITY.sub(_character, string)))
        offset = match.end()
    rest = text[offset:].lstrip()
    if not rest:
        raise GraphcodeError("The file ends inside a bracket, so it was probably cut short.")
    line = text.count("\n", 0, len(text) - len(rest)) + 1
    found = excerpt(rest[:100].split("\n")[:1])
    raise GraphcodeError(f"Line {line} should give a key and its value, but has {found}.")


def _character(entity: re.Match[str]) -> str:
    decimal, hexadecimal, name = entity.groups()
    code = (
        name2codepoint.get(name, 0) if name else int(decimal or hexadecimal, 10 if decimal else 16)
    )
    return chr(code) if 0 < code < 0xD800 or 0xE000 <= code < 0x110000 else entity[0]


def _records(record: _Record, wanted: str) -> Iterator[_Record]:
    for key, value in record:
        if key == wanted and isinstance(value, str):
            raise GraphcodeError(f"A {wanted} is {excerpt([value])}, not a list in brackets.")
        if key == wanted:
            yield value


def _texts(record: _Record, *keys: str) -> tuple[list[str | None], set[str]]:
    """The values of some keys, and the other keys."""
    values = {key: value for key, value in record if isinstance(value, str)}
    return [values.get(key) for key in keys], {key for key, _ in record} - {*keys}


def _graph(record: _Record) -> DeclaredGraph:
    [directed], others = _texts(record, "directed")
    graph = DeclaredGraph(directed=directed == "1")
    others -= _STRUCTURE
    for node in _records(record, "node"):
        (identifier, label, name), rest = _texts(node, "id", "label", "name")
        graph.add_vertex(identifier, name if label is None else label)
        others |= rest | ({"name"} if label and name and name != label else set())
    for edge in _records(record, "edge"):
        ends, rest = _texts(edge, "source", "target")
        graph.add_edge(*ends)
        if rest & {"weight", "value"}:
            graph.dropped.add("weights")
        others |= rest - {"weight", "value", "id", "key"}
    if others:
        graph.dropped.add("attributes")
    return graph


@hookimpl
def graphcode_format() -> Format:
    return Gml()
