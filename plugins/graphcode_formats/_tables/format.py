"""The base of the formats that are tables of edges."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from graphcode_core.protocols import Graph, GraphcodeError, collect_notices, notice
from graphcode_core.protocols.formats import Format, Match, Source
from graphcode_core.protocols.tasks import read_bytes
from graphcode_formats._tables.building import table_graph, vertex_parts
from graphcode_formats._tables.edges import Edges, edges_of
from graphcode_formats._tables.ends import Ends, Judge
from graphcode_formats._tables.table import Pair, Table, TypedTable
from graphcode_formats._writing import mode_sizes

_EDGES = re.compile(r"(?<![a-z])(edge|link|relationship)(?P<rest>s|_?list|(?=\.))(?![a-z])", re.I)


@dataclass(frozen=True, kw_only=True)
class TableFormat(Format):
    """A table with an edge in each row. A subclass defines `table`, and `write` if it can.

    Attributes:
        source, target: the columns of an edge's ends, by header name or by number from 1.
        two_mode: whether the two columns hold different vertices, even where their ids agree.
        vertices: the file of a table with a vertex in each row, or false for none.

    An option that is None is inferred from the file.
    """

    source: int | str | None = None
    target: int | str | None = None
    two_mode: bool | None = None
    vertices: bool | str | None = None

    def table(self, source: Source) -> Table:
        raise NotImplementedError

    def vertex_table(self, source: Source, edges: Edges) -> Table:
        return self.table(source)

    def read(self, source: Source) -> Graph:
        table = self.table(source)
        ends = self.find_ends(table)
        return self.graph(source, table, ends, edges_of(table, ends.columns))

    def can_hold(self, graph: Graph, extension: str) -> list[str]:
        return [what for what in self.holds if what != "modes" or mode_sizes(graph)]

    def find_ends(self, table: Table, declared: Pair | None = None) -> Ends:
        """The ends by the options, the header or the values. Doubt raises `GraphcodeError`.

        `declared` are the columns if the file's own words fix them.
        """
        two_mode = False if isinstance(self.vertices, str) and not self.two_mode else self.two_mode
        return Judge(table, self.name).ends(self.source, self.target, two_mode, declared)

    def graph(
        self, source: Source, table: Table, ends: Ends, edges: Edges, **declared: Any
    ) -> Graph:
        """`declared` are the arguments of `build_graph` that the file gives outside its table."""
        two_mode = ends.two_mode or "modes" in declared
        if isinstance(self.vertices, str):
            if two_mode:
                raise GraphcodeError("A table of vertices cannot serve two modes. Leave one out.")
            declared |= self._vertex_parts(_named_file(source, self.vertices), edges, source.keep)
        elif self.vertices is not False and not two_mode:
            declared |= self._found_vertices(source, edges)
        graph = table_graph(table, ends, edges, source.keep, **declared)
        if isinstance(table, TypedTable) and {table.column(end).kind for end in ends.columns} == {
            "text"
        }:
            return graph.replace(names=list(map(str, graph.vertex_names())))  # though all be digits
        return graph

    def _found_vertices(self, source: Source, edges: Edges) -> dict[str, Any]:
        """The table of vertices beside the edges, if the user asked for more than those."""
        twin = next(filter(None, map(source.beside, twin_names(source.name))), None)
        if twin is None:
            return {}
        if not (source.others or self.vertices or "attributes" in source.keep):
            notice(
                f"{twin.name} was not read. "
                f"For its vertices, use --format {self.name}:vertices=true."
            )
            return {}
        try:
            with collect_notices() as notices:
                parts = self._vertex_parts(twin, edges, source.keep)
        except GraphcodeError as error:
            notice(f"{error} It was left out.")
            return {}
        for message in f"The vertices were read from {twin.name}.", *notices:
            notice(message)
        return parts

    def _vertex_parts(self, source: Source, edges: Edges, keep: frozenset[str]) -> dict[str, Any]:
        try:
            return vertex_parts(self.vertex_table(source, edges), edges, keep)
        except GraphcodeError as error:
            raise type(error)(f"{source.name}: {error}") from None


def among_tables(source: Source, match: Match) -> Match:
    """The match of a table's file, given that of two in an archive the edges are to be read."""
    if match and {*twin_names(source.name)} & {*source.others}:
        return max(match, Match.NAME)
    of_vertices = any(source.name in twin_names(name) for name in source.others)
    return min(match, Match.FALLBACK) if of_vertices else match


def twin_names(name: str) -> list[str]:
    """What the table of vertices might be called, as "Nodes.csv" is beside "Edges.csv"."""
    match = _EDGES.search(name)
    if match is None:
        return []
    case = str.upper if match[0].isupper() else str.title if match[0][0].isupper() else str.lower
    words = [case("node") + match["rest"], case("nodes"), case("vertices")]
    return [name[: match.start()] + word + name[match.end() :] for word in dict.fromkeys(words)]


def _named_file(source: Source, name: str) -> Source:
    """A file by its path, or else beside the edges."""
    if not source.others and Path(name).is_file():
        return Source(Path(name).name, read_bytes(name), source.encoding)
    return source.beside(name) or Source(Path(name).name, read_bytes(name), source.encoding)
