"""The statements of the DOT language, gathered as Graphviz gathers them.

pydot is not used because it fails on the attribute `name`, which igraph writes, and on negative
ids, and takes milliseconds for an edge.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product

from graphcode_core.protocols import GraphcodeError, check_limit
from graphcode_formats.dot.tokens import END, NAME, Token, tokens, unexpected

Attributes = dict[str, str]

_MAX_DEPTH = 100


@dataclass
class DotGraph:
    directed: bool
    strict: bool
    attributes: Attributes = field(default_factory=dict)
    nodes: dict[str, Attributes] = field(default_factory=dict)
    ends: list[str] = field(default_factory=list)
    edges: list[Attributes] = field(default_factory=list)
    subgraphs: dict[str, dict[str, None]] = field(default_factory=dict)  # their nodes, by name
    _places: dict[tuple[str, ...], int] = field(default_factory=dict)

    def add_edge(self, ends: tuple[str, str], defaults: Attributes, own: Attributes) -> None:
        """A strict graph has one edge between two nodes, and adds to its attributes."""
        place = len(self.edges)
        if self.strict:
            place = self._places.setdefault(ends if self.directed else tuple(sorted(ends)), place)
        if place == len(self.edges):
            self.ends += ends
            self.edges.append(dict(defaults))
        self.edges[place] |= own


@dataclass
class _Scope:
    """A graph or a subgraph: the defaults in force, by "node" and "edge", and its nodes."""

    graph: DotGraph
    defaults: dict[str, Attributes]
    depth: int = 0
    members: dict[str, None] = field(default_factory=dict)


class Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = tokens(text)
        self._next: Token = next(self._tokens)

    def graphs(self) -> Iterator[DotGraph]:
        while self._next.kind != END:
            strict = self._skip("strict")
            directed = self._skip("digraph")
            if not directed:
                self._take("graph")
            graph = DotGraph(directed, strict)
            if self._next.kind == NAME and (name := self._take(NAME)):
                graph.attributes["name"] = name
            self._block(_Scope(graph, {"graph": graph.attributes, "node": {}, "edge": {}}))
            self._skip(";")
            yield graph

    def _block(self, scope: _Scope) -> None:
        self._take("{")
        while not self._skip("}"):
            if self._next.kind in scope.defaults:
                scope.defaults[self._take(self._next.kind).lower()].update(self._attributes())
            elif not self._skip(";"):
                self._statement(scope)

    def _statement(self, scope: _Scope) -> None:
        name = self._take(NAME) if self._next.kind == NAME else None
        if name is not None and self._skip("="):
            scope.defaults["graph"][name] = self._take(NAME)
            return
        graph, groups = scope.graph, [self._group(scope, name)]
        while self._next.kind in ("--", "->"):
            self._take("->" if graph.directed else "--")
            groups.append(self._group(scope, None))
        attributes = self._attributes()
        if len(groups) == 1 and name is not None:
            for node, _ in groups[0]:
                graph.nodes[node] |= attributes
        for tails, heads in pairwise(groups):
            check_limit("edges", len(graph.edges) + len(tails) * len(heads))
            for (tail, tailport), (head, headport) in product(tails, heads):
                ports = {"tailport": tailport, "headport": headport}
                own = {key: port for key, port in ports.items() if port} | attributes
                graph.add_edge((tail, head), scope.defaults["edge"], own)

    def _group(self, scope: _Scope, name: str | None) -> list[tuple[str, str]]:
        """The nodes of a subgraph or of a list, each with its port. `name` is already taken."""
        if name is None and self._next.kind in ("subgraph", "{"):
            return [(node, "") for node in self._subgraph(scope)]
        group = [self._node(scope, self._take(NAME) if name is None else name)]
        while self._skip(","):
            group.append(self._node(scope, self._take(NAME)))
        return group

    def _node(self, scope: _Scope, name: str) -> tuple[str, str]:
        if name not in scope.graph.nodes:
            scope.graph.nodes[name] = dict(scope.defaults["node"])
        scope.members[name] = None
        port = []
        while self._skip(":"):
            port.append(self._take(NAME))
        return name, ":".join(port)

    def _subgraph(self, outer: _Scope) -> dict[str, None]:
        if outer.depth == _MAX_DEPTH:
            raise GraphcodeError(f"Subgraphs are nested more than {_MAX_DEPTH} deep. Flatten them.")
        name = self._take(NAME) if self._skip("subgraph") and self._next.kind == NAME else ""
        members = outer.graph.subgraphs.setdefault(name, {}) if name else {}
        defaults = {owner: dict(values) for owner, values in outer.defaults.items()}
        if self._next.kind == "{" or not name:
            self._block(_Scope(outer.graph, defaults, outer.depth + 1, members))
        outer.members |= members
        return members

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._skip("["):
            while not self._skip("]"):
                key = self._take(NAME)
                attributes[key] = self._take(NAME) if self._skip("=") else "true"
                self._skip(",")
                self._skip(";")
        return attributes

    def _skip(self, kind: str) -> bool:
        if found := self._next.kind == kind:
            self._next = next(self._tokens)
        return found

    def _take(self, kind: str) -> str:
        token = self._next
        if not self._skip(kind):
            raise unexpected(self._text, token, kind if kind == NAME else repr(kind))
        return token.text
