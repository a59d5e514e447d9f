"""Reading the sections of a Pajek file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Graph, GraphcodeError, check_limit, notice
from graphcode_core.protocols.formats import build_graph
from graphcode_formats._attributes import UNDIRECTED_COLUMN, Attributes
from graphcode_formats._checks import check_count, counts, excerpt, number_columns, numbers
from graphcode_formats._rows import is_count, is_number, lines

_HEADING = re.compile(r"^[^\S\n]*+\*.*+\n?", re.MULTILINE)
_FIELD = re.compile(r'"(.*?)"(?=\s|$)|(\S+)')
_NOT_NETWORKS = {"*partition", "*vector", "*permutation", "*cluster", "*hierarchy"}
_ONE = ("1", "1.0")


@dataclass
class _Section:
    line: int
    heading: str
    text: str

    def __post_init__(self) -> None:
        first, *rest = _fields(self.heading) or [""]
        self.keyword, _, relation = first.lower().partition(":")
        self.arguments = [f":{relation}"] * bool(relation) + rest
        self.title = self.heading.strip()[len(first) :].strip()

    @cached_property
    def body(self) -> list[tuple[int, list[str]]]:
        table = (
            (line, _fields(content)) for line, _, content in lines(self.text, 0, self.line + 1)
        )
        return [(line, fields) for line, fields in table if fields]


@dataclass
class _Parts:
    """The sections of one network."""

    title: str
    vertices: _Section
    edges: list[_Section] = field(default_factory=list)
    extras: list[tuple[_Section, _Section]] = field(default_factory=list)  # heading and values


def networks(text: str, keep: frozenset[str]) -> list[Graph]:
    found: list[_Parts] = []
    title, extra, unplaced = "", None, False
    for section in _sections(text):
        if section.keyword in ("*description", "*end"):
            continue
        if section.keyword == "*network":
            title, extra = section.title, None
        elif section.keyword in _NOT_NETWORKS:
            extra = section
            unplaced |= not found or section.keyword in ("*cluster", "*hierarchy")
        elif extra and section.keyword == "*vertices":
            if found:
                found[-1].extras.append((extra, section))
        elif section.keyword == "*vertices":
            found.append(_Parts(title, section))
        elif found and not extra:
            found[-1].edges.append(section)
        else:
            raise GraphcodeError(f"Line {section.line} needs a *Vertices line before it.")
    if not found:
        raise GraphcodeError(
            "The *Vertices line is missing. If this is an edge list, use --format edge-list."
        )
    check_limit("vertices", sum(_size(parts.vertices)[0] for parts in found))
    has_extras = unplaced or any(parts.extras for parts in found)
    dropped = {"other sections"} if unplaced else set()
    if "attributes" not in keep:
        dropped = {"attributes"} if has_extras else set()
    return [_Network(parts, keep, set(dropped)).graph() for parts in found]


def _fields(content: str) -> list[str]:
    fields = content.split()
    if not fields or fields[0].startswith(("%", "#", "/*")):
        return []
    if '"' in content and content.count('"') < 1000:
        return [quoted or plain for quoted, plain in _FIELD.findall(content)]
    return fields


def _sections(text: str) -> Iterator[_Section]:
    line, heading, start = 0, "", 0
    for match in [*_HEADING.finditer(text), None]:
        section = _Section(line, heading, text[start : match.start() if match else None])
        if section.keyword in ("", "*network") and section.body:
            notice("The text before *Vertices was taken for a title.")
        if heading:
            yield section
        if match:
            line, heading, start = line + section.text.count("\n") + 1, match[0], match.end()


def _size(vertices: _Section) -> tuple[int, int]:
    """The number of vertices, and of those in the first mode of a two-mode network."""
    [count] = counts(vertices.arguments[:1], vertices.line, "the number of vertices", needed=1)
    rest = [int(argument) for argument in vertices.arguments[1:2] if is_count(argument)]
    return count, min(rest[0], count) if rest else 0


def _described(fields: list[str], first_word: str) -> dict[str, str]:
    """The values after a vertex or an edge: a word, pairs of a key and its value, and a time."""
    start = next((place for place, text in enumerate(fields) if text.startswith("[")), None)
    if start is not None and fields[-1].endswith("]"):
        return {**_described(fields[:start], first_word), "time": "".join(fields[start:])}
    keyed = [first_word, *fields] if len(fields) % 2 else fields
    return dict(zip(keyed[::2], keyed[1::2], strict=True))


class _Network:
    def __init__(self, parts: _Parts, keep: frozenset[str], dropped: set[str]) -> None:
        self.parts, self.keep, self.dropped = parts, keep, dropped
        self.count, self.first_mode = _size(parts.vertices)
        self.of_vertices = Attributes(keep, dropped, typed=False)
        self.of_edges = Attributes(keep, dropped, typed=False)
        self.of_graph = Attributes(keep, dropped)
        self.rows = 0  # of edges so far
        self.labels: dict[int, str | None] = {}
        for line, fields in parts.vertices.body:
            [number] = counts(fields[:1], line, "the number of a vertex")
            if number in self.labels or number > self.count:
                raise GraphcodeError(
                    f"Line {line} gives vertex {number} again, or beyond the {self.count} declared."
                )
            self.labels[number] = fields[1] or None if len(fields) > 1 else None
        self.first = 0 if 0 in self.labels else 1
        self.by_label = {label: number for number, label in self.labels.items()}
        self.relations = {
            section.arguments[0][1:]: section.arguments[1]
            for section in parts.edges
            if len(section.arguments) > 1 and section.arguments[0].startswith(":")
        }

    def graph(self) -> Graph:
        if not self.parts.edges and self.labels:
            check_count("vertices", self.count, len(self.labels))
        self._describe_vertices()
        if self.parts.title:
            self.of_graph.put(0, "name", self.parts.title, lost="")
        found = list(map(self._pairs, self.parts.edges))
        arcs = np.repeat(
            np.array(list(map(self._has_arcs, self.parts.edges)), np.bool_),
            np.array(list(map(len, found)), np.int64),
        )
        if arcs.any() and not arcs.all() and "directions" in self.keep:
            self.of_edges.put_many(0, UNDIRECTED_COLUMN, list(map(str, (~arcs).tolist())))
        if "weight" in self.of_edges.cells:
            self.of_edges.fill(self.rows, "weight", "1", weight=True)
        ids = range(self.first, self.first + self.count)
        labels = []
        if 2 * len(self.labels) >= self.count:
            labels = [self.labels.get(number) for number in ids]
        elif any(self.by_label):
            for number, label in self.labels.items():
                self.of_vertices.put(
                    min(number - self.first, self.count - 1), "label", label, lost="labels"
                )
        two_mode = 0 < self.first_mode < self.count
        return build_graph(
            np.concatenate([np.empty((0, 2), np.int64), *found]),
            ids,
            labels=labels,
            directed=bool(arcs.any()),
            dropped=sorted(self.dropped),
            keep=self.keep,
            modes=np.arange(self.count) >= self.first_mode if two_mode else None,
            edge_columns=self.of_edges.columns(self.rows),
            vertex_columns=self.of_vertices.columns(self.count),
            graph_columns=self.of_graph.columns(1),
        )

    def _describe_vertices(self) -> None:
        for _, (number, *fields) in self.parts.vertices.body:
            if fields[1:] and (row := int(number) - self.first) < self.count:
                place = dict(zip("xyz", takewhile(is_number, fields[1:]), strict=False))
                for name, text in (place | _described(fields[1 + len(place) :], "shape")).items():
                    self.of_vertices.put(row, name, text)
        for heading, values in self.parts.extras if "attributes" in self.keep else ():
            cells = [text for _, fields in values.body for text in fields]
            name = heading.title or heading.keyword[1:]
            if len(cells) == self.count and name not in self.of_vertices.cells:
                self.of_vertices.put_many(0, name, cells)
            else:
                self.dropped.add("other sections")

    def _has_arcs(self, section: _Section) -> bool:
        return section.keyword.startswith("*arcs") or (
            section.keyword == "*matrix" and not self.first_mode
        )

    def _pairs(self, section: _Section) -> NDArray[np.int64]:
        """The edges of a section. Their values go in `of_edges`."""
        if section.keyword == "*matrix":
            pairs = self._matrix(section)
        elif section.keyword in ("*edgeslist", "*arcslist"):
            pairs = self._lists(section)
        elif section.keyword in ("*edges", "*arcs"):
            pairs = self._edges(section)
        else:
            raise GraphcodeError(
                f"Line {section.line} starts the unknown section {excerpt([section.keyword])}."
            )
        if len(pairs) and section.arguments[:1] and section.arguments[0].startswith(":"):
            number = section.arguments[0][1:]
            own = (self.of_edges.get(self.rows + row, "relation") for row in range(len(pairs)))
            relations = [one or self.relations.get(number, number) for one in own]
            self.of_edges.put_many(self.rows, "relation", relations, lost="relations")
        self.rows += len(pairs)
        return pairs

    def _lists(self, section: _Section) -> NDArray[np.int64]:
        ends = [
            self._vertex(end, line)
            for line, (vertex, *neighbours) in section.body
            for neighbour in neighbours
            for end in (vertex, neighbour.removeprefix("-"))
        ]
        return np.array(ends, np.int64).reshape(-1, 2)

    def _edges(self, section: _Section) -> NDArray[np.int64]:
        ends = number_columns(section.text, [np.int64, np.int64])
        pairs = np.column_stack(ends) if ends else None
        if pairs is None or pairs.min() < self.first or pairs.max() >= self.first + self.count:
            table = enumerate(section.body, self.rows)
            edges = [self._edge(row, line, fields) for row, (line, fields) in table]
            pairs = np.array(edges, np.int64).reshape(-1, 2)
        if len(section.arguments) == 1 and is_count(section.arguments[0]):
            check_count("edges", int(section.arguments[0]), len(pairs))
        return pairs

    def _edge(self, row: int, line: int, fields: list[str]) -> tuple[int, int]:
        if fields[0].endswith(":"):
            number, fields = fields[0][:-1], fields[1:]
            self.of_edges.put(row, "relation", self.relations.get(number, number))
        if len(fields) < 2:
            raise GraphcodeError(f"Line {line}, {excerpt(fields)}, does not give two vertices.")
        rest = fields[2:]
        if rest and is_number(rest[0]):
            weight = rest.pop(0)
            self.of_edges.put(
                row, "weight", weight, weight=True, lost="" if weight in _ONE else None
            )
        for name, text in _described(rest, "note").items() if rest else ():
            self.of_edges.put(row, name, text)
        return self._vertex(fields[0], line), self._vertex(fields[1], line)

    def _vertex(self, name: str, line: int) -> int:
        number = int(name) if is_count(name) else self.by_label.get(name, -1)
        if not self.first <= number < self.first + self.count:
            raise GraphcodeError(
                f"Line {line} names {excerpt([name])}, which is none of the {self.count} vertices."
            )
        return number

    def _matrix(self, section: _Section) -> NDArray[np.int64]:
        height, width = self.first_mode or self.count, self.count - self.first_mode
        values = np.concatenate([[], *(numbers(fields, line) for line, fields in section.body)])
        if len(values) != height * width:
            raise GraphcodeError(
                f"The matrix at line {section.line} needs {height * width} entries "
                f"but has {len(values)}."
            )
        if (values[values != 0] != 1).any():
            weights = [repr(value).removesuffix(".0") for value in values[values != 0].tolist()]
            self.of_edges.put_many(self.rows, "weight", weights, weight=True)
        return (
            np.argwhere(values.reshape(height, width)) + np.array([0, self.first_mode]) + self.first
        )
