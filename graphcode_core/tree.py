"""The whole binary tree of a small graph, in the paper's notation, to read or to debug with."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from graphcode_core.coding.channel import counter
from graphcode_core.coding.composition import Composition, compose
from graphcode_core.coding.entries import blaming
from graphcode_core.coding.level import Level, context_of, marked_cells
from graphcode_core.coding.refinement import refine
from graphcode_core.errors import GraphcodeError
from graphcode_core.graph import Graph
from graphcode_core.graph.sources import load
from graphcode_core.protocols.coders import ContextModel
from graphcode_core.protocols.tasks import Option
from graphcode_core.registry import PluginChoice

_MOST_VERTICES = 1000


class Node(NamedTuple):
    """The node [level, position]. Odd positions are left nodes: neighbours of the pivot.

    `context` is that under which a left node is coded, if a context model was given.
    """

    level: int
    position: int
    vertices: tuple[Any, ...]
    context: int | None


@dataclass(frozen=True)
class Tree:
    """`levels[0]` holds the root, and `levels[l]` comes from the pivot `order[l - 1]`."""

    order: list[Any]
    levels: list[list[Node]]

    def to_dict(self) -> dict[str, Any]:
        levels = [[node._asdict() for node in nodes] for nodes in self.levels]
        return {"order": self.order, "levels": levels}

    def __str__(self) -> str:
        titles = ["root", *(f"pivot {name}" for name in self.order)]
        width = max(map(len, titles))
        return "\n".join(
            f"{title:{width}}  " + "  ".join(map(_written, nodes))
            for title, nodes in zip(titles, self.levels, strict=False)
        )


def build_tree(
    source: Any,
    *,
    coder: Annotated[str | None, Option(check=compose)] = None,
    format: Annotated[PluginChoice | None, Option(kind="format")] = None,
    encoding: str | None = None,
) -> Tree:
    """The tree of a graph of up to 1,000 vertices, with the contexts of `coder` if it is given.

    Args:
        source: a graph or its file.
        coder: a context model, whose contexts are then shown.
        format: of the file, if it is not detected.
        encoding: of the file's text, if it is not detected.

    Examples:
        >>> gc.build_tree([("a", "b"), ("b", "c")]).order
        ['a', 'b', 'c']
    """
    model = None if coder is None else compose(coder).model
    if coder is not None and model is None:
        raise GraphcodeError(f"'{coder}' has no context model to show.")
    graph = load(source, format, encoding)
    if not isinstance(graph, Graph) or graph.vertices > _MOST_VERTICES:
        raise GraphcodeError(f"A tree is shown for one graph of up to {_MOST_VERTICES} vertices.")
    splits, names = refine(graph), graph.vertex_names()
    contexts = None if model is None else _contexts(graph, model)
    order = [names[vertex] for vertex in splits.order]

    def node(level: int, position: int, members: range, context: int | None) -> Node:
        return Node(
            level, position, tuple(names[v] for v in sorted(splits.order[members])), context
        )

    cells = [range(graph.vertices)]
    levels = [[node(0, 1, cells[0], None)]]
    for pivot in range(graph.vertices - 1):
        span = slice(splits.starts[pivot], splits.starts[pivot + 1])
        hits = dict(zip(splits.cells[span].tolist(), splits.hits[span].tolist(), strict=True))
        children: list[range] = []
        nodes: list[Node] = []
        for cell in [cells[0][1:], *cells[1:]]:
            count = hits.get(cell.stop - 1, 0)
            context = contexts[pivot].get(cell[-1], 0) if contexts and cell else None
            nodes.append(node(pivot + 1, len(nodes) + 1, cell[:count], context))
            nodes.append(node(pivot + 1, len(nodes) + 1, cell[count:], None))
            children += [cell[:count], cell[count:]]
        cells = [cell for cell in children if cell]
        levels.append(nodes)
    return Tree(order, levels)


def _contexts(graph: Graph, model: ContextModel) -> list[dict[int, int]]:
    """For each level, the contexts that the model gives, by cell."""
    found = []

    class Recording(ContextModel):
        name, contexts, compiled = model.name, model.contexts, False

        @staticmethod
        def mark_cells(level: Level) -> None:
            model.mark_cells(level)
            found.append({int(cell): int(context_of(level, cell)) for cell in marked_cells(level)})

    composition = Composition(None, Recording())
    with blaming("coder", composition.name):
        composition.start().encode(counter(), graph)
    return found


def _written(node: Node) -> str:
    context = "" if node.context is None else f"@{node.context}"
    return f"[{node.level},{node.position}]={{{','.join(map(str, node.vertices))}}}{context}"
