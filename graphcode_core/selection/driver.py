"""Selecting the dependency graph of a table of numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from graphcode_core import registry
from graphcode_core.coding.composition import compose
from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import notice
from graphcode_core.graph import Graph
from graphcode_core.protocols.plugin import Plugin
from graphcode_core.registry import PluginChoice
from graphcode_core.selection.completion import complete
from graphcode_core.selection.predictive import PSEUDO_ROWS, prior_variances
from graphcode_core.selection.samples import Adjacency, Arranged, Matrix, arrange, one_thread
from graphcode_core.selection.search import Candidate, search
from graphcode_core.selection.trial import Problem, graph_of

GraphCost = Literal["labelled", "structure"]
DEFAULT_CODER = "degree+triangle"


@dataclass(frozen=True, eq=False)
class Selection:
    """A dependency graph and its Gaussian, in the caller's column order and units.

    A constant column has no edges, and zeros in `precision` and `covariance`.

    Attributes:
        graph: vertex i is column i.
        precision, covariance: shape (p, p). The completion of the sample covariance, with its
            correlations shrunk by at most 4 / (N + 4) so that it exists for any graph.
        partial_correlations: shape (p, p), zero off the graph and one on the diagonal.
        candidates: every graph that was scored, path by path with falling penalties.
        chosen: the one with the lowest score.
        options: keyword arguments of `select_graph` that repeat the run, ready for JSON.
    """

    graph: Graph
    precision: Matrix
    covariance: Matrix
    partial_correlations: Matrix
    candidates: list[Candidate]
    chosen: Candidate
    options: dict[str, Any]


def select_graph(
    samples: ArrayLike,
    *,
    estimators: Sequence[PluginChoice] | None = None,
    criterion: PluginChoice = "mdl",
    coder: str = DEFAULT_CODER,
    graph_cost: GraphCost = "labelled",
    seed: int = 0,
) -> Selection:
    """Find which columns of a table depend on each other directly.

    The result does not depend on the order of rows or columns, or on units.

    Args:
        samples: finite numbers, shape (N, p).
        estimators: the plugins that propose graphs. By default the criterion's own choice.
        criterion: the plugin that scores them.
        coder: the graph coder that gives a graph's bits.
        graph_cost: whether a graph pays for its vertices' labels or only for its structure.
        seed: for the order in which rows are coded or resampled.
    """
    judge = registry.resolve("criterion", criterion)
    pool = _estimators(judge.estimators if estimators is None else estimators)
    check_graph_cost(coder, graph_cost)
    with one_thread():
        table = arrange(samples, seed)
        if constant := np.flatnonzero(table.deviations == 0).tolist():
            notice(f"Constant columns get no edges: {', '.join(map(str, constant))} (from 0).")
        if len(table.columns) == 0:
            raise GraphcodeError("Every column is constant, so there is nothing to relate.")
        problem = Problem(table.samples, coder, graph_cost == "labelled", int(seed))
        candidates, chosen, adjacency = search(problem, pool, judge)
        model = _model(table, adjacency)
    options = {
        "estimators": [_as_choice(estimator) for estimator in pool],
        "criterion": _as_choice(judge),
        "coder": coder,
        "graph_cost": graph_cost,
        "seed": int(seed),
    }
    return Selection(*model, candidates, chosen, options)


def check_graph_cost(coder: str, graph_cost: str) -> None:
    """Fail before any fit if graphs cannot be measured this way."""
    if graph_cost not in ("labelled", "structure"):
        raise GraphcodeError(f"The graph cost is 'labelled' or 'structure', not {graph_cost!r}.")
    compose(coder)


def _estimators(choices: Sequence[PluginChoice]) -> list[Any]:
    if isinstance(choices, str) or not isinstance(choices, Sequence) or not choices:
        raise GraphcodeError(f"Give the estimators as a list of one or more, not {choices!r}.")
    return [registry.resolve("estimator", choice) for choice in choices]


def _as_choice(plugin: Plugin) -> PluginChoice:
    options = {
        option: list(value) if isinstance(value, tuple) else value
        for option, value in registry.options_of(plugin).items()
    }
    return {plugin.name: options} if options else plugin.name


def _model(table: Arranged, adjacency: Adjacency) -> tuple[Graph, Matrix, Matrix, Matrix]:
    """The graph, precision, covariance and partial correlations, as the caller had the columns."""
    samples, columns, deviations = table
    scatter = samples.rows * samples.correlation + np.diag(PSEUDO_ROWS * prior_variances(samples))
    standard = complete(
        scatter / np.sqrt(np.outer(scatter.diagonal(), scatter.diagonal())), adjacency
    )
    inverse = np.linalg.inv(standard)
    units = np.outer(deviations[columns], deviations[columns])
    roots = np.sqrt(np.diag(standard))

    block = np.ix_(columns, columns)
    precision, covariance, partial = np.zeros((3, len(deviations), len(deviations)))
    precision[block] = standard / units
    covariance[block] = (inverse + inverse.T) / 2 * units
    partial[block] = np.where(adjacency, -standard / np.outer(roots, roots), 0.0)
    np.fill_diagonal(partial, 1.0)
    graph = Graph(len(deviations), columns[graph_of(adjacency).edges])
    return graph, precision, covariance, partial
