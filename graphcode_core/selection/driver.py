"""Selecting the dependency graph of a table of numbers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graphcode_core.coding.length import graph_bits
from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import notice
from graphcode_core.graph import Graph
from graphcode_core.selection.gaussian import Likeliest, likeliest, predictive_precision
from graphcode_core.selection.method import Method
from graphcode_core.selection.probabilities import NoEdges, cut_for, probabilities_of
from graphcode_core.selection.samples import Adjacency, Arranged, Matrix, arrange, one_thread
from graphcode_core.selection.search import Candidate, search
from graphcode_core.selection.trial import Attempt, Problem, graph_of


@dataclass(frozen=True, eq=False)
class Selection:
    """A dependency graph and its Gaussian, in the caller's column order and units.

    A constant column has no edges, and zeros in `precision` and `covariance`.

    Attributes:
        graph: vertex i is column i.
        probabilities: shape (p, p), that each pair is an edge. None if the criterion gives none.
        candidates: every graph that was scored, path by path with falling penalties.
        chosen: the one with the lowest score, or the one that was cut from the probabilities.
        options: keyword arguments of `select_graph` that repeat the run, ready for JSON.
        fitted: the graph's likeliest Gaussian, if `chosen` needed it.
    """

    graph: Graph
    probabilities: Matrix | None
    candidates: list[Candidate]
    chosen: Candidate
    options: dict[str, Any]
    fitted: Likeliest | None
    _table: Arranged
    _adjacency: Adjacency  # of the arranged columns

    @cached_property
    def precision(self) -> Matrix:
        """Shape (p, p). Its correlations are shrunk by at most 4 / (N + 4), to predict well."""
        return _spread(self._table, self._standard / self._units)

    @cached_property
    def covariance(self) -> Matrix:
        """The inverse of `precision`."""
        with one_thread():
            inverse = np.linalg.inv(self._standard)
        return _spread(self._table, (inverse + inverse.T) / 2 * self._units)

    @cached_property
    def partial_correlations(self) -> Matrix:
        """Those of `precision`: zero off the graph and one on the diagonal."""
        roots = np.sqrt(self._standard.diagonal())
        weights = np.where(self._adjacency, -self._standard / np.outer(roots, roots), 0.0)
        return _spread(self._table, weights) + np.eye(self.graph.vertices)

    @cached_property
    def _standard(self) -> Matrix:
        with one_thread():
            return predictive_precision(self._table.samples, self._adjacency)

    @property
    def _units(self) -> Matrix:
        deviations = self._table.deviations[self._table.columns]
        return np.outer(deviations, deviations)


def select_graph(
    samples: ArrayLike, *, pair_rows: Matrix | None = None, **options: Any
) -> Selection:
    """Find which columns of a table depend on each other directly.

    The result does not depend on the order of rows or columns, or on units.

    Args:
        samples: finite numbers, shape (N, p).
        pair_rows: shape (p, p), how many full rows the evidence on each pair is worth.
        options: those of `Method`.
    """
    method = Method(**options)
    with one_thread():
        table = arrange(samples, method.seed, pair_rows)
        if constant := np.flatnonzero(table.deviations == 0).tolist():
            notice(f"Constant columns get no edges: {', '.join(map(str, constant))} (from 0).")
        if len(table.columns) == 0:
            raise GraphcodeError("Every column is constant, so there is nothing to relate.")
        labelled = method.graph_cost == "labelled"
        problem = Problem(table.samples, method.coder, labelled, method.seed)
        if method.gives_probabilities:
            return _most_probable(table, problem, method, pair_rows)
        candidates, chosen, trial = search(problem, method.estimators, method.criterion)
    adjacency = trial.fit.adjacency
    graph = _callers_graph(table, adjacency)
    return Selection(graph, None, candidates, chosen, method.options, None, table, adjacency)


def _most_probable(
    table: Arranged, problem: Problem, method: Method, pair_rows: Matrix | None
) -> Selection:
    if method.estimators:
        candidates, _, trial = search(problem, method.estimators, method.criterion)
    else:
        candidates, trial = [], Attempt(problem, NoEdges(), 0.0, None)
    probabilities = probabilities_of(method.criterion, trial)
    cut = cut_for(probabilities, method.fdr)
    adjacency = probabilities > cut
    graph = _callers_graph(table, adjacency)

    scores = np.zeros((table.samples.rows, graph.vertices))
    scores[:, table.columns] = table.samples.values
    fitted = likeliest(scores, graph, pair_rows)
    stated = float(graph_bits(graph_of(adjacency), problem.coder, problem.labelled))
    name, total = method.criterion.name, stated + fitted.bits
    chosen = Candidate(name, cut, len(graph.edges), total, stated, fitted.bits)
    candidates, probabilities = [*candidates, chosen], _spread(table, probabilities)
    return Selection(
        graph, probabilities, candidates, chosen, method.options, fitted, table, adjacency
    )


def _callers_graph(table: Arranged, adjacency: Adjacency) -> Graph:
    return Graph(len(table.deviations), table.columns[graph_of(adjacency).edges])


def _spread(table: Arranged, matrix: Matrix) -> Matrix:
    """A matrix of the arranged columns in the caller's order, with zeros for the constant ones."""
    spread = np.zeros((len(table.deviations), len(table.deviations)))
    spread[np.ix_(table.columns, table.columns)] = matrix
    return spread
