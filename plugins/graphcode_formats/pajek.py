"""Pajek networks and project files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from graphcode_core.protocols import Graph, GraphcodeError, check_limit, hookimpl, notice
from graphcode_core.protocols.formats import Format, Source, build_graph
from graphcode_formats._checks import check_count, counts, excerpt, numbers
from graphcode_formats._rows import is_count, is_number, lines
from graphcode_formats._writing import formatted, name_texts

_FIELD = re.compile(r'"(.*?)"(?=\s|$)|(\S+)')
_NOT_NETWORKS = {"*partition", "*vector", "*permutation", "*cluster", "*hierarchy"}

_Line = tuple[int, list[str]]


@dataclass
class _Section:
    line: int
    keyword: str
    arguments: list[str]
    body: list[_Line] = field(default_factory=list)


class Pajek(Format):
    """Pajek, with edges, arcs, lists, matrices and two-mode networks."""

    name = "pajek"
    extensions = (".net", ".paj", ".pajek")
    signature = r"(?i)(?:\s*+(?:[%#]|/\*).*+)*+\s*+\*(network|vertices)\b"
    holds = ("names", "isolated vertices", "loops")

    def read(self, source: Source) -> Graph | list[Graph]:
        networks: list[list[_Section]] = []
        inside, extras = True, False
        for section in _sections(source.text):
            if section.keyword in ("*description", "*end"):
                continue
            if section.keyword == "*network" or section.keyword in _NOT_NETWORKS:
                inside = section.keyword == "*network"
                extras |= not inside
            elif inside and section.keyword == "*vertices":
                networks.append([section])
            elif inside and networks:
                networks[-1].append(section)
            elif section.keyword != "*vertices":
                raise GraphcodeError(f"Line {section.line} needs a *Vertices line before it.")
        if not networks:
            raise GraphcodeError(
                "The *Vertices line is missing. If this is an edge list, use --format edge-list."
            )
        check_limit("vertices", sum(_size(sections[0])[0] for sections in networks))
        graphs = [_Network(sections[0], extras).read(sections[1:]) for sections in networks]
        return graphs if len(graphs) > 1 else graphs[0]

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        yield f"*Vertices {graph.vertices}\n"
        for number, name in enumerate(name_texts(graph, forbidden=r'["\r\n]|^\Z'), 1):
            yield f'{number} "{name}"\n'
        yield "*Edges\n"
        yield from formatted("%d %d\n", graph.pairs() + 1)


def _sections(text: str) -> list[_Section]:
    sections: list[_Section] = []
    for line, _, content in lines(text):
        fields = content.split()
        if not fields or fields[0].startswith(("%", "#", "/*")):
            continue
        if '"' in content and content.count('"') < 1000:
            fields = [quoted or plain for quoted, plain in _FIELD.findall(content)]
        if content.lstrip().startswith("*"):
            keyword, _, relation = fields[0].lower().partition(":")
            sections.append(_Section(line, keyword, [f":{relation}"] * bool(relation) + fields[1:]))
        elif sections and sections[-1].keyword != "*network":
            sections[-1].body.append((line, fields))
        else:
            notice("The text before *Vertices was taken for a title.")
    return sections


def _size(vertices: _Section) -> tuple[int, int]:
    """The number of vertices, and of those in the first mode of a two-mode network."""
    [count] = counts(vertices.arguments[:1], vertices.line, "the number of vertices", needed=1)
    rest = [int(argument) for argument in vertices.arguments[1:2] if is_count(argument)]
    return count, min(rest[0], count) if rest else 0


class _Network:
    def __init__(self, vertices: _Section, extras: bool) -> None:
        self.count, self.first_mode = _size(vertices)
        self.dropped = {"attributes"} if extras else set()
        self.labels: dict[int, str | None] = {}
        for line, fields in vertices.body:
            [number] = counts(fields[:1], line, "the number of a vertex")
            if number in self.labels or number > self.count:
                raise GraphcodeError(
                    f"Line {line} gives vertex {number} again, or beyond the {self.count} declared."
                )
            self.labels[number] = fields[1] or None if len(fields) > 1 else None
            if len(fields) > 2:
                self.dropped.add("attributes")
        self.first = 0 if 0 in self.labels else 1
        self.by_label = {label: number for number, label in self.labels.items()}

    def read(self, sections: list[_Section]) -> Graph:
        if not sections and self.labels:
            check_count("vertices", self.count, len(self.labels))
        ends: list[int] = []
        for section in sections:
            ends += self._ends(section)
        directed = any(section.body and self._has_arcs(section) for section in sections)
        ids = range(self.first, self.first + self.count)
        labels = []
        if 2 * len(self.labels) >= self.count:
            labels = [self.labels.get(number) for number in ids]
        elif any(self.by_label):
            self.dropped.add("labels")
        pairs = np.array(ends, np.int64)
        return build_graph(
            pairs, ids, labels=labels, directed=directed, dropped=sorted(self.dropped)
        )

    def _has_arcs(self, section: _Section) -> bool:
        return section.keyword.startswith("*arcs") or (
            section.keyword == "*matrix" and not self.first_mode
        )

    def _ends(self, section: _Section) -> list[int]:
        if section.keyword == "*matrix":
            return self._matrix(section)
        if section.keyword in ("*edgeslist", "*arcslist"):
            return [
                self._vertex(end, line)
                for line, (vertex, *neighbours) in section.body
                for neighbour in neighbours
                for end in (vertex, neighbour.removeprefix("-"))
            ]
        if section.keyword not in ("*edges", "*arcs"):
            raise GraphcodeError(
                f"Line {section.line} starts the unknown section {section.keyword!r}."
            )
        if len(section.arguments) == 1 and is_count(section.arguments[0]):
            check_count("edges", int(section.arguments[0]), len(section.body))
        return [end for line, fields in section.body for end in self._edge(fields, line)]

    def _edge(self, fields: list[str], line: int) -> tuple[int, int]:
        if fields[0].endswith(":"):  # the number of a relation
            fields = fields[1:]
            self.dropped.add("attributes")
        if len(fields) < 2:
            raise GraphcodeError(f"Line {line}, {excerpt(fields)}, does not give two vertices.")
        for index, extra in enumerate(fields[2:4]):
            if extra not in ("1", "1.0"):
                self.dropped.add("weights" if index == 0 and is_number(extra) else "attributes")
        return self._vertex(fields[0], line), self._vertex(fields[1], line)

    def _vertex(self, name: str, line: int) -> int:
        number = int(name) if is_count(name) else self.by_label.get(name, -1)
        if not self.first <= number < self.first + self.count:
            raise GraphcodeError(
                f"Line {line} names {excerpt([name])}, which is none of the {self.count} vertices."
            )
        return number

    def _matrix(self, section: _Section) -> list[int]:
        height, width = self.first_mode or self.count, self.count - self.first_mode
        values = np.concatenate([[], *(numbers(fields, line) for line, fields in section.body)])
        if len(values) != height * width:
            raise GraphcodeError(
                f"The matrix at line {section.line} needs {height * width} entries "
                f"but has {len(values)}."
            )
        if ((values != 0) & (values != 1)).any():
            self.dropped.add("weights")
        pairs = np.argwhere(values.reshape(height, width)) + np.array([0, self.first_mode])
        return (pairs + self.first).ravel().tolist()


@hookimpl
def graphcode_format() -> Format:
    return Pajek()
