"""The predictive code length of a table under a graph.

Rows are coded in blocks, each with the Gaussian that the graph and all earlier rows give.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from graphcode_core.errors import GraphcodeError
from graphcode_core.graph import Graph
from graphcode_core.jit import compiled, kernel
from graphcode_core.selection.completion import (
    MAX_SWEEPS,
    Indices,
    Regressions,
    decompose,
    regress,
    relax,
    workspace,
)
from graphcode_core.selection.samples import Adjacency, Matrix, Samples, arrange, one_thread

PSEUDO_ROWS = 4.0
_FIRST_ROWS = 2
_GROWTH = 1.25
_OUTLIER = 6.0  # standard deviations, which one Gaussian number in 500 million exceeds
_PRIOR_VARIANCES = 0.25 ** np.arange(8)
_PRIOR_PRICE = 6.0  # in deviance, about 4 bits, for naming any but the first
_LEAST_PSEUDO_ROWS = 1e-6  # keeps the moments of fewer rows than columns invertible
_TOLERANCE = 0.01  # per vertex and block; keeps a length within about 0.005 bits a vertex
_LARGE_CORE = 200  # from here on, return to Python after every block so that Ctrl-C works


def data_bits(samples: ArrayLike, graph: Graph, seed: int = 0) -> float:
    """The bits that a table of shape (N, p) takes under a graph on its columns.

    This is the `data_bits` that the criterion `mdl` reports. It is a density's length for
    the standardised columns, so only differences between lengths mean anything. A constant
    column takes no bits.
    """
    with one_thread():
        arranged, columns, deviations = arrange(samples, seed)
        if graph.vertices != len(deviations):
            raise GraphcodeError(
                f"The graph has {graph.vertices} vertices for {len(deviations)} columns."
            )
        adjacency = np.zeros((graph.vertices, graph.vertices), bool)
        adjacency[tuple(graph.edges.T)] = True
        return PredictiveCode(arranged).bits((adjacency | adjacency.T)[np.ix_(columns, columns)])


class PredictiveCode:
    """The code for one table, which measures any number of graphs and each only once.

    Args:
        pseudo_rows: how many rows of independent columns every fit starts from.
        blocks: None to refit whenever the rows seen have grown by a quarter. With a number, the
            first p / 4 rows are coded as independent and the rest in that many equal blocks.
    """

    def __init__(
        self, samples: Samples, pseudo_rows: float = PSEUDO_ROWS, blocks: int | None = None
    ) -> None:
        if blocks is None:
            values = _without_outliers(samples.values)
            ends = _growing_blocks(len(values))
        else:
            values, ends = samples.values, _equal_blocks(samples, blocks)
        pseudo_rows = max(pseudo_rows, _LEAST_PSEUDO_ROWS)
        self._counts = np.array(ends, float) + pseudo_rows
        self._scatters = np.empty((len(ends), samples.columns, samples.columns))
        scatter = np.diag(pseudo_rows * prior_variances(samples))
        for index, rows in enumerate(np.split(values, ends)[:-1]):
            scatter = np.add(scatter, rows.T @ rows, out=self._scatters[index])
        unmodelled = np.square(samples.values).sum() - np.square(values[ends[0] :]).sum()
        self._fixed = unmodelled + samples.values.size * math.log(2 * math.pi)
        self._known: dict[bytes, float] = {}

    def bits(self, adjacency: Adjacency) -> float:
        key = np.packbits(adjacency).tobytes()
        if key not in self._known:
            self._known[key] = float(self._fixed + self._deviance(adjacency)) / math.log(4)
        return self._known[key]

    def _deviance(self, adjacency: Adjacency) -> float:
        peeled, cores = decompose(np.ascontiguousarray(adjacency))
        deviance = _peeled_deviance(self._scatters, self._counts, peeled)
        blocks = len(self._counts) - 1
        for members, regressions in cores:
            completed = self._scatters[0][np.ix_(members, members)]
            step = blocks if len(members) < _LARGE_CORE else 1
            for first in range(0, blocks, step):
                span = slice(first, first + step + 1)
                scatters, counts = self._scatters[span], self._counts[span]
                deviance += _core_deviance(scatters, counts, members, regressions, completed)
        if not math.isfinite(deviance):
            raise ArithmeticError("the first rows are too few to fit so dense a graph")
        return deviance


def prior_variances(samples: Samples) -> Matrix:
    """The variance of each column in the pseudo-rows: 1, unless another column all but fixes it.

    Pseudo-rows of unit variance would drown what is left of such a column, and false edges would
    then pay by averaging their noise away. So each column takes the variance under which it and
    its closest partner are coded most briefly. A column with outliers keeps 1, since a few rows
    may be all that ties it to its partner.
    """
    strengths = np.abs(samples.correlation - np.eye(samples.columns))
    own, partner = samples.values, samples.values[:, strengths.round(9).argmax(axis=1)]
    starts = np.array([0, *_growing_blocks(samples.rows)])
    products = ((own, own), (partner, partner), (own, partner))
    # Each has shape (blocks, p): a pair's scatter in a block, and then in all before it.
    new = np.array([np.add.reduceat(one * other, starts[:-1]) for one, other in products])
    (new_own, new_partner, new_cross), old = new[:, 1:], new.cumsum(axis=1)[:, :-1]
    ridges = PSEUDO_ROWS * _PRIOR_VARIANCES[:, None, None]
    (old_own, old_partner), old_cross = old[:2, None] + ridges, old[2]
    rows, seen = np.diff(starts)[1:, None], starts[1:-1, None] + PSEUDO_ROWS
    determinants = old_own * old_partner - old_cross**2
    errors = new_own * old_partner + new_partner * old_own - 2 * new_cross * old_cross
    deviances = (rows * np.log(determinants) + seen * errors / determinants).sum(axis=1)
    deviances[1:] += _PRIOR_PRICE
    trusted = strengths.any(axis=1) & (np.abs(own).max(axis=0).round(6) <= _OUTLIER)
    return np.where(trusted, _PRIOR_VARIANCES[deviances.argmin(axis=0)], 1.0)


def _without_outliers(values: Matrix) -> Matrix:
    """The rows that hold no outlier, or else the tamer half.

    The others are coded as independent, at the same cost under every graph. One of them can cost
    thousands of bits more under one graph than another, so the shuffle would decide the result.
    What is left is centred anew: rare items would otherwise all be constants below their means,
    which a Gaussian about zero takes for perfect correlation.
    """
    extremes = np.abs(values).max(axis=1, initial=0.0).round(6)
    tame = values[extremes <= max(_OUTLIER, np.median(extremes))]
    return values if len(tame) == len(values) else tame - tame.mean(axis=0)


def _growing_blocks(rows: int) -> list[int]:
    """The rows seen at each refit, and then all the rows."""
    ends = [min(_FIRST_ROWS, rows - 1)]
    while ends[-1] < rows:
        ends.append(min(math.ceil(ends[-1] * _GROWTH), rows))
    return ends


def _equal_blocks(samples: Samples, blocks: int) -> list[int]:
    first = min(max(samples.columns // 4, _FIRST_ROWS), samples.rows - 1)
    return np.unique(np.linspace(first, samples.rows, blocks + 1).round().astype(int)).tolist()


@kernel(allocates=True)
def _peeled_deviance(scatters: Matrix, counts: Matrix, regressions: Regressions) -> float:
    """Twice the nats of the peeled vertices given their parents, less the constant."""
    work = workspace(regressions)
    deviance = 0.0
    for block in range(len(counts) - 1):
        before, after = scatters[block], scatters[block + 1]
        seen, rows = counts[block], counts[block + 1] - counts[block]
        for which in range(len(regressions.vertices)):
            regress(before, regressions, which, work)
            residual = regressions.residuals[which]
            errors = _squared_errors(after, regressions, which) - residual
            deviance += rows * np.log(residual / seen) + errors * seen / residual
    return deviance


@compiled(inline=True)
def _squared_errors(scatter: Matrix, regressions: Regressions, which: int) -> float:
    vertices, starts, predictors, coefficients, _ = regressions
    total = scatter[vertices[which], vertices[which]]
    for entry in range(starts[which], starts[which + 1]):
        cross = -2 * scatter[vertices[which], predictors[entry]]
        for other in range(starts[which], starts[which + 1]):
            cross += coefficients[other] * scatter[predictors[entry], predictors[other]]
        total += coefficients[entry] * cross
    return total


@kernel(allocates=True)
def _core_deviance(
    scatters: Matrix, counts: Matrix, members: Indices, regressions: Regressions, completed: Matrix
) -> float:
    """Twice the nats of a core, less the constant. `completed` carries over between blocks."""
    size = len(members)
    deviance = 0.0
    for block in range(len(counts) - 1):
        seen, rows = counts[block], counts[block + 1] - counts[block]
        if not relax(completed, regressions, _TOLERANCE / rows, MAX_SWEEPS):
            return np.nan
        factor = np.linalg.cholesky(completed)
        for vertex in range(size):
            deviance += rows * np.log(factor[vertex, vertex] ** 2 / seen)
        # Adding the new rows to the last completion gives a valid start close to the next.
        for row in range(size):
            for column in range(size):
                one, other = members[row], members[column]
                added = scatters[block + 1, one, other] - scatters[block, one, other]
                completed[row, column] += added
        deviance += seen * (_precision_trace(completed, regressions) - size)
    return deviance


@compiled
def _precision_trace(scatter: Matrix, regressions: Regressions) -> float:
    """The trace of `scatter` times the precision that the regressions of a core stand for."""
    _, starts, predictors, coefficients, residuals = regressions
    trace = 0.0
    for vertex in range(len(scatter)):
        total = scatter[vertex, vertex]
        for entry in range(starts[vertex], starts[vertex + 1]):
            total -= coefficients[entry] * scatter[vertex, predictors[entry]]
        trace += total / residuals[vertex]
    return trace
