"""Collecting a graph whose file declares each vertex, as GML, GraphML and GEXF do."""

from dataclasses import dataclass, field

from graphcode_core.protocols import Graph, GraphcodeError, notice
from graphcode_core.protocols.formats import build_graph


@dataclass
class DeclaredGraph:
    labels: dict[str, str | None] = field(default_factory=dict)  # by id
    ends: list[str] = field(default_factory=list)
    directed: bool = False
    dropped: set[str] = field(default_factory=set)

    def add_vertex(self, identifier: str | None, label: str | None = None) -> str:
        if identifier is None:
            raise GraphcodeError("A node has no id. Add one.")
        if identifier in self.labels:
            notice("Some nodes share an id, and were read as one vertex.")
        self.labels[identifier] = label
        return identifier

    def add_edge(self, source: str | None, target: str | None) -> None:
        if source is None or target is None:
            raise GraphcodeError("An edge lacks its source or its target. Add it.")
        self.ends += source, target

    def build(self) -> Graph:
        if self.labels and (unknown := {*self.ends} - {*self.labels}):
            notice(f"Edges name ids that no node has, such as {min(unknown)!r}. They were added.")
        return build_graph(
            self.ends,
            list(self.labels),
            labels=list(self.labels.values()),
            directed=self.directed,
            dropped=sorted(self.dropped, reverse=True),
        )


def one_or_many(graphs: list[DeclaredGraph]) -> Graph | list[Graph]:
    if not graphs:
        raise GraphcodeError("The file holds no graph.")
    built = [graph.build() for graph in graphs]
    return built if len(built) > 1 else built[0]
