"""Collecting a graph whose file declares each vertex, as GML, GraphML and GEXF do."""

import re
from collections.abc import Sequence
from dataclasses import replace

from graphcode_core.protocols import Column, Graph, GraphcodeError, notice
from graphcode_core.protocols.formats import ID_DTYPE, KEY_COLUMN, build_graph
from graphcode_formats._attributes import UNDIRECTED_COLUMN, Attributes

_NUMBERED = re.compile(r"[a-z]?([0-9]{1,18})")


class DeclaredGraph:
    """One graph of a file.

    Attributes:
        labels: for each vertex, what the file calls it besides its id.
        directed: what the file says of its edges in general.
        text_ids: whether ids that look like numbers stay text.
    """

    def __init__(self, keep: frozenset[str], directed: bool, text_ids: bool = False) -> None:
        self.keep = keep
        self.directed = directed
        self.text_ids = text_ids
        self.multigraph = False
        self.dropped: set[str] = set()
        self.of_vertices = Attributes(keep, self.dropped)
        self.of_edges = Attributes(keep, self.dropped)
        self.of_graph = Attributes(keep, self.dropped)
        self.rows: dict[str, int] = {}  # of the vertices, by id
        self.labels: list[str | None] = []
        self.ends: list[str] = []
        self.edge_ids: list[str | None] = []
        self.arcs: list[bool] = []

    def add_vertex(self, identifier: str | None, label: str | None = None) -> int:
        """Add a vertex, and give its row."""
        if identifier is None:
            raise GraphcodeError("A node has no id. Add one.")
        if identifier in self.rows:
            notice("Some nodes share an id, and were read as one vertex.")
        row = self.rows.setdefault(identifier, len(self.rows))
        self.labels[row : row + 1] = [label]
        return row

    def add_edge(
        self, source: str | None, target: str | None, identifier: str | None, directed: bool
    ) -> int:
        """Add an edge, and give its row."""
        if source is None or target is None:
            raise GraphcodeError("An edge lacks its source or its target. Add it.")
        self.ends += source, target
        self.edge_ids.append(identifier)
        self.arcs.append(directed)
        return len(self.arcs) - 1

    def build(self) -> Graph:
        unknown = sorted({*self.ends} - {*self.rows})
        if unknown and self.rows:
            notice(f"Edges name ids that no node has, such as {unknown[0]!r:.60}. They were added.")
        for identifier in unknown:
            self.add_vertex(identifier)
        directed = any(self.arcs) if self.arcs else self.directed
        if directed and not all(self.arcs) and "directions" in self.keep:
            self.of_edges.put_many(0, UNDIRECTED_COLUMN, [not arc for arc in self.arcs])
        ids, vertex_columns = list(self.rows), self.of_vertices.columns(len(self.rows))
        named = self._name_vertices(ids, vertex_columns)
        edge_columns = self.of_edges.columns(len(self.arcs))
        self._identify_edges(edge_columns)
        return build_graph(
            self.ends,
            ids,
            labels=self.labels if named or "attributes" not in self.keep else (),
            directed=directed,
            dropped=sorted(self.dropped, reverse=True),
            keep=self.keep,
            multigraph=self.multigraph,
            edge_columns=edge_columns,
            vertex_columns=vertex_columns,
            graph_columns=self.of_graph.columns(1),
        )

    def _name_vertices(self, ids: list[str], columns: dict[str, Column]) -> bool:
        """Whether labels become the names. The ids that they replace are then a column."""
        names = [
            own if label is None else label for own, label in zip(ids, self.labels, strict=True)
        ]
        if len(set(names)) < len(names):
            return False
        if "label" in columns and columns["label"].tolist() == names:
            del columns["label"]
        if names != ids:
            self._add_ids(ids, columns, self.text_ids)
        return True

    def _identify_edges(self, columns: dict[str, Column]) -> None:
        given = [identifier for identifier in self.edge_ids if identifier is not None]
        if len(set(given)) < len(given):  # NetworkX writes the keys of a multigraph as ids
            self.multigraph = True
            if "repeats" in self.keep:
                columns.setdefault(KEY_COLUMN, _id_column(self.edge_ids, False))
        elif given:
            self._add_ids(self.edge_ids, columns, False)

    def _add_ids(self, ids: Sequence[str | None], columns: dict[str, Column], text: bool) -> None:
        if "attributes" in self.keep:
            column = replace(_id_column(ids, text), dtype=ID_DTYPE)
            columns["file_id" if "id" in columns else "id"] = column
        elif not _only_count(ids):
            self.dropped.add("ids")


def _id_column(ids: Sequence[str | None], text: bool) -> Column:
    column = Column.from_texts(ids)
    numbers = not text and column.kind == "integer" and column.texts() == ids
    return column if numbers else Column.from_texts(ids, "text")


def _only_count(ids: Sequence[str | None]) -> bool:
    """Whether ids say nothing, like 1, 2, 3 or n0, n1, n2."""
    matches = (_NUMBERED.fullmatch(identifier or "") for identifier in ids)
    numbers = sorted(int(match[1]) for match in matches if match)
    return any(numbers == list(range(first, first + len(ids))) for first in (0, 1))


def one_or_many(graphs: list[DeclaredGraph]) -> Graph | list[Graph]:
    if not graphs:
        raise GraphcodeError("The file holds no graph.")
    built = [graph.build() for graph in graphs]
    return built if len(built) > 1 else built[0]
