"""Estimators, which propose graphs, and criteria, which choose among them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from graphcode_core.protocols.plugin import Plugin
from graphcode_core.registry import PluginChoice
from graphcode_core.selection.predictive import PSEUDO_ROWS
from graphcode_core.selection.samples import Adjacency, Matrix, Samples

__all__ = ["Criterion", "Estimator", "Fit", "Samples", "Trial"]

# Steps of 4% over four decades. The first stays clear of the tie at the largest correlation.
_GRID = 1.001 * 0.96 ** np.arange(226)


class Fit(NamedTuple):
    """What an estimator finds at one penalty.

    Attributes:
        adjacency: symmetric, shape (p, p), true or nonzero for an edge. The diagonal is ignored.
        precision: the estimator's own precision matrix of the standardised columns, if any.
        state: anything that helps the estimator start its next fit.
    """

    adjacency: Adjacency
    precision: Matrix | None = None
    state: Any = None


class Estimator(Plugin, ABC):
    """A path of candidate graphs, from sparse to dense as a penalty falls."""

    kind = "estimator"

    def penalties(self, samples: Samples) -> Sequence[float]:
        """The path's penalties, falling. Only those near or above the best are ever fitted.

        By default they start at the largest correlation and fall by 4% a step.
        """
        largest = np.abs(np.triu(samples.correlation, 1)).max(initial=0.0)
        return (max(largest, 1e-6) * _GRID).tolist()

    @abstractmethod
    def fit(self, samples: Samples, penalty: float, start: Fit | None) -> Fit:
        """The graph at one penalty. An exception is reported, and the penalty skipped.

        `start` is an earlier fit of the same samples at a nearby penalty. Do not change it.
        """


class Trial(Protocol):
    """One fit put before a criterion, with the means to judge it.

    Attributes:
        samples: the table, with its rows already shuffled.
        fit: with a boolean adjacency matrix whose diagonal is false.
        edges: how many the graph has.
        seed: the run's seed, for any random choice.
    """

    samples: Samples
    fit: Fit
    edges: int
    seed: int

    def graph_bits(self) -> float:
        """The graph's code length under the run's coder and graph cost."""

    def data_bits(self, pseudo_rows: float = PSEUDO_ROWS, blocks: int | None = None) -> float:
        """The predictive code length of the samples under the graph."""

    def precision(self, refit: bool = False) -> Matrix:
        """The estimator's precision; if it has none or `refit` is set, the graph's likeliest."""

    def on_rows(self, rows: ArrayLike) -> "Trial":
        """The same estimator at the same penalty on some of the rows, standardised anew."""


class Criterion(Plugin, ABC):
    """A score for candidate graphs. The lowest wins, unless the criterion gives probabilities.

    Attributes:
        estimators: the ones to use if the user names none. With probabilities it may be empty.
        stride: a path is walked in steps of this many penalties, then filled in near the best.
        patience: a path is left after this many denser graphs that fail to improve on its best.
    """

    kind = "criterion"
    estimators: ClassVar[Sequence[PluginChoice]] = ("glasso",)
    stride: int = 1
    patience: int = 40

    @abstractmethod
    def score(self, trial: Trial) -> float:
        """Infinity rules the graph out. NaN or an exception is reported, and the graph skipped."""

    def probabilities(self, trial: Trial) -> Matrix | None:
        """Override this to give each pair's probability of being an edge; they decide the graph.

        `trial` is the best of the search, or the empty graph if there are no estimators. The
        result is symmetric, of shape (p, p). Its diagonal is ignored.
        """
        return None
