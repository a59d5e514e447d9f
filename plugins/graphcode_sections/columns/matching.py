"""Which record of the source is which known one. Only their ends and known values tell."""

from collections.abc import Sequence

import numpy as np

from graphcode_core.protocols import Column, Graph
from graphcode_sections._union import pair_keys
from graphcode_sections.columns.alphabet import stacked, symbolised
from graphcode_sections.mixing.integers import Int64s


def groups_of(graphs: Sequence[Graph], names: Sequence[str]) -> Int64s:
    """For the records of all the graphs, numbers that are equal if their ends and values are."""
    groups = np.concatenate([pair_keys(*graph.records.T) for graph in graphs])
    for name in names if graphs[0].repeats else ():
        _, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        unsettled = sizes[groups] > len(graphs)
        if not unsettled.any():
            break
        values = stacked([graph.edge_columns[name] for graph in graphs]).take(unsettled)
        groups <<= 32
        groups[unsettled] |= symbolised(values)[1]
    return groups


def in_known_order(source: Graph, known: Graph, name: str) -> Column:
    """An edge column of the source, in the rows of `known`. Values ascend where those are alike."""
    column = source.edge_columns[name]
    if not known.repeats and np.array_equal(source.records, known.records):
        return column
    theirs, ours = np.split(groups_of([source, known], list(known.edge_columns)), 2)
    order = np.lexsort((symbolised(column)[1], theirs)) if known.repeats else np.argsort(theirs)
    rows = np.empty_like(order)
    rows[np.argsort(ours, kind="stable")] = order
    return column.take(rows)
