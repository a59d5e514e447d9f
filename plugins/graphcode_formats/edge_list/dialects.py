"""Writing the edge lists that have rules of their own: igraph's NCOL and KONECT's."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, Graph
from graphcode_formats._tables.writing import first_mode_first
from graphcode_formats._writing import name_texts
from graphcode_formats.edge_list.writing import lines_of, spelled_cells

HOLDS = {
    ".ncol": ("names", "loops", "directions", "repeats", "weights"),
    ".konect": (
        *("isolated vertices", "loops", "directions", "repeats", "modes"),
        *("weights", "edge attributes"),
    ),
}


def fits_konect(name: str, column: Column) -> bool:
    """KONECT has a place for a weight and for a time."""
    numbers = column.is_numeric and not column.missing.any()
    return numbers and (column.is_weight or name == "time")


def ncol_text(graph: Graph) -> Iterator[str]:
    """Two names and perhaps a weight, with no header, comments or quotes."""
    names = np.array(name_texts(graph, forbidden=r'[\s\x00-\x1f\x7f\ufeff]|^"|^[#%]?\Z'), object)
    weights = [spelled_cells(column, " ") for column in graph.edge_columns.values()]
    return lines_of([*names[graph.records].T, *weights], " ")


def konect_text(graph: Graph) -> Iterator[str]:
    """A line of words, one of counts, and the edges among vertices numbered from 1."""
    pairs = first_mode_first(graph) + 1
    kind, sides = "asym" if graph.directed else "sym", [graph.vertices] * 2
    if graph.modes is not None:
        kind, sides = "bip", np.bincount(graph.modes, minlength=2).tolist()
        pairs[:, 1] -= sides[0]
    weights, times = (graph.edge_columns.get(name or "") for name in (graph.weight_name, "time"))
    columns: list[NDArray[Any]] = [*pairs.T]
    if weights is not None:
        columns.append(spelled_cells(weights, " "))
    if times is not None and times is not weights:
        columns += [*[np.ones(len(pairs), np.int64)] * (weights is None), spelled_cells(times, " ")]
    yield f"% {kind} {_weight_word(weights, graph.repeats)}\n% {len(pairs)} {sides[0]} {sides[1]}\n"
    yield from lines_of(columns, " ")


def _weight_word(weights: Column | None, repeats: bool) -> str:
    if weights is None:
        return "positive" if repeats else "unweighted"
    positive = bool((weights.values.astype(float) > 0).all())
    return "multi" * repeats + "pos" * positive + "weighted"
