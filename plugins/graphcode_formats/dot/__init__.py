"""The DOT language of Graphviz."""

from typing import TYPE_CHECKING

from graphcode_core.protocols import Column, Graph, GraphcodeError, hookimpl
from graphcode_core.protocols.formats import Format, Source, build_graph
from graphcode_formats.dot.tokens import GAP

if TYPE_CHECKING:
    from graphcode_formats.dot.parser import DotGraph


class Dot(Format):
    """Graphviz's language. Subgraphs are flattened, and defaults are given to each element."""

    name = "dot"
    extensions = (".dot", ".gv")
    signature = (
        rf"""(?i){GAP}(strict\s+)?(di)?graph(\s++[\w.]++|\s*+"[^"]*+")?{GAP}\{{(?!'|\}}\n\w)"""
    )

    def read(self, source: Source) -> Graph | list[Graph]:
        from graphcode_formats.dot.parser import Parser

        graphs = [_built(graph, source.keep) for graph in Parser(source.text).graphs()]
        if not graphs:
            raise GraphcodeError("The file holds no graph.")
        return graphs if len(graphs) > 1 else graphs[0]


def _built(graph: "DotGraph", keep: frozenset[str]) -> Graph:
    vertex_columns = _columns(list(graph.nodes.values()))
    if graph.subgraphs and "attributes" in keep:
        inner: dict[str, str] = {}
        for name, members in graph.subgraphs.items():  # the outer ones come first
            inner |= dict.fromkeys(members, name)
        vertex_columns.setdefault(
            "subgraph", Column.from_texts([*map(inner.get, graph.nodes)], "text")
        )
    return build_graph(
        graph.ends,
        list(graph.nodes),
        directed=graph.directed,
        dropped=["nesting"] * (bool(graph.subgraphs) and "attributes" not in keep),
        keep=keep,
        edge_columns=_columns(graph.edges),
        vertex_columns=vertex_columns,
        graph_columns=_columns([graph.attributes]),
    )


def _columns(elements: list[dict[str, str]]) -> dict[str, Column]:
    keys = dict.fromkeys(key for element in elements for key in element)
    return {key: Column.from_texts([element.get(key) for element in elements]) for key in keys}


@hookimpl
def graphcode_format() -> Format:
    return Dot()
