"""Fitting an estimator at one penalty, and measuring the result for a criterion."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from graphcode_core.coding.length import graph_bits
from graphcode_core.graph import Graph
from graphcode_core.protocols.selection import Estimator, Fit
from graphcode_core.selection.completion import complete
from graphcode_core.selection.predictive import PSEUDO_ROWS, PredictiveCode
from graphcode_core.selection.samples import Adjacency, Matrix, Samples

_RIDGE = 1e-8  # lets the likeliest precision exist when columns are collinear


@dataclass
class Problem:
    """A table, the way its graphs are paid for, and the work that its trials share."""

    samples: Samples
    coder: str
    labelled: bool
    seed: int
    codes: dict[tuple[float, int | None], PredictiveCode] = field(default_factory=dict)
    graph_lengths: dict[tuple[str, bool, bytes], float] = field(default_factory=dict)
    subsets: dict[bytes, "Problem"] = field(default_factory=dict)
    latest: "Attempt | None" = None  # of a subset, to start its next fit from


class Attempt:
    """The `Trial` that criteria are given. It notes the code lengths that they ask for."""

    def __init__(
        self, problem: Problem, estimator: Estimator, penalty: float, start: Fit | None
    ) -> None:
        self.samples, self.seed = problem.samples, problem.seed
        self.fit = _checked(estimator.fit(self.samples, penalty, start), self.samples.columns)
        self.edges = int(np.count_nonzero(self.fit.adjacency)) // 2
        self.lengths: dict[str, float] = {}
        self._problem, self._estimator, self._penalty = problem, estimator, penalty

    def graph_bits(self) -> float:
        problem, adjacency = self._problem, self.fit.adjacency
        key = (problem.coder, problem.labelled, np.packbits(adjacency).tobytes())
        if key not in problem.graph_lengths:
            bits = graph_bits(graph_of(adjacency), problem.coder, problem.labelled)
            problem.graph_lengths[key] = float(bits)
        self.lengths["graph_bits"] = problem.graph_lengths[key]
        return self.lengths["graph_bits"]

    def data_bits(self, pseudo_rows: float = PSEUDO_ROWS, blocks: int | None = None) -> float:
        codes = self._problem.codes
        if (pseudo_rows, blocks) not in codes:
            codes[pseudo_rows, blocks] = PredictiveCode(self.samples, pseudo_rows, blocks)
        share = self.samples.effective_rows / self.samples.rows
        self.lengths["data_bits"] = share * codes[pseudo_rows, blocks].bits(self.fit.adjacency)
        return self.lengths["data_bits"]

    def precision(self, refit: bool = False) -> Matrix:
        if self.fit.precision is not None and not refit:
            return self.fit.precision
        moments = self.samples.correlation + _RIDGE * np.eye(self.samples.columns)
        return complete(moments, self.fit.adjacency)

    def on_rows(self, rows: ArrayLike) -> "Attempt":
        whole, chosen = self._problem, np.arange(self.samples.rows)[np.asarray(rows)]
        if (key := chosen.tobytes()) not in whole.subsets:
            samples = Samples(self.samples.values[chosen])
            whole.subsets[key] = Problem(samples, whole.coder, whole.labelled, whole.seed)
        part = whole.subsets[key]
        latest = part.latest
        start = latest.fit if latest and latest._estimator is self._estimator else None
        part.latest = Attempt(part, self._estimator, self._penalty, start)
        return part.latest


def graph_of(adjacency: Adjacency) -> Graph:
    """The graph of a symmetric adjacency matrix, without its diagonal."""
    pairs = np.column_stack(np.divmod(np.flatnonzero(adjacency), max(len(adjacency), 1)))
    return Graph(len(adjacency), pairs[pairs[:, 0] < pairs[:, 1]])


def _checked(fit: Fit, size: int) -> Fit:
    if not isinstance(fit, Fit):
        raise TypeError(f"it returned a {type(fit).__name__}, not a Fit")
    for matrix in (fit.adjacency, fit.precision):
        if matrix is not None and np.shape(matrix) != (size, size):
            raise ValueError(f"it returned a matrix of shape {np.shape(matrix)} for {size} columns")
        if matrix is not None and not np.isfinite(matrix).all():
            raise ValueError("it returned numbers that are not finite")
    adjacency = np.array(fit.adjacency, bool, order="C")
    np.fill_diagonal(adjacency, False)
    if (adjacency != adjacency.T).any():
        raise ValueError("its adjacency matrix is not symmetric")
    return fit._replace(adjacency=adjacency)
