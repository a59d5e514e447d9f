"""Weights and attributes: each column of the edges or vertices is a section of its own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Graph, GraphcodeError, hookimpl
from graphcode_core.protocols.coders import Channel, encoder
from graphcode_core.protocols.formats import KEY_COLUMN
from graphcode_core.protocols.sections import Part, Section
from graphcode_sections._union import code_each, pieces, sources_of
from graphcode_sections.columns.alphabet import symbolised
from graphcode_sections.columns.log import code_log
from graphcode_sections.columns.tables import Table, code_named, columns_of
from graphcode_sections.mixing.integers import code_size, require
from graphcode_sections.mixing.text import code_texts
from graphcode_sections.mixing.training import Memory


@dataclass(frozen=True)
class Weights(Section):
    """The weights of the edges.

    Attributes:
        edge: the name of their column. `plan` sets it for the file, and a user cannot.
    """

    name, needs, stage, skippable = "weights", ("weights",), 60, True
    edge: str | None = None

    def plan(self, parts: Sequence[Part]) -> list[Section]:
        _refuse_options(self.edge)
        weights = {source.weight_name for source in sources_of(parts)}
        names = [name for name in _uncoded(parts, "edge_columns") if name in weights]
        # A graph takes a column called "weight" for its weights, unless it has others already.
        return [Weights(name) for name in sorted(names, key=lambda name: name == "weight")]

    def code(
        self, channel: Channel, parts: Sequence[Part], statistics: dict[str, Any]
    ) -> list[Part]:
        return code_named(channel, parts, "edge_columns", self.edge or "", Memory(statistics))


@dataclass(frozen=True)
class Attributes(Section):
    """The other columns of vertices, edges and graphs.

    Attributes:
        vertex, edge: the name of the column. `plan` sets it for the file, and a user cannot. With
            neither it keeps the graphs' columns, and the names of an edge table's columns of ends.
    """

    name, needs, stage, skippable = "attributes", ("attributes",), 70, True
    vertex: str | None = None
    edge: str | None = None
    _is_first: bool = True  # decoding stops before all attributes or none, so one checkpoint does

    def __post_init__(self) -> None:
        vars(self)["skippable"] = self._is_first
        if self.edge == KEY_COLUMN:  # it tells parallel edges apart, and so goes with them
            vars(self)["needs"] = ("repeats",)

    def warm_up(self) -> None:
        """Small graphs never have a log."""
        loop, one = np.zeros((1, 2), np.int32), np.ones(1, np.int64)
        code_log(encoder(64), loop, one, (one, np.ones(1)), one - 1, Memory({}))

    def arrange(self, graph: Graph) -> NDArray[np.integer] | None:
        """By the first column, so that of vertices that look alike, the least value comes first."""
        first = next(iter(graph.vertex_columns.values()), None)
        return None if first is None else np.argsort(symbolised(first)[1], kind="stable")

    def plan(self, parts: Sequence[Part]) -> list[Section]:
        _refuse_options(self.vertex, self.edge)
        edges = _uncoded(parts, "edge_columns")
        planned = [Attributes(vertex=name) for name in _uncoded(parts, "vertex_columns")]
        planned += [Attributes(edge=name) for name in edges if name != KEY_COLUMN]
        if _uncoded(parts, "graph_columns") or any(each.end_columns for each in sources_of(parts)):
            planned.append(Attributes())
        keys = [Attributes(edge=KEY_COLUMN)] if KEY_COLUMN in edges else []
        return [*keys, *planned[:1], *(replace(each, _is_first=False) for each in planned[1:])]

    def code(
        self, channel: Channel, parts: Sequence[Part], statistics: dict[str, Any]
    ) -> list[Part]:
        memory = Memory(statistics)
        if self.vertex is not None:
            return code_named(channel, parts, "vertex_columns", self.vertex, memory)
        if self.edge is not None:
            return code_named(channel, parts, "edge_columns", self.edge, memory)
        for name in code_texts(channel, _uncoded(parts, "graph_columns")):
            parts = code_named(channel, parts, "graph_columns", name, memory.about(name))
        return _code_end_columns(channel, parts)


@hookimpl
def graphcode_section() -> list[Section]:
    return [Weights(), Attributes()]


def _refuse_options(*names: str | None) -> None:
    if any(name is not None for name in names):
        raise GraphcodeError("it keeps all its columns, and cannot pick one. Leave out the option.")


def _uncoded(parts: Sequence[Part], table: Table) -> list[str]:
    names = (
        name
        for part in parts
        if part.source is not None
        for name in columns_of(part.source, table)
        if name not in columns_of(part.known, table)
    )
    return list(dict.fromkeys(names))


def _code_end_columns(channel: Channel, parts: Sequence[Part]) -> list[Part]:
    """The names of each graph's columns of ends, and their places among its columns."""
    ends = [list(source.end_columns.items()) for source in sources_of(parts)]
    counts = code_each(channel, list(map(len, ends)), len(parts))
    names = code_texts(channel, [name for items in ends for name, _ in items])
    require(sum(counts) == len(names))
    places = [place for items in ends for _, place in items] or [0] * len(names)
    places = [code_size(channel, place) for place in places]
    items = list(zip(names, places, strict=True))
    return [
        part.knowing(part.known.replace(end_columns=dict(items[share]))) if count else part
        for part, count, share in zip(parts, counts, pieces(counts), strict=True)
    ]
