"""The statistics of a clean table: a network per group, and their comparison."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from graphcode_core.feedback import collect_notices, notice
from graphcode_tables.cleaning import Table
from graphcode_tables.scores import Samples
from graphcode_tasks.select.fitting import Method, Model, select_model
from graphcode_tasks.select.groups import EdgeFacts, compare
from graphcode_tasks.select.result import LEVEL, Comparison, Edge, Network
from graphcode_tasks.select.stability import edge_stability

_FEW_PAIRS = 10
_WHY_COMPLETE = (
    "Every pair is joined: no sparser graph describes the table as briefly. Hidden common causes "
    "and curved relations do that. Go by the sizes of the partial correlations, and by --bootstrap."
)


class Analysis(NamedTuple):
    networks: list[Network]
    comparison: Comparison | None
    method: dict[str, Any]  # with the defaults filled in, ready for JSON


def analyse(
    table: Table,
    method: Method,
    permutations: int,
    bootstrap: int,
    run: Callable[..., Iterator[Any]],
) -> Analysis:
    """`run` is `parallel_map` with the user's jobs and scheduler."""
    is_grouped = len(table.groups) > 1
    parts = [*table.groups.values(), *([table.pooled()] if is_grouped else [])]
    fits = list(run(partial(select_model, method=method), parts, label="Selecting"))
    comparison, facts = None, EdgeFacts()
    if is_grouped:
        together, model = fits.pop()
        for message in model.notices:
            notice(f"All groups together: {message}")
        models = [model for _, model in fits]
        comparison, facts = compare(table, models, together.graph, method, permutations, run)

    networks = []
    for (group, samples), (selection, model) in zip(table.groups.items(), fits, strict=True):
        with collect_notices() as notices:
            stability = edge_stability(samples, model, method, bootstrap, run)
        edges = _edges(table.variables, model, facts, stability)
        if not edges:
            notices.append(_why_empty(table.variables, samples))
        elif len(edges) == math.comb(len(table.variables), 2) > _FEW_PAIRS:
            notices.append(_WHY_COMPLETE)
        for message in model.notices + notices:
            notice(message if group is None else f"Group {group}: {message}")
        networks.append(Network(group, len(samples), edges, selection.chosen, selection.candidates))
    return Analysis(networks, comparison, selection.options)


def _edges(names: tuple[str, ...], model: Model, facts: EdgeFacts, more: EdgeFacts) -> list[Edge]:
    edges = []
    for (one, other), value in model.correlations.todok().items():
        known = facts.get((one, other), {}) | more.get((one, other), {})
        edges.append(Edge(names[one], names[other], float(value), **known))
    return sorted(edges, key=lambda edge: -abs(edge.partial_correlation))


def _why_empty(names: tuple[str, ...], samples: Samples) -> str:
    rows, size = samples.shape
    correlations = np.triu(samples.T @ samples / rows, 1)
    one, other = np.unravel_index(abs(correlations).argmax(), correlations.shape)
    deviations = NormalDist().inv_cdf(1 - LEVEL / 2 / math.comb(size, 2))
    return (
        f"No edge was selected: none improves the fit by enough to pay for itself. The strongest "
        f"correlation is {correlations[one, other]:.2f}, of {names[one]} and {names[other]}, and "
        f"with {rows:,} rows of {size:,} variables chance alone can reach "
        f"{math.tanh(deviations / math.sqrt(rows - 3)):.2f}. Weak dependencies need more rows."
    )
