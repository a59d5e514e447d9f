"""Files of nested elements: GraphML, GEXF and other XML, GML, JSON and DOT.

Nothing is validated. Each dialect gives elements, as their series and their values by key.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from graphcode_sections.exact.split.fields import (
    COLUMN,
    EDGES,
    ID,
    SOURCE,
    TARGET,
    VERTICES,
    Fields,
    in_rows,
)

_Value = tuple[bytes, tuple[int, int]]  # its key and its span
_Element = tuple[int, list[_Value]]

_HEAD = 1 << 16
_SERIES = {b"edge": EDGES, b"link": EDGES, b"node": VERTICES}
_ROLES = {
    EDGES: {b"source": SOURCE, b"from": SOURCE, b"target": TARGET, b"to": TARGET},
    VERTICES: {b"id": ID},
}

_TAG = re.compile(rb"<(/?)(?:[\w.-]++:)?([\w.-]++)([^<>]*+)>([^<]*+)")
_ATTRIBUTE = re.compile(rb"""(?<![\w:.-])([\w:.-]++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)')""")
_NAMING = (b"key", b"for", b"name")  # attributes that say which column their tag fills
_GML = re.compile(rb'\b([A-Za-z_]\w*+)\s*+(?:(\[)|"([^"]*+)"|([^\s\[\]"]++))|\]')
_STRING = rb'"((?:[^"\\\n]|\\.)*+)"'
_JSON = re.compile(rb"%s(?:\s*+:\s*+(?:%s|([-+.\w]++))?)?|[{}]" % (_STRING, _STRING))
_DOT_ID = rb"(?:%s|(-?[\w.\x80-\xff]++))" % _STRING
_DOT = re.compile(rb"%s(?:[ \t]*+-[->][ \t]*+%s)?[ \t]*+(?:\[([^\[\]]*+)\])?" % (_DOT_ID, _DOT_ID))
_DOT_ATTRIBUTE = re.compile(rb"\b(\w++)\s*+=\s*+%s" % _DOT_ID)


def split_markup(data: bytes) -> Iterator[Fields]:
    """A guess for each dialect that the start of the file looks like."""
    for signature, dialect in _DIALECTS:
        if re.search(signature, data[:_HEAD]):
            yield _fields(dialect(data))


def _fields(elements: Iterator[_Element]) -> Fields:
    columns: dict[tuple[bytes, int], int] = {}
    found: list[int] = []
    all_series: list[int] = []
    for row, (series, values) in enumerate(elements):
        roles, seen = dict(_ROLES[series]), Counter[bytes]()
        for name, span in values:
            if name in roles:
                key = roles[name]
                roles = {other: role for other, role in roles.items() if role != key}
            else:
                key = columns.setdefault((name, seen[name]), COLUMN + len(columns))
                seen[name] += 1
            found += (*span, key, row)
        all_series.append(series)
    starts, stops, keys, rows = np.array(found, np.int64).reshape(-1, 4).T.copy()
    return in_rows(starts, stops, keys, rows, np.array(all_series, np.int64))


def _last_span(match: re.Match[bytes]) -> tuple[int, int]:
    return match.span(match.lastindex or 0)


def _xml(data: bytes) -> Iterator[_Element]:
    element: _Element | None = None
    for tag in _TAG.finditer(data):
        closes, name = tag[1], tag[2]
        if name in _SERIES:
            if element:
                yield element
            element = None if closes else (_SERIES[name], [])
        if element and not closes:
            prefix = b"" if name in _SERIES else name + b" "
            for attribute in _ATTRIBUTE.finditer(data, *tag.span(3)):
                if prefix and attribute[1] in _NAMING:
                    prefix += attribute[0]
                else:
                    element[1].append((prefix + attribute[1], _last_span(attribute)))
            if tag[4].strip():
                element[1].append((prefix, tag.span(4)))
    if element:
        yield element


def _gml(data: bytes) -> Iterator[_Element]:
    values: list[_Value] = []
    series, depth = EDGES, 0  # the depth counts from the node or edge that is open
    for token in _GML.finditer(data):
        name, opens = token[1], token[2]
        if opens and name in _SERIES:
            series, values, depth = _SERIES[name], [], 1
        elif depth and name and not opens:
            values.append((name if depth == 1 else b" " + name, _last_span(token)))
        elif depth:
            depth += 1 if opens else -1
            if not depth:
                yield series, values


def _json(data: bytes) -> Iterator[_Element]:
    """Objects with a source or an id, with the values of any objects inside them."""
    open_objects: list[list[_Value]] = [[]]
    for token in _JSON.finditer(data):
        if token[0] == b"{":
            open_objects.append([])
        elif token.lastindex and token.lastindex > 1:
            open_objects[-1].append((token[1], _last_span(token)))
        elif token[0] == b"}" and len(open_objects) > 1:
            values = open_objects.pop()
            names = {name for name, _ in values}
            is_edge = len(names & _ROLES[EDGES].keys()) > 1
            if is_edge or b"id" in names:
                yield EDGES if is_edge else VERTICES, values
                for outer in open_objects:  # their fields would be out of order
                    outer.clear()
            else:
                open_objects[-1] += [(b" " + name, span) for name, span in values]


def _dot(data: bytes) -> Iterator[_Element]:
    for statement in _DOT.finditer(data):
        ends = [statement.span(group) for group in range(1, 5) if statement[group] is not None]
        if len(ends) == 2 or statement[5]:
            names = (b"source", b"target") if len(ends) == 2 else (b"id",)
            attributes = _DOT_ATTRIBUTE.finditer(data, *statement.span(5)) if statement[5] else ()
            values = [*zip(names, ends, strict=True)]
            values += [(b" " + attribute[1], _last_span(attribute)) for attribute in attributes]
            yield EDGES if len(ends) == 2 else VERTICES, values


_DIALECTS: list[tuple[bytes, Callable[[bytes], Iterator[_Element]]]] = [
    (rb"<(\w+:)?(node|edge|link)[\s>]", _xml),
    (rb"\b(node|edge)\s*\[\s*\w+\s+[^\s=]", _gml),
    (rb'[{,]\s*"(id|source|from)"\s*:', _json),
    (rb"(?i)\b(di)?graph\b[^{\n]{0,200}\s?\{", _dot),
]
