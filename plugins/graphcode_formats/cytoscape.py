"""The JSON of Cytoscape and Cytoscape.js."""

from typing import Any

from graphcode_core.protocols import Graph, GraphcodeError, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source, build_graph
from graphcode_formats import _json

_ENDS = ("source", "target")


class Cytoscape(Format):
    """JSON whose elements are nodes and edges, each with its data."""

    name = "cytoscape"
    extensions = (".cyjs",)

    def match(self, source: Source) -> Match:
        return _json.match_json(self, source)

    def read(self, source: Source) -> Graph:
        document = _json.parsed(source.text)
        about = document if isinstance(document, dict) else {}
        nodes, edges = _nodes_and_edges(about.get("elements", document))
        ids, ends = _json.id_texts(nodes, "id", "Node"), _json.ends_of(edges, _ENDS)
        _json.check_declared(ids, ends)
        # NetworkX repeats each id under two more keys, and Cytoscape numbers what has a name.
        echoes = [
            key
            for key in ("name", "value")
            if all(str(node.get(key)) == text for node, text in zip(nodes, ids, strict=True))
        ]
        names = [node.get("name") for node in nodes]
        named = all(isinstance(name, str) for name in names) and len({*names}) == len(names)
        named = named and not echoes and all("SUID" in node for node in nodes)
        directed, data = about.get("directed"), about.get("data")
        return build_graph(
            ends,
            ids,
            labels=names if named else (),
            directed=directed if isinstance(directed, bool) else None,
            keep=source.keep,
            multigraph=about.get("multigraph") is True,
            dropped=["attributes"] * ("style" in about),
            edge_columns=_json.columns_of(edges, but=_ENDS),
            vertex_columns=_json.columns_of(nodes, but=["name"] if named else ["id", *echoes]),
            graph_columns=_json.columns_of([_graph_data(data)]),
        )


def _nodes_and_edges(elements: Any) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    if isinstance(elements, dict) and elements.keys() & {"nodes", "edges"}:
        nodes, edges = (_json.objects(elements.get(key, []), key) for key in ("nodes", "edges"))
        return list(map(_flattened, nodes)), list(map(_flattened, edges))
    entries = list(map(_flattened, _json.objects(elements, "elements")))
    is_edge = [entry.keys() >= {*_ENDS} for entry in entries]
    nodes = [entry for entry, edge in zip(entries, is_edge, strict=True) if not edge]
    return nodes, [entry for entry, edge in zip(entries, is_edge, strict=True) if edge]


def _flattened(element: dict[str, Any]) -> dict[str, Any]:
    """The data of an element, and with it what stands beside, such as its position."""
    data = element.get("data")
    if not isinstance(data, dict):
        raise GraphcodeError('An element has no "data". Add it, or use --format node-link.')
    beside = {key: value for key, value in element.items() if key not in ("data", "group")}
    position = beside.get("position")
    if isinstance(position, dict) and position.keys().isdisjoint(data):
        beside |= beside.pop("position")
    return data | {key: value for key, value in beside.items() if key not in data}


def _graph_data(data: Any) -> dict[str, Any]:
    """The graph's attributes, which NetworkX writes as a list of pairs."""
    if isinstance(data, list):
        return {str(pair[0]): pair[1] for pair in data if isinstance(pair, list) and len(pair) == 2}
    return data if isinstance(data, dict) else {}


@hookimpl
def graphcode_format() -> Format:
    return Cytoscape()
