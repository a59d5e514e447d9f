"""Edge lists: SNAP, KONECT, Network Repository, NetworkX, CSV and their relatives."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from graphcode_core.protocols import Column, Graph, GraphcodeError, hookimpl, notice
from graphcode_core.protocols.formats import Format, Match, Source
from graphcode_formats._rows import is_count
from graphcode_formats._tables.building import table_graph
from graphcode_formats._tables.edges import edges_of
from graphcode_formats._tables.ends import Ends, TableFormat
from graphcode_formats._tables.table import Table, TypedTable
from graphcode_formats.edge_list import declarations, doubts
from graphcode_formats.edge_list.cells import TextTable
from graphcode_formats.edge_list.layout import OWN_HEADER, Layout, find_layout
from graphcode_formats.edge_list.writing import edge_list_text

_SEPARATORS = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class EdgeList(TableFormat):
    """One edge on each line, as two ids and perhaps more columns.

    Attributes:
        header: whether the first row is a header or a count line, and so not an edge.
        separator: one character, or "tab", "space", "comma" or "semicolon".
        source, target: the columns of an edge's ends, by header name or by number from 1.
        comments: whether lines that start with "#" or "%" are comments.
        two_mode: whether the two columns hold different vertices, even where their ids agree.
        vertices: the file of a table with a vertex in each row.
        transpose: whether the file has an edge in each column, as a 2 x m array does.

    An option that is None is inferred from the file.
    """

    header: bool | None = None
    separator: str | None = None
    source: int | str | None = None
    target: int | str | None = None
    comments: bool | None = None
    transpose: bool | None = None

    name = "edge-list"
    extensions = (".txt", ".csv", ".tsv", ".edges", ".edgelist", ".el", ".ncol", ".konect")
    holds = ("names", "loops", "directions", "repeats", "weights", "edge attributes", "modes")

    def match(self, source: Source) -> Match:
        name = source.name.lower()
        konect = name.startswith("out.") and source.head.startswith("%")
        if name.endswith((".txt", ".csv", ".tsv")):  # these hold matrices too
            return Match.NAME if OWN_HEADER.match(source.head) else Match.FALLBACK
        return Match.NAME if konect else max(super().match(source), Match.FALLBACK)

    def read(self, source: Source) -> Graph:
        if self.transpose:
            turned = _transposed(self._layout(source))
            return table_graph(turned, self.find_ends(turned), source.keep)
        table, ends = self.survey(source)
        layout, edges = table.layout, edges_of(table, ends.columns)
        doubts.question_first_row(layout, edges.ids)
        doubts.tell_of_comments(layout, edges.ids)
        edges, parts = declarations.declared(layout, edges, source.keep)
        if ends.two_mode:
            parts = {}
        graph = table_graph(table, ends, source.keep, None, edges, **parts)
        if graph.vertices < (count := declarations.declared_vertices(layout)):
            notice(f"The file declares {count} vertices but names only {graph.vertices}.")
        return graph

    def survey(self, source: Source) -> tuple[TextTable, Ends]:
        """The table in a text and its ends. The first lines of a file serve too, if whole.

        Declared counts are not checked, so a count line as wide as the edges is still a row.
        """
        layout = self._layout(source)
        if self.source is None and self.transpose is None:
            doubts.check_shape(layout)
        table = TextTable(layout)
        if declarations.KONECT.match(layout.preamble) and self.source is None:
            return table, self.find_ends(table, declared=(0, 1))
        ends = self.find_ends(table)
        if self.source is None:
            doubts.check_widths(table, ends.columns)
        return table, ends

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        return edge_list_text(graph, self.separator_for(extension), self.header)

    def separator_for(self, extension: str) -> str:
        """What is written between the fields."""
        return self._separator() or {".csv": ",", ".tsv": "\t"}.get(extension, " ")

    def _layout(self, source: Source) -> Layout:
        if self.separator is None:
            doubts.check_kind(source.head)
        by_name = any(not is_count(str(end or 1)) for end in (self.source, self.target))
        return find_layout(source.text, self._separator(), self.header, self.comments, by_name)

    def _separator(self) -> str | None:
        if self.separator is None:
            return None
        separator = _SEPARATORS.get(self.separator, self.separator)
        if not re.fullmatch(r'[^\w"\r\n\0]', separator):
            raise GraphcodeError(
                f"The separator cannot be {separator!r}. "
                f"Give one punctuation mark, or one of: {', '.join(_SEPARATORS)}."
            )
        return separator


def _transposed(layout: Layout) -> Table:
    lines = [row.fields for row in layout.sample]
    if len({*map(len, lines)}) != 1 or len(lines) > 100:
        raise GraphcodeError("To be transposed, a file needs a few rows of equal length.")
    return TypedTable([], [Column.from_texts(fields) for fields in lines])


@hookimpl
def graphcode_format() -> Format:
    return EdgeList()
