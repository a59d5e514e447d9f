"""Edge lists: SNAP, KONECT, Network Repository, NetworkX, CSV and their relatives."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from graphcode_core.protocols import Column, Graph, GraphcodeError, hookimpl, notice
from graphcode_core.protocols.formats import Format, Match, Source, build_graph
from graphcode_formats._checks import check_kind
from graphcode_formats._integers import integer_block
from graphcode_formats._json import looks_like_json
from graphcode_formats._rows import is_count, is_number
from graphcode_formats._tables.edges import Edges, edges_of
from graphcode_formats._tables.ends import Ends
from graphcode_formats._tables.evidence import Profile
from graphcode_formats._tables.format import TableFormat, among_tables
from graphcode_formats._tables.table import Table, TypedTable
from graphcode_formats._tables.writing import EDGE_TABLE
from graphcode_formats._writing import mode_sizes
from graphcode_formats.edge_list import declarations, dialects, doubts
from graphcode_formats.edge_list.cells import TextTable
from graphcode_formats.edge_list.layout import Layout, find_layout, own_header
from graphcode_formats.edge_list.writing import edge_list_text

_SEPARATORS = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_NCOL_START = re.compile(r"(?![#%] )\S++ \S++( -?[0-9.]\S*+)?\n")
_MAX_TRANSPOSED = 100
_MANY_IDS = 1 << 20  # from which scattered ones are numbered in compiled code


@dataclass(frozen=True)
class EdgeList(TableFormat):
    """One edge on each line, as two ids and perhaps more columns.

    Attributes:
        header: whether the first row is a header or a count line, and so not an edge.
        separator: one character, or "tab", "space", "comma" or "semicolon".
        source, target: the columns of an edge's ends, by header name or by number from 1.
        comments: whether lines that start with "#" or "%" are comments.
        two_mode: whether the two columns hold different vertices, even where their ids agree.
        vertices: the file of a table with a vertex in each row, or false for none.
        transpose: whether the file has an edge in each column, as a 2 x m array does.

    An option that is None is inferred from the file.
    """

    header: bool | None = None
    separator: str | None = None
    comments: bool | None = None
    transpose: bool | None = None

    name = "edge-list"
    extensions = (".txt", ".csv", ".tsv", ".edges", ".edgelist", ".el", ".ncol", ".konect")
    holds = EDGE_TABLE
    main_file = "*[Ee][Dd][Gg][Ee][Ss].[ct][sx][vt]"
    first_number = 1  # in KONECT's form

    def match(self, source: Source) -> Match:
        name = source.name.lower()
        konect = name.startswith("out.") and source.head.startswith("%")
        if looks_like_json(source.head):
            return Match.FALLBACK
        if name.endswith((".txt", ".csv", ".tsv")):  # these hold matrices too
            match = Match.NAME if own_header(source.head) else Match.FALLBACK
        else:
            match = Match.NAME if konect else max(super().match(source), Match.FALLBACK)
        return among_tables(source, match)

    def read(self, source: Source) -> Graph:
        if self.transpose:
            return super().read(source)
        table, ends = self.survey(source)
        layout, edges = table.layout, edges_of(table, ends.columns)
        doubts.question_first_row(layout, edges.ids)
        doubts.tell_of_comments(layout, edges.ids)
        edges, parts = declarations.declared(layout, edges, source.keep)
        graph = self.graph(source, table, ends, edges, **({} if ends.two_mode else parts))
        if graph.vertices < (count := declarations.declared_vertices(layout)):
            notice(f"The file declares {count} vertices but names only {graph.vertices}.")
        return graph

    def table(self, source: Source) -> Table:
        """The table of a file that has an edge in each column."""
        lines = [row.fields for row in self._layout(source).sample]
        if len({*map(len, lines)}) != 1 or len(lines) > _MAX_TRANSPOSED:
            raise GraphcodeError("To be transposed, a file needs a few rows of equal length.")
        return TypedTable([], [Column.from_texts(fields) for fields in lines])

    def vertex_table(self, source: Source, edges: Edges) -> Table:
        layout = find_layout(source.text, self._separator(), False, self.comments)
        first = layout.sample[0].fields if layout.sample and not layout.header else []
        is_vertex = any(map(is_number, first)) or Profile(edges.ids.ravel()).texts & {*first}
        if first and not is_vertex:
            layout = find_layout(source.text, self._separator(), True, self.comments)
        return TextTable(layout)

    def survey(self, source: Source) -> tuple[TextTable, Ends]:
        """The table in a text and its ends. The first lines of a file serve too, if whole.

        Declared counts are not checked, so a count line as wide as the edges is still a row.
        """
        layout = self._layout(source)
        if self.source is None and self.transpose is None:
            doubts.check_shape(layout)
        table = TextTable(layout)
        if declarations.KONECT.match(layout.preamble) or _is_ncol(source):
            return table, self.find_ends(table, declared=(0, 1))
        ends = self.find_ends(table)
        if self.source is None:
            doubts.check_widths(table, ends.columns)
        return table, ends

    def can_hold(self, graph: Graph, extension: str) -> list[str]:
        holds = dialects.HOLDS.get(self._dialect(extension), self.holds)
        return [what for what in holds if what != "modes" or mode_sizes(graph)]

    def can_hold_column(self, owner: str, name: str, column: Column, extension: str) -> bool:
        return self._dialect(extension) != ".konect" or dialects.fits_konect(name, column)

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        match self._dialect(extension):
            case ".ncol":
                return dialects.ncol_text(graph)
            case ".konect":
                return dialects.konect_text(graph)
        return edge_list_text(graph, self.separator_for(extension), self.header)

    def separator_for(self, extension: str) -> str:
        """What is written between the fields."""
        return self._separator() or {".csv": ",", ".tsv": "\t"}.get(extension, " ")

    def warm_up(self) -> None:
        integer_block(b"1 2\n", " ", 2, (0, 1))
        build_graph(np.arange(_MANY_IDS, 0, -1) << 32)  # scattered and unsorted

    def _dialect(self, extension: str) -> str:
        """The extension, unless options ask for a plain edge list."""
        return extension if self.separator is None and self.header is None else ""

    def _layout(self, source: Source) -> Layout:
        if self.separator is None and _is_ncol(source):
            return find_layout(source.text, " ", self.header or False, self.comments or False)
        if self.separator is None:
            check_kind(source.head)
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


def _is_ncol(source: Source) -> bool:
    """Whether it is as igraph writes it, in which every line is an edge."""
    return source.name.lower().endswith(".ncol") and _NCOL_START.match(source.head) is not None


@hookimpl
def graphcode_format() -> Format:
    return EdgeList()
