"""Pajek networks and project files."""

from collections.abc import Iterable, Iterator

from graphcode_core.protocols import Column, Graph, hookimpl
from graphcode_core.protocols.formats import Format, Source
from graphcode_formats._writing import WHOLE_GRAPH, mode_sizes
from graphcode_formats.pajek import writing


class Pajek(Format):
    """Pajek, with edges, arcs, lists, matrices, relations and two-mode networks."""

    name = "pajek"
    extensions = (".net", ".paj", ".pajek")
    signature = r"(?i)(?:\s*+(?:[%#]|/\*).*+)*+\s*+\*(network|vertices)\b"
    holds = (
        "names",
        "isolated vertices",
        "loops",
        "directions",
        "repeats",
        "weights",
        "modes",
        "collections",
    )

    def read(self, source: Source) -> Graph | list[Graph]:
        from graphcode_formats.pajek.reading import networks

        graphs = networks(source.text, source.keep)
        return graphs if len(graphs) > 1 else graphs[0]

    def can_hold(self, graph: Graph, extension: str) -> Iterable[str]:
        sizes = mode_sizes(graph.replace(directed=False))
        return (*WHOLE_GRAPH, "modes") if sizes and all(sizes) else WHOLE_GRAPH

    def can_hold_column(self, owner: str, name: str, column: Column, extension: str) -> bool:
        return writing.holds(owner, name, column, is_project=extension == ".paj")

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        return writing.network(graph, "")

    def write_collection(self, graphs: Iterable[Graph], extension: str) -> Iterator[str]:
        for graph in graphs:
            yield from writing.network(graph, "*Network\n")


@hookimpl
def graphcode_format() -> Format:
    return Pajek()
