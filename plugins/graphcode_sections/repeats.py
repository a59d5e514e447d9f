"""Repeated edges: how many records each pair of ends has."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from graphcode_core.protocols import Column, Graph, check_limit, hookimpl
from graphcode_core.protocols.coders import Channel
from graphcode_core.protocols.sections import Part, Section
from graphcode_sections._union import (
    Union,
    code_having,
    pair_keys,
    pieces,
    sources_of,
    with_replaced,
)
from graphcode_sections.columns.clues import edge_clues
from graphcode_sections.columns.tables import edge_table
from graphcode_sections.columns.values import Rows
from graphcode_sections.mixing.integers import Int64s, code_size, require
from graphcode_sections.mixing.training import Memory


class Repeats(Section):
    """How often each edge is repeated."""

    name, needs, stage = "repeats", ("repeats",), 35

    def plan(self, parts: Sequence[Part]) -> list[Section]:
        return [self] if any(map(_lacks, parts)) else []

    def code(
        self, channel: Channel, parts: Sequence[Part], statistics: dict[str, Any]
    ) -> list[Part]:
        chosen = code_having(channel, parts, _lacks)
        union, counts = Union([parts[index].known.sorted() for index in chosen]), None
        if sources := sources_of([parts[index] for index in chosen]):
            keys = pair_keys(*Union(sources).records.T)
            counts = Column("integer", np.unique(keys, return_counts=True)[1])
        total = code_size(channel, sum(len(source.records) for source in sources))
        check_limit("edges", total)
        table = edge_table(union)
        clues, memory = partial(edge_clues, table), Memory(statistics)
        rows = Rows(Column("integer", []), len(table.records), clues, (), memory)
        copies = rows.code(channel, counts).values
        require(((copies > 0) & (copies <= total)).all() and copies.sum() == total)
        shares = pieces([len(graph.records) for graph in union.graphs])
        known = [
            _repeated(graph, copies[own]) for graph, own in zip(union.graphs, shares, strict=True)
        ]
        return with_replaced(parts, chosen, known)


def _repeated(graph: Graph, copies: Int64s) -> Graph:
    return graph.with_rows(np.repeat(np.arange(len(copies)), copies)).replace(repeats=True)


def _lacks(part: Part) -> bool:
    return part.source is not None and part.source.repeats and not part.known.repeats


@hookimpl
def graphcode_section() -> Section:
    return Repeats()
