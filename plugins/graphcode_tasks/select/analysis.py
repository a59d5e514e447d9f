"""The statistics of a clean table: a network per group, and their comparison."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from graphcode_core.protocols import Graph, collect_notices, notice
from graphcode_core.protocols.selector import Method, Selection
from graphcode_tables.prepared import Completed, Prepared
from graphcode_tasks.select.fitting import Model, Options, fitted_model, select_model
from graphcode_tasks.select.groups import EdgeFacts, compare, pooled
from graphcode_tasks.select.result import LEVEL, Comparison, Edge, Network, titled
from graphcode_tasks.select.stability import edge_stability

_NEAR_MISS = 0.2
_FEW_PAIRS = 10
_FEWEST_HALVES = 39  # the range of K draws holds one more with chance (K - 1) / (K + 1)
_FISHER_ROWS = 3  # the variance of Fisher's z is one over the rows less this
_WHY_COMPLETE = (
    "Every pair is joined: no sparser graph describes the table as well. Hidden common causes "
    "and curved relations do that. Go by the sizes of the partial correlations, and by --bootstrap."
)


class Analysis(NamedTuple):
    networks: list[Network]
    comparison: Comparison | None
    method: dict[str, Any]  # with the defaults filled in, ready for JSON


def analyse(
    table: Prepared,
    method: Options,
    permutations: int,
    bootstrap: int,
    run: Callable[..., Iterator[Any]],
) -> Analysis:
    """`method` has options of `Method`. `run` is `parallel_map` with the jobs and scheduler."""
    recorded = Method(**method).options
    # A plugin that was given as an object need not be installed, so its name would not do.
    criterion = method["criterion"] or recorded["criterion"]
    options = recorded | {"criterion": criterion, "estimators": method["estimators"]}
    is_grouped = len(table.groups) > 1
    parts = [table.complete(rows) for rows in table.groups.values()]
    wholes = [*parts, pooled(parts)] if is_grouped else parts
    fits = list(run(partial(select_model, options=options), wholes, label="Selecting"))
    comparison, facts = None, EdgeFacts()
    if is_grouped:
        together, model = fits.pop()
        for message in model.notices:
            notice(f"All groups together: {message}")
        models = [model for _, model in fits]
        comparison, facts = compare(
            table, parts, models, together.graph, options, permutations, run
        )

    networks = []
    for group, rows, (selection, model) in zip(table.groups, parts, fits, strict=True):
        with collect_notices() as notices:
            stability = edge_stability(table, group, model, options, bootstrap, run)
        known = {pair: facts.get(pair, {}) | stability.get(pair, {}) for pair in model.pairs()}
        networks.append(_network(table.variables, group, rows, selection, model, known))
        if not known:
            notices.append(_why_empty(table.variables, rows, networks[-1].near_misses))
        elif len(known) == math.comb(len(table.variables), 2) > _FEW_PAIRS:
            notices.append(_WHY_COMPLETE)
        for message in model.notices + notices:
            notice(message if group is None else f"Group {titled(table.group, group)}: {message}")
    if 0 < bootstrap < _FEWEST_HALVES and any(network.edges for network in networks):
        notice("So few halves give intervals that are too narrow for 95%. Use --bootstrap 100.")
    return Analysis(networks, comparison, recorded)


def _network(
    names: tuple[str, ...],
    group: str | None,
    rows: Completed,
    selection: Selection,
    model: Model,
    facts: EdgeFacts,
) -> Network:
    edges = _edges(names, rows, selection, model, facts)
    influence = model.correlations.sum(axis=0) + model.correlations.sum(axis=1)
    has_probabilities = selection.probabilities is not None
    return Network(
        group,
        len(rows.values),
        sorted(edges, key=lambda edge: -abs(edge.partial_correlation)),
        selection.chosen,
        selection.candidates,
        near_misses=_near_misses(names, rows, selection),
        predictability=dict(zip(names, model.explained.tolist(), strict=True)),
        expected_influence=dict(zip(names, influence.tolist(), strict=True)),
        expected_false_edges=(
            math.fsum(1 - (edge.probability or 0) for edge in edges) if has_probabilities else None
        ),
        probabilities=selection.probabilities,
    )


def _edges(
    names: tuple[str, ...], rows: Completed, selection: Selection, model: Model, facts: EdgeFacts
) -> list[Edge]:
    """Those of the model's edges that have an entry in `facts`."""
    weights, probabilities = model.correlations.todok(), selection.probabilities
    degrees = np.bincount(np.concatenate(model.correlations.nonzero()), minlength=len(names))
    edges = []
    for (one, other), known in facts.items():
        weight = float(weights[one, other])
        if "lower" in known:
            interval = known["lower"], known["upper"]
        else:
            count = len(rows.values) if rows.pair_rows is None else rows.pair_rows[one, other]
            interval = _interval(weight, count - (min(degrees[one], degrees[other]) - 1))
        probability = None if probabilities is None else float(probabilities[one, other])
        edge = partial(Edge, names[one], names[other], weight, **known)
        edges.append(edge(probability=probability, interval=interval))
    return edges


def _interval(correlation: float, rows: float) -> tuple[float, float]:
    """Fisher's, which takes the graph as given."""
    if rows <= _FISHER_ROWS or abs(correlation) >= 1:
        return -1.0, 1.0
    reach = NormalDist().inv_cdf(1 - LEVEL / 2) / math.sqrt(rows - _FISHER_ROWS)
    return math.tanh(math.atanh(correlation) - reach), math.tanh(math.atanh(correlation) + reach)


def _near_misses(names: tuple[str, ...], rows: Completed, selection: Selection) -> list[Edge]:
    if selection.probabilities is None:
        return []
    likely = np.triu(selection.probabilities >= _NEAR_MISS)
    likely[tuple(selection.graph.edges.T)] = False
    if not likely.any():
        return []
    missed = np.argwhere(likely)
    wider = Graph(len(names), np.concatenate([selection.graph.edges, missed]))
    with collect_notices():  # the graph's own fit has given them
        model = fitted_model(rows, wider, selection.options)
    edges = _edges(
        names, rows, selection, model, {(one, other): {} for one, other in missed.tolist()}
    )
    return sorted(edges, key=lambda edge: -(edge.probability or 0))


def _why_empty(names: tuple[str, ...], rows: Completed, near_misses: list[Edge]) -> str:
    if near_misses:
        nearest = near_misses[0]
        return (
            f"No edge was selected. The likeliest is {nearest.source} -- {nearest.target}, with "
            f"probability {nearest.probability:.2f}. More rows would decide it."
        )
    count, size = rows.values.shape
    correlations = np.triu(rows.values.T @ rows.values / count, 1)
    one, other = np.unravel_index(abs(correlations).argmax(), correlations.shape)
    deviations = NormalDist().inv_cdf(1 - LEVEL / 2 / math.comb(size, 2))
    amount = f"{count:,} rows of {size:,} variables"
    worth = count if rows.pair_rows is None else round(float(rows.pair_rows[one, other]))
    if worth < count:
        count, amount = worth, f"{amount}, worth {worth:,} full rows for this pair,"
    chance = math.tanh(deviations / math.sqrt(max(count - _FISHER_ROWS, 1)))
    if abs(correlations[one, other]) > chance:
        reason = "but too few rows bear it out, as with rare values, outliers or missing cells."
    else:
        reason = (
            f"and with {amount} chance alone can reach {chance:.2f}. "
            "Weak dependencies need more rows."
        )
    return (
        f"No edge was selected. The strongest correlation is {correlations[one, other]:.2f}, "
        f"of {names[one]} and {names[other]}, {reason}"
    )
