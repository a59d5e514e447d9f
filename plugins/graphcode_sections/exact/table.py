"""The values in a file as two tables, of edges and of vertices, and those as a `Graph`."""

from dataclasses import dataclass, replace

import numpy as np

from graphcode_core.protocols import Column, Graph
from graphcode_sections.exact.spans import Integers
from graphcode_sections.exact.split.fields import EDGES, VERTICES
from graphcode_sections.mixing.sets import float_order

_IDS = "id"


@dataclass(frozen=True, eq=False)
class Table:
    """Rows in the order of the file.

    Attributes:
        ends: the source and the target of each edge row.
        ids: what the file calls each vertex. Those with a row come first, in order.
        columns: those of the edges, and those of the vertices.
    """

    ends: Integers
    ids: Column
    columns: tuple[list[Column], list[Column]]

    @classmethod
    def of(cls, graph: Graph) -> "Table":
        """Undo `graph`, but for the order of the edge rows."""
        named = dict(graph.vertex_columns)
        ids = named.pop(_IDS) if _IDS in named else _names_of(graph)
        columns = [
            [each[name] for name in sorted(each, key=int)] for each in (graph.edge_columns, named)
        ]
        return cls(graph.records.astype(np.int64), ids, (columns[EDGES], columns[VERTICES]))

    def graph(self, vertices_have_rows: bool) -> Graph:
        """The graph for the other sections to code, which number its vertices by name.

        Vertices with rows must stay in their order, so ids that do not ascend become a column.
        """
        ids, is_text = self.ids, self.ids.kind == "text"
        are_names = not vertices_have_rows if is_text else (ids.values[1:] > ids.values[:-1]).all()
        edge_columns, vertex_columns = (
            {str(place): column for place, column in enumerate(each)} for each in self.columns
        )
        sources, targets = self.ends.T
        arcs = np.sort(sources * len(ids) + targets)
        return Graph(
            len(ids),
            self.ends,
            names=ids.values if are_names else None,
            directed=bool((is_text and are_names) or (sources > targets).any()),
            repeats=bool((arcs[1:] == arcs[:-1]).any()),
            edge_columns=edge_columns,
            vertex_columns=vertex_columns if are_names else {_IDS: ids} | vertex_columns,
        )

    def numbered_as(self, graph: Graph) -> "Table":
        """The table with the numbers that the names section gave to its vertices."""
        if graph.names is None or self.ids.kind != "text":
            return self
        number = {name: vertex for vertex, name in enumerate(graph.vertex_names())}
        numbers = np.array([number[name] for name in self.ids.tolist()], np.int64)
        return replace(self, ends=numbers[self.ends], ids=_names_of(graph))

    def with_edge_rows(self, rows: Integers) -> "Table":
        """The table with its edge rows in another order."""
        edge_columns = [column.take(rows) for column in self.columns[EDGES]]
        return Table(self.ends[rows], self.ids, (edge_columns, self.columns[VERTICES]))

    def other_vertex_ranks(self) -> Integers:
        """A second order that rows may be sorted in: by id, or if that is the first, as text."""
        ranks = np.unique(self.ids.ranks(), return_inverse=True)[1]
        if self.ids.kind == "integer" and (ranks[1:] > ranks[:-1]).all():
            return np.unique(self.ids.values.astype("S20"), return_inverse=True)[1]
        return ranks


def ranks_by_value(column: Column) -> Integers:
    """As `Column.ranks`, with negative floats in their place too."""
    if column.kind != "float":
        return column.ranks()
    return Column("integer", float_order(column.values.view(np.int64)), column.missing).ranks()


def _names_of(graph: Graph) -> Column:
    names = np.arange(graph.vertices) if graph.names is None else graph.names
    return Column("text" if names.dtype == object else "integer", names)
