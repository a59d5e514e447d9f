"""Reducing a graph to what a format can hold, and naming the rest."""

import numpy as np

from graphcode_core.feedback import notice
from graphcode_core.graph import Column, Graph
from graphcode_core.graph.exports import distinct_names
from graphcode_core.graph.words import MODE_COLUMN
from graphcode_core.protocols.formats import Format
from graphcode_core.wording import listed


class Fitter:
    """Fits graphs to one format, and gathers what they lose.

    Attributes:
        lost: by the word of `Format.holds` that would keep them, the names of lost columns.
    """

    def __init__(self, writer: Format, extension: str) -> None:
        self.writer = writer
        self.extension = extension
        self.lost: dict[str, dict[str, None]] = {}

    def fitted(self, graph: Graph) -> Graph:
        """The graph as `Format.write` expects it."""
        holds = frozenset(self.writer.can_hold(graph, self.extension))
        if graph.modes is not None and "modes" not in holds:
            graph = self._without_modes(graph, holds)
        graph = _in_order_of_name(graph)
        graph = graph.replace(
            edge_columns=self._columns("edge", graph, holds),
            vertex_columns=self._columns("vertex", graph, holds),
            graph_columns=self._columns("graph", graph, holds),
        )
        graph = self._with_fitting_records(graph, holds)
        self._note_structure(graph, holds)
        return graph

    def described(self) -> str:
        """What was lost, as in "loops or vertex attributes (age, town)"."""
        return " or ".join(
            f"{what} ({listed(name[:40] for name in columns)})" if columns else what
            for what, columns in sorted(self.lost.items())
        )

    def _note(self, what: str) -> None:
        self.lost.setdefault(what, {})

    def _note_column(self, owner: str, name: str, column: Column) -> None:
        names = self.lost.setdefault("weights" if column.is_weight else f"{owner} attributes", {})
        if (owner, name) != ("edge", "weight"):
            names[name] = None

    def _without_modes(self, graph: Graph, holds: frozenset[str]) -> Graph:
        assert graph.modes is not None
        names, columns = distinct_names(graph), dict(graph.vertex_columns)
        if names != graph.vertex_names():
            if "names" in holds:
                notice("The two modes share names, so each name was given its mode, as in 2:name.")
            graph = graph.replace(names=names)
        if "vertex attributes" in holds and MODE_COLUMN not in columns:
            columns[MODE_COLUMN] = Column("integer", np.asarray(graph.modes))
        else:
            self._note("modes")
        return graph.replace(modes=None, vertex_columns=columns)

    def _columns(self, owner: str, graph: Graph, holds: frozenset[str]) -> dict[str, Column]:
        kept = {}
        for name, column in getattr(graph, f"{owner}_columns").items():
            held: Column | None = column if f"{owner} attributes" in holds else None
            if held is None and (owner, name) == ("edge", graph.weight_name) and "weights" in holds:
                held = None if column.missing.any() else column.as_numbers()
            if held is not None and self.writer.can_hold_column(owner, name, held, self.extension):
                kept[name] = held
            elif not column.missing.all():
                self._note_column(owner, name, column)
        return kept

    def _with_fitting_records(self, graph: Graph, holds: frozenset[str]) -> Graph:
        if not (graph.directed or graph.repeats):
            return graph
        words = {"names", "weights", "attributes", *holds & {"directions", "repeats"}}
        reduced = graph.replace(dropped=()).keeping(words)
        if reduced.repeats and "repeats" not in holds:
            # Values that differ between the same ends can be neither written nor merged.
            for name, column in reduced.edge_columns.items():
                self._note_column("edge", name, column)
            reduced = graph.replace(dropped=(), edge_columns=None).keeping(words)
        if "directions" in reduced.lost:
            self._note("directions")
        if "repeated edges" in reduced.lost:
            self._note("repeats")
        return reduced

    def _note_structure(self, graph: Graph, holds: frozenset[str]) -> None:
        if "names" not in holds and graph.names is not None:
            first, modes = self.writer.first_number, graph.modes
            numbers = np.arange(graph.vertices) + first
            by_mode = numbers if modes is None else numbers - modes * np.count_nonzero(~modes)
            if not any(np.array_equal(graph.names, usual) for usual in (numbers, by_mode)):
                self._note("names")
        if "loops" not in holds and len(graph.loops):
            self._note("loops")
        if "isolated vertices" not in holds:
            touched = np.zeros(graph.vertices, np.bool_)
            touched[graph.pairs() if "loops" in holds else graph.edges] = True
            if not touched.all():
                self._note("isolated vertices")


def _in_order_of_name(graph: Graph) -> Graph:
    """The graph with its first mode first, and integer names ascending within each mode."""
    keys = [key for key in (graph.names, graph.modes) if key is not None and key.dtype != object]
    if not keys or np.array_equal(order := np.lexsort(keys), np.arange(graph.vertices)):
        return graph
    ordered = graph.renumbered(order)
    return ordered.replace(names=order) if graph.names is None else ordered
