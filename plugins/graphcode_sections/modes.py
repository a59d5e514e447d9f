"""Two modes: which side each vertex is on. Its neighbours nearly always tell."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, hookimpl
from graphcode_core.protocols.coders import Channel
from graphcode_core.protocols.sections import Part, Section
from graphcode_sections._union import Union, code_having, pieces, sources_of, with_replaced
from graphcode_sections.columns.tables import code_vertex_values
from graphcode_sections.mixing.training import Memory


class Modes(Section):
    """The side of each vertex of a two-mode graph."""

    name, needs, stage = "modes", ("attributes",), 40

    def plan(self, parts: Sequence[Part]) -> list[Section]:
        return [self] if any(map(_lacks, parts)) else []

    def code(
        self, channel: Channel, parts: Sequence[Part], statistics: dict[str, Any]
    ) -> list[Part]:
        chosen = code_having(channel, parts, _lacks)
        having = [parts[index] for index in chosen]
        union, column = Union([part.known for part in having]), None
        if sources := sources_of(having):
            column = Column("boolean", np.concatenate([source.modes for source in sources]))
        sides = [Column("boolean", _sides(union))]
        empty, memory = Column("boolean", []), Memory(statistics)
        modes = code_vertex_values(channel, having, column, empty, sides, memory).values
        shares = zip(union.graphs, pieces(union.sizes), strict=True)
        known = [graph.replace(modes=modes[own]) for graph, own in shares]
        return with_replaced(parts, chosen, known)


def _lacks(part: Part) -> bool:
    return part.source is not None and part.source.modes is not None and part.known.modes is None


def _sides(union: Union) -> NDArray[np.bool_]:
    """Whether each vertex is an odd number of steps from the lowest of its component.

    In two copies of the vertices, let every edge cross over. The copies of a vertex then lie in
    different components, unless there is an odd cycle.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count, (low, high) = union.vertices, union.structure.edges.T
    ends = np.concatenate([low, high]), np.concatenate([high, low]) + count
    cover = coo_array((np.ones(len(ends[0]), np.int8), ends), shape=(2 * count, 2 * count))
    components = connected_components(cover, directed=False)[1]
    lowest = np.unique(components, return_index=True)[1][components]
    return lowest[:count] > lowest[count:]


@hookimpl
def graphcode_section() -> Section:
    return Modes()
